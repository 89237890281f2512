//! The text of EMMA, also inside InkML, and of NLSML.
//!
//! Each `emma` element or NLSML `result` is a line, and its interpretations are the line's readings.
//! Handwriting has an `emma` element for each word, and others that mark its lines.

use std::collections::BTreeMap;

use super::context::{Context, PERCENT, UNIT};
use super::tree::Node;
use crate::error::{Flaw, Result};
use crate::numbers::around_points;
use crate::transcript::Site;
use crate::weigh::{Unscored, Weigher, choose, other_than};

pub(super) fn is_emma(node: Node<'_>) -> bool {
    node.name() == "emma"
}

pub(super) fn is_nlsml(node: Node<'_>) -> bool {
    node.name() == "result" && node.child("interpretation").is_some()
}

pub(super) fn read_emma(context: &mut Context, root: Node<'_>) -> Result<()> {
    for emma in root.subtree().filter(|&node| is_emma(node)) {
        let ink = emma.subtree().find(|node| node.attribute("rotatedBoundingBox").is_some());
        let corners = ink.and_then(|ink| ink.attribute("rotatedBoundingBox"));
        let site = Site::new(emma.element(), corners.and_then(around_points));
        let parts = emma.children().filter(|&child| is_container(child) && has_text(child));
        let builder = &mut context.weigher.builder;
        let kind = ink.and_then(|ink| ink.attribute("type"));
        match kind {
            Some("line") if parts.clone().next().is_none() => builder.line(site),
            _ if parts.clone().next().is_none() => {}
            Some("inkWord") => builder.word(site),
            _ => builder.whole_line(site),
        }
        let mut writer = Writer { context, is_line: kind != Some("inkWord") };
        let parts: Vec<Node<'_>> = parts.collect();
        // Scored interpretations side by side can only be meant as alternatives.
        if parts.len() > 1 && parts.iter().all(|&p| p.name() == "interpretation" && is_scored(p)) {
            writer.choice(&parts, None)?;
        } else {
            writer.sequence(&parts, false)?;
        }
    }
    Ok(())
}

fn is_container(node: Node<'_>) -> bool {
    matches!(node.name(), "interpretation" | "one-of" | "group" | "sequence")
}

fn is_scored(node: Node<'_>) -> bool {
    node.attribute("confidence").is_some()
}

fn has_text(node: Node<'_>) -> bool {
    let has_tokens =
        |inner: Node<'_>| inner.attribute("tokens").is_some_and(|t| !t.trim().is_empty());
    node.subtree()
        .any(|inner| has_tokens(inner) || inner.as_text().is_some_and(|t| !t.trim().is_empty()))
}

/// All the text below, with a space between that of different elements.
fn spaced_text(node: Node<'_>) -> String {
    let words = node.subtree().filter_map(Node::as_text).flat_map(str::split_whitespace);
    words.collect::<Vec<_>>().join(" ")
}

/// What was said or written: the recogniser's tokens, or else the interpretation's own text.
fn first_reading(node: Node<'_>) -> String {
    let mut parts = node.children().filter(|&child| is_container(child));
    match node.attribute("tokens").map(str::trim).filter(|tokens| !tokens.is_empty()) {
        Some(tokens) => tokens.to_owned(),
        None if node.name() == "one-of" => parts.next().map(first_reading).unwrap_or_default(),
        None if matches!(node.name(), "group" | "sequence") => {
            parts.map(first_reading).collect::<Vec<_>>().join(" ")
        }
        None => spaced_text(node),
    }
}

struct Writer<'c> {
    context: &'c mut Context,
    is_line: bool,
}

impl AsMut<Weigher> for Writer<'_> {
    fn as_mut(&mut self) -> &mut Weigher {
        &mut self.context.weigher
    }
}

