//! Reading with a projection against `Projection::apply`.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{Content, Document, NodeId, Projection, ProjectionStep, Target};
use probxml_xml::{ReadOptions, read, read_projected};

use crate::common::{facts, seeds, written};
use crate::generate::{RULES, damage, native, ordinary, pick, scored};

fn random_projection(rng: &mut Rng) -> Projection {
    let mut projection = Projection::new();
    let count = if rng.u8(..20) == 0 { 90 } else { rng.usize(..7) };
    for index in 0..count {
        let name = pick(rng, &[Some("a"), Some("a"), Some("b"), Some("c"), None]);
        let target = match rng.u8(..6) {
            0 => Target::Text,
            1 => Target::Attribute(rng.bool().then(|| "k".to_owned())),
            _ => Target::Element(name.map(str::to_owned)),
        };
        let mut step = ProjectionStep::new(rng.bool(), target);
        step.next = (index.saturating_sub(3)..index).filter(|_| rng.bool()).collect();
        step.required = step.next.iter().copied().filter(|_| rng.bool()).collect();
        step.content =
            [Content::Preview, Content::Subtree].get(rng.usize(..6)).copied().unwrap_or_default();
        if rng.bool() {
            step.filter = Some(Arc::new(|value| value.contains(['x', '2'])));
        }
        let step = projection.add_step(step);
        if step + 1 == count || rng.u8(..6) == 0 {
            projection.add_start(step);
        }
    }
    projection
}

/// Whether `part` is `whole` with some subtrees left out. Distributional nodes have no identity of
/// their own, so children are matched greedily, in order.
fn is_excerpt(part: (&Document, NodeId), whole: (&Document, NodeId)) -> bool {
    let mut candidates = whole.0.children(whole.1);
    facts(part.0, part.1) == facts(whole.0, whole.1)
        && (part.0.children(part.1))
            .all(|child| candidates.any(|other| is_excerpt((part.0, child), (whole.0, other))))
}

/// Returns the sizes of the smallest excerpt, of the one that was read, and of the whole.
fn check(bytes: &[u8], options: &ReadOptions, projection: &Projection) -> [usize; 3] {
    let context = format!("{:?} {projection:?}", String::from_utf8_lossy(bytes));
    let (whole, part) = match (read(bytes, options), read_projected(bytes, options, projection)) {
        (Ok(whole), Ok(part)) => (whole, part),
        (whole, part) => {
            assert_eq!(whole.err(), part.err(), "{context}");
            return [0; 3];
        }
    };
    assert_eq!((whole.warnings(), whole.format()), (part.warnings(), part.format()));
    let (whole, part) = (whole.document(), part.document());
    let least = projection.apply(whole);
    assert!(is_excerpt((&least, NodeId::ROOT), (part, NodeId::ROOT)), "too little: {context}");
    assert!(is_excerpt((part, NodeId::ROOT), (whole, NodeId::ROOT)), "not a part: {context}");
    assert_eq!(part.names(), whole.names());
    assert!(part.namespaces().eq(whole.namespaces()));
    [&least, part, whole].map(Document::node_count)
}

pub(crate) fn check_many(options: &ReadOptions, generate: impl Fn(&mut Rng) -> String) {
    let mut sizes = [0; 3];
    for mut rng in seeds(2000) {
        let text = generate(&mut rng);
        let bytes = if rng.u8(..4) == 0 { damage(&mut rng, &text) } else { text.into_bytes() };
        // Small chunks let the scanner learn the names, and then summarise content to be skipped.
        let options = options.clone().chunk_size(pick(&mut rng, &[30, 100, 300, 10_000]));
        let found = check(&bytes, &options, &random_projection(&mut rng));
        sizes = [0, 1, 2].map(|index| sizes[index] + found[index]);
    }
    let [least, read, whole] = sizes;
    assert!(least > whole / 20 && read < least * 3 / 2 && read < whole / 2, "{sizes:?}");
}

#[test]
fn native_documents() {
    check_many(&ReadOptions::new(), native);
}

