//! c-independence.

use fastrand::Rng;
use probxml_model::Fraction;
use probxml_pattern::{Budget, independent};
use probxml_testkit::{Shape, brute_force, random_query, seeds};
use probxml_xpath::Query;

use crate::query;
use crate::tree::{Tree, Twig};

/// A path of names, and for each of its nodes the twigs that are spelled out in its side.
struct World<'a> {
    path: &'a [char],
    sides: Vec<Vec<&'a Twig>>,
}

/// Whether `branch` holds at a node that has `witness` spelled out below it.
fn witnesses(witness: &Twig, branch: &Twig) -> bool {
    let below = |branch| witness.branches.iter().any(|lower| witnesses(lower, branch));
    let here = witness.name == branch.name && branch.branches.iter().all(below);
    if branch.descendant { here || below(branch) } else { here && !witness.descendant }
}

impl World<'_> {
    /// The places from `from` on where the twig matches.
    fn places(&self, twig: &Twig, from: usize) -> impl Iterator<Item = usize> {
        let end = if twig.descendant { self.path.len() } else { self.path.len().min(from + 1) };
        (from..end).filter(move |&place| {
            self.path[place] == twig.name && twig.branches.iter().all(|b| self.holds(b, place))
        })
    }

    fn holds(&self, branch: &Twig, place: usize) -> bool {
        let end = if branch.descendant { self.path.len() } else { place + 1 };
        self.sides[place..end].iter().flatten().any(|witness| witnesses(witness, branch))
            || self.places(branch, place + 1).next().is_some()
    }

    fn selects(&self, steps: &[Twig], from: usize) -> bool {
        let Some((step, rest)) = steps.split_first() else { return from == self.path.len() };
        self.places(step, from).any(|place| self.selects(rest, place + 1))
    }
}

fn predicate_twigs(tree: &Tree) -> Vec<&Twig> {
    let mut twigs: Vec<_> = tree.0.iter().flat_map(|step| &step.branches).collect();
    let lower: Vec<_> = twigs.iter().flat_map(|twig| &twig.branches).collect();
    twigs.extend(lower);
    twigs
}

/// The sides, as bits, that were seen to decide whether the tree selects the end of the path.
fn deciding_sides(tree: &Tree, path: &[char], samples: usize, rng: &mut Rng) -> u32 {
    let (twigs, mut deciding) = (predicate_twigs(tree), 0);
    for _ in 0..samples {
        let density = rng.u8(1..8);
        let side = |_| twigs.iter().copied().filter(|_| rng.u8(..10) < density).collect();
        let mut world = World { path, sides: (0..path.len()).map(side).collect() };
        for place in 0..path.len() {
            let drawn = std::mem::take(&mut world.sides[place]);
            let without = world.selects(&tree.0, 0);
            world.sides[place].clone_from(&twigs);
            deciding |= u32::from(without != world.selects(&tree.0, 0)) << place;
            world.sides[place] = drawn;
        }
    }
    deciding
}

/// Searches all paths of at most `longest` nodes for a side that decides both patterns. Making that side
/// one coin, and the contents of the others independent coins, correlates them.
fn are_dependent(trees: [&Tree; 2], longest: u32, samples: usize, rng: &mut Rng) -> bool {
    let twigs = trees.map(predicate_twigs).concat();
    (1..=longest).any(|length| {
        (0..4usize.pow(length)).any(|code| {
            let path: Vec<_> =
                (0..length).map(|i| ['a', 'b', 'x', 'z'][code / 4usize.pow(i) % 4]).collect();
            let selects = |side: &[&Twig]| {
                let world = World { path: &path, sides: vec![side.to_vec(); path.len()] };
                trees.map(|tree| world.selects(&tree.0, 0))
            };
            selects(&twigs) == [true; 2]
                && selects(&[]) == [false; 2]
                && deciding_sides(trees[0], &path, samples, rng)
                    & deciding_sides(trees[1], &path, samples, rng)
                    != 0
        })
    })
}

#[test]
fn the_test_is_never_wrongly_yes_and_seldom_wrongly_no() {
    let (mut yes, mut no, mut unconfirmed) = (0, 0, 0);
    for (_, mut rng) in seeds(2000) {
        let (left, right) = (Tree::random(&mut rng, 4, 4), Tree::random(&mut rng, 4, 4));
        let both = probxml_pattern::Intersection::new([&left, &right].map(crate::pattern));
        let budget = &mut Budget::default();
        let trivial = both.members().iter().any(|m| m.uncertain_depths().next().is_none());
        if trivial || !both.is_satisfiable(budget).unwrap() {
            continue;
        }
        let claimed = independent(&query(&left), &query(&right), budget).unwrap();
        // A witness for a no may need a long path, or a rare draw.
        let mut search =
            |longest, samples| are_dependent([&left, &right], longest, samples, &mut rng);
        match (claimed, search(6, 60) || (!claimed && (search(8, 60) || search(8, 2000)))) {
            (true, true) => panic!("{left} and {right} are dependent"),
            (true, false) => yes += 1,
            (false, true) => no += 1,
            (false, false) => {
                println!("unconfirmed: {} and {}", query(&left), query(&right));
                unconfirmed += 1;
            }
        }
    }
    println!("{yes} yes, {no} rightly no, {unconfirmed} no without a witness");
    assert!(yes > 50 && no > 100 && unconfirmed * 100 < no);
}

#[test]
fn independent_richer_queries_multiply() {
    let mut uncertain = 0;
    for (_, mut rng) in seeds(40_000) {
        let (left, right) = (random_query(&mut rng), random_query(&mut rng));
        let both = Query::Intersect(vec![left.clone(), right.clone()]);
        let budget = &mut Budget::default();
        let empty = probxml_pattern::contained(&both, &query("/@k"), budget) == Ok(true);
        if empty || !independent(&left, &right, budget).unwrap() {
            continue;
        }
        let document = Shape::matching(&mut rng, &left).uncertain(&mut rng, 5);
        let [left, right, joint, exists] = [&left, &right, &both, &query("//* | //@* | //text()")]
            .map(|q| brute_force(&document, q));
        for (node, exists) in &exists {
            let [a, b, ab] =
                [&left, &right, &joint].map(|p| p.get(node).cloned().unwrap_or(Fraction::ZERO));
            assert_eq!(&ab * exists, &a * &b, "{both}");
            uncertain += usize::from(!ab.is_zero() && ab != *exists);
        }
    }
    assert!(uncertain > 10, "{uncertain}");
}
