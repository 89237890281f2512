//! `probxml calibrate`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use probxml::Calibration;

use crate::flags::{Reading, Style};
use crate::output::{self, size};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Learn from a few corrected pages what the OCR gets wrong, or what other scores are worth
///
/// It writes a model, which other commands take as --model, and reports how well the model does on
/// truth that it has not seen. About 1,500 corrected words are enough.
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml calibrate fixtures/scans/pages --truth fixtures/scans/truth -o model.json
  probxml search lighthouse fixtures/scans/pages --model model.json")]
pub(crate) struct Calibrate {
    /// Recognised or scored files, or folders of them
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A folder with the true text of some files: NAME.txt, NAME.gt.txt, or PAGE or ALTO as NAME.xml
    ///
    /// For scores in other XML, a table (.csv, .tsv, .jsonl) of a query's answers with a column "right".
    #[arg(long, value_name = "DIR")]
    truth: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Style,
    #[command(flatten)]
    reading: Reading,
}

impl Calibrate {
    pub(crate) fn run(self) -> Result<Status> {
        Calibration::check_output(&self.output)?;
        let sources = self.reading.sources(&self.files)?;
        let calibration =
            Progress::during("learning", |_| probxml::calibrate(&sources, &self.truth))?;
        let bytes = calibration.save(&self.output)?;
        match self.format {
            Style::Text => output::calibration::print(calibration.report())?,
            Style::Json => output::json::print(calibration.report())?,
        }
        terminal::say_notes(calibration.notes());
        terminal::say(format_args!("note: wrote {}, {}", self.output.display(), size(bytes)));
        Ok(Status::Done)
    }
}
