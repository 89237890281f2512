//! Building a transcript, page by page and word by word.

use std::ops::Range;

use probxml_model::Fraction;

use super::elements::Elements;
use super::model::{Line, Page, Piece, Place, Rectangle, Source, Span, Transcript};
use crate::letters::{OTHER_TEXT, attaches};

/// Where a line or word is, in the file and on the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) source: Source,
    pub(crate) rectangle: Option<Rectangle>,
}

impl Site {
    pub(crate) fn new(element: usize, rectangle: Option<Rectangle>) -> Self {
        Site { source: Source::Element(element), rectangle }
    }
}

/// A page, line or place lasts until the next one begins. Text goes to the last place.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    transcript: Transcript,
    /// A line that has begun and has no place yet.
    waiting_line: Option<Site>,
    is_in_line: bool,
    /// The open choices and readings.
    open: Vec<usize>,
    /// The last piece is a text that further text may be added to.
    is_in_text: bool,
}

impl Builder {
    /// Makes room for about this many words, each with a score.
    pub(crate) fn reserve(&mut self, words: usize) {
        let Transcript { lines, places, pieces, strings, .. } = &mut self.transcript;
        lines.reserve(words / 8);
        places.reserve(words);
        pieces.reserve(5 * words);
        strings.reserve(10 * words);
    }

    /// Begins a page. One whose number is 0 gets the next number.
    pub(crate) fn page(&mut self, mut page: Page) {
        self.end_line();
        if page.number == 0 {
            page.number = self.transcript.pages.len() + 1;
        }
        self.transcript.pages.push(page);
    }

    /// Begins a line. It is left out if it gets no place.
    pub(crate) fn line(&mut self, site: Site) {
        (self.waiting_line, self.is_in_line) = (Some(site), false);
    }

    /// Ends the line, so that a word that follows outside any line begins one.
    pub(crate) fn end_line(&mut self) {
        (self.waiting_line, self.is_in_line) = (None, false);
    }

    /// Begins a word.
    #[inline]
    pub(crate) fn word(&mut self, site: Site) {
        self.place(site, true);
    }

    /// Begins a line in which no words are marked.
    pub(crate) fn whole_line(&mut self, site: Site) {
        self.line(site);
        self.place(site, false);
        self.end_line();
    }

    #[inline]
    fn place(&mut self, Site { source, rectangle }: Site, is_word: bool) {
        let next = self.transcript.places.len();
        if !self.is_in_line {
            let site = self.waiting_line.unwrap_or(Site { source, rectangle: None });
            if self.transcript.pages.is_empty() {
                self.page(Page::default());
            }
            let Site { source, rectangle } = site;
            let page = self.transcript.pages.len() - 1;
            self.transcript.lines.push(Line { page, source, rectangle, places: next..next });
            self.is_in_line = true;
        }
        let Transcript { lines, places, pieces, .. } = &mut self.transcript;
        let line = lines.len() - 1;
        lines[line].places.end = next + 1;
        places.push(Place {
            line,
            source,
            rectangle,
            pieces: pieces.len()..pieces.len(),
            is_word,
            is_unspaced: false,
            is_aside: false,
            has_loose_marks: false,
        });
        self.is_in_text = false;
    }

    /// Whether the current line has a word, to which text can still be added.
    pub(crate) fn has_word_in_line(&self) -> bool {
        self.is_in_line
    }

    pub(crate) fn line_count(&self) -> usize {
        self.transcript.lines.len()
    }

    pub(crate) fn place_count(&self) -> usize {
        self.transcript.places.len()
    }

    /// Says that no space follows the last word.
    pub(crate) fn set_unspaced(&mut self) {
        self.last_place().is_unspaced = true;
    }

    /// Says that these words stand between the halves of a broken word.
    pub(crate) fn set_aside(&mut self, places: Range<usize>) {
        self.transcript.places[places].iter_mut().for_each(|place| place.is_aside = true);
    }

    /// Keeps a string that is no part of the text.
    pub(crate) fn store(&mut self, text: &str) -> Span {
        self.is_in_text = false;
        Span::push(&mut self.transcript.strings, text)
    }

    /// Adds certain text.
    #[inline]
    pub(crate) fn text(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        // A document keeps no more of a run of white space than that there is one.
        let is_blank = text.bytes().all(|byte| byte.is_ascii_whitespace());
        let span = self.push_string(if is_blank { " " } else { text });
        match self.transcript.pieces.last_mut() {
            Some(Piece::Text(last)) if self.is_in_text => last.end = span.end,
            _ => self.push(Piece::Text(span)),
        }
        self.is_in_text = true;
    }

