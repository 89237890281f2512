//! Any bytes are a store or an error, and a store that verifies reads consistently.
//!
//! The store accepts every checksum under `cfg(fuzzing)`. An input that is XML is stored first,
//! and the bytes after its first 0 then damage the store, so no seed has to be a store.

#![no_main]

use probxml_fuzz::{describe, empty_document, projection};
use probxml_model::{Content, Fraction, Source};
use probxml_store::{EncodedPart, Role, Store, Writer};
use probxml_xml::{ReadOptions, read};

fn stored(input: &[u8]) -> Option<Vec<u8>> {
    let mut pieces = input.splitn(2, |&byte| byte == 0);
    let document = read(pieces.next()?, &ReadOptions::new()).ok()?.into_document();
    let document = document.retain(|node| node.index() % 16 != input.len() % 32);
    let exact = [Fraction::new(1, 3)?, "1e-30".parse().ok()?];
    let results = [(0, exact[0].to_float()), (2, exact[1].to_float())];
    let mut writer = Writer::new(Vec::new(), Role::View);
    writer.add(&EncodedPart::new(b"part", &document, &results, Some(&exact)).unwrap()).unwrap();
    let mut bytes = writer.finish(b"view").unwrap();
    let store = Store::from_bytes(bytes.clone(), "whole").unwrap();
    store.verify().unwrap();
    assert_eq!(describe(&store.part(0).unwrap().document().unwrap()), describe(&document));
    for &[low, high, change] in pieces.next().unwrap_or_default().as_chunks().0 {
        let place = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        bytes[place] ^= change;
    }
    Some(bytes)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let bytes = stored(input).unwrap_or_else(|| input.to_vec());
    let Ok(store) = Store::from_bytes(bytes, "fuzzed") else { return };
    let is_sound = store.verify().is_ok();
    for part in (0..store.part_count().unwrap_or(0).min(4)).filter_map(|i| store.part(i).ok()) {
        let _ = (part.metadata(), part.exact_results());
        let origins: Vec<u32> = part.results().iter().flatten().map(|result| result.0).collect();
        let _ = (part.fetch(&origins, Content::Preview), part.fetch(&[1, 5], Content::Subtree));
        let document = part.document().unwrap_or_else(|_| empty_document());
        let projection = projection(&document, input);
        let projected = part.project(&projection);
        if is_sound {
            assert_eq!(describe(&projected.unwrap()), describe(&projection.apply(&document)));
        }
    }
});