#[test]
fn ordinary_documents() {
    check_many(&ReadOptions::new(), |rng| ordinary(rng, true));
}

#[test]
fn scored_documents() {
    let options = RULES.iter().fold(ReadOptions::new(), |o, rule| o.rule(rule.parse().unwrap()));
    check_many(&options, |rng| scored(rng, 100));
}

#[test]
fn errors_in_content_that_could_be_skipped() {
    let good = "<a k='1'><p:mux><b p:prob='0.5'>x</b><p:det p:prob='0.5'/></p:mux><p:ind/></a>";
    let faults = [
        "<p:mux><b p:prob='0.6'/><b p:prob='0.5'/></p:mux>",
        "<p:mux><b p:prob='0.6'/><b p:prob='1/2'/></p:mux>",
        "<p:ind><b/></p:ind>",
        "<p:ind><b k='1'/></p:ind>",
        "<p:ind>x</p:ind>",
        "<p:ind><b p:prob='2'/></p:ind>",
        "<p:det k='1'/>",
        "<p:det><b p:prob='0.5'/></p:det>",
        "<b xmlns:p='urn:other'><p:ind><b q:prob='1'/></p:ind></b>",
        "<b><a></b></a>",
        "<b>&</b>",
        "<b>\u{1}</b>",
        "<b k='&'/>",
    ];
    for (mut rng, fault) in seeds(300).zip(faults.iter().cycle()) {
        let before = good.repeat(rng.usize(10..20));
        let text = format!("<r xmlns:p='urn:probxml:1'>{before}<a><a>{fault}</a></a>{good}</r>");
        let options = ReadOptions::new().chunk_size(rng.usize(200..400));
        assert_eq!(check(text.as_bytes(), &options, &Projection::new()), [0; 3], "{fault}");
    }
}

#[test]
fn summaries_do_not_outlive_their_namespace_bindings() {
    let content = "<a><b><p:det>x</p:det></b></a>".repeat(30);
    let text = format!(
        "<r xmlns:p='urn:probxml:1'>{content}<a xmlns:p='u'>{content}</a>{content}<c/></r>"
    );
    for size in 40..200 {
        check(text.as_bytes(), &ReadOptions::new().chunk_size(size), &descendants_named("c"));
    }
}

fn descendants_named(name: &str) -> Projection {
    let mut projection = Projection::new();
    let step = projection.add_step(ProjectionStep::new(true, Target::Element(Some(name.into()))));
    projection.add_start(step);
    projection
}

#[test]
fn a_sum_just_above_one_is_scaled_by_all_children_kept_or_not() {
    let text = br#"<r xmlns:p="urn:probxml:1"><p:mux><a p:prob="0.5"/><b p:prob="0.500000001"/></p:mux></r>"#;
    let part = read_projected(text, &ReadOptions::new(), &descendants_named("a")).unwrap();
    assert_eq!(
        written(part.document()),
        r#"<r xmlns:p="urn:probxml:1"><p:mux><a p:prob="500000000/1000000001"/></p:mux></r>"#
    );
}

#[test]
fn an_automaton_with_too_many_states_still_keeps_enough() {
    // `//a/*/*/…` must remember which of the last 14 ancestors were `a`.
    let mut projection = Projection::new();
    let mut last = projection.add_step(ProjectionStep::new(false, Target::Text));
    for name in [None; 13].into_iter().chain([Some("a")]) {
        let mut step = ProjectionStep::new(name.is_some(), Target::Element(name.map(Into::into)));
        step.next = vec![last];
        last = projection.add_step(step);
    }
    projection.add_start(last);
    let (mut rng, mut text) = (Rng::with_seed(1), String::from("<r>"));
    for _ in 0..400 {
        let names: Vec<&str> = (0..20).map(|_| pick(&mut rng, &["a", "b"])).collect();
        text.extend(names.iter().map(|name| format!("<{name}>x")));
        text.extend(names.iter().rev().map(|name| format!("</{name}>")));
    }
    let [least, read, _] = check((text + "</r>").as_bytes(), &ReadOptions::new(), &projection);
    assert!(least < read);
}
