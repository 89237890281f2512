//! The general fold against possible worlds.

use std::collections::BTreeMap;
use std::fmt::Debug;

use probxml_eval::{Analysis, EvalError, Fold, Options, Semiring, Viterbi};
use probxml_model::{Builder, Document, Float, Fraction, Kind, NodeId, World};
use probxml_testkit::{random_document, with_blanks};

use crate::seeds;

/// A forest is summarised by all of it, written out. No two orders have the same summary.
struct Markup;

fn tag(document: &Document, node: NodeId, children: &str) -> String {
    let name = document.name(node).map_or("", |name| name.local());
    format!("{name}({})", document.value(node).unwrap_or(children))
}

impl Analysis for Markup {
    type Summary = String;

    fn empty(&mut self) -> String {
        String::new()
    }
    fn join(&mut self, left: &String, right: &String) -> String {
        format!("{left}{right}")
    }
    fn node(&mut self, document: &Document, node: NodeId, children: &String) -> String {
        tag(document, node, children)
    }
    fn blank(&mut self, _: &Document, _: NodeId) -> String {
        "_".to_owned()
    }
    fn marked(&mut self, document: &Document, node: NodeId, children: &String) -> Option<String> {
        Some(format!("*{}", tag(document, node, children)))
    }
}

/// What [`Markup`] should give in one world.
fn markup(document: &Document, world: &World, node: NodeId, marked: Option<NodeId>) -> String {
    let blanks = |count: u32| "_".repeat(count as usize);
    let kept = document.children(node).filter(|&child| world.contains(child));
    let children =
        kept.map(|c| blanks(document.blanks_before(c)) + &markup(document, world, c, marked));
    let children = children.collect::<String>() + &blanks(document.blanks_at_end(node));
    match document.kind(node).is_ordinary() {
        true if marked == Some(node) => format!("*{}", tag(document, node, &children)),
        true => tag(document, node, &children),
        false => children,
    }
}

/// The number of runs.
#[derive(Clone, Debug, PartialEq)]
struct Runs(u64);

impl Semiring for Runs {
    fn zero() -> Self {
        Runs(0)
    }
    fn one() -> Self {
        Runs(1)
    }
    fn of(probability: &Fraction) -> Self {
        Runs((!probability.is_zero()).into())
    }
    fn plus(&self, other: &Self) -> Self {
        Runs(self.0 + other.0)
    }
    fn times(&self, other: &Self) -> Self {
        Runs(self.0 * other.0)
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

fn equals_possible_worlds<W: Semiring + Debug>(is_same: impl Fn(&W, &W) -> bool) {
    fn add<K: Ord, W: Semiring>(sums: &mut BTreeMap<K, W>, key: K, world: &World) {
        let sum = sums.entry(key).or_insert_with(W::zero);
        *sum = sum.plus(&W::of(world.probability()));
    }
    // An arbitrary test that depends on the order, and on the place of the mark.
    let accepts = |text: &str| (text.find('*').unwrap_or(0) + text.len()) % 3 != 1;
    for (seed, mut rng) in seeds(400) {
        let document = random_document(&mut rng, 10, 6);
        let document = with_blanks(&mut rng, &document);
        let (mut summaries, mut marginals) = (BTreeMap::new(), BTreeMap::new());
        for world in document.worlds() {
            add(&mut summaries, markup(&document, &world, NodeId::ROOT, None), &world);
            for node in
                document.nodes().filter(|&n| world.contains(n) && document.kind(n).is_ordinary())
            {
                if accepts(&markup(&document, &world, NodeId::ROOT, Some(node))) {
                    add(&mut marginals, node, &world);
                }
            }
        }
        let mut fold = Fold::<_, W>::new(&document, Markup, &Options::new()).unwrap();
        let found: BTreeMap<_, _> = fold.summaries(NodeId::ROOT).collect();
        assert!(found.keys().copied().eq(summaries.keys()), "seed {seed}");
        assert!(
            found.iter().all(|(text, weight)| is_same(weight, &summaries[*text])),
            "seed {seed}"
        );
        let accepted = summaries.iter().filter(|(text, _)| accepts(text));
        let total = accepted.fold(W::zero(), |sum, (_, weight)| sum.plus(weight));
        assert!(is_same(&fold.total(|_, text| accepts(text)).unwrap(), &total), "seed {seed}");
        let found = fold.marginals(|_, text| accepts(text)).unwrap();
        assert!(found.iter().map(|found| &found.0).eq(marginals.keys()), "seed {seed}");
        assert!(
            found.iter().all(|(node, weight)| is_same(weight, &marginals[node])),
            "seed {seed}"
        );
    }
}

#[test]
fn a_fold_equals_possible_worlds_in_every_semiring() {
    let is_close = |a: Float, b: Float| (a.to_f64() - b.to_f64()).abs() <= 1e-12 * b.to_f64();
    equals_possible_worlds::<Fraction>(PartialEq::eq);
    equals_possible_worlds::<bool>(PartialEq::eq);
    equals_possible_worlds::<Runs>(PartialEq::eq);
    equals_possible_worlds::<Float>(|a, b| is_close(*a, *b));
    equals_possible_worlds::<Viterbi>(|a, b| is_close(a.probability(), b.probability()));
}

#[test]
fn too_many_summaries_are_an_error() {
    let mut builder = Builder::new();
    let root = builder.intern("", "", "r");
    builder.open_element(root);
    builder.open_distribution(Kind::Ind);
    for number in 0..40 {
        let node = builder.text(&number.to_string());
        builder.set_probability(node, Fraction::new(1, 2).unwrap());
    }
    (0..2).for_each(|_| builder.close());
    let document = builder.finish().unwrap();
    let fold = Fold::<_, Float>::new(&document, Markup, &Options::new().state_budget(1000));
    assert_eq!(fold.err(), Some(EvalError::StateBudget(1000)));
}
