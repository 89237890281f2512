//! ALTO, PAGE and hOCR.

use probxml_xml::{Format, Remedy};

use crate::common::{auto, chances, floor, read, rule, said};

fn alto(software: &str, scores: &[&str]) -> String {
    let words = scores.iter().map(|score| format!("<String id='w' WC='{score}'/>"));
    let name = format!("<Description><softwareName>{software}</softwareName></Description>");
    format!("<alto>{name}{}</alto>", words.collect::<String>())
}

#[test]
fn tesseract_writes_percentages_after_the_point() {
    let cases: [(&str, &[&str], &str); 10] = [
        ("tesseract 4.1.1", &["0.3", "0.30", "0.100", "0.0"], "w 0.03, w 0.3, w 1, w 0"),
        ("tesseract v5.0.0-alpha.20200328", &["0.3"], "w 0.03"),
        ("tesseract 5.5.2", &["0.3"], "w 0.03"),
        ("tesseract 5.10.0", &["0.3"], "w 0.3"),
        ("Kestrel 5.0", &["0.3", "0.100"], "w 0.3, w 0.1"),
        ("ocrd-tesserocr-recognize", &["0.3"], "w 0.3"),
        // The scores overrule the version, both ways.
        ("tesseract 7.0.0", &["0.3", "0.100"], "w 0.03, w 1"),
        ("tesseract 5.3.0", &["0.3", "0.04"], "w 0.3, w 0.04"),
        ("tesseract 5.3.0", &["0.3", "1"], "w 0.3, w 1"),
        // One word was corrected by hand.
        ("tesseract 5.3.0", &["0.3", "1", "0.90"], "w 0.03, w 1, w 0.9"),
    ];
    for (software, scores, expected) in cases {
        assert_eq!(chances(&alto(software, scores), &auto()), expected, "{software} {scores:?}");
    }
    let miswritten = alto("tesseract 5.3.0", &["0.3"]);
    assert!(said(&miswritten, &auto()).contains("1 such score was put right"));
    assert!(read(&miswritten, &auto()).is_corrected());
    assert_eq!(chances(&miswritten, &rule("String/@WC")), "w 0.3");
    assert!(said(&alto("tesseract 5.3.0", &["0.3", "1"]), &auto()).contains("read as written"));
    let right = read(&alto("tesseract 5.3.0", &["0.35"]), &auto());
    assert!(right.warnings().is_empty() && !right.is_corrected());
}

#[test]
fn each_alto_in_a_file_has_its_own_software() {
    let pages = [alto("tesseract 5.3.0", &["0.3"]), alto("Kestrel", &["0.3"])].concat();
    let mets = format!("<mets xmlns='http://www.loc.gov/standards/alto/ns-v3#'>{pages}</mets>");
    assert_eq!(chances(&mets, &auto()), "w 0.03, w 0.3");
}

#[test]
fn minus_one_is_no_score_and_a_plus_sign_is_allowed() {
    let text = alto("", &["-1", "+0.25", "-1.0"]);
    assert_eq!(chances(&text, &auto()), "w 1, w 0.25, w 1");
    assert!(said(&text, &auto()).contains("2 of 3 ALTO words have a negative score"));
    assert!(probxml_xml::read(text.as_bytes(), &auto().strict(true)).is_err());
}

#[test]
fn a_floor_lifts_low_scores() {
    let text = alto("", &["0", "0.01", "0.5"]);
    assert_eq!(chances(&text, &floor("0.05")), "w 0.05, w 0.05, w 0.5");
    assert_eq!(read(&text, &auto()).scores().remarks()[1].remedy(), Some(Remedy::Floor));
    for wrong in ["1.5", "-0.1", "", "x"] {
        assert!(wrong.parse::<probxml_xml::Floor>().is_err());
    }
}

fn page(readings: &[&str]) -> String {
    let readings =
        readings.iter().zip('a'..).map(|(more, id)| format!("<TextEquiv id='{id}' {more}/>"));
    format!("<PcGts><Word>{}</Word></PcGts>", readings.collect::<String>())
}

#[test]
fn page_readings_exclude_each_other_with_or_without_scores() {
    let cases: [(&[&str], &str); 8] = [
        (&["index='1' conf='.8'", "index='0'"], "a 0, b 1"),
        (&["conf='.8'", "index='0'"], "a 0, b 1"),
        (&["index='1' conf='.8'", "index='2'", "index='3' conf='.1'"], "a 0.8, b 0, c 0.1"),
        (&["index='1'", "index='1' conf='.8'"], "a 0, b 0.8"),
        (&["", "index='1' conf='.8'"], "a 0, b 0.8"),
        (&["conf='-1'", "conf='.8'"], "a 0, b 0.8"),
        (&["", "index='4'"], "a 0, b 1"),
        (&["", ""], "a 1, b 0"),
    ];
    for (readings, expected) in cases {
        assert_eq!(chances(&page(readings), &auto()), expected, "{readings:?}");
    }
    assert!(said(&page(&["", ""]), &auto()).contains("the first was taken as right"));
}

