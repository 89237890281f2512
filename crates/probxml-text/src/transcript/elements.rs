//! The elements of a recogniser's file: just enough to give the path and id of any of them.
//!
//! Most files of a search have no hit, so positions among siblings are counted only when the first
//! path is asked for.

use std::fmt::Write;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
struct Element {
    /// The root is its own parent.
    parent: usize,
    /// Where its local name ends in [`Elements::names`]. It starts where the one before ends.
    name_end: usize,
}

/// Elements in document order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elements {
    elements: Vec<Element>,
    names: String,
    counted_positions: OnceLock<Vec<u32>>,
    /// Positions and ids that a document gave, for all elements or for none.
    given: Vec<(u32, String)>,
}

impl Elements {
    pub(crate) fn reserve(&mut self, elements: usize) {
        self.elements.reserve(elements);
        self.names.reserve(6 * elements);
    }

    /// Adds an element, and returns its index.
    #[inline]
    pub(crate) fn push(&mut self, parent: usize, name: &str) -> usize {
        self.names.push_str(name);
        self.elements.push(Element { parent, name_end: self.names.len() });
        self.elements.len() - 1
    }

    /// Gives the next element its position and id, which cannot be counted in an excerpt.
    pub(crate) fn give(&mut self, position: u32, id: String) {
        self.given.push((position, id));
    }

    pub(crate) fn name(&self, element: usize) -> &str {
        let start = element.checked_sub(1).map_or(0, |before| self.elements[before].name_end);
        &self.names[start..self.elements[element].name_end]
    }

    /// The path as a query's answer has it, like `/alto[1]/Layout[1]/Page[2]`.
    pub(crate) fn path(&self, element: usize) -> String {
        let parent = |&child: &usize| (child > 0).then(|| self.elements[child].parent);
        let chain: Vec<usize> = std::iter::successors(Some(element), parent).collect();
        let mut path = String::with_capacity(16 * chain.len());
        for &step in chain.iter().rev() {
            path.extend(["/", self.name(step)]);
            match self.position(step) {
                1 => path.push_str("[1]"),
                position => write!(path, "[{position}]").expect("a string takes any text"),
            }
        }
        path
    }

    /// The id as a query's answer has it: the element's number, unless the document gave another.
    pub(crate) fn id(&self, element: usize) -> String {
        self.given.get(element).map_or_else(|| (element + 1).to_string(), |(_, id)| id.clone())
    }

    fn position(&self, element: usize) -> u32 {
        match self.given.get(element) {
            Some((position, _)) => *position,
            None => self.counted_positions.get_or_init(|| self.count_positions())[element],
        }
    }

    fn count_positions(&self) -> Vec<u32> {
        let mut counts: FxHashMap<(usize, &str), u32> = FxHashMap::default();
        let below_root = self.elements.iter().enumerate().skip(1).map(|(index, element)| {
            let count = counts.entry((element.parent, self.name(index))).or_default();
            *count += 1;
            *count
        });
        std::iter::once(1).chain(below_root).collect()
    }
}
