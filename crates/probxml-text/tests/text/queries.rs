//! What a query means, by example.

use probxml_text::{Search, SearchOptions, TextError};

use crate::support::{alto, chances, fixture, floats, hits, hits_with, native, read};

#[test]
fn words_are_compared_without_case_punctuation_or_old_forms() {
    let xml = alto("„Schoͤne:0.5 ﬁſche!:0.4 ΟΔΟΣ:0.3 cafe\u{301}:0.2 한:0.1 l´an:0.9");
    assert_eq!(chances(&xml, "SCHÖNE fische"), [0.2]);
    assert_eq!(chances(&xml, "οδος, café \u{1112}\u{1161}\u{11AB}"), [0.006]);
    assert_eq!(chances(&xml, "an"), [0.9]);
    assert!(hits(&xml, "cafe").is_empty() && hits(&xml, "schone").is_empty());
    let pattern = |text| floats(&hits_with(&xml, text, &SearchOptions::new().regex(true)));
    assert_eq!(pattern("Sch.ne ﬁſch(e|en)"), [0.2]);
    assert_eq!(pattern("^οδ.ς$ caf[é]"), [0.06]);
}

#[test]
fn a_misread_word_stands_between_and_matches_no_pattern() {
    let xml = alto("sea:0.5 grey:0.1 wall:0.4");
    assert!(hits(&xml, "sea wall").is_empty());
    assert_eq!(floats(&hits_with(&xml, "sea wall", &SearchOptions::new().gap(1))), [0.2]);
    assert_eq!(floats(&hits_with(&xml, "sea .*", &SearchOptions::new().regex(true))), [0.05]);
}

#[test]
fn a_broken_word_is_whole_and_in_halves_and_one_word_in_a_gap() {
    let xml = alto("old:0.5 break⸗:0.8 | water:0.4 stones:0.5");
    assert_eq!(chances(&xml, "old breakwater stones"), [0.08]);
    assert_eq!(chances(&xml, "break water"), [0.32]);
    assert_eq!(chances(&xml, "water"), [0.4]);
    assert_eq!(floats(&hits_with(&xml, "old stones", &SearchOptions::new().gap(1))), [0.25]);
    assert!(hits(&alto("break- water"), "breakwater").is_empty());
}

#[test]
fn a_hit_has_its_place_its_context_and_its_boxes() {
    let found = hits(&fixture("transcripts/harbour.alto.xml"), "harbour master");
    let [hit] = &found[..] else { panic!("{found:?}") };
    assert_eq!(hit.probability().to_f64(), 0.54);
    assert_eq!((hit.page(), hit.id()), (1, "17"));
    assert_eq!(
        hit.path(),
        "/alto[1]/Layout[1]/Page[1]/PrintSpace[1]/TextBlock[1]/TextLine[1]/String[4]"
    );
    let context = [hit.before(), hit.text(), hit.after()];
    assert_eq!(
        context,
        ["At dusk the ", "har- bour master", " lit the larnp. The Harbour, at last,"]
    );
    assert_eq!(
        hit.boxes(),
        [[240.0, 20.0, 60.0, 30.0], [20.0, 60.0, 80.0, 30.0], [115.0, 60.0, 120.0, 30.0]]
    );
}

#[test]
fn a_match_over_the_end_of_a_page_keeps_its_boxes_apart() {
    let found = hits(&fixture("transcripts/book.djvu.xml"), "the harbour");
    assert_eq!((floats(&found), found[0].page()), (vec![0.57], 1));
    assert_eq!(found[0].boxes(), [[200.0, 20.0, 55.0, 30.0]]);
    assert_eq!(found[0].later_boxes(), [(2, [20.0, 20.0, 150.0, 30.0])]);
}

#[test]
fn an_explanation_names_the_letters_that_matter() {
    let transcript = read(&fixture("transcripts/glyphs.page.xml"));
    let search = Search::new(["harbour master"], &SearchOptions::new()).unwrap();
    let hit = &search.find(&transcript).unwrap()[0];
    assert_eq!((hit.text(), hit.probability().to_f64()), ("harbour master", 0.27));
    let explanation = search.explain(&transcript, hit).unwrap();
    let contexts: Vec<&str> = explanation.choices().iter().map(|choice| choice.context()).collect();
    assert_eq!(contexts, ["har[h]our", "harho[u]r", "[master rang the bell]"]);
    let first = &explanation.choices()[0];
    let readings = first.readings().iter().map(|r| (r.is_other(), r.hit_probability().to_f64()));
    assert_eq!(Vec::from_iter(readings), [(false, 0.0), (false, 0.675), (true, 0.0)]);
    assert!((first.expected_shift().to_f64() - 0.324).abs() < 1e-12);
    assert!(search.explain(&read(&alto("a b c")), hit).is_err());
}

#[test]
fn a_blank_reading_is_an_uncertain_space() {
    let xml = native(r#"<line>sea<p:mux><p:det p:prob="0.3"> </p:det></p:mux>wall</line>"#);
    assert_eq!((chances(&xml, "sea wall"), chances(&xml, "seawall")), (vec![0.3], vec![0.7]));
}

#[test]
fn bad_queries_say_what_is_wrong() {
    let error = |query, options| Search::new([query], &options).unwrap_err();
    let regex = || SearchOptions::new().regex(true);
    assert!(error("?!", SearchOptions::new()).to_string().contains("has no word"));
    assert_eq!(error("a(b", regex()).to_string(), "\"a(b\" is not a pattern: unclosed group");
    assert!(matches!(error(r"\bsea", regex()), TextError::Request(_)));
    assert!(error("a b", SearchOptions::new().gap(usize::MAX)).is_limit());
}
