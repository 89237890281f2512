//! Long texts, tiny probabilities, many queries, and what must be refused.

use probxml_text::{Search, SearchOptions, TextError};
use probxml_xml::ReadOptions;

use crate::support::{alto, floats, hits, hits_with, native, read, try_read};

const LETTER: &str = r#"<p:mux><p:det p:prob="0.5">a</p:det><p:det p:prob="0.5">b</p:det></p:mux>"#;

#[test]
fn a_word_of_many_uncertain_letters_neither_underflows_nor_runs_out_of_work() {
    let transcript = read(&native(&format!("<line>{} sea</line>", LETTER.repeat(100_000))));
    let find = |options| Search::new(["a+ sea"], &options).unwrap().find(&transcript);
    let hits = find(SearchOptions::new().regex(true)).unwrap();
    assert!((hits[0].probability().float().log10() + 100_000.0 * 2f64.log10()).abs() < 1e-6);
    assert!(find(SearchOptions::new().regex(true).exact(true)).unwrap_err().is_limit());
}

/// Every word starts an attempt that can run on to the end. One by one, that would exceed the
/// limit on work many times over.
#[test]
fn attempts_through_words_that_may_be_empty_share_their_work() {
    let word = r#"<word><p:ind><p:det p:prob="0.5">a</p:det></p:ind></word>"#;
    let xml = native(&format!("<line>{}<word>b</word></line>", word.repeat(30_000)));
    assert_eq!(floats(&hits_with(&xml, "a b", &SearchOptions::new().top(3))), [0.5, 0.25, 0.125]);
}

#[test]
fn a_pattern_that_explodes_is_refused_as_a_limit() {
    let options = SearchOptions::new().regex(true);
    for pattern in ["(a|b)*a(a|b){40}", "((a{100}){100}){100}"] {
        let error = Search::new([pattern], &options).unwrap_err();
        assert!(error.is_limit() && error.to_string().contains("size of a pattern"), "{error}");
    }
    let transcript = read(&native(&format!("<line>{}</line>", LETTER.repeat(5000))));
    let error = Search::new(["[ab]*a[ab]{12}"], &options).unwrap().find(&transcript).unwrap_err();
    assert!(error.is_limit() && error.to_string().contains("work of a search"), "{error}");
    assert!(Search::new([r"\w{30}"], &options).is_ok());
}

#[test]
fn many_queries_each_get_their_own_hits() {
    let words: Vec<String> = (0..5000).map(|number| format!("the w{number}")).collect();
    let search = Search::new(words.iter().chain(&words[7..8]), &SearchOptions::new()).unwrap();
    let hits = search.find(&read(&alto("the w7:0.5 the w4999:0.9 the w5000"))).unwrap();
    assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.query())), [4999, 7, 5000]);
}

#[test]
fn deep_nesting_is_refused_before_it_overflows_the_stack() {
    let nested = |open: &str, close: &str, depth| {
        format!("{}sea{}", open.repeat(depth), close.repeat(depth))
    };
    let transcript = |depth| {
        native(&format!(
            "<line>{}</line>",
            nested(r#"<p:mux><p:det p:prob="1">"#, "</p:det></p:mux>", depth)
        ))
    };
    let hocr = |depth| {
        format!(r#"<div class="ocr_page">{}</div>"#, nested("<ins>", "</ins><del>x</del>", depth))
    };
    for xml in [transcript(50_000), hocr(50_000)] {
        assert!(try_read(&xml, &ReadOptions::new()).unwrap_err().is_limit());
    }
    for xml in [transcript(120), hocr(120)] {
        assert_eq!(floats(&hits(&crate::support::written(&read(&xml)), "sea")), [1.0]);
    }
}

#[test]
fn a_transcript_with_more_than_its_vocabulary_is_refused() {
    let error = |xml: &str| try_read(xml, &ReadOptions::new()).unwrap_err();
    let uncertain_word = native(r#"<line><p:ind><word p:prob="0.5">sea</word></p:ind></line>"#);
    assert!(error(&uncertain_word).to_string().contains("a word of a transcript is certain"));
    assert!(
        error(&native("<line><word><b>sea</b></word></line>"))
            .to_string()
            .contains("/word[1]/b[1]")
    );
    assert!(
        error(&native("").replace("transcript:1", "transcript:2"))
            .to_string()
            .contains("transcript:1")
    );
    assert_eq!(error("<staff><name>sea</name></staff>"), TextError::NotText);
}
