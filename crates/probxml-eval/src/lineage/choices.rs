//! A document's choices and events as formulas, each made when it is first needed.

use probxml_lineage::{Circuit, Formula};
use probxml_model::{Document, EventId, Fraction, Kind, NodeId, When};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Cause;
use crate::choices::ChoiceId;

/// `None` is the document node.
pub(crate) type Node = Option<NodeId>;

/// Nodes in document order, each with the condition on which it is selected, given that it exists.
pub(crate) type Selected = Vec<(Node, Formula)>;

pub(crate) struct Choices<'a> {
    pub(crate) document: &'a Document,
    pub(crate) circuit: Circuit,
    /// By variable.
    pub(crate) causes: Vec<Cause>,
    /// By node: the nearest one at or above it that its parent may drop, or else the root.
    uncertain: Vec<NodeId>,
    /// By such a node: that its parent keeps it, and that it exists.
    edges: Vec<Option<Formula>>,
    existence: Vec<Option<Formula>>,
    events: Vec<Option<Formula>>,
    /// By `mux` or `exp`, in the order of [`Document::outcomes`].
    outcomes: FxHashMap<NodeId, Vec<Formula>>,
}

impl<'a> Choices<'a> {
    pub(crate) fn new(document: &'a Document) -> Self {
        let mut uncertain: Vec<NodeId> = Vec::with_capacity(document.node_count());
        for node in document.nodes() {
            probxml_model::interrupt::checkpoint();
            let is_sure =
                |&parent: &NodeId| matches!(document.kind(parent), Kind::Element | Kind::Det);
            uncertain
                .push(document.parent(node).filter(is_sure).map_or(node, |p| uncertain[p.index()]));
        }
        let mut existence = vec![None; document.node_count()];
        existence[0] = Some(Formula::TRUE);
        Choices {
            document,
            circuit: Circuit::new(),
            causes: Vec::new(),
            uncertain,
            edges: vec![None; document.node_count()],
            existence,
            events: vec![None; document.events().len()],
            outcomes: FxHashMap::default(),
        }
    }

    fn label(&mut self, cause: Cause) {
        self.causes.resize(self.circuit.variables().len(), cause);
    }

    pub(crate) fn event(&mut self, event: EventId) -> Formula {
        let chance = self.document.events()[event.index()].probability();
        let happens = *self.events[event.index()]
            .get_or_insert_with(|| self.circuit.variable(chance.clone()));
        self.label(Cause::Event(event));
        happens
    }

    /// Each mention has gates of its own. A shared gate would tie distant records together by more
    /// than their events.
    fn condition(&mut self, when: &When) -> Formula {
        match when {
            When::Event(event) => self.event(*event),
            When::Not(inner) => !self.condition(inner),
            When::And(parts) | When::Or(parts) => {
                let parts: SmallVec<[_; 4]> =
                    parts.iter().map(|part| self.condition(part)).collect();
                if matches!(when, When::And(_)) {
                    self.circuit.and(parts)
                } else {
                    self.circuit.or(parts)
                }
            }
        }
    }

    /// That the node's parent keeps it.
    pub(crate) fn edge(&mut self, node: NodeId) -> Formula {
        let document = self.document;
        let Some(parent) = document.parent(node).filter(|_| self.uncertain[node.index()] == node)
        else {
            return Formula::TRUE;
        };
        if let Some(known) = self.edges[node.index()] {
            return known;
        }
        let edge =
            match (document.kind(parent), document.probability(node), document.condition(node)) {
                (Kind::Ind, Some(chance), _) => self.circuit.variable(chance.clone()),
                (_, _, Some(when)) => self.condition(when),
                _ => {
                    self.choose(parent);
                    self.edges[node.index()].unwrap_or(Formula::FALSE)
                }
            };
        self.label(Cause::Kept(node));
        *self.edges[node.index()].insert(edge)
    }

    /// Makes the choice of a `mux` or `exp`, and the edges of the children that it can keep.
    fn choose(&mut self, node: NodeId) {
        if self.outcomes.contains_key(&node) {
            return;
        }
        let outcomes = self.document.outcomes(node);
        let chances: Vec<Fraction> = outcomes.iter().map(|o| o.probability().clone()).collect();
        let formulas = self.circuit.choice(&chances);
        self.label(Cause::Outcome(node));
        for (outcome, &formula) in outcomes.iter().zip(&formulas) {
            for child in outcome.kept() {
                let edge = &mut self.edges[child.index()];
                *edge = Some(self.circuit.or([edge.unwrap_or(Formula::FALSE), formula]));
            }
        }
        self.outcomes.insert(node, formulas);
    }

    /// That a local choice falls each way, in the order of [`outcomes`](crate::choices::outcomes).
    pub(crate) fn outcomes(&mut self, (node, child): ChoiceId) -> Vec<Formula> {
        if let Some(kept) = child.map(|child| self.edge(child)) {
            return vec![kept, !kept];
        }
        self.choose(node);
        self.outcomes[&node].clone()
    }

    /// The nodes at or above one that might be dropped, from the lowest.
    fn uncertain_above(&self, node: Node) -> impl Iterator<Item = NodeId> {
        let nearest = |node: Node| node.map(|node| self.uncertain[node.index()]);
        let chain =
            std::iter::successors(nearest(node), move |&node| nearest(self.document.parent(node)));
        chain.take_while(|&node| node != NodeId::ROOT)
    }

    fn is_at_or_above(&self, above: NodeId, node: Node) -> bool {
        node.is_some_and(|node| {
            (above.index()..self.document.subtree_end(above)).contains(&node.index())
        })
    }

    /// That `node` exists, given that `context` does.
    pub(crate) fn exists(&mut self, context: Node, node: Node) -> Formula {
        if context.is_some() {
            return self.any(context, &[(node, Formula::TRUE)]);
        }
        let unknown =
            self.uncertain_above(node).take_while(|n| self.existence[n.index()].is_none());
        let unknown: SmallVec<[NodeId; 8]> = unknown.collect();
        let known = self.uncertain_above(node).nth(unknown.len());
        let above = known.and_then(|node| self.existence[node.index()]).unwrap_or(Formula::TRUE);
        unknown.into_iter().rev().fold(above, |above, node| {
            let edge = self.edge(node);
            *self.existence[node.index()].insert(self.circuit.and([above, edge]))
        })
    }

    /// That one of the nodes exists and is selected, given that `context` exists. The formula has the
    /// shape of the tree, so that each choice occurs in it once.
    pub(crate) fn any(&mut self, context: Node, selected: &[(Node, Formula)]) -> Formula {
        // The uncertain nodes above this place, each with where its own parts start.
        let mut open = SmallVec::<[(NodeId, usize); 8]>::new();
        let mut parts = SmallVec::<[Formula; 8]>::new();
        for next in selected.iter().map(Some).chain([None]) {
            let node = next.and_then(|entry| entry.0);
            while let Some(&(top, start)) =
                open.last().filter(|top| !self.is_at_or_above(top.0, node))
            {
                let (edge, below) = (self.edge(top), self.circuit.or(parts.drain(start..)));
                parts.push(self.circuit.and([edge, below]));
                open.pop();
            }
            let (top, height) = (open.last().map(|top| top.0), open.len());
            let new = self
                .uncertain_above(node)
                .take_while(|&n| Some(n) != top && !self.is_at_or_above(n, context));
            open.extend(new.map(|above| (above, parts.len())));
            open[height..].reverse();
            parts.extend(next.map(|entry| entry.1));
        }
        self.circuit.or(parts)
    }
}
