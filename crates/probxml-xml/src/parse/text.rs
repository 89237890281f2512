//! Runs of text that come in pieces, and the entities among them.

use super::Parser;
use crate::error::{Fault, Result};
use crate::scan::{Markup, TextClass, Token, scan};
use crate::sink::Sink;
use crate::syntax::{Entity, Expansion, LineEnds, is_space};

/// The part of a text node that has been read so far.
#[derive(Debug, Default)]
pub(super) struct Run {
    text: String,
    at: usize,
}

impl Run {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}

impl<S: Sink> Parser<'_, S> {
    /// Takes the token's character data, which starts at `from`, and its markup unless that is a tag.
    #[inline(never)]
    pub(super) fn take_text(
        &mut self,
        token: &Token,
        text: &str,
        from: usize,
        base: usize,
    ) -> Result<()> {
        let (start, end) = (token.start as usize, token.end as usize);
        let data = &text[from..start];
        if self.open.is_empty() {
            let visible = data.bytes().position(|byte| !is_space(byte));
            return match visible.or((token.markup == Markup::CData).then_some(data.len())) {
                Some(offset) => {
                    Err(Fault::new(base + from + offset, "text after the root element"))
                }
                None => Ok(()),
            };
        }
        if self.run.is_empty() {
            self.run.at = self.entities.place(base + from);
        }
        match token.text {
            TextClass::Marked => self.append_marked(data, base + from)?,
            _ => self.line_ends.append(data, &mut self.run.text),
        }
        match token.markup {
            Markup::Ignored => Ok(()),
            Markup::CData => {
                let content = &text[start + "<![CDATA[".len()..end - "]]>".len()];
                self.line_ends.append(content, &mut self.run.text);
                Ok(())
            }
            _ => self.end_run(),
        }
    }

    fn end_run(&mut self) -> Result<()> {
        if !self.run.text.bytes().all(is_space) {
            self.sink.text(|| &self.run.text, self.run.at)?;
        } else if !self.run.is_empty() && self.sink.wants_blanks() {
            self.sink.blank(&self.run.text, self.run.at)?;
        }
        self.run.text.clear();
        Ok(())
    }

    fn append_marked(&mut self, data: &str, at: usize) -> Result<()> {
        let mut done = 0;
        for mark in memchr::memchr2_iter(b'&', b']', data.as_bytes()) {
            if data[mark..].starts_with("]]>") {
                return Err(Fault::new(at + mark, "text must not contain ']]>'; write ]]&gt;"));
            } else if data.as_bytes()[mark] == b']' {
                continue;
            }
            self.line_ends.append(&data[done..mark], &mut self.run.text);
            let (expansion, length) = self.entities.expand(&data[mark..], at + mark, false)?;
            match expansion {
                Expansion::Character(character) => self.run.text.push(character),
                Expansion::Literal(literal) => self.run.text.push_str(literal),
                Expansion::Entity(entity) => {
                    self.entities.enter(&entity, at + mark)?;
                    self.include(&entity)
                        .map_err(|fault| fault.inside(&entity.label, at + mark))?;
                    self.entities.leave(&entity);
                }
            }
            done = mark + length;
        }
        self.line_ends.append(&data[done..], &mut self.run.text);
        Ok(())
    }

    /// Parses an entity's replacement text as content.
    fn include(&mut self, entity: &Entity) -> Result<()> {
        let outside = (self.floor, self.line_ends);
        (self.floor, self.line_ends) = (self.open.len(), LineEnds::Normalised);
        if entity.text.contains('<') {
            let mut tape = self.entity_tapes.pop().unwrap_or_default();
            let (text, fault) = scan(entity.text.as_bytes(), usize::MAX, &mut tape);
            self.take(&mut tape, text, 0)?;
            fault.map_or(Ok(()), Err)?;
            self.check_closed(0)?;
            self.entity_tapes.push(tape);
        } else {
            self.append_marked(&entity.text, 0)?;
        }
        (self.floor, self.line_ends) = outside;
        Ok(())
    }
}
