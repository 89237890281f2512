//! `probxml sample`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use probxml::overwriting::{self, Holds};
use probxml::{Document, Sampler, World};
use serde::Serialize;

use crate::flags::{Evaluation, Reading};
use crate::output::{self, json};
use crate::status::Status;

const COMMENT_START: &str = "<!-- probability ";

/// Write possible worlds of a document as ordinary XML: at random, or by the likeliest choices
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml sample staff.xml --seed 7
  probxml sample staff.xml --count 3 --given '//name[.=\"John\"]' --format jsonl
  probxml sample staff.xml --most-likely")]
pub(crate) struct Sample {
    /// An XML file or an index; - is standard input
    file: PathBuf,
    /// The number of worlds
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    count: usize,
    /// The same seed gives the same worlds
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write the world of the most probable combination of choices instead
    #[arg(long, conflicts_with_all = ["count", "seed"])]
    most_likely: bool,
    /// Keep the white space between elements, which parts the words of joined text
    #[arg(long)]
    blanks: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "xml")]
    format: Form,
    /// Write each world to its own file in this folder: 1.xml, 2.xml, …
    #[arg(short, long, value_name = "DIR", conflicts_with = "format")]
    output: Option<PathBuf>,
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// One document after another, each followed by a comment with the probability of its choices
    Xml,
    /// One JSON object a line, with `probability` and `xml`
    #[value(alias = "json")]
    Jsonl,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    chance: json::Chance,
    xml: String,
}

impl Sample {
    pub(crate) fn run(self) -> Result<Status> {
        let sampler = Sampler::new(&self.evaluation.options())?;
        let document = self.reading.document(&self.file)?;
        self.spare_documents(&document)?;
        if self.most_likely {
            self.write(1, &sampler.most_likely(&document)?)?;
        } else {
            for (number, world) in (1..=self.count).zip(sampler.samples(&document, self.seed)?) {
                self.write(number, &world?)?;
            }
        }
        Ok(Status::Done)
    }

    /// Fails, before anything is written, if a world would replace a file that is no earlier world.
    fn spare_documents(&self, input: &Document) -> Result<()> {
        let Some(Ok(entries)) = self.output.as_ref().map(std::fs::read_dir) else { return Ok(()) };
        for path in entries.flatten().map(|entry| entry.path()) {
            let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            let number = number.filter(|number| (1..=self.count).contains(number));
            if number.is_some_and(|number| self.path(number).as_ref() == Some(&path)) {
                output::spare(&self.file, &path)?;
                input.source_path().map_or(Ok(()), |xml| output::spare(xml, &path))?;
                overwriting::allow_only(&path, is_world(&path).then_some(Holds::Document))?;
            }
        }
        Ok(())
    }

    fn path(&self, number: usize) -> Option<PathBuf> {
        self.output.as_ref().map(|folder| folder.join(format!("{number}.xml")))
    }

    fn write(&self, number: usize, world: &World) -> Result<()> {
        if let Some(folder) = &self.output {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("{}: cannot create it", folder.display()))?;
        }
        output::to_file(self.path(number).as_deref(), |out| self.write_world(out, world))
    }

    fn write_world(&self, out: &mut dyn Write, world: &World) -> io::Result<()> {
        let write_xml = |out: &mut dyn Write| {
            if self.blanks { world.write_xml_with_blanks(out) } else { world.write_xml(out) }
        };
        match self.format {
            Form::Xml => {
                write_xml(out)?;
                writeln!(out, "{COMMENT_START}{} -->", world.probability())
            }
            Form::Jsonl => {
                let mut xml = Vec::new();
                write_xml(&mut xml)?;
                let xml = String::from_utf8(xml).map_err(io::Error::other)?;
                json::line(out, &Line { chance: json::Chance::new(world.probability(), None), xml })
            }
        }
    }
}

/// Whether the file ends as those that this command writes do.
fn is_world(path: &Path) -> bool {
    let text = path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten();
    let end = text.as_deref().and_then(|text| text.rsplit_once(COMMENT_START));
    end.is_some_and(|(_, end)| end.ends_with(" -->\n") && !end.contains('<'))
}
