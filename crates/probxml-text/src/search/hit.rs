//! A hit, and its context.

use probxml_model::Probability;

use super::example::Example;
use crate::letters::SOFT_HYPHEN;
use crate::transcript::{Rectangle, Transcript};

/// The most characters of context on each side of a match.
const CONTEXT: usize = 40;

/// A place where a match of a query may begin: a word, or a line in which no words are marked.
#[derive(Clone, Debug)]
pub struct Hit {
    pub(super) query: usize,
    pub(super) place: usize,
    probability: Probability,
    page: usize,
    path: String,
    id: String,
    /// The context before, the match and the context after, and where the match is.
    context: String,
    matched: (usize, usize),
    boxes: Vec<Rectangle>,
    later_boxes: Vec<(usize, Rectangle)>,
}

impl Hit {
    pub(super) fn new(
        transcript: &Transcript,
        (query, place): (usize, usize),
        probability: Probability,
        example: &Example,
    ) -> Self {
        let number = |place| transcript.pages[transcript.page_of(place)].number();
        let (page, (path, id)) =
            (number(place), transcript.locate(transcript.places[place].source));
        let (mut boxes, mut later_boxes) = (Vec::new(), Vec::new());
        for index in place..=example.last_place {
            let own = &transcript.places[index];
            let is_part = !own.is_aside || index == place || index == example.last_place;
            match own.rectangle.filter(|_| is_part) {
                Some(rectangle) if number(index) == page => boxes.push(rectangle),
                Some(rectangle) => later_boxes.push((number(index), rectangle)),
                None => {}
            }
        }
        let mut context = String::with_capacity(4 * CONTEXT);
        push_on_one_line(ending(&text_before(transcript, example)).trim_start(), &mut context);
        let start = context.len();
        push_on_one_line(&example.text[example.matched.clone()], &mut context);
        let matched = (start, context.len());
        push_on_one_line(beginning(&text_after(transcript, example)).trim_end(), &mut context);
        Hit { query, place, probability, page, path, id, context, matched, boxes, later_boxes }
    }

    /// Which of the search's [queries](crate::Search::queries) it is a hit of, from 0.
    pub fn query(&self) -> usize {
        self.query
    }

    /// The probability that a match begins here. It is 0 where the file spells a match and its
    /// scores rule that out.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// The page, from 1 within the file.
    pub fn page(&self) -> usize {
        self.page
    }

    /// The path of the word's or line's element in the recogniser's file.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The id of that element, as a query would give it.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The match as it is written, in the readings that depart least from the recogniser's text.
    pub fn text(&self) -> &str {
        &self.context[self.matched.0..self.matched.1]
    }

    /// Up to 40 characters before the match on its page, with the space that ends them.
    pub fn before(&self) -> &str {
        &self.context[..self.matched.0]
    }

    /// Up to 40 characters after the match, with the space that begins them.
    pub fn after(&self) -> &str {
        &self.context[self.matched.1..]
    }

    /// The boxes of the match on [its page](Self::page): one for each word, or line without words.
    pub fn boxes(&self) -> &[Rectangle] {
        &self.boxes
    }

    /// For a match that runs over the end of its page, the other boxes, each with its page.
    pub fn later_boxes(&self) -> &[(usize, Rectangle)] {
        &self.later_boxes
    }
}

/// More than [`CONTEXT`] characters before the match, if its page has them.
fn text_before(transcript: &Transcript, example: &Example) -> String {
    let mut text = example.text[..example.matched.start].to_owned();
    let (first, mut earlier) = (example.places.start, String::new());
    for place in (0..first).rev().take(CONTEXT) {
        if transcript.page_of(place) != transcript.page_of(first) || is_enough(&text) {
            break;
        }
        earlier.clear();
        transcript.push_text(transcript.places[place].pieces.clone(), &[], &mut earlier);
        earlier.push_str(transcript.separator(place));
        text.insert_str(0, &earlier);
    }
    text
}

fn text_after(transcript: &Transcript, example: &Example) -> String {
    let mut text = example.text[example.matched.end..].to_owned();
    for place in (example.places.end..transcript.places.len()).take(CONTEXT) {
        if transcript.page_of(place) != transcript.page_of(example.last_place) || is_enough(&text) {
            break;
        }
        transcript.push_text(transcript.places[place].pieces.clone(), &[], &mut text);
        text.push_str(transcript.separator(place));
    }
    text
}

fn is_enough(text: &str) -> bool {
    text.len() > CONTEXT && text.chars().count() > CONTEXT
}

/// The last [`CONTEXT`] characters, without a word that they would cut.
fn ending(text: &str) -> &str {
    let Some((cut, character)) = text.char_indices().nth_back(CONTEXT) else { return text };
    let whole_words = text[cut..].split_once(char::is_whitespace).map(|(_, rest)| rest);
    whole_words.filter(|rest| !rest.is_empty()).unwrap_or(&text[cut + character.len_utf8()..])
}

/// The first [`CONTEXT`] characters, without a word that they would cut.
fn beginning(text: &str) -> &str {
    let Some((cut, character)) = text.char_indices().nth(CONTEXT) else { return text };
    let whole_words = text[..cut + character.len_utf8()].rsplit_once(char::is_whitespace);
    whole_words.map(|(start, _)| start).filter(|start| !start.is_empty()).unwrap_or(&text[..cut])
}

/// Appends the text with one space for each run of white space, and soft hyphens made visible.
pub(super) fn push_on_one_line(text: &str, out: &mut String) {
    for character in text.chars() {
        match character {
            SOFT_HYPHEN if out.ends_with('-') => {}
            SOFT_HYPHEN => out.push('-'),
            _ if !character.is_whitespace() => out.push(character),
            _ if out.ends_with(' ') => {}
            _ => out.push(' '),
        }
    }
}
