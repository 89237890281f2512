//! Writes the regression corpus, `fixtures/corpus/`, from fixed seeds.
//!
//! No expected result comes from the code that the corpus checks. Probabilities come from the
//! testkit's possible worlds, containment from trying every interleaving, and the cases of scored
//! formats are worked out from what the formats mean.

mod evaluation;
mod impossible;
mod patterns;
mod planning;
mod scores;

use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, NodeId};
use serde_json::Value;

/// Each file's path and text.
pub(crate) fn all() -> Vec<(String, String)> {
    let kinds = [
        ("algebra", planning::algebra()),
        ("evaluation", evaluation::small()),
        ("events", evaluation::events()),
        ("impossible", impossible::cases()),
        ("large", evaluation::large()),
        ("rewriting", planning::rewriting()),
        ("scores", scores::cases()),
    ];
    let file = |(kind, cases): (&str, Vec<Value>)| {
        let lines = cases.iter().map(|case| format!("{case}\n"));
        (format!("fixtures/corpus/{kind}.jsonl"), lines.collect())
    };
    kinds.into_iter().map(file).collect()
}

/// Answers as a case file has them: each path with its exact fraction.
fn by_path(document: &Document, answers: &BTreeMap<NodeId, Fraction>) -> BTreeMap<String, String> {
    let paths: BTreeMap<_, _> =
        answers.iter().map(|(&node, p)| (document.path(node), p.to_string())).collect();
    assert_eq!(paths.len(), answers.len(), "two answers share a path");
    paths
}

/// Whether some answer is neither certain nor impossible. Other cases check little arithmetic.
fn is_in_doubt(answers: &BTreeMap<NodeId, Fraction>) -> bool {
    answers.values().any(|probability| !probability.is_one())
}
