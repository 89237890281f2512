//! The scanner, which checks everything that can be checked of one token alone.

use super::block::Block;
use super::summary::{Summariser, TagTally};
use super::{Attribute, Markup, Tape, TextClass, Token, Traits};
use crate::error::{Fault, Result, shown};
use crate::number::Billionths;
use crate::syntax::{Cursor, Entities, check_characters, is_space};

/// Offsets are 32 bits wide, so a chunk with its last token must not be longer.
const LONGEST_CHUNK: usize = (u32::MAX - 64) as usize;

/// Scans `input` up to its end, or to the first markup that starts at `limit` or later.
///
/// Returns the text that the tape's tokens cover, and the fault that stopped the scan early, if any.
/// Which tokens come before a fault does not depend on where chunks begin and end.
pub(crate) fn scan<'a>(input: &'a [u8], limit: usize, tape: &mut Tape) -> (&'a str, Option<Fault>) {
    tape.clear();
    let window = &input[..input.len().min(LONGEST_CHUNK)];
    let limit = limit.min(window.len());
    let summaries = std::mem::take(&mut tape.summaries);
    let mut summariser = Summariser::new(tape.text_interest.unwrap_or(0), summaries);
    let fault = match tape.text_interest {
        Some(_) => scan_tokens::<true>(window, limit, tape, &mut summariser).err(),
        None => scan_tokens::<false>(window, limit, tape, &mut summariser).err(),
    };
    tape.summaries = summariser.summaries;
    let covered = tape.tokens.last().map_or(0, |token| token.end as usize);
    let reached = fault.as_ref().map_or(covered, Fault::at);
    if window.len() < input.len() && reached == window.len() {
        tape.clear();
        let message = "limit on the size of one text or tag reached: 4 GB";
        return ("", Some(Fault::limit(0, message)));
    }
    // A bad character comes first, even the one at which the syntax fails.
    let checked = if fault.is_some() { window.len().min(reached + 4) } else { covered };
    match check_characters(&window[..checked]) {
        (text, Some(bad)) if bad.at() <= reached => {
            cut(&mut tape.tokens, bad.at() as u32);
            tape.summaries.clear();
            (text, Some(bad))
        }
        (text, _) => (text, fault),
    }
}

/// Drops all markup and character data that reaches past `at`.
fn cut(tokens: &mut Vec<Token>, at: u32) {
    let whole = tokens.partition_point(|token| token.end <= at);
    let partial = tokens.get(whole).filter(|token| token.start <= at);
    let text = partial.map(|token| text_only(token.text, token.start as usize));
    tokens.truncate(whole);
    tokens.extend(text);
}

#[inline(always)]
fn text_only(text: TextClass, end: usize) -> Token {
    let (start, end, traits) = (end as u32, end as u32, Traits::default());
    Token {
        start,
        end,
        symbol: 0,
        attribute_count: 0,
        summary: u32::MAX,
        text,
        markup: Markup::Ignored,
        traits,
    }
}

#[inline(always)]
fn scan_tokens<const SUMMARISE: bool>(
    input: &[u8],
    limit: usize,
    tape: &mut Tape,
    summariser: &mut Summariser,
) -> Result<()> {
    let mut at = 0;
    loop {
        let (text, start) = character_data(input, at);
        let (mut token, mut tally) = (text_only(text, start), TagTally::default());
        if start >= limit {
            tape.tokens.push(token);
            return Ok(());
        }
        match markup(input, tape, &mut token, &mut tally) {
            Ok(end) => at = end,
            Err(fault) => {
                tape.tokens.push(text_only(text, start));
                return Err(fault);
            }
        }
        if SUMMARISE {
            summariser.text(text);
            match token.markup {
                Markup::EndTag => {
                    summariser.close(token.symbol, &mut tape.tokens, tape.attributes.len())
                }
                Markup::StartTag | Markup::EmptyTag => {
                    let lesson = tape.symbols.facts[token.symbol as usize].as_element;
                    summariser.open(&token, tape.tokens.len(), lesson, tally);
                }
                _ => summariser.other_markup(),
            }
        }
        token.end = at as u32;
        tape.tokens.push(token);
    }
}

/// Classifies the text at `at`, and finds the `<` or the end of input that follows it.
#[inline(always)]
fn character_data(input: &[u8], mut at: usize) -> (TextClass, usize) {
    if input.get(at) == Some(&b'<') {
        return (TextClass::Blank, at);
    }
    let (mut visible, mut marked) = (0, 0);
    loop {
        let (low, high) = (Block::load(input, at), Block::load(input, at + Block::SIZE));
        let both = |test: fn(Block) -> u32| test(low) | test(high) << Block::SIZE;
        let brackets = both(|block| block.any_of(*b"<"));
        let before = !brackets & brackets.wrapping_sub(1);
        visible |= !both(|block| block.at_most(b' ')) & before;
        marked |= both(|block| block.any_of(*b"&]\r")) & before;
        if brackets != 0 {
            at += brackets.trailing_zeros() as usize;
            break;
        }
        at += 2 * Block::SIZE;
        if at >= input.len() {
            at = input.len();
            break;
        }
    }
    let class = match (visible, marked) {
        (0, _) => TextClass::Blank,
        (_, 0) => TextClass::Plain,
        _ => TextClass::Marked,
    };
    (class, at)
}

/// Fills in the token for the markup at its start, and returns the markup's end.
#[inline(always)]
fn markup(input: &[u8], tape: &mut Tape, token: &mut Token, tally: &mut TagTally) -> Result<usize> {
    let start = token.start as usize;
    let second = input.get(start + 1).copied();
    if matches!(second, Some(b'!' | b'?')) {
        let mut cursor = Cursor::new(input, start);
        token.markup = other_markup(&mut cursor)?;
        return Ok(cursor.at);
    }
    let is_end = second == Some(b'/');
    let mut at;
    (token.symbol, at) = tape.symbols.read(input, start + 1 + usize::from(is_end))?;
    token.markup = if is_end { Markup::EndTag } else { Markup::StartTag };
    if input.get(at) == Some(&b'>') {
        return Ok(at + 1);
    }
    if is_end {
        let mut cursor = Cursor::new(input, at);
        cursor.skip_space();
        return cursor.expect(">").map(|()| cursor.at);
    }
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

#[inline(never)]
fn other_markup(cursor: &mut Cursor<'_>) -> Result<Markup> {
    let start = cursor.at;
    if cursor.sees("<?") {
        let (target, data) = cursor.instruction()?;
        let is_split = target == "probxml" && data.trim_ascii() == b"split";
        Ok(if is_split { Markup::Split } else { Markup::Ignored })
    } else if cursor.sees("<!--") {
        cursor.comment().map(|()| Markup::Ignored)
    } else if cursor.eat("<![CDATA[") {
        cursor.until("]]>", "CDATA section", start).map(|_| Markup::CData)
    } else {
        Err(Fault::new(start, "expected '<!--' or '<![CDATA['; declarations come before the root"))
    }
}
