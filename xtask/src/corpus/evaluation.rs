//! Random documents, queries and evidence, with the answers of their possible worlds.

use std::collections::BTreeSet;

use probxml_testkit::{Case, Generator, to_xml};
use probxml_xpath::{Axis, Query};
use serde_json::{Value, json};

use super::{by_path, is_in_doubt};

/// The reader shares a file among its threads from 1 MiB.
const LARGE_BYTES: usize = 1_200_000;

/// Not `Generator::cases`, whose number the environment can change. A case file names answers by
/// their paths, so it cannot hold two attributes that differ only in their namespace.
fn cases(generator: Generator, first_seed: u64) -> impl Iterator<Item = Case> {
    (first_seed..).map(move |seed| generator.case(seed)).filter(|case| {
        let answers = case.answers();
        let paths = BTreeSet::from_iter(answers.keys().map(|&node| case.document().path(node)));
        paths.len() == answers.len()
    })
}

fn describe(case: &Case) -> Value {
    json!({
        "query": case.query().to_string(),
        "document": to_xml(case.document()),
        "answers": by_path(case.document(), &case.answers()),
    })
}

pub(super) fn small() -> Vec<Value> {
    from_families([
        (Generator::new(), 30),
        (Generator::new().awkward_values(true), 80),
        (Generator::new().namespaces(true), 30),
        (Generator::new().evidence(true), 30),
        (Generator::new().awkward_values(true).namespaces(true).evidence(true), 30),
    ])
}

/// Shared events, joins and counts in predicates.
pub(super) fn events() -> Vec<Value> {
    let shared = Generator::new().choices(5).events(3);
    from_families([
        (shared.clone(), 20),
        (shared.clone().evidence(true), 15),
        (shared.joins(true), 15),
        (Generator::new().choices(5).joins(true).evidence(true), 10),
    ])
}

/// So many cases of each generator.
fn from_families<const N: usize>(families: [(Generator, usize); N]) -> Vec<Value> {
    let mut lines = Vec::new();
    for (family, (generator, count)) in (0..).zip(families) {
        // A few cases with certain answers or none stay, as they catch answers that are too many.
        let is_kept =
            |(index, case): &(usize, Case)| index % 12 == 0 || is_in_doubt(&case.answers());
        for (_, case) in cases(generator, family * 10_000).enumerate().filter(is_kept).take(count) {
            let mut line = describe(&case);
            line["any"] = case.any_answer().to_string().into();
            if !case.evidence().is_empty() {
                line["given"] = case.evidence().iter().map(ToString::to_string).collect();
            }
            lines.push(line);
        }
    }
    lines
}

/// Small cases, each with the number of copies that make it large.
pub(super) fn large() -> Vec<Value> {
    let can_be_repeated = |case: &Case| match case.query() {
        Query::Path(path) => path.steps()[0].axis() == Axis::Child && path.steps().len() > 1,
        _ => false,
    };
    let repeat = |case: Case| {
        let mut line = describe(&case);
        line["copies"] = LARGE_BYTES.div_ceil(to_xml(case.document()).len()).into();
        line
    };
    (cases(Generator::new().awkward_values(true).namespaces(true), 100_000))
        .filter(|case| can_be_repeated(case) && is_in_doubt(&case.answers()))
        .take(3)
        .map(repeat)
        .collect()
}
