//! Events and conditions in stored documents.

use probxml_model::{Content, Document, Source};
use probxml_store::{EncodedPart, Role, Store, Writer};
use probxml_testkit::{Generator, to_xml};

fn stored(document: &Document) -> Store {
    let mut writer = Writer::new(Vec::new(), Role::Index);
    writer.add(&EncodedPart::new(b"", document, &[], None).unwrap()).unwrap();
    Store::from_bytes(writer.finish(b"").unwrap(), "test").unwrap()
}

#[test]
fn a_document_and_its_excerpts_keep_their_conditions() {
    for case in Generator::new().events(3).choices(4).cases(100) {
        let (document, store) = (case.document(), stored(case.document()));
        store.verify().unwrap();
        let part = store.part(0).unwrap();
        assert_eq!(to_xml(&part.document().unwrap()), to_xml(document));
        let last = document.node_count() as u32 - 1;
        let excerpt = part.fetch(&[last], Content::Node).unwrap();
        assert_eq!(excerpt.events(), document.events());
        for node in excerpt.nodes() {
            let original = document.find_origin(excerpt.origin(node)).unwrap();
            assert_eq!(excerpt.condition(node), document.condition(original));
        }
    }
}
