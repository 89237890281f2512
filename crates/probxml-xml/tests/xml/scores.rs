//! Rules and the formats made of them.

use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_xml::{Format, ReadOptions, Reading, Rule, Scale};

use crate::common::{all_facts, read, seeds, try_read, uncertain_elements, worlds, written};
use crate::generate::{RULES, scored};

fn with_rules(rules: &[&str]) -> ReadOptions {
    rules.iter().fold(ReadOptions::new(), |options, rule| options.rule(rule.parse().unwrap()))
}

fn reading(text: &str, options: &ReadOptions) -> Reading {
    probxml_xml::read(text.as_bytes(), options).unwrap()
}

#[track_caller]
fn assert_scores(text: &str, options: &ReadOptions, format: Format, expected: &[&str]) {
    let reading = reading(text, options);
    assert_eq!(uncertain_elements(reading.document()), expected);
    assert_eq!(reading.format(), format);
}

fn fixture(name: &str) -> String {
    let path = format!("{}/../../fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn places(document: &Document) -> Vec<(String, String)> {
    let ordinary = document.nodes().filter(|&node| document.kind(node).is_ordinary());
    ordinary.map(|node| (document.path(node), document.id(node))).collect()
}

#[test]
fn each_format_is_recognised_and_converts() {
    let cases: [(&str, Format, &[&str]); 9] = [
        (
            "alto.xml",
            Format::Alto,
            &["String[1] 0.96", "String[2] 0.41", "String[1] 0.7", "String[2] 0.55"],
        ),
        (
            "page.xml",
            Format::Page,
            &[
                "TextEquiv[1] 0.7",
                "TextEquiv[2] 0.2",
                "TextEquiv[1] 0.75",
                "TextEquiv[2] 0.25",
                "TextEquiv[1] 0",
            ],
        ),
        ("words.hocr", Format::Hocr, &["span[1] 0.93", "span[3] 0.485"]),
        ("emma.xml", Format::Emma, &["interpretation[1] 0.6", "interpretation[2] 0.3"]),
        (
            "ink.inkml",
            Format::Emma,
            &["interpretation[1] 0.8", "interpretation[2] 0.2", "interpretation[3] 0"],
        ),
        ("nlsml.xml", Format::Nlsml, &["interpretation[1] 0.72", "interpretation[2] 0.25"]),
        ("hits.pep.xml", Format::PepXml, &["search_hit[1] 0.97", "search_hit[1] 0.31"]),
        ("proteins.prot.xml", Format::ProtXml, &["protein[1] 0.98", "protein[2] 0.45"]),
        ("imprecise.xml", Format::Imprecise, &["year[1] 0.75", "year[2] 0.25", "note[1] 0.25"]),
    ];
    for (name, format, expected) in cases {
        let text = fixture(name);
        assert_scores(&text, &ReadOptions::new(), format, expected);
        assert_scores(&text, &ReadOptions::new().format(format), format, expected);
        let plain = ReadOptions::new().format(Format::Plain);
        assert_scores(&text, &plain, Format::Plain, &[]);
        let document = read(&text);
        if format != Format::Imprecise {
            assert_eq!(places(&document), places(reading(&text, &plain).document()));
        }
        // The scores are still there after conversion, and must not count twice.
        let converted = try_read(written(&document)).unwrap();
        assert_eq!((converted.format(), converted.note()), (Format::Native, None));
        assert_eq!(all_facts(converted.document()), all_facts(&document));
    }
}

#[test]
fn notes_and_warnings() {
    let page = try_read(fixture("page.xml")).unwrap();
    let blank =
        reading("<alto><String WC=''/><String WC=' '/></alto>", &with_rules(&["string/@WC"]));
    let lines = [&[page.note().unwrap().to_owned()], page.warnings(), blank.warnings()].concat();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn formats_are_found_inside_other_documents() {
    let auto = ReadOptions::new();
    let mets = "<mets><a:alto xmlns:a='http://www.loc.gov/standards/alto/ns-v3#'><a:String WC='.5'/></a:alto></mets>";
    assert_scores(mets, &auto, Format::Alto, &["String[1] 0.5"]);
    let event = "<event xmlns:e='http://www.w3.org/2003/04/emma'><e:interpretation e:confidence='.5'/></event>";
    assert_scores(event, &auto, Format::Emma, &["interpretation[1] 0.5"]);
    let films = "<films><prob><poss prob='0.5'><film/></poss></prob></films>";
    assert_scores(films, &auto, Format::Imprecise, &["film[1] 0.5"]);
    for plain in
        ["<html><p title='x'/></html>", "<result/>", "<r><String WC='9'/><prob/><poss/></r>"]
    {
        assert_scores(plain, &auto, Format::Plain, &[]);
    }
    let native =
        "<alto><p:ind xmlns:p='urn:probxml:1'><String p:prob='.5' WC='.5'/></p:ind></alto>";
    assert_scores(native, &auto, Format::Native, &["String[1] 0.5"]);
}

#[test]
fn nlsml_in_whole_percentages() {
    let result = |scores: [&str; 2]| {
        let inner = scores.map(|score| format!("<interpretation confidence='{score}'/>"));
        format!("<result>{}</result>", inner.concat())
    };
    let expected = ["interpretation[1] 0.01", "interpretation[2] 0.85"];
    assert_scores(&result(["1", "85"]), &ReadOptions::new(), Format::Nlsml, &expected);
    assert!(try_read(result(["1", "85"])).unwrap().note().unwrap().contains("0 to 100"));
    for refused in [["0.5", "85"], ["85.5", "1"], ["210", "1"], ["-3", "1"]] {
        assert!(try_read(result(refused)).unwrap_err().message().contains("scale, 0 to 1"));
    }
    let version_2 =
        result(["1", "85"]).replace("<result", "<result xmlns='urn:ietf:params:xml:ns:mrcpv2'");
    assert!(try_read(version_2).is_err());
}

#[test]
fn emma_groups_are_not_alternatives() {
    let text = "<emma><group><interpretation confidence='.9'/><interpretation confidence='.8'/></group></emma>";
    let expected = ["interpretation[1] 0.9", "interpretation[2] 0.8"];
    assert_scores(text, &ReadOptions::new(), Format::Emma, &expected);
}

#[test]
fn user_rules_come_first_and_scale_overrides() {
    let text = "<alto><String WC='50'><Glyph GC='20'/></String></alto>";
    let options = with_rules(&["String/@WC,scale=100", "Glyph/@GC,scale=40"]);
    assert_scores(text, &options, Format::Alto, &["String[1] 0.5", "Glyph[1] 0.5"]);
    let options = ReadOptions::new().scale("200".parse().unwrap());
    assert_scores(text, &options, Format::Alto, &["String[1] 0.25"]);
}

#[test]
fn a_score_may_be_in_a_child_or_its_text() {
    let text = "<r><w><c> 0.5 </c><w><x><c>0.1</c></x></w></w></r>";
    assert_scores(text, &with_rules(&["w/c/text()"]), Format::Plain, &["w[1] 0.5"]);
    assert_scores(text, &with_rules(&["w//c/text()"]), Format::Plain, &["w[1] 0.5", "w[1] 0.1"]);
}

#[test]
fn an_uncertain_imprecise_root_stays_an_element() {
    let document = read("<prob><poss prob='0.5'><a/></poss><log/><poss prob='0.5'>b</poss></prob>");
    insta::assert_snapshot!(written(&document));
}

#[test]
fn an_imprecise_choice_without_alternatives_is_empty() {
    let document = read("<a><prob><poss>x</poss></prob><prob><log/></prob></a>");
    let content = r#"<p:mux><p:det p:prob="1">x</p:det></p:mux><p:mux/>"#;
    assert_eq!(written(&document), format!(r#"<a xmlns:p="urn:probxml:1">{content}</a>"#));
}

#[test]
fn options_parse_back() {
    for format in Format::ALL {
        assert_eq!(format.to_string().parse().as_ref(), Ok(format));
        for rule in format.rules() {
            assert_eq!(rule.to_string().parse(), Ok(rule));
        }
    }
    for scale in ["1", "100", "2.5", "1/3"] {
        assert_eq!(scale.parse::<Scale>().unwrap().to_string(), scale);
    }
    assert!(["0", "-1", "", "x"].iter().all(|scale| scale.parse::<Scale>().is_err()));
    let rules = ["w", "w/c", "x:w/@c", "w/@c,both", "w/@c,exclusive,independent", "w/@c,dissolve"];
    let errors = rules.map(|rule| format!("{rule}: {}", rule.parse::<Rule>().unwrap_err()));
    insta::assert_snapshot!(errors.join("\n"));
}

/// The worlds of a plain document under [`RULES`], straight from what the rules mean.
fn expected_worlds(plain: &Document) -> BTreeMap<Vec<String>, Fraction> {
    let is = |node: NodeId, name| plain.name(node).is_some_and(|n| n.local() == name);
    let value =
        |node, name| plain.children(node).find(|&a| is(a, name)).and_then(|a| plain.value(a));
    let score = |node, name| value(node, name).map(|text| text.parse::<Fraction>().unwrap());
    // Each choice is a list of outcomes: a probability, and the elements that it removes.
    let mut choices: Vec<Vec<(Fraction, Vec<NodeId>)>> = Vec::new();
    for node in plain.nodes().filter(|&node| plain.kind(node) == Kind::Element) {
        let holder = plain.subtree(node).nth(2).filter(|&d| is(node, "c") && is(d, "d"));
        let own = holder.and_then(|d| score(d, "t")).or(score(node, "s").filter(|_| is(node, "b")));
        choices.extend(own.map(|p| vec![(p.complement(), vec![node]), (p, vec![])]));
        let siblings = plain.children(node).filter(|&child| is(child, "a"));
        let scores: Vec<_> = siblings.clone().filter_map(|a| Some((a, score(a, "s")?))).collect();
        let total: Fraction = scores.iter().map(|(_, score)| score).sum();
        let all_but = |kept| siblings.clone().filter(|&a| Some(a) != kept).collect();
        let mut outcomes = vec![(total.complement(), all_but(None))];
        let divisor = total.max(Fraction::ONE);
        outcomes.extend(
            scores.iter().map(|(a, s)| (s.checked_div(&divisor).unwrap(), all_but(Some(*a)))),
        );
        let ranked = |a| Some((value(a, "k")?, score(a, "s").is_none(), a));
        match siblings.clone().filter_map(ranked).min() {
            Some((_, true, best)) => outcomes = vec![(Fraction::ONE, all_but(Some(best)))],
            None if scores.is_empty() => outcomes = vec![(Fraction::ONE, Vec::new())],
            _ => {}
        }
        choices.push(outcomes);
    }
    let mut runs = vec![(Fraction::ONE, Vec::new())];
    for outcomes in choices {
        let extend = |(p, removed): &(Fraction, Vec<NodeId>)| {
            let next = outcomes.iter().map(|(q, more)| (p * q, [&removed[..], more].concat()));
            next.filter(|run| !run.0.is_zero()).collect::<Vec<_>>()
        };
        runs = runs.iter().flat_map(extend).collect();
    }
    let mut all = BTreeMap::new();
    for (probability, removed) in runs {
        let is_kept =
            |&n: &NodeId| removed.iter().all(|&r| n < r || n.index() >= plain.subtree_end(r));
        let paths = plain.nodes().filter(is_kept).map(|node| plain.path(node)).collect();
        let sum = all.entry(paths).or_insert(Fraction::ZERO);
        *sum = &*sum + &probability;
    }
    all
}

#[test]
fn rules_give_the_worlds_they_describe() {
    let (options, mut scattered) = (with_rules(&RULES), 0);
    for mut rng in seeds(400) {
        let text = scored(&mut rng, 7);
        let (plain, document) = (read(&text), reading(&text, &options).into_document());
        assert_eq!(places(&document), places(&plain), "{text}");
        assert_eq!(
            worlds(&document, |node| document.path(node)),
            expected_worlds(&plain),
            "{text}"
        );
        scattered += usize::from(document.nodes().any(|node| document.kind(node) == Kind::Exp));
    }
    assert!(scattered > 20, "{scattered}");
}
