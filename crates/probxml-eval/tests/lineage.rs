//! Shared events, joins and counts against possible worlds.

use std::collections::BTreeMap;

use probxml_eval::lineage::Formula;
use probxml_eval::{EstimateOptions, EvalError, Evaluator, Options, Sampler};
use probxml_model::{Builder, Content, Document, EventId, Fraction, Kind, NodeId, When};
use probxml_testkit::{Case, Generator, Rng, holds};

fn evaluator(case: &Case) -> Evaluator {
    Evaluator::given(case.query(), case.evidence()).unwrap()
}

/// In fractions, in floats, and on the projected document, until `count` cases have had an answer
/// that is in doubt.
fn check(generator: &Generator, count: u64) {
    let (mut uncertain, count) = (0, probxml_testkit::seeds(count).count() as u64);
    for case in (0..20 * count).map(|seed| generator.case(seed)) {
        if uncertain == count {
            return;
        }
        let (document, evaluator) = (case.document(), evaluator(&case));
        for options in [Options::new().exact(true), Options::new()] {
            case.assert_answers(evaluator.answers(document, &options).unwrap());
            case.check_any_answer(evaluator.any_answer(document, &options).unwrap()).unwrap();
        }
        let excerpt = evaluator.projection(Content::Node).apply(document);
        let answers = evaluator.answers(&excerpt, &Options::new().exact(true)).unwrap();
        uncertain += u64::from(answers.iter().any(|answer| answer.1.to_f64() < 1.0));
        let original = |node| document.find_origin(excerpt.origin(node)).unwrap();
        case.assert_answers(answers.into_iter().map(|(node, p)| (original(node), p)));
    }
    panic!("only {uncertain} cases have an uncertain answer");
}

fn small() -> Generator {
    Generator::new().choices(5).events(3).evidence(true)
}

#[test]
fn events_agree_with_possible_worlds() {
    check(&small(), 50);
    check(&small().awkward_values(true).namespaces(true), 15);
}

#[test]
fn order_and_joined_text_agree_under_events() {
    check(&small().order(true).size(10), 60);
}

#[test]
fn joins_and_counts_agree_with_possible_worlds() {
    check(&Generator::new().choices(5).joins(true).evidence(true), 50);
    check(&small().joins(true).evidence(false), 50);
}

#[test]
fn the_lineage_holds_in_the_worlds_that_have_the_answer() {
    for case in Generator::new().choices(5).order(true).cases(100) {
        let options = Options::new().exact(true);
        let lineage = evaluator(&case).lineage(case.document(), &options).unwrap();
        let (nodes, formulas): (Vec<_>, Vec<_>) = lineage.answers().iter().copied().unzip();
        let counts =
            lineage.circuit().probabilities(&formulas, Formula::TRUE, &options.count_limits());
        assert_eq!(lineage.causes().len(), lineage.circuit().variables().len());
        case.assert_answers(nodes.into_iter().zip(counts.unwrap()));
    }
}

#[test]
fn an_explanation_has_the_answer_under_each_outcome_of_each_event() {
    let mut ranked = 0;
    for case in small().cases(100) {
        let (document, options) = (case.document(), Options::new().exact(true));
        let Some((answer, truth)) = case.answers().pop_last() else { continue };
        let explanation = evaluator(&case).explain(document, answer, &options).unwrap();
        assert_eq!(explanation.probability().exact(), Some(&truth));
        for choice in explanation.choices() {
            let each = choice.settlements().iter();
            let parts = each.map(|s| {
                s.probability().exact().unwrap() * s.answer_probability().exact().unwrap()
            });
            assert_eq!(parts.fold(Fraction::ZERO, |sum, part| &sum + &part), truth, "{case}");
        }
        for event in (0..3).map(EventId::from_index) {
            let choice = explanation.choices().iter().find(|choice| choice.event() == Some(event));
            ranked += usize::from(choice.is_some());
            for happens in [true, false] {
                let chance = document.events()[event.index()].probability();
                let settled = document.settle(|other| (other == event).then_some(happens));
                let given =
                    probxml_testkit::brute_force_given(&settled, case.query(), case.evidence());
                let Some(mut given) = given.filter(|_| !chance.is_zero() && !chance.is_one())
                else {
                    continue;
                };
                let settlement = choice
                    .and_then(|c| c.settlements().iter().find(|s| s.happens() == Some(happens)));
                let shown = settlement.map_or(&truth, |s| s.answer_probability().exact().unwrap());
                assert_eq!(*shown, given.remove(&answer).unwrap_or(Fraction::ZERO), "{case}");
            }
        }
    }
    assert!(ranked > 20);
}

