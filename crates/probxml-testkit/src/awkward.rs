//! Gives plain random queries and trees the values and names on which programs go wrong.
//!
//! Values drawn at random would hardly ever match a query. So a query gets awkward constants first,
//! a tree is grown to match it, and then the tree's values are spelled in other ways: some that
//! should still match, and some that should just fail.

use fastrand::Rng;
use probxml_model::Builder;
use probxml_xpath::{
    Comparison, Literal, NameTest, Namespace, NodeTest, Path, Predicate, Query, Step, ValueTest,
};

use crate::documents::Shape;
use crate::values::{normalize_space, number};

#[rustfmt::skip]
const STRINGS: &[&str] = &[
    "x", "X", "x y", "x  y", " x", "x ", "x\ty", "x\u{a0}y", "x\u{2003}", "", " ",
    "é", "e\u{301}", "ſ", "語", "𝔵 y", "a<b&c", "]]>", "it's \"x\"",
];
#[rustfmt::skip]
const NUMERALS: &[&str] = &[
    "1", "2", "0", "-0", "-1", "+1", "01", "1.", "1.0", ".5", "5e-1", "2E0", "1e400", "1e-400",
    "1e", "+-1", "- 1", "1 1", "1,0", "0x1", "1_0", "inf", "NaN", "١", "\u{a0}1",
];
const NUMBERS: &[f64] = &[0.0, 0.5, 1.0, 1.0, 2.0, -1.0];
const COMPARISONS: &[Comparison] = {
    use Comparison::*;
    &[Equal, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};

const PREFIXES: [(&str, &str); 3] = [("m", "urn:one"), ("n", "urn:one"), ("t", "urn:two")];
/// What may stand before a local name in a [`Shape`]. Two prefixes share a namespace, and elements
/// may also have it as their default.
const QUALIFIERS: [&str; 5] = ["", "Q{urn:one}m:", "Q{urn:one}n:", "Q{urn:two}t:", "Q{urn:one}"];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Which kinds of awkwardness are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Awkwardness {
    pub(crate) values: bool,
    pub(crate) namespaces: bool,
}

impl Awkwardness {
    /// A builder in which every prefix that a query may use is bound.
    pub(crate) fn builder(self) -> Builder {
        let mut builder = Builder::new();
        if self.namespaces {
            PREFIXES.iter().for_each(|(prefix, uri)| builder.declare_namespace(prefix, uri));
        }
        builder
    }

    pub(crate) fn query(self, rng: &mut Rng, query: &Query) -> Query {
        let mut each = |all: &[Query]| all.iter().map(|query| self.query(rng, query)).collect();
        match query {
            Query::Union(members) => Query::Union(each(members)),
            Query::Intersect(members) => Query::Intersect(each(members)),
            Query::Path(path) => Query::Path(self.path(rng, path)),
            other => panic!("not a plain random query: {other}"),
        }
    }

    fn path(self, rng: &mut Rng, path: &Path) -> Path {
        let step = |(index, step): (usize, &Step)| {
            let test = match step.test() {
                NodeTest::Element(name) => NodeTest::Element(self.name_test(rng, name)),
                NodeTest::Attribute(name) => NodeTest::Attribute(self.name_test(rng, name)),
                other => other.clone(),
            };
            let mut predicates = self.predicates(rng, step.predicates());
            if self.values && index + 1 == path.steps().len() && rng.u8(..3) == 0 {
                predicates.push(Predicate::Value(Path::default(), value_test(rng)));
            }
            Step::new(step.axis(), test, predicates)
        };
        Path::new(path.steps().iter().enumerate().map(step).collect())
    }

    fn predicates(self, rng: &mut Rng, all: &[Predicate]) -> Vec<Predicate> {
        all.iter().map(|predicate| self.predicate(rng, predicate)).collect()
    }

    fn predicate(self, rng: &mut Rng, predicate: &Predicate) -> Predicate {
        match predicate {
            Predicate::Exists(path) => Predicate::Exists(self.path(rng, path)),
            Predicate::Value(path, test) => {
                let test = if self.values { value_test(rng) } else { test.clone() };
                Predicate::Value(Awkwardness { values: false, ..self }.path(rng, path), test)
            }
            Predicate::And(parts) => Predicate::And(self.predicates(rng, parts)),
            Predicate::Or(parts) => Predicate::Or(self.predicates(rng, parts)),
            Predicate::Not(inner) => Predicate::Not(Box::new(self.predicate(rng, inner))),
            other => panic!("not a plain random predicate: {other:?}"),
        }
    }

    fn name_test(self, rng: &mut Rng, name: &NameTest) -> NameTest {
        if !self.namespaces || rng.u8(..4) > 0 {
            return name.clone();
        }
        let namespace = match rng.bool() {
            true => Namespace::Prefix(pick(rng, &PREFIXES).0.into()),
            false => Namespace::Uri(pick(rng, &["", "urn:one", "urn:one", "urn:two"]).into()),
        };
        NameTest::new(namespace, name.local())
    }

    /// The tree with other names and values. Text may become two nodes, or none.
    pub(crate) fn shape(self, rng: &mut Rng, shape: &Shape) -> Vec<Shape> {
        let name = |rng: &mut Rng, local: &str, qualifiers: &[&str]| match self.namespaces {
            true => format!("{}{local}", pick(rng, qualifiers)),
            false => local.to_owned(),
        };
        let value = |rng: &mut Rng, value: &str| match self.values {
            true => respell(rng, value),
            false => value.to_owned(),
        };
        match shape {
            Shape::Element(local, children) => {
                let children = children.iter().flat_map(|child| self.shape(rng, child)).collect();
                vec![Shape::Element(name(rng, local, &QUALIFIERS), children)]
            }
            Shape::Attribute(local, old) => {
                let count = if self.namespaces { rng.usize(1..=2) } else { 1 };
                let one = |_| Shape::Attribute(name(rng, local, &QUALIFIERS[..4]), value(rng, old));
                (0..count).map(one).collect()
            }
            Shape::Text(old) => {
                let text = value(rng, old);
                let cut = rng.choice(Vec::from_iter(text.char_indices().map(|(at, _)| at)));
                let cut = cut.filter(|_| self.values && rng.u8(..4) == 0).unwrap_or(0);
                // XML has no text node that is empty or only white space.
                let parts = [&text[..cut], &text[cut..]].into_iter();
                (parts.filter(|part| !normalize_space(part).is_empty()))
                    .map(|part| Shape::Text(part.into()))
                    .collect()
            }
        }
    }
}

fn any_value(rng: &mut Rng) -> String {
    let values = pick(rng, &[STRINGS, NUMERALS]);
    pick(rng, values).to_owned()
}

fn value_test(rng: &mut Rng) -> ValueTest {
    let comparison = pick(rng, COMPARISONS);
    match rng.u8(..8) {
        0 => ValueTest::Contains(pick(rng, STRINGS).into()),
        1 => ValueTest::StartsWith(any_value(rng)),
        2 => ValueTest::Compare(comparison, Literal::String(any_value(rng))),
        3 | 4 => ValueTest::Compare(Comparison::Equal, Literal::String(any_value(rng))),
        _ => ValueTest::Compare(comparison, Literal::Number(pick(rng, NUMBERS))),
    }
}

/// The value itself, the same with other white space or as another numeral, or any other value.
fn respell(rng: &mut Rng, value: &str) -> String {
    match rng.u8(..8) {
        0 => format!("{}{value}{}", pick(rng, &[" ", "\n  ", ""]), pick(rng, &[" ", "\t", "\r"])),
        1 => value.replace(' ', pick(rng, &["  ", "\n", " \t", "\u{a0}"])),
        2 => any_value(rng),
        3..=5 if number(value).is_some() => pick(rng, NUMERALS).to_owned(),
        _ => value.to_owned(),
    }
}
