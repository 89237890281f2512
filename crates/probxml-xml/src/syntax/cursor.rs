//! A place in some text, and the small productions that start there.

use memchr::memmem;

use super::characters::{is_character, is_name_character, is_name_start, is_space, not_utf8};
use crate::error::{Fault, Result, shown};

/// A character or entity reference.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

/// Reads bytes that should be UTF-8. Whether XML allows each character is checked elsewhere.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    pub(crate) at: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(bytes: &'a [u8], at: usize) -> Self {
        Cursor { bytes, at }
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.at..).unwrap_or_default()
    }

    pub(crate) fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    pub(crate) fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        self.at += if seen { text.len() } else { 0 };
        seen
    }

    #[cold]
    pub(crate) fn expected(&self, what: &str) -> Fault {
        let next = String::from_utf8_lossy(&self.rest()[..self.rest().len().min(4)]);
        let found = match next.chars().next() {
            None => "the end".to_owned(),
            Some(' ' | '\t' | '\n' | '\r') => "white space".to_owned(),
            Some(character) => format!("'{}'", shown(&character.to_string())),
        };
        Fault::new(self.at, format!("expected {what}, found {found}"))
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("'{text}'"))) }
    }

    /// Returns whether there was any.
    pub(crate) fn skip_space(&mut self) -> bool {
        let length = self.rest().iter().take_while(|&&byte| is_space(byte)).count();
        self.at += length;
        length > 0
    }

    pub(crate) fn require_space(&mut self) -> Result<()> {
        if self.skip_space() { Ok(()) } else { Err(self.expected("white space")) }
    }

    /// Production 25, `Eq`.
    pub(crate) fn equals(&mut self) -> Result<()> {
        self.skip_space();
        self.expect("=")?;
        self.skip_space();
        Ok(())
    }

    /// The next `length` bytes.
    pub(crate) fn take(&mut self, length: usize) -> Result<&'a str> {
        let bytes = &self.rest()[..length];
        let text = str::from_utf8(bytes)
            .map_err(|error| not_utf8(bytes[error.valid_up_to()], self.at + error.valid_up_to()))?;
        self.at += length;
        Ok(text)
    }

    /// Production 7, `Nmtoken`.
    pub(crate) fn name_token(&mut self) -> Result<&'a str> {
        let may_belong = |byte: u8| !byte.is_ascii() || is_name_character(char::from(byte));
        let start = self.at;
        let mut token = self.take(self.rest().iter().take_while(|&&b| may_belong(b)).count())?;
        if !token.is_ascii() {
            token = &token[..token.find(|c| !is_name_character(c)).unwrap_or(token.len())];
            self.at = start + token.len();
        }
        if token.is_empty() { Err(self.expected("a name")) } else { Ok(token) }
    }

    /// Production 5, `Name`.
    pub(crate) fn name(&mut self) -> Result<&'a str> {
        let start = self.clone();
        let name = self.name_token()?;
        if name.starts_with(is_name_start) { Ok(name) } else { Err(start.expected("a name")) }
    }

    /// The name of an entity, a notation or an instruction, where namespaces forbid a colon.
    pub(crate) fn name_without_colon(&mut self) -> Result<&'a str> {
        let (at, name) = (self.at, self.name()?);
        if name.contains(':') {
            return Err(Fault::new(at, format!("the name {} must not have a colon", shown(name))));
        }
        Ok(name)
    }

    /// The text between a pair of quotes, and its place.
    pub(crate) fn literal(&mut self) -> Result<(&'a str, usize)> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return Err(self.expected("a value in quotes"));
        };
        let length = memchr::memchr(quote, &self.rest()[1..])
            .ok_or_else(|| Fault::new(self.at, "this quote is not closed"))?;
        self.at += 1;
        let found = (self.at, self.take(length)?);
        self.at += 1;
        Ok((found.1, found.0))
    }

    /// Moves past `end`, which closes `what`, and returns the bytes before it.
    pub(crate) fn until(&mut self, end: &str, what: &str, opened_at: usize) -> Result<&'a [u8]> {
        let rest = self.rest();
        let length = memmem::find(rest, end.as_bytes())
            .ok_or_else(|| Fault::new(opened_at, format!("this {what} is not closed")))?;
        self.at += length + end.len();
        Ok(&rest[..length])
    }

    /// Production 15, `Comment`.
    pub(crate) fn comment(&mut self) -> Result<()> {
        let start = self.at;
        self.expect("<!--")?;
        self.until("--", "comment", start)?;
        if !self.eat(">") {
            return Err(Fault::new(self.at - 2, "a comment must not contain '--'"));
        }
        Ok(())
    }

    /// Production 16, `PI`: the target and the data.
    pub(crate) fn instruction(&mut self) -> Result<(&'a str, &'a [u8])> {
        let start = self.at;
        self.expect("<?")?;
        let target = self.name_without_colon()?;
        if target.eq_ignore_ascii_case("xml") {
            let message = "an XML declaration must be '<?xml version=…' at the very start of the \
                           file, with nothing before it";
            return Err(Fault::new(start, message));
        }
        if !self.sees("?>") {
            self.require_space()?;
        }
        Ok((target, self.until("?>", "processing instruction", start)?))
    }

    /// Production 67, `Reference`. The cursor is at its `&`.
    pub(crate) fn reference(&mut self) -> Result<Reference<'a>> {
        let start = self.at;
        self.at += 1;
        if !self.eat("#") {
            return match self.name() {
                Ok(name) if self.eat(";") => Ok(Reference::Entity(name)),
                _ => Err(Fault::new(start, "this '&' starts no reference; write it as &amp;")),
            };
        }
        let radix = if self.eat("x") { 16 } else { 10 };
        let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
        let digits = self.take(self.rest().iter().take_while(is_digit).count())?;
        if digits.is_empty() || !self.eat(";") {
            return Err(Fault::new(start, "expected a character reference like &#228; or &#xE4;"));
        }
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        character.filter(|&c| is_character(c)).map(Reference::Character).ok_or_else(|| {
            let written = String::from_utf8_lossy(&self.bytes[start..self.at]);
            Fault::new(start, format!("XML does not allow the character {}", shown(&written)))
        })
    }
}
