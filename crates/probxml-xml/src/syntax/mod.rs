//! The parts of XML's grammar that need not be fast: the prolog, the DTD and references.

mod characters;
mod cursor;
mod declarations;
mod dtd;
mod entities;
mod prolog;

pub(crate) use characters::{check_characters, is_character, is_local_name, is_space};
pub(crate) use cursor::Cursor;
pub(crate) use dtd::AttributeList;
pub(crate) use entities::{Entities, Entity, Expansion, LineEnds};
pub(crate) use prolog::read_prolog;
