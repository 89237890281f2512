use std::collections::BTreeMap;

use probxml_eval::{EstimateOptions, EvalError, Evaluator, Options, Sampler};
use probxml_model::{Document, Fraction, World};

use crate::{assert_is, case, evidence, seeds, worlds_given};

fn ordinary_nodes(document: &Document, world: &World) -> Vec<u32> {
    let kept = document.nodes().filter(|&n| world.contains(n) && document.kind(n).is_ordinary());
    kept.map(|node| document.origin(node)).collect()
}

fn origins(document: &Document) -> Vec<u32> {
    document.nodes().map(|node| document.origin(node)).collect()
}

#[test]
fn the_most_likely_run_equals_possible_worlds() {
    for (seed, mut rng) in seeds(2500) {
        let (_, document) = case(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let worlds = worlds_given(&document, &evidence);
        let found =
            Sampler::new(&evidence).unwrap().most_likely(&document, &Options::new().exact(true));
        let Some(best) = worlds.iter().map(World::probability).max() else {
            assert_eq!(found.unwrap_err(), EvalError::ImpossibleEvidence);
            continue;
        };
        let (found, total) = (found.unwrap(), worlds.iter().map(World::probability).sum());
        assert_is(found.probability(), &best.checked_div(&total).unwrap(), seed);
        let mut winners = worlds.iter().filter(|world| world.probability() == best);
        assert!(
            winners.any(|w| ordinary_nodes(&document, w) == origins(found.document())),
            "seed {seed}"
        );
    }
}

#[test]
fn samples_follow_the_conditional_distribution() {
    const SAMPLES: usize = 2000;
    let (mut conditioned, options) = (0, Options::new());
    for (seed, mut rng) in seeds(150) {
        let (_, document) = case(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let worlds = worlds_given(&document, &evidence);
        let total: Fraction = worlds.iter().map(World::probability).sum();
        if total.is_zero() || (total.is_one() && seed % 20 != 0) {
            continue;
        }
        conditioned += usize::from(!total.is_one());
        let mut gaps = BTreeMap::new();
        for world in &worlds {
            let share = world.probability().checked_div(&total).unwrap().to_float().to_f64();
            *gaps.entry(ordinary_nodes(&document, world)).or_insert(0.0) += share;
        }
        let sampler = Sampler::new(&evidence).unwrap();
        for sample in sampler.samples(&document, seed, &options).unwrap().take(SAMPLES) {
            let world = origins(sample.unwrap().document());
            *gaps.get_mut(&world).expect("a world that agrees with the evidence") -=
                1.0 / SAMPLES as f64;
        }
        // Hoeffding: a gap of 0.06 has a chance below 2e-6.
        assert!(gaps.values().all(|gap: &f64| gap.abs() < 0.06), "seed {seed}: {gaps:?}");
    }
    assert!(conditioned > 20, "{conditioned}");
}

#[test]
fn estimates_fall_within_their_bound() {
    let mut compared = 0;
    for (seed, mut rng) in seeds(150) {
        let (query, document) = case(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let evaluator = Evaluator::given(&query, &evidence).unwrap();
        let Ok(truth) = evaluator.answers(&document, &Options::new()) else { continue };
        let accuracy = EstimateOptions::new().error(0.1).confidence(0.99999).seed(seed);
        // A budget of one state forces drawing until the evidence holds, which it must often do.
        let likely: Fraction =
            worlds_given(&document, &evidence).iter().map(World::probability).sum();
        let draw = likely.to_float().to_f64() > 0.05 && rng.bool();
        let options = Options::new().state_budget(if draw { 1 } else { 1000 });
        let estimates = evaluator.estimate(&document, &accuracy, &options).unwrap();
        let mut gaps: BTreeMap<_, _> = truth.iter().map(|(node, p)| (*node, p.to_f64())).collect();
        estimates.answers().iter().for_each(|(node, p)| *gaps.get_mut(node).unwrap() -= p);
        assert!(gaps.values().all(|gap| gap.abs() <= 0.1), "seed {seed}: {gaps:?}");
        let any = evaluator.any_answer(&document, &Options::new()).unwrap().to_f64();
        assert!((estimates.any_answer() - any).abs() <= 0.1, "seed {seed}");
        compared += gaps.len();
    }
    assert!(compared > 50, "{compared}");
}
