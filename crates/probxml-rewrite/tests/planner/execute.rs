//! Runs a plan as its documentation says, by walking every possible world.

use std::collections::{BTreeMap, BTreeSet};

use probxml_model::{Document, Fraction, NodeId, World};
use probxml_rewrite::{Member, Navigation, Plan, View};
use probxml_testkit::{brute_force, select};
use probxml_xpath::{Axis, NodeTest, Path, Predicate, Query, Step};

pub(crate) type Answers = BTreeMap<NodeId, Fraction>;

pub(crate) fn execute(plan: &Plan, query: &Query, views: &[View], document: &Document) -> Answers {
    match plan {
        Plan::Formula(members) => formula(members, views, document),
        Plan::Provenance(merged) => {
            let kept = merged.iter().flat_map(|&view| provenance(&views[view], document));
            let kept: BTreeSet<_> = kept.collect();
            let mut answers = Answers::new();
            for world in document.worlds() {
                for node in select(document, &|n| world.contains(n) && kept.contains(&n), query) {
                    add(&mut answers, node, world.probability());
                }
            }
            answers
        }
        other => panic!("unknown plan {other:?}"),
    }
}

fn add(answers: &mut Answers, node: NodeId, amount: &Fraction) {
    let sum = answers.entry(node).or_insert(Fraction::ZERO);
    *sum = &*sum + amount;
}

pub(crate) fn ancestors(document: &Document, node: NodeId) -> Vec<NodeId> {
    std::iter::successors(document.parent_element(node), |&n| document.parent_element(n)).collect()
}

fn formula(members: &[Member], views: &[View], document: &Document) -> Answers {
    let values = |member: &Member| {
        let stored = brute_force(document, views[member.view()].definition());
        member.navigation().map_or(stored.clone(), |to| navigate(to, &stored, document))
    };
    let values: Vec<_> = members.iter().map(values).collect();
    let denominators: BTreeSet<_> = members.iter().map(|member| member.exponent().1).collect();
    let root: u32 = denominators.iter().product();
    let probability = |node: &NodeId| {
        let mut power = Fraction::ONE;
        for (member, values) in members.iter().zip(&values) {
            let (numerator, denominator) = member.exponent();
            let factor =
                values.get(node)?.pow(numerator.unsigned_abs() as u32 * root / denominator);
            power = if numerator < 0 { power.checked_div(&factor)? } else { &power * &factor };
        }
        Some((*node, power.root(root).expect("a probability is rational")))
    };
    values[0].keys().filter_map(probability).collect()
}

fn navigate(navigation: &Navigation, stored: &Answers, document: &Document) -> Answers {
    let worlds: Vec<_> = document.worlds().collect();
    let mut values = Answers::new();
    for (&result, probability) in stored {
        // Only the result's subtree and the way down to it are visible.
        let above = ancestors(document, result);
        let inside = result.index()..document.subtree_end(result);
        let select = |world: &World, query: &Query| {
            let exists =
                |n: NodeId| world.contains(n) && inside.contains(&n.index()) || above.contains(&n);
            select(document, &exists, &sunk(query, above.len()))
        };
        // Both sums lack the division by Pr(result exists), which cancels.
        let (mut divisor, mut selected) = (Fraction::ZERO, Answers::new());
        for world in worlds.iter().filter(|world| world.contains(result)) {
            if navigation.divisor().is_none_or(|query| select(world, query).contains(&result)) {
                divisor = &divisor + world.probability();
            }
            let lower = navigation.lower_matches().map(|query| select(world, query));
            for node in &select(world, navigation.compensation()) - &lower.unwrap_or_default() {
                add(&mut selected, node, world.probability());
            }
        }
        if !selected.is_empty() {
            let weight = probability.checked_div(&divisor).expect("a result passes the divisor");
            selected.iter().for_each(|(&node, share)| add(&mut values, node, &(&weight * share)));
        }
    }
    values
}

/// The query with `depth` steps of `*` before it.
fn sunk(query: &Query, depth: usize) -> Query {
    match query {
        Query::Path(path) => {
            assert_eq!(path.steps()[0].axis(), Axis::Child);
            Query::parse(&format!("{}{query}", "*/".repeat(depth))).unwrap()
        }
        Query::Union(members) => Query::Union(members.iter().map(|m| sunk(m, depth)).collect()),
        Query::Intersect(all) => Query::Intersect(all.iter().map(|m| sunk(m, depth)).collect()),
        other => panic!("unexpected navigation {other}"),
    }
}

/// The nodes that any step of the definition reaches, those above them, and the results' subtrees.
fn provenance(view: &View, document: &Document) -> BTreeSet<NodeId> {
    let (mut paths, mut queries) = (Vec::new(), vec![view.definition()]);
    while let Some(query) = queries.pop() {
        match query {
            Query::Path(path) => drop(reach(path, Vec::new(), &mut paths)),
            Query::Union(members) | Query::Intersect(members) => queries.extend(members),
            other => panic!("unknown query {other:?}"),
        }
    }
    let results = brute_force(document, view.definition()).into_keys();
    let seen =
        paths.into_iter().flat_map(|steps| select(document, &|_| true, &Path::new(steps).into()));
    (results.flat_map(|result| document.subtree(result)).chain(seen))
        .flat_map(|node| ancestors(document, node).into_iter().chain([node]))
        .collect()
}

fn reach(path: &Path, mut above: Vec<Step>, paths: &mut Vec<Vec<Step>>) -> Vec<Step> {
    for step in path.steps() {
        above.push(Step::new(step.axis(), step.test().clone(), Vec::new()));
        paths.push(above.clone());
        let mut predicates: Vec<_> = step.predicates().iter().collect();
        while let Some(predicate) = predicates.pop() {
            match predicate {
                Predicate::Exists(path) => drop(reach(path, above.clone(), paths)),
                Predicate::Value(path, _) => {
                    let text = Path::new(vec![Step::new(Axis::Descendant, NodeTest::Text, vec![])]);
                    let holder = reach(path, above.clone(), paths);
                    reach(&text, holder, paths);
                }
                Predicate::And(parts) | Predicate::Or(parts) => predicates.extend(parts),
                Predicate::Not(inner) => predicates.push(inner),
                other => panic!("unknown predicate {other:?}"),
            }
        }
    }
    above
}
