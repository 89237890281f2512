//! From the text of a score to a probability.

use probxml_model::{Fraction, ParseFractionError};

use super::Rule;
use crate::Remedy;
use crate::error::{Cause, Fault, Result, Tally, shown};
use crate::number::Arithmetic;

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
    in_percent: bool,
    blanks: Tally,
    outliers: Option<Outliers>,
}

impl Values {
    pub(super) fn new(strict: bool, in_percent: bool) -> Self {
        Values { strict, in_percent, blanks: Tally::default(), outliers: None }
    }

    /// The probability that `value` gives under the rule, if it holds a score.
    pub(super) fn read(
        &mut self,
        value: &str,
        rule: &Rule,
        is_nlsml: bool,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Option<Fraction>> {
        let text = rule.key.as_ref().map_or(Some(value), |key| property(value, key));
        let Some(text) = text.map(str::trim_ascii) else { return Ok(None) };
        if text.is_empty() {
            if self.strict {
                let message = format!("{} is empty, which strict reading refuses", rule.source());
                return Err(Fault::new(at, message));
            }
            self.blanks.add(at, &rule.source());
            return Ok(None);
        }
        let top = rule.scale.as_ref().map_or(&Fraction::ONE, |scale| &scale.0);
        let is_allowed = !(is_nlsml && self.in_percent) || text.bytes().all(|b| b.is_ascii_digit());
        let outlier = match arithmetic.parse(text, at)? {
            Ok(score) if score <= *top && is_allowed => return Ok(score.checked_div(top)),
            Ok(score) => Some(score),
            Err(ParseFractionError::Negative) => None,
            Err(error) => {
                let (source, text) = (rule.source(), shown(text));
                let message = format!("\"{text}\" in {source} is no score: {error}");
                return Err(Fault::new(at, message).with_remedy(Remedy::ReadAsPlain));
            }
        };
        let outliers = self.outliers.get_or_insert_with(|| {
            let (source, text, top) = (rule.source(), shown(text), top.to_decimal());
            let first = format!("the score {text} of {source} is outside its scale, 0 to {top}");
            let cause = if is_nlsml { Cause::Scale } else { Cause::BadInput };
            Outliers { first, first_at: at, cause, count: 0, largest: None }
        });
        outliers.count += 1;
        if outlier.as_ref() > outliers.largest.as_ref().map(|largest| &largest.0) {
            outliers.largest = outlier.map(|score| (score, shown(text)));
        }
        Ok(Some(Fraction::ZERO))
    }

    /// Fails if any score was outside its scale. Returns a warning about empty scores.
    pub(super) fn finish(self) -> Result<Option<Fault>> {
        let Some(Outliers { first, first_at, cause, count, largest }) = self.outliers else {
            return Ok(self
                .blanks
                .warning(|name| format!("{name} is empty, and counts as no score")));
        };
        let others = match (count, largest) {
            (1, _) => String::new(),
            (_, None) => format!(" ({count} scores are)"),
            (_, Some((_, largest))) => format!(" ({count} scores are, up to {largest})"),
        };
        Err(Fault::new(first_at, format!("{first}{others}"))
            .caused_by(cause)
            .with_remedy(Remedy::Scale))
    }
}

/// The value of `key` in a list like `bbox 1 2 3 4; image "a;b.png"; x_wconf 93`. Some tools
/// separate the items by a comma and a space.
fn property<'a>(list: &'a str, key: &str) -> Option<&'a str> {
    let (bytes, mut is_quoted, mut start) = (list.as_bytes(), false, 0);
    for end in 0..=bytes.len() {
        let ends_item = match bytes.get(end) {
            None => true,
            Some(b';') => !is_quoted,
            Some(b',') => {
                !is_quoted && bytes.get(end + 1).is_some_and(|next| !next.is_ascii_digit())
            }
            Some(&byte) => {
                is_quoted ^= byte == b'"';
                false
            }
        };
        if ends_item {
            let value = list[start..end].trim_ascii().strip_prefix(key);
            if let Some(value) = value.filter(|v| v.is_empty() || v.starts_with([' ', '\t', '\n']))
            {
                return Some(value.trim_ascii());
            }
            start = end + 1;
        }
    }
    None
}
