//! Answers as a table, JSON lines, CSV or XML.

use std::io::{self, Write};

use clap::ValueEnum;
use probxml::{Answer, Answers, AnyAnswer, Content, EstimateOptions, Float, Fraction, Probability};

use super::blocks::{self, BLOCK};
use super::cells::{attributes, inert, write_columns};
use super::json::{self, Chance};
use super::{Table, short};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Probability, path and a preview, for people
    Table,
    /// One JSON object a line
    #[value(alias = "json")]
    Jsonl,
    /// Comma-separated values, with a header and a preview
    Csv,
    /// Each answer with its whole subtree
    Xml,
}

impl Format {
    /// How much of each answer it shows.
    pub(crate) fn content(self, preview: bool) -> Content {
        match self {
            Format::Jsonl if !preview => Content::Node,
            Format::Xml => Content::Subtree,
            _ => Content::Preview,
        }
    }
}

/// A probability as named columns.
fn fields(
    probability: &Probability,
    estimate: Option<&EstimateOptions>,
) -> Vec<(&'static str, String)> {
    let mut fields = vec![("probability", probability.float().to_string())];
    fields.extend(probability.exact().map(|exact| ("exact", exact.to_string())));
    if let Some(bound) = estimate {
        fields.push(("estimate", "true".to_owned()));
        fields.push(("error", bound.error_bound().to_string()));
        fields.push(("confidence", bound.confidence_level().to_string()));
    }
    fields
}

fn answer_fields(
    answer: Answer<'_>,
    estimate: Option<&EstimateOptions>,
) -> Vec<(&'static str, String)> {
    let mut fields = fields(answer.probability(), estimate);
    fields.splice(
        1..1,
        [("id", answer.id()), ("path", answer.path()), ("file", answer.file().to_owned())],
    );
    fields
}

/// Writes the answers. `preview` adds one to JSON lines, and `files` names each answer's file in a table.
pub(crate) fn write_answers(
    out: &mut dyn Write,
    answers: &Answers,
    format: Format,
    preview: bool,
    files: bool,
) -> io::Result<()> {
    let estimate = answers.estimate();
    match format {
        Format::Table => write_table(out, answers, files),
        Format::Jsonl => {
            in_blocks(out, answers, |out, rows| write_lines(out, rows, answers, preview))
        }
        Format::Csv => {
            let mut csv = csv::Writer::from_writer(&mut *out);
            csv.write_record(csv_header(answers).iter().map(|name| inert(name)))?;
            csv.flush()?;
            drop(csv);
            in_blocks(out, answers, |out, rows| {
                let mut csv = csv::Writer::from_writer(out);
                for &answer in rows {
                    let cells = answer_fields(answer, estimate).into_iter().map(|field| field.1);
                    let cells = cells.chain([answer.preview()]).chain(column_cells(answer));
                    csv.write_record(cells.map(|cell| inert(&cell)))?;
                }
                csv.flush()
            })
        }
        Format::Xml => {
            writeln!(out, "<answers>")?;
            in_blocks(out, answers, |out, rows| {
                rows.iter().try_for_each(|&answer| {
                    write!(out, "<answer{}>", attributes(&answer_fields(answer, estimate)))?;
                    answer.write_xml(&mut *out)?;
                    write_columns(out, answers.column_names(), answer.columns())?;
                    writeln!(out, "</answer>")
                })
            })?;
            writeln!(out, "</answers>")
        }
    }
}

/// The same with no answers as with some. A column that has the name of a field gets a prefix.
fn csv_header(answers: &Answers) -> Vec<String> {
    let example = if answers.is_exact() { Fraction::ONE.into() } else { Float::ONE.into() };
    let mut fixed: Vec<_> = fields(&example, answers.estimate()).iter().map(|f| f.0).collect();
    fixed.splice(1..1, ["id", "path", "file"]);
    fixed.push("preview");
    let own = answers.column_names().iter().map(|name| match fixed.contains(&name.as_str()) {
        true => format!("columns.{name}"),
        false => name.clone(),
    });
    fixed.iter().map(|&name| name.to_owned()).chain(own).collect()
}

fn column_cells(answer: Answer<'_>) -> impl Iterator<Item = String> {
    answer.columns().map(|value| value.unwrap_or_default().to_owned())
}

