//! Random queries and documents for positions, all the axes and joined text.

use fastrand::Rng;
use probxml_model::{Builder, Document, Kind, NodeId};
use probxml_xpath::Query;

const AXES: [&str; 14] = [
    "",
    "",
    "",
    "descendant::",
    "descendant-or-self::",
    "self::",
    "parent::",
    "ancestor::",
    "ancestor-or-self::",
    "following-sibling::",
    "following-sibling::",
    "preceding-sibling::",
    "following::",
    "preceding::",
];
const POSITIONS: [&str; 6] = ["1", "1", "2", "3", "last()", "last()-1"];
const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];
const TEXTS: [&str; 10] = ["x", "x", "y", "X", "1", "2", "x y", " x", "y\n ", "İ"];
const NEEDLES: [&str; 10] = ["", " ", "x", "xx", "xy", "x y", "x x", "  ", "1", "i"];
const PATTERNS: [&str; 8] =
    ["^x", "x$", "^x+ ?y", "(xy|yx)[xy]", "^[^x]*$", "[12] *x", "^(..)*$", "x.x"];

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

/// A random query over the names of [`random_document`](crate::random_document) and the texts of
/// [`with_blanks`]. It may use positions, every axis and joined text, freely nested.
pub fn random_ordered_query(rng: &mut Rng) -> Query {
    loop {
        let text = match rng.u8(..12) {
            0 => format!("{} | {}", rooted(rng), rooted(rng)),
            1 => format!("{} intersect {}", rooted(rng), rooted(rng)),
            _ => rooted(rng),
        };
        // Not every path can stand in a string function.
        match Query::parse(&text) {
            Ok(query) => return query,
            Err(error) => assert!(error.reason().contains("first node"), "{error}"),
        }
    }
}

fn rooted(rng: &mut Rng) -> String {
    let start = pick(rng, &["//*", "//*", "//a", "//b", "*", "descendant::*", "//text()", "//@k"]);
    let (predicates, length) = (predicates(rng, 2), rng.usize(..3));
    let steps: String = (0..length).map(|_| next_step(rng, 1)).collect();
    format!("{start}{predicates}{steps}")
}

/// A step with the `/` or `//` before it.
fn next_step(rng: &mut Rng, depth: usize) -> String {
    let test = pick(rng, &["*", "*", "*", "a", "a", "b", "b", "text()"]);
    let step = match rng.u8(..16) {
        0 => "/..".to_owned(),
        1 => "/@k".to_owned(),
        2 => format!("//{test}"),
        _ => format!("/{}{test}", pick(rng, &AXES)),
    };
    step + &predicates(rng, depth)
}

fn relative(rng: &mut Rng, depth: usize) -> String {
    let more = if rng.u8(..3) == 0 { next_step(rng, depth) } else { String::new() };
    format!(".{}{more}", next_step(rng, depth))
}

fn predicates(rng: &mut Rng, depth: usize) -> String {
    let count = [0, 0, 0, 1, 1, 1, 2][rng.usize(..7)];
    let one = |_| match depth == 0 || rng.u8(..3) == 0 {
        true => format!("[{}]", pick(rng, &POSITIONS)),
        false => format!("[{}]", condition(rng, depth - 1)),
    };
    (0..count).map(one).collect()
}

fn condition(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..14) {
        0 => format!("({} and {})", condition(rng, 0), condition(rng, 0)),
        1 => format!("({} or {})", condition(rng, 0), condition(rng, 0)),
        2 | 3 => format!("not({})", condition(rng, depth)),
        4 | 5 => format!("position(){}{}", pick(rng, &COMPARISONS), pick(rng, &POSITIONS)),
        6 => format!("{}='x'", relative(rng, 0)),
        7..=9 => text_test(rng, depth),
        _ => relative(rng, depth),
    }
}

fn text_test(rng: &mut Rng, depth: usize) -> String {
    let path = if rng.bool() { ".".to_owned() } else { relative(rng, depth) };
    let text = match rng.u8(..5) {
        0 => format!("lower-case({path})"),
        1 => format!("normalize-space({path})"),
        2 => format!("lower-case(normalize-space({path}))"),
        _ => format!("string({path})"),
    };
    let needle = pick(rng, &NEEDLES);
    match rng.u8(..8) {
        0 => format!("{text}{}'{needle}'", pick(rng, &["=", "!="])),
        1 => format!("{text}{}{}", pick(rng, &COMPARISONS), pick(rng, &["1", "2", "12"])),
        2 | 3 => {
            format!("matches({text}, '{}', '{}')", pick(rng, &PATTERNS), pick(rng, &["", "", "s"]))
        }
        _ => {
            format!("{}({text}, '{needle}')", pick(rng, &["contains", "starts-with", "ends-with"]))
        }
    }
}

/// A copy of a whole document with blanks strewn in, certain and uncertain, and with short texts
/// that join up in many ways.
pub fn with_blanks(rng: &mut Rng, document: &Document) -> Document {
    let mut builder = Builder::new();
    copy(rng, document, NodeId::ROOT, &mut builder);
    builder.finish().expect("a copy keeps the rules")
}

fn copy(rng: &mut Rng, from: &Document, node: NodeId, builder: &mut Builder) {
    let name = from.name(node).map(|n| builder.intern(n.prefix(), n.namespace(), n.local()));
    if from.kind(node) != Kind::Attribute && rng.u8(..5) == 0 {
        builder.blank();
    }
    let becomes_blank = from.kind(node) == Kind::Text && rng.u8(..5) == 0;
    let new = match (name, from.value(node)) {
        (Some(name), Some(value)) => builder.attribute(name, value),
        (Some(name), None) => builder.open_element(name),
        (None, Some(_)) if becomes_blank => builder.open_distribution(Kind::Det),
        (None, Some("x")) => builder.text("x"),
        (None, Some(_)) => builder.text(pick(rng, &TEXTS)),
        (None, None) => builder.open_distribution(from.kind(node)),
    };
    if let Some(probability) = from.probability(node) {
        builder.set_probability(new, probability.clone());
    }
    for subset in from.subsets(node) {
        builder.add_subset(new, subset.probability().clone(), subset.ordinals());
    }
    if from.value(node).is_none() || becomes_blank {
        from.children(node).for_each(|child| copy(rng, from, child, builder));
        if becomes_blank || rng.u8(..5) == 0 {
            builder.blank();
        }
        builder.close();
    }
}
