//! `probxml lineage`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use probxml::events::Subject;
use probxml::{Query, overwriting};

use crate::flags::{Evaluation, Reading};
use crate::status::Status;
use crate::{output, terminal};

/// Write the formula behind a query as weighted DIMACS, for other model counters
///
/// Its weighted model count is the probability that the query has an answer. Nothing is counted
/// here. With --exact, a weight that has no finite decimal is written as a fraction.
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml lineage '//person[name=\"Rick\"]/bonus[laptop]' staff.xml
  probxml lineage '//bonus[laptop]' staff.xml --answer n5 -o n5.cnf")]
pub(crate) struct Lineage {
    /// The query
    xpath: String,
    /// An XML file or an index; - is standard input
    file: PathBuf,
    /// Write the formula of this answer alone, by its path or id
    #[arg(long, value_name = "PATH|ID")]
    answer: Option<String>,
    /// Write the formula of the evidence alone
    #[arg(long, requires = "given", conflicts_with = "answer")]
    evidence: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    reading: Reading,
}

impl Lineage {
    pub(crate) fn run(self) -> Result<Status> {
        if let Some(path) = output::file(self.output.as_deref()) {
            output::spare(&self.file, path)?;
            self.reading.spare_inputs(path)?;
            overwriting::allow_only(path, None)?;
        }
        let query = Query::with_options(&self.xpath, self.evaluation.options())?;
        let document = self.reading.document(&self.file)?;
        let mut lineage = query.lineage(&document)?;
        let formula = lineage.formula(match self.answer.as_deref() {
            Some(answer) => Subject::Answer(answer),
            None if self.evidence => Subject::Evidence,
            None => Subject::AnyAnswer,
        })?;
        if !self.evaluation.given.is_empty() && !self.evidence {
            terminal::say(
                "note: the formula includes the evidence; divide its count by that of the formula from --evidence",
            );
        }
        output::to_file(self.output.as_deref(), |out| lineage.write_dimacs(formula, out))?;
        Ok(Status::Done)
    }
}
