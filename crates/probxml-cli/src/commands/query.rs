//! `probxml query`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use probxml::aggregate::{Aggregate, Function, Rows};
use probxml::{EstimateOptions, Fraction, QueryOptions, Views};

use crate::flags::{Evaluation, Planning, Reading, probability};
use crate::output::{self, Aggregates, Format};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Answer an XPath query with probabilities, from files or from views
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml query '//person[name=\"Rick\"]/bonus' staff.xml --exact
  probxml query '//String[@CONTENT=\"Lorem\"]' pages --top 10 --format jsonl
  probxml query '//String' page.xml --column word=@CONTENT --column x=@HPOS --format csv
  probxml query '//bonus[laptop]' staff.xml --boolean --given 'not(//name[.=\"John\"])'
  probxml query 'sum(//amount)' staff.xml --by //person
  probxml query '//person/bonus[laptop]' --views views")]
pub(crate) struct Query {
    /// The query, or count(), sum(), min() or max() of one
    xpath: String,
    /// XML files, indexes, folders or archives; - is standard input
    #[arg(value_name = "FILE", required_unless_present = "views")]
    files: Vec<PathBuf>,
    /// Answer from the views in this folder; with files too, only where they are fresh and have a plan
    #[arg(long, value_name = "DIR")]
    views: Option<PathBuf>,
    /// Leave out answers below this probability
    #[arg(long, value_name = "P", value_parser = probability)]
    min_prob: Option<Fraction>,
    /// Print only the K most probable answers, over all files
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// Print the probability that there is any answer
    #[arg(long, conflicts_with_all = ["min_prob", "top"])]
    boolean: bool,
    /// Give the count, sum, min or max for each file, or for each node that this query selects
    #[arg(long, value_name = "file|XPATH")]
    by: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Add a preview of each answer's content to JSON lines
    #[arg(long)]
    preview: bool,
    /// Put an attribute of the answer or of an ancestor on its row, as x=@HPOS or line=../@ID; may be repeated
    #[arg(long, value_name = "NAME=XPATH", value_parser = column, conflicts_with = "boolean")]
    column: Vec<(String, String)>,
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    estimate: Estimate,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Estimates")]
struct Estimate {
    /// Estimate from random worlds, where exact evaluation is past its budget
    #[arg(long, conflicts_with = "exact")]
    approximate: bool,
    /// The largest error of an estimate; with events or joins and no negation, a share of its value
    #[arg(long, value_name = "E", default_value_t = 0.01, requires = "approximate")]
    error: f64,
    /// The probability that all estimates are within the error
    #[arg(long, value_name = "C", default_value_t = 0.95, requires = "approximate")]
    confidence: f64,
    /// The seed of the random worlds
    #[arg(long, value_name = "N", default_value_t = 0, requires = "approximate")]
    seed: u64,
}

fn column(text: &str) -> Result<(String, String)> {
    let (name, path) = text.split_once('=').context("expected NAME=XPATH")?;
    Ok((name.to_owned(), path.to_owned()))
}

/// `queries` are those of a search.
pub(super) fn print_aggregates(
    rows: &Rows,
    queries: &[String],
    is_grouped: bool,
    format: Format,
) -> Result<Status> {
    let status = Status::of_failures(rows.failures());
    terminal::say_notes(rows.notes());
    output::to_stdout(|out| Aggregates { rows, queries, is_grouped }.write(out, format))?;
    Ok(status)
}

impl Query {
    pub(crate) fn run(self) -> Result<Status> {
        if Function::of(&self.xpath).is_some() {
            return self.aggregate();
        }
        ensure!(self.by.is_none(), "--by needs a query that is count(), sum(), min() or max()");
        let query = probxml::Query::with_options(&self.xpath, self.options())?;
        let mut sources = self.reading.sources(&self.files)?.keep_going(true);
        let mut has_many_files =
            self.files.len() > 1 || self.files.iter().any(|file| file.is_dir());
        if let Some(folder) = &self.views {
            let views = Views::open(folder)?;
            has_many_files |=
                self.files.is_empty() && views.iter().any(|view| view.document_count() > 1);
            sources = sources.views(views);
        }
        if self.boolean {
            let any = Progress::during("querying", |bar| query.any_answer(&bar.follow(sources)))?;
            self.say(any.notes());
            output::to_stdout(|out| output::write_any_answer(out, &any, self.format))?;
            return Ok(Status::Done);
        }
        let answers = Progress::during("querying", |bar| query.answers(&bar.follow(sources)))?;
        let status = Status::of_failures(answers.failures());
        if answers.is_empty() && status != Status::Done {
            return Ok(status);
        }
        if answers.is_empty() && self.format == Format::Table {
            terminal::say("note: no answers");
        }
        self.say(answers.notes());
        // One of the documents in an archive or an index of many.
        let is_named = |file: &str| self.files.iter().all(|named| named.to_string_lossy() == file);
        let files = self.format == Format::Table
            && (has_many_files
                || answers.get(0).is_some_and(|first| !is_named(first.file()))
                || answers.iter().zip(answers.iter().skip(1)).any(|(a, b)| a.file() != b.file()));
        let written = output::to_stdout(|out| {
            output::write_answers(out, &answers, self.format, self.preview, files)
        });
        // The process is about to end, which frees the answers faster.
        std::mem::forget(answers);
        written.map(|()| status)
    }

    fn aggregate(&self) -> Result<Status> {
        let of_answers = [
            ("--top", self.top.is_some()),
            ("--min-prob", self.min_prob.is_some()),
            ("--boolean", self.boolean),
            ("--preview", self.preview),
            ("--approximate", self.estimate.approximate),
        ];
        for (flag, is_given) in of_answers {
            ensure!(!is_given, "{flag} is for a query that lists answers, not for an aggregate");
        }
        let aggregate = Aggregate::with_options(&self.xpath, self.options())?;
        let aggregate = self.by.iter().try_fold(aggregate, |all, groups| all.by(groups))?;
        let mut sources = self.reading.sources(&self.files)?.keep_going(true);
        if let Some(folder) = &self.views {
            sources = sources.views(Views::open(folder)?);
        }
        let rows = Progress::during("querying", |bar| aggregate.rows(&bar.follow(sources)))?;
        print_aggregates(&rows, &[], self.by.is_some(), self.format)
    }

    fn options(&self) -> QueryOptions {
        let mut options = self.evaluation.options().planning(self.planning.options());
        options = self.min_prob.iter().cloned().fold(options, QueryOptions::min_probability);
        options = self.top.into_iter().fold(options, QueryOptions::top);
        options = self.column.iter().fold(options, |all, (name, path)| all.column(name, path));
        let Estimate { approximate, error, confidence, seed } = self.estimate;
        if approximate {
            options = options
                .approximate(EstimateOptions::new().error(error).confidence(confidence).seed(seed));
        }
        options.content(self.format.content(self.preview))
    }

    fn say(&self, notes: &[probxml::Note]) {
        terminal::say_notes(notes);
        if let Estimate { approximate: true, error, confidence, .. } = self.estimate {
            terminal::say(format_args!(
                "note: these are estimates: all are within ±{error} with confidence {confidence}"
            ));
        }
    }
}
