//! A transcript in flat arrays.
//!
//! A page has lines, and a line has *places*: its words, or the line itself where the file marks no
//! words. The uncertain text of a place is a run of [pieces](Piece) in prefix order. This is
//! "har", then "b" or "h", then "our":
//!
//! ```text
//! Text(har)  Choice[ Reading(0.7)[ Text(b) ]  Reading(0.3)[ Text(h) ] ]  Text(our)
//! ```

use std::ops::Range;

use probxml_model::Fraction;

use super::elements::Elements;

/// The namespace of the elements of a transcript.
pub const NAMESPACE: &str = "urn:probxml-transcript:1";

/// Recognised text with its alternatives, in reading order, whatever format it came from.
///
/// It is a compact form of an ordinary p-document: [`to_document`](Self::to_document) and
/// [`TranscriptReading::from_document`](crate::TranscriptReading::from_document) lose nothing.
#[derive(Clone, Debug, Default)]
pub struct Transcript {
    pub(crate) pages: Vec<Page>,
    pub(crate) lines: Vec<Line>,
    pub(crate) places: Vec<Place>,
    pub(crate) pieces: Vec<Piece>,
    /// What every [`Span`] points into.
    pub(crate) strings: String,
    pub(crate) elements: Elements,
}

/// One page of a transcript.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    pub(crate) number: usize,
    pub(crate) size: Option<(f64, f64)>,
    pub(crate) image: Option<String>,
    pub(crate) unit: Option<String>,
}

impl Page {
    /// The page's position in its file, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The width and height, in the unit of the boxes.
    pub fn size(&self) -> Option<(f64, f64)> {
        self.size
    }

    /// The name of the scan, as the file gives it.
    pub fn image(&self) -> Option<&str> {
        self.image.as_deref()
    }

    /// The unit of the boxes if the file names one, such as ALTO's `pixel`, `mm10` or `inch1200`.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }
}

/// A box on a page, as `[x, y, width, height]` from the top left corner, in the file's own unit.
pub type Rectangle = [f64; 4];

/// A range of bytes in a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    /// Appends `text` to `strings`, and tells where it is.
    #[inline]
    pub(crate) fn push(strings: &mut String, text: &str) -> Span {
        let start = strings.len();
        strings.push_str(text);
        Span { start, end: strings.len() }
    }

    #[inline]
    pub(crate) fn of(self, strings: &str) -> &str {
        &strings[self.start..self.end]
    }
}

/// The element of the recogniser's file that a line or word came from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// An index into [`Transcript::elements`].
    Element(usize),
    /// As a transcript's document gave it.
    Written { path: Span, id: Span },
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// An index into [`Transcript::pages`].
    pub(crate) page: usize,
    pub(crate) source: Source,
    pub(crate) rectangle: Option<Rectangle>,
    /// Never empty.
    pub(crate) places: Range<usize>,
}

/// Where a hit can be: a word, or a line in which no words are marked.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) line: usize,
    pub(crate) source: Source,
    pub(crate) rectangle: Option<Rectangle>,
    pub(crate) pieces: Range<usize>,
    pub(crate) is_word: bool,
    /// No space is understood after this word. So its own text can end in an uncertain one.
    pub(crate) is_unspaced: bool,
    /// It stands between the halves of a broken word, which joins across it.
    pub(crate) is_aside: bool,
    /// One of its texts begins with a character that may merge with the one before, as an accent.
    pub(crate) has_loose_marks: bool,
}

/// A part of uncertain text. `end` is the index just past all that the piece holds.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Text(Span),
    /// One text in two spellings, both of which a search finds.
    Spelled {
        text: Span,
        also: Span,
    },
    /// Holds readings whose probabilities sum to 1. The first is the one that plain text has.
    Choice {
        end: usize,
    },
    /// Holds any pieces but readings.
    Reading {
        probability: Fraction,
        end: usize,
    },
}

impl Transcript {
    /// The pages, also those without text.
    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    /// The text as the recogniser gave it, with no alternatives: a line for each line, and a form
    /// feed between pages.
    pub fn plain_text(&self) -> String {
        let (mut text, mut page) = (String::new(), 0);
        for (index, place) in self.places.iter().enumerate() {
            let own_page = self.lines[place.line].page;
            text.extend(std::iter::repeat_n('\u{C}', own_page - page));
            page = own_page;
            self.push_text(place.pieces.clone(), &[], &mut text);
            text.push_str(self.separator(index));
        }
        text.extend(std::iter::repeat_n('\u{C}', self.pages.len().saturating_sub(page + 1)));
        text
    }

    #[inline]
    pub(crate) fn string(&self, span: Span) -> &str {
        span.of(&self.strings)
    }

    /// The index into [`pages`](Self::pages) of a place's page.
    pub(crate) fn page_of(&self, place: usize) -> usize {
        self.lines[self.places[place].line].page
    }

    /// What stands between a place and the next.
    #[inline]
    pub(crate) fn separator(&self, place: usize) -> &'static str {
        let own = &self.places[place];
        match (self.lines[own.line].places.end == place + 1, own.is_unspaced) {
            (true, _) => "\n",
            (false, true) => "",
            (false, false) => " ",
        }
    }

    /// The index just past a piece and all that it holds.
    #[inline]
    pub(crate) fn end_of(&self, piece: usize) -> usize {
        match self.pieces[piece] {
            Piece::Text(_) | Piece::Spelled { .. } => piece + 1,
            Piece::Choice { end } | Piece::Reading { end, .. } => end,
        }
    }

    /// Those of the pieces that lie in no other of them.
    #[inline]
    pub(crate) fn outermost(&self, mut pieces: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            pieces.next().inspect(|&piece| pieces.start = self.end_of(piece))
        })
    }

    /// The readings of a choice: the index of each, and its probability.
    #[inline]
    pub(crate) fn readings(&self, choice: usize) -> impl Iterator<Item = (usize, &Fraction)> {
        let (mut next, end) = (choice + 1, self.end_of(choice));
        std::iter::from_fn(move || {
            let Piece::Reading { probability, end } = self.pieces[..end].get(next)? else {
                return None;
            };
            Some((std::mem::replace(&mut next, *end), probability))
        })
    }

    /// The pieces that a choice or reading holds.
    #[inline]
    pub(crate) fn inside(&self, piece: usize) -> Range<usize> {
        piece + 1..self.end_of(piece)
    }

    /// Appends the text of one world. That takes the first reading of each choice and the first of
    /// two spellings, except for the pieces in `taken`, which is sorted.
    pub(crate) fn push_text(&self, pieces: Range<usize>, taken: &[usize], out: &mut String) {
        let is_taken = |piece: &usize| taken.binary_search(piece).is_ok();
        let mut next = pieces.start;
        while next < pieces.end {
            match self.pieces[next] {
                Piece::Spelled { also, .. } if is_taken(&next) => out.push_str(self.string(also)),
                Piece::Text(text) | Piece::Spelled { text, .. } => out.push_str(self.string(text)),
                Piece::Choice { .. } | Piece::Reading { .. } => {
                    let mut readings = self.readings(next).map(|(reading, _)| reading);
                    let reading = readings.find(is_taken).unwrap_or(next + 1);
                    self.push_text(self.inside(reading), taken, out);
                }
            }
            next = self.end_of(next);
        }
    }

    /// The path and the id of a source element.
    pub(crate) fn locate(&self, source: Source) -> (String, String) {
        match source {
            Source::Element(element) => (self.elements.path(element), self.elements.id(element)),
            Source::Written { path, id } => (self.string(path).into(), self.string(id).into()),
        }
    }
}
