//! The whole stack: XML, indexes and stored views, against possible worlds.

mod advice;
mod collections;
mod columns;
mod files;
mod identity;
mod interrupts;
mod plans;

use std::collections::BTreeMap;

use probxml::model::Document;
use probxml::{Answers, Fraction, Sources};

fn sources(document: &Document) -> Sources {
    let mut xml = Vec::new();
    probxml::xml::write(document, &mut xml).unwrap();
    Sources::new().bytes("random.xml", xml)
}

/// The answers of the query over all possible worlds, by path.
fn truth(document: &Document, query: &probxml::xpath::Query) -> BTreeMap<String, Fraction> {
    let answers = probxml_testkit::brute_force(document, query).into_iter();
    answers.map(|(node, probability)| (document.path(node), probability)).collect()
}

/// Checks the answers in order of probability, and unless they are `copies`, their paths.
#[track_caller]
fn assert_answers(found: &Answers, truth: &BTreeMap<String, Fraction>, copies: bool, case: &str) {
    let mut ranked: Vec<_> = truth.values().collect();
    ranked.sort_by(|a, b| b.cmp(a));
    assert_eq!(found.len(), ranked.len(), "{case}: {found:?} is not {truth:?}");
    for (answer, ranked) in found.iter().zip(ranked) {
        for expected in [ranked, if copies { ranked } else { &truth[&answer.path()] }] {
            let error = answer.probability().to_f64() / expected.to_float().to_f64() - 1.0;
            assert!(error.abs() < 1e-12, "{case}: {found:?} is not {truth:?}");
            assert!(answer.probability().exact().is_none_or(|exact| exact == expected), "{case}");
        }
    }
}
