//! ALTO's scores, alternatives, broken words and reading order.

use probxml_text::{Search, SearchOptions, TranscriptSummary};
use probxml_xml::{Format, ReadOptions};

use crate::support::{alto, chances, floats, hits, read, remarks, try_read};

fn chances_with(xml: &str, query: &str, options: &ReadOptions) -> Vec<f64> {
    let reading = try_read(xml, options).unwrap();
    floats(
        &Search::new([query], &SearchOptions::new()).unwrap().find(reading.transcript()).unwrap(),
    )
}

#[test]
fn odd_scores_are_read_as_they_are_meant_and_named() {
    let xml = alto("sea:0 sea:-1 sea sea:+0.5");
    assert_eq!(chances(&xml, "sea"), [1.0, 1.0, 0.5, 0.0]);
    let said = remarks(&xml);
    assert!(
        said.contains("1 ALTO score is negative")
            && said.contains("2 words, letters or lines have no score"),
        "{said}"
    );
    assert!(said.contains("1 of 4 ALTO words or lines has the score 0"), "{said}");
    assert!(remarks(&alto("sea")).contains("this ALTO file has no scores"));
    let error = try_read(&alto("sea:57"), &ReadOptions::new()).unwrap_err().to_string();
    assert!(error.starts_with("line 1, column") && error.contains("outside its scale"), "{error}");
}

#[test]
fn reading_options_apply() {
    let options = ReadOptions::new;
    assert_eq!(
        chances_with(&alto("sea:0"), "sea", &options().floor("0.01".parse().unwrap())),
        [0.01]
    );
    assert_eq!(
        chances_with(&alto("sea:57"), "sea", &options().scale("100".parse().unwrap())),
        [0.57]
    );
    assert_eq!(chances_with(&alto("sea:57"), "sea", &options().format(Format::Plain)), [1.0]);
    assert!(try_read(&alto("sea"), &options().rule("String/@WC".parse().unwrap())).is_err());
}

#[test]
fn tesseracts_percentages_are_put_right() {
    let software = "<Description><softwareName>tesseract 5.3.0</softwareName></Description><Page>";
    let xml = alto("sea:0.7 sea:0.100 sea:0.57");
    assert_eq!(chances(&xml, "sea"), [0.7, 0.57, 0.1]);
    assert_eq!(chances(&xml.replace("<Page>", software), "sea"), [1.0, 0.57, 0.07]);
    assert!(remarks(&xml.replace("<Page>", software)).contains("2 such scores were put right"));
    // A converter has copied the name, but a score like 0.955 shows that Tesseract wrote none.
    let converted = alto("sea:0.7 wall:0.955").replace("<Page>", software);
    assert_eq!(chances(&converted, "sea"), [0.7]);
}

#[test]
fn remarks_add_up_over_files() {
    let mut all = TranscriptSummary::default();
    for text in ["sea:0 wall:0.5", "sea:0", "sea"] {
        all.merge(try_read(&alto(text), &ReadOptions::new()).unwrap().summary());
    }
    let texts: Vec<String> = all.remarks().iter().map(|remark| remark.text().to_owned()).collect();
    assert!(texts[1].starts_with("1 of 3 ALTO files has no scores"), "{texts:?}");
    assert!(texts[2].starts_with("2 of 4 ALTO words or lines have the score 0"), "{texts:?}");
}

#[test]
fn alternatives_share_what_is_left_over_and_never_beat_the_word() {
    let word = |score| {
        format!(
            r#"<alto><String CONTENT="larnp" WC="{score}"><ALTERNATIVE>lamp</ALTERNATIVE></String></alto>"#
        )
    };
    assert_eq!([0.6, 0.1, 1.0].map(|score| chances(&word(score), "lamp")[0]), [0.2, 0.05, 0.0]);
    assert_eq!(chances(&word(0.6), "larnp"), [0.6]);
    assert!(remarks(&word(0.6)).contains("as a guess"));
}

#[test]
fn glyphs_count_only_where_they_have_variants() {
    let word = |variant| {
        format!(
            r#"<alto><String CONTENT="on" WC="0.9"><Glyph CONTENT="o" GC="0.5">{variant}</Glyph><Glyph CONTENT="n" GC="0.8"/></String></alto>"#
        )
    };
    assert_eq!(chances(&word(""), "on"), [0.9]);
    let varied = word(r#"<Variant CONTENT="a" VC="0.25"/>"#);
    assert_eq!((chances(&varied, "on"), chances(&varied, "an")), (vec![0.4], vec![0.2]));
}

#[test]
fn halves_join_across_specks_and_in_the_spelling_of_the_whole() {
    let xml = r#"<alto><TextLine><String CONTENT="Zuk" WC="0.5" SUBS_TYPE="HypPart1" SUBS_CONTENT="Zucker"/><String CONTENT="i" WC="0.1"/><HYP CONTENT="-"/></TextLine>
        <TextLine><String CONTENT="ker" WC="0.4" SUBS_TYPE="HypPart2" SUBS_CONTENT="Zucker"/><String CONTENT="Dr." WC="0.9" SUBS_TYPE="Abbreviation" SUBS_CONTENT="Doktor"/></TextLine></alto>"#;
    assert_eq!(chances(xml, "zucker doktor"), [0.18]);
    assert_eq!(chances(xml, "zuk i ker dr"), [0.018]);
    assert_eq!(hits(xml, "zucker").len(), 1);
}

#[test]
fn blocks_follow_the_reading_order() {
    let block = |id, more| {
        format!(
            r#"<TextBlock ID="{id}" {more}><TextLine><String CONTENT="{id}"/></TextLine></TextBlock>"#
        )
    };
    let blocks = [
        block("a", r#"IDNEXT="c""#),
        block("b", ""),
        block("c", r#"IDNEXT="b""#),
        block("d", r#"IDNEXT="d""#),
    ]
    .concat();
    assert_eq!(read(&format!("<alto><Page>{blocks}</Page></alto>")).plain_text(), "a\nc\nb\nd\n");
    let order = r#"<ReadingOrder><OrderedGroup><ElementRef REF="d"/><ElementRef REF="b"/></OrderedGroup></ReadingOrder>"#;
    assert_eq!(
        read(&format!("<mets><alto>{order}<Page>{blocks}</Page></alto></mets>")).plain_text(),
        "d\nb\na\nc\n"
    );
}
