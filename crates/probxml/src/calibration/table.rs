//! A table of answers that someone has marked right or wrong.

use std::collections::BTreeMap;
use std::path::Path;

use crate::{Error, ErrorKind, Result};

const MARK_COLUMNS: [&str; 3] = ["right", "correct", "label"];
const RIGHT: [&str; 6] = ["1", "true", "yes", "y", "right", "correct"];
const WRONG: [&str; 6] = ["0", "false", "no", "n", "wrong", "incorrect"];

/// A row that has a mark.
pub(super) struct Row {
    /// From 1.
    pub(super) line: u64,
    pub(super) is_right: bool,
    /// By the name of the column, in lower case.
    cells: BTreeMap<String, String>,
}

impl Row {
    pub(super) fn get(&self, column: &str) -> Option<&str> {
        self.cells.get(column).map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(super) fn is_table(path: &Path) -> bool {
    !path.is_dir() && ["csv", "tsv", "jsonl"].contains(&&*extension(path))
}

pub(super) fn fault(path: &Path, line: u64, why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Argument, format!("line {line}: {why}")).in_file(&path.to_string_lossy())
}

type Cells = (u64, BTreeMap<String, String>);

fn json_lines(path: &Path, text: &str) -> Result<Vec<Cells>> {
    let row = |(line, text): (u64, &str)| {
        let object: BTreeMap<String, serde_json::Value> = serde_json::from_str(text)
            .map_err(|error| fault(path, line, format!("this is no JSON object: {error}")))?;
        let cells = object.into_iter().map(|(name, value)| {
            let cell = value.as_str().map_or_else(
                || if value.is_null() { String::new() } else { value.to_string() },
                str::to_owned,
            );
            (name.to_lowercase(), cell)
        });
        Ok((line, cells.collect()))
    };
    (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty()).map(row).collect()
}

fn separated(path: &Path, text: &str) -> Result<Vec<Cells>> {
    // In many countries, a spreadsheet writes semicolons and calls that CSV.
    let header = text.lines().next().unwrap_or_default();
    let delimiter = [b'\t', b',', b';'].into_iter().find(|own| header.as_bytes().contains(own));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .flexible(true)
        .from_reader(text.as_bytes());
    let bad =
        |error: csv::Error| fault(path, error.position().map_or(1, csv::Position::line), error);
    let names: Vec<String> =
        reader.headers().map_err(bad)?.iter().map(|name| name.trim().to_lowercase()).collect();
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(bad)?;
        let cells = names.iter().cloned().zip(record.iter().map(str::to_owned));
        Ok((record.position().map_or(1, csv::Position::line), cells.collect()))
    };
    reader.records().map(row).collect()
}

/// The rows that have a mark, and how many have none.
pub(super) fn read(path: &Path) -> Result<(Vec<Row>, usize)> {
    let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, error))?;
    let text =
        probxml_xml::decode(&bytes).map_err(|e| Error::from(e).in_file(&path.to_string_lossy()))?;
    let all =
        if extension(path) == "jsonl" { json_lines(path, &text)? } else { separated(path, &text)? };
    let (count, mut rows) = (all.len(), Vec::new());
    for (line, cells) in all {
        let row = Row { line, is_right: false, cells };
        let Some(mark) =
            MARK_COLUMNS.iter().find_map(|column| row.get(column)).map(str::to_lowercase)
        else {
            continue;
        };
        if !RIGHT.contains(&&*mark) && !WRONG.contains(&&*mark) {
            return Err(fault(
                path,
                line,
                format!("a mark is 1 or 0, yes or no, or right or wrong, not {mark:?}"),
            ));
        }
        rows.push(Row { is_right: RIGHT.contains(&&*mark), ..row });
    }
    if rows.is_empty() {
        return Err(fault(path, 1, "no answer is marked; add a column \"right\" with 1 or 0"));
    }
    let unmarked = count - rows.len();
    Ok((rows, unmarked))
}
