//! Reading through a projection reports the same error, or keeps all that the projection needs.

#![no_main]

use probxml_fuzz::{describe, empty_document, projection};
use probxml_xml::{ReadOptions, read, read_projected};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = read(bytes, &ReadOptions::new()).map(|reading| reading.into_document());
    let projection = projection(whole.as_ref().unwrap_or(&empty_document()), bytes);
    let options = ReadOptions::new().chunk_size(16 + bytes.len() % 512);
    let part = read_projected(bytes, &options, &projection).map(|reading| reading.into_document());
    let [expected, found] = [whole, part].map(|outcome| {
        outcome.map(|document| describe(&projection.apply(&document))).map_err(|e| e.to_string())
    });
    assert_eq!(expected, found);
});
