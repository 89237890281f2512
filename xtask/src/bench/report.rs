//! The tables, printed as they come and written between markers in docs/performance.md.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::process::median;

/// A Markdown table.
pub(super) struct Table {
    header: Vec<String>,
    text_columns: usize,
    rows: Vec<String>,
}

impl Table {
    /// The first column is text, and the others are numbers.
    pub(super) fn new(header: &[&str]) -> Self {
        let header = header.iter().map(|&title| title.to_owned()).collect();
        Table { header, text_columns: 1, rows: Vec::new() }
    }

    pub(super) fn with_text_columns(self, text_columns: usize) -> Self {
        Table { text_columns, ..self }
    }

    pub(super) fn row<const N: usize>(&mut self, cells: [String; N]) {
        self.rows.push(line(&cells));
    }

    pub(super) fn render(&self) -> String {
        let rule = |column| if column < self.text_columns { "---|" } else { "--:|" };
        let rule: String = (0..self.header.len()).map(rule).collect();
        format!("{}\n|{rule}\n{}\n", line(&self.header), self.rows.join("\n"))
    }
}

fn line(cells: &[String]) -> String {
    format!("| {} |", cells.join(" | "))
}

pub(super) fn count(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", count(thousands), number % 1000),
    }
}

pub(super) fn ratio(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        _ => amount(value),
    }
}

fn amount(value: f64) -> String {
    match value {
        ..99.95 => format!("{value:.1}"),
        _ => count(value.round() as usize),
    }
}

pub(super) fn millis(seconds: f64) -> String {
    amount(seconds * 1e3)
}

pub(super) fn megabytes(bytes: f64) -> String {
    amount(bytes / 1e6)
}

pub(super) fn optional(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "–".to_owned())
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    AtMost(f64),
    AtLeast(f64),
}

pub(super) struct Report {
    /// By marker.
    sections: Vec<(&'static str, String)>,
    targets: Table,
    plot: Option<String>,
}

impl Report {
    pub(super) fn new() -> Self {
        let header = ["Measure", "Target", "Median", "Worst", "Cases that meet it"];
        let targets = Table::new(&header).with_text_columns(2);
        Report { sections: vec![("hardware", hardware())], targets, plot: None }
    }

    pub(super) fn section(&mut self, marker: &'static str, table: &Table, note: &str) {
        let text = format!("{}\n{note}", table.render()).trim_end().to_owned();
        println!("{text}\n");
        self.sections.push((marker, text));
    }

    /// Adds a target with a figure for each case. A missing peer leaves no figures, and no row.
    pub(super) fn target(&mut self, measure: &str, goal: Goal, figures: &[f64]) {
        let (words, bound, sign) = match goal {
            Goal::AtMost(bound) => ("at most", bound, -1.0),
            Goal::AtLeast(bound) => ("at least", bound, 1.0),
        };
        let met = figures.iter().filter(|&&figure| sign * figure >= sign * bound).count();
        if let Some(&worst) = figures.iter().min_by(|a, b| (sign * *a).total_cmp(&(sign * *b))) {
            let (middle, met) =
                (median(figures.iter().copied()), format!("{met} of {}", figures.len()));
            let goal = format!("{words} {bound}");
            self.targets.row([measure.to_owned(), goal, ratio(middle), ratio(worst), met]);
        }
    }

    pub(super) fn plot(&mut self, svg: String) {
        self.plot = Some(svg);
    }

    pub(super) fn print_targets(&self) {
        if !self.targets.rows.is_empty() {
            println!("{}", self.targets.render());
        }
    }

    /// Rewrites what was measured, and keeps the other tables and targets.
    pub(super) fn write(mut self, docs: &Path) -> Result<()> {
        if let Some(svg) = &self.plot {
            fs::write(docs.join("performance.svg"), svg)?;
        }
        for (marker, text) in self.sections.extract_if(.., |own| own.0.starts_with("calibration")) {
            let mut page = fs::read_to_string(docs.join("calibration.md"))?;
            page.replace_range(between(&page, marker)?, &format!("\n\n{text}\n\n"));
            fs::write(docs.join("calibration.md"), page)?;
        }
        let page = docs.join("performance.md");
        Ok(fs::write(&page, self.update(fs::read_to_string(&page)?)?)?)
    }

    fn update(mut self, mut page: String) -> Result<String> {
        let old = page[between(&page, "targets")?].trim().lines().skip(2).map(str::to_owned);
        let mut rows: Vec<String> = old.collect();
        for row in self.targets.rows {
            match rows.iter_mut().find(|old| old.split('|').nth(1) == row.split('|').nth(1)) {
                Some(old) => *old = row,
                None => rows.push(row),
            }
        }
        self.targets.rows = rows;
        self.sections.push(("targets", self.targets.render()));
        for (marker, text) in self.sections {
            page.replace_range(between(&page, marker)?, &format!("\n\n{}\n\n", text.trim_end()));
        }
        Ok(page)
    }
}

fn between(page: &str, marker: &str) -> Result<std::ops::Range<usize>> {
    let opening = format!("<!-- bench: {marker} -->");
    let missing = || format!("the page in docs/ lacks {opening} or its end");
    let start = page.find(&opening).with_context(missing)? + opening.len();
    Ok(start..start + page[start..].find("<!-- end -->").with_context(missing)?)
}

fn hardware() -> String {
    let entry = |file: &str, label: &str| {
        let text = fs::read_to_string(file).ok()?;
        let line = text.lines().find(|line| line.starts_with(label))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    };
    let processor = entry("/proc/cpuinfo", "model name").unwrap_or("an unknown processor".into());
    let is_virtual = entry("/proc/cpuinfo", "flags").is_some_and(|f| f.contains("hypervisor"));
    let machine = if is_virtual { "a virtual machine" } else { "a machine" };
    let kibibytes =
        entry("/proc/meminfo", "MemTotal").and_then(|m| m.split(' ').next()?.parse().ok());
    let memory = kibibytes.map_or(f64::NAN, |kibibytes: f64| kibibytes * 1024.0 / 1e9);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let system = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
    let load = fs::read_to_string("/proc/loadavg").unwrap_or_default();
    let load = load.split_whitespace().next().unwrap_or("unknown");
    format!(
        "Measured on {machine} with {cores} cores ({processor}) and {memory:.0} GB, {system}. \
         The load average at the start was {load}."
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_run_keeps_the_other_targets() {
        let empty = "<!-- bench: hardware --><!-- end -->\n<!-- bench: targets --><!-- end -->";
        let (mut first, mut second) = (Report::new(), Report::new());
        first.target("time", Goal::AtMost(1.0), &[0.5, 2.0, 0.7]);
        first.target("gain", Goal::AtLeast(3.0), &[1.0]);
        second.target("gain", Goal::AtLeast(3.0), &[2000.0, 4000.0]);
        let page = second.update(first.update(empty.to_owned()).unwrap()).unwrap();
        let rows = "| time | at most 1 | 0.70 | 2.00 | 2 of 3 |\n\
                    | gain | at least 3 | 3,000 | 2,000 | 2 of 2 |\n\n<!-- end -->";
        assert!(page.ends_with(rows), "{page}");
    }
}
