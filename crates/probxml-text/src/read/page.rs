//! PAGE, in which regions, lines, words and glyphs may each have readings of the same text.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::context::{Context, UNIT};
use super::tree::{Node, trimmed};
use crate::error::Result;
use crate::numbers::{around, around_points, coordinate};
use crate::summary::Count;
use crate::transcript::{Page, Site};
use crate::weigh::{Candidate, Evidence, Unscored};

pub(super) fn is_page(node: Node<'_>) -> bool {
    matches!(node.name(), "PcGts" | "TextEquiv")
}

pub(super) fn read(context: &mut Context, root: Node<'_>) -> Result<()> {
    let mut pages: Vec<Node<'_>> = root.subtree().filter(|node| node.name() == "Page").collect();
    if pages.is_empty() {
        pages.push(root);
    }
    for page in pages {
        let length = |name| page.attribute(name).and_then(coordinate);
        let size = length("imageWidth").zip(length("imageHeight"));
        let image =
            page.attribute("imageFilename").filter(|name| !name.is_empty()).map(str::to_owned);
        context.weigher.builder.page(Page { size, image, ..Page::default() });
        let mut ranks = FxHashMap::default();
        page.children_named("ReadingOrder").for_each(|order| rank_regions(order, &mut ranks));
        let mut regions = Vec::new();
        collect_regions(page, usize::MAX, &ranks, &mut regions);
        regions.sort_by_key(|&(rank, _)| rank);
        regions.into_iter().try_for_each(|(_, node)| region(context, node))?;
    }
    Ok(())
}

fn index(node: Node<'_>) -> Option<i64> {
    node.attribute("index")?.trim_ascii().parse().ok()
}

/// The nodes by their `index`. Those without one come last, in the order of the file.
fn by_index<'t>(nodes: impl Iterator<Item = Node<'t>>) -> Vec<Node<'t>> {
    let mut nodes: Vec<Node<'t>> = nodes.collect();
    nodes.sort_by_cached_key(|&node| index(node).unwrap_or(i64::MAX));
    nodes
}

fn rank_regions<'t>(group: Node<'t>, ranks: &mut FxHashMap<&'t str, usize>) {
    if let Some(id) = group.attribute("regionRef") {
        let next = ranks.len();
        ranks.entry(id).or_insert(next);
    }
    by_index(group.children()).into_iter().for_each(|member| rank_regions(member, ranks));
}

/// Lists the regions with their ranks. One that the reading order omits has that of the region
/// around it, such as its table, or else comes last.
fn collect_regions<'t>(
    node: Node<'t>,
    outer_rank: usize,
    ranks: &FxHashMap<&str, usize>,
    regions: &mut Vec<(usize, Node<'t>)>,
) {
    let rank = node.attribute("id").and_then(|id| ranks.get(id)).copied().unwrap_or(outer_rank);
    if node.child("TextLine").is_some() || node.child("TextEquiv").is_some() {
        regions.push((rank, node));
    }
    for child in node.children().filter(|child| !matches!(child.name(), "" | "TextLine" | "Page")) {
        collect_regions(child, rank, ranks, regions);
    }
}

fn site(node: Node<'_>) -> Site {
    let rectangle = node.child("Coords").and_then(|coords| match coords.attribute("points") {
        Some(points) => around_points(points),
        None => around(coords.children_named("Point").filter_map(|point| {
            Some([coordinate(point.attribute("x")?)?, coordinate(point.attribute("y")?)?])
        })),
    });
    Site::new(node.element(), rectangle)
}

