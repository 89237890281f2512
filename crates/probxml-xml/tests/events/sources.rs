//! The scanner, roxmltree, quick-xml and recorded events give the same document.

use probxml_xml::events::{
    Attribute, Handler, Name, Source, Stop, build, build_from_quick_xml, read_events,
};
use probxml_xml::{ReadError, ReadOptions, Reading};

use crate::common::{all_facts, seeds, written};
use crate::generate::{RULES, damage, native, ordinary, scored};
use crate::scored::FORMATS;

#[derive(Clone, Debug, PartialEq)]
enum Event {
    Namespace(String, String),
    /// The prefix, namespace, local name and value of the element and then of each attribute.
    Start(Vec<[String; 4]>),
    Text(String),
    End,
}

#[derive(Debug, Default)]
struct Recording(Vec<Event>);

impl Handler for Recording {
    fn start(&mut self, name: Name<'_>, attributes: &[Attribute<'_>]) -> Result<(), Stop> {
        if name.local() == "refused" {
            return Err(Stop::new("not this one"));
        }
        let all = [(name, "")].into_iter().chain(attributes.iter().map(|a| (a.name(), a.value())));
        let all =
            all.map(|(n, value)| [n.prefix(), n.namespace(), n.local(), value].map(String::from));
        self.0.push(Event::Start(all.collect()));
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.0.push(Event::Text(text.into()));
        Ok(())
    }

    fn end(&mut self) -> Result<(), Stop> {
        self.0.push(Event::End);
        Ok(())
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<(), Stop> {
        self.0.push(Event::Namespace(prefix.into(), uri.into()));
        Ok(())
    }
}

impl Source for Recording {
    fn send(&self, handler: &mut dyn Handler) -> Result<(), Stop> {
        self.0.iter().try_for_each(|event| match event {
            Event::Namespace(prefix, uri) => handler.namespace(prefix, uri),
            Event::Start(all) => {
                let all =
                    all.iter().map(|[p, n, l, value]| Attribute::new(Name::new(p, n, l), value));
                let all: Vec<_> = all.collect();
                handler.start(all[0].name(), &all[1..])
            }
            Event::Text(text) => handler.text(text),
            Event::End => handler.end(),
        })
    }
}

/// All of a reading but the places of its messages.
fn outcome(
    reading: Result<Reading, ReadError>,
) -> Result<impl PartialEq + std::fmt::Debug, String> {
    let reading = reading.map_err(|error| error.message().to_owned())?;
    let remarks: Vec<_> = reading.remarks().iter().map(|remark| remark.text().to_owned()).collect();
    let document = reading.document();
    let blanks: Vec<_> =
        document.nodes().map(|n| (document.blanks_before(n), document.blanks_at_end(n))).collect();
    Ok((all_facts(document), blanks, reading.format(), reading.scores().clone(), remarks))
}

fn through_quick_xml(text: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let mut reader = quick_xml::Reader::from_str(text);
    build_from_quick_xml(std::iter::repeat_with(|| reader.read_event()), options)
}

#[test]
fn every_source_gives_the_same_document() {
    let with_rules = RULES.iter().fold(ReadOptions::new(), |o, rule| o.rule(rule.parse().unwrap()));
    for mut rng in seeds(2000) {
        let (text, options) = match rng.usize(..4) {
            0 => (ordinary(&mut rng, true), ReadOptions::new()),
            1 => (native(&mut rng), ReadOptions::new()),
            2 => (scored(&mut rng, 20), with_rules.clone()),
            _ => (FORMATS[rng.usize(..FORMATS.len())](&mut rng), ReadOptions::new()),
        };
        let expected = outcome(probxml_xml::read(text.as_bytes(), &options));
        assert!(expected.is_ok(), "{text}");
        assert_eq!(outcome(through_quick_xml(&text, &options)), expected, "{text}");
        let small_chunks = options.clone().chunk_size(rng.usize(5..100));
        let (recording, _) =
            read_events(text.as_bytes(), &small_chunks, Recording::default).unwrap();
        assert_eq!(outcome(build(&recording, &options)), expected, "{text}");
        // roxmltree misses a carriage return right before a reference, so it gets line feeds.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let with_dtd = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let tree = roxmltree::Document::parse_with_options(&text, with_dtd).unwrap();
        assert_eq!(outcome(build(&tree, &options)), expected, "{text}");
        let mut theirs = Recording::default();
        tree.send(&mut theirs).unwrap();
        let is_content = |event: &&Event| !matches!(event, Event::Namespace(..));
        assert!(
            theirs.0.iter().filter(is_content).eq(recording.0.iter().filter(is_content)),
            "{text}"
        );
    }
}

