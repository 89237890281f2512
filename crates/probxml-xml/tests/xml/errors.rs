//! The wording and the place of each kind of error.

use probxml_xml::{Format, ReadOptions};

fn report(cases: &[(&[u8], &ReadOptions)]) -> String {
    let describe = |(bytes, options): &(&[u8], &ReadOptions)| {
        let error = probxml_xml::read(bytes, options).unwrap_err();
        assert!(!error.is_limit());
        format!("{}\n    {error}\n", bytes.escape_ascii().to_string().replace("\\'", "'"))
    };
    cases.iter().map(describe).collect()
}

#[test]
fn malformed_xml() {
    let cases: &[&[u8]] = &[
        b"",
        b"{}",
        b"\n<?xml version='1.0'?><a/>",
        b"<a>\r\n<b>\r\xC3\xA9</a>",
        b"<a><b>",
        b"<a/><b/>",
        b"<a/> x",
        b"<a>fish & chips</a>",
        b"<a>&uuml;</a>",
        b"<a>&#27;</a>",
        b"<a>\x1B[0m</a>",
        b"<a>]]></a>",
        b"<a><!-- x</a>",
        b"<a><!-- -- --></a>",
        b"<a b='1' b='2'/>",
        b"<a b='1></a>",
        b"<a b=1/>",
        b"<a><p:mux/></a>",
        b"<a>caf\xE9</a>",
        b"<?xml version='1.0' encoding='ascii'?><a>\xE9</a>",
        b"<?xml version='1.0' encoding='runes'?><a/>",
        b"<?xml version='1.0' encoding='UTF-16'?><a/>",
        b"\xEF\xBB\xBF<?xml version='1.0' encoding='latin1'?><a/>",
        b"\xFF\xFE<\0a\0>\0\0\xD8<\0",
        b"<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '<b>'>]>\n<a>&e;</a>",
        b"<!DOCTYPE a [<!ENTITY e '&e;'>]>\n<a>&e;</a>",
        b"<!DOCTYPE a [<!ELEMENT a (b|c,d)>]><a/>",
    ];
    let options = ReadOptions::new();
    insta::assert_snapshot!(report(
        &cases.iter().map(|&case| (case, &options)).collect::<Vec<_>>()
    ));
}

#[test]
fn native_format() {
    let contents = [
        "<p:mux><a p:prob='0.7'/><a p:prob='1/2'/></p:mux>",
        "<p:mux><a p:prob='0.5'/><a p:prob='0.500000002'/></p:mux>",
        "<p:ind><a/></p:ind>",
        "<p:ind><a p:prob='1.1'/></p:ind>",
        "<p:ind><a p:prob='-0.1'/></p:ind>",
        "<p:ind><a p:prob='NaN'/></p:ind>",
        "<p:ind><a p:prob='1/0'/></p:ind>",
        "<p:ind><p:det prob='0.5'/></p:ind>",
        "<p:ind>Rick</p:ind>",
        "<a p:prob='0.5'/>",
        "<p:exp><a p:prob='0.5'/></p:exp>",
        "<p:max/>",
        "<a p:weight='1'/>",
        "<a p:id='x'/><a p:id='x'/>",
        "<p:det p:id='x'/>",
        "<a p:children='1'/>",
        "<p:subset p:prob='1' p:children=''/>",
        "<p:exp><a/><p:subset p:prob='1'/></p:exp>",
        "<p:exp><a/><p:subset p:prob='1' p:children='2'/></p:exp>",
        "<p:exp><a/><p:subset p:prob='1' p:children='0'/></p:exp>",
        "<p:exp><a/><p:subset p:prob='1' p:children='1 1'/></p:exp>",
        "<p:exp><p:subset p:prob='1' p:children=''><a/></p:subset></p:exp>",
        "<p:exp><p:subset p:prob='1' p:children=''/><p:subset p:prob='.5' p:children=''/></p:exp>",
    ];
    let mut texts =
        contents.map(|inner| format!("<r xmlns:p='urn:probxml:1'>\n{inner}</r>")).to_vec();
    texts
        .extend(["<mux xmlns='urn:probxml:1'/>", "<r xmlns:p='urn:probxml:2'/>"].map(String::from));
    let options = ReadOptions::new();
    insta::assert_snapshot!(report(
        &texts.iter().map(|t| (t.as_bytes(), &options)).collect::<Vec<_>>()
    ));
}

#[test]
fn scores_and_options() {
    let (auto, strict) = (&ReadOptions::new(), &ReadOptions::new().strict(true));
    let rule = |options: ReadOptions, rule: &str| options.rule(rule.parse().unwrap());
    let two_groups = &rule(rule(ReadOptions::new(), "a/@s,exclusive"), "b/@s,exclusive");
    insta::assert_snapshot!(report(&[
        (b"<alto><String WC='8'/><String WC='14'/><String WC='1.'/></alto>", auto),
        (b"<alto><String WC='-0.3'/></alto>", auto),
        (b"<alto><String WC='0,9'/></alto>", auto),
        (b"<alto><String WC=''/></alto>", strict),
        (b"<result><interpretation confidence='210.007'/></result>", auto),
        (b"<html><b title='bbox 1 2 3 4; x_wconf 101'/></html>", auto),
        (b"<PcGts><TextEquiv conf='.9'/><TextEquiv conf='.3'/></PcGts>", strict),
        (b"<PcGts><TextEquiv index='1'/><TextEquiv index='x'/></PcGts>", auto),
        (b"<r><prob><poss prob='1'/><poss/></prob></r>", auto),
        (b"<r><a><b s='.1'/><b s='.2'/></a></r>", &rule(ReadOptions::new(), "a/b/@s")),
        (b"<a s='.5'/>", two_groups),
        (b"<r><a s='.1'/><b s='.1'/><a s='.1'/><b s='.1'/></r>", two_groups),
        (
            b"<alto xmlns:p='urn:probxml:1'><p:ind><String p:prob='.5' WC='.5'/></p:ind></alto>",
            &ReadOptions::new().format(Format::Alto)
        ),
        (b"<!DOCTYPE a SYSTEM 'a.dtd'><a>&x;</a>", strict),
        (b"<a/>", &ReadOptions::new().dtd("<!ELEMENT a ANY>\n<!ENTITY e>")),
    ]));
}
