//! The constant arguments of functions.

use nom::Parser;
use nom::combinator::opt;

use crate::error::{Parsed, Place, Stop};
use crate::expression::{Form, whole};
use crate::tokens::{after, literal, skip_space};
use crate::{Literal, refusals};

/// The input after the `)` that must come next.
pub(crate) fn close_call(input: &str) -> Result<&str, Stop> {
    after(input, ")").ok_or_else(|| refusals::leftover(input, "`)`"))
}

pub(crate) fn string_argument<'a>(input: &'a str, which: &str) -> Parsed<'a, String> {
    let input = skip_space(input);
    let (rest, Some(Literal::String(text))) = opt(literal).parse(input)? else {
        let reason = format!("the {which} argument must be a string in quotes");
        return Err(Place::at(input).refuse(reason));
    };
    Ok((rest, text))
}

/// The third argument of `matches()`.
pub(crate) fn regex_flags(input: &str) -> Parsed<'_, String> {
    let (rest, flags) = string_argument(input, "third")?;
    if flags.chars().all(|flag| "smixq".contains(flag)) {
        return Ok((rest, flags));
    }
    Err(Place::between(skip_space(input), rest).refuse("the flags are s, m, i, x and q"))
}

/// What follows `last()`: nothing, or `- 2`.
pub(crate) fn before_last(input: &str) -> Parsed<'_, Form> {
    let Some(number) = after(input, "-") else { return Ok((input, Form::Last(0))) };
    if let (rest, Some(Literal::Number(number))) = opt(literal).parse(number)?
        && let Some(distance) = whole(number)
    {
        return Ok((rest, Form::Last(distance)));
    }
    Err(Place::at(skip_space(number)).refuse(refusals::POSITION))
}
