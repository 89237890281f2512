//! `probxml search`

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use probxml::{Fraction, SearchOptions, Views};

use super::query::print_aggregates;
use crate::flags::{self, Reading, probability};
use crate::output::{self, hits};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Find words, phrases or patterns in OCR and speech output, also where they were misread
#[derive(Args)]
#[command(
    override_usage = "probxml search [OPTIONS] <TEXT> [FILE]...\n       probxml search [OPTIONS] --queries <FILE> [FILE]...",
    after_help = "\
Examples:
  probxml search 'harbour master' fixtures/transcripts
  probxml search 'the lamp' fixtures/transcripts --gap 2 --min-prob 0.1 --format jsonl
  probxml search 'har.ours?' fixtures/transcripts --regex --top 10
  probxml search harbour fixtures/transcripts --count --by file
  printf 'harbour\\nold quay\\n' | probxml search --queries - fixtures/transcripts --format csv"
)]
pub(crate) struct Search {
    /// A word or a phrase; case and punctuation do not count
    #[arg(required_unless_present = "queries")]
    text: Option<OsString>,
    /// ALTO, PAGE, hOCR, ABBYY, DjVu, MiniOCR, EMMA or NLSML files, transcripts, indexes, folders or archives; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Search for each line of this file in place of TEXT, but for blank lines and # comments
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    #[command(flatten)]
    terms: Terms,
    /// With no FILE, search the views in this folder; one must hold every line of the transcripts
    #[arg(long, value_name = "DIR")]
    views: Option<PathBuf>,
    /// Leave out hits below this probability
    #[arg(long, value_name = "P", value_parser = probability)]
    min_prob: Option<Fraction>,
    /// Print only the K most probable hits, over all files and queries
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// Print how many hits there are: the mean, the variance and the distribution
    #[arg(long, conflicts_with_all = ["min_prob", "top"])]
    count: bool,
    /// Count for each file, page or line
    #[arg(long, value_name = "file|page|line", requires = "count")]
    by: Option<String>,
    /// Compute exact fractions
    #[arg(long)]
    exact: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "table")]
    format: hits::Format,
    /// Refused, with the reason: those who know `query` will try it.
    #[arg(long, hide = true)]
    given: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

/// How the terms of a search are read.
#[derive(Args)]
pub(super) struct Terms {
    /// Read each word of the text as a regular expression for a whole word
    #[arg(long)]
    regex: bool,
    /// Allow up to N other words between two words of a phrase
    #[arg(long, value_name = "N")]
    gap: Option<usize>,
}

impl Terms {
    pub(super) fn options(&self) -> SearchOptions {
        SearchOptions::new().regex(self.regex).gap(self.gap.unwrap_or(0))
    }

    pub(super) fn are_given(&self) -> bool {
        self.regex || self.gap.is_some()
    }
}

pub(super) fn refuse_evidence(given: &[String]) -> Result<()> {
    ensure!(
        given.is_empty(),
        "a search cannot be conditioned on --given; `probxml query --transcript` can, with XPath"
    );
    Ok(())
}

impl Search {
    pub(crate) fn run(mut self) -> Result<Status> {
        refuse_evidence(&self.given)?;
        let queries = self.take_queries()?;
        ensure!(
            !self.files.is_empty() || self.views.is_some(),
            "give a FILE to search, or --views"
        );
        let mut options = self.terms.options().exact(self.exact);
        options = self.min_prob.iter().cloned().fold(options, SearchOptions::min_probability);
        options = self.top.into_iter().fold(options, SearchOptions::top);
        let search = probxml::Search::with_options(queries, &options)?;
        let mut sources = self.reading.sources(&self.files)?.keep_going(true);
        if let Some(folder) = &self.views {
            sources = sources.views(Views::open(folder)?);
        }
        if self.count {
            let by = self.by.as_deref();
            let rows = Progress::during("searching", |bar| search.count(&bar.follow(sources), by))?;
            let format = match self.format {
                hits::Format::Table => output::Format::Table,
                hits::Format::Jsonl => output::Format::Jsonl,
                hits::Format::Csv => output::Format::Csv,
            };
            return print_aggregates(&rows, search.queries(), by.is_some(), format);
        }
        let found = Progress::during("searching", |bar| search.hits(&bar.follow(sources)))?;
        let status = Status::of_failures(found.failures());
        terminal::say_notes(found.notes());
        if found.is_empty() && status != Status::Done {
            return Ok(status);
        }
        if found.is_empty() && self.format == hits::Format::Table {
            terminal::say("note: no hits");
        }
        let rows = hits::Rows { hits: &found, queries: search.queries(), is_exact: self.exact };
        let written = output::to_stdout(|out| rows.write(out, self.format));
        // The process is about to end, which frees the hits faster.
        std::mem::forget(found);
        written.map(|()| status)
    }

    /// With `--queries`, what stands in the place of TEXT is the first file.
    fn take_queries(&mut self) -> Result<Vec<String>> {
        let text = self.text.take();
        let Some(file) = &self.queries else {
            return Ok(vec![
                text.and_then(|text| text.into_string().ok()).context("TEXT is not UTF-8")?,
            ]);
        };
        self.files.splice(..0, text.map(PathBuf::from));
        let is_input = |path: &PathBuf| path == "-";
        ensure!(
            !(is_input(file) && self.files.iter().any(is_input)),
            "standard input can be read only once"
        );
        let queries =
            flags::parse_lines(file, self.reading.encoding(), |line| Ok(line.to_owned()))?;
        ensure!(!queries.is_empty(), "{}: it has no queries", file.display());
        Ok(queries)
    }
}
