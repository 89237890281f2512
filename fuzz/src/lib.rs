//! What the fuzz targets share.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{Builder, Content, Document, NodeId, Projection, ProjectionStep, Target};

/// All that a reader can observe of each node, but its origin.
pub fn describe(document: &Document) -> Vec<String> {
    let d = document;
    let node = |n: NodeId| {
        let place = (d.parent(n), d.number(n), d.position(n), d.persistent_id(n));
        let content = (d.kind(n), d.name(n), d.value(n));
        format!("{place:?} {content:?} {:?}", (d.probability(n), d.ordinal(n), d.subsets(n)))
    };
    d.nodes().map(node).collect()
}

/// A document for when the input gives none.
pub fn empty_document() -> Document {
    let mut builder = Builder::new();
    let name = builder.intern("", "", "a");
    builder.open_element(name);
    builder.close();
    builder.finish().expect("one element is a document")
}

/// A projection over the document's names, which the input fixes.
pub fn projection(document: &Document, input: &[u8]) -> Projection {
    let seed = input.iter().fold(0, |seed: u64, &byte| seed.wrapping_mul(31) ^ u64::from(byte));
    let (mut rng, mut projection) = (Rng::with_seed(seed), Projection::new());
    let count = rng.usize(1..5);
    for index in 0..count {
        let name = document.names().get(rng.usize(..=document.names().len()));
        let name = name.map(|name| name.local().to_owned());
        let target = match rng.usize(..4 + 4 * index) {
            0 => Target::Text,
            1 => Target::Attribute(name),
            _ => Target::Element(name),
        };
        let mut step = ProjectionStep::new(rng.u8(..3) > 0, target);
        if rng.bool() {
            step.filter = Some(Arc::new(|value| value.len() % 2 == 1));
        }
        step.next = (0..index).filter(|&next| next + 1 == index || rng.bool()).collect();
        step.required = step.next.iter().copied().filter(|_| rng.bool()).collect();
        let contents = [Content::Preview, Content::Subtree];
        step.content = contents.get(rng.usize(..6)).copied().unwrap_or(Content::Node);
        projection.add_step(step);
    }
    projection.add_start(count - 1);
    projection
}
