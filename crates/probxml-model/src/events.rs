//! Events that distant nodes share.
//!
//! An event is no node, so it changes no number, position or origin. Every excerpt that has a
//! condition has all the events of its document, under the same ids.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::document::NONE;
use crate::when::is_name_character;
use crate::{BuildError, Builder, Document, Fraction, Kind, NodeId, When};

/// The place of an [`Event`] in [`Document::events`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EventId(u32);

impl EventId {
    /// The event at this place.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        EventId(index as u32)
    }

    /// Its place in the order of declaration, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something that happens or not, independently of all other events and choices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    name: Box<str>,
    probability: Fraction,
}

impl Event {
    /// Whether a condition could name an event so: letters, digits and `_ - . :`, and none of the
    /// words `and`, `or` and `not`.
    pub fn is_valid_name(name: &str) -> bool {
        !["", "and", "or", "not"].contains(&name) && name.chars().all(is_name_character)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The probability that it happens.
    pub fn probability(&self) -> &Fraction {
        &self.probability
    }
}

impl Builder {
    /// Declares an event. Its name must be [valid](Event::is_valid_name) and new.
    pub fn declare_event(&mut self, name: &str, probability: Fraction) -> EventId {
        let events = Arc::make_mut(self.document.events.get_or_insert_default());
        events.push(Event { name: name.into(), probability });
        EventId::from_index(events.len() - 1)
    }

    /// Gives a child of `cond` its condition. It must not come while a later node is open.
    pub fn set_condition(&mut self, node: NodeId, when: impl Into<Arc<When>>) {
        self.document.nodes[node.index()].edge = self.document.conditions.len() as u32;
        self.document.conditions.push(when.into());
    }
}

impl Document {
    /// The declared events. An excerpt without conditions may list none.
    pub fn events(&self) -> &[Event] {
        self.events.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Whether some node has a [condition](Self::condition). If none has, all choices are local.
    #[inline]
    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// The condition of a child of `cond`.
    #[inline]
    pub fn condition(&self, node: NodeId) -> Option<&Arc<When>> {
        (self.kind(self.parent(node)?) == Kind::Cond)
            .then(|| &self.conditions[self.nodes[node.index()].edge as usize])
    }

    /// For each event, the nodes whose conditions mention it, in document order.
    pub fn mentions(&self) -> Vec<Vec<NodeId>> {
        let mut mentions = vec![Vec::new(); self.events().len()];
        for (node, when) in self.nodes().filter_map(|node| Some((node, self.condition(node)?))) {
            when.for_each_event(&mut |event| {
                let nodes = &mut mentions[event.index()];
                nodes.extend((nodes.last() != Some(&node)).then_some(node));
            });
        }
        mentions
    }

    /// The document given that some events happen or not, as `outcome` says. All nodes keep their
    /// [`NodeId`]s, paths and origins.
    ///
    /// No condition mentions those events any more, and their probabilities are 1 or 0. A `cond`
    /// whose children are all decided becomes an `ind` that keeps them with probability 1 or 0. So
    /// once all mentioned events are settled, the document has only local choices.
    pub fn settle(&self, mut outcome: impl FnMut(EventId) -> Option<bool>) -> Document {
        let certainty = |holds| if holds { Fraction::ONE } else { Fraction::ZERO };
        let known: Vec<_> = (0..self.events().len()).map(|e| outcome(EventId(e as u32))).collect();
        let mut settled = Document { conditions: Vec::new(), ..self.clone() };
        let events = settled.events.iter_mut().flat_map(|events| Arc::make_mut(events).iter_mut());
        for (event, happens) in events.zip(&known) {
            if let Some(happens) = *happens {
                event.probability = certainty(happens);
            }
        }
        let mut left = Vec::new();
        for cond in self.nodes().filter(|&node| self.kind(node) == Kind::Cond) {
            left.extend(self.children(cond).filter_map(|c| Some(self.condition(c)?.given(&known))));
            let is_decided = left.iter().all(|when| when.as_constant().is_some());
            if is_decided {
                settled.nodes[cond.index()].kind = Kind::Ind;
            }
            for (child, when) in self.children(cond).zip(left.drain(..)) {
                let edge = &mut settled.nodes[child.index()].edge;
                if let Some(holds) = when.as_constant().filter(|_| is_decided) {
                    *edge = settled.probabilities.len() as u32;
                    settled.probabilities.push(certainty(holds));
                } else {
                    *edge = settled.conditions.len() as u32;
                    settled.conditions.push(Arc::new(when));
                }
            }
        }
        settled
    }

    pub(crate) fn check_events(&self) -> Result<(), BuildError> {
        let (mut names, mut checked) = (FxHashSet::default(), FxHashSet::default());
        let is_sound =
            |event: &Event| Event::is_valid_name(&event.name) && event.probability <= Fraction::ONE;
        let fits = |when: &Arc<When>| {
            !checked.insert(Arc::as_ptr(when)) || when.fits(self.events().len(), When::MAX_DEPTH)
        };
        let reason = if !self.events().iter().all(|e| is_sound(e) && names.insert(&e.name)) {
            "each event needs a valid name of its own, and a probability from 0 to 1"
        } else if self.conditions.len() >= NONE as usize || !self.conditions.iter().all(fits) {
            "a condition is too deep, or names an event that is not declared"
        } else {
            return Ok(());
        };
        Err(BuildError::new(NodeId::ROOT, reason))
    }
}
