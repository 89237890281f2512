//! Positions, all the axes and joined text against possible worlds.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use probxml_eval::{EstimateOptions, EvalError, Evaluator, Navigator, Options, Sampler};
use probxml_model::{Content, Document, Fraction, Kind, NodeId, Probability, Projection, World};
use probxml_testkit::{
    Generator, brute_force, random_document, random_ordered_query, select, with_blanks,
};
use probxml_xpath::{Condition, OrderedPath, Query};

use crate::{assert_is, seeds, share, worlds_given};

pub(crate) fn document(rng: &mut Rng) -> Document {
    let document = random_document(rng, 14, 6);
    with_blanks(rng, &document)
}

/// A query that the document leaves in doubt, if one is soon found.
pub(crate) fn query(rng: &mut Rng, document: &Document) -> Query {
    let mut queries: Vec<_> = (0..4).map(|_| random_ordered_query(rng)).collect();
    let in_doubt = |query: &Query| brute_force(document, query).values().any(|p| !p.is_one());
    queries.swap_remove(queries.iter().position(in_doubt).unwrap_or(0))
}

pub(crate) fn evidence(rng: &mut Rng, document: &Document) -> Vec<Condition> {
    let has_answer = Condition::Query(query(rng, document));
    vec![if rng.bool() { has_answer } else { Condition::Not(Box::new(has_answer)) }]
}

fn exactly(document: &Document, answers: Vec<(NodeId, Probability)>) -> BTreeMap<NodeId, Fraction> {
    let original = |node| NodeId::from_index(document.origin(node) as usize);
    answers.into_iter().map(|(node, p)| (original(node), p.exact().unwrap().clone())).collect()
}

#[test]
fn answers_equal_possible_worlds_also_on_a_projection() {
    let (mut uncertain, exact) = (BTreeMap::new(), Options::new().exact(true));
    for (seed, mut rng) in seeds(4000) {
        let document = document(&mut rng);
        let query = query(&mut rng, &document);
        let (evaluator, truth) = (Evaluator::new(&query).unwrap(), brute_force(&document, &query));
        for document in [&document, &evaluator.projection(Content::Node).apply(&document)] {
            let found =
                evaluator.answers(document, &exact).unwrap_or_else(|e| panic!("{query}: {e}"));
            assert_eq!(exactly(document, found), truth, "seed {seed}: {query}");
        }
        let floats = evaluator.answers(&document, &Options::new()).unwrap();
        assert!(floats.iter().map(|answer| &answer.0).eq(truth.keys()), "seed {seed}: {query}");
        floats.iter().for_each(|(node, probability)| assert_is(probability, &truth[node], seed));
        if truth.values().any(|p| !p.is_one()) {
            query.features().into_iter().for_each(|f| *uncertain.entry(f).or_insert(0) += 1);
        }
    }
    assert!(uncertain.len() == 12 && uncertain.values().all(|&count| count > 20), "{uncertain:?}");
}

#[test]
fn evidence_and_any_answer_equal_possible_worlds() {
    let (mut moved, mut refused, exact) = (0, 0, Options::new().exact(true));
    for (seed, mut rng) in seeds(1500) {
        let document = document(&mut rng);
        let (query, evidence) = (query(&mut rng, &document), evidence(&mut rng, &document));
        let (evaluator, worlds) =
            (Evaluator::given(&query, &evidence).unwrap(), worlds_given(&document, &evidence));
        let part = evaluator.projection(Content::Node).apply(&document);
        let (found, any) =
            match (evaluator.answers(&part, &exact), evaluator.any_answer(&part, &exact)) {
                (Ok(found), Ok(any)) => (exactly(&part, found), any),
                (Err(EvalError::ImpossibleEvidence), _) if worlds.is_empty() => continue,
                (_, Err(EvalError::NoExactMethod(_))) => {
                    refused += 1;
                    continue;
                }
                other => panic!("seed {seed}: {query} given {}: {other:?}", evidence[0]),
            };
        let selected = |world: &World| select(&document, &|n| world.contains(n), &query);
        let nodes: BTreeSet<_> = worlds.iter().flat_map(selected).collect();
        let truth =
            nodes.iter().map(|n| (*n, share(&worlds, |w| selected(w).contains(n)))).collect();
        assert_eq!(found, truth, "seed {seed}: {query} given {}", evidence[0]);
        assert_is(&any, &share(&worlds, |world| !selected(world).is_empty()), seed);
        moved += usize::from(truth != brute_force(&document, &query));
    }
    assert!(moved > 100 && refused < 100, "{moved} moved, {refused} refused");
}

#[test]
fn compound_evidence_equals_possible_worlds() {
    for case in Generator::new().order(true).evidence(true).choices(5).cases(200) {
        let evaluator = Evaluator::given(case.query(), case.evidence()).unwrap();
        match evaluator.answers(case.document(), &Options::new()) {
            Err(EvalError::NoExactMethod(_)) => {}
            answers => case.assert_answers(answers.unwrap()),
        }
    }
}

