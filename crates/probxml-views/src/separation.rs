//! Finding the events that tie a view's results to their surroundings.

use std::ops::Range;

use probxml_model::{Document, NodeId};
use probxml_rewrite::{Entanglement, Plan};

use crate::{Extension, ViewError};

/// Refuses a formula that an event breaks, whoever made the plan.
pub(crate) fn check(plan: &Plan, extensions: &[&dyn Extension]) -> Result<(), ViewError> {
    let Plan::Formula(members) = plan else { return Ok(()) };
    for (view, extension) in plan.views().into_iter().zip(extensions) {
        let entanglement = extension.entanglement()?;
        let mut own = members.iter().filter(|member| member.view() == view);
        if let Some(event) = own.find_map(|member| entanglement.in_the_way(plan, member)) {
            return Err(ViewError::Entangled(event));
        }
    }
    Ok(())
}

/// An event's name, and the nodes whose conditions mention it.
type Mentions<'a> = (&'a str, Vec<NodeId>);

/// `results` ascend. A node's own condition lies outside its subtree, on the path to it.
pub(crate) fn entanglement(document: &Document, results: &[NodeId]) -> Entanglement {
    let mut found = Entanglement::default();
    if !document.has_conditions() {
        return found;
    }
    // An event that is certain or impossible, or is mentioned once, ties nothing together.
    let events = document.events().iter().zip(document.mentions());
    let shared = events.filter(|(event, nodes)| {
        nodes.len() > 1 && !event.probability().is_zero() && !event.probability().is_one()
    });
    let shared: Vec<Mentions<'_>> = shared.map(|(event, nodes)| (event.name(), nodes)).collect();
    found.across_results = across_results(document, &shared, results).map(str::to_owned);

    let mut outermost: Vec<Range<usize>> = results.iter().map(|&n| subtree(document, n)).collect();
    outermost.dedup_by(|later, outer| later.start < outer.end);
    for (name, nodes) in &shared {
        probxml_model::interrupt::checkpoint();
        for tied in tied_paths(document, nodes).into_iter().filter(|range| !range.is_empty()) {
            let next = results.get(results.partition_point(|node| node.index() < tied.start));
            if next.is_some_and(|node| node.index() < tied.end) {
                found.across_sides.get_or_insert_with(|| (*name).to_owned());
            }
            let next = outermost.get(outermost.partition_point(|range| range.end <= tied.start));
            if next.is_some_and(|range| range.start < tied.end) {
                found.across_inner_sides.get_or_insert_with(|| (*name).to_owned());
            }
        }
    }
    found
}

fn subtree(document: &Document, node: NodeId) -> Range<usize> {
    node.index()..document.subtree_end(node)
}

/// An event that is mentioned inside a result and outside it.
fn across_results<'a>(
    document: &Document,
    shared: &[Mentions<'a>],
    results: &[NodeId],
) -> Option<&'a str> {
    // By node: of the events mentioned below it, the first and the last mention anywhere, and whose.
    let mut reach = vec![((usize::MAX, 0), (0, 0)); document.node_count()];
    let widen = |own: &mut ((usize, usize), (usize, usize)), (first, last)| {
        *own = (own.0.min(first), own.1.max(last))
    };
    for (event, (_, nodes)) in shared.iter().enumerate() {
        let ends = ((nodes[0].index(), event), (nodes[nodes.len() - 1].index(), event));
        let holders = nodes.iter().filter_map(|&node| document.parent(node));
        holders.for_each(|holder| widen(&mut reach[holder.index()], ends));
    }
    for node in document.nodes().rev() {
        let own = reach[node.index()];
        document.parent(node).into_iter().for_each(|parent| widen(&mut reach[parent.index()], own));
    }
    results.iter().find_map(|&result| match reach[result.index()] {
        ((first, event), _) if first <= result.index() => Some(shared[event].0),
        (_, (last, event)) if last >= document.subtree_end(result) => Some(shared[event].0),
        _ => None,
    })
}

/// The nodes on whose paths an event with these mentions ties two sides, or a side and the path.
///
/// Take the lowest element that has all the mentions below it. They lie in one side of a path,
/// unless that path goes on from the element towards one of them. It is then tied, except if it
/// passes through every one.
fn tied_paths(document: &Document, mentions: &[NodeId]) -> Vec<Range<usize>> {
    let (first, last) = (mentions[0], mentions[mentions.len() - 1]);
    let above = |node| std::iter::successors(Some(node), |&node| document.parent_element(node));
    let lowest = above(first).skip(1).find(|&element| document.subtree_end(element) > last.index());
    let mut tied: Vec<Range<usize>> = Vec::new();
    for &mention in mentions {
        if tied.last().is_none_or(|range| range.end <= mention.index()) {
            let branch = above(mention).take_while(|&node| Some(node) != lowest).last();
            tied.push(subtree(document, branch.unwrap_or(mention)));
        }
    }
    if mentions.windows(2).all(|pair| pair[1].index() < document.subtree_end(pair[0])) {
        return vec![tied[0].start..last.index(), document.subtree_end(last)..tied[0].end];
    }
    tied
}
