//! Random p-documents, small enough to enumerate.

use fastrand::Rng;
use probxml_model::{Builder, Document, Fraction, Kind, NameId, NodeId};
use probxml_xpath::{Axis, Literal, NodeTest, Path, Predicate, Query, Step, ValueTest};

/// An ordinary tree, from which random p-documents are made.
///
/// A name is `local`, `Q{uri}local` or `Q{uri}prefix:local`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// An element and its children.
    Element(String, Vec<Shape>),
    /// An attribute and its value.
    Attribute(String, String),
    /// A text node.
    Text(String),
}

pub(crate) const VALUES: [&str; 4] = ["x", "1", "2", "x y"];

fn pick(rng: &mut Rng, items: &[&str]) -> String {
    items[rng.usize(..items.len())].to_owned()
}

/// A random document over the elements `a`, `b`, `c`, the attribute `k` and a few values, with
/// about `size` ordinary nodes and at most `choices` random choices.
pub fn random_document(rng: &mut Rng, size: usize, choices: usize) -> Document {
    Shape::random(rng, size).uncertain(rng, choices)
}

impl Shape {
    /// A random element with about `size` nodes.
    pub fn random(rng: &mut Rng, size: usize) -> Shape {
        let (mut children, mut left) = (Vec::new(), size.saturating_sub(1));
        if rng.u8(..3) == 0 {
            children.push(Shape::Attribute("k".into(), pick(rng, &VALUES)));
        }
        while left > 0 {
            let share = rng.usize(1..=left);
            left -= share;
            children.push(match share {
                1 if rng.bool() => Shape::Text(pick(rng, &VALUES)),
                _ => Shape::random(rng, share),
            });
        }
        Shape::Element(pick(rng, &["a", "a", "b", "b", "c"]), children)
    }

    /// A tree that the query's first path probably matches, often in several overlapping ways:
    /// runs of its main branch repeat, and each repeat has its own witnesses for the predicates.
    pub fn matching(rng: &mut Rng, query: &Query) -> Shape {
        let path = match query {
            Query::Path(path) => path,
            Query::Union(members) | Query::Intersect(members) => {
                return Shape::matching(rng, &members[0]);
            }
            other => panic!("unknown query {other:?}"),
        };
        let mut steps = path.steps().to_vec();
        let elements = steps.iter().filter(|s| matches!(s.test(), NodeTest::Element(_))).count();
        let loose = steps.iter().position(|step| step.axis() == Axis::Descendant);
        for _ in 0..rng.u8(..3) {
            if let Some(first) = loose.filter(|&first| first < elements) {
                let start = rng.usize(first..elements);
                let run = start..rng.usize(start..elements) + 1;
                let at = if rng.bool() { run.end } else { run.start };
                steps.splice(at..at, steps[run].to_vec());
            }
        }
        match witness(rng, &steps, None).pop() {
            Some(root @ Shape::Element(..)) => root,
            other => Shape::Element("a".into(), other.into_iter().collect()),
        }
    }

    /// This tree under random distributional nodes that make at most `choices` choices.
    pub fn uncertain(&self, rng: &mut Rng, choices: usize) -> Document {
        self.uncertain_in(Builder::new(), rng, choices)
    }

    pub(crate) fn uncertain_in(&self, builder: Builder, rng: &mut Rng, choices: usize) -> Document {
        let rate = (1.5 * choices as f64 / self.size() as f64).min(0.7);
        let mut maker = Maker { builder, rng, choices, rate };
        maker.node(self, None);
        maker.builder.finish().expect("the generator keeps the rules")
    }

    fn size(&self) -> usize {
        match self {
            Shape::Element(_, children) => 1 + children.iter().map(Shape::size).sum::<usize>(),
            _ => 1,
        }
    }
}

/// Nodes that satisfy `steps` when hung below a node; the last one has `value`.
fn witness(rng: &mut Rng, steps: &[Step], value: Option<&str>) -> Vec<Shape> {
    let Some((step, rest)) = steps.split_first() else {
        return value.map(|value| Shape::Text(value.into())).into_iter().collect();
    };
    let mut leaf = || value.map_or_else(|| pick(rng, &VALUES), str::to_owned);
    let node = match step.test() {
        NodeTest::Attribute(name) => Shape::Attribute(name.local().unwrap_or("k").into(), leaf()),
        NodeTest::Element(name) => {
            let mut children = witness(rng, rest, value);
            step.predicates().iter().for_each(|p| satisfy(rng, p, &mut children));
            rng.shuffle(&mut children);
            Shape::Element(name.local().unwrap_or("b").into(), children)
        }
        _ => Shape::Text(leaf()),
    };
    if step.axis() == Axis::Descendant && rng.u8(..4) == 0 {
        vec![Shape::Element(pick(rng, &["a", "b", "z"]), vec![node])]
    } else {
        vec![node]
    }
}

