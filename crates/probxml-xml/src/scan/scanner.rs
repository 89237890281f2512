//! The scanner, which checks everything that can be checked of one token alone.

use super::block::Block;
use super::summary::Summariser;
use super::tags::{end_tag, start_tag};
use super::{Markup, Tape, TextClass, Token, Traits};
use crate::error::{Fault, Result};
use crate::limits;
use crate::syntax::{Cursor, check_characters};

/// Offsets are 32 bits wide, so a chunk with its last token must not be longer.
const LONGEST_CHUNK: usize = (u32::MAX - 64) as usize;

/// Scans `input` up to its end, or to the first markup that starts at `limit` or later.
///
/// Returns the text that the tape's tokens cover, and the fault that stopped the scan early, if any.
/// Which tokens come before a fault does not depend on where chunks begin and end.
pub(crate) fn scan<'a>(input: &'a [u8], limit: usize, tape: &mut Tape) -> (&'a str, Option<Fault>) {
    tape.clear(limit.min(input.len()));
    let window = &input[..input.len().min(LONGEST_CHUNK)];
    let fault = scan_tokens(window, limit.min(window.len()), tape).err();
    let covered = tape.tokens.last().map_or(0, |token| token.end as usize);
    let reached = fault.as_ref().map_or(covered, Fault::at);
    if window.len() < input.len() && reached == window.len() {
        tape.clear(0);
        return ("", Some(limits::too_long(0)));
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

#[inline(never)]
fn scan_tokens(input: &[u8], limit: usize, tape: &mut Tape) -> Result<()> {
    let (mut at, mut summariser) = (0, Summariser::new(tape.text_interest));
    loop {
        let (mut text, mut start) = (TextClass::Blank, at);
        if input.get(at) != Some(&b'<') {
            (text, start) = character_data(input, at);
            summariser.text(text);
        }
        let mut token = text_only(text, start);
        if start >= limit {
            tape.tokens.push(token);
            return Ok(());
        }
        let end = match input.get(start + 1) {
            Some(b'/') => end_tag(input, tape, &mut token, &mut summariser),
            Some(b'!' | b'?') => {
                summariser.other_markup();
                other_markup(input, start).map(|(markup, end)| {
                    token.markup = markup;
                    end
                })
            }
            _ => start_tag(input, tape, &mut token, &mut summariser),
        };
        at = end.inspect_err(|_| tape.tokens.push(text_only(text, start)))?;
        token.end = at as u32;
        tape.tokens.push(token);
    }
}

/// Classifies the text at `at`, and finds the `<` or the end of input that follows it.
#[inline(always)]
fn character_data(input: &[u8], mut at: usize) -> (TextClass, usize) {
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

/// The comment, instruction or CDATA section at `start`, and its end.
#[inline(never)]
fn other_markup(input: &[u8], start: usize) -> Result<(Markup, usize)> {
    let mut cursor = Cursor::new(input, start);
    let markup = if cursor.sees("<?") {
        let (target, data) = cursor.instruction()?;
        let is_split = target == "probxml" && data.trim_ascii() == b"split";
        if is_split { Markup::Split } else { Markup::Ignored }
    } else if cursor.sees("<!--") {
        cursor.comment()?;
        Markup::Ignored
    } else if cursor.eat("<![CDATA[") {
        cursor.until("]]>", "CDATA section", start)?;
        Markup::CData
    } else {
        let message = "expected '<!--' or '<![CDATA['; declarations come before the root";
        return Err(Fault::new(start, message));
    };
    Ok((markup, cursor.at))
}
