//! Building only the nodes that a projection needs.
//!
//! An open node is built when something at or below it turns out to be needed. If it then closes
//! without being of use to any step, as when a required step was not found, it is discarded again.

use std::num::NonZeroU32;

use probxml_model::{Builder, Kind, NameId, NodeId, Projection};

use super::automaton::{Automaton, Transition, class_bit};
use super::native::{Edge, NativeRules};
use crate::meaning::{Attributes, Label, Meaning};
use crate::number::Billionths;

/// All that is needed to build an element or a distributional node later.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) name: Option<NameId>,
    pub(super) number: u32,
    pub(super) position: u32,
    pub(super) edge: Edge,
    pub(super) id: Option<NonZeroU32>,
}

#[derive(Debug)]
struct Frame {
    node: Node,
    /// Its index in the whole document.
    index: u32,
    transition: u32,
    /// The state for its children.
    state: u32,
    /// Nodes below it with a lower index are the content of some step.
    content_end: u32,
    /// The steps for which a fitting node was found in the right place below it.
    found: u64,
}

pub(super) struct Projector<'a> {
    pub(super) builder: Builder,
    automaton: Automaton<'a>,
    /// The document node, and the open nodes.
    frames: Vec<Frame>,
    /// The ids of the outermost open nodes, which are those that have been built.
    built: Vec<NodeId>,
    node_count: u64,
    records_origins: bool,
    has_distributions: bool,
}

impl<'a> Projector<'a> {
    pub(super) fn new(projection: Option<&'a Projection>) -> Self {
        let (kind, edge) = (Kind::Element, Edge::Certain);
        let document = Frame {
            node: Node { kind, name: None, number: 0, position: 0, edge, id: None },
            index: 0,
            transition: Transition::THROUGH,
            state: Automaton::START,
            content_end: if projection.is_some() { 1 } else { u32::MAX },
            found: 0,
        };
        let mut builder = Builder::excerpt();
        builder.set_knows_blanks(true);
        Projector {
            builder,
            automaton: Automaton::new(projection),
            frames: vec![document],
            built: Vec::new(),
            node_count: 0,
            records_origins: false,
            has_distributions: false,
        }
    }

    /// Ignores the projection. Call it before the root is opened.
    pub(super) fn keep_all(&mut self) {
        self.frames[0].content_end = u32::MAX;
    }

    /// Gives an excerpt's nodes their origins. Call it before the root is opened.
    pub(super) fn record_origins(&mut self) {
        self.records_origins = self.automaton_if_projecting().is_some();
    }

