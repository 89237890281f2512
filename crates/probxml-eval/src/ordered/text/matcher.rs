//! One test of joined text, on a whole string or one character at a time.

use std::borrow::Cow;

use probxml_xpath::{Comparison, Literal, TextCheck, TextTest, ValueTest};

use super::regex::{Regex, RegexState, Search};
use crate::EvalError;
use crate::error::{Bounded, UNKNOWN};

/// White space, as XML has it.
pub(super) const SPACE: [char; 4] = [' ', '\t', '\r', '\n'];

#[derive(Debug)]
pub(in crate::ordered) struct Matcher {
    test: TextTest,
    check: Check,
}

#[derive(Debug)]
enum Check {
    Literal(Needle),
    Number(ValueTest),
    Regex(Box<Regex>),
}

/// A string to be found: anywhere, at the start, at the end, or as the whole text.
#[derive(Debug)]
struct Needle {
    text: String,
    characters: Vec<char>,
    /// For each length of a matched prefix, that of the longest shorter prefix with which it ends.
    /// This is the table of Knuth, Morris and Pratt.
    fallbacks: Vec<usize>,
    at_start: bool,
    at_end: bool,
    is_negated: bool,
}

impl Needle {
    fn new(text: &str, at_start: bool, at_end: bool) -> Self {
        let (text, characters) = (text.to_owned(), text.chars().collect());
        let mut needle =
            Needle { text, characters, fallbacks: vec![0, 0], at_start, at_end, is_negated: false };
        for length in 1..needle.characters.len() {
            let next = needle.advance(needle.fallbacks[length], needle.characters[length]);
            needle.fallbacks.push(next);
        }
        needle
    }

    /// The longest prefix with which the text ends after one more character.
    fn advance(&self, mut matched: usize, character: char) -> usize {
        while self.characters.get(matched) != Some(&character) {
            if matched == 0 {
                return 0;
            }
            matched = self.fallbacks[matched];
        }
        matched + 1
    }

    fn progress(&self, matched: usize) -> Progress {
        let is_found = matched == self.characters.len() && !self.at_end;
        if is_found { Progress::Decided(true) } else { Progress::Matched(matched) }
    }
}

impl Matcher {
    pub(in crate::ordered) fn new(test: &TextTest) -> Result<Self, EvalError> {
        let check = match test.check() {
            TextCheck::Value(ValueTest::Contains(part)) => {
                Check::Literal(Needle::new(part, false, false))
            }
            TextCheck::Value(ValueTest::StartsWith(start)) => {
                Check::Literal(Needle::new(start, true, false))
            }
            TextCheck::EndsWith(end) => Check::Literal(Needle::new(end, false, true)),
            TextCheck::Value(ValueTest::Compare(
                comparison @ (Comparison::Equal | Comparison::NotEqual),
                Literal::String(whole),
            )) => {
                let is_negated = *comparison == Comparison::NotEqual;
                Check::Literal(Needle { is_negated, ..Needle::new(whole, true, true) })
            }
            TextCheck::Value(
                number @ ValueTest::Compare(_, Literal::String(_) | Literal::Number(_)),
            ) => Check::Number(number.clone()),
            TextCheck::Matches { pattern, flags } => Check::Regex(Box::new(
                Regex::new(pattern, flags)
                    .map_err(|reason| EvalError::Pattern { pattern: pattern.clone(), reason })?,
            )),
            _ => return Err(UNKNOWN),
        };
        Ok(Matcher { test: test.clone(), check })
    }

    pub(in crate::ordered) fn test(&self) -> &TextTest {
        &self.test
    }

    pub(in crate::ordered) fn runner(&self) -> Runner<'_> {
        let check = match &self.check {
            Check::Literal(needle) => Running::Literal(needle),
            Check::Number(test) => Running::Number(test),
            Check::Regex(regex) => Running::Regex(Box::new(regex.search())),
        };
        Runner { test: &self.test, check }
    }
}

