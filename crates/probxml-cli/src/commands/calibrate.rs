//! `probxml calibrate`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use probxml::Calibration;

use crate::flags::{Reading, Style};
use crate::output::{self, size};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Learn from a little ground truth what a recogniser gets wrong, or what scores are worth
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml calibrate fixtures/calibration/pages --truth fixtures/calibration/truth -o model.json
  probxml search wharf fixtures/calibration/pages --model model.json")]
pub(crate) struct Calibrate {
    /// Recognised or scored files, or folders of them
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A folder with NAME.gt.txt, or corrected PAGE or ALTO, for each NAME.*; or a table (.csv, .tsv, .jsonl) of answers with a column "right"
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
            Style::Json => output::print(serde_json::to_string(calibration.report())?)?,
        }
        terminal::say_notes(calibration.notes());
        terminal::say(format_args!("note: wrote {}, {}", self.output.display(), size(bytes)));
        Ok(Status::Done)
    }
}
