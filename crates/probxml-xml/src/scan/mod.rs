//! Cutting content into tokens.
//!
//! Scanning needs no context but a place where markup starts, so chunks of one file are scanned on
//! several threads. All that does need context is left to the parser, which takes the tapes in order.

mod block;
mod hints;
mod pipeline;
mod scanner;
mod shape;
mod summary;
mod symbols;
mod tags;
mod tape;

pub(crate) use hints::{NameHint, Role, Summary};
pub(crate) use pipeline::Scanner;
pub(crate) use scanner::scan;
pub(crate) use tape::{Attribute, Markup, Tape, TextClass, Token, Traits};
