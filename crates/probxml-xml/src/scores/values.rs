//! From the text of a score to a probability.

use probxml_model::{Fraction, ParseFractionError};

use super::Rule;
use super::text::{is_minus_one, property};
use crate::Remedy;
use crate::error::{Cause, Fault, Result, Retry, Tally, shown};
use crate::number::Arithmetic;

/// What a format allows of its scores, beyond what its rule says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Habit {
    None,
    /// Every negative score stands for none, and not only -1. Tesseract 3 wrote such scores in
    /// hOCR, and PeptideProphet does where it has no model for a charge.
    NegativeIsUnknown,
    /// NLSML of unknown version, read on the scale of 1. If that fails, percent is tried.
    MayBePercent,
    /// The same, read as whole percentages.
    WholePercent,
}

/// What the text of a score comes to.
pub(super) enum Value {
    Probability(Fraction),
    /// A negative number that stands for no score.
    Unknown,
    Absent,
}

/// Scores outside their scale. The error waits for the end, to tell which scale would fit them all.
#[derive(Debug)]
struct Outliers {
    first: String,
    first_at: usize,
    cause: Cause,
    count: usize,
    largest: Option<(Fraction, String)>,
}

#[derive(Debug)]
pub(super) struct Values {
    strict: bool,
    empty: Tally,
    outliers: Option<Outliers>,
}

impl Values {
    pub(super) fn new(strict: bool) -> Self {
        Values { strict, empty: Tally::default(), outliers: None }
    }

    /// The text of the score in an attribute's value or an element's text.
    pub(super) fn score_in<'v>(value: &'v str, rule: &Rule) -> Option<&'v str> {
        rule.key.as_ref().map_or(Some(value.trim_ascii()), |key| property(value, key))
    }

    pub(super) fn read(
        &mut self,
        text: &str,
        (rule, habit): (&Rule, Habit),
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Value> {
        let refuse_if_strict = |what: &str| {
            let message = format!("{} is {what}, which strict reading refuses", rule.source());
            Err(Fault::new(at, message))
        };
        if text.is_empty() {
            if self.strict {
                return refuse_if_strict("empty");
            }
            self.empty.add(at, &rule.source());
            return Ok(Value::Absent);
        }
        let top = rule.scale.as_ref().map_or(&Fraction::ONE, |scale| &scale.0);
        let is_whole = || text.trim_start_matches('+').bytes().all(|byte| byte.is_ascii_digit());
        let outlier = match arithmetic.parse(text, at)? {
            Ok(score) if score <= *top && (habit != Habit::WholePercent || is_whole()) => {
                let share = match rule.scale {
                    Some(_) => score.checked_div(top).unwrap_or(Fraction::ZERO),
                    None => score,
                };
                return Ok(Value::Probability(if rule.is_complement {
                    share.complement()
                } else {
                    share
                }));
            }
            Ok(score) => Some(score),
            Err(ParseFractionError::Negative) => {
                if habit == Habit::NegativeIsUnknown || is_minus_one(text) {
                    return if self.strict {
                        refuse_if_strict("negative")
                    } else {
                        Ok(Value::Unknown)
                    };
                }
                None
            }
            Err(error) => {
                let (source, text) = (rule.source(), shown(text));
                let message = format!("\"{text}\" in {source} is no score: {error}");
                return Err(Fault::new(at, message).with_remedy(Remedy::ReadAsPlain));
            }
        };
        let outliers = self.outliers.get_or_insert_with(|| {
            let (source, text, top) = (rule.source(), shown(text), top.to_decimal());
            let first = format!("the score {text} of {source} is outside its scale, 0 to {top}");
            let cause = match habit {
                Habit::MayBePercent | Habit::WholePercent => Cause::Retry(Retry::InPercent),
                Habit::None | Habit::NegativeIsUnknown => Cause::BadInput,
            };
            Outliers { first, first_at: at, cause, count: 0, largest: None }
        });
        outliers.count += 1;
        if outlier.as_ref() > outliers.largest.as_ref().map(|largest| &largest.0) {
            outliers.largest = outlier.map(|score| (score, shown(text)));
        }
        Ok(Value::Probability(Fraction::ZERO))
    }

    /// Fails if any score was outside its scale. Returns a warning about empty scores.
    pub(super) fn finish(&mut self) -> Result<Option<Fault>> {
        let Some(Outliers { first, first_at, cause, count, largest }) = self.outliers.take() else {
            let describe = |name: &str| format!("{name} is empty, and counts as no score");
            return Ok(self.empty.warning(describe));
        };
        let remedy = if largest.is_some() { Remedy::Scale } else { Remedy::ReadAsPlain };
        let others = match (count, largest) {
            (1, _) => String::new(),
            (_, None) => format!(" ({count} scores are)"),
            (_, Some((_, largest))) => format!(" ({count} scores are, up to {largest})"),
        };
        Err(Fault::new(first_at, format!("{first}{others}")).caused_by(cause).with_remedy(remedy))
    }
}
