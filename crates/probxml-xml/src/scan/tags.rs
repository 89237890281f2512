//! Scanning tags. Each function fills in the token for the tag at its start, and returns the end.

use super::block::Block;
use super::shape::{FEWEST_ATTRIBUTES, Shape};
use super::summary::{Summariser, TagTally};
use super::{Attribute, Markup, Tape, Token};
use crate::error::{Fault, Result, shown};
use crate::number::Billionths;
use crate::syntax::{Cursor, Entities, is_space};

#[inline(always)]
pub(super) fn end_tag(
    input: &[u8],
    tape: &mut Tape,
    token: &mut Token,
    summariser: &mut Summariser,
) -> Result<usize> {
    let name_start = token.start as usize + 2;
    // Comparing with the start tag is quicker than looking the name up.
    let expected = summariser.open.last().filter(|open| {
        let start_tag = Block::load(input, open.name_start as usize);
        let common = Block::load(input, name_start).same_as(start_tag).trailing_ones();
        common >= open.name_length
            && input.get(name_start + open.name_length as usize) == Some(&b'>')
    });
    let end;
    (token.symbol, end) = match expected {
        Some(open) => (open.symbol, name_start + open.name_length as usize + 1),
        None => any_end_tag(input, name_start, tape)?,
    };
    token.markup = Markup::EndTag;
    summariser.leave(token.symbol, tape);
    Ok(end)
}

#[inline(never)]
fn any_end_tag(input: &[u8], name_start: usize, tape: &mut Tape) -> Result<(u32, usize)> {
    let (symbol, name_end) = tape.symbols.read(input, name_start)?;
    let mut cursor = Cursor::new(input, name_end);
    cursor.skip_space();
    cursor.expect(">").map(|()| (symbol, cursor.at))
}

#[inline(always)]
pub(super) fn start_tag(
    input: &[u8],
    tape: &mut Tape,
    token: &mut Token,
    summariser: &mut Summariser,
) -> Result<usize> {
    let (name_start, mut tally) = (token.start as usize + 1, TagTally::default());
    let name_end;
    (token.symbol, name_end) = tape.symbols.read(input, name_start)?;
    token.markup = Markup::StartTag;
    let end = match input.get(name_end) {
        Some(b'>') => name_end + 1,
        _ => attributes_and_end(input, name_end, tape, token, &mut tally)?,
    };
    let hint = tape.symbols.facts[token.symbol as usize].as_element;
    summariser.tag(hint, tally, token.traits);
    if token.markup == Markup::StartTag {
        summariser.enter(token, tape.tokens.len(), name_end - name_start, hint.role);
    }
    Ok(end)
}

/// Tries the element's [`Shape`] first.
#[inline(always)]
fn attributes_and_end(
    input: &[u8],
    name_end: usize,
    tape: &mut Tape,
    token: &mut Token,
    tally: &mut TagTally,
) -> Result<usize> {
    let (known, before) = (tape.symbols.facts[token.symbol as usize].shape, tape.attributes.len());
    if let Some(shape) = tape.shapes.get_mut(known as usize)
        && let Some((end, is_empty)) =
            shape.scan(input, (token.start as usize, name_end), &mut tape.attributes)
    {
        token.markup = if is_empty { Markup::EmptyTag } else { Markup::StartTag };
        token.attribute_count = (tape.attributes.len() - before) as u32;
        (token.traits, *tally) = (shape.traits, shape.tally);
        return Ok(end);
    }
    let end = rest_of_tag(input, name_end, tape, token, tally)?;
    if token.attribute_count as usize >= FEWEST_ATTRIBUTES {
        learn_shape(input, name_end, tape, *token, *tally);
    }
    Ok(end)
}

/// Namespaces and probabilities are read from the values, so their tags have no shape.
#[inline(never)]
fn learn_shape(input: &[u8], name_end: usize, tape: &mut Tape, token: Token, tally: TagTally) {
    let (own, facts) = (token.symbol as usize, &mut tape.symbols.facts);
    let known = tape.shapes.get_mut(facts[own].shape as usize);
    let attributes = &tape.attributes[tape.attributes.len() - token.attribute_count as usize..];
    if known.as_ref().is_some_and(|shape| !shape.is_outdated())
        || token.traits.need_rewriting
        || attributes.iter().any(|attribute| facts[attribute.symbol as usize].is_prob)
    {
        return;
    }
    let places = (token.start as usize, name_end);
    let shape = Shape::of(input, places, attributes, (tally, token.traits));
    match known {
        Some(known) => *known = shape,
        None => {
            facts[own].shape = tape.shapes.len() as u32;
            tape.shapes.push(shape);
        }
    }
}