#[test]
fn samples_and_the_most_likely_run_follow_the_evidence() {
    let origins = |world: &Document| Vec::from_iter(world.nodes().map(|node| world.origin(node)));
    for case in small().cases(40).chain(small().joins(true).cases(10)) {
        let (document, options) = (case.document(), Options::new().exact(true));
        let agrees = |w: &probxml_model::World| {
            case.evidence().iter().all(|e| holds(document, &|n| w.contains(n), e))
        };
        let runs: Vec<_> = document.worlds().filter(agrees).collect();
        let total: Fraction = runs.iter().map(|run| run.probability()).sum();
        let mut truths = BTreeMap::<_, Vec<Fraction>>::new();
        for run in &runs {
            let share = run.probability().checked_div(&total).unwrap();
            truths.entry(origins(&document.world(|n| run.contains(n)))).or_default().push(share);
        }
        let sampler = Sampler::new(case.evidence()).unwrap();
        let best = sampler.most_likely(document, &options).unwrap();
        assert_eq!(best.probability().exact(), truths.values().flatten().max(), "{case}");
        let mut seen = BTreeMap::<_, f64>::new();
        for sample in sampler.samples(document, 1, &options).unwrap().take(400) {
            let (sample, world) =
                sample.map(|s| (s.probability().clone(), origins(s.document()))).unwrap();
            assert!(truths[&world].contains(sample.exact().unwrap()), "{case}");
            *seen.entry(world).or_default() += 1.0 / 400.0;
        }
        for (world, runs) in truths {
            let truth = runs.iter().sum::<Fraction>().to_float().to_f64();
            assert!((seen.get(&world).unwrap_or(&0.0) - truth).abs() < 0.1, "{case}");
        }
    }
}

#[test]
fn estimates_keep_their_bound() {
    let accuracy = EstimateOptions::new().error(0.15).confidence(0.999).always_sample(true);
    let mut kinds = [0, 0];
    for case in small().cases(30).chain(small().joins(true).cases(20)) {
        let estimates =
            evaluator(&case).estimate(case.document(), &accuracy, &Options::new()).unwrap();
        let (found, truths) =
            (BTreeMap::from_iter(estimates.answers().iter().copied()), case.answers());
        kinds[usize::from(estimates.is_relative())] += 1;
        for node in case.document().nodes() {
            let truth = truths.get(&node).map_or(0.0, |truth| truth.to_float().to_f64());
            let allowed = 0.15 * if estimates.is_relative() { truth } else { 1.0 };
            assert!((found.get(&node).unwrap_or(&0.0) - truth).abs() <= allowed, "{case}");
        }
    }
    assert!(kinds.iter().all(|&count| count >= 10), "{kinds:?}");
}

