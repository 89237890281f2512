//! The words of the language. Each parser skips the white space before its word.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize, value};
use nom::sequence::{preceded, separated_pair};

use crate::error::{Parsed, Place};
use crate::{Comparison, Literal, NameTest, Namespace};

pub(crate) fn skip_space(input: &str) -> &str {
    input.trim_start_matches([' ', '\t', '\r', '\n'])
}

/// The input after `symbol`, if that comes next.
pub(crate) fn after<'a>(input: &'a str, symbol: &str) -> Option<&'a str> {
    let rest = skip_space(input).strip_prefix(symbol)?;
    let cuts_a_name = symbol.starts_with(starts_name) && rest.starts_with(continues_name);
    (!cuts_a_name).then_some(rest)
}

/// XML's `NameStartChar`, without the colon.
fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}'
            | '\u{203F}'..='\u{2040}')
}

fn bare_name(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(starts_name), take_while(continues_name))).parse(input)
}

pub(crate) fn name(input: &str) -> Parsed<'_, &str> {
    bare_name(skip_space(input))
}

/// `name`, `*`, `p:name`, `p:*`, `*:name` or `Q{uri}name`.
pub(crate) fn name_test(input: &str) -> Parsed<'_, NameTest> {
    let local = || alt((bare_name.map(Some), value(None, char('*'))));
    let input = skip_space(input);
    if let Some(inside) = input.strip_prefix("Q{") {
        let (rest, uri) = closed_by(inside, '}')
            .ok_or_else(|| Place::between(input, inside).refuse("this `Q{` has no closing `}`"))?;
        let (rest, local) = (local().parse(rest))
            .map_err(|_| Place::at(rest).refuse("expected a name or `*` after the namespace"))?;
        return Ok((rest, NameTest::new(Namespace::Uri(uri), local)));
    }
    alt((
        separated_pair(bare_name, char(':'), local())
            .map(|(prefix, local)| NameTest::new(Namespace::Prefix(prefix.to_owned()), local)),
        preceded(opt(tag("*:")), local()).map(|local| NameTest::new(Namespace::Any, local)),
    ))
    .parse(input)
}

/// The text up to `end`, in which a doubled `end` stands for itself.
fn closed_by(mut input: &str, end: char) -> Option<(&str, String)> {
    let mut text = String::new();
    loop {
        let (part, rest) = input.split_once(end)?;
        text.push_str(part);
        let Some(more) = rest.strip_prefix(end) else { return Some((rest, text)) };
        text.push(end);
        input = more;
    }
}

pub(crate) fn literal(input: &str) -> Parsed<'_, Literal> {
    alt((string.map(Literal::String), number.map(Literal::Number))).parse(skip_space(input))
}

fn string(input: &str) -> Parsed<'_, String> {
    let (inside, quote) = one_of("\"'").parse(input)?;
    closed_by(inside, quote)
        .ok_or_else(|| Place::at(input).refuse("this string has no closing quote"))
}

fn number(input: &str) -> Parsed<'_, f64> {
    let digits = alt((
        recognize((digit1, opt((char('.'), digit0)))),
        recognize((char('.'), digit1, not(char('.')))),
    ));
    let exponent = opt((one_of("eE"), opt(one_of("+-")), digit1));
    let (unsigned, minus) = opt(char('-')).parse(input)?;
    let (rest, text) = recognize((digits, exponent)).parse(skip_space(unsigned))?;
    match text.parse::<f64>() {
        Ok(size) if size.is_finite() => Ok((rest, if minus.is_some() { -size } else { size })),
        _ => Err(Place::between(input, rest).refuse("this number is too large")),
    }
}

pub(crate) fn comparison(input: &str) -> Parsed<'_, Comparison> {
    alt((
        value(Comparison::NotEqual, tag("!=")),
        value(Comparison::LessOrEqual, tag("<=")),
        value(Comparison::GreaterOrEqual, tag(">=")),
        value(Comparison::Equal, tag("=")),
        value(Comparison::Less, tag("<")),
        value(Comparison::Greater, tag(">")),
    ))
    .parse(skip_space(input))
}
