//! Padded gzip, and text that is not XML.

use std::io::Write;

use probxml_xml::{decode, decode_as, looks_like_document, unpack};

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn zeros_after_gzip_are_padding_and_nothing_else_is() {
    let padded = [gzip(b"<a>"), vec![0; 3], gzip(b"</a>"), vec![0; 512]].concat();
    assert_eq!(&*unpack(&padded).unwrap(), b"<a></a>");
    assert!(probxml_xml::read(&padded, &Default::default()).is_ok());
    assert!(unpack(&[&padded[..], b"x"].concat()).is_err());
    assert_eq!(&*unpack(b"plain").unwrap(), b"plain");
}

#[test]
fn a_query_file_has_the_encodings_of_a_document() {
    for mark in ["", "\u{FEFF}"] {
        let text = format!("{mark}//straße");
        let files: [Vec<u8>; 5] = [
            text.clone().into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for file in files {
            assert_eq!(decode(&file).unwrap(), "//straße");
            assert!(!looks_like_document(&file));
        }
    }
    assert_eq!(decode_as(b"//stra\xDFe", "latin1".parse().unwrap()).unwrap(), "//straße");
    assert!(decode(b"//stra\xDFe").is_err());
}

#[test]
fn markup_and_gzip_look_like_documents() {
    for start in [&b" \n<a>"[..], b"\xEF\xBB\xBF<", b"\xFF\xFE \0<\0", b"\0\0\0<", &gzip(b"x")] {
        assert!(looks_like_document(start), "{start:?}");
    }
    assert!(!looks_like_document(b"") && !looks_like_document(b"digraph {}"));
}
