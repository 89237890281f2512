//! The track that joins the text inside the elements that may be answers.

use probxml_model::{Document, Kind, NodeId};

use super::tracks::Track;
use super::values::Value;
use crate::EvalError;
use crate::ordered::interner::Interner;

/// A longer text is taken for no number.
const MAX_LENGTH: usize = 200;

/// By node, whether it lies at or below one of `tops`, which ascend.
pub(super) fn in_subtrees(document: &Document, tops: impl Iterator<Item = NodeId>) -> Vec<bool> {
    let mut is_inside = vec![false; document.node_count()];
    for top in tops {
        probxml_model::interrupt::checkpoint();
        if !is_inside[top.index()] {
            is_inside[top.index()..document.subtree_end(top)].fill(true);
        }
    }
    is_inside
}

pub(super) struct Texts<'a> {
    document: &'a Document,
    /// By node, whether it is such an element or lies in one.
    is_read: Vec<bool>,
    /// A text with its white space collapsed, or `None` for all that can be no part of a number.
    texts: Interner<Option<String>>,
    lacks_blanks: bool,
}

impl<'a> Texts<'a> {
    /// `None` if none of the answers, which ascend, is an element.
    pub(super) fn new(document: &'a Document, answers: &[NodeId]) -> Option<Self> {
        let mut elements =
            answers.iter().filter(|&&n| document.kind(n) == Kind::Element).peekable();
        elements.peek()?;
        let is_read = in_subtrees(document, elements.copied());
        let mut texts = Interner::default();
        texts.intern(Some(String::new()));
        Some(Texts { document, is_read, texts, lacks_blanks: false })
    }

    fn number_of(&mut self, text: &str) -> u32 {
        let core = text.trim_ascii();
        let is_numeric = |byte: u8| byte.is_ascii_digit() || b"+-.eE".contains(&byte);
        let space = |has_space| if has_space { " " } else { "" };
        let before = space(text.trim_ascii_start().len() < text.len());
        let after = space(!core.is_empty() && text.trim_ascii_end().len() < text.len());
        let may_be_number = core.len() <= MAX_LENGTH && core.bytes().all(is_numeric);
        self.texts.intern(may_be_number.then(|| [before, core, after].concat()))
    }
}

impl Track for Texts<'_> {
    fn join(&mut self, left: u32, right: u32) -> u32 {
        if left == 0 || right == 0 {
            return left.max(right);
        }
        let (Some(left), Some(right)) = (&self.texts[left], &self.texts[right]) else {
            return self.texts.intern(None);
        };
        self.lacks_blanks |= !self.document.knows_blanks();
        let joined = format!("{left}{right}");
        self.number_of(&joined)
    }

    fn node(&mut self, node: NodeId, children: u32) -> u32 {
        let is_inside = self.document.parent(node).is_some_and(|p| self.is_read[p.index()]);
        match self.document.kind(node) {
            Kind::Element if is_inside => children,
            Kind::Text if is_inside => {
                self.number_of(self.document.value(node).unwrap_or_default())
            }
            _ => 0,
        }
    }

    fn marked(&mut self, _: NodeId, _: u32) -> Option<u32> {
        None
    }

    fn start(&mut self, _: NodeId) -> u32 {
        0
    }

    fn blank(&mut self, holder: NodeId) -> u32 {
        if self.is_read[holder.index()] { self.number_of(" ") } else { 0 }
    }

    fn accepts(&mut self, _: u32) -> bool {
        true
    }

    fn check(&self) -> Result<(), EvalError> {
        if self.lacks_blanks { Err(EvalError::BlanksUnknown) } else { Ok(()) }
    }

    fn value(&self, children: u32) -> Value {
        self.texts[children].as_deref().map_or(Value::Other, Value::of)
    }
}
