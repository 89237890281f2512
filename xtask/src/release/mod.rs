//! Checks that what was written against the latest release still works.

pub(crate) mod api;
pub(crate) mod compat;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{output, root, run, target};

/// The commit of the latest release. After a new one, change this and empty the lists of exceptions.
const RELEASE: &str = "62e721e597bc7a8bef4d79258e44d370bc5301f6";

fn git() -> Command {
    let mut git = Command::new("git");
    git.current_dir(root());
    git
}

/// A folder with the files of the latest release. A shallow clone fetches them first.
pub(crate) fn files() -> Result<PathBuf> {
    let folder = target().join("released").join(RELEASE);
    if folder.exists() {
        return Ok(folder);
    }
    if output(git().args(["cat-file", "-e", RELEASE])).is_err() {
        run(git().args(["fetch", "--quiet", "origin", RELEASE]))
            .context("this clone lacks the release's commit; try `git fetch --unshallow`")?;
    }
    let (archive, unpacked) = (folder.with_extension("tar"), folder.with_extension("part"));
    fs::create_dir_all(&unpacked)?;
    run(git().args(["archive", RELEASE, "--output"]).arg(&archive))?;
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&unpacked))?;
    fs::remove_file(archive)?;
    fs::rename(unpacked, &folder)?;
    Ok(folder)
}

/// The entries of a file in `xtask/exceptions/`. Each follows a comment that gives its reason.
fn exceptions(name: &str) -> Result<Vec<String>> {
    let path = root().join("xtask/exceptions").join(name);
    let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let entries = text.lines().filter(|line| !line.is_empty() && !line.starts_with("# "));
    Ok(entries.map(String::from).collect())
}
