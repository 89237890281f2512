//! The formats other than ALTO, and what holds for all.

use probxml_text::{Search, SearchOptions, TranscriptReading};
use probxml_xml::ReadOptions;

use crate::support::{chances, fixture, floats, hits, hits_with, read, remarks, try_read, written};

const FIXTURES: [&str; 13] = [
    "transcripts/book.djvu.xml",
    "transcripts/call.emma.xml",
    "transcripts/choices.hocr",
    "transcripts/glyphs.page.xml",
    "transcripts/harbour.alto.xml",
    "transcripts/letters.abbyy.xml",
    "transcripts/words.miniocr.xml",
    "formats/alto.xml",
    "formats/emma.xml",
    "formats/ink.inkml",
    "formats/nlsml.xml",
    "formats/page.xml",
    "formats/words.hocr",
];

#[test]
fn a_file_its_document_and_its_written_transcript_give_the_same_transcript() {
    for name in FIXTURES {
        let (xml, options) = (fixture(name), ReadOptions::new());
        let direct = written(&read(&xml));
        let document = probxml_xml::read(xml.as_bytes(), &options).unwrap().into_document();
        assert_eq!(
            written(TranscriptReading::from_document(&document, &options).unwrap().transcript()),
            direct,
            "{name}"
        );
        assert_eq!(written(&read(&direct)), direct, "{name}");
    }
}

#[test]
fn every_word_of_the_plain_text_is_found_in_an_element_of_the_file() {
    for name in FIXTURES {
        let (xml, transcript) = (fixture(name), read(&fixture(name)));
        let document =
            probxml_xml::read(xml.as_bytes(), &ReadOptions::new()).unwrap().into_document();
        let text = transcript.plain_text();
        let words: Vec<&str> =
            text.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
        assert!(!words.is_empty(), "{name}");
        let hits =
            Search::new(words.clone(), &SearchOptions::new()).unwrap().find(&transcript).unwrap();
        assert!(
            (0..words.len()).all(|query| hits.iter().any(|hit| hit.query() == query)),
            "{name}"
        );
        for hit in hits {
            assert!(
                document
                    .nodes()
                    .any(|n| document.path(n) == hit.path() && document.id(n) == hit.id()),
                "{name}: {hit:?}"
            );
        }
    }
}

fn page(line: &str) -> String {
    format!("<PcGts><Page><TextRegion>{line}</TextRegion></Page></PcGts>")
}

fn equiv(attributes: &str, text: &str) -> String {
    format!("<TextEquiv {attributes}><Unicode>{text}</Unicode></TextEquiv>")
}

fn line(parts: &[String]) -> String {
    format!("<TextLine>{}</TextLine>", parts.concat())
}

