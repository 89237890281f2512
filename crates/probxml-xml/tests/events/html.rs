//! hOCR that is HTML.

use probxml_xml::{Format, ReadOptions};

use crate::common::{all_facts, read, seeds, try_read, uncertain_elements, written};
use crate::generate::damage;
use crate::scored::hocr;

const WORD: &str = "<span class='ocrx_word' title='x_wconf 40'>";

#[test]
fn end_tags_are_implied_and_entities_are_known() {
    let text = "<!doctype html><TITLE/><meta name=ocr-system><div class=ocr_page hidden>\
                <p>one&nbsp;&copy &<br>t<!-- -->wo<P xml:lang=de 1a=b>\u{C}<o:p>\u{1}</o:p></div>";
    let expected = "<html><head><title/><meta name=\"ocr-system\"/></head><body>\
                    <div class=\"ocr_page\" hidden=\"\"><p>one\u{A0}© &amp;<br/>two</p>\
                    <p xml:lang=\"de\" _1a=\"b\"> <o_p>\u{FFFD}</o_p></p></div></body></html>";
    assert_eq!(written(&read(text)), expected);
    assert!(try_read(text).unwrap().remarks().is_empty());
}

#[test]
fn html_gives_the_document_of_its_xml_twin() {
    for mut rng in seeds(200) {
        let body = hocr(&mut rng).replace("html>", "body>");
        let xml = format!("<html><head/>{}</html>", body.replace("</body>", "<br/></body>"));
        let html = format!("<!DOCTYPE html>{}", body.replace("</body>", "<br>"));
        assert_eq!(all_facts(&read(html)), all_facts(&read(xml)));
    }
}

#[test]
fn meta_names_the_encoding() {
    let page =
        |meta: &str| [b"<html>", meta.as_bytes(), WORD.as_bytes(), b"\xE9\x80</span>"].concat();
    let metas = [
        "<meta charset=latin1>",
        "<META http-equiv='Content-Type' content='text/html; charset=windows-1252'>",
    ];
    for meta in metas {
        assert!(written(&read(page(meta))).contains("é€"), "{meta}");
    }
    assert_eq!(try_read(page("")).unwrap_err().remedy(), Some(probxml_xml::Remedy::Encoding));
    let forced = ReadOptions::new().encoding("ISO-8859-7".parse().unwrap());
    assert!(written(probxml_xml::read(&page(metas[0]), &forced).unwrap().document()).contains('ι'));
}

#[test]
fn a_file_that_is_cut_short_never_passes_in_silence() {
    let body = format!("<body><div class='ocr_page'>{WORD}a</span> {WORD}b</span></div>");
    let xhtml = format!("<html xmlns='http://www.w3.org/1999/xhtml'>{body}</body></html>");
    for end in 0..xhtml.len() {
        assert!(try_read(&xhtml[..end]).is_err(), "{}", &xhtml[..end]);
    }
    let html = format!("<!DOCTYPE html>{body}");
    for end in 0..html.len() {
        let is_silent = try_read(&html[..end]).is_ok_and(|reading| reading.remarks().is_empty());
        assert!(!is_silent, "{}", &html[..end]);
        assert!(
            probxml_xml::read(&html.as_bytes()[..end], &ReadOptions::new().strict(true)).is_err()
        );
    }
}

#[test]
fn broken_xhtml_is_refused_or_gets_a_warning() {
    let page =
        |content: &str| format!("<?xml version='1.0'?><html><body>{WORD}{content}</body></html>");
    let untidy = try_read(page("a & b</span><br>")).unwrap();
    assert_eq!(uncertain_elements(untidy.document()), ["span[1] 0.4"]);
    assert!(untidy.remarks()[0].text().contains("read as HTML"));
    assert!(try_read(page("a")).unwrap_err().message().contains("expected </span>"));
}

#[test]
fn only_hocr_is_read_as_html() {
    let converted = written(&read(format!("<html>{WORD}a</span></html>")));
    for text in
        ["<html><p>a<br></html>", "<r class='ocr_page'><br></r>", &converted[..converted.len() - 7]]
    {
        assert!(try_read(text).is_err(), "{text}");
    }
    assert!(
        probxml_xml::read(b"<html><br></html>", &ReadOptions::new().format(Format::Hocr)).is_ok()
    );
    let error =
        try_read("<html><br>\n<span class=ocrx_word title='x_wconf 140'></span>").unwrap_err();
    assert!(error.line() == 2 && error.message().contains("140"), "{error}");
}

#[test]
fn html_has_limits() {
    let deep = format!("<div class=ocr_page>{}", "<div>".repeat(100_000));
    assert!(try_read(deep).unwrap_err().is_limit());
    // Each new paragraph opens a copy of the unclosed element.
    let copied =
        format!("<div class=ocr_page><p><b id={}>{}", "x".repeat(100_000), "<p>x".repeat(1000));
    assert!(try_read(copied).unwrap_err().is_limit());
}

#[test]
fn whatever_is_read_can_be_written_as_xml() {
    let mut accepted = 0;
    for mut rng in seeds(1000) {
        let text = hocr(&mut rng);
        if let Ok(reading) = try_read(damage(&mut rng, &text)) {
            assert_eq!(
                all_facts(&read(written(reading.document()))),
                all_facts(reading.document())
            );
            accepted += 1;
        }
    }
    assert!(accepted > 500, "{accepted}");
}
