//! Short ways to read and to search.

use probxml_text::{Hit, Search, SearchOptions, TextError, Transcript, TranscriptReading};
use probxml_xml::ReadOptions;

pub(crate) fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

pub(crate) fn try_read(xml: &str, options: &ReadOptions) -> Result<TranscriptReading, TextError> {
    TranscriptReading::from_bytes(xml.as_bytes(), options)
}

pub(crate) fn read(xml: &str) -> Transcript {
    try_read(xml, &ReadOptions::new()).unwrap().into_transcript()
}

/// All remarks on a file, one a line.
pub(crate) fn remarks(xml: &str) -> String {
    let remarks = try_read(xml, &ReadOptions::new()).unwrap().summary().remarks();
    remarks.iter().map(|remark| format!("{remark}\n")).collect()
}

pub(crate) fn written(transcript: &Transcript) -> String {
    let mut bytes = Vec::new();
    probxml_xml::write_indented(&transcript.to_document(), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub(crate) fn hits_with(xml: &str, query: &str, options: &SearchOptions) -> Vec<Hit> {
    Search::new([query], options).unwrap().find(&read(xml)).unwrap()
}

pub(crate) fn hits(xml: &str, query: &str) -> Vec<Hit> {
    hits_with(xml, query, &SearchOptions::new())
}

pub(crate) fn floats(hits: &[Hit]) -> Vec<f64> {
    hits.iter().map(|hit| hit.probability().to_f64()).collect()
}

pub(crate) fn chances(xml: &str, query: &str) -> Vec<f64> {
    floats(&hits(xml, query))
}

/// ALTO with a line for each part of `text` between bars. A word may end in `:score`.
pub(crate) fn alto(text: &str) -> String {
    let word = |word: &str| match word.rsplit_once(':') {
        Some((content, score)) => format!(r#"<String CONTENT="{content}" WC="{score}"/>"#),
        None => format!(r#"<String CONTENT="{word}"/>"#),
    };
    let line = |line: &str| {
        format!("<TextLine>{}</TextLine>", line.split_whitespace().map(word).collect::<String>())
    };
    format!("<alto><Page>{}</Page></alto>", text.split('|').map(line).collect::<String>())
}

/// A transcript of one page with these lines.
pub(crate) fn native(lines: &str) -> String {
    let namespace = probxml_text::NAMESPACE;
    format!(
        r#"<transcript xmlns="{namespace}" xmlns:p="urn:probxml:1"><page>{lines}</page></transcript>"#
    )
}
