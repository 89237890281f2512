//! Random files of each format, against their possible worlds.

use fastrand::Rng;
use probxml_model::{
    Content, Document, Fraction, Kind, NodeId, Projection, ProjectionStep, Target,
};
use probxml_xml::{Format, ReadOptions};

use crate::common::{attribute, auto, floor, local, marginals, read, seeds};
use crate::generate::{self, FORMATS};

fn any_floor(rng: &mut Rng) -> ReadOptions {
    if rng.bool() { auto() } else { floor(["0.05", "0.4"][rng.usize(..2)]) }
}

fn is_alternative(document: &Document, node: NodeId) -> bool {
    let is_in_one_of =
        document.parent_element(node).is_some_and(|p| local(document, p) == "one-of");
    match local(document, node) {
        "TextEquiv" | "ins" | "del" => true,
        "interpretation" | "one-of" | "group" | "sequence" => is_in_one_of,
        _ => false,
    }
}

#[test]
fn alternatives_never_share_a_world() {
    let mut pairs = 0;
    for (mut rng, generate) in
        seeds(900).zip([generate::page, generate::hocr, generate::emma].iter().cycle())
    {
        let text = generate(&mut rng);
        let document = read(&text, &any_floor(&mut rng)).into_document();
        let alternatives: Vec<_> =
            document.nodes().filter(|&n| is_alternative(&document, n)).collect();
        let parents_repeat = |nodes: &mut dyn Iterator<Item = &NodeId>| {
            let mut parents: Vec<_> = nodes.map(|&node| document.parent_element(node)).collect();
            parents.sort();
            parents.windows(2).any(|pair| pair[0] == pair[1])
        };
        pairs += usize::from(parents_repeat(&mut alternatives.iter()));
        for world in document.worlds().filter(|world| !world.probability().is_zero()) {
            assert!(
                !parents_repeat(&mut alternatives.iter().filter(|&&n| world.contains(n))),
                "{text}"
            );
        }
    }
    assert!(pairs > 400, "{pairs}");
}

/// A protein, a hit, and a word without alternatives have exactly their own score. So has an
/// interpretation, unless something had to be scaled, and then it has less.
#[test]
fn a_score_counts_once() {
    let formats = [generate::hocr, generate::emma, generate::pepxml, generate::protxml];
    let mut compared = 0;
    for (mut rng, generate) in seeds(1200).zip(formats.iter().cycle()) {
        let text = generate(&mut rng);
        let reading = read(&text, &auto());
        let (document, warnings) = (reading.document(), reading.warnings().join("\n"));
        let is_scaled = warnings.contains("scaled") || warnings.contains("lowered");
        for (node, found) in document.nodes().zip(marginals(document)) {
            let below = |name| document.subtree(node).find(|&n| local(document, n) == name);
            let written = match local(document, node) {
                "protein" => attribute(document, node, "probability").map(str::to_owned),
                "interpretation" => attribute(document, node, "confidence").map(str::to_owned),
                "search_hit" => below("peptideprophet_result")
                    .and_then(|result| attribute(document, result, "probability"))
                    .map(str::to_owned),
                "span"
                    if attribute(document, node, "class") == Some("ocrx_word")
                        && below("ins").is_none() =>
                {
                    let title = attribute(document, node, "title").unwrap();
                    title.strip_prefix("x_wconf ").map(|percent| format!("{percent}/100"))
                }
                _ => None,
            };
            let Some(written) = written.map(|text| text.parse::<Fraction>().unwrap()) else {
                continue;
            };
            let may_be_less = is_scaled && reading.format() == Format::Emma;
            assert!(
                found == written || (may_be_less && found < written),
                "{found} for {written}: {text}"
            );
            compared += usize::from(!may_be_less);
        }
    }
    assert!(compared > 1500, "{compared}");
}

fn ordinary_nodes(document: &Document) -> Vec<(String, String)> {
    let ordinary = document.nodes().filter(|&node| document.kind(node).is_ordinary());
    ordinary.map(|node| (document.path(node), document.id(node))).collect()
}

#[test]
fn scores_change_no_path_and_no_id() {
    for (mut rng, generate) in seeds(600).zip(FORMATS.iter().cycle()) {
        let text = generate(&mut rng);
        let (scored, plain) =
            (read(&text, &any_floor(&mut rng)), read(&text, &auto().format(Format::Plain)));
        assert_eq!(ordinary_nodes(scored.document()), ordinary_nodes(plain.document()));
    }
}

#[test]
fn a_projection_changes_neither_the_summary_nor_a_probability() {
    let by_path = |document: &Document| -> Vec<(String, Fraction)> {
        let all = document.nodes().zip(marginals(document));
        all.filter(|(n, _)| document.kind(*n) == Kind::Element)
            .map(|(n, p)| (document.path(n), p))
            .collect()
    };
    for (mut rng, generate) in seeds(1200).zip(FORMATS.iter().cycle()) {
        let (text, options) =
            (generate(&mut rng), any_floor(&mut rng).chunk_size(rng.usize(20..200)));
        let names = ["y", "w", "del", "span", "Unicode", "Glyph", "protein", "search_hit", "none"];
        let mut projection = Projection::new();
        for _ in 0..3 {
            let name = names[rng.usize(..names.len())].to_owned();
            let mut step = ProjectionStep::new(true, Target::Element(Some(name)));
            step.content = if rng.bool() { Content::Node } else { Content::Subtree };
            let step = projection.add_step(step);
            projection.add_start(step);
        }
        let whole = read(&text, &options);
        let part = probxml_xml::read_projected(text.as_bytes(), &options, &projection).unwrap();
        assert_eq!((part.scores(), part.remarks()), (whole.scores(), whole.remarks()), "{text}");
        let all = by_path(whole.document());
        assert!(by_path(part.document()).iter().all(|one| all.contains(one)), "{text}");
    }
}

#[test]
fn a_written_world_is_not_scored_again() {
    for (mut rng, generate) in seeds(300).zip(FORMATS.iter().cycle()) {
        let document = read(&generate(&mut rng), &auto()).into_document();
        let (world, mut xml) = (document.worlds().take(5).last().unwrap(), Vec::new());
        probxml_xml::write(&document.world(|node| world.contains(node)), &mut xml).unwrap();
        let again = read(str::from_utf8(&xml).unwrap(), &auto()).into_document();
        assert!(again.nodes().all(|node| again.kind(node).is_ordinary()));
    }
}
