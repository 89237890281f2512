//! `probxml explain`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use probxml::{Choice, Explanation, Outcome, Query};
use serde::Serialize;

use crate::flags::{Evaluation, Reading, Style};
use crate::output::json::{self, Chance, Number};
use crate::output::{self, Table, short};
use crate::status::Status;
use crate::terminal::printable;

/// Show what an answer or a hit depends on, and what is most worth checking
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml explain '//person[name=\"Rick\"]/bonus[laptop]' staff.xml
  probxml explain '//bonus[laptop]' staff.xml --answer n5 --format json
  probxml explain --search lighthouse fixtures/scans/pages/page-8.hocr")]
pub(crate) struct Explain {
    /// The query
    xpath: String,
    /// An XML file or an index; - is standard input
    file: PathBuf,
    /// The answer, by its path or id [default: the most probable]
    #[arg(long, value_name = "PATH|ID", visible_aliases = ["path", "id"])]
    answer: Option<String>,
    /// Show only the first K choices
    #[arg(long, value_name = "K", default_value_t = 100)]
    top: usize,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Style,
    #[cfg(feature = "search")]
    #[command(flatten)]
    hit: super::explain_hit::OfHit,
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    reading: Reading,
}

impl Explain {
    pub(crate) fn run(self) -> Result<Status> {
        #[cfg(feature = "search")]
        if self.hit.is_wanted()? {
            let sources = self.reading.sources(&[self.file])?;
            let explained = self.hit.explain(
                &self.xpath,
                &sources,
                self.answer.as_deref(),
                &self.evaluation,
            )?;
            super::explain_hit::print(&explained, self.top, self.format)?;
            return Ok(Status::Done);
        }
        let query = Query::with_options(&self.xpath, self.evaluation.options().top(self.top))?;
        let explanation =
            query.explain(&self.reading.document(&self.file)?, self.answer.as_deref())?;
        match self.format {
            Style::Text => print_text(&explanation)?,
            Style::Json => json::print(&Report::new(&explanation))?,
        }
        Ok(Status::Done)
    }
}

fn print_text(explanation: &Explanation) -> Result<()> {
    output::to_stdout(|out| {
        writeln!(
            out,
            "{} has probability {}",
            printable(&explanation.path),
            short(&explanation.probability)
        )?;
        for (choice, rank) in explanation.choices.iter().zip(1..) {
            let (path, shift) = (printable(&choice.path), choice.expected_shift);
            if choice.kind == "event" {
                writeln!(out, "\n{rank}. The event {path} moves it by {shift:.4} on average")?;
                let row = |outcome: &Outcome| {
                    let chances = [&outcome.probability, &outcome.answer_probability].map(short);
                    [format!("   {}", outcome.preview)]
                        .into_iter()
                        .chain(chances)
                        .collect::<Vec<_>>()
                };
                Table::write(
                    out,
                    &["   if it is", "chance", "answer"],
                    choice.outcomes.iter().map(row),
                )?;
                continue;
            }
            writeln!(
                out,
                "\n{rank}. The {} in {path} moves it by {shift:.4} on average",
                choice.kind
            )?;
            let row = |outcome: &Outcome| {
                let steps =
                    outcome.keeps.iter().map(|path| path.rsplit('/').next().unwrap_or(path));
                let kept = if outcome.keeps.is_empty() {
                    "nothing".into()
                } else {
                    steps.collect::<Vec<_>>().join(", ")
                };
                vec![
                    format!("   {kept}"),
                    short(&outcome.probability),
                    short(&outcome.answer_probability),
                    outcome.preview.clone(),
                ]
            };
            Table::write(
                out,
                &["   if it keeps", "chance", "answer", "content"],
                choice.outcomes.iter().map(row),
            )?;
        }
        write_rest(out, explanation.choices.len(), explanation.choice_count)
    })
}

/// Ends a list that shows some of all the choices.
pub(super) fn write_rest(out: &mut dyn Write, shown: usize, all: usize) -> io::Result<()> {
    match all - shown {
        _ if all == 0 => writeln!(out, "No single choice moves it."),
        0 => Ok(()),
        more => writeln!(out, "\n… and {more} more, which --top shows"),
    }
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    chance: Chance,
    id: &'a str,
    path: &'a str,
    choice_count: usize,
    choices: Vec<ChoiceReport<'a>>,
}

#[derive(Serialize)]
struct ChoiceReport<'a> {
    kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<&'a str>,
    path: &'a str,
    expected_shift: Number,
    outcomes: Vec<OutcomeReport<'a>>,
}

#[derive(Serialize)]
struct OutcomeReport<'a> {
    keeps: &'a [String],
    preview: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    happens: Option<bool>,
    #[serde(flatten)]
    chance: Chance,
    answer: Chance,
}

impl<'a> Report<'a> {
    fn new(explanation: &'a Explanation) -> Self {
        let outcome = |outcome: &'a Outcome| OutcomeReport {
            keeps: &outcome.keeps,
            preview: &outcome.preview,
            happens: outcome.happens,
            chance: Chance::new(&outcome.probability, None),
            answer: Chance::new(&outcome.answer_probability, None),
        };
        let choice = |choice: &'a Choice| ChoiceReport {
            kind: choice.kind,
            event: (choice.kind == "event").then_some(&choice.path),
            path: &choice.path,
            expected_shift: Number(choice.expected_shift),
            outcomes: choice.outcomes.iter().map(outcome).collect(),
        };
        Report {
            chance: Chance::new(&explanation.probability, None),
            id: &explanation.id,
            path: &explanation.path,
            choice_count: explanation.choice_count,
            choices: explanation.choices.iter().map(choice).collect(),
        }
    }
}