    pub(super) fn automaton_if_projecting(&self) -> Option<&Automaton<'a>> {
        (self.frames[0].content_end != u32::MAX).then_some(&self.automaton)
    }

    /// Whether content with this interest is of no use below the innermost open node.
    #[inline(always)]
    pub(super) fn needs_none_of(&self, interest: u64) -> bool {
        let wanted = self.automaton.states[self.top().state as usize].interest;
        (interest & wanted == 0) & (self.node_count >= u64::from(self.top().content_end))
    }

    pub(super) fn class(&self, local: &str) -> u32 {
        self.automaton.class(local)
    }

    /// How many nodes the whole document has had so far.
    #[inline(always)]
    pub(super) fn node_count(&self) -> u64 {
        self.node_count
    }

    pub(super) fn has_distributions(&self) -> bool {
        self.has_distributions
    }

    #[inline(always)]
    fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    #[inline(always)]
    fn next_index(&mut self) -> u32 {
        self.node_count += 1;
        (self.node_count - 1) as u32
    }

    #[inline(always)]
    pub(super) fn open_element(&mut self, node: Node, class: u32) {
        let (index, &Frame { state, content_end, .. }) = (self.next_index(), self.top());
        let transition = self.automaton.transition(state, class);
        let Transition { next: state, content, .. } =
            self.automaton.transitions[transition as usize];
        let content_end = content_end.max(index.saturating_add(content));
        self.frames.push(Frame { node, index, transition, state, content_end, found: 0 });
    }

    #[inline(always)]
    pub(super) fn open_distribution(&mut self, node: Node) {
        let (index, &Frame { state, content_end, .. }) = (self.next_index(), self.top());
        let transition = Transition::THROUGH;
        self.frames.push(Frame { node, index, transition, state, content_end, found: 0 });
        self.has_distributions = true;
    }

    /// The [bits](class_bit) of the attributes that the element just opened may keep.
    #[inline(always)]
    pub(super) fn wanted_attributes(&self) -> u64 {
        match self.is_in_content() {
            true => u64::MAX,
            false => self.automaton.states[self.top().state as usize].attribute_classes,
        }
    }

    /// Whether the next node is the content of some step, and so is kept whatever it is.
    #[inline(always)]
    pub(super) fn is_in_content(&self) -> bool {
        self.node_count < u64::from(self.top().content_end)
    }

    /// Whether a child that has only these attributes would be discarded. It is not if one of them
    /// is native.
    #[inline(always)]
    pub(super) fn can_do_without(&mut self, class: u32, attributes: &Attributes<'_>) -> bool {
        let transition = self.automaton.transition(self.top().state, class);
        let transition = &self.automaton.transitions[transition as usize];
        let (state, mut found) = (&self.automaton.states[transition.next as usize], 0);
        for (meaning, written) in attributes.meanings.iter().zip(attributes.written) {
            let Meaning::Ordinary(label) = meaning else { return false };
            if state.attribute_classes & class_bit(label.class) != 0 {
                found |=
                    self.automaton.fitting(state, label.class, || written.value(attributes.text));
            }
        }
        transition.found_above(found) == 0
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, nodes: u32) {
        self.node_count += u64::from(nodes);
    }

    #[inline(always)]
    pub(super) fn attribute<'v>(
        &mut self,
        label: Label,
        value: impl Fn() -> &'v str,
        native: &NativeRules,
    ) {
        let state = &self.automaton.states[self.top().state as usize];
        let found = self.automaton.fitting(state, label.class, &value);
        if self.admit_leaf(found, native) {
            self.builder.attribute(label.name, value());
        }
    }

    #[inline(always)]
    pub(super) fn text<'v>(
        &mut self,
        position: u32,
        value: impl Fn() -> &'v str,
        native: &NativeRules,
    ) {
        let steps = &self.automaton.states[self.top().state as usize].text_steps;
        let found = steps.iter().fold(0, |all, &step| all | self.automaton.test(step, &value));
        if self.admit_leaf(found, native) {
            let text = self.builder.text(value());
            self.builder.set_place(text, 0, position);
        }
    }

    /// Whether the innermost open node lies in a subtree that is kept whole.
    #[inline(always)]
    pub(super) fn keeps_blanks(&self) -> bool {
        self.top().content_end == u32::MAX
    }

    #[inline]
    pub(super) fn blank(&mut self, native: &NativeRules) {
        self.build_open_nodes(native);
        self.builder.blank();
    }

    /// Counts a leaf that fits these steps. If it is needed, gets the builder ready for it.
    #[inline(always)]
    fn admit_leaf(&mut self, found: u64, native: &NativeRules) -> bool {
        let (index, depth) = (self.next_index(), self.frames.len() - 1);
        let parent = &mut self.frames[depth];
        if found == 0 && index >= parent.content_end {
            return false;
        }
        parent.found |= found;
        self.build_open_nodes(native);
        if self.records_origins {
            self.builder.set_origin(index);
        }
        true
    }

    #[inline(never)]
    fn build_open_nodes(&mut self, native: &NativeRules) {
        for Frame { node, index, .. } in &self.frames[1 + self.built.len()..] {
            let builder = &mut self.builder;
            let id = match node.name {
                Some(name) => builder.open_element(name),
                None => builder.open_distribution(node.kind),
            };
            builder.set_place(id, node.number, node.position);
            match node.edge {
                Edge::Certain => {}
                Edge::Short(short) => {
                    builder.set_probability(id, Billionths::fraction(short.0.into()))
                }
                Edge::Long(slot) => builder.set_probability(id, native.long_probability(slot)),
                Edge::Ordinal(ordinal) => builder.set_ordinal(id, ordinal),
                Edge::Condition(when) => builder.set_condition(id, native.declared.condition(when)),
            }
            if let Some(persistent) = node.id {
                builder.set_persistent_id(id, native.persistent_id(persistent));
            }
            if self.records_origins {
                builder.set_origin(*index);
            }
            self.built.push(id);
        }
    }

    /// The builder, with the innermost open node if that has been built.
    #[inline(always)]
    pub(super) fn innermost_built(&mut self) -> Option<(&mut Builder, NodeId)> {
        let node = *self.built.get(self.frames.len() - 2)?;
        Some((&mut self.builder, node))
    }

    /// Builds the innermost open node now if it is content, and so will be kept in any case.
    #[inline(always)]
    pub(super) fn build_if_content(&mut self, native: &NativeRules) {
        if self.top().index < self.top().content_end {
            self.build_open_nodes(native);
        }
    }

    /// Returns whether the node is kept, so far.
    #[inline(always)]
    pub(super) fn close(&mut self, native: &NativeRules) -> bool {
        let depth = self.frames.len() - 1;
        let [.., parent, frame] = &mut self.frames[..] else { return false };
        let found = self.automaton.transitions[frame.transition as usize].found_above(frame.found);
        let is_kept = found != 0 || frame.index < parent.content_end;
        parent.found |= found;
        if is_kept {
            if self.built.len() < depth {
                self.build_open_nodes(native);
            }
            self.builder.close();
            self.built.pop();
        } else if self.built.len() == depth {
            self.builder.discard();
            self.built.pop();
        }
        self.frames.truncate(depth);
        is_kept
    }
}