/// `r` with a child `a` for each condition, which has a child `b` with probability 1/1000.
fn records(events: usize, chance: &str, conditions: impl IntoIterator<Item = When>) -> Document {
    let mut builder = Builder::new();
    (0..events).for_each(|e| _ = builder.declare_event(&format!("e{e}"), chance.parse().unwrap()));
    let [r, a, b] = ["r", "a", "b"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    builder.open_distribution(Kind::Cond);
    for when in conditions {
        let node = builder.open_element(a);
        builder.set_condition(node, when);
        builder.open_distribution(Kind::Ind);
        let node = builder.open_element(b);
        builder.set_probability(node, "0.001".parse().unwrap());
        (0..3).for_each(|_| builder.close());
    }
    (0..2).for_each(|_| builder.close());
    builder.finish().unwrap()
}

fn all_of(events: impl IntoIterator<Item = usize>) -> When {
    When::And(events.into_iter().map(|event| When::Event(EventId::from_index(event))).collect())
}

fn compiled(query: &str) -> Evaluator {
    Evaluator::new(&query.parse().unwrap()).unwrap()
}

#[test]
fn a_hard_and_rare_answer_is_refused_and_then_estimated() {
    let rng = &mut Rng::with_seed(0);
    let mut triples: Vec<_> =
        (0..600).map(|_| [0, 50, 100].map(|first| first + rng.usize(..50))).collect();
    triples.sort_unstable();
    triples.dedup();
    let document = records(150, "0.0001", triples.iter().map(|&triple| all_of(triple)));
    let (evaluator, options) = (compiled("r[a]"), Options::new().state_budget(4));
    assert_eq!(evaluator.answers(&document, &options).unwrap_err(), EvalError::CountBudget(4));
    let estimates =
        evaluator.estimate(&document, &EstimateOptions::new().error(0.05), &options).unwrap();
    // The terms all but exclude each other, so their sum is right to three digits.
    let truth = triples.len() as f64 * 1e-12;
    assert!(estimates.is_relative() && estimates.is_sampled());
    assert!((estimates.answers()[0].1 / truth - 1.0).abs() < 0.05);
}

/// A budget of 0 allows only the work that is linear in the document.
#[test]
fn few_open_events_take_linear_work() {
    let (rng, options) = (&mut Rng::with_seed(0), Options::new().state_budget(0));
    let spread = records(12, "0.5", (0..3000).map(|_| all_of([rng.usize(..12), rng.usize(..12)])));
    let confined =
        records(1002, "0.5", (0..3000).map(|r| all_of([r / 3, r / 3 + rng.usize(1..3)])));
    for document in [spread, confined] {
        let alone = compiled("//b").answers(&document, &options).unwrap();
        // Every `b` is a witness of the predicate itself.
        let looking_up = compiled("r[a/b]/a/b").answers(&document, &options).unwrap();
        assert_eq!(alone.len(), 3000);
        for (alone, other) in alone.iter().zip(looking_up) {
            assert!((alone.1.to_f64() / other.1.to_f64() - 1.0).abs() < 1e-10);
        }
        assert!(compiled("//b").any_answer(&document, &options).unwrap().to_f64() > 0.1);
    }
}

#[test]
fn a_large_count_is_a_binomial_tail() {
    let document = records(100, "0.5", (0..100).map(|event| all_of([event])));
    let tail = compiled("r[count(a) > 50]").answers(&document, &Options::new()).unwrap();
    let middle = (1..=50).fold(1.0, |all, k| all * f64::from(50 + k) / f64::from(k) / 4.0);
    assert!(tail[0].0 == NodeId::ROOT && (tail[0].1.to_f64() - (1.0 - middle) / 2.0).abs() < 1e-12);
}

#[test]
fn few_events_are_settled_where_the_lineage_is_too_large() {
    let document = records(2, "0.5", (0..400).map(|record| all_of([record % 2])));
    let (evaluator, options) = (compiled("//a[following::a]"), Options::new().state_budget(16));
    assert_eq!(evaluator.lineage(&document, &options).unwrap_err(), EvalError::CountBudget(16));
    let answers = evaluator.answers(&document, &options).unwrap();
    let probabilities: Vec<f64> = answers.iter().map(|answer| answer.1.to_f64()).collect();
    assert_eq!(probabilities, [vec![0.5; 398], vec![0.25]].concat());
}
