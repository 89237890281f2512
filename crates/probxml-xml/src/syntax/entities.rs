//! Declared entities, and what a reference to one stands for.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::LazyLock;

use hashbrown::HashMap;

use super::cursor::{Cursor, Reference};
use crate::Remedy;
use crate::error::{Fault, Result, Tally, shown};
use crate::limits::{self, Budget};

/// An internal entity, general or parameter.
#[derive(Debug)]
pub(crate) struct Entity {
    /// A reference to it, for messages.
    pub(crate) label: String,
    pub(crate) text: String,
    is_open: Cell<bool>,
}

#[derive(Clone, Debug)]
pub(super) enum Definition {
    Internal(Rc<Entity>),
    External,
    Unparsed,
}

impl Definition {
    pub(super) fn internal(sigil: char, name: &str, text: String) -> Self {
        let label = format!("{sigil}{};", shown(name));
        Definition::Internal(Rc::new(Entity { label, text, is_open: Cell::new(false) }))
    }
}

/// What takes the place of a reference.
#[derive(Debug)]
pub(crate) enum Expansion<'a> {
    Character(char),
    /// Characters, in which nothing is markup.
    Literal(&'a str),
    /// Text to be parsed, between [`Entities::enter`] and [`Entities::leave`].
    Entity(Rc<Entity>),
}

/// Whether a carriage return in some text still stands for a line end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineEnds {
    AsWritten,
    /// In replacement text, where a carriage return came from a character reference.
    Normalised,
}

impl LineEnds {
    pub(crate) fn append(self, mut text: &str, out: &mut String) {
        while self == LineEnds::AsWritten
            && let Some((line, rest)) = text.split_once('\r')
        {
            out.extend([line, "\n"]);
            text = rest.strip_prefix('\n').unwrap_or(rest);
        }
        out.push_str(text);
    }
}

static HTML_ENTITIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let named = |entity: &'static entities::Entity| {
        Some((entity.entity.strip_prefix('&')?.strip_suffix(';')?, entity.characters))
    };
    entities::ENTITIES.iter().filter_map(named).collect()
});

/// The general entities of a document.
#[derive(Debug)]
pub(crate) struct Entities {
    /// Each definition, and whether it stands in the internal subset itself.
    declared: HashMap<Box<str>, (Definition, bool)>,
    pub(super) is_standalone: bool,
    /// Whether there is an external subset or a parameter entity, after which an undeclared entity
    /// is no fault of form.
    pub(super) may_lack_declarations: bool,
    /// Whether the DOCTYPE points to a file.
    pub(super) points_outside: bool,
    pub(crate) budget: Budget,
    strict: bool,
    depth: usize,
    unread: Tally,
    /// The place in the document of the outermost reference being expanded.
    outermost_at: usize,
}

impl Entities {
    pub(super) fn new(input_size: usize, strict: bool) -> Self {
        Entities {
            declared: HashMap::new(),
            is_standalone: false,
            may_lack_declarations: false,
            points_outside: false,
            budget: Budget::expansion(input_size),
            strict,
            depth: 0,
            unread: Tally::default(),
            outermost_at: 0,
        }
    }

    /// The first declaration of a name binds.
    pub(super) fn declare(&mut self, name: &str, definition: Definition, is_direct: bool) {
        self.declared.entry(name.into()).or_insert((definition, is_direct));
    }

    /// The place in the document to name for `at`, which may lie in an entity.
    #[inline]
    pub(crate) fn place(&self, at: usize) -> usize {
        if self.depth == 0 { at } else { self.outermost_at }
    }

    pub(crate) fn enter(&mut self, entity: &Entity, at: usize) -> Result<()> {
        if entity.is_open.replace(true) {
            return Err(Fault::new(at, format!("the entity {} refers to itself", entity.label)));
        }
        if self.depth == limits::ENTITY_DEPTH {
            let most = limits::ENTITY_DEPTH;
            return Err(Fault::limit(
                at,
                format!("limit on entity nesting reached: {most} levels"),
            ));
        }
        self.outermost_at = self.place(at);
        self.depth += 1;
        self.budget.spend(entity.text.len(), at)
    }

