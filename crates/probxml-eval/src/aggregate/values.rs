//! The number that a node holds. An element's is its joined text, which may be uncertain.

use probxml_model::{Document, Kind, NodeId};
use probxml_xpath::{NodeTest, Query};

use super::Decimal;
use super::tracks::Track;
use crate::EvalError;
use crate::ordered::interner::Interner;

/// A longer text is taken for no number.
const MAX_LENGTH: usize = 200;

/// What a node is worth in a sum, a minimum or a maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// This number.
    Number(Decimal),
    /// It has no text, or only white space, and is left out.
    Empty,
    /// Its text is no number.
    Other,
}

impl Value {
    pub(super) fn of(text: &str) -> Value {
        match Decimal::parse(text) {
            Some(number) => Value::Number(number),
            None if text.trim_ascii().is_empty() => Value::Empty,
            None => Value::Other,
        }
    }

    /// The value of a node whose whole subtree is in the document. `None` if a choice in there may
    /// change the text, or if it is in pieces and the blanks between them are not known.
    pub fn if_certain(document: &Document, node: NodeId) -> Option<Value> {
        if let Some(text) = document.value(node) {
            return Some(Value::of(text));
        }
        let is_choice =
            |n: &NodeId| !document.kind(*n).is_ordinary() && document.kind(*n) != Kind::Det;
        let (mut text, mut pieces, mut has_choice) = (String::new(), 0, false);
        let (mut open, mut choice_end) = (Vec::new(), 0);
        for inner in document.subtree(node).skip(1) {
            while let Some(ended) = open.pop_if(|&mut n| document.subtree_end(n) <= inner.index()) {
                text.extend((document.blanks_at_end(ended) > 0).then_some(' '));
            }
            text.extend((document.blanks_before(inner) > 0).then_some(' '));
            if is_choice(&inner) {
                (has_choice, choice_end) = (true, choice_end.max(document.subtree_end(inner)));
            } else if document.kind(inner) == Kind::Text {
                if inner.index() < choice_end {
                    return None;
                }
                text.extend(document.value(inner));
                pieces += 1;
            }
            open.push(inner);
        }
        (pieces <= 1 || (!has_choice && document.knows_blanks())).then(|| Value::of(&text))
    }
}

pub(super) fn may_select_elements(query: &Query) -> bool {
    let last = match query {
        Query::Union(all) | Query::Intersect(all) => return all.iter().any(may_select_elements),
        Query::Path(path) => path.steps().last().map(|step| step.test()),
        Query::Ordered(path) => path.steps().last().and_then(|step| step.test()),
        _ => None,
    };
    !matches!(last, Some(NodeTest::Attribute(_) | NodeTest::Text))
}

/// The track that joins the text inside the elements that may be answers.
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
        let mut is_read = vec![false; document.node_count()];
        for &element in elements {
            probxml_model::interrupt::checkpoint();
            if !is_read[element.index()] {
                is_read[element.index()..document.subtree_end(element)].fill(true);
            }
        }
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
