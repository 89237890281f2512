//! `probxml index`, `check` and `convert`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use probxml::overwriting::{self, Holds};
use probxml::{Checked, IndexReport, xml};

use crate::flags::Reading;
use crate::output::{self, counted, size};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Store documents in one file, for faster queries and searches
///
/// The index is then a FILE to every command, and its answers name the original files. Run again,
/// this reads only the files that have changed.
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml index staff.xml -o staff.pxi
  probxml query '//bonus' staff.pxi
  probxml index pages -o pages.pxi
  probxml query '//String[@CONTENT=\"Lorem\"]' pages.pxi")]
pub(crate) struct Index {
    /// XML files, folders, zip or tar archives, or other indexes; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The index to write or bring up to date
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Index {
    pub(crate) fn run(self) -> Result<Status> {
        self.reading.spare_inputs(&self.output)?;
        let sources = self.reading.sources(&self.files)?.keep_going(true);
        let report =
            Progress::during("indexing", |bar| bar.follow(sources).write_index(&self.output))?;
        let status = Status::of_failures(&report.failures);
        terminal::say_notes(&report.notes);
        let IndexReport { documents, read, dropped, .. } = report;
        let all = counted(documents, "document");
        let counts = match (documents, read, dropped) {
            (1, 1, 0) => String::new(),
            _ if read == documents && dropped == 0 => format!(": {all}"),
            _ => format!(": {all}; read {read}, and dropped {dropped} that changed or are gone"),
        };
        let (output, size) = (self.output.display(), size(report.bytes));
        terminal::say(format_args!("note: wrote {output}, {size}{counts}"));
        Ok(status)
    }
}

/// Check XML files with their probabilities, or every byte of indexes and views
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml check staff.xml pages
  probxml check --views views")]
pub(crate) struct Check {
    /// XML files, indexes, view files or folders; - is standard input
    #[arg(value_name = "FILE", required_unless_present = "views")]
    files: Vec<PathBuf>,
    /// Check the views in this folder
    #[arg(long, value_name = "DIR")]
    views: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Check {
    pub(crate) fn run(self) -> Result<Status> {
        let (mut status, mut printed, mut sound) = (Status::Done, Ok(()), Vec::new());
        let sources = self.reading.sources(&self.files)?;
        Progress::during("checking", |bar| {
            bar.follow(sources).check(|checked| {
                bar.suspend(|| match checked {
                    Ok(checked) => {
                        terminal::say_notes(checked.own_notes());
                        if printed.is_ok() {
                            printed = output::print(&checked);
                        }
                        sound.push(checked);
                    }
                    Err(error) => status.note_failure(error),
                });
            })
        })?;
        terminal::say_notes(&Checked::sum_up(&sound));
        printed?;
        let Some(folder) = &self.views else { return Ok(status) };
        for view in probxml::ViewFolder::new(folder).list()? {
            match view.and_then(|view| view.verify().map(|()| view)) {
                Ok(view) => {
                    output::print(format_args!("{}: ok, {}", view.name(), view.freshness()))?
                }
                Err(error) => status.note_failure(error),
            }
        }
        Ok(status)
    }
}

/// Write a document in probxml's own XML, with its scores as explicit choices
#[derive(Args)]
#[command(after_help = "Examples:\n  probxml convert page.xml -o page.native.xml")]
pub(crate) struct Convert {
    /// An XML file or an index; - is standard input
    file: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub(crate) fn run(self) -> Result<Status> {
        if let Some(path) = output::file(self.output.as_deref()) {
            self.reading.spare_inputs(path)?;
            // A document may be converted in place, and an earlier conversion written over.
            let is_expendable = overwriting::is_same_file(&self.file, path) || !has_scores(path);
            overwriting::allow_only(path, is_expendable.then_some(Holds::Document))?;
        }
        let document = self.reading.document(&self.file)?;
        if !document.model()?.knows_blanks() {
            terminal::say(format_args!(
                "warning: {} did not keep the white space between elements, so joined text may \
                 differ from the original's; convert the XML instead if you have it",
                document.name()
            ));
        }
        output::to_file(self.output.as_deref(), |out| document.write_xml(out))?;
        Ok(Status::Done)
    }
}

/// Whether the file takes probabilities from scores, as none that `convert` wrote does.
fn has_scores(path: &Path) -> bool {
    let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
    xml::read(&bytes, &xml::ReadOptions::new()).is_ok_and(|reading| {
        let document = reading.document();
        reading.format() != xml::Format::Native
            && document.nodes().any(|node| !document.kind(node).is_ordinary())
    })
}