/// A matcher with one thread's scratch space.
pub(in crate::ordered) struct Runner<'a> {
    test: &'a TextTest,
    check: Running<'a>,
}

enum Running<'a> {
    Literal(&'a Needle),
    Number(&'a ValueTest),
    Regex(Box<Search<'a>>),
}

/// How far the check has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    /// No further text can change whether the needle or the pattern is found.
    Decided(bool),
    Matched(usize),
    Regex(RegexState),
}

/// What `normalize-space()` has seen last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spacing {
    NoWordYet,
    InWord,
    /// White space, which counts as one space if another word follows.
    AfterWord,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::ordered) struct State(Spacing, Progress);

impl Runner<'_> {
    pub(in crate::ordered) fn is_numeric(&self) -> bool {
        matches!(self.check, Running::Number(_))
    }

    /// Whether a whole text passes.
    pub(in crate::ordered) fn accepts(&mut self, text: &str) -> bool {
        let mut text = Cow::Borrowed(text);
        if self.test.normalizes_space() {
            text = text
                .split(SPACE)
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
                .into();
        }
        if self.test.lowers_case() {
            text = text.chars().flat_map(char::to_lowercase).collect();
        }
        match &mut self.check {
            Running::Number(test) => test.accepts_attribute(&text),
            Running::Regex(search) => search.is_match(&text),
            Running::Literal(needle) => match (needle.at_start, needle.at_end) {
                (true, true) => (text == needle.text) != needle.is_negated,
                (true, false) => text.starts_with(&needle.text),
                (false, true) => text.ends_with(&needle.text),
                (false, false) => text.contains(&needle.text),
            },
        }
    }

    /// The state before any text. A numeric test has no states.
    pub(in crate::ordered) fn start(&mut self) -> Bounded<State> {
        let progress = match &mut self.check {
            Running::Literal(needle) => needle.progress(0),
            Running::Regex(search) => Progress::Regex(search.start()?),
            Running::Number(_) => unreachable!("numbers are not read by an automaton"),
        };
        Ok(State(Spacing::NoWordYet, progress))
    }

    pub(in crate::ordered) fn step(
        &mut self,
        State(mut spacing, mut progress): State,
        character: char,
    ) -> Bounded<State> {
        if self.test.normalizes_space() {
            match (spacing, SPACE.contains(&character)) {
                (Spacing::NoWordYet, true) => return Ok(State(spacing, progress)),
                (_, true) => return Ok(State(Spacing::AfterWord, progress)),
                (Spacing::AfterWord, false) => progress = self.advance(progress, ' ')?,
                (_, false) => {}
            }
            spacing = Spacing::InWord;
        }
        let progress = match self.test.lowers_case() {
            true => {
                character.to_lowercase().try_fold(progress, |at, lower| self.advance(at, lower))
            }
            false => self.advance(progress, character),
        };
        Ok(State(spacing, progress?))
    }

    pub(in crate::ordered) fn is_final(&mut self, State(_, progress): State) -> Bounded<bool> {
        Ok(match (&mut self.check, progress) {
            (Running::Literal(needle), Progress::Decided(is_found)) => {
                is_found != needle.is_negated
            }
            (Running::Literal(needle), Progress::Matched(length)) => {
                (length == needle.characters.len()) != needle.is_negated
            }
            (Running::Regex(search), Progress::Regex(state)) => search.matches_at_end(state)?,
            _ => progress == Progress::Decided(true),
        })
    }

    fn advance(&mut self, progress: Progress, character: char) -> Bounded<Progress> {
        Ok(match (&mut self.check, progress) {
            (Running::Literal(needle), Progress::Matched(length)) => {
                let longer = needle.advance(length, character);
                let is_lost = needle.at_start && longer != length + 1;
                if is_lost { Progress::Decided(false) } else { needle.progress(longer) }
            }
            (Running::Regex(search), Progress::Regex(state)) => {
                search.step(state, character)?.map_or(Progress::Decided(true), Progress::Regex)
            }
            _ => progress,
        })
    }
}
