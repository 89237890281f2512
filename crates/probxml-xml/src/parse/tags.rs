//! Start tags: attribute values, defaults and namespace declarations.

use super::Parser;
use crate::error::{Fault, Result};
use crate::limits;
use crate::scan::{Attribute, Traits};
use crate::sink::{Attributes, Sink};
use crate::syntax::AttributeList;

pub(super) struct Tag<'a> {
    pub(super) symbol: u32,
    pub(super) at: usize,
    pub(super) attributes: &'a [Attribute],
    /// The parser's symbols for those of the attributes.
    pub(super) symbols: &'a [u32],
    /// The text in which the values lie.
    pub(super) text: &'a str,
}

/// The attributes of a tag with final values, defaults added and declarations taken out.
#[derive(Debug, Default)]
pub(super) struct Rewritten {
    attributes: Vec<Attribute>,
    symbols: Vec<u32>,
    text: String,
}

impl<S: Sink> Parser<'_, S> {
    /// `base` is the place of the tag's `text`.
    #[inline(always)]
    pub(super) fn start_tag(&mut self, tag: &Tag<'_>, traits: Traits, base: usize) -> Result<()> {
        if self.open.is_empty() || self.open.len() == limits::DEPTH {
            self.check_depth(tag.at)?;
        }
        if traits != Traits::default() || !self.attribute_lists.is_empty() {
            return self.unusual_start_tag(tag, traits, base);
        }
        self.open_element(tag)
    }

    /// Whether the sink has passed over an element that has an empty tag.
    #[inline(always)]
    pub(super) fn try_to_skip_empty(&mut self, tag: &Tag<'_>, traits: Traits) -> Result<bool> {
        let is_usual = traits == Traits::default() && self.attribute_lists.is_empty();
        if !is_usual || !(1..limits::DEPTH).contains(&self.open.len()) {
            return Ok(false);
        }
        let budget = &mut self.entities.budget;
        let meaning = self.namespaces.element(tag.symbol, tag.at, self.sink, budget)?;
        let meanings: &[S::Meaning] = match tag.attributes {
            [] => &[],
            _ => self.namespaces.attributes(tag, self.sink, budget)?,
        };
        let attributes = Attributes { meanings, written: tag.attributes, text: tag.text };
        self.sink.try_to_skip_empty(meaning, &attributes, self.entities.place(tag.at))
    }

    #[cold]
    fn check_depth(&mut self, at: usize) -> Result<()> {
        if self.open.len() == limits::DEPTH {
            return Err(limits::too_deep(at));
        }
        if std::mem::replace(&mut self.has_root, true) {
            return Err(Fault::new(at, "a second root element; a document has only one"));
        }
        Ok(())
    }

    #[inline(always)]
    fn open_element(&mut self, tag: &Tag<'_>) -> Result<()> {
        let budget = &mut self.entities.budget;
        let meaning = self.namespaces.element(tag.symbol, tag.at, self.sink, budget)?;
        self.open.push(tag.symbol);
        let meanings: &[S::Meaning] = match tag.attributes {
            [] => &[],
            _ => self.namespaces.attributes(tag, self.sink, budget)?,
        };
        let attributes = Attributes { meanings, written: tag.attributes, text: tag.text };
        self.sink.open(meaning, &attributes, self.entities.place(tag.at))
    }

    #[inline(never)]
    fn unusual_start_tag(&mut self, tag: &Tag<'_>, traits: Traits, base: usize) -> Result<()> {
        let list = self.attribute_lists.get(&tag.symbol).cloned();
        let (mut rewritten, rewritten_tag);
        rewritten = std::mem::take(&mut self.rewritten);
        let tag = if traits.need_rewriting || list.is_some() {
            self.rewrite(tag, list.as_deref(), base, &mut rewritten)?;
            let Rewritten { attributes, symbols, text } = &rewritten;
            rewritten_tag = Tag { attributes, symbols, text, ..*tag };
            &rewritten_tag
        } else {
            tag
        };
        if traits.may_clash || list.is_some() {
            self.namespaces.check_distinct(tag)?;
        }
        self.open_element(tag)?;
        self.rewritten = rewritten;
        Ok(())
    }

    fn rewrite(
        &mut self,
        tag: &Tag<'_>,
        list: Option<&AttributeList>,
        base: usize,
        out: &mut Rewritten,
    ) -> Result<()> {
        out.attributes.clear();
        out.symbols.clear();
        out.text.clear();
        let symbol_of = |attribute: &Attribute| tag.symbols[attribute.symbol as usize];
        for attribute in tag.attributes {
            let (symbol, start) = (symbol_of(attribute), out.text.len());
            let (literal, at) = (attribute.value(tag.text), base + attribute.value_start as usize);
            self.entities.append_attribute_value(literal, at, self.line_ends, &mut out.text)?;
            if let Some(list) = list {
                list.normalise(self.namespaces.name(symbol), &mut out.text, start);
            }
            self.add_attribute(symbol, start, tag.at, attribute.offset, out)?;
        }
        let Some(list) = list.filter(|list| !list.defaults.is_empty()) else { return Ok(()) };
        let mut given: Vec<u32> = tag.attributes.iter().map(symbol_of).collect();
        given.sort_unstable();
        for (name, value) in &list.defaults {
            let (symbol, start) = (self.namespaces.symbol(name), out.text.len());
            if given.binary_search(&symbol).is_err() {
                self.entities.budget.spend(name.len() + value.len() + " =''".len(), tag.at)?;
                out.text.push_str(value);
                self.add_attribute(symbol, start, tag.at, 0, out)?;
            }
        }
        Ok(())
    }

    /// Adds the attribute whose value is `out.text[start..]`, or declares its namespace.
    fn add_attribute(
        &mut self,
        symbol: u32,
        start: usize,
        tag_at: usize,
        offset: u32,
        out: &mut Rewritten,
    ) -> Result<()> {
        let at = tag_at + offset as usize;
        if self.namespaces.is_declaration(symbol) {
            return self.namespaces.declare(
                symbol,
                &out.text[start..],
                self.open.len(),
                at,
                self.sink,
            );
        }
        let too_long = |_| limits::too_long(at);
        out.attributes.push(Attribute {
            symbol: out.symbols.len() as u32,
            offset,
            value_start: start as u32,
            value_end: u32::try_from(out.text.len()).map_err(too_long)?,
            probability: None,
        });
        out.symbols.push(symbol);
        Ok(())
    }
}
