use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_xml::{ReadOptions, Reading};

/// The seeds of a property test. `PROBXML_SOAK=100` runs a hundred times as many.
pub(crate) fn seeds(count: u64) -> impl Iterator<Item = fastrand::Rng> {
    let factor = std::env::var("PROBXML_SOAK").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(fastrand::Rng::with_seed)
}

pub(crate) fn auto() -> ReadOptions {
    ReadOptions::new()
}

pub(crate) fn floor(probability: &str) -> ReadOptions {
    auto().floor(probability.parse().unwrap())
}

pub(crate) fn rule(rule: &str) -> ReadOptions {
    auto().rule(rule.parse().unwrap())
}

#[track_caller]
pub(crate) fn read(text: &str, options: &ReadOptions) -> Reading {
    probxml_xml::read(text.as_bytes(), options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub(crate) fn local(document: &Document, node: NodeId) -> &str {
    document.name(node).map_or("", |name| name.local())
}

pub(crate) fn attribute<'d>(document: &'d Document, node: NodeId, name: &str) -> Option<&'d str> {
    let is_it = |&a: &NodeId| document.kind(a) == Kind::Attribute && local(document, a) == name;
    document.value(document.children(node).find(is_it)?)
}

/// The probability of each node, added up over all possible worlds.
pub(crate) fn marginals(document: &Document) -> Vec<Fraction> {
    let mut sums = vec![Fraction::ZERO; document.node_count()];
    for world in document.worlds() {
        for node in document.nodes().filter(|&node| world.contains(node)) {
            sums[node.index()] = &sums[node.index()] + world.probability();
        }
    }
    sums
}

/// `"a 0.5, b 1"`: each element that has an `id`, with its probability.
#[track_caller]
pub(crate) fn chances(text: &str, options: &ReadOptions) -> String {
    let document = read(text, options).into_document();
    let all = document.nodes().zip(marginals(&document)).filter_map(|(node, probability)| {
        Some(format!("{} {}", attribute(&document, node, "id")?, probability.to_decimal()))
    });
    all.collect::<Vec<_>>().join(", ")
}

/// All that is said besides the note.
#[track_caller]
pub(crate) fn said(text: &str, options: &ReadOptions) -> String {
    read(text, options).warnings().join("\n")
}
