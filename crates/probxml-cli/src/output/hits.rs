//! Hits as a table, JSON lines or CSV.

use std::io::{self, IsTerminal, Write};

use clap::ValueEnum;
use probxml::Hit;
use probxml::text::Rectangle;
use serde::{Serialize, Serializer};

use super::Table;
use super::blocks::{self, BLOCK};
use super::cells::inert;
use super::json::{self, Chance};
use crate::terminal::printable;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Probability, file, page and the hit in its context, for people
    Table,
    /// One JSON object a line, with the source element and the boxes
    #[value(alias = "json")]
    Jsonl,
    /// The same as comma-separated values, with a header
    Csv,
}

/// A coordinate, which has no decimal point if it is whole.
struct Coordinate(f64);

impl Serialize for Coordinate {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i64;
        if whole as f64 == self.0 { out.serialize_i64(whole) } else { out.serialize_f64(self.0) }
    }
}

fn boxes<S: Serializer>(boxes: &&[Rectangle], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(boxes.iter().map(|rectangle| rectangle.map(Coordinate)))
}

/// A box on a later page than the hit's.
#[derive(Serialize)]
struct LaterBox {
    page: usize,
    r#box: [Coordinate; 4],
}

/// A hit in JSON.
#[derive(Serialize)]
pub(crate) struct Line<'a> {
    #[serde(flatten)]
    chance: Chance,
    query: &'a str,
    file: &'a str,
    page: usize,
    path: &'a str,
    id: &'a str,
    text: &'a str,
    before: &'a str,
    after: &'a str,
    #[serde(serialize_with = "boxes")]
    boxes: &'a [Rectangle],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    later_boxes: Vec<LaterBox>,
}

impl<'a> Line<'a> {
    pub(crate) fn new(hit: &'a Hit, queries: &'a [String]) -> Self {
        let later = |&(page, rectangle): &(_, Rectangle)| LaterBox {
            page,
            r#box: rectangle.map(Coordinate),
        };
        Line {
            chance: Chance::new(hit.probability(), None),
            query: &queries[hit.query()],
            file: hit.file(),
            page: hit.page(),
            path: hit.path(),
            id: hit.id(),
            text: hit.text(),
            before: hit.before(),
            after: hit.after(),
            boxes: hit.boxes(),
            later_boxes: hit.later_boxes().iter().map(later).collect(),
        }
    }
}

pub(crate) struct Rows<'a> {
    pub(crate) hits: &'a [Hit],
    pub(crate) queries: &'a [String],
    pub(crate) is_exact: bool,
}

impl Rows<'_> {
    pub(crate) fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match format {
            Format::Table => self.write_table(out),
            Format::Jsonl => self.in_blocks(out, |out, hits| {
                hits.iter().try_for_each(|hit| json::line(&mut *out, &Line::new(hit, self.queries)))
            }),
            Format::Csv => self.write_csv(out),
        }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let exact = if self.is_exact { ",exact" } else { "" };
        writeln!(out, "probability,query,file,page,path,id,text,before,after,boxes{exact}")?;
        self.in_blocks(out, |out, hits| {
            let mut csv = csv::Writer::from_writer(out);
            for hit in hits {
                let (chance, page) =
                    (hit.probability().float().to_string(), hit.page().to_string());
                let mut rectangles = Vec::new();
                boxes(&hit.boxes(), &mut serde_json::Serializer::new(&mut rectangles))?;
                let rectangles = String::from_utf8_lossy(&rectangles);
                let exact = hit.probability().exact().map(ToString::to_string);
                let place =
                    [&chance, &self.queries[hit.query()], hit.file(), &page, hit.path(), hit.id()];
                let text = [hit.text(), hit.before(), hit.after(), &rectangles];
                csv.write_record(place.into_iter().chain(text).chain(exact.as_deref()).map(inert))?;
            }
            csv.flush()
        })
    }

    /// The match is bold and red on a terminal, and in brackets elsewhere.
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.hits.is_empty() {
            return Ok(());
        }
        let (open, close) = if has_colour() { ("\x1b[1;31m", "\x1b[0m") } else { ("[", "]") };
        let has_many = self.queries.len() > 1;
        let cells = |hit: &Hit| {
            let mut cells = vec![format!("{:.6}", hit.probability().float())];
            cells.extend(hit.probability().exact().map(ToString::to_string));
            cells.extend(has_many.then(|| self.queries[hit.query()].clone()));
            cells.extend([hit.file().to_owned(), hit.page().to_string()]);
            cells
        };
        let titles = [
            ("probability", true),
            ("exact", self.is_exact),
            ("query", has_many),
            ("file", true),
            ("page", true),
        ];
        let header: Vec<String> =
            titles.iter().filter(|title| title.1).map(|title| title.0.to_owned()).collect();
        let table = Table::fitting(self.hits.iter().take(BLOCK).map(cells).chain([header.clone()]));
        table.write_cells(&mut *out, &header)?;
        writeln!(out, "text")?;
        self.in_blocks(out, |out, hits| {
            hits.iter().try_for_each(|hit| {
                table.write_cells(&mut *out, &cells(hit))?;
                let [before, text, after] = [hit.before(), hit.text(), hit.after()].map(printable);
                writeln!(out, "{before}{open}{text}{close}{after}")
            })
        })
    }

    fn in_blocks(
        &self,
        out: &mut dyn Write,
        write: impl Fn(&mut Vec<u8>, &[Hit]) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        blocks::write(out, self.hits.len(), |buffer, rows| write(buffer, &self.hits[rows]))
    }
}

/// Follows the conventions of `NO_COLOR` and `CLICOLOR_FORCE`.
fn has_colour() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || io::stdout().is_terminal() && !is_dumb)
}
