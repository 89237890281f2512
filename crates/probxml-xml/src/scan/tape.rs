//! The tokens of one chunk. Offsets count from the chunk's start.

use super::shape::Shape;
use super::symbols::Symbols;
use super::{NameHint, Summary};
use crate::number::Billionths;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Markup {
    StartTag,
    EmptyTag,
    EndTag,
    /// A comment, an instruction or the end of the chunk: the run of text goes on.
    Ignored,
    CData,
    /// `<?probxml split?>`.
    Split,
}

/// The most demanding thing in some character data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextClass {
    /// Nothing, or white space.
    Blank,
    /// Text that stands for itself.
    Plain,
    /// Text with `&`, `]` or a carriage return.
    Marked,
}

/// What the attributes of a tag ask of the parser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    /// One declares a namespace, or has a value that does not stand for itself.
    pub(crate) need_rewriting: bool,
    /// Two have prefixes, so they may be the same attribute under different names.
    pub(crate) may_clash: bool,
}

/// The character data from the end of the previous token to `start`, and the markup after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) symbol: u32,
    /// How many of the tape's attributes, after those of earlier tokens, are this tag's.
    pub(crate) attribute_count: u32,
    /// For a start tag, the index of its summary, if the tape has such an index.
    pub(crate) summary: u32,
    pub(crate) text: TextClass,
    pub(crate) markup: Markup,
    pub(crate) traits: Traits,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute {
    pub(crate) symbol: u32,
    /// The place of its name, from the start of the tag.
    pub(crate) offset: u32,
    pub(crate) value_start: u32,
    pub(crate) value_end: u32,
    /// The value, if the local name is `prob` and the value is a short probability.
    pub(crate) probability: Option<Billionths>,
}

impl Attribute {
    #[inline]
    pub(crate) fn value<'a>(&self, text: &'a str) -> &'a str {
        &text[self.value_start as usize..self.value_end as usize]
    }
}

/// A tape is reused for many chunks, and remembers the names it has met.
#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub(crate) tokens: Vec<Token>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) summaries: Vec<Summary>,
    pub(super) symbols: Symbols,
    /// Each holds a tally of hints, so they are dropped with each chunk.
    pub(super) shapes: Vec<Shape>,
    /// The namespace bindings that the summaries assume, by the parser's number for them.
    pub(crate) scope: u64,
    /// The steps that text might match, once the tape has hints.
    pub(super) text_interest: Option<u64>,
    /// The parser's number for each of this tape's symbols.
    pub(crate) translation: Vec<u32>,
}

impl Tape {
    /// Empties it for a chunk of about this many bytes.
    pub(super) fn clear(&mut self, bytes: usize) {
        const MOST_SYMBOLS_KEPT: usize = 1 << 14;
        const MOST_RESERVED: usize = 1 << 17;
        self.tokens.clear();
        self.attributes.clear();
        self.summaries.clear();
        self.tokens.reserve(bytes.min(MOST_RESERVED) / 32);
        self.attributes.reserve(bytes.min(MOST_RESERVED) / 12);
        if !self.shapes.is_empty() {
            self.shapes.clear();
            self.symbols.facts.iter_mut().for_each(|facts| facts.shape = u32::MAX);
        }
        if self.symbols.len() > MOST_SYMBOLS_KEPT {
            self.symbols = Symbols::default();
            self.translation.clear();
        }
    }

    /// Prepares the tape to summarise. `hint` takes a translated symbol, and whether it is the
    /// name of an attribute.
    pub(crate) fn give_hints(
        &mut self,
        scope: u64,
        text_interest: u64,
        hint: impl Fn(u32, bool) -> NameHint,
    ) {
        (self.scope, self.text_interest) = (scope, Some(text_interest));
        for (facts, &symbol) in self.symbols.facts.iter_mut().zip(&self.translation) {
            (facts.as_element, facts.as_attribute) = (hint(symbol, false), hint(symbol, true));
        }
    }

    /// Extends the translation to the symbols that are new.
    pub(crate) fn translate(&mut self, mut number: impl FnMut(&str) -> u32) {
        let new = self.translation.len() as u32..self.symbols.len() as u32;
        self.translation.extend(new.map(|symbol| number(self.symbols.name(symbol))));
    }
}
