//! The report of a calibration, for people.

use std::io::{self, Write};

use anyhow::{Result, bail};
use probxml::CalibrationReport;
use probxml::text::{Bin, Confusion, HeldOut, ScoreReport, TextReport};

use super::{Table, counted, to_stdout};

/// The columns that the reliability plot has for the probabilities from 0 to 1.
const PLOT_WIDTH: usize = 41;

pub(crate) fn print(report: &CalibrationReport) -> Result<()> {
    match report {
        CalibrationReport::Text(report) => to_stdout(|out| of_text(out, report)),
        CalibrationReport::Scores(report) => to_stdout(|out| of_scores(out, report)),
        _ => bail!("this kind of report can be shown only as JSON"),
    }
}

fn of_text(out: &mut dyn Write, report: &TextReport) -> io::Result<()> {
    let TextReport { files, pages, lines, words, misread_words, .. } = *report;
    let (lines, pages, files) =
        (counted(lines, "line"), counted(pages, "page"), counted(files, "file"));
    writeln!(
        out,
        "Learnt from {lines} on {pages} of {files}. Of {words} words, {misread_words} were misread."
    )?;
    if let Some(test) = &report.held_out {
        of_test(out, test)?;
    }
    if report.confusions.is_empty() {
        return Ok(());
    }
    writeln!(out, "\nThe commonest confusions:\n")?;
    let row = |Confusion { read, truth, count, of, .. }: &Confusion| {
        let truth = match &**truth {
            "" => "(nothing)".to_owned(),
            " " => "(no letter)".to_owned(),
            letters => letters.replace(' ', "␣"),
        };
        vec![read.clone(), truth, format!("{count} of {of}")]
    };
    Table::write(out, &["read", "truly", "times"], report.confusions.iter().map(row))
}

fn of_test(out: &mut dyn Write, test: &HeldOut) -> io::Result<()> {
    let held_out = if test.by_file { "files" } else { "pages" };
    writeln!(
        out,
        "\nSearching {held_out} that were held out, for their {} words of four letters or more:\n",
        test.queries
    )?;
    let figure = |number: f64| format!("{number:.3}");
    let rows = [
        vec!["plain text".to_owned(), figure(test.average_precision_plain)],
        vec!["within one edit".to_owned(), figure(test.average_precision_one_edit)],
        vec![
            "with the model".to_owned(),
            figure(test.average_precision),
            figure(test.calibration_error),
        ],
    ];
    Table::write(out, &["search", "average precision", "calibration error"], rows)?;
    let of_readings = figure(test.calibration_error_of_readings);
    writeln!(
        out,
        "\nOver all readings, real words or not, the calibration error is {of_readings}."
    )?;
    plot(out, "hits", &test.reliability)
}

fn of_scores(out: &mut dyn Write, report: &ScoreReport) -> io::Result<()> {
    writeln!(
        out,
        "Learnt from {} answers, of which {} were right. On answers that were held out:\n",
        report.answers, report.right
    )?;
    let rows = [
        ("the scores", report.calibration_error_of_scores),
        ("the model", report.calibration_error),
    ];
    let rows = rows.map(|(name, error)| vec![name.to_owned(), format!("{error:.3}")]);
    Table::write(out, &["probabilities from", "calibration error"], rows)?;
    plot(out, "answers", &report.reliability)
}

/// A row for each bin, with a bar as long as its share right, and a mark at its mean probability.
fn plot(out: &mut dyn Write, things: &str, bins: &[Bin]) -> io::Result<()> {
    writeln!(
        out,
        "\nReliability: the bar is the share that was right, and | is where it should end.\n"
    )?;
    let column = |share: f64| (share * (PLOT_WIDTH - 1) as f64).round() as usize;
    let row = |bin: &Bin| {
        let cell = |at| match at {
            _ if at == column(bin.probability) => '|',
            _ if at < column(bin.right) => '#',
            _ => '.',
        };
        let bar = (0..PLOT_WIDTH).map(cell).collect();
        vec![
            format!("{:.2}", bin.probability),
            format!("{:.2}", bin.right),
            bin.hits.to_string(),
            bar,
        ]
    };
    let axis = format!("0{:>1$}", 1, PLOT_WIDTH - 1);
    Table::write(out, &["probability", "right", things, &axis], bins.iter().map(row))
}