impl Writer<'_> {
    /// `is_weighed` says that a score further out covers these parts, so theirs would count twice.
    fn sequence(&mut self, parts: &[Node<'_>], is_weighed: bool) -> Result<()> {
        for (index, &part) in parts.iter().enumerate() {
            self.context.weigher.builder.text(if index > 0 { " " } else { "" });
            let has_scores_inside = part.subtree().skip(1).any(is_scored);
            if part.name() == "one-of" || is_weighed || has_scores_inside {
                self.content(part, is_weighed)?;
            } else {
                self.choice(&[part], None)?;
            }
        }
        Ok(())
    }

    fn content(&mut self, node: Node<'_>, is_weighed: bool) -> Result<()> {
        let parts: Vec<Node<'_>> = node.children().filter(|&child| is_container(child)).collect();
        match (node.name(), node.child("lattice")) {
            ("one-of", _) => self.choice(&alternatives(node), Some(node).filter(|_| !is_weighed)),
            ("group" | "sequence", _) => self.sequence(&parts, is_weighed),
            (_, Some(lattice)) => self.lattice(lattice),
            _ => {
                let (text, meaning) = (first_reading(node), spaced_text(node));
                let also = if meaning.is_empty() { &text } else { &meaning };
                self.context.weigher.builder.spelled(&text, also);
                Ok(())
            }
        }
    }

    /// A choice between readings. If none has a score, the first takes that of `holder`.
    fn choice(&mut self, readings: &[Node<'_>], holder: Option<Node<'_>>) -> Result<()> {
        let Some(&first) = readings.first() else { return Ok(()) };
        let mut score =
            |node: Node<'_>| self.context.score(node, node.attribute("confidence"), UNIT);
        let mut scores = readings.iter().map(|&node| score(node)).collect::<Result<Vec<_>>>()?;
        if let Some(holder) = holder.filter(|_| scores.iter().all(Option::is_none)) {
            scores[0] = score(holder)?;
        }
        let shares = self.context.weigher.shares(scores.iter().map(Option::as_ref), Unscored::Zero);
        let other = other_than(&first_reading(first), self.is_line);
        choose(self, shares, &other, |writer, i| writer.content(readings[i], scores[i].is_some()))
    }

    /// A lattice is a tree of choices only if all arcs that leave a node lead to the same next one.
    fn lattice(&mut self, lattice: Node<'_>) -> Result<()> {
        let mut leaving: BTreeMap<&str, Vec<Node<'_>>> = BTreeMap::new();
        for arc in lattice.children_named("arc") {
            leaving.entry(arc.attribute("from").unwrap_or_default()).or_default().push(arc);
        }
        let (mut node, mut space) = (lattice.attribute("initial").unwrap_or_default(), "");
        while let Some(arcs) = leaving.remove(node) {
            node = arcs[0].attribute("to").unwrap_or_default();
            if arcs.iter().any(|arc| arc.attribute("to") != Some(node)) {
                leaving.insert(node, arcs);
                break;
            }
            self.context.weigher.builder.text(std::mem::replace(&mut space, " "));
            self.choice(&arcs, None)?;
        }
        if leaving.is_empty() {
            return Ok(());
        }
        let message = "this lattice has paths that part and meet at different nodes; only one whose \
                       arcs run side by side from node to node can be a transcript";
        Err(Flaw::new(message).at(lattice.path()))
    }
}

/// The alternatives of a `one-of`. Those of a nested one count as its own if they have scores, since
/// a confidence is not relative to its container.
fn alternatives(one_of: Node<'_>) -> Vec<Node<'_>> {
    let members = one_of.children().filter(|&child| is_container(child));
    let flatten =
        |member: Node<'_>| member.name() == "one-of" && member.subtree().skip(1).any(is_scored);
    members
        .flat_map(|member| if flatten(member) { alternatives(member) } else { vec![member] })
        .collect()
}

pub(super) fn read_nlsml(context: &mut Context, root: Node<'_>) -> Result<()> {
    // MRCP version 1 has whole numbers from 0 to 100.
    let scores = root.subtree().filter_map(|node| node.attribute("confidence"));
    let wholes: Option<Vec<u32>> = scores.map(|score| score.trim_ascii().parse().ok()).collect();
    let highest = if wholes.is_some_and(|all| all.iter().any(|&n| n > 1)) { PERCENT } else { UNIT };
    for result in root.subtree().filter(|&node| is_nlsml(node)) {
        let (mut scores, mut texts) = (Vec::new(), Vec::new());
        for interpretation in result.children_named("interpretation") {
            let text_of =
                |name| interpretation.child(name).map(spaced_text).filter(|t| !t.is_empty());
            let (input, meaning) = (text_of("input"), text_of("instance"));
            texts.push(
                [input.clone().or(meaning.clone()), meaning.or(input)]
                    .map(Option::unwrap_or_default),
            );
            let score = interpretation.attribute("confidence");
            let score = score.or_else(|| interpretation.child("input")?.attribute("confidence"));
            scores.push(context.score(interpretation, score, highest)?);
        }
        if texts.iter().any(|[text, _]| !text.is_empty()) {
            let weigher = &mut context.weigher;
            weigher.builder.whole_line(Site::new(result.element(), None));
            let shares = weigher.shares(scores.iter().map(Option::as_ref), Unscored::Zero);
            weigher.choose_texts(shares, &other_than(&texts[0][0], true), |weigher, index| {
                weigher.builder.spelled(&texts[index][0], &texts[index][1]);
            });
        }
    }
    Ok(())
}
