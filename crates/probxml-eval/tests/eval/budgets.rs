//! When an estimate samples, and when it refuses to.

use probxml_eval::collect::{AnyAnswer, Collector};
use probxml_eval::{EstimateOptions, EvalError, Evaluator, Options, SampleBudget};
use probxml_model::{Builder, Document, Kind};

/// `<r>` with `count` independent `<a>`.
fn flat(count: usize, probability: &str) -> Document {
    let mut builder = Builder::new();
    let [r, a] = ["r", "a"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    builder.open_distribution(Kind::Ind);
    for _ in 0..count {
        let node = builder.open_element(a);
        builder.set_probability(node, probability.parse().unwrap());
        builder.close();
    }
    (0..2).for_each(|_| builder.close());
    builder.finish().unwrap()
}

fn every_a() -> Evaluator {
    Evaluator::new(&"//a".parse().unwrap()).unwrap()
}

#[test]
fn costly_samples_give_way_to_the_exact_answer() {
    let (document, accuracy) = (flat(50_000, "0.3"), EstimateOptions::new());
    let found = every_a().estimate(&document, &accuracy, &Options::new()).unwrap();
    assert!(!found.is_sampled() && found.answers().len() == 50_000);
    assert!(found.answers().iter().all(|answer| answer.1 == 0.3));
    let refused = every_a().estimate(&document, &accuracy.always_sample(true), &Options::new());
    assert_eq!(refused.unwrap_err(), EvalError::Samples(1_000_000_000));
}

#[test]
fn samples_that_are_cheap_for_one_document_are_not_for_many() {
    let (document, accuracy) = (flat(1, "0.3"), EstimateOptions::new().error(0.1));
    let is_sampled =
        |accuracy| every_a().estimate(&document, &accuracy, &Options::new()).unwrap().is_sampled();
    assert!(is_sampled(accuracy.share(0, 1)));
    assert!(!is_sampled(accuracy.share(0, 10_000)));
    assert!(!is_sampled(accuracy.share_any_answer(0, 10_000)));
}

#[test]
fn one_budget_holds_across_documents_and_sees_a_hopeless_run_early() {
    let served = |parts| {
        let accuracy = EstimateOptions::new().error(0.2).always_sample(true);
        let accuracy = accuracy.budget(SampleBudget::new(550_000));
        let estimate = |index| {
            let accuracy = accuracy.share_any_answer(index, parts);
            every_a().estimate(&flat(1, "0.5"), &accuracy, &Options::new())
        };
        (0..parts).take_while(|&index| estimate(index).is_ok()).count()
    };
    // Each document costs 55 samples of 100 nodes.
    assert_eq!([served(100), served(150), served(10_000)], [100, 100, 15]);
}

#[test]
fn the_error_of_any_answer_needs_no_dividing_among_documents() {
    let (document, parts, truth) = (flat(1, "0.02"), 40, 1.0 - 0.98f64.powi(40));
    for seed in 0..10 {
        let accuracy = EstimateOptions::new().error(0.1).always_sample(true).seed(seed * 100);
        let each = (0..parts).map(|index| {
            let accuracy = accuracy.share_any_answer(index, parts);
            AnyAnswer.collect(&every_a().estimate(&document, &accuracy, &Options::new())?)
        });
        let any = AnyAnswer.merge(each.collect::<Result<_, _>>().unwrap()).unwrap();
        assert!((any.to_f64() - truth).abs() <= 0.1, "seed {seed}: {any}");
    }
}
