//! `p:event` and `p:cond`, read and written.

use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, Kind};
use probxml_testkit::{Generator, to_xml};
use probxml_xml::{ReadOptions, read, write, write_indented};

/// The probability of each set of paths that a world can have.
fn worlds(document: &Document) -> BTreeMap<Vec<String>, Fraction> {
    let mut all = BTreeMap::new();
    for world in document.worlds() {
        let kept =
            document.nodes().filter(|&n| world.contains(n) && document.kind(n).is_ordinary());
        let sum = all.entry(kept.map(|n| document.path(n)).collect()).or_insert(Fraction::ZERO);
        *sum = &*sum + world.probability();
    }
    all
}

fn parsed(xml: &[u8]) -> Document {
    read(xml, &ReadOptions::new()).unwrap().into_document()
}

#[test]
fn documents_with_events_are_read_and_written_back() {
    let mut with_conditions = 0;
    for case in Generator::new().events(3).choices(4).cases(100) {
        let document = case.document();
        with_conditions += usize::from(document.has_conditions());
        let partly_settled = document.settle(|event| (event.index() == 0).then_some(true));
        for document in [document, &partly_settled] {
            let (mut plain, mut indented) = (Vec::new(), Vec::new());
            write(document, &mut plain).unwrap();
            write_indented(document, &mut indented).unwrap();
            for xml in [to_xml(document).into_bytes(), plain, indented] {
                let again = parsed(&xml);
                assert_eq!(again.events(), document.events(), "{case}");
                assert_eq!(worlds(&again), worlds(document), "{case}");
            }
        }
    }
    assert!(with_conditions > 50);
}

#[test]
fn settling_an_event_conditions_on_it() {
    for case in Generator::new().events(3).choices(4).cases(100) {
        let (document, mut mixed) = (case.document(), BTreeMap::new());
        let chance = document.events()[1].probability();
        for (happens, chance) in [(true, chance.clone()), (false, chance.complement())] {
            let settled = document.settle(|event| (event.index() == 1).then_some(happens));
            assert!(settled.mentions()[1].is_empty());
            for (paths, probability) in worlds(&settled) {
                let sum = mixed.entry(paths).or_insert(Fraction::ZERO);
                *sum = &*sum + &(&probability * &chance);
            }
        }
        mixed.retain(|_, probability| !probability.is_zero());
        assert_eq!(mixed, worlds(document), "{case}");
        let local = document.settle(|_| Some(false));
        assert!(!local.has_conditions() && local.nodes().all(|n| local.kind(n) != Kind::Cond));
    }
}

#[test]
fn and_binds_tighter_than_or() {
    let events = ["a", "b", "c"].map(|name| format!("<p:event p:name='{name}' p:prob='1/2'/>"));
    let xml = format!(
        "<r xmlns:p='urn:probxml:1'>{}<p:cond><x p:when=' a or b and not (c)'/></p:cond></r>",
        events.concat()
    );
    let with_x = &worlds(&parsed(xml.as_bytes()))[&vec!["/r[1]".into(), "/r[1]/x[1]".to_owned()]];
    assert_eq!(with_x.to_string(), "5/8");
}

#[test]
fn mistakes_are_refused_with_their_place() {
    let when = |formula: &str| format!("<p:cond><a p:when='{formula}'/></p:cond>");
    let cases = [
        (when("f"), 12, "the event \"f\" is not declared"),
        (when("f") + "<p:event p:name='f' p:prob='1'/>", 12, "before its first use"),
        (when(""), 12, "expected an event, `not(` or `(` at character 1"),
        (when("e and"), 12, "at character 6"),
        (when("e e"), 12, "expected `and` or `or` at character 3"),
        (when("not e"), 12, "expected `(` at character 5"),
        (when("(e or é!)"), 12, "the event \"é\" is not declared"),
        (when("(e"), 12, "expected `and`, `or` or `)`"),
        (when(&"(".repeat(100_000)), 12, "nest at most 100 deep"),
        ("<p:event p:name='e' p:prob='1'/>".into(), 10, "is given to two events"),
        ("<p:event p:name='or' p:prob='1'/>".into(), 10, "cannot name an event"),
        ("<p:event p:name='f' p:prob='2'/>".into(), 21, "above 1"),
        ("<p:event p:name='f'/>".into(), 1, "needs a p:name and a p:prob"),
        ("<p:event name='f' p:prob='1'/>".into(), 10, "with their prefix"),
        ("<p:event p:name='f' p:prob='1'><a/></p:event>".into(), 32, "must be empty"),
        ("<a><p:event p:name='f' p:prob='1'/></a>".into(), 4, "child of the root"),
        ("<p:cond><a/></p:cond>".into(), 9, "needs a p:when"),
        ("<p:cond>x</p:cond>".into(), 9, "needs a p:det"),
        ("<a p:when='e'/>".into(), 4, "belongs on a child of p:cond"),
        ("<a p:name='e'/>".into(), 4, "belongs on p:event"),
    ];
    for (content, column, says) in cases {
        let xml =
            format!("<r xmlns:p='urn:probxml:1'><p:event p:name='e' p:prob='.5'/>\n{content}</r>");
        let error = read(xml.as_bytes(), &ReadOptions::new()).unwrap_err();
        assert!(error.message().contains(says), "{error}");
        assert_eq!((error.line(), error.column()), (2, column), "{error}");
    }
}

#[test]
fn the_blanks_between_events_are_written_back_in_place() {
    let events = ["a", "b"].map(|name| format!("  <p:event p:name=\"{name}\" p:prob=\"0.5\"/>\n"));
    for content in ["  <x/>\n", ""] {
        let xml = format!("<r xmlns:p=\"urn:probxml:1\">\n{}{content}</r>\n", events.concat());
        let mut written = Vec::new();
        write_indented(&parsed(xml.as_bytes()), &mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), xml);
    }
}
