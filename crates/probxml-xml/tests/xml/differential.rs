//! The reader against roxmltree.

use probxml_model::{Document, Kind, NodeId};

use crate::common::{seeds, try_read};
use crate::generate::{damage, ordinary};

fn ours(document: &Document, node: NodeId, out: &mut Vec<String>) {
    let name = document.name(node).map(|name| format!("{{{}}}{}", name.namespace(), name.local()));
    let (name, value) = (name.unwrap_or_default(), document.value(node).unwrap_or_default());
    out.push(format!("{name}={value}"));
    if document.kind(node) == Kind::Element {
        document.children(node).for_each(|child| ours(document, child, out));
        out.push("end".into());
    }
}

fn theirs(element: roxmltree::Node<'_, '_>, out: &mut Vec<String>) {
    let name = element.tag_name();
    out.push(format!("{{{}}}{}=", name.namespace().unwrap_or(""), name.name()));
    for a in element.attributes() {
        out.push(format!("{{{}}}{}={}", a.namespace().unwrap_or(""), a.name(), a.value()));
    }
    let mut run = String::new();
    for child in element.children().map(Some).chain([None]) {
        if let Some(text) = child.filter(|child| child.is_text()) {
            run += text.text().unwrap();
        } else if child.is_none_or(|child| child.is_element()) {
            out.extend((!run.trim_ascii().is_empty()).then(|| format!("={run}")));
            run.clear();
            child.into_iter().for_each(|child| theirs(child, out));
        }
    }
    out.push("end".into());
}

/// What roxmltree accepts although XML forbids it. `grammar.rs` has a case of each.
fn is_known_leniency(message: &str) -> bool {
    [
        "neither a plain name",
        "found </:",
        "must not have a colon",
        "a prefix needs a namespace",
        "expected white space",
    ]
    .iter()
    .any(|known| message.contains(known))
}

/// Returns whether both accept it.
fn compare(bytes: &[u8]) -> bool {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let text = String::from_utf8_lossy(bytes);
    // roxmltree misses a carriage return right before a reference, so it gets line feeds.
    let normalised =
        str::from_utf8(bytes).ok().map(|text| text.replace("\r\n", "\n").replace('\r', "\n"));
    let reference = normalised
        .as_ref()
        .and_then(|text| roxmltree::Document::parse_with_options(text, options).ok());
    match (try_read(bytes), reference) {
        (Ok(reading), Some(reference)) => {
            let (mut found, mut expected) = (Vec::new(), Vec::new());
            ours(reading.document(), NodeId::ROOT, &mut found);
            theirs(reference.root_element(), &mut expected);
            assert_eq!(found, expected, "{text:?}");
            return true;
        }
        (Ok(_), None) => panic!("only we accept {text:?}"),
        (Err(error), Some(_)) => assert!(is_known_leniency(error.message()), "{error}: {text:?}"),
        (Err(_), None) => {}
    }
    false
}

#[test]
fn well_formed_documents_give_the_same_tree() {
    for mut rng in seeds(2000) {
        let entities = rng.bool();
        assert!(compare(ordinary(&mut rng, entities).as_bytes()));
    }
}

#[test]
fn damaged_documents_get_the_same_verdict() {
    let mut verdicts = [0, 0];
    for mut rng in seeds(10_000) {
        let text = ordinary(&mut rng, false);
        verdicts[usize::from(compare(&damage(&mut rng, &text)))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
