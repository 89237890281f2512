//! White space between nodes survives storage, and is never made up.

use fastrand::Rng;
use probxml_model::{Builder, Content, Document, Kind, NodeId, Source};
use probxml_store::Store;
use probxml_testkit::seeds;

use crate::support::stored;

fn blanks(document: &Document, top: NodeId) -> Vec<(u32, u32)> {
    let before = |node| if node == top { 0 } else { document.blanks_before(node) };
    document.subtree(top).map(|node| (before(node), document.blanks_at_end(node))).collect()
}

fn random_document(rng: &mut Rng, nodes: usize) -> Document {
    let mut builder = Builder::new();
    let (name, mut depth) = (builder.intern("", "", "a"), 1);
    builder.open_element(name);
    for _ in 0..nodes {
        builder.add_blanks([0, 0, 1, 1, 300][rng.usize(..5)]);
        match rng.u8(..6) {
            0 => _ = builder.text("x"),
            1..=3 if depth > 1 => {
                builder.close();
                depth -= 1;
            }
            choice => {
                match choice {
                    4 => builder.open_distribution(Kind::Det),
                    _ => builder.open_element(name),
                };
                depth += 1;
            }
        }
    }
    (0..depth).for_each(|_| builder.close());
    builder.finish().unwrap()
}

#[test]
fn blanks_survive_in_documents_and_in_subtrees() {
    for (seed, ref mut rng) in seeds(200) {
        // The largest are built in several pieces.
        let document = random_document(rng, if seed % 50 == 0 { 20_000 } else { 30 });
        let part = stored(&document);
        let loaded = part.document().unwrap();
        assert!(loaded.knows_blanks());
        assert_eq!(blanks(&loaded, NodeId::ROOT), blanks(&document, NodeId::ROOT), "seed {seed}");
        let top = NodeId::from_index(rng.usize(..document.node_count()));
        let excerpt = part.fetch(&[document.origin(top)], Content::Subtree).unwrap();
        let copy = excerpt.find_origin(document.origin(top)).unwrap();
        assert_eq!(blanks(&excerpt, copy), blanks(&document, top), "seed {seed}");
        assert!(!stored(&document.without_blanks()).document().unwrap().knows_blanks());
    }
}

#[test]
fn format_1_has_no_blanks_to_tell_of() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/released/1/staff.pxi");
    let store = Store::open(path).unwrap();
    assert_eq!(store.format_version(), 1);
    assert!(!store.part(0).unwrap().document().unwrap().knows_blanks());
}