    pub(crate) fn leave(&mut self, entity: &Entity) {
        entity.is_open.set(false);
        self.depth -= 1;
    }

    /// Resolves the reference that `text` starts with, and returns its length too.
    pub(crate) fn expand<'a>(
        &mut self,
        text: &'a str,
        at: usize,
        in_attribute: bool,
    ) -> Result<(Expansion<'a>, usize)> {
        let mut cursor = Cursor::new(text.as_bytes(), 0);
        let expansion = match cursor.reference().map_err(|fault| fault.shifted(at))? {
            Reference::Character(character) => Expansion::Character(character),
            Reference::Entity("amp") => Expansion::Character('&'),
            Reference::Entity("lt") => Expansion::Character('<'),
            Reference::Entity("gt") => Expansion::Character('>'),
            Reference::Entity("quot") => Expansion::Character('"'),
            Reference::Entity("apos") => Expansion::Character('\''),
            Reference::Entity(name) => self.look_up(name, &text[..cursor.at], at, in_attribute)?,
        };
        Ok((expansion, cursor.at))
    }

    fn look_up<'a>(
        &mut self,
        name: &str,
        written: &'a str,
        at: usize,
        in_attribute: bool,
    ) -> Result<Expansion<'a>> {
        let refuse = |why| Err(Fault::new(at, format!("the entity {} {why}", shown(written))));
        match self.declared.get(name) {
            Some((_, false)) if self.is_standalone => {
                return refuse(
                    "is not declared in the internal subset of this standalone document",
                );
            }
            Some((Definition::Internal(entity), _)) => {
                return Ok(Expansion::Entity(entity.clone()));
            }
            Some((Definition::Unparsed, _)) => return refuse("is unparsed data, not text"),
            Some((Definition::External, _)) if in_attribute => {
                return refuse("is external, which an attribute value does not allow");
            }
            Some((Definition::External, _)) => {}
            None if self.is_standalone || !self.may_lack_declarations => {
                return refuse("is not declared");
            }
            None => {
                if let (true, Some(text)) = (self.points_outside, HTML_ENTITIES.get(name)) {
                    return Ok(Expansion::Literal(text));
                }
            }
        }
        if self.strict {
            return refuse("is undeclared or in another file, which strict reading refuses")
                .map_err(|fault: Fault| fault.with_remedy(Remedy::Dtd));
        }
        self.unread.add(self.place(at), written);
        Ok(Expansion::Literal(written))
    }

    /// Appends the normalised value (section 3.3.3) of the attribute literal `text`, found at `at`.
    pub(crate) fn append_attribute_value(
        &mut self,
        text: &str,
        at: usize,
        line_ends: LineEnds,
        out: &mut String,
    ) -> Result<()> {
        let mut done = 0;
        let is_special = |byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r');
        while let Some(length) = text[done..].bytes().position(is_special) {
            out.push_str(&text[done..done + length]);
            done += length;
            let here = at + done;
            done += match &text.as_bytes()[done..] {
                [b'<', ..] => return Err(Self::bracket_in_value(here)),
                [b'&', ..] => {
                    let (expansion, length) = self.expand(&text[done..], here, true)?;
                    match expansion {
                        Expansion::Character(character) => out.push(character),
                        Expansion::Literal(literal) => out.push_str(literal),
                        Expansion::Entity(entity) => {
                            self.enter(&entity, here)?;
                            self.append_attribute_value(&entity.text, 0, LineEnds::Normalised, out)
                                .map_err(|fault| fault.inside(&entity.label, here))?;
                            self.leave(&entity);
                        }
                    }
                    length
                }
                [b'\r', b'\n', ..] if line_ends == LineEnds::AsWritten => 1,
                _ => {
                    out.push(' ');
                    1
                }
            };
        }
        out.push_str(&text[done..]);
        Ok(())
    }

    pub(crate) fn bracket_in_value(at: usize) -> Fault {
        Fault::new(at, "an attribute value must not contain '<'; close the quote, or write &lt;")
    }

    pub(crate) fn warning(&self) -> Option<Fault> {
        let warning = self.unread.warning(|name| {
            format!("the entity {name} is undeclared or in another file, and stays as written")
        });
        warning.map(|warning| warning.with_remedy(Remedy::Dtd))
    }
}
