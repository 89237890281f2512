//! The command, in a scratch folder.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

pub(super) const DOCUMENT: &str = "document.xml";
pub(super) const INDEX: &str = "index";
pub(super) const VIEWS: &str = "--views=views";

pub(super) struct Session<'a> {
    binary: &'a Path,
    /// The folder that the case came from.
    pub(super) cases: &'a Path,
    scratch: TempDir,
}

/// What one run of the command did.
pub(super) struct Outcome {
    pub(super) status: i32,
    pub(super) output: String,
    pub(super) messages: String,
}

impl<'a> Session<'a> {
    pub(super) fn new(binary: &'a Path, cases: &'a Path) -> Result<Self> {
        Ok(Session { binary, cases, scratch: TempDir::new()? })
    }

    pub(super) fn run(&self, arguments: &[&str]) -> Result<Outcome> {
        let done = Command::new(self.binary).current_dir(&self.scratch).args(arguments).output()?;
        Ok(Outcome {
            status: done.status.code().with_context(|| format!("{arguments:?} was killed"))?,
            output: String::from_utf8(done.stdout)?,
            messages: String::from_utf8(done.stderr)?,
        })
    }

    /// Whether the command said yes, and its output. Any status but 0 and 1 is an error.
    pub(super) fn ask(&self, arguments: &[&str]) -> Result<(bool, String)> {
        let Outcome { status, output, messages } = self.run(arguments)?;
        ensure!(status == 0 || status == 1, "{arguments:?}: {}", messages.trim_end());
        Ok((status == 0, output))
    }

    /// The output of a command that must succeed.
    pub(super) fn succeed(&self, arguments: &[&str]) -> Result<String> {
        let Outcome { status, output, messages } = self.run(arguments)?;
        ensure!(status == 0, "{arguments:?}: {}", messages.trim_end());
        Ok(output)
    }

    pub(super) fn write(&self, name: &str, text: &str) -> Result<()> {
        ensure!(Path::new(name).file_name() == Some(name.as_ref()), "{name} is no plain file name");
        Ok(fs::write(self.scratch.path().join(name), text)?)
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        Ok(fs::remove_file(self.scratch.path().join(name))?)
    }

    /// Makes these the only stored views, and removes the document that they were made from.
    pub(super) fn store_views(
        &self,
        document: &str,
        views: &[String],
        flags: &[&str],
    ) -> Result<()> {
        let folder = self.scratch.path().join("views");
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        self.write(DOCUMENT, document)?;
        for (index, view) in views.iter().enumerate() {
            let add = ["view", "add", &format!("v{index}"), view, DOCUMENT, VIEWS];
            self.succeed(&[&add, flags].concat())?;
        }
        self.remove(DOCUMENT)
    }
}