    /// Adds text that is also found in a second spelling.
    pub(crate) fn spelled(&mut self, text: &str, also: &str) {
        if text == also || text.trim_ascii().is_empty() {
            return self.text(text);
        }
        let (text, also) = (self.push_string(text), self.push_string(also));
        self.push(Piece::Spelled { text, also });
    }

    /// Begins an empty place with a text that stays a piece of its own, and returns its index.
    #[inline]
    pub(crate) fn whole_text(&mut self, text: &str, also: &str) -> Option<usize> {
        let piece = self.last_place().pieces.is_empty().then_some(self.transcript.pieces.len())?;
        self.spelled(text, also);
        self.is_in_text = false;
        Some(piece)
    }

    /// Opens a choice. It must get at least one reading, and their probabilities must sum to 1.
    #[inline]
    pub(crate) fn open_choice(&mut self) {
        self.open.push(self.transcript.pieces.len());
        self.push(Piece::Choice { end: 0 });
    }

    #[inline]
    pub(crate) fn open_reading(&mut self, probability: Fraction) {
        self.open.push(self.transcript.pieces.len());
        self.push(Piece::Reading { probability, end: 0 });
    }

    /// Closes the innermost choice or reading.
    #[inline]
    pub(crate) fn close(&mut self) {
        let pieces = &mut self.transcript.pieces;
        let count = pieces.len();
        if let Some(Piece::Choice { end } | Piece::Reading { end, .. }) =
            self.open.pop().map(|piece| &mut pieces[piece])
        {
            *end = count;
        }
        self.is_in_text = false;
    }

    /// Adds a reading that is one text.
    #[inline]
    pub(crate) fn reading(&mut self, probability: Fraction, text: &str) {
        self.open_reading(probability);
        self.text(text);
        self.close();
    }

    /// Adds a choice between a text that begins with a visible ASCII character, and some other word.
    #[inline]
    pub(crate) fn text_or_other(&mut self, text: &str, probability: &Fraction) {
        let Transcript { pieces, strings, .. } = &mut self.transcript;
        let start = pieces.len();
        pieces.reserve(5);
        pieces.push(Piece::Choice { end: start + 5 });
        pieces.push(Piece::Reading { probability: probability.clone(), end: start + 3 });
        pieces.push(Piece::Text(Span::push(strings, text)));
        pieces.push(Piece::Reading { probability: probability.complement(), end: start + 5 });
        pieces.push(Piece::Text(Span::push(strings, OTHER_TEXT)));
        self.last_place().pieces.end += 5;
        self.is_in_text = false;
    }

    #[inline]
    fn push_string(&mut self, text: &str) -> Span {
        if text.chars().next().is_some_and(attaches) {
            self.last_place().has_loose_marks = true;
        }
        Span::push(&mut self.transcript.strings, text)
    }

    #[inline]
    fn push(&mut self, piece: Piece) {
        self.transcript.pieces.push(piece);
        self.last_place().pieces.end += 1;
        self.is_in_text = false;
    }

    #[inline]
    fn last_place(&mut self) -> &mut Place {
        self.transcript.places.last_mut().expect("text is added after its place has begun")
    }

    /// Puts the lines of each page in reading order: those in `order`, then the rest as they are.
    /// No text can be added after this.
    pub(crate) fn reorder(&mut self, order: impl IntoIterator<Item = Range<usize>>) {
        let Transcript { lines, places, .. } = &mut self.transcript;
        let mut ranks = vec![usize::MAX; lines.len()];
        for (rank, range) in order.into_iter().enumerate() {
            ranks[range].iter_mut().for_each(|own| *own = rank.min(*own));
        }
        let mut ranked: Vec<(usize, Line)> = ranks.into_iter().zip(lines.drain(..)).collect();
        ranked.sort_by_key(|(rank, line)| (line.page, *rank));
        let old_places = std::mem::take(places);
        for (index, (_, line)) in ranked.into_iter().enumerate() {
            let start = places.len();
            let own = old_places[line.places.clone()].iter();
            places.extend(own.map(|place| Place { line: index, ..place.clone() }));
            lines.push(Line { places: start..places.len(), ..line });
        }
    }

    pub(crate) fn finish(self, elements: Elements) -> Transcript {
        Transcript { elements, ..self.transcript }
    }
}