#[test]
fn page_takes_one_level_and_follows_the_reading_order() {
    let xml = fixture("transcripts/glyphs.page.xml");
    assert_eq!(read(&xml).plain_text(), "The harhour\nmaster rang the bell\n");
    assert_eq!(chances(&xml, "the harbour"), [0.285]);
    assert_eq!(chances(&xml, "bell"), [0.9]);
    assert_eq!(hits(&xml, "harbour")[0].boxes(), [[95.0, 20.0, 150.0, 30.0]]);
    let word = |text| format!("<Word>{}</Word>", equiv("", text));
    let scored_line = page(&line(&[word("sea"), word("wall"), equiv(r#"conf="0.5""#, "sea wall")]));
    assert_eq!(chances(&scored_line, "sea wall"), [0.5]);
    assert_eq!(chances(&page(&equiv("", "sea-\nwall")), "seawall"), [1.0]);
}

#[test]
fn in_page_a_missing_score_beats_a_present_one_only_as_a_correction() {
    let corrected =
        page(&line(&[equiv(r#"index="1" conf="0.9""#, "seu"), equiv(r#"index="0""#, "sea")]));
    assert_eq!((chances(&corrected, "sea"), chances(&corrected, "seu")), (vec![1.0], vec![0.0]));
    let later =
        page(&line(&[equiv(r#"index="0" conf="0.9""#, "seu"), equiv(r#"index="1""#, "sea")]));
    assert_eq!((chances(&later, "sea"), chances(&later, "seu")), (vec![0.0], vec![0.9]));
    let too_much = page(&line(&[equiv(r#"conf="0.9""#, "sea"), equiv(r#"conf="0.6""#, "seu")]));
    assert_eq!(chances(&too_much, "sea"), [0.6]);
    assert!(remarks(&too_much).contains("scaled to 1"));
    assert!(try_read(&too_much, &ReadOptions::new().strict(true)).is_err());
}

#[test]
fn a_gap_does_not_leap_over_a_misread_line() {
    let lines = [equiv("", "sea"), equiv(r#"conf="0.5""#, "one two three"), equiv("", "wall")];
    let xml = page(&lines.map(|reading| line(&[reading])).concat());
    let with_gap = |gap| floats(&hits_with(&xml, "sea wall", &SearchOptions::new().gap(gap)));
    assert_eq!((with_gap(2), with_gap(3)), (vec![], vec![1.0]));
}

fn hocr(title: &str, words: &[(&str, &str)]) -> String {
    let word = |(title, text): &(&str, &str)| {
        format!(r#"<span class="ocrx_word" title="{title}">{text}</span> "#)
    };
    let words: String = words.iter().map(word).collect();
    format!(
        r#"<html><body><div class="ocr_page"><span class="ocr_line" title="{title}">{words}</span></div></body></html>"#
    )
}

#[test]
fn in_hocr_each_score_counts_once() {
    assert_eq!(chances(&hocr("x_wconf 50", &[("x_wconf 80", "<b>se</b>a")]), "sea"), [0.8]);
    assert_eq!(chances(&hocr("x_wconf 50", &[("", "sea"), ("", "wall")]), "sea wall"), [0.5]);
    assert_eq!(chances(&hocr("x_wconf 50", &[("", "sea"), ("x_wconf 80", "wall")]), "sea"), [0.5]);
    assert_eq!(chances(&hocr("", &[("x_wconf 80; x_confs 50 50 50", "sea")]), "sea"), [0.8]);
    assert_eq!(chances(&hocr("", &[("x_confs 50 50 80", "sea")]), "sea"), [0.2]);
    assert_eq!(chances(&hocr("", &[("x_confs 0.5 0.5 0.8", "sea")]), "sea"), [0.2]);
    assert!(remarks(&hocr("", &[("x_confs 50 50", "sea")])).contains("x_confs"));
    let unscored = hocr(
        "",
        &[("x_conf 60", r#"s<span class="alternatives"><ins>e</ins><del>p</del></span>a"#)],
    );
    assert_eq!((chances(&unscored, "sea"), chances(&unscored, "spa")), (vec![0.6], vec![0.2]));
    let xml = fixture("transcripts/choices.hocr");
    assert!((chances(&xml, "the harbour")[0] - 0.24).abs() < 1e-9);
}

#[test]
fn hocr_keeps_text_outside_words_and_reads_html() {
    let html = "<!DOCTYPE html><title>sea</title><div class=ocr_page><p class=ocr_par><span class=ocr_line>\
        old <span class=ocrx_word title='x_wconf 50'>sea</span>&shy;</span><br><span class=ocr_line>wall&nbsp;stones</span></div>";
    assert_eq!(chances(html, "old seawall stones"), [0.5]);
    let segments = hocr("", &[("", "old"), ("", " "), ("", "sea"), ("", "-")]);
    let two_lines = segments.replace("</div>", r#"<span class="ocr_line">wall</span></div>"#);
    assert_eq!(chances(&two_lines, "seawall"), [1.0]);
}

#[test]
fn tesseracts_choices_are_ranked_by_their_scores_and_none_is_impossible() {
    let xml = fixture("transcripts/choices.hocr");
    let ranked = ["wall", "well", "walt", "vall"].map(|word| chances(&xml, word)[0]);
    assert!(ranked.is_sorted_by(|a, b| a > b) && ranked[0] > 0.5 && ranked[3] > 0.0, "{ranked:?}");
    assert!(remarks(&xml).contains("x_confs are not probabilities"));
    // A letter may be no letter, but a whole word always stands between its neighbours.
    let then_stones = xml.replace("</div>", "<span class='ocr_line'>stones</span></div>");
    assert_eq!(hits(&then_stones, "wal stones").len(), 1);
    assert!(hits(&then_stones, "harbour stones").is_empty());
}

#[test]
fn abbyy_has_words_of_letters_with_variants() {
    let xml = fixture("transcripts/letters.abbyy.xml");
    assert_eq!(
        ["old", "quay", "qnay", "guy"].map(|word| chances(&xml, word)[0]),
        [0.9, 0.6, 0.2, 0.1]
    );
    assert_eq!(
        hits(&xml, "old quay")[0].boxes(),
        [[20.0, 20.0, 58.0, 30.0], [100.0, 20.0, 78.0, 30.0]]
    );
    assert!(remarks(&xml).contains("charConfidence is not a probability"));
}

#[test]
fn mini_ocr_has_alternatives_and_relative_boxes() {
    let xml = fixture("transcripts/words.miniocr.xml");
    assert_eq!(
        (chances(&xml, "qniet harbour"), chances(&xml, "quiet harbour")),
        (vec![1.0], vec![0.0])
    );
    assert_eq!(hits(&xml, "quiet")[0].boxes(), [[75.0, 20.0, 80.0, 30.0]]);
}

#[test]
fn speech_results_are_lines_of_exclusive_readings() {
    let xml = fixture("transcripts/call.emma.xml");
    assert_eq!(
        ["a taxi", "the harbour", "port"].map(|query| chances(&xml, query)[0]),
        [0.9, 0.7, 0.7]
    );
    let reading = |score, text| {
        format!(r#"<interpretation confidence="{score}"><input>{text}</input></interpretation>"#)
    };
    let nested = format!(
        "<emma><one-of><one-of>{}</one-of>{}</one-of></emma>",
        reading(0.5, "sea"),
        reading(0.25, "see")
    );
    assert_eq!((chances(&nested, "sea"), chances(&nested, "sea see")), (vec![0.5], vec![]));
    assert_eq!(chances(&format!("<result>{}</result>", reading(57.0, "sea")), "sea"), [0.57]);
    let arc =
        |from, to, text| format!(r#"<arc from="{from}" to="{to}" confidence="0.5">{text}</arc>"#);
    let lattice = |arcs: &[String]| {
        format!(
            r#"<emma><interpretation><lattice initial="1">{}</lattice></interpretation></emma>"#,
            arcs.concat()
        )
    };
    assert_eq!(
        chances(&lattice(&[arc(1, 2, "sea"), arc(1, 2, "see"), arc(2, 3, "wall")]), "sea wall"),
        [0.25]
    );
    assert!(
        try_read(
            &lattice(&[arc(1, 2, "sea"), arc(1, 3, "seawall"), arc(2, 3, "wall")]),
            &ReadOptions::new()
        )
        .is_err()
    );
}
