//! The noted words of a file, in reading order.

use std::ops::Range;

use super::observe::Observations;
use super::spelling::FINAL_HYPHEN;
use super::word::{Detail, Offer, Word};
use crate::letters::{SOFT_HYPHEN, is_hyphen};
use crate::transcript::{Piece, Span, Transcript};

/// The usual space of a line is taken from this many words to either side.
const NEARBY: usize = 8;

/// What stands between two spaces of a noted place.
#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) place: usize,
    /// As the file has it, in the transcript's strings.
    pub(super) written: Span,
    /// With its accents composed, in [`Observations::texts`].
    text: Range<usize>,
    score: Option<f32>,
    offers: Range<usize>,
    /// The position of its first character among those of its place.
    position: u16,
    pub(super) ends_line: bool,
    pub(super) is_broken: bool,
    /// One space, and nothing else, leads to the next token.
    pub(super) has_next: bool,
}

/// A file whose words are certain text so far, with what a model needs to weigh them.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    observations: Observations,
    pub(super) tokens: Vec<Token>,
    /// The places with text that were weighed as without a model.
    pub(super) unnoted: usize,
    pub(super) format: &'static str,
}

fn split(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split_whitespace().map(move |part| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        start..start + part.len()
    })
}

impl Observed {
    pub(crate) fn new(
        transcript: &Transcript,
        observations: Observations,
        format: &'static str,
    ) -> Self {
        let (mut tokens, mut unnoted) = (Vec::<Token>::with_capacity(observations.places.len()), 0);
        let mut index = 0;
        for (place, own) in transcript.places.iter().enumerate() {
            probxml_model::interrupt::checkpoint();
            // Places are seldom out of the file's order.
            let all = &observations.places;
            if all.get(index).is_none_or(|noted| noted.piece != own.pieces.start) {
                index = all.partition_point(|noted| noted.piece < own.pieces.start);
            }
            let noted = all.get(index).filter(|noted| own.pieces.contains(&noted.piece));
            let first = noted.map(|noted| (noted, &transcript.pieces[noted.piece]));
            let Some((noted, Piece::Text(span) | Piece::Spelled { text: span, .. })) = first else {
                unnoted += usize::from(!own.pieces.is_empty());
                tokens.last_mut().into_iter().for_each(|last| last.has_next = false);
                continue;
            };
            index += 1;
            let (written, text) =
                (transcript.string(*span), &observations.texts[noted.text.clone()]);
            let (offers, mut counted) = (&observations.offers[noted.offers.clone()], (0, 0));
            let mut position_of = |byte: usize| {
                if !offers.is_empty() {
                    counted = (byte, counted.1 + text[counted.0..byte].chars().count());
                }
                let before =
                    offers.partition_point(|offer| usize::from(offer.position) < counted.1);
                (counted.1 as u16, noted.offers.start + before)
            };
            for (in_written, in_text) in split(written).zip(split(text)) {
                let ((position, first), (_, end)) =
                    (position_of(in_text.start), position_of(in_text.end));
                let rest = &written[in_written.end..];
                let space = &rest[..rest.len() - rest.trim_start().len()];
                tokens.push(Token {
                    place,
                    written: Span {
                        start: span.start + in_written.start,
                        end: span.start + in_written.end,
                    },
                    text: noted.text.start + in_text.start..noted.text.start + in_text.end,
                    score: noted.score,
                    offers: first..end,
                    position,
                    ends_line: space.contains('\n'),
                    is_broken: false,
                    has_next: space == " " && rest.len() > 1,
                });
            }
            let Some(last) = tokens.last_mut().filter(|last| last.place == place) else { continue };
            let separator = transcript.separator(place);
            // All that a reader adds after a word's own text is a hyphen.
            let is_bare = own.pieces.len() == 1;
            last.ends_line = separator == "\n";
            last.is_broken = !is_bare;
            last.has_next =
                is_bare && separator == " " && last.written.end == span.end && !own.is_aside;
        }
        tokens.last_mut().into_iter().for_each(|last| last.has_next = false);
        Observed { observations, tokens, unnoted, format }
    }

    /// The name and major version of the program that wrote the file, such as `tesseract 5`.
    pub(super) fn engine(&self) -> Option<String> {
        let named = self.observations.engine.split('.').next().unwrap_or_default();
        let words: Vec<_> = named.split_whitespace().take(4).collect();
        let name =
            words.join(" ").to_lowercase().chars().filter(|c| !c.is_control()).take(60).collect();
        (!words.is_empty()).then_some(name)
    }

    pub(super) fn detail(&self, token: &Token) -> Detail {
        Detail::of(token.score.is_some(), !token.offers.is_empty())
    }

    /// The characters of a token, as [`Word::characters`] has them.
    #[inline]
    pub(super) fn characters(&self, token: &Token) -> impl Iterator<Item = char> {
        let text = &self.observations.texts[token.text.clone()];
        let may_break = token.ends_line && !token.is_broken;
        let stem = if may_break { text.strip_suffix(is_hyphen) } else { None };
        let stem = stem.or_else(|| text.strip_suffix(SOFT_HYPHEN)).filter(|stem| !stem.is_empty());
        stem.unwrap_or(text).chars().chain(stem.map(|_| FINAL_HYPHEN))
    }

    /// The characters of a token as they are shown, one for each of [`characters`](Self::characters).
    pub(super) fn text(&self, token: &Token) -> &str {
        &self.observations.texts[token.text.clone()]
    }

    /// Sets `word` to a token with no more than this detail, and without the width of its space.
    pub(super) fn fill(&self, token: &Token, detail: Detail, word: &mut Word) {
        word.characters.clear();
        word.characters.extend(self.characters(token));
        word.score = token.score.filter(|_| detail >= Detail::Scores);
        word.offers.clear();
        if detail == Detail::Choices {
            let offers = self.observations.offers[token.offers.clone()].iter();
            word.offers.extend(
                offers.map(|own| Offer { position: own.position - token.position, ..*own }),
            );
        }
        (word.ends_line, word.is_broken, word.space) = (token.ends_line, token.is_broken, None);
    }

    /// The width of the space after a token, as a share of the median one around it.
    pub(super) fn space(&self, transcript: &Transcript, token: &Token) -> Option<f32> {
        let width = |place: usize| {
            let [a, b] = [place, place + 1].map(|place| transcript.places[place].rectangle);
            a.zip(b).map(|(a, b)| (b[0] - a[0] - a[2]).max(a[0] - b[0] - b[2]) as f32)
        };
        let line = &transcript.lines[transcript.places[token.place].line].places;
        let near = token.place.saturating_sub(NEARBY).max(line.start)
            ..(token.place + NEARBY).min(line.end - 1);
        let own = width(Some(token.place).filter(|place| near.contains(place))?)?;
        let mut widths: smallvec::SmallVec<[f32; 2 * NEARBY]> = near.filter_map(width).collect();
        let middle = widths.len() / 2;
        let median = *widths.select_nth_unstable_by(middle, f32::total_cmp).1;
        Some(own / median).filter(|share| median > 0.0 && share.is_finite())
    }
}
