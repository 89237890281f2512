//! The recogniser's own text with its place on the page, for drawing it.

use super::model::{Rectangle, Transcript};

/// A word, or a line in which no words are marked.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlacedText {
    /// The number of its line on the page, from 1.
    pub line: usize,
    /// Its number in that line, from 1, if it is a word.
    pub word: Option<usize>,
    /// The path of its element in the recogniser's file.
    pub path: String,
    /// Its box.
    pub rectangle: Option<Rectangle>,
    /// Its first reading.
    pub text: String,
}

impl Transcript {
    /// The text of the page with this index into [`pages`](Self::pages), in reading order.
    #[doc(hidden)]
    pub fn placed_text(&self, page: usize) -> impl Iterator<Item = PlacedText> {
        let first = self.lines.partition_point(|line| line.page < page);
        let lines = self.lines[first..].iter().take_while(move |line| line.page == page);
        lines.zip(1..).flat_map(move |(line, line_number)| {
            self.places[line.places.clone()].iter().zip(1..).map(move |(place, number)| {
                let mut text = String::new();
                self.push_text(place.pieces.clone(), &[], &mut text);
                PlacedText {
                    line: line_number,
                    word: place.is_word.then_some(number),
                    path: self.locate(place.source).0,
                    rectangle: place.rectangle,
                    text,
                }
            })
        })
    }
}
