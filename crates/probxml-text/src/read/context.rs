//! What the readers of all formats share: the transcript so far, and the reading of scores.

use probxml_model::{Fraction, ParseFractionError};
use probxml_xml::{ReadOptions, score_text};

use super::tree::Node;
use crate::error::{Flaw, Result, shown};
use crate::summary::Count;
use crate::weigh::Weigher;

/// The highest score of a format that gives probabilities, and of one that gives percentages.
pub(super) const UNIT: u64 = 1;
pub(super) const PERCENT: u64 = 100;

#[derive(Debug)]
pub(super) struct Context {
    pub(super) weigher: Weigher,
    scale: Option<Fraction>,
    is_strict: bool,
    /// Whether every negative score stands for none, and not only -1.
    pub(super) allows_any_negative: bool,
}

impl Context {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let scale = options.given_scale().map(|scale| scale.top().clone());
        Context {
            weigher: Weigher::new(options),
            scale,
            is_strict: options.is_strict(),
            allows_any_negative: false,
        }
    }

    pub(super) fn count(&mut self, count: Count) {
        self.weigher.counts.add(count, 1);
    }

    /// The score from 0 to 1 that a text gives on a scale up to `highest`, or why it gives none.
    #[inline]
    pub(super) fn parse_score(
        &mut self,
        text: &str,
        highest: u64,
    ) -> Result<Option<Fraction>, Flaw> {
        if self.weigher.is_plain {
            return Ok(None);
        }
        // Nearly every score is like 0.96.
        if let (UNIT, None, &[b'0', b'.', tens @ b'0'..=b'9', ones @ b'0'..=b'9']) =
            (highest, &self.scale, text.as_bytes())
        {
            self.count(Count::Scores);
            return Ok(Fraction::new(u64::from(10 * (tens - b'0') + (ones - b'0')), 100));
        }
        let number = match score_text::parse_score(text) {
            Err(ParseFractionError::Negative) if self.allows_any_negative => Ok(None),
            other => other,
        };
        let number =
            number.map_err(|why| Flaw::new(format!("\"{}\" is no score: {why}", shown(text))))?;
        let Some(number) = number else {
            match text.trim_ascii() {
                "" if self.is_strict => {
                    return Err(Flaw::new("a score is empty, which strict reading refuses"));
                }
                "" => {}
                _ => self.count(Count::Negative),
            }
            return Ok(None);
        };
        self.count(Count::Scores);
        let usual = Fraction::new(highest, 1).expect("the denominator is 1");
        let highest = self.scale.as_ref().unwrap_or(&usual);
        if number > *highest {
            let (text, highest) = (shown(text), highest.to_decimal());
            let message = format!("the score {text} is outside its scale, 0 to {highest}");
            return Err(Flaw { message, remedy: Some(probxml_xml::Remedy::Scale) });
        }
        Ok(if highest.is_one() { Some(number) } else { number.checked_div(highest) })
    }

    /// [`parse_score`](Self::parse_score) for a text that an element may have.
    pub(super) fn score(
        &mut self,
        node: Node<'_>,
        text: Option<&str>,
        highest: u64,
    ) -> Result<Option<Fraction>> {
        let parsed = text.map_or(Ok(None), |text| self.parse_score(text, highest));
        parsed.map_err(|flaw| flaw.at(node.path()))
    }
}
