//! Every method against the sum over all assignments.

use fastrand::Rng;
use probxml_lineage::{Accuracy, Circuit, CountError, Formula, Limits};
use probxml_model::Fraction;

fn tenths(count: u64) -> Fraction {
    Fraction::new(count, 10).unwrap()
}

fn pick(rng: &mut Rng, formulas: &[Formula]) -> Formula {
    let formula = formulas[rng.usize(..formulas.len())];
    if rng.u8(..3) == 0 { !formula } else { formula }
}

/// A circuit, and its formulas with the largest last.
fn random(rng: &mut Rng, variables: usize, gates: usize) -> (Circuit, Vec<Formula>) {
    let mut circuit = Circuit::new();
    let mut all: Vec<_> =
        (0..variables).map(|_| circuit.variable(tenths(rng.u64(1..10)))).collect();
    for _ in 0..gates {
        let parts: Vec<_> = (0..rng.usize(2..5)).map(|_| pick(rng, &all)).collect();
        all.push(if rng.bool() { circuit.and(parts) } else { circuit.or(parts) });
    }
    (circuit, all)
}

fn assignments(circuit: &Circuit) -> impl Iterator<Item = (Vec<bool>, Fraction)> {
    let chances = circuit.variables();
    (0..1u32 << chances.len()).map(move |bits| {
        let values: Vec<bool> = (0..chances.len()).map(|v| bits >> v & 1 == 1).collect();
        let each =
            chances.iter().zip(&values).map(|(p, &v)| if v { p.clone() } else { p.complement() });
        let weight = each.fold(Fraction::ONE, |all, p| &all * &p);
        (values, weight)
    })
}

fn brute_force(circuit: &Circuit, formulas: &[Formula], given: Formula) -> Vec<Fraction> {
    let mut sums = vec![Fraction::ZERO; formulas.len()];
    for (values, weight) in assignments(circuit) {
        let holds = circuit.evaluate(&values);
        for (sum, _) in sums.iter_mut().zip(formulas).filter(|(_, f)| holds(**f) && holds(given)) {
            *sum = &*sum + &weight;
        }
    }
    sums
}

fn assert_counts(circuit: &Circuit, formulas: &[Formula], given: Formula) {
    let truths = brute_force(circuit, formulas, given);
    // With few steps, the tables of elimination are too large, and the search takes over.
    for limits in [Limits::new().steps(1 << 22), Limits::new().steps(1 << 14)] {
        let exact = circuit.probabilities(formulas, given, &limits.clone().exact(true)).unwrap();
        let floats = circuit.probabilities(formulas, given, &limits).unwrap();
        for ((truth, exact), float) in truths.iter().zip(exact).zip(floats) {
            assert_eq!(exact.exact(), Some(truth));
            let truth = truth.to_float().to_f64();
            assert!((float.to_f64() - truth).abs() <= 1e-12 * truth);
        }
    }
}

#[test]
fn counts_are_the_sums_over_all_assignments() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, all) = random(rng, 8, 5 + seed as usize % 50);
        let given = if seed % 2 == 0 { Formula::TRUE } else { pick(rng, &all) };
        assert_counts(&circuit, &all, given);
        assert_counts(&circuit, &all[all.len() - 1..], given);
    }
}

/// `terms` conjunctions of three of the variables.
fn random_terms(
    rng: &mut Rng,
    variables: usize,
    terms: usize,
    chance: &Fraction,
) -> (Circuit, Formula) {
    let mut circuit = Circuit::new();
    let all: Vec<_> = (0..variables).map(|_| circuit.variable(chance.clone())).collect();
    let terms: Vec<_> =
        (0..terms).map(|_| circuit.and([0; 3].map(|_| all[rng.usize(..variables)]))).collect();
    let any = circuit.or(terms);
    (circuit, any)
}

#[test]
fn dense_formulas_are_counted_or_refused_by_the_limit() {
    for seed in 0..10 {
        let (circuit, any) = random_terms(&mut Rng::with_seed(seed), 11, 90, &tenths(2));
        assert_counts(&circuit, &[any, !any], Formula::TRUE);
    }
    let (circuit, any) = random_terms(&mut Rng::with_seed(0), 200, 900, &tenths(1));
    let refused = circuit.probabilities(&[any], Formula::TRUE, &Limits::new().steps(1000));
    assert_eq!(refused.unwrap_err(), CountError::Steps);
}

/// With no steps to spare, only work that is linear in the circuit is allowed.
#[test]
fn long_chains_and_a_few_hubs_take_linear_work() {
    let (rng, limits) = (&mut Rng::with_seed(1), Limits::new().steps(0));
    for is_chain in [true, false] {
        let mut circuit = Circuit::new();
        let events: Vec<_> =
            (0..if is_chain { 1002 } else { 10 }).map(|_| circuit.variable(tenths(5))).collect();
        let records: Vec<_> = (0..4000)
            .map(|record| {
                let own = circuit.variable(Fraction::new(1, 2000).unwrap());
                let near = if is_chain { &events[record / 4..record / 4 + 3] } else { &events };
                circuit.and([own, pick(rng, near), pick(rng, near)])
            })
            .collect();
        let any = circuit.or(records.iter().copied());
        let alone = circuit.probabilities(&records, Formula::TRUE, &limits).unwrap();
        // Each record implies `any`.
        let together = circuit.probabilities(&records, any, &limits).unwrap();
        for (alone, together) in alone.iter().zip(together) {
            assert!((alone.to_f64() - together.to_f64()).abs() <= 1e-10 * alone.to_f64());
        }
    }
}

