//! Aggregates for people: the mean, an interval and a small histogram.

use std::io::{self, Write};

use probxml::aggregate::{Decimal, Quantity, Row};
use probxml::{Float, Probability};

use super::aggregates::Aggregates;
use super::{Table, short};

/// The most bars for numbers, and the length of the longest.
const BARS: usize = 12;
const BAR_LENGTH: f64 = 30.0;
/// Where values share bars, this much probability on each side may lie beyond the even ones.
const TAIL: f64 = 0.001;

/// One row gets its histogram below it, and many each get theirs in a cell.
pub(super) fn write_table(out: &mut dyn Write, all: &Aggregates<'_>) -> io::Result<()> {
    let Some(first) = all.rows.first() else { return Ok(()) };
    let is_alone = all.rows.len() == 1 && !all.is_grouped;
    let labels = |row| {
        let is_shown = |name: &str| name != "id" && (name != "query" || all.queries.len() > 1);
        all.labels(row).into_iter().filter(move |label| is_shown(label.0))
    };
    let mut header = vec!["mean"];
    header.extend(all.rows.is_exact().then_some("exact"));
    header.extend(["variance", "95% interval"]);
    header.extend((!is_alone).then_some("histogram"));
    header.extend(all.rows.column_names().iter().map(String::as_str));
    header.extend(labels(first).map(|label| label.0));
    let cells = all.rows.iter().map(|row| {
        let rounded = |moment: Option<&Quantity>| moment.map(|moment| format!("{moment:.6}"));
        let mut cells = vec![rounded(row.mean())];
        cells.extend(all.rows.is_exact().then(|| row.mean().and_then(Quantity::exact_text)));
        cells.extend([rounded(row.variance()), row.interval().map(|(low, high)| range(low, high))]);
        cells.extend((!is_alone).then(|| in_one_cell(row)));
        let numbers = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        let columns = row.columns().map(|value| value.unwrap_or_default().to_owned());
        numbers.chain(columns).chain(labels(row).map(|label| label.1)).collect()
    });
    Table::write(out, &header, cells)?;
    if !is_alone || first.distribution().is_none() {
        return Ok(());
    }
    let bars = Bars::of(first);
    let tallest = tallest(bars.none.iter().chain(&bars.numbers));
    let lines = bars.none.iter().chain(&bars.numbers).map(|bar| {
        let label = bar.values.map_or("none".to_owned(), |(low, high)| range(low, high));
        let length = (bar.probability.to_f64() / tallest * BAR_LENGTH).round() as usize;
        vec![label, short(&bar.probability), "█".repeat(length)]
    });
    writeln!(out)?;
    Table::write(out, &[all.rows.function().name(), "probability"], lines)
}

fn range(low: Decimal, high: Decimal) -> String {
    if low == high { low.to_string() } else { format!("{low} to {high}") }
}

/// As in `0 ▂█▅▁ 3`: the least value, a character for each bar, and the greatest value.
fn in_one_cell(row: &Row) -> Option<String> {
    let Bars { none, numbers } = Bars::of(row);
    let height = tallest(none.iter().chain(&numbers));
    let block = |bar: &Bar| {
        let eighths = (bar.probability.to_f64() / height * 8.0).round() as usize;
        ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][eighths.clamp(1, 8) - 1]
    };
    let mut parts = Vec::from_iter(none.iter().map(|bar| format!("none {}", block(bar))));
    let ends =
        numbers.first().and_then(|bar| bar.values).zip(numbers.last().and_then(|bar| bar.values));
    parts.extend(ends.map(|((low, _), (_, high))| {
        let blocks: String = numbers.iter().map(block).collect();
        if low == high { format!("{low} {blocks}") } else { format!("{low} {blocks} {high}") }
    }));
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn tallest<'a>(bars: impl Iterator<Item = &'a Bar>) -> f64 {
    bars.map(|bar| bar.probability.to_f64()).fold(f64::MIN_POSITIVE, f64::max)
}

struct Bar {
    /// The least and the greatest value in it.
    values: Option<(Decimal, Decimal)>,
    probability: Probability,
}

struct Bars {
    none: Option<Bar>,
    numbers: Vec<Bar>,
}

impl Bars {
    /// A bar for each of a few values. Many share bars of equal width, and the outermost two take in
    /// the tails, so that the bars always add up to 1.
    fn of(row: &Row) -> Bars {
        let (mut none, mut values) = (None, Vec::new());
        for (value, probability) in row.distribution().into_iter().flatten() {
            match value {
                Some(value) => values.push((value, probability)),
                None => none = Some(Bar { values: None, probability: probability.clone() }),
            }
        }
        let bins = if values.len() <= BARS { (0..values.len()).collect() } else { bins(&values) };
        let numbered: Vec<_> = values.into_iter().zip(bins).collect();
        let numbers = numbered.chunk_by(|a, b| a.1 == b.1).map(|bin| {
            let probability = match bin {
                [((_, only), _)] if numbered.len() <= BARS => (*only).clone(),
                _ => bin.iter().fold(Float::ZERO, |sum, ((_, p), _)| sum + p.float()).into(),
            };
            Bar { values: Some((bin[0].0.0, bin[bin.len() - 1].0.0)), probability }
        });
        Bars { none, numbers: numbers.collect() }
    }
}

/// The number of each value's bar.
fn bins(values: &[(Decimal, &Probability)]) -> Vec<usize> {
    let total: f64 = values.iter().map(|value| value.1.to_f64()).sum();
    let past_the_tail = |values: &mut dyn Iterator<Item = &(Decimal, &Probability)>| {
        let mut sum = 0.0;
        let mut inner = values.skip_while(|value| {
            sum += value.1.to_f64();
            sum < TAIL * total
        });
        inner.next().map_or(0.0, |value| value.0.to_f64())
    };
    let (low, high) = (past_the_tail(&mut values.iter()), past_the_tail(&mut values.iter().rev()));
    // Whole numbers get bars of a whole width, so that each has equally many.
    let (width, bars) = match values.iter().all(|value| value.0.to_integer().is_some()) {
        true => {
            let width = ((high - low + 1.0) / BARS as f64).ceil();
            (width, ((high - low + 1.0) / width).ceil() as usize)
        }
        false => ((high - low) / BARS as f64, BARS),
    };
    let bin = |value: f64| (((value - low) / width) as usize).min(bars.max(1) - 1);
    values.iter().map(|value| bin(value.0.to_f64())).collect()
}
