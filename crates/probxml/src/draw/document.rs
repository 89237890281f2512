//! A p-document, cut to the part that matters.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use probxml_model::{self as model, Content, Kind, NodeId, Probability};

use super::{GREY, Graph};
use crate::explain::kind_name;
use crate::preview::shorten;
use crate::{Document, Query, Result};

const ANSWER: &str = ", shape=ellipse, style=filled, fillcolor=\"#ffe08a\", color=\"#b8860b\"";
const LABEL_CHARS: usize = 24;
const CONDITION_CHARS: usize = 48;
/// Of the events that the conditions shown mention, at most this many are listed.
const MAX_EVENTS: usize = 20;
/// An `exp` node lists at most this many subsets.
const MAX_SUBSETS: usize = 6;

/// What [`document`] draws.
#[derive(Clone, Debug)]
pub struct DrawOptions {
    max_nodes: usize,
    query: Option<Query>,
}

impl Default for DrawOptions {
    fn default() -> Self {
        DrawOptions { max_nodes: 60, query: None }
    }
}

impl DrawOptions {
    /// At most 60 nodes, from the top of the document.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cuts the document to this many nodes.
    #[must_use]
    pub fn max_nodes(self, max_nodes: usize) -> Self {
        DrawOptions { max_nodes, ..self }
    }

    /// Highlights the query's answers. A document that must be cut keeps the most probable ones
    /// and what the query sees near them.
    #[must_use]
    pub fn highlight(self, query: Query) -> Self {
        DrawOptions { query: Some(query), ..self }
    }
}

/// Draws a p-document.
pub fn document(document: &Document, options: &DrawOptions) -> Result<String> {
    let model = document.model()?;
    let (mut answers, mut relevant) = (Vec::new(), None);
    if let Some(query) = &options.query {
        answers = query.evaluator.answers(model, &query.options.evaluation)?;
        answers.sort_by(|a, b| b.1.compare(&a.1));
        let is_cut = model.node_count() > options.max_nodes && !answers.is_empty();
        relevant = is_cut.then(|| query.evaluator.projection(Content::Preview).apply(model));
    }
    let is_relevant =
        |node| relevant.as_ref().is_none_or(|part| part.find_origin(model.origin(node)).is_some());
    let shown =
        choose(model, answers.iter().map(|answer| answer.0), is_relevant, options.max_nodes.max(1));
    Ok(render(model, &shown, &answers.into_iter().collect()))
}

/// For each answer in turn, its ancestors and the relevant nodes nearest to it. Without answers,
/// the nodes nearest to the root.
fn choose(
    document: &model::Document,
    answers: impl Iterator<Item = NodeId> + Clone,
    is_relevant: impl Fn(NodeId) -> bool,
    limit: usize,
) -> BTreeSet<NodeId> {
    let mut shown = BTreeSet::from([NodeId::ROOT]);
    let grow = |shown: &mut BTreeSet<NodeId>, from: NodeId, skip: &dyn Fn(NodeId) -> bool| {
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            for child in document.children(node).filter(|&c| is_relevant(c) && !skip(c)) {
                if shown.len() >= limit {
                    return;
                }
                if shown.insert(child) {
                    queue.push_back(child);
                }
            }
        }
    };
    let sorted: BTreeSet<NodeId> = answers.clone().collect();
    let holds_answer = |node: NodeId| {
        sorted.range(node..).next().is_some_and(|a| a.index() < document.subtree_end(node))
    };
    let is_cut = document.node_count() > limit;
    for answer in answers.take(limit).filter(|_| is_cut) {
        let above = std::iter::successors(Some(answer), |&node| document.parent(node));
        let new: Vec<_> = above.take_while(|node| !shown.contains(node)).collect();
        if shown.len() + new.len() > limit && shown.len() > 1 {
            break;
        }
        shown.extend(new.iter().rev().take(limit - shown.len()));
        new.iter()
            .filter(|node| shown.contains(node))
            .copied()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|node| grow(&mut shown, node, &holds_answer));
    }
    if !is_cut || sorted.is_empty() {
        grow(&mut shown, NodeId::ROOT, &|_| false);
    }
    shown
}

fn render(
    document: &model::Document,
    shown: &BTreeSet<NodeId>,
    answers: &BTreeMap<NodeId, Probability>,
) -> String {
    let (mut graph, mut drawn, mut events) = (Graph::new(), BTreeMap::new(), BTreeSet::new());
    for &node in shown {
        let (mut text, kind) = (label(document, node), document.kind(node));
        let style = match answers.get(&node) {
            Some(probability) => {
                text += &format!("\n{}", rounded(probability));
                ANSWER
            }
            None if !kind.is_ordinary() => GREY,
            None if kind == Kind::Element => "",
            None => ", fontname=\"Helvetica-Oblique\"",
        };
        let id = graph.node(&text, style);
        drawn.insert(node, id);
        if let Some(parent) = document.parent(node) {
            let probability = document.probability(node).map(|p| rounded(&p.clone().into()));
            let ordinal = document.ordinal(node).map(|ordinal| format!("#{ordinal}"));
            let when = document
                .condition(node)
                .inspect(|when| when.for_each_event(&mut |e| _ = events.insert(e)));
            let when = when.map(|when| shorten(&when.to_text(document.events()), CONDITION_CHARS));
            graph.edge(
                drawn[&parent],
                id,
                &probability.or(ordinal).or(when).unwrap_or_default(),
                "",
            );
        }
    }
    if !events.is_empty() {
        let shown = events.iter().take(MAX_EVENTS).map(|event| &document.events()[event.index()]);
        let lines = shown.map(|e| {
            format!(
                "\n{}: {}",
                shorten(e.name(), LABEL_CHARS),
                rounded(&e.probability().clone().into())
            )
        });
        let more = if events.len() > MAX_EVENTS { "\n…" } else { "" };
        graph.node(&format!("events{}{more}", lines.collect::<String>()), GREY);
    }
    for (&node, &id) in &drawn {
        let hidden = document.children(node).filter(|child| !shown.contains(child)).count();
        if hidden > 0 {
            let more = graph.node(&format!("+{hidden}"), ", fontcolor=grey50, fontsize=10");
            graph.edge(id, more, "", ", style=dotted, color=grey50");
        }
    }
    graph.finish()
}

fn label(document: &model::Document, node: NodeId) -> String {
    let value = document.value(node).map(|value| shorten(value, LABEL_CHARS));
    match (document.name(node), value) {
        (Some(name), None) => {
            format!("{} [{}]", name.local(), shorten(&document.id(node), LABEL_CHARS))
        }
        (Some(name), Some(value)) => format!("@{}={value}", name.local()),
        (None, Some(value)) => value,
        (None, None) => {
            let subsets = document.subsets(node).iter().take(MAX_SUBSETS).map(|subset| {
                let children: Vec<_> = subset.ordinals().iter().map(|o| format!("#{o}")).collect();
                let probability = rounded(&subset.probability().clone().into());
                format!("\n{{{}}}: {probability}", shorten(&children.join(" "), LABEL_CHARS))
            });
            let more = if document.subsets(node).len() > MAX_SUBSETS { "\n…" } else { "" };
            kind_name(document.kind(node)).to_owned() + &subsets.collect::<String>() + more
        }
    }
}

fn rounded(probability: &Probability) -> String {
    format!("{:.4}", probability.float())
}
