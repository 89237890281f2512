//! `probxml advise`

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::Args;
use probxml::{Advice, Proposal, Query, ViewKind};
use serde_json::json;

use crate::flags::{self, Prefixes, Reading, Style};
use crate::output::{self, shell, size};
use crate::status::Status;
use crate::terminal::Progress;

/// Propose the views that save the most for a set of queries, within a size budget
#[derive(Args)]
#[command(after_help = "Examples:\n  probxml advise staff.xml --queries queries.txt --budget 5kB")]
pub(crate) struct Advise {
    /// An XML file or an index
    file: PathBuf,
    /// A file with one query a line; a query that is listed twice counts twice
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    /// The most that the views may take: bytes, with kB, MB or GB, or a share of the XML's size
    #[arg(long, value_name = "SIZE", default_value = "20%")]
    budget: Budget,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Style,
    #[command(flatten)]
    prefixes: Prefixes,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy)]
enum Budget {
    Bytes(f64),
    Percent(f64),
}

impl FromStr for Budget {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const EXPECTED: &str = "expected a size such as 500000, 2MB or 20%";
        let (number, unit) = text
            .split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let number: f64 = number.parse().ok().context(EXPECTED)?;
        let unit = unit.trim().to_ascii_lowercase();
        if unit == "%" {
            return Ok(Budget::Percent(number));
        }
        let (prefix, base) =
            unit.strip_suffix("ib").map_or((unit.trim_end_matches('b'), 1000f64), |p| (p, 1024.0));
        let power =
            ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix).context(EXPECTED)?;
        Ok(Budget::Bytes(number * base.powi(power as i32)))
    }
}

impl Advise {
    pub(crate) fn run(self) -> Result<Status> {
        let parse =
            |line: &str| Ok((line.to_owned(), Query::with_options(line, self.prefixes.options())?));
        let (texts, queries): (Vec<_>, Vec<_>) =
            flags::parse_lines(&self.queries, self.reading.encoding(), parse)?.into_iter().unzip();
        ensure!(!queries.is_empty(), "{}: there are no queries", self.queries.display());
        let document = self.reading.document(&self.file)?;
        let budget = match self.budget {
            Budget::Bytes(bytes) => bytes as u64,
            Budget::Percent(percent) => (document.source_bytes() as f64 * percent / 100.0) as u64,
        };
        let advice =
            Progress::during("trying views", |_| probxml::advise(&document, &queries, budget))?;
        match self.format {
            Style::Text => output::print(self.text(&advice, &texts, budget))?,
            Style::Json => {
                let named =
                    |indexes: &[usize]| -> Vec<_> { indexes.iter().map(|&i| &texts[i]).collect() };
                let views = advice.views.iter().map(|view| {
                    let (provenance, serves) = (view.kind == ViewKind::Provenance, named(&view.serves));
                    json!({"name": view.name, "xpath": view.xpath, "provenance": provenance, "bytes": view.bytes, "serves": serves})
                });
                let (views, unserved): (Vec<_>, _) = (views.collect(), named(&advice.unserved));
                output::json::print(
                    &json!({"budget": budget, "views": views, "unserved": unserved, "saving": advice.saving}),
                )?;
            }
        }
        Ok(Status::Done)
    }

    /// A shell script: the commands that store the views, and the rest as comments.
    fn text(&self, advice: &Advice, queries: &[String], budget: u64) -> String {
        let used = advice.views.iter().map(|view| view.bytes).sum();
        let mut text = format!(
            "# These views take {} of {}, and save about {:.0}% of the nodes read.\n",
            size(used),
            size(budget),
            (100.0 * advice.saving).floor(),
        );
        let listed = |indexes: &[usize]| {
            indexes.iter().map(|&i| format!("#   {}\n", queries[i])).collect::<String>()
        };
        for view in &advice.views {
            text += &format!(
                "\n# {} ({}) serves:\n{}",
                view.name,
                size(view.bytes),
                listed(&view.serves)
            );
            text += &self.command(view);
        }
        if !advice.unserved.is_empty() {
            text += &format!("\n# No view within the budget serves:\n{}", listed(&advice.unserved));
        }
        text
    }

    /// The line that stores a view.
    fn command(&self, view: &Proposal) -> String {
        let is_flag = self.file != Path::new("-")
            && self.file.as_os_str().as_encoded_bytes().starts_with(b"-");
        let file = if is_flag { Path::new(".").join(&self.file) } else { self.file.clone() };
        let mut words: Vec<OsString> = vec![
            (&view.name).into(),
            (&view.xpath).into(),
            file.into(),
            "--views".into(),
            "views".into(),
        ];
        words.extend((view.kind == ViewKind::Provenance).then(|| "--provenance".into()));
        words.extend(self.reading.words());
        let words: Vec<_> = words.iter().map(|word| shell::quoted(word)).collect();
        format!("probxml view add {}\n", words.join(" "))
    }
}