/// Output is a large part of a fast query, so the parts that neighbours share are encoded once.
fn write_lines(
    out: &mut Vec<u8>,
    rows: &[Answer<'_>],
    all: &Answers,
    preview: bool,
) -> io::Result<()> {
    let (estimate, columns) = (all.estimate(), all.column_names());
    let (mut chance, mut file, mut text) = (Vec::new(), Vec::new(), String::new());
    let mut last: Option<Answer<'_>> = None;
    for &answer in rows {
        if last.is_none_or(|last| last.probability().compare(answer.probability()).is_ne()) {
            chance.clear();
            json::open_object(&mut chance, &Chance::new(answer.probability(), estimate))?;
        }
        if last.is_none_or(|last| !std::ptr::eq(last.file(), answer.file())) {
            file.clear();
            json::field(&mut file, "file", answer.file())?;
        }
        last = Some(answer);
        let (document, node) = answer.node();
        out.extend_from_slice(&chance);
        text.clear();
        document.push_id(node, &mut text);
        json::field(out, "id", &text)?;
        text.clear();
        document.push_path(node, &mut text);
        json::field(out, "path", &text)?;
        out.extend_from_slice(&file);
        if let Some(value) = answer.value() {
            json::field(out, "value", value)?;
        }
        if preview {
            json::field(out, "preview", &answer.preview())?;
        }
        if !columns.is_empty() {
            json::object_field(out, "columns", columns.iter().zip(answer.columns()))?;
        }
        out.extend_from_slice(b"}\n");
    }
    Ok(())
}

fn write_table(out: &mut dyn Write, answers: &Answers, files: bool) -> io::Result<()> {
    let Some(first) = answers.get(0) else { return Ok(()) };
    let mark = if answers.estimate().is_some() { "≈" } else { "" };
    let row = |answer: Answer<'_>| {
        let probability = answer.probability();
        let mut cells = vec![format!("{mark}{:.6}", probability.float())];
        cells.extend(probability.exact().map(ToString::to_string));
        cells.extend(files.then(|| answer.file().to_owned()));
        cells.extend(column_cells(answer));
        cells.extend([answer.path(), answer.preview()]);
        cells
    };
    let mut header = vec![
        answers
            .estimate()
            .map_or("probability".into(), |e| format!("estimate ±{}", e.error_bound())),
    ];
    header.extend(first.probability().exact().map(|_| "exact".to_owned()));
    header.extend(files.then(|| "file".to_owned()));
    header.extend(answers.column_names().iter().cloned());
    header.extend(["path", "content"].map(str::to_owned));
    let table = Table::fitting(answers.iter().take(BLOCK).map(row).chain([header.clone()]));
    table.write_row(&mut *out, &header)?;
    in_blocks(out, answers, |out, rows| {
        rows.iter().try_for_each(|&a| table.write_row(&mut *out, &row(a)))
    })
}

/// Ranking scatters the rows over the document. Reading their ancestors a level at a time lets the
/// cache misses overlap, which they cannot while one path is followed.
fn preload(rows: &[Answer<'_>]) {
    let mut nodes: Vec<_> = rows.iter().map(Answer::node).collect();
    for _ in 0..8 {
        for (document, node) in &mut nodes {
            *node = document.parent(*node).unwrap_or(*node);
        }
    }
    std::hint::black_box(nodes);
}

fn in_blocks(
    out: &mut dyn Write,
    answers: &Answers,
    write: impl Fn(&mut Vec<u8>, &[Answer<'_>]) -> io::Result<()> + Sync,
) -> io::Result<()> {
    blocks::write(out, answers.len(), |buffer, ranks| {
        let rows: Vec<_> = ranks.filter_map(|rank| answers.get(rank)).collect();
        preload(&rows);
        write(buffer, &rows)
    })
}

pub(crate) fn write_any_answer(
    out: &mut dyn Write,
    any: &AnyAnswer,
    format: Format,
) -> io::Result<()> {
    let (probability, estimate) = (any.probability(), any.estimate());
    let fields = fields(probability, estimate);
    match (format, estimate) {
        (Format::Table, None) => writeln!(out, "{probability}"),
        (Format::Table, Some(bound)) => {
            writeln!(out, "≈{} ±{}", short(probability), bound.error_bound())
        }
        (Format::Jsonl, _) => json::line(out, &Chance::new(probability, estimate)),
        (Format::Csv, _) => {
            let (names, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
            writeln!(out, "{}\n{}", names.join(","), values.join(","))
        }
        (Format::Xml, _) => writeln!(out, "<any-answer{}/>", attributes(&fields)),
    }
}