fn text(reading: Node<'_>) -> Cow<'_, str> {
    let unicode = reading.child("Unicode").map(Node::text).filter(|text| !text.is_empty());
    unicode.or_else(|| reading.child("PlainText").map(Node::text)).unwrap_or_default()
}

/// Whether the element or one inside it has a reading that is not blank.
fn has_text(node: Node<'_>) -> bool {
    node.subtree().any(|inner| inner.name() == "TextEquiv" && !text(inner).trim().is_empty())
}

fn is_scored(reading: Node<'_>) -> bool {
    let score = reading.attribute("conf").filter(|_| reading.name() == "TextEquiv");
    score.map(str::trim_ascii).is_some_and(|score| !score.is_empty() && !score.starts_with('-'))
}

/// Whether the element's first reading, by `index`, has no score while a later one has. That is how
/// a correction is recorded beside the recogniser's text.
fn is_corrected(node: Node<'_>) -> bool {
    let readings = node.children_named("TextEquiv");
    let first = readings.clone().min_by_key(|&reading| index(reading).unwrap_or(i64::MAX));
    first.is_some_and(|first| {
        index(first).is_some() && !is_scored(first) && readings.clone().any(is_scored)
    })
}

fn region(context: &mut Context, region: Node<'_>) -> Result<()> {
    let is_part = |child: &Node<'_>| child.name() != "TextEquiv";
    if !region.children().filter(is_part).any(has_text) {
        return whole_line(context, region);
    }
    by_index(region.children_named("TextLine")).into_iter().try_for_each(|node| line(context, node))
}

fn line(context: &mut Context, line: Node<'_>) -> Result<()> {
    let words = line.children_named("Word").filter(|&word| has_text(word));
    if words.clone().next().is_none() || is_corrected(line) {
        return whole_line(context, line);
    }
    let is_evidence =
        |node: Node<'_>| is_scored(node) || node.children_named("TextEquiv").nth(1).is_some();
    let has_score = !context.weigher.is_plain && line.children_named("TextEquiv").any(is_scored);
    if has_score && !words.clone().flat_map(Node::subtree).any(is_evidence) {
        context.count(Count::LineScore);
        return whole_line(context, line);
    }
    context.weigher.builder.line(site(line));
    for word in words {
        let mut evidence = whole(context, word)?;
        if !is_corrected(word) {
            for glyph in word.children_named("Glyph") {
                evidence.letters.push(readings(context, glyph)?);
            }
            evidence.letters.retain(|letter| !letter.is_empty());
        }
        context.weigher.builder.word(site(word));
        context.weigher.weigh(&evidence);
    }
    Ok(())
}

fn whole_line(context: &mut Context, node: Node<'_>) -> Result<()> {
    if node.children_named("TextEquiv").any(has_text) {
        let evidence = Evidence { is_line: true, ..whole(context, node)? };
        context.weigher.builder.whole_line(site(node));
        context.weigher.weigh(&evidence);
    }
    Ok(())
}

/// The readings of a word or line as a whole.
fn whole<'t>(context: &mut Context, node: Node<'t>) -> Result<Evidence<'t>> {
    let mut readings = readings(context, node)?;
    readings.iter_mut().for_each(|own| own.text = trimmed(std::mem::take(&mut own.text)));
    if readings.iter().all(|reading| reading.text.is_empty()) {
        readings.clear();
    }
    Ok(Evidence { readings: readings.into(), unscored: Unscored::Zero, ..Evidence::default() })
}

/// The element's own readings, by `index` or else by score.
fn readings<'t>(context: &mut Context, node: Node<'t>) -> Result<Vec<Candidate<'t>>> {
    let mut readings = Vec::new();
    for reading in node.children_named("TextEquiv") {
        let score = context.score(reading, reading.attribute("conf"), UNIT)?;
        readings.push((index(reading).unwrap_or(i64::MAX), Candidate::new(text(reading), score)));
    }
    readings.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| b.1.score.cmp(&a.1.score)));
    let mut readings: Vec<Candidate<'t>> =
        readings.into_iter().map(|(_, reading)| reading).collect();
    if is_corrected(node) && !context.weigher.is_plain {
        context.count(Count::Corrected);
        readings.iter_mut().for_each(|reading| reading.score = Some(probxml_model::Fraction::ZERO));
        readings[0].score = Some(probxml_model::Fraction::ONE);
    }
    Ok(readings)
}
