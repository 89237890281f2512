//! Events and conditions as bytes.
//!
//! A condition is written from its top down. Each part starts with a number, whose two low bits say
//! what it is, and whose other bits give its event or count its parts.

use probxml_model::{Event, EventId, Fraction, When};

use crate::error::{Decoded, require};
use crate::varint::{self, Cursor};

const EVENT: u64 = 0;
const NOT: u64 = 1;
const AND: u64 = 2;
const OR: u64 = 3;

/// Ends the schema. A document without events adds nothing.
pub(crate) fn put_events(head: &mut Vec<u8>, events: &[Event]) {
    if !events.is_empty() {
        varint::put(head, events.len() as u64);
    }
    for event in events {
        varint::put_text(head, event.name());
        varint::put_fraction(head, event.probability());
    }
}

pub(crate) fn read_events(head: &mut Cursor) -> Decoded<Vec<(Box<str>, Fraction)>> {
    let count = if head.is_done() { 0 } else { head.count()? };
    (0..count).map(|_| Ok((head.text()?.into(), head.fraction()?))).collect()
}

pub(crate) fn put(out: &mut Vec<u8>, when: &When) {
    let (form, parts) = match when {
        When::Event(event) => return varint::put(out, (event.index() as u64) << 2 | EVENT),
        When::Not(inner) => (NOT, std::slice::from_ref(&**inner)),
        When::And(parts) => (AND, &parts[..]),
        When::Or(parts) => (OR, &parts[..]),
    };
    varint::put(out, (parts.len() as u64) << 2 | form);
    parts.iter().for_each(|part| put(out, part));
}

/// Reads a condition of at most `depth` levels.
pub(crate) fn read(cursor: &mut Cursor, depth: usize) -> Decoded<When> {
    let number = cursor.number()?;
    let (form, value) = (number & 3, number >> 2);
    require(depth > 0 && value <= u32::MAX.into(), cursor.offset(), "a condition is malformed")?;
    let mut parts = || (0..value).map(|_| read(cursor, depth - 1)).collect::<Decoded<_>>();
    Ok(match form {
        EVENT => When::Event(EventId::from_index(value as usize)),
        AND => When::And(parts()?),
        OR => When::Or(parts()?),
        _ => When::Not(Box::new(read(cursor, depth - 1)?)),
    })
}
