//! Values in XML and CSV.

use std::io::{self, Write};

use probxml::xml::escape_attribute;

use crate::terminal::printable;

pub(super) fn attributes(fields: &[(&str, String)]) -> String {
    fields.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape_attribute(value))).collect()
}

/// Writes a `<column>` for each name.
pub(super) fn write_columns<'a>(
    out: &mut dyn Write,
    names: &[String],
    values: impl Iterator<Item = Option<&'a str>>,
) -> io::Result<()> {
    names.iter().zip(values).try_for_each(|(name, value)| {
        let mut fields = vec![("name", name.clone())];
        fields.extend(value.map(|value| ("value", value.to_owned())));
        write!(out, "<column{}/>", attributes(&fields))
    })
}

/// A cell that no spreadsheet runs as a formula.
pub(super) fn inert(cell: &str) -> String {
    // A negative number, such as a coordinate, is no formula.
    let is_number =
        cell.strip_prefix('-').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit() || b == b'.'));
    let live = !is_number && cell.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{}", if live { "'" } else { "" }, printable(cell))
}
