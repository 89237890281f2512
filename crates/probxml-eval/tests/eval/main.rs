//! The evaluator against possible worlds.

mod answers;
mod budgets;
mod collectors;
mod explain;
mod extremes;
mod fold;
mod ordered;
mod ordered_explain;
mod sampling;
mod text;

use fastrand::Rng;
use probxml_eval::{Evaluator, Options};
use probxml_model::{Document, Fraction, Probability, World};
use probxml_testkit::{Shape, random_document, random_query, seeds, select};
use probxml_xpath::{Condition, Query};

fn case(rng: &mut Rng) -> (Query, Document) {
    let query = random_query(rng);
    let document = match rng.bool() {
        true => Shape::matching(rng, &query).uncertain(rng, 7),
        false => random_document(rng, 14, 7),
    };
    (query, document)
}

/// No evidence, or a query that must have an answer, or must have none. Queries that the document
/// leaves in doubt are preferred.
fn evidence(rng: &mut Rng, document: &Document) -> Vec<Condition> {
    let in_doubt = |query: &Query| {
        let any = Evaluator::new(query).unwrap().any_answer(document, &Options::new()).unwrap();
        any.to_f64() > 0.0 && any.to_f64() < 1.0
    };
    let query = (0..8).map(|_| random_query(rng)).find(in_doubt);
    let has_answer = Condition::Query(query.unwrap_or_else(|| random_query(rng)));
    match rng.u8(..3) {
        0 => vec![],
        1 => vec![has_answer],
        _ => vec![Condition::Not(Box::new(has_answer))],
    }
}

fn agrees(document: &Document, world: &World, condition: &Condition) -> bool {
    match condition {
        Condition::Query(query) => !select(document, &|n| world.contains(n), query).is_empty(),
        Condition::Not(inner) => !agrees(document, world, inner),
        other => panic!("not generated: {other:?}"),
    }
}

fn worlds_given(document: &Document, evidence: &[Condition]) -> Vec<World> {
    document.worlds().filter(|w| evidence.iter().all(|e| agrees(document, w, e))).collect()
}

/// The share of the worlds' probability that falls on those that `event` accepts.
fn share(worlds: &[World], event: impl Fn(&World) -> bool) -> Fraction {
    let part: Fraction = worlds.iter().filter(|w| event(w)).map(World::probability).sum();
    part.checked_div(&worlds.iter().map(World::probability).sum()).unwrap()
}

#[track_caller]
fn assert_is(found: &Probability, expected: &Fraction, seed: u64) {
    let (float, truth) = (found.to_f64(), expected.to_float().to_f64());
    assert!((float - truth).abs() <= 1e-12 * truth, "seed {seed}: {found} is not {expected}");
    assert!(
        found.exact().is_none_or(|exact| exact == expected),
        "seed {seed}: {found}, {expected}"
    );
}
