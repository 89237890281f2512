//! Encodings and gzip.

use std::io::Write;

use probxml_xml::{Encoding, ReadOptions};

use crate::common::{read, try_read, written};

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn declared(encoding: &str, content: &[u8]) -> Vec<u8> {
    [b"<?xml version='1.0' encoding='", encoding.as_bytes(), b"'?><a>", content, b"</a>"].concat()
}

#[test]
fn declared_encodings() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("ISO-8859-1", b"\xE9\x80", "é&#128;"),
        ("windows-1252", b"\xE9\x80", "é€"),
        ("ISO-8859-15", b"\xA4", "€"),
        ("US-ASCII", b"x", "x"),
        ("utf8", "é".as_bytes(), "é"),
        ("Shift_JIS", b"\x93\xFA\x96\x7B", "日本"),
        ("EUC-JP", b"\xC6\xFC\xCB\xDC", "日本"),
        ("ISO-2022-JP", b"\x1B$BF|K\\\x1B(B", "日本"),
    ];
    for (encoding, content, expected) in cases {
        assert_eq!(written(&read(declared(encoding, content))), format!("<a>{expected}</a>"));
        let encoding: Encoding = encoding.parse().unwrap();
        assert_eq!(encoding.to_string().parse(), Ok(encoding));
    }
}

#[test]
fn wide_encodings_with_and_without_a_mark() {
    for mark in ["", "\u{FEFF}"] {
        let text = |name| format!("{mark}<?xml version='1.0' encoding='{name}'?><a>é😀</a>");
        let files: [Vec<u8>; 5] = [
            text("UTF-8").into_bytes(),
            text("UTF-16").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text("UTF-16").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text("UTF-32").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text("UTF-32").chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for file in files {
            assert_eq!(written(&read(&file)), "<a>é😀</a>");
            assert_eq!(written(&read(gzip(&file))), "<a>é😀</a>");
        }
    }
}

#[test]
fn an_override_beats_the_declaration() {
    let options = ReadOptions::new().encoding("cp1252".parse().unwrap());
    let reading = probxml_xml::read(&declared("UTF-8", b"\x80"), &options).unwrap();
    assert_eq!(written(reading.document()), "<a>€</a>");
}

#[test]
fn gzip_in_several_members_or_damaged() {
    let members = [gzip(b"<a>x"), gzip(b"y</a>")].concat();
    assert_eq!(written(&read(&members)), "<a>xy</a>");
    let error = try_read(&members[..members.len() - 3]).unwrap_err();
    assert!(error.message().contains("gzip") && !error.is_limit(), "{error}");
}
