//! `probxml explain --search`

use anyhow::{Result, ensure};
use clap::Args;
use probxml::text::{HitChoice, HitReading};
use probxml::{ExplainedHit, Search, Sources};
use serde::Serialize;

use super::explain::write_rest;
use super::search::{Terms, refuse_evidence};
use crate::flags::{Evaluation, Style};
use crate::output::hits::Line;
use crate::output::json::{self, Chance, Number};
use crate::output::{self, Table, short};
use crate::terminal::{self, Progress, printable};

#[derive(Args)]
pub(super) struct OfHit {
    /// Read the query as the TEXT of `probxml search`, and explain a hit
    #[arg(long)]
    search: bool,
    #[command(flatten)]
    terms: Terms,
}

impl OfHit {
    /// Whether a hit is to be explained, and not an answer.
    pub(super) fn is_wanted(&self) -> Result<bool> {
        ensure!(self.search || !self.terms.are_given(), "--regex and --gap need --search");
        Ok(self.search)
    }

    pub(super) fn explain(
        &self,
        text: &str,
        sources: &Sources,
        wanted: Option<&str>,
        evaluation: &Evaluation,
    ) -> Result<(Search, ExplainedHit)> {
        refuse_evidence(&evaluation.given)?;
        let search = Search::with_options([text], &self.terms.options().exact(evaluation.exact))?;
        let explained = Progress::during("searching", |_| search.explain(sources, wanted))?;
        terminal::say_notes(&explained.notes);
        Ok((search, explained))
    }
}

/// Prints the hit and its first `top` choices.
pub(super) fn print(
    (search, explained): &(Search, ExplainedHit),
    top: usize,
    style: Style,
) -> Result<()> {
    let (hit, all) = (&explained.hit, explained.explanation.choices());
    let choices = &all[..top.min(all.len())];
    if style == Style::Json {
        let (hit, choices) =
            (Line::new(hit, search.queries()), choices.iter().map(ChoiceReport::new).collect());
        return json::print(&Report { hit, choice_count: all.len(), choices });
    }
    output::to_stdout(|out| {
        let (text, path, chance) =
            (printable(hit.text()), printable(hit.path()), short(hit.probability()));
        writeln!(out, "\"{text}\" at {path} has probability {chance}")?;
        for (choice, rank) in choices.iter().zip(1..) {
            let (context, shift) = (printable(choice.context()), choice.expected_shift());
            writeln!(out, "\n{rank}. The reading of {context} moves it by {shift:.4} on average")?;
            let row = |reading: &HitReading| {
                let text = match reading.text() {
                    _ if reading.is_other() => "something else".to_owned(),
                    "" => "nothing".to_owned(),
                    text => format!("\"{text}\""),
                };
                vec![
                    format!("   {text}"),
                    short(reading.probability()),
                    short(reading.hit_probability()),
                ]
            };
            Table::write(
                out,
                &["   if it is", "chance", "hit"],
                choice.readings().iter().map(row),
            )?;
        }
        write_rest(out, choices.len(), all.len())
    })
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    hit: Line<'a>,
    choice_count: usize,
    choices: Vec<ChoiceReport<'a>>,
}

#[derive(Serialize)]
struct ChoiceReport<'a> {
    path: &'a str,
    id: &'a str,
    context: &'a str,
    expected_shift: Number,
    readings: Vec<ReadingReport<'a>>,
}

#[derive(Serialize)]
struct ReadingReport<'a> {
    /// `None` for some other letter or word.
    text: Option<&'a str>,
    #[serde(flatten)]
    chance: Chance,
    hit: Chance,
}

impl<'a> ChoiceReport<'a> {
    fn new(choice: &'a HitChoice) -> Self {
        let reading = |reading: &'a HitReading| ReadingReport {
            text: Some(reading.text()).filter(|_| !reading.is_other()),
            chance: Chance::new(reading.probability(), None),
            hit: Chance::new(reading.hit_probability(), None),
        };
        ChoiceReport {
            path: choice.path(),
            id: choice.id(),
            context: choice.context(),
            expected_shift: Number(choice.expected_shift()),
            readings: choice.readings().iter().map(reading).collect(),
        }
    }
}
