//! The parser: from tapes, in order, to elements and runs of text.
//!
//! It checks what needs context: nesting, namespaces and entities.

mod namespaces;
mod tags;
mod text;

use std::rc::Rc;

use hashbrown::HashMap;

use self::namespaces::Namespaces;
use self::tags::{Rewritten, Tag};
use self::text::Run;
use crate::error::{Fault, Result, shown};
use crate::input::Text;
use crate::scan::{Markup, NameHint, Scanner, Summary, Tape, TextClass};
use crate::sink::Sink;
use crate::syntax::{AttributeList, Entities, LineEnds, read_prolog};
use crate::{ReadOptions, limits};

/// Gives the whole document to `sink`. Returns a warning about entities, if there is one.
pub(crate) fn parse<S: Sink>(
    text: &Text<'_>,
    options: &ReadOptions,
    sink: &mut S,
) -> Result<Option<Fault>> {
    let mut window = text.first_window()?;
    let (dtd, mut start) = loop {
        match read_prolog(&window.bytes, text.size(), options) {
            outcome if window.is_last() => break outcome?,
            Ok((dtd, root_at)) if root_at + 16 < window.bytes.len() => break (dtd, root_at),
            _ => window.advance(0)?,
        }
    };
    let mut namespaces = Namespaces::new();
    let attribute_lists = (dtd.attribute_lists.into_iter())
        .filter(|(_, list)| list.changes_values())
        .map(|(element, list)| (namespaces.symbol(&element), Rc::new(list)))
        .collect();
    let mut parser = Parser {
        sink,
        namespaces,
        entities: dtd.entities,
        attribute_lists,
        open: Vec::new(),
        floor: 0,
        has_root: false,
        line_ends: LineEnds::AsWritten,
        run: Run::default(),
        rewritten: Rewritten::default(),
        entity_tapes: Vec::new(),
    };
    let mut scanner = Scanner::new(options.chunk_size);
    loop {
        let input = (&window.bytes[..], window.base, window.is_last());
        let reached = scanner.scan_in_order(input, start, |tape, text, at| {
            parser.take(tape, text, at)?;
            parser.give_hints(tape);
            Ok(())
        })?;
        if window.is_last() {
            break;
        }
        window.advance(reached)?;
        start = 0;
    }
    parser.check_closed(window.base + window.bytes.len())?;
    Ok(parser.entities.warning())
}

struct Parser<'a, S: Sink> {
    sink: &'a mut S,
    namespaces: Namespaces<S::Meaning>,
    entities: Entities,
    /// By the symbol of the element.
    attribute_lists: HashMap<u32, Rc<AttributeList>>,
    /// The symbols of the open elements.
    open: Vec<u32>,
    /// How many of them were opened outside the entity that is being read.
    floor: usize,
    has_root: bool,
    line_ends: LineEnds,
    run: Run,
    rewritten: Rewritten,
    entity_tapes: Vec<Tape>,
}

impl<S: Sink> Parser<'_, S> {
    /// Takes a tape that covers `text`, which is found at `base`.
    fn take(&mut self, tape: &mut Tape, text: &str, base: usize) -> Result<()> {
        tape.translate(|name| self.namespaces.symbol(name));
        let (symbols, mut attributes) = (&tape.translation[..], &tape.attributes[..]);
        let (mut next, mut text_start) = (0, 0);
        while let Some(token) = tape.tokens.get(next) {
            next += 1;
            let before = text_start..token.start as usize;
            text_start = token.end as usize;
            let is_tag =
                matches!(token.markup, Markup::StartTag | Markup::EmptyTag | Markup::EndTag);
            // A whole run between two tags is passed on unread: most are dropped.
            match token.text {
                TextClass::Blank if is_tag && self.run.is_empty() => {
                    if self.sink.wants_blanks() && !before.is_empty() && !self.open.is_empty() {
                        let at = self.entities.place(base + before.start);
                        self.sink.blank(&text[before], at)?;
                    }
                }
                TextClass::Plain if is_tag && self.run.is_empty() && !self.open.is_empty() => {
                    self.sink.text(|| &text[before.clone()], base + before.start)?;
                }
                _ => self.take_text(token, text, before.start, base)?,
            }
            let at = base + token.start as usize;
            if token.markup == Markup::EndTag {
                self.end_tag(symbols[token.symbol as usize], at)?;
            } else if is_tag {
                let own;
                (own, attributes) = attributes.split_at(token.attribute_count as usize);
                let symbol = symbols[token.symbol as usize];
                let tag = Tag { symbol, at, attributes: own, symbols, text };
                if token.markup == Markup::EmptyTag
                    && self.sink.may_skip_empty()
                    && self.try_to_skip_empty(&tag, token.traits)?
                {
                    continue;
                }
                self.start_tag(&tag, token.traits, base)?;
                if let Some(summary) = tape.summaries.get(token.summary as usize)
                    && self.try_to_skip(summary, tape.scope)
                {
                    next = summary.end_token as usize + 1;
                    text_start = tape.tokens[next - 1].end as usize;
                    attributes = &tape.attributes[summary.attributes as usize..];
                } else if token.markup != Markup::EmptyTag {
                    continue;
                }
                self.close()?;
            }
        }
        Ok(())
    }

    /// Lets later scans onto the tape summarise content, if any can be skipped.
    fn give_hints(&self, tape: &mut Tape) {
        let Some(text_interest) = self.sink.text_interest() else { return };
        tape.give_hints(self.namespaces.scope(), text_interest, |symbol, is_attribute| {
            let has_list = !is_attribute && self.attribute_lists.contains_key(&symbol);
            let meaning = self.namespaces.known_meaning(symbol, is_attribute).filter(|_| !has_list);
            meaning.map_or(NameHint::UNKNOWN, |meaning| self.sink.hint(meaning, is_attribute))
        });
    }

    /// Passes over the content of the element just opened, if it is checked and not needed.
    #[inline(always)]
    fn try_to_skip(&mut self, summary: &Summary, scope: u64) -> bool {
        scope == self.namespaces.scope()
            && self.open.len() + summary.nodes as usize <= limits::DEPTH
            && self.sink.try_to_skip(summary)
    }

    #[inline(always)]
    fn end_tag(&mut self, symbol: u32, at: usize) -> Result<()> {
        if self.open.last() != Some(&symbol) || self.open.len() == self.floor {
            return Err(self.mismatch(symbol, at));
        }
        self.close()
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        self.open.pop();
        self.namespaces.leave(self.open.len());
        self.sink.close()
    }

    #[cold]
    fn mismatch(&self, symbol: u32, at: usize) -> Fault {
        let found = shown(self.namespaces.name(symbol));
        let message = match self.open[self.floor..].last() {
            Some(&open) => {
                format!("expected </{}>, found </{found}>", shown(self.namespaces.name(open)))
            }
            None => format!("</{found}> has no start tag"),
        };
        Fault::new(at, message)
    }

    /// At the end of the document or of an entity, all that it opened must be closed.
    fn check_closed(&self, end: usize) -> Result<()> {
        let Some(&open) = self.open[self.floor..].last() else { return Ok(()) };
        let name = shown(self.namespaces.name(open));
        Err(Fault::new(end, format!("the text ends before <{name}> is closed")))
    }
}
