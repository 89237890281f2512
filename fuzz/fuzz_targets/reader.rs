//! Any bytes are a document or an error, the same however they are cut into chunks. A document
//! survives being written and read again.

#![no_main]

use probxml_fuzz::describe;
use probxml_model::Document;
use probxml_xml::{Format, ReadOptions, read, write};

fn paths(document: &Document) -> Vec<(String, String)> {
    let ordinary = document.nodes().filter(|&node| document.kind(node).is_ordinary());
    ordinary.map(|node| (document.path(node), document.id(node))).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let chunked = ReadOptions::new().chunk_size(16 + bytes.len() % 64);
    let [whole, in_chunks] = [ReadOptions::new(), chunked].map(|options| read(bytes, &options));
    let [first, second] = [&whole, &in_chunks].map(|outcome| {
        outcome.as_ref().map(|reading| describe(reading.document())).map_err(ToString::to_string)
    });
    assert_eq!(first, second);
    let Ok(reading) = whole else { return };
    let mut written = Vec::new();
    write(reading.document(), &mut written).unwrap();
    match read(&written, &ReadOptions::new().format(Format::Plain)) {
        Ok(again) => assert_eq!(paths(reading.document()), paths(again.document())),
        Err(error) => assert!(error.is_limit(), "{error}: {}", String::from_utf8_lossy(&written)),
    }
});