#[test]
fn a_choice_has_exactly_one_outcome() {
    let (mut circuit, weights) = (Circuit::new(), [1, 0, 3, 2, 4].map(tenths));
    let outcomes = circuit.choice(&weights);
    assert_eq!(brute_force(&circuit, &outcomes, Formula::TRUE), weights);
    for (values, _) in assignments(&circuit) {
        assert_eq!(
            outcomes.iter().copied().map(circuit.evaluate(&values)).filter(|&h| h).count(),
            1
        );
    }
}

#[test]
fn rare_formulas_are_estimated_within_a_relative_error() {
    for (seed, chance) in (0..).zip(["1e-6", "0.01", "0.2", "0.5"]) {
        let (circuit, any) =
            random_terms(&mut Rng::with_seed(seed), 10, 40, &chance.parse().unwrap());
        for formula in [any, !any] {
            let truth = brute_force(&circuit, &[formula], Formula::TRUE)[0].to_float();
            let accuracy = Accuracy::new(0.05, 0.001).unwrap().seed(seed);
            let (estimate, trials) = circuit.estimate(&[formula], &accuracy, |_| true).unwrap();
            assert!(trials > 0 && ((estimate / truth).to_f64() - 1.0).abs() < 0.05, "{chance}");
        }
    }
}

#[test]
fn samples_follow_the_condition_and_the_heaviest_is_the_best() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, all) = random(rng, 6, 12);
        let given = all[all.len() - 1];
        let truths = brute_force(&circuit, &all, given);
        let (sampler, total) = (circuit.sampler(given, &Limits::new()), &truths[all.len() - 1]);
        let draws: Vec<_> = (0..1000).filter_map(|_| sampler.draw(|| rng.f64())).collect();
        assert_eq!(draws.len(), if total.is_zero() { 0 } else { 1000 });
        for (variable, truth) in truths.iter().take(6).enumerate().filter(|_| !total.is_zero()) {
            let share = draws.iter().filter(|draw| draw[variable]).count() as f64 / 1000.0;
            assert!((share - (truth.to_float() / total.to_float()).to_f64()).abs() < 0.07);
        }
        let factors: Vec<_> = (0..8).map(|_| (pick(rng, &all), tenths(rng.u64(1..10)))).collect();
        let weigh = |values: &[bool]| {
            let holds = circuit.evaluate(values);
            let met = factors.iter().filter(|factor| holds(factor.0));
            holds(given).then(|| met.fold(Fraction::ONE, |all, factor| &all * &factor.1))
        };
        let best = circuit.heaviest(given, &factors, &Limits::new()).unwrap();
        let most = assignments(&circuit).filter_map(|(values, _)| weigh(&values)).max();
        assert_eq!(best.and_then(|values| weigh(&values)), most);
    }
}

/// The weighted model count of a file, by trying every assignment.
fn count_dimacs(text: &str) -> Fraction {
    let (mut weights, mut clauses, mut header) =
        (std::collections::HashMap::new(), Vec::new(), (0, 0));
    for line in text.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["p", "cnf", v, c] => header = (v.parse().unwrap(), c.parse().unwrap()),
            ["c", "p", "weight", literal, weight, "0"] => {
                weights
                    .insert(literal.parse::<i32>().unwrap(), weight.parse::<Fraction>().unwrap());
            }
            ["c", ..] => {}
            ref all => clauses.push(Vec::from_iter(all.iter().map(|l| l.parse::<i32>().unwrap()))),
        }
    }
    assert_eq!((weights.len() as i32, clauses.len()), (2 * header.0, header.1));
    let models = (0..1 << header.0).filter_map(|bits: u32| {
        let model: Vec<i32> =
            (1..=header.0).map(|v| if bits >> (v - 1) & 1 == 1 { v } else { -v }).collect();
        let is_model = clauses.iter().all(|clause| clause.iter().any(|l| model.contains(l)));
        is_model.then(|| model.iter().fold(Fraction::ONE, |all, literal| &all * &weights[literal]))
    });
    models.fold(Fraction::ZERO, |sum, weight| &sum + &weight)
}

#[test]
fn the_dimacs_file_has_the_same_count() {
    for seed in 0..30 {
        let (circuit, all) = random(&mut Rng::with_seed(seed), 4, 5);
        for formula in [all[8], !all[7], all[1], Formula::TRUE, Formula::FALSE] {
            let mut out = Vec::new();
            circuit.write_dimacs(formula, true, |v| Some(format!("v{v}\n1 0")), &mut out).unwrap();
            let truth = brute_force(&circuit, &[formula], Formula::TRUE).remove(0);
            assert_eq!(count_dimacs(&String::from_utf8(out).unwrap()), truth);
        }
    }
}
