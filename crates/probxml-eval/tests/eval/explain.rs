use probxml_eval::{Evaluator, Options};
use probxml_model::{Document, Fraction, Kind, NodeId, World};
use probxml_testkit::select;

use crate::{assert_is, case, evidence, seeds, worlds_given};

/// Every choice: its node, and its outcomes as a probability and the children kept.
type Choice = (NodeId, Vec<NodeId>, Vec<(Fraction, Vec<NodeId>)>);

fn choices(document: &Document) -> Vec<Choice> {
    let mut choices = Vec::new();
    for node in document.nodes() {
        let children: Vec<_> = document.children(node).collect();
        if document.kind(node) == Kind::Ind {
            for child in children {
                let p = document.probability(child).unwrap();
                let outcomes = vec![(p.clone(), vec![child]), (p.complement(), vec![])];
                choices.push((node, vec![child], outcomes));
            }
        } else if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
            let outcomes = document.outcomes(node);
            let outcomes = outcomes.iter().map(|o| (o.probability().clone(), o.kept().to_vec()));
            choices.push((node, children, outcomes.collect()));
        }
    }
    choices
}

#[test]
fn explanations_equal_possible_worlds() {
    let mut explained = 0;
    for (seed, mut rng) in seeds(2500) {
        let (query, document) = case(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let (evaluator, worlds) =
            (Evaluator::given(&query, &evidence).unwrap(), worlds_given(&document, &evidence));
        let options = Options::new().exact(rng.bool());
        let answers = evaluator.answers(&document, &options).unwrap_or_default();
        let Some((answer, _)) = rng.choice(answers) else { continue };
        let selects = |w: &&World| select(&document, &|n| w.contains(n), &query).contains(&answer);
        let (all, good): (Vec<_>, Vec<_>) =
            (worlds.iter().collect(), worlds.iter().filter(selects).collect());
        let total = |worlds: &[&World]| worlds.iter().map(|w| w.probability()).sum::<Fraction>();
        let now = total(&good).checked_div(&total(&all)).unwrap();

        let mut expected = Vec::new();
        for (node, children, outcomes) in choices(&document) {
            let mut settlements = Vec::new();
            for (chance, kept) in &outcomes {
                // The probability of these worlds together with this outcome. A choice that is not
                // reached falls independently of the world; equal subsets share their worlds.
                let same: Fraction = outcomes.iter().filter(|o| o.1 == *kept).map(|o| &o.0).sum();
                let joint = |worlds: &[&World]| {
                    let (reached, not): (Vec<_>, Vec<_>) =
                        worlds.iter().partition(|w| w.contains(node));
                    let fell =
                        |w: &&World| children.iter().all(|&c| w.contains(c) == kept.contains(&c));
                    let fell: Vec<_> = reached.into_iter().filter(fell).collect();
                    chance
                        * &(&total(&fell).checked_div(&same).unwrap_or(Fraction::ZERO)
                            + &total(&not))
                };
                if let Some(then) = joint(&good).checked_div(&joint(&all)) {
                    settlements.push((
                        kept.clone(),
                        joint(&all).checked_div(&total(&all)).unwrap(),
                        then,
                    ));
                }
            }
            if settlements.iter().any(|settlement| settlement.2 != now) {
                expected.push((node, settlements));
            }
        }

        let explanation = evaluator.explain(&document, answer, &options).unwrap();
        assert_is(explanation.probability(), &now, seed);
        assert_eq!(explanation.choices().len(), expected.len(), "seed {seed}");
        let mut previous = 1.0;
        for choice in explanation.choices() {
            let found = choice.settlements();
            let same = |e: &&(NodeId, Vec<(Vec<NodeId>, _, _)>)| {
                e.0 == choice.node()
                    && e.1.iter().map(|s| &s.0[..]).eq(found.iter().map(|s| s.kept()))
            };
            let mut shift = 0.0;
            for (found, (_, chance, then)) in
                found.iter().zip(&expected.iter().find(same).unwrap().1)
            {
                assert_is(found.probability(), chance, seed);
                assert_is(found.answer_probability(), then, seed);
                let float = |fraction: &Fraction| fraction.to_float().to_f64();
                shift += float(chance) * (float(then) - float(&now)).abs();
            }
            assert!((choice.expected_shift().to_f64() - shift).abs() < 1e-12, "seed {seed}");
            assert!(shift <= previous + 1e-12, "seed {seed}: not ranked");
            previous = shift;
        }
        explained += usize::from(expected.len() > 1);
    }
    assert!(explained > 200, "{explained}");
}
