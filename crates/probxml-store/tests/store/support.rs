//! Random inputs, and a way to compare documents.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{
    Builder, Content, Document, Float, Fraction, Kind, NodeId, Projection, ProjectionStep, Target,
};
use probxml_store::{EncodedPart, Part, Role, Store, Writer};

pub(crate) fn bytes_of(document: &Document) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Role::Index);
    writer.add(&EncodedPart::new(b"", document, &[], None).unwrap()).unwrap();
    writer.finish(b"").unwrap()
}

pub(crate) fn stored(document: &Document) -> Part {
    let store = Store::from_bytes(bytes_of(document), "memory").unwrap();
    store.verify().unwrap();
    store.part(0).unwrap()
}

/// All that can be observed of a document.
pub(crate) fn describe(document: &Document) -> Vec<String> {
    let d = document;
    let node = |n: NodeId| {
        let place = (
            d.origin(n),
            d.parent(n),
            d.parent_element(n),
            d.subtree_end(n),
            d.number(n),
            d.position(n),
        );
        let content = (d.kind(n), d.name(n), d.value(n), d.persistent_id(n));
        format!("{place:?} {content:?} {:?}", (d.probability(n), d.ordinal(n), d.subsets(n)))
    };
    let names = format!("{:?} {:?}", d.names(), d.namespaces().collect::<Vec<_>>());
    d.nodes().map(node).chain([names]).collect()
}

/// A document with namespaces, ids, long fractions, and both kinds of exclusive choice.
pub(crate) fn rich_document(text: &str) -> Document {
    let fraction = |text: &str| text.parse::<Fraction>().unwrap();
    let mut builder = Builder::new();
    builder.declare_namespace("x", "urn:x");
    builder.declare_namespace("", "urn:default");
    let (a, k) = (builder.intern("", "urn:default", "a"), builder.intern("", "", "k"));
    let (other_a, b) = (builder.intern("x", "urn:x", "a"), builder.intern("", "", "b"));
    builder.intern("", "", "unused");
    builder.open_element(a);
    builder.attribute(k, "");
    builder.open_distribution(Kind::Mux);
    let probabilities = ["1e-40", "1e-40", "1/18446744073709551615", "0"];
    for (name, probability) in [a, other_a, b, b].into_iter().zip(probabilities) {
        let element = builder.open_element(name);
        builder.set_probability(element, fraction(probability));
        builder.set_persistent_id(element, &format!("é{}", element.index()));
        builder.attribute(k, "1");
        builder.text(text);
        builder.close();
    }
    builder.close();
    let exp = builder.open_distribution(Kind::Exp);
    builder.text("x");
    builder.open_element(b);
    builder.close();
    builder.add_subset(exp, fraction("1/3"), &[1, 2]);
    builder.add_subset(exp, fraction("3e-30"), &[2]);
    builder.add_subset(exp, fraction("0.1"), &[]);
    builder.close();
    builder.close();
    builder.finish().unwrap()
}

/// A view of two parts, the first with every kind of section.
pub(crate) fn rich_view(text: &str) -> Vec<u8> {
    let document = rich_document(text);
    let exact = ["1e-400", "1/3"].map(|text| text.parse::<Fraction>().unwrap());
    let results = [(3, exact[0].to_float()), (9, exact[1].to_float())];
    let excerpt = document.retain(|node| node.index() != 6 && node.index() != 16);
    let mut writer = Writer::new(Vec::new(), Role::View);
    writer.add(&EncodedPart::new(b"first", &excerpt, &results, Some(&exact)).unwrap()).unwrap();
    writer.add(&EncodedPart::new(b"", &document, &[(0, Float::ONE)], None).unwrap()).unwrap();
    writer.finish(b"about").unwrap()
}

pub(crate) fn random_content(rng: &mut Rng) -> Content {
    [Content::Preview, Content::Subtree].get(rng.usize(..6)).copied().unwrap_or(Content::Node)
}

/// A graph of steps that may share, repeat and dangle.
pub(crate) fn random_projection(rng: &mut Rng) -> Projection {
    let (mut projection, count) = (Projection::new(), rng.usize(1..7));
    for index in 0..count {
        let name = ["a", "a", "b", "b", "c"].get(rng.usize(..7)).map(|&name| name.to_owned());
        let target = match rng.usize(..4 + 4 * index) {
            0 => Target::Text,
            1 => Target::Attribute(rng.bool().then(|| "k".to_owned())),
            _ => Target::Element(name),
        };
        let mut step = ProjectionStep::new(rng.bool(), target);
        if rng.bool() {
            let part = ["x", "1", " "][rng.usize(..3)];
            step.filter = Some(Arc::new(move |value| value.contains(part)));
        }
        step.next = (0..index).filter(|&next| rng.usize(..=index - next) < 1).collect();
        step.required = step.next.iter().copied().filter(|_| rng.bool()).collect();
        step.content = random_content(rng);
        projection.add_step(step);
        if index + 1 == count || rng.u8(..5) == 0 {
            projection.add_start(index);
        }
    }
    projection
}