#[test]
fn samples_and_the_most_likely_run_follow_the_evidence() {
    const SAMPLES: usize = 2000;
    let (mut conditioned, options) = (0, Options::new().exact(true));
    let origins = |world: &Document| world.nodes().map(|n| world.origin(n)).collect::<Vec<_>>();
    for (seed, mut rng) in seeds(300) {
        let document = document(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let (sampler, worlds) =
            (Sampler::new(&evidence).unwrap(), worlds_given(&document, &evidence));
        let best = match sampler.most_likely(&document, &options) {
            Err(EvalError::ImpossibleEvidence) if worlds.is_empty() => continue,
            Err(EvalError::NoExactMethod(_)) => continue,
            other => other.unwrap(),
        };
        let total: Fraction = worlds.iter().map(World::probability).sum();
        let most = worlds.iter().map(World::probability).max().unwrap();
        assert_is(best.probability(), &most.checked_div(&total).unwrap(), seed);
        if total.is_one() || seed % 2 != 0 {
            continue;
        }
        conditioned += 1;
        let mut gaps = BTreeMap::new();
        for world in &worlds {
            let share = world.probability().checked_div(&total).unwrap().to_float().to_f64();
            *gaps.entry(origins(&document.world(|n| world.contains(n)))).or_insert(0.0) += share;
        }
        for sample in sampler.samples(&document, seed, &options).unwrap().take(SAMPLES) {
            let gap = gaps.get_mut(&origins(sample.unwrap().document()));
            *gap.expect("a world that agrees with the evidence") -= 1.0 / SAMPLES as f64;
        }
        // Hoeffding: a gap of 0.06 has a chance below 2e-6.
        assert!(gaps.values().all(|gap: &f64| gap.abs() < 0.06), "seed {seed}: {gaps:?}");
    }
    assert!(conditioned > 15, "{conditioned}");
}

/// An estimate runs the query on each world by code of its own. On a document with one world, it
/// must give that world's answers.
#[test]
fn a_sampled_world_has_the_answers_of_that_world() {
    let accuracy = EstimateOptions::new().error(0.9).confidence(0.01).always_sample(true);
    for (seed, mut rng) in seeds(4000) {
        let document = document(&mut rng);
        let query = query(&mut rng, &document);
        let world = rng.choice(document.worlds().collect::<Vec<_>>()).unwrap();
        let plain = document.world(|node| world.contains(node));
        let found =
            Evaluator::new(&query).unwrap().estimate(&plain, &accuracy, &Options::new()).unwrap();
        let found = found.answers().iter().map(|answer| plain.origin(answer.0) as usize);
        let truth = select(&document, &|node| world.contains(node), &query);
        assert!(found.eq(truth.iter().map(|node| node.index())), "seed {seed}: {query}");
    }
}

#[test]
fn estimates_fall_within_their_bound_with_any_state_budget() {
    for (seed, mut rng) in seeds(120) {
        let document = document(&mut rng);
        let (query, evidence) = (query(&mut rng, &document), evidence(&mut rng, &document));
        let worlds = worlds_given(&document, &evidence);
        if worlds.iter().map(World::probability).sum::<Fraction>().to_float().to_f64() < 0.05 {
            continue;
        }
        let accuracy =
            EstimateOptions::new().error(0.1).confidence(0.99999).seed(seed).always_sample(true);
        let options = Options::new().state_budget(if rng.bool() { 1 } else { 1000 });
        let found =
            Evaluator::given(&query, &evidence).unwrap().estimate(&document, &accuracy, &options);
        let found: BTreeMap<_, _> = found.unwrap().answers().iter().copied().collect();
        for node in document.nodes() {
            let truth =
                share(&worlds, |w| select(&document, &|n| w.contains(n), &query).contains(&node));
            let gap = truth.to_float().to_f64() - found.get(&node).unwrap_or(&0.0);
            assert!(gap.abs() <= 0.1, "seed {seed}: {query}");
        }
    }
}

#[test]
fn a_navigator_adds_up_its_starts_or_refuses_to_leave_them() {
    let (mut nested, mut refused, exact) = (0, 0, Options::new().exact(true));
    for (seed, mut rng) in seeds(3000) {
        let document = document(&mut rng);
        let query = query(&mut rng, &document);
        let Ok(navigator) = Navigator::new(&query, None) else {
            assert!(!query.stays_inside_root());
            refused += 1;
            continue;
        };
        let weight = Fraction::new(1, 4 * document.node_count() as u64).unwrap();
        let starts: Vec<_> =
            document.nodes().filter(|&n| document.kind(n) == Kind::Element && rng.bool()).collect();
        let mut truth = BTreeMap::new();
        for &start in &starts {
            let (copy, tops) = document.detach("top", &[start]).unwrap();
            for (node, p) in brute_force(&copy, &under_top(&query)) {
                let original = NodeId::from_index(node.index() - tops[0].index() + start.index());
                let sum = truth.entry(original).or_insert(Fraction::ZERO);
                *sum = &*sum + &(&weight * &p);
            }
        }
        nested += usize::from(!truth.is_empty() && starts.len() > 2);
        let mut projection = Projection::new();
        navigator.extend_projection(&mut projection, Content::Node);
        for part in [&document, &projection.apply(&document)] {
            let moved =
                |&start| Some((part.find_origin(document.origin(start))?, weight.clone().into()));
            let starts: Vec<_> = starts.iter().filter_map(moved).collect();
            let found = navigator.answers(part, &starts, &exact).unwrap();
            assert_eq!(exactly(part, found), truth, "seed {seed}: {query}");
        }
    }
    assert!(nested > 100 && refused > 100, "{nested} nested, {refused} refused");
}

/// The query, run from the element `top` and not from the document node.
fn under_top(query: &Query) -> Query {
    let Ok(Query::Path(top)) = "top".parse() else { unreachable!() };
    let below = |path: &OrderedPath| {
        OrderedPath::new([OrderedPath::from(&top).steps(), path.steps()].concat()).into()
    };
    match query {
        Query::Path(path) => below(&path.into()),
        Query::Ordered(path) => below(path),
        Query::Union(members) => Query::Union(members.iter().map(under_top).collect()),
        Query::Intersect(members) => Query::Intersect(members.iter().map(under_top).collect()),
        _ => unreachable!(),
    }
}
