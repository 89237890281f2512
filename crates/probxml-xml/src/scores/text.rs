//! How OCR formats write their scores, for readers that must agree with [`read`](crate::read).

use probxml_model::{Fraction, ParseFractionError};

use crate::limits;

/// The keys and values of a list like `bbox 1 2 3 4; image "a;b.png"; x_wconf 93`. Some tools
/// separate the items by a comma and a space.
pub fn properties(list: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = Some(list);
    std::iter::from_fn(move || {
        let (list, mut is_quoted) = (rest?, false);
        let bytes = list.as_bytes();
        let end = (0..bytes.len()).find(|&at| {
            is_quoted ^= bytes[at] == b'"';
            let is_comma =
                || bytes[at] == b',' && bytes.get(at + 1).is_some_and(|b| !b.is_ascii_digit());
            !is_quoted && (bytes[at] == b';' || is_comma())
        });
        rest = end.map(|end| &list[end + 1..]);
        let item = list[..end.unwrap_or(list.len())].trim_ascii();
        let key_end = item.bytes().position(|b| b.is_ascii_whitespace()).unwrap_or(item.len());
        Some((&item[..key_end], item[key_end..].trim_ascii()))
    })
}

/// The value of `key` among the [`properties`] of a list.
pub fn property<'a>(list: &'a str, key: &str) -> Option<&'a str> {
    properties(list).find(|(found, _)| *found == key).map(|(_, value)| value)
}

/// Whether a negative score is the `-1` that many programs write for none. In most formats, any
/// other is more likely a logarithm, and so an error.
pub fn is_minus_one(text: &str) -> bool {
    text.strip_prefix('-')
        .is_some_and(|size| size.parse().is_ok_and(|size: Fraction| size.is_one()))
}

/// A score before it is scaled, or `None` if it is empty or `-1`. In hOCR, take
/// [`ParseFractionError::Negative`] for `None` too.
pub fn parse_score(text: &str) -> Result<Option<Fraction>, ParseFractionError> {
    match text.trim_ascii() {
        long if long.len() > limits::NUMBER_LENGTH => Err(ParseFractionError::Syntax),
        text if text.is_empty() || is_minus_one(text) => Ok(None),
        text => text.parse().map(Some),
    }
}

/// The probability whose negative natural logarithm this is, as in hOCR's `nlp`, to 12 digits.
pub fn from_nlp(text: &str) -> Option<Fraction> {
    let nlp: f64 = text.trim_ascii().parse().ok().filter(|nlp| *nlp >= 0.0)?;
    format!("{:.11e}", (-nlp).exp()).parse().ok()
}

/// Finds out whether the `WC`s of an ALTO file were miswritten by Tesseract.
///
/// From 4.1, its first version with ALTO, to at least 5.5.2, Tesseract writes `0.` and then the
/// whole percentage: 7% is `0.7`, 70% is `0.70`, and 100% is `0.100`. But converters copy its name
/// into files whose scores are right, so the scores themselves are heard too. `0.70` and `0.100`
/// speak for the fault; `1` speaks against it, and `0.07` or `0.955` rule it out.
#[derive(Clone, Debug, Default)]
pub struct Tesseract {
    is_affected_version: bool,
    has_trailing_zero: bool,
    has_whole_number: bool,
    has_other_decimals: bool,
    ambiguous: u64,
}

impl Tesseract {
    /// Starts on a file with this `softwareName`, if that is like `tesseract 5.3.0`.
    pub fn named(software: &str) -> Option<Self> {
        let mut words = software.split_ascii_whitespace();
        words.next().filter(|name| name.eq_ignore_ascii_case("tesseract"))?;
        let version = words.next().unwrap_or_default().trim_start_matches(['v', 'V']);
        let version = version.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let numbers: Vec<u32> = version.split('.').take(3).map_while(|n| n.parse().ok()).collect();
        let is_affected_version = !numbers.is_empty() && numbers[..] <= [5, 5, 2][..];
        Some(Tesseract { is_affected_version, ..Tesseract::default() })
    }

    /// What Tesseract meant by a `WC`, if that is not what it says.
    pub fn meant(score: &str) -> Option<Fraction> {
        match score.as_bytes() {
            b"0.100" => Some(Fraction::ONE),
            [b'0', b'.', digit @ b'1'..=b'9'] => Fraction::new(u64::from(digit - b'0'), 100),
            _ => None,
        }
    }

    /// Takes one `WC` into account.
    pub fn observe(&mut self, score: &str) {
        self.ambiguous += u64::from(Self::meant(score).is_some());
        match score.as_bytes() {
            b"0.100" | [b'0', b'.', b'1'..=b'9', b'0'] => self.has_trailing_zero = true,
            [b'0', b'.', _] | [b'0', b'.', b'1'..=b'9', _] | [] | [b'-', ..] => {}
            [b'0', b'.', ..] => self.has_other_decimals = true,
            _ => self.has_whole_number = true,
        }
    }

    /// Whether the scores so far are to be read by [`meant`](Self::meant).
    pub fn is_miswritten(&self) -> bool {
        !self.has_other_decimals
            && (self.has_trailing_zero || (self.is_affected_version && !self.has_whole_number))
    }

    /// How many of the scores mean something else if they are miswritten.
    pub fn ambiguous(&self) -> u64 {
        self.ambiguous
    }

    /// Whether the version and the scores agree that nothing is miswritten.
    pub fn is_surely_right(&self) -> bool {
        !self.is_affected_version && (self.has_other_decimals || self.has_whole_number)
    }
}