#[test]
fn the_native_format_is_checked_behind_every_source() {
    let (options, mut refused) = (ReadOptions::new(), 0);
    for mut rng in seeds(4000) {
        let text = native(&mut rng);
        let bytes = damage(&mut rng, &text);
        let Ok((recording, _)) = read_events(&bytes, &options, Recording::default) else {
            assert!(probxml_xml::read(&bytes, &options).is_err());
            continue;
        };
        let expected = outcome(probxml_xml::read(&bytes, &options));
        refused += usize::from(expected.is_err());
        assert_eq!(outcome(build(&recording, &options)), expected);
        let tree = roxmltree::Document::parse(str::from_utf8(&bytes).unwrap()).unwrap();
        assert_eq!(outcome(build(&tree, &options)), expected);
    }
    assert!(refused > 50, "{refused}");
}

#[test]
fn errors_have_their_places() {
    let options = ReadOptions::new();
    let error = read_events(b"<a>\n <refused/></a>", &options, Recording::default).unwrap_err();
    assert_eq!(error.to_string(), "line 2, column 2: not this one");
    let text = "<alto>\n <String WC='high'/></alto>";
    let error = build(&roxmltree::Document::parse(text).unwrap(), &options).unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 2));
    assert_eq!(through_quick_xml("<a>\n</b>", &options).unwrap_err().line(), 2);
}

#[test]
fn events_that_xml_could_not_give_are_refused() {
    let start =
        |names: &[[&str; 4]]| Event::Start(names.iter().map(|n| n.map(String::from)).collect());
    let (a, text) = (["", "", "a", ""], |text: &str| Event::Text(text.into()));
    let cases = [
        vec![],
        vec![Event::End],
        vec![start(&[a])],
        vec![text("x"), start(&[a]), Event::End],
        vec![start(&[a]), Event::End, start(&[a]), Event::End],
        vec![start(&[a]), text("\u{1}"), Event::End],
        vec![start(&[["", "", "a b", ""]]), Event::End],
        vec![start(&[["n", "", "a", ""]]), Event::End],
        vec![start(&[a, a, a]), Event::End],
        vec![start(&[a, ["", "", "xmlns", "u"]]), Event::End],
        vec![start(&[["n", "u", "a", ""], ["n", "v", "b", ""]]), Event::End],
    ];
    for events in cases {
        assert!(build(&Recording(events.clone()), &ReadOptions::new()).is_err(), "{events:?}");
    }
    let undeclared =
        Recording(vec![start(&[["n", "u", "a", ""]]), text("x"), text("y"), Event::End]);
    let reading = build(&undeclared, &ReadOptions::new()).unwrap();
    assert_eq!(written(reading.document()), r#"<n:a xmlns:n="u">x<?probxml split?>y</n:a>"#);
}

#[test]
fn a_native_name_makes_a_document_native_without_a_declaration() {
    let text = "<alto xmlns:p='urn:probxml:1'><p:ind><String p:prob='.5' WC='.5'/></p:ind></alto>";
    let (mut recording, _) =
        read_events(text.as_bytes(), &ReadOptions::new(), Recording::default).unwrap();
    recording.0.retain(|event| !matches!(event, Event::Namespace(..)));
    assert_eq!(
        build(&recording, &ReadOptions::new()).unwrap().format(),
        probxml_xml::Format::Native
    );
}

#[cfg(feature = "html")]
#[test]
fn html_goes_to_a_fresh_handler() {
    let (html, options) = (b"<div class=ocr_page><p>a<br> <p>b</div>", ReadOptions::new());
    let (recording, _) = read_events(html, &options, Recording::default).unwrap();
    assert_eq!(outcome(build(&recording, &options)), outcome(probxml_xml::read(html, &options)));
}
