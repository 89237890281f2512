//! The distribution of an aggregate, against listing the same nodes.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde::Deserialize;

use super::process::{Run, race};
use super::report::{Goal, Table, count, millis, ratio};
use super::{Bench, SEED};

/// Each function with its argument. The target is about the counts.
const CASES: [(&str, &str); 7] = [
    ("count", "//item"),
    ("count", "//item[flag]"),
    ("count", "//shelf[sign]/item"),
    ("count", "/store[open]//item"),
    ("count", "//item[following-sibling::item]"),
    ("sum", "//item/@pieces"),
    ("max", "//item/@price"),
];

#[derive(Deserialize)]
struct Summary {
    mean: f64,
    variance: f64,
    distribution: Option<Vec<Outcome>>,
}

#[derive(Deserialize)]
struct Outcome {
    value: Option<f64>,
    probability: f64,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (items, file) = (bench.megabytes as usize * 1000, bench.work.join("store.xml"));
    std::fs::write(&file, store(items)?)?;
    let header = ["Aggregate", "Answers", "Values", "Listing ms", "Aggregate ms", "÷ listing"];
    let (mut table, mut of_counts) = (Table::new(&header), Vec::new());
    for (function, argument) in CASES {
        let xpath = format!("{function}({argument})");
        let (listing, aggregate) = (
            bench.query("listing", argument).arg(&file),
            bench.query("aggregate", &xpath).arg(&file),
        );
        let times = race(&[&listing, &aggregate], bench.rounds)?;
        let (answers, values) =
            check(function, &listing, &aggregate).with_context(|| xpath.clone())?;
        let slowdown = times[1].over(&times[0]);
        table.row([
            format!("`{xpath}`"),
            count(answers),
            count(values),
            millis(times[0].median()),
            millis(times[1].median()),
            ratio(slowdown),
        ]);
        of_counts.extend((function == "count").then_some(slowdown));
    }
    bench.report.section("aggregates", &table, "");
    let measure = "The distribution of a count ÷ listing its nodes";
    bench.report.target(measure, Goal::AtMost(5.0), &of_counts);
    Ok(())
}

/// Shelves of 50 items. Every item, flag and sign is uncertain, and so is whether the store is open.
fn store(items: usize) -> Result<String> {
    let (mut rng, mut xml) = (Rng::with_seed(SEED), String::new());
    xml += r#"<store xmlns:p="urn:probxml:1"><p:ind><open p:prob="0.9"/></p:ind>"#;
    for _ in 0..items / 50 {
        write!(xml, "\n<shelf><p:ind><sign p:prob=\"0.{}\"/>", rng.u8(80..100))?;
        for _ in 0..50 {
            let [item, flag] = [(); 2].map(|()| rng.u16(1..1000));
            let (pieces, cents) = (rng.u8(1..4), rng.u32(100..100_000));
            let price = format!("{}.{:02}", cents / 100, cents % 100);
            write!(xml, "\n<item p:prob=\"0.{item:03}\" pieces=\"{pieces}\" price=\"{price}\">")?;
            write!(xml, "<p:ind><flag p:prob=\"0.{flag:03}\"/></p:ind></item>")?;
        }
        xml += "</p:ind></shelf>";
    }
    Ok(xml + "</store>\n")
}

/// The distribution must add up to 1 and have the stated moments, and the mean of a count must be
/// the sum of the listed probabilities. Returns the numbers of answers and of values.
fn check(function: &str, listing: &Run, aggregate: &Run) -> Result<(usize, usize)> {
    let Summary { mean, variance, distribution } = serde_json::from_str(&aggregate.output()?)?;
    let (answers, distribution) = (listing.answers()?, distribution.context("no distribution")?);
    let expect = |of: &dyn Fn(f64) -> f64| -> f64 {
        distribution.iter().filter_map(|entry| Some(of(entry.value?) * entry.probability)).sum()
    };
    let mut pairs = vec![(expect(&|_| 1.0), 1.0), (expect(&|value| value), mean)];
    pairs.push((expect(&|value| (value - mean).powi(2)), variance));
    pairs
        .extend((function == "count").then(|| (answers.iter().map(|a| a.probability).sum(), mean)));
    for (found, stated) in pairs {
        ensure!((found - stated).abs() <= 1e-8 * stated, "{found} should be {stated}");
    }
    Ok((answers.len(), distribution.len()))
}
