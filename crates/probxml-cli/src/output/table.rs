//! Aligned columns for people.

use std::io::{self, Write};

use probxml::Probability;
use unicode_width::UnicodeWidthStr;

use crate::terminal::printable;

/// A longer cell pushes its own row out, and no other.
const MAX_WIDTH: usize = 110;

/// The widths of some columns, in the cells of a terminal: a Chinese character takes two, and a
/// combining accent none.
pub(crate) struct Table(Vec<usize>);

impl Table {
    /// Columns wide enough for these rows.
    pub(crate) fn fitting(rows: impl IntoIterator<Item = impl AsRef<[String]>>) -> Self {
        let mut widths = Vec::new();
        for row in rows {
            widths.resize(widths.len().max(row.as_ref().len()), 0);
            for (width, cell) in widths.iter_mut().zip(row.as_ref()) {
                *width = printable(cell).width().min(MAX_WIDTH).max(*width);
            }
        }
        Table(widths)
    }

    pub(crate) fn write_row(&self, mut out: impl Write, row: &[String]) -> io::Result<()> {
        let used = row.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
        self.write_cells(&mut out, &row[..used])?;
        writeln!(out, "{}", printable(row.get(used).map_or("", String::as_str)))
    }

    /// Writes the first cells of a row, each padded to its column.
    pub(crate) fn write_cells(&self, mut out: impl Write, cells: &[String]) -> io::Result<()> {
        for (cell, width) in cells.iter().zip(&self.0) {
            let cell = printable(cell);
            write!(out, "{cell}{:padding$}  ", "", padding = width.saturating_sub(cell.width()))?;
        }
        Ok(())
    }

    /// Writes a whole table.
    pub(crate) fn write(
        out: &mut dyn Write,
        header: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> io::Result<()> {
        let header =
            (!header.is_empty()).then(|| header.iter().map(|&title| title.to_owned()).collect());
        let rows: Vec<Vec<String>> = header.into_iter().chain(rows).collect();
        let table = Table::fitting(&rows);
        rows.iter().try_for_each(|row| table.write_row(&mut *out, row))
    }
}

/// The fraction if there is one, else six significant digits.
pub(crate) fn short(probability: &Probability) -> String {
    probability.exact().map_or_else(|| format!("{:.6}", probability.float()), ToString::to_string)
}

/// As `1 page` or `2 pages`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A number of bytes, as `912 B` or `1.4 MB`.
pub(crate) fn size(bytes: u64) -> String {
    let units = [("GB", 1e9), ("MB", 1e6), ("kB", 1e3)];
    match units.into_iter().find(|unit| bytes as f64 >= unit.1) {
        Some((name, unit)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}
