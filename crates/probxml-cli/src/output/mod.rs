//! Standard output, in every format. Text from documents stays text in all of them.

mod aggregates;
mod answers;
mod blocks;
#[cfg(feature = "search")]
pub(crate) mod calibration;
mod cells;
mod histogram;
#[cfg(feature = "search")]
pub(crate) mod hits;
pub(crate) mod json;
pub(crate) mod shell;
mod table;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use probxml::overwriting;

pub(crate) use aggregates::Aggregates;
pub(crate) use answers::{Format, write_answers, write_any_answer};
pub(crate) use table::{Table, counted, short, size};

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

/// The file that `-o` names, unless it stands for standard output.
pub(crate) fn file(output: Option<&Path>) -> Option<&Path> {
    output.filter(|&path| path != "-")
}

/// Runs `write` on the file, or on standard output. A file is replaced only once all is written.
pub(crate) fn to_file(
    output: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let Some(path) = file(output) else { return to_stdout(write) };
    overwriting::write(path, write).with_context(|| format!("{}: cannot write it", path.display()))
}

/// Fails if writing to `output` would destroy `input`, which is `-` for standard input.
pub(crate) fn spare(input: &Path, output: &Path) -> Result<()> {
    let input = if input == "-" { Path::new("/dev/stdin") } else { input };
    ensure!(
        !(output.is_file() && overwriting::is_same_file(input, output)),
        "{}: this is an input, which would be lost; write to another file",
        output.display()
    );
    Ok(())
}
