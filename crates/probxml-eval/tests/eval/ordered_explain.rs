//! Explanations of ordered queries, against documents in which one choice is settled.

use std::collections::BTreeMap;

use probxml_eval::{Evaluator, Options};
use probxml_model::{Builder, Document, Fraction, Kind, NodeId};
use probxml_testkit::brute_force_given;

use crate::ordered::{document, evidence, query};
use crate::seeds;

/// A choice, by its node and the children that it decides about.
type Choice = (NodeId, Vec<NodeId>);

/// Copies the subtree at `node`, with the choice certain to keep `kept`. Nodes keep their ids.
fn settle(
    from: &Document,
    node: NodeId,
    (choice, kept): (&Choice, &[NodeId]),
    builder: &mut Builder,
) {
    let name = from.name(node).map(|name| builder.intern("", "", name.local()));
    builder.add_blanks(from.blanks_before(node));
    let copy = match (name, from.value(node)) {
        (Some(name), Some(value)) => builder.attribute(name, value),
        (Some(name), None) => builder.open_element(name),
        (None, Some(value)) => builder.text(value),
        (None, None) => builder.open_distribution(from.kind(node)),
    };
    if let Some(own) = from.probability(node) {
        let settled = Fraction::new(kept.contains(&node).into(), 1).unwrap();
        builder.set_probability(copy, if choice.1.contains(&node) { settled } else { own.clone() });
    }
    if node == choice.0 && from.kind(node) == Kind::Exp {
        let ordinals: Vec<_> = kept.iter().filter_map(|&child| from.ordinal(child)).collect();
        builder.add_subset(copy, Fraction::ONE, &ordinals);
    } else {
        from.subsets(node)
            .iter()
            .for_each(|s| builder.add_subset(copy, s.probability().clone(), s.ordinals()));
    }
    if from.value(node).is_none() {
        from.children(node).for_each(|child| settle(from, child, (choice, kept), builder));
        builder.add_blanks(from.blanks_at_end(node));
        builder.close();
    }
}

/// Every choice with what each of its possible outcomes keeps.
fn choices(document: &Document) -> Vec<(Choice, Vec<Vec<NodeId>>)> {
    let mut choices = Vec::new();
    for node in document.nodes() {
        for child in document.children(node).filter(|_| document.kind(node) == Kind::Ind) {
            if document.probability(child).is_some_and(|p| !p.is_zero() && !p.is_one()) {
                choices.push(((node, vec![child]), vec![vec![child], vec![]]));
            }
        }
        let outcomes = document.outcomes(node).iter().map(|o| o.kept().to_vec()).collect();
        choices.push(((node, document.children(node).collect()), outcomes));
    }
    choices
}

#[test]
fn explanations_equal_possible_worlds() {
    let (mut explained, exact) = (0, Options::new().exact(true));
    for (seed, mut rng) in seeds(700) {
        let document = document(&mut rng);
        let query = query(&mut rng, &document);
        let evidence = if rng.bool() { evidence(&mut rng, &document) } else { Vec::new() };
        let evaluator = Evaluator::given(&query, &evidence).unwrap();
        let answers = evaluator.answers(&document, &exact).unwrap_or_default();
        let Some((answer, now)) = rng.choice(answers) else { continue };

        let mut expected = BTreeMap::new();
        for (choice, outcomes) in choices(&document) {
            let settled = outcomes.into_iter().filter_map(|kept| {
                let mut builder = Builder::new();
                settle(&document, NodeId::ROOT, (&choice, &kept), &mut builder);
                let mut truth = brute_force_given(&builder.finish().unwrap(), &query, &evidence)?;
                Some((kept, truth.remove(&answer).unwrap_or(Fraction::ZERO)))
            });
            let settled: Vec<_> = settled.collect();
            if settled.iter().any(|(_, then)| Some(then) != now.exact()) {
                expected.insert(settled, choice.0);
            }
        }
        let explanation = evaluator.explain(&document, answer, &exact).unwrap();
        assert_eq!(explanation.probability().exact(), now.exact(), "seed {seed}: {query}");
        let found = explanation.choices().iter().map(|choice| {
            let each = choice.settlements().iter();
            let settled =
                each.map(|s| (s.kept().to_vec(), s.answer_probability().exact().unwrap().clone()));
            (settled.collect(), choice.node())
        });
        assert_eq!(found.collect::<BTreeMap<Vec<_>, _>>(), expected, "seed {seed}: {query}");
        explained += usize::from(expected.len() > 1);
    }
    assert!(explained > 80, "{explained}");
}