#[test]
fn a_floor_keeps_readings_exclusive() {
    let corrected = page(&["index='1' conf='.8'", "index='0'", "index='2'"]);
    assert_eq!(chances(&corrected, &floor("0.1")), "a 0.1, b 0.8, c 0.1");
    assert_eq!(chances(&corrected, &floor("0.9")), "a 1/3, b 1/3, c 1/3");
    // The floor takes the sum above 1, for which the file is not to blame.
    let full = page(&["conf='1'", "conf='0'"]);
    assert_eq!(chances(&full, &floor("0.25").strict(true)), "a 0.8, b 0.2");
}

#[test]
fn a_rule_that_scores_some_readings_leaves_them_in_one_group() {
    let text = page(&["mine='.5'", "conf='.25'", ""]);
    assert_eq!(chances(&text, &rule("TextEquiv/@mine,exclusive")), "a 0.5, b 0.25, c 0");
}

#[test]
fn page_levels_are_pointed_out() {
    let text =
        "<PcGts><TextLine><Word><TextEquiv conf='.5'/></Word><TextEquiv/></TextLine></PcGts>";
    assert!(said(text, &auto()).contains("several levels"));
    assert_eq!(said(&page(&["conf='.5'"]), &auto()), "");
}

fn hocr(line: &str, content: &str) -> String {
    let line = format!("<span class='ocr_line' id='line' title='{line}'>{content}</span>");
    format!("<html><div class='ocr_page' title='x_wconf 10'>{line}</div></html>")
}

fn word(id: &str, title: &str, content: &str) -> String {
    format!("<span class='ocrx_word' id='{id}' title='{title}'>{content}</span>")
}

#[test]
fn an_hocr_score_counts_once() {
    let letter = "<span class='ocrx_cinfo' id='c' title='x_wconf 20; x_conf 20'>c</span>";
    let words = word("a", "x_wconf 80", letter) + &word("b", "", "") + &word("d", "x_conf 30", "");
    let text = hocr("x_wconf 50", &words);
    assert_eq!(chances(&text, &auto()), "line 1, a 0.8, c 0.8, b 0.5, d 0.3");
    assert!(said(&text, &auto()).contains("x_conf (1), x_wconf that another level has too (3)"));
    assert_eq!(chances(&hocr("x_wconf 50", &word("a", "", "")), &auto()), "line 0.5, a 0.5");
}

#[test]
fn hocr_alternatives_exclude_each_other() {
    let in_word = |ins: &str, del: &str, inner: &str| {
        let both = format!("<ins id='i' title='{ins}'>{inner}</ins> <del id='d' title='{del}'/>");
        let word = word("w", "x_wconf 80", &format!("<span class='alternatives'>{both}</span>"));
        chances(&hocr("", &word), &auto())
    };
    let (half, quarter) = ("nlp 0.6931471805599453", "nlp 1.3862943611198906");
    assert_eq!(in_word(half, quarter, ""), "line 1, w 1, i 0.5, d 0.25");
    assert_eq!(in_word(half, "", ""), "line 1, w 1, i 0.5, d 0");
    assert_eq!(in_word("", "x_cost 3", ""), "line 1, w 0.8, i 0.8, d 0");
    let inner = word("x", "x_wconf 10", "");
    assert_eq!(in_word(half, quarter, &inner), "line 1, w 1, i 0.5, x 0.5, d 0.25");
    let negative = "<html><span class='alternatives'><ins title='nlp -2'/></span></html>";
    assert!(probxml_xml::read(negative.as_bytes(), &auto()).unwrap_err().message().contains("nlp"));
}

#[test]
fn edits_in_a_web_page_are_not_alternatives() {
    let text = "<html><p class='alternatives'><ins id='i'/><del id='d'/></p></html>";
    assert_eq!(chances(text, &auto()), "i 1, d 1");
    assert!(read(text, &auto()).scores().is_empty());
}

#[test]
fn hocr_without_usable_scores_says_so() {
    let page = |title| format!("<html>{}</html>", word("w", title, "x"));
    assert_eq!(read(&page("x_confs 5 6"), &auto()).format(), Format::Hocr);
    let warnings = said(&page("x_confs 5 6"), &auto());
    assert!(warnings.contains("no score that the format uses") && warnings.contains("x_confs (1)"));
    assert!(said(&page("x_wconf -4"), &auto()).contains("negative score"));
    assert!(said(&page("x_wconf 0.93"), &auto()).contains("none here is above 1"));
    assert_eq!(said(&page("x_wconf 0.93"), &auto().scale("1".parse().unwrap())), "");
}
