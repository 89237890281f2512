//! What is written reads back the same.

use probxml_model::{Builder, Document, Kind, NodeId};
use probxml_testkit::random_document;
use probxml_xml::{escape_attribute, escape_text, write_indented, write_subtree};

use crate::common::{all_facts, read, seeds, worlds, written};
use crate::generate::{native, ordinary};

fn subtree(document: &Document, node: NodeId) -> String {
    let mut out = Vec::new();
    write_subtree(document, node, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn worlds_paths_and_ids_survive() {
    for mut rng in seeds(500) {
        let document = random_document(&mut rng, 14, 6);
        let by_place =
            |d: &Document| worlds(d, |n| format!("{} {} {:?}", d.path(n), d.id(n), d.value(n)));
        assert_eq!(by_place(&read(written(&document))), by_place(&document));
    }
}

#[test]
fn an_excerpt_keeps_its_worlds() {
    for mut rng in seeds(500) {
        let whole = random_document(&mut rng, 16, 6);
        let part = whole.retain(|node| !whole.kind(node).is_ordinary() || rng.u8(..4) > 0);
        let by_content = |d: &Document| worlds(d, |n| format!("{:?} {:?}", d.name(n), d.value(n)));
        assert_eq!(by_content(&read(written(&part))), by_content(&part));
    }
}

#[test]
fn a_document_that_was_read_comes_back_node_for_node() {
    for mut rng in seeds(1000) {
        let document = read(if rng.bool() { native(&mut rng) } else { ordinary(&mut rng, true) });
        let mut indented = Vec::new();
        write_indented(&document, &mut indented).unwrap();
        assert_eq!(all_facts(&read(written(&document))), all_facts(&document));
        assert_eq!(all_facts(&read(indented)), all_facts(&document));
    }
}

#[test]
fn every_subtree_declares_its_namespaces() {
    for mut rng in seeds(300) {
        let document = read(ordinary(&mut rng, false));
        for top in document.nodes().filter(|&node| document.kind(node) == Kind::Element) {
            let copy = read(subtree(&document, top));
            let expected = document.subtree(top).map(|n| (document.name(n), document.value(n)));
            assert!(copy.nodes().map(|n| (copy.name(n), copy.value(n))).eq(expected));
        }
    }
}

#[test]
fn a_world_is_ordinary_xml() {
    let document =
        read(r#"<r xmlns:p="urn:probxml:1">a<p:ind><p:det p:prob="1">b<c/></p:det></p:ind></r>"#);
    let world = document.retain(|node| document.kind(node).is_ordinary());
    assert_eq!(written(&world), "<r>a<?probxml split?>b<c/></r>");
    assert_eq!(subtree(&document, NodeId::from_index(5)), "<c/>");
}

#[test]
fn the_native_prefix_gives_way() {
    let document = read(
        r#"<r xmlns="urn:d" xmlns:q="urn:probxml:1"><q:ind><p:a xmlns:p="urn:x" q:prob="1/3" q:id="i"/></q:ind></r>"#,
    );
    assert_eq!(
        written(&document),
        r#"<r xmlns="urn:d" xmlns:p="urn:x" xmlns:p1="urn:probxml:1"><p1:ind><p:a p1:prob="1/3" p1:id="i"/></p1:ind></r>"#
    );
}

#[test]
fn extreme_probabilities_survive() {
    for probability in
        ["0", "1", "1e-400", "1e-9999", "0.1234567890123456789012345", "7/9", "0.050"]
    {
        let text =
            format!(r#"<r xmlns:p="urn:probxml:1"><p:ind><a p:prob="{probability}"/></p:ind></r>"#);
        let copy = read(written(&read(text)));
        assert_eq!(copy.probability(NodeId::from_index(2)), Some(&probability.parse().unwrap()));
    }
}

#[test]
fn depth_needs_no_stack() {
    let mut builder = Builder::new();
    let name = builder.intern("", "", "a");
    (0..300_000).for_each(|_| _ = builder.open_element(name));
    (0..300_000).for_each(|_| builder.close());
    assert_eq!(read(written(&builder.finish().unwrap())).node_count(), 300_000);
}

#[test]
fn text_stays_text() {
    assert_eq!(escape_text("<a>&\"\n\r\u{9B}\u{1B}é"), "&lt;a&gt;&amp;\"\n&#13;&#155;\u{FFFD}é");
    assert_eq!(escape_attribute("\"'\t\n<"), "&quot;'&#9;&#10;&lt;");
}
