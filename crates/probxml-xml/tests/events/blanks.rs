//! Runs of only white space are read and written, so that joined text stays the same.

use std::collections::BTreeMap;

use probxml_model::{Content, Document, Fraction, NodeId, Projection, ProjectionStep, Target};
use probxml_xml::{ReadOptions, read_projected, write_indented};

use crate::common::{read, seeds, written};
use crate::generate::{native, ordinary};
use crate::scored::FORMATS;

/// The text below a node of an ordinary document, with `_` for each blank.
fn joined(document: &Document, node: NodeId) -> String {
    let blanks = |count: u32| "_".repeat(count as usize);
    let children =
        document.children(node).map(|child| match (document.name(child), document.value(child)) {
            (Some(_), Some(_)) => String::new(),
            (_, text) => {
                blanks(document.blanks_before(child))
                    + &text.map_or_else(|| joined(document, child), String::from)
            }
        });
    children.collect::<String>() + &blanks(document.blanks_at_end(node))
}

fn joined_in_worlds(document: &Document) -> BTreeMap<String, Fraction> {
    let mut all = BTreeMap::new();
    for world in document.worlds().take(200).filter(|world| !world.probability().is_zero()) {
        let text = joined(&document.world(|node| world.contains(node)), NodeId::ROOT);
        let sum = all.entry(text).or_insert(Fraction::ZERO);
        *sum = &*sum + world.probability();
    }
    all
}

fn texts(xml: &str) -> Vec<String> {
    joined_in_worlds(&read(xml)).into_keys().collect()
}

fn any_text(rng: &mut fastrand::Rng) -> String {
    match rng.usize(..3) {
        0 => ordinary(rng, true),
        1 => native(rng)
            .split_inclusive('>')
            .flat_map(|piece| [piece, if rng.bool() { " " } else { "" }])
            .collect(),
        _ => FORMATS[rng.usize(..FORMATS.len())](rng),
    }
}

#[test]
fn a_blank_is_layout_only_inside_a_choice() {
    let native = "<r xmlns:p='urn:probxml:1'><a>a</a> <!-- --> <p:ind> <p:det p:prob='.3'> </p:det> </p:ind>b</r>";
    assert_eq!(texts(native), ["a__b", "a_b"]);
}

#[test]
fn the_space_between_scored_words_is_certain() {
    let words = "<alto><String WC='.5'>a</String> <String WC='.5'>b</String></alto>";
    assert_eq!(texts(words), ["_", "_b", "a_", "a_b"]);
    let readings = "<PcGts> <TextEquiv conf='.5'>a</TextEquiv> <x>x</x> <TextEquiv conf='.5'>b</TextEquiv> </PcGts>";
    assert_eq!(texts(readings), ["__x_b_", "_a_x__"]);
}

#[test]
fn writing_keeps_the_joined_text_of_every_world() {
    for mut rng in seeds(600) {
        let document = read(any_text(&mut rng));
        let last = document.worlds().take(20).last().unwrap();
        for document in [&document, &document.world(|node| last.contains(node))] {
            let (expected, mut indented) = (joined_in_worlds(document), Vec::new());
            write_indented(document, &mut indented).unwrap();
            for xml in [written(document).into_bytes(), indented] {
                assert_eq!(joined_in_worlds(&read(xml)), expected);
            }
        }
    }
}

#[test]
fn a_projection_has_the_blanks_of_its_subtrees_and_no_others() {
    let projection = |content| {
        let mut projection = Projection::new();
        for name in ["b", "TextLine", "Word", "span", "one-of"] {
            let mut step = ProjectionStep::new(true, Target::Element(Some(name.into())));
            step.content = content;
            let step = projection.add_step(step);
            projection.add_start(step);
        }
        projection
    };
    for mut rng in seeds(600) {
        let (text, options) =
            (any_text(&mut rng), ReadOptions::new().chunk_size(rng.usize(20..300)));
        let part = |content| {
            read_projected(text.as_bytes(), &options, &projection(content)).unwrap().into_document()
        };
        let subtrees = |document: &Document| -> Vec<(String, Vec<u32>)> {
            let is_wanted = |&n: &NodeId| {
                document.name(n).is_some_and(|name| {
                    ["b", "TextLine", "Word", "span", "one-of"].contains(&name.local())
                })
            };
            let blanks = |top| {
                document
                    .subtree(top)
                    .flat_map(|n| [document.blanks_before(n), document.blanks_at_end(n)])
                    .skip(1)
                    .collect()
            };
            document
                .nodes()
                .filter(is_wanted)
                .map(|top| (document.path(top), blanks(top)))
                .collect()
        };
        assert_eq!(subtrees(&part(Content::Subtree)), subtrees(&read(&text)), "{text}");
        let bare = part(Content::Node);
        assert!(bare.nodes().all(|n| bare.blanks_before(n) + bare.blanks_at_end(n) == 0));
    }
}
