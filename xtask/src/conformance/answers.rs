//! Compares what `probxml query` prints with what is expected.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::session::Session;

/// For each answer's path, its probability as a fraction or a float.
pub(super) type Expected = BTreeMap<String, Value>;

const RELATIVE_ERROR: f64 = 1e-9;
/// The seed is fixed, so a right estimator either always passes or, once in a million, never does.
const ESTIMATE: [&str; 3] = ["--approximate", "--error=0.05", "--confidence=0.999999"];
const ESTIMATE_ERROR: f64 = 0.05;

/// `probxml query` with a query, its source and any flags.
pub(super) struct Question<'a> {
    session: &'a Session<'a>,
    arguments: Vec<&'a str>,
}

impl<'a> Question<'a> {
    pub(super) fn new(session: &'a Session<'a>, arguments: &[&'a str]) -> Self {
        Question { session, arguments: [&["query", "--format=jsonl"], arguments].concat() }
    }

    /// Whether the command answers at all. Views may say no, and must then print nothing.
    pub(super) fn is_answered(&self, flags: &[&str]) -> Result<bool> {
        let (yes, output) = self.session.ask(&[&self.arguments, flags].concat())?;
        ensure!(yes || output.is_empty(), "{:?} said no, yet printed {output}", self.arguments);
        Ok(yes)
    }

    /// Checks the answers in floats and exactly.
    pub(super) fn check(&self, expected: &Expected) -> Result<()> {
        self.in_floats_and_exactly(&[], |rows, exact| {
            let mut left = expected.clone();
            for row in rows {
                let truth = row["path"].as_str().and_then(|path| left.remove(path));
                compare(row, &truth.with_context(|| format!("unexpected answer {row}"))?, exact)?;
            }
            ensure!(left.is_empty(), "missing answers {left:?}");
            Ok(())
        })
    }

    /// Checks the probabilities alone, since the answers of a copy view have paths of their own.
    pub(super) fn check_without_paths(&self, expected: &Expected) -> Result<()> {
        let mut truths: Vec<_> =
            (expected.values().map(|truth| Ok((number(truth)?, truth)))).collect::<Result<_>>()?;
        truths.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.in_floats_and_exactly(&[], |rows, exact| {
            ensure!(rows.len() == truths.len(), "{} answers, not {}", rows.len(), truths.len());
            rows.iter().zip(&truths).try_for_each(|(row, (_, truth))| compare(row, truth, exact))
        })
    }

    /// Checks the probability that there is any answer.
    pub(super) fn check_boolean(&self, truth: &Value) -> Result<()> {
        self.in_floats_and_exactly(&["--boolean"], |rows, exact| {
            ensure!(rows.len() == 1, "{} rows, not one", rows.len());
            compare(&rows[0], truth, exact)
        })
    }

    /// Checks that every estimate is marked as one and is within its bound, as is the 0 of each
    /// answer that is left out.
    pub(super) fn check_estimates(&self, expected: &Expected) -> Result<()> {
        self.with_rows(&ESTIMATE, |rows| {
            let mut left = expected.clone();
            for row in rows {
                let truth = row["path"].as_str().and_then(|path| left.remove(path));
                let truth = truth.with_context(|| format!("unexpected answer {row}"))?;
                let error = (probability(row)? - number(&truth)?).abs();
                ensure!(error <= ESTIMATE_ERROR, "{row} is too far from {truth}");
                ensure!(row["estimate"] == true, "{row} is not marked as an estimate");
            }
            left.iter().try_for_each(|(path, truth)| {
                ensure!(number(truth)? <= ESTIMATE_ERROR, "{path} is missing, at {truth}");
                Ok(())
            })
        })
    }

    fn in_floats_and_exactly(
        &self,
        flags: &[&str],
        check: impl Fn(&[Value], bool) -> Result<()>,
    ) -> Result<()> {
        self.with_rows(flags, |rows| check(rows, false))?;
        self.with_rows(&[flags, &["--exact"]].concat(), |rows| check(rows, true))
    }

    fn with_rows(&self, flags: &[&str], check: impl Fn(&[Value]) -> Result<()>) -> Result<()> {
        let arguments = [&self.arguments, flags].concat();
        let output = self.session.succeed(&arguments)?;
        rows(&output).and_then(|rows| check(&rows)).with_context(|| format!("{arguments:?}"))
    }
}

/// The JSON lines, which must come most probable first.
pub(super) fn rows(output: &str) -> Result<Vec<Value>> {
    let (mut rows, mut previous) = (Vec::new(), 1.0);
    for line in output.lines() {
        let row = serde_json::from_str(line)?;
        ensure!(probability(&row)? <= previous, "{line} is out of order");
        previous = probability(&row)?;
        rows.push(row);
    }
    Ok(rows)
}

/// With `exact`, a truth that is a fraction must also be printed as that fraction.
pub(super) fn compare(row: &Value, truth: &Value, exact: bool) -> Result<()> {
    let (found, wanted) = (probability(row)?, number(truth)?);
    ensure!((found - wanted).abs() <= RELATIVE_ERROR * wanted, "{row} is not {truth}");
    let is_same_fraction = !truth.is_string() || row["exact"] == *truth;
    ensure!(!exact || is_same_fraction, "{row} is not exactly {truth}");
    Ok(())
}

fn probability(row: &Value) -> Result<f64> {
    row["probability"].as_f64().with_context(|| format!("{row} has no probability"))
}

fn number(value: &Value) -> Result<f64> {
    let Some(text) = value.as_str() else { return value.as_f64().context("not a probability") };
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
}