fn satisfy(rng: &mut Rng, predicate: &Predicate, children: &mut Vec<Shape>) {
    let mut add = |rng: &mut Rng, path: &Path, value| {
        let copies = [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2][rng.usize(..12)];
        (0..copies).for_each(|_| children.extend(witness(rng, path.steps(), value)));
    };
    match predicate {
        Predicate::Exists(path) => add(rng, path, None),
        Predicate::Value(path, ValueTest::Compare(_, Literal::String(s))) => {
            add(rng, path, Some(s))
        }
        Predicate::Value(path, _) => {
            let value = VALUES[rng.usize(..VALUES.len())];
            add(rng, path, Some(value));
        }
        Predicate::And(parts) | Predicate::Or(parts) => {
            parts.iter().for_each(|part| satisfy(rng, part, children));
        }
        Predicate::Not(inner) if rng.bool() => satisfy(rng, inner, children),
        _ => {}
    }
}

struct Maker<'a> {
    builder: Builder,
    rng: &'a mut Rng,
    choices: usize,
    rate: f64,
}

fn twentieths(count: u64) -> Fraction {
    Fraction::new(count, 20).expect("20 is not 0")
}

/// The prefix, namespace and local part of a name in a [`Shape`].
fn split_name(name: &str) -> (&str, &str, &str) {
    let braced = name.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
    let Some((uri, rest)) = braced else { return ("", "", name) };
    let (prefix, local) = rest.split_once(':').unwrap_or(("", rest));
    (prefix, uri, local)
}

impl Maker<'_> {
    fn name(&mut self, name: &str) -> NameId {
        let (prefix, uri, local) = split_name(name);
        if !uri.is_empty() {
            self.builder.declare_namespace(prefix, uri);
        }
        self.builder.intern(prefix, uri, local)
    }

    fn weigh(&mut self, node: NodeId, probability: Option<Fraction>) {
        if let Some(probability) = probability {
            self.builder.set_probability(node, probability);
        }
    }

    fn node(&mut self, shape: &Shape, probability: Option<Fraction>) {
        match shape {
            Shape::Text(value) => {
                let node = self.builder.text(value);
                self.weigh(node, probability);
            }
            Shape::Attribute(name, value) => {
                let name = self.name(name);
                self.builder.attribute(name, value);
            }
            Shape::Element(name, children) => {
                let name = self.name(name);
                let node = self.builder.open_element(name);
                self.weigh(node, probability);
                let (mut seen, mut content) = (Vec::new(), Vec::new());
                for child in children {
                    match child {
                        Shape::Attribute(name, _) => {
                            let (_, uri, local) = split_name(name);
                            if !seen.contains(&(uri, local)) {
                                seen.push((uri, local));
                                self.node(child, None);
                            }
                        }
                        _ => content.push(child),
                    }
                }
                self.groups(&content).into_iter().for_each(|group| self.group(group, None));
                self.builder.close();
            }
        }
    }

    fn groups<'s>(&mut self, mut shapes: &'s [&'s Shape]) -> Vec<&'s [&'s Shape]> {
        let mut groups = Vec::new();
        while !shapes.is_empty() {
            let (group, rest) = shapes.split_at(self.rng.usize(1..=shapes.len().min(3)));
            groups.push(group);
            shapes = rest;
        }
        groups
    }

    /// Adds the shapes as one node: the shape itself, or a distributional node above them.
    fn group(&mut self, shapes: &[&Shape], probability: Option<Fraction>) {
        let uncertain = self.choices >= shapes.len() && self.rng.f64() < self.rate;
        if let (false, [shape]) = (uncertain, shapes) {
            return self.node(shape, probability);
        }
        let kinds = [Kind::Ind, Kind::Ind, Kind::Mux, Kind::Exp];
        let kind = if uncertain { kinds[self.rng.usize(..4)] } else { Kind::Det };
        let node = self.builder.open_distribution(kind);
        self.weigh(node, probability);
        let groups = self.groups(shapes);
        self.choices -= if uncertain { groups.len() } else { 0 };
        let mut left = 20;
        let mut exclusive = |rng: &mut Rng| {
            let share = if rng.u8(..8) == 0 { left } else { rng.u64(left.min(1)..=left) };
            left -= share;
            twentieths(share)
        };
        for group in &groups {
            let probability = match kind {
                Kind::Ind => Some(twentieths(self.rng.u64(..=20))),
                Kind::Mux => Some(exclusive(self.rng)),
                _ => None,
            };
            self.group(group, probability);
        }
        for _ in 0..if kind == Kind::Exp { groups.len().min(2) } else { 0 } {
            let ordinals: Vec<u32> =
                (1..=groups.len() as u32).filter(|_| self.rng.u8(..4) > 0).collect();
            self.builder.add_subset(node, exclusive(self.rng), &ordinals);
        }
        self.builder.close();
    }
}
