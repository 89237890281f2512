//! Standard output, in every format. Text from documents stays text in all of them.

mod answers;
pub(crate) mod json;
mod table;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

pub(crate) use answers::{Format, write_answers, write_any_answer};
pub(crate) use table::{Table, short, size};

/// Runs `write` on buffered standard output.
pub(crate) fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context("cannot write the output")
}

/// Prints text that may quote a document or a query.
pub(crate) fn print(text: impl std::fmt::Display) -> Result<()> {
    let text = crate::terminal::printable_lines(&text.to_string());
    to_stdout(|out| writeln!(out, "{}", text.trim_end_matches('\n')))
}

/// Runs `write` on the file, or on standard output. An ordinary file is replaced only once all is
/// written.
pub(crate) fn to_file(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let Some(path) = path.filter(|&path| path != "-") else { return to_stdout(write) };
    let fill = |file: &std::fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    let written = if path.symlink_metadata().is_ok_and(|about| !about.is_file()) {
        std::fs::File::create(path).and_then(|file| fill(&file))
    } else {
        let create = |path: &Path| std::fs::File::create_new(path);
        let folder = path.parent().unwrap_or(Path::new("."));
        tempfile::Builder::new().make_in(folder, create).and_then(|file| {
            fill(file.as_file())?;
            file.persist(path).map(drop).map_err(io::Error::from)
        })
    };
    written.with_context(|| format!("{}: cannot write it", path.display()))
}
