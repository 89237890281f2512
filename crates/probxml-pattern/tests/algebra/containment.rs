//! Containment, minimisation and interleavings.

use std::collections::{BTreeMap, BTreeSet};

use probxml_pattern::{Budget, Intersection, Pattern, contained, minimize};
use probxml_testkit::{Shape, random_document, random_query, seeds, select};
use probxml_xpath::Query;

use crate::tree::Tree;
use crate::{pattern, query};

#[test]
fn containment_agrees_with_canonical_documents() {
    let mut outcomes = [0; 2];
    for (_, mut rng) in seeds(20_000) {
        let base = Tree::random(&mut rng, 5, 3);
        let (narrow, wide) = (base.weakened(&mut rng), base.weakened(&mut rng));
        let (document, output) = narrow.canonical();
        let expected = select(&document, &|_| true, &query(&wide)).contains(&output);
        assert_eq!(pattern(&wide).contains(&pattern(&narrow)), expected, "{narrow} in {wide}");
        outcomes[usize::from(expected)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 2000), "{outcomes:?}");
}

#[test]
fn minimal_patterns_are_equivalent_and_unique() {
    let mut shrunk = 0;
    for (_, mut rng) in seeds(10_000) {
        let tree = Tree::random(&mut rng, 3, 3);
        let (original, other) = (pattern(&tree), pattern(tree.weakened(&mut rng)));
        let minimal = pattern(original.minimized());
        assert!(minimal.is_equivalent_to(&original), "{tree}");
        let same_key = minimal.key() == other.minimized().key();
        assert_eq!(same_key, original.is_equivalent_to(&other), "{original} and {other}");
        shrunk += usize::from(minimal.size() < original.size());
    }
    assert!(shrunk > 500);
}

#[test]
fn an_intersection_is_the_union_of_its_interleavings() {
    let mut outcomes = [0; 2];
    for (_, mut rng) in seeds(3000) {
        let (base, related) = (Tree::random(&mut rng, 6, 2), rng.bool());
        let mut member =
            || if related { base.weakened(&mut rng) } else { Tree::random(&mut rng, 3, 6) };
        let members = Intersection::new([member(), member(), member()].map(pattern));
        let budget = &mut Budget::default();
        let all: Vec<_> = members.interleavings(budget).take(300).map(Result::unwrap).collect();
        assert_eq!(members.is_satisfiable(budget), Ok(!all.is_empty()), "{members:?}");
        assert!(all.iter().all(|each| members.members().iter().all(|m| m.contains(each))));
        outcomes[usize::from(all.is_empty())] += 1;
        if all.len() < 300 {
            let document = Shape::matching(&mut rng, &query(&base)).uncertain(&mut rng, 0);
            let union = |all: &[Pattern]| Query::Union(all.iter().map(Pattern::to_query).collect());
            let expected = select(&document, &|_| true, &members.to_query());
            assert_eq!(select(&document, &|_| true, &union(&all)), expected);
            let fewest = members.alternatives(budget).unwrap();
            assert_eq!(select(&document, &|_| true, &union(&fewest)), expected);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}

#[test]
fn the_skeleton_test_agrees_with_enumeration() {
    let mut outcomes = BTreeMap::<_, usize>::new();
    for (_, mut rng) in seeds(20_000) {
        let loose = rng.u8(..5);
        let tree = Tree::random(&mut rng, 6, loose);
        let members = (0..rng.usize(2..4)).map(|_| pattern(tree.weakened(&mut rng)));
        let (members, target) = (Intersection::new(members), pattern(&tree).minimized());
        let budget = &mut Budget::new(50_000);
        let failure =
            members.interleavings(budget).find(|i| !i.as_ref().is_ok_and(|i| target.contains(i)));
        if matches!(failure, Some(Err(_))) || members.members().iter().any(|m| target.contains(m)) {
            continue;
        }
        // An extended skeleton must be decided without any search.
        let skeleton = target.is_extended_skeleton();
        let budget = &mut if skeleton { Budget::new(0) } else { Budget::default() };
        let answer = members.is_contained_in(&target, budget);
        assert_eq!(answer, Ok(failure.is_none()), "{} in {target}", members.to_query());
        *outcomes
            .entry((skeleton, target.tokens().len().min(3), failure.is_none()))
            .or_default() += 1;
    }
    assert_eq!(outcomes.len(), 12, "{outcomes:?}");
}

#[test]
fn what_is_proved_of_richer_queries_holds_in_documents() {
    let mut proved = 0;
    for (_, mut rng) in seeds(40_000) {
        let (left, right) = (random_query(&mut rng), random_query(&mut rng));
        let budget = &mut Budget::default();
        let inside = contained(&left, &right, budget) == Ok(true);
        proved += usize::from(inside);
        if !inside && rng.u8(..20) > 0 {
            continue;
        }
        let branches = Intersection::branches_of(&left, budget).unwrap();
        let patterns = branches.iter().flat_map(|branch| branch.alternatives(budget).unwrap());
        let respelled: Vec<_> =
            patterns.map(query).chain(minimize(&left, &mut Budget::default())).collect();
        for shaped in [true, true, false] {
            let document = match shaped {
                true => Shape::matching(&mut rng, &left).uncertain(&mut rng, 0),
                false => random_document(&mut rng, 14, 0),
            };
            let answers = |query| select(&document, &|_| true, query);
            assert!(!inside || answers(&left).is_subset(&answers(&right)), "{left} in {right}");
            assert_eq!(respelled.iter().flat_map(answers).collect::<BTreeSet<_>>(), answers(&left));
        }
    }
    assert!(proved > 500);
}
