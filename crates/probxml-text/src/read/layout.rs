//! The walk that hOCR, DjVu XML and MiniOCR share: nested pages, lines and words.
//!
//! Text that a file leaves outside its words or lines is kept too, as plain text search finds it.

use super::context::Context;
use super::tree::Node;
use crate::error::Result;
use crate::letters::{SOFT_HYPHEN, is_hyphen};
use crate::transcript::{Page, Rectangle, Site};
use crate::weigh::Evidence;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Page,
    Line,
    Word,
    /// A line that is read as one text, though words may be marked in it.
    WholeLine,
    /// One text, whatever is marked in it: a word inside a line, and else a line.
    Whole,
    /// Not recognised text, such as a title.
    Ignored,
    Other,
}

/// An element whose text is one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf<'t> {
    pub(super) node: Node<'t>,
    pub(super) is_line: bool,
    /// The line around it.
    pub(super) line: Option<Node<'t>>,
}

/// How a format marks up its text.
pub(super) trait Markup {
    fn role(&self, node: Node<'_>) -> Role;
    fn page(&mut self, node: Node<'_>) -> Page;
    fn rectangle(&self, node: Node<'_>) -> Option<Rectangle>;
    /// Writes the text of an element into the place that was just begun.
    fn weigh(&self, context: &mut Context, leaf: Leaf<'_>) -> Result<()>;

    /// Whether a word is only the hyphen of the word before it.
    fn is_hyphen_of_previous(&self, _line: Node<'_>, _word: Node<'_>) -> bool {
        false
    }
}

pub(super) fn read(context: &mut Context, root: Node<'_>, markup: impl Markup) -> Result<()> {
    Walker { context, markup, line: None }.visit(root)
}

struct Walker<'c, 't, M> {
    context: &'c mut Context,
    markup: M,
    line: Option<Node<'t>>,
}

impl<'t, M: Markup> Walker<'_, 't, M> {
    fn site(&self, node: Node<'_>) -> Site {
        Site::new(node.element(), self.markup.rectangle(node))
    }

    fn visit(&mut self, node: Node<'t>) -> Result<()> {
        let role = self.markup.role(node);
        let is_marked = |inner| self.markup.role(inner) != Role::Other;
        let is_whole = matches!(role, Role::Word | Role::WholeLine | Role::Whole | Role::Ignored);
        let has_parts = !is_whole && node.subtree().skip(1).any(is_marked);
        let site = self.site(node);
        match role {
            Role::Ignored => return Ok(()),
            Role::Page => {
                let page = self.markup.page(node);
                self.context.weigher.builder.page(page);
            }
            Role::Line if has_parts => self.context.weigher.builder.line(site),
            Role::Line | Role::Word | Role::WholeLine | Role::Whole | Role::Other => {}
        }
        if !has_parts {
            let is_word = role == Role::Word
                || matches!(role, Role::Whole | Role::Other) && self.line.is_some();
            return self.leaf(node, site, is_word);
        }
        let outer_line = self.line;
        self.line = if role == Role::Line { Some(node) } else { outer_line };
        for child in node.children() {
            match child.as_text() {
                Some(text) => self.loose_text(node, text),
                None => self.visit(child)?,
            }
        }
        self.line = outer_line;
        // Words outside any line make a line for each paragraph or block.
        if role == Role::Line || outer_line.is_none() {
            self.context.weigher.builder.end_line();
        }
        Ok(())
    }

    fn leaf(&mut self, node: Node<'t>, site: Site, is_word: bool) -> Result<()> {
        if node.subtree().filter_map(Node::as_text).all(|text| text.trim().is_empty()) {
            return Ok(());
        }
        let builder = &mut self.context.weigher.builder;
        if is_word {
            let is_hyphen = self.line.is_some_and(|l| self.markup.is_hyphen_of_previous(l, node));
            if is_hyphen && builder.has_word_in_line() {
                builder.text(SOFT_HYPHEN.encode_utf8(&mut [0; 4]));
            }
            builder.word(site);
        } else {
            builder.whole_line(site);
        }
        self.markup.weigh(self.context, Leaf { node, is_line: !is_word, line: self.line })
    }

    /// Text beside words: a hyphen belongs to the word before, and anything else is a word.
    fn loose_text(&mut self, parent: Node<'t>, text: &str) {
        let builder = &mut self.context.weigher.builder;
        let is_break = |c| is_hyphen(c) || c == SOFT_HYPHEN;
        match text.trim() {
            "" => {}
            hyphen if builder.has_word_in_line() && text.trim_end().chars().all(is_break) => {
                builder.text(hyphen);
            }
            text => {
                builder.word(Site::new(parent.element(), None));
                if text.contains(char::is_alphanumeric) {
                    self.context.weigher.weigh(&Evidence::of(text, None));
                } else {
                    builder.text(text);
                }
            }
        }
    }
}
