//! Cases that give a document, an aggregate and its distribution.

use anyhow::{Context, Result, ensure};
use probxml_xpath::aggregate::{Aggregate, Function};
use serde::Deserialize;
use serde_json::Value;

use super::answers::compare;
use super::session::{DOCUMENT, INDEX, Session, VIEWS};

const ERROR: f64 = 1e-9;

#[derive(Deserialize)]
pub(super) struct Case {
    document: String,
    query: String,
    /// Each value, or `null` for none, with its probability as a fraction.
    distribution: Vec<(Option<f64>, Value)>,
}

/// Checks the XML, and then its index and its views, each alone.
pub(super) fn check(session: &Session<'_>, case: Case) -> Result<()> {
    session.write(DOCUMENT, &case.document)?;
    case.check_whole(session, DOCUMENT)?;
    session.succeed(&["index", DOCUMENT, "-o", INDEX])?;
    session.remove(DOCUMENT)?;
    case.check_whole(session, INDEX).context("from an index")?;

    let aggregate: Aggregate = case.query.parse()?;
    let views = [aggregate.query().to_string()];
    session.store_views(&case.document, &views, &["--provenance"])?;
    case.check_whole(session, VIEWS).context("from a provenance view")?;
    if matches!(aggregate.function(), Function::Count | Function::Sum) {
        session.store_views(&case.document, &views, &[])?;
        let row = case.row(session, &[VIEWS])?;
        case.check_moment(&row, "mean").context("from a plain view")?;
        ensure!(row["variance"].is_null() || case.check_moment(&row, "variance").is_ok(), "{row}");
    }
    Ok(())
}

impl Case {
    fn row(&self, session: &Session<'_>, flags: &[&str]) -> Result<Value> {
        let output =
            session.succeed(&[&["query", &self.query, "--format=jsonl"], flags].concat())?;
        serde_json::from_str(&output).with_context(|| format!("{output} is not one object"))
    }

    fn check_whole(&self, session: &Session<'_>, source: &str) -> Result<()> {
        for flags in [&[source][..], &[source, "--exact"]] {
            let row = self.row(session, flags)?;
            let found = row["distribution"].as_array().context("there is no distribution")?;
            ensure!(found.len() == self.distribution.len(), "{row} has other values");
            for (entry, (value, truth)) in found.iter().zip(&self.distribution) {
                ensure!(entry["value"].as_f64() == *value, "{entry} is not for {value:?}");
                compare(entry, truth, flags.len() > 1)?;
            }
            ["mean", "variance"].into_iter().try_for_each(|name| self.check_moment(&row, name))?;
        }
        Ok(())
    }

    /// The mean and variance are those of the distribution, given that there is a value.
    fn check_moment(&self, row: &Value, name: &str) -> Result<()> {
        let mut numbers = Vec::new();
        for (value, probability) in &self.distribution {
            let probability = fraction(probability)?;
            numbers.extend(value.map(|value| (value, probability)));
        }
        let total: f64 = numbers.iter().map(|number| number.1).sum();
        let expect =
            |of: &dyn Fn(f64) -> f64| numbers.iter().map(|(v, p)| of(*v) * p / total).sum();
        let mean: f64 = expect(&|value| value);
        let truth = if name == "mean" { mean } else { expect(&|value| (value - mean).powi(2)) };
        let is_right = |found: f64| (found - truth).abs() <= ERROR * truth.abs().max(1.0);
        ensure!(
            row[name].as_f64().map_or(numbers.is_empty(), is_right),
            "{name} of {row}: {truth}"
        );
        let exact = &row[format!("exact_{name}")];
        ensure!(exact.is_null() || is_right(fraction(exact)?), "exact {name} of {row}: {truth}");
        Ok(())
    }
}

fn fraction(value: &Value) -> Result<f64> {
    let text = value.as_str().with_context(|| format!("{value} is not a fraction"))?;
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
}