#[inline(always)]
fn rest_of_tag(
    input: &[u8],
    mut at: usize,
    tape: &mut Tape,
    token: &mut Token,
    tally: &mut TagTally,
) -> Result<usize> {
    tape.symbols.tag += 1;
    let mut has_prefixed = false;
    loop {
        let before_space = at;
        while input.get(at).is_some_and(|&byte| is_space(byte)) {
            at += 1;
        }
        match input.get(at) {
            Some(b'>') => return Ok(at + 1),
            Some(b'/') if input.get(at + 1) == Some(&b'>') => {
                token.markup = Markup::EmptyTag;
                return Ok(at + 2);
            }
            Some(_) if at > before_space => {
                at = attribute(input, at, tape, token, tally, &mut has_prefixed)?;
            }
            _ => return Err(Cursor::new(input, at).expected("'>', '/>' or a space in this tag")),
        }
    }
}

/// Adds the attribute at `start` to the tape, and returns its end.
#[inline(always)]
fn attribute(
    input: &[u8],
    start: usize,
    tape: &mut Tape,
    token: &mut Token,
    tally: &mut TagTally,
    has_prefixed: &mut bool,
) -> Result<usize> {
    let (symbol, name_end) = tape.symbols.read(input, start)?;
    let facts = &mut tape.symbols.facts[symbol as usize];
    if std::mem::replace(&mut facts.last_tag, tape.symbols.tag) == tape.symbols.tag {
        let name = shown(tape.symbols.name(symbol));
        return Err(Fault::new(start, format!("the attribute {name} is given twice")));
    }
    let (quote, value_start) = match input.get(name_end..name_end + 2) {
        Some(&[b'=', quote @ (b'"' | b'\'')]) => (quote, name_end + 2),
        _ => opening_quote(input, name_end)?,
    };
    let (value_end, is_marked) = attribute_value(input, value_start, quote)?;
    token.attribute_count += 1;
    token.traits.need_rewriting |= is_marked | facts.declares_namespace;
    token.traits.may_clash |= facts.has_prefix & *has_prefixed;
    *has_prefixed |= facts.has_prefix;
    let value = &input[value_start..value_end];
    let probability = if facts.is_prob { Billionths::parse(value) } else { None };
    tally.add(facts.as_attribute, probability);
    tape.attributes.push(Attribute {
        symbol,
        offset: start as u32 - token.start,
        value_start: value_start as u32,
        value_end: value_end as u32,
        probability,
    });
    Ok(value_end + 1)
}

/// The quote that opens an attribute's value, and the start of the value.
#[inline(never)]
fn opening_quote(input: &[u8], name_end: usize) -> Result<(u8, usize)> {
    let mut cursor = Cursor::new(input, name_end);
    cursor.equals()?;
    match cursor.peek() {
        Some(quote @ (b'"' | b'\'')) => Ok((quote, cursor.at + 1)),
        _ => Err(cursor.expected("a value in quotes")),
    }
}

/// The place of the closing quote, and whether there is a reference or a line end before it.
#[inline(always)]
fn attribute_value(input: &[u8], start: usize, quote: u8) -> Result<(usize, bool)> {
    let (mut at, mut is_marked) = (start, false);
    loop {
        let block = Block::load(input, at);
        let stops = block.any_of([quote, b'<', b'&']) | block.at_most(b' ' - 1);
        if stops == 0 {
            at += Block::SIZE;
            continue;
        }
        at += stops.trailing_zeros() as usize;
        match input.get(at) {
            Some(&byte) if byte == quote => return Ok((at, is_marked)),
            Some(b'<') => return Err(Entities::bracket_in_value(at)),
            Some(_) => (at, is_marked) = (at + 1, true),
            None => return Err(Cursor::new(input, at).expected("the value's closing quote")),
        }
    }
}
