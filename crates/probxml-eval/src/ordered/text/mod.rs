//! What a forest's text does to each test of joined text.
//!
//! A test is a deterministic automaton, and a piece of text is summarised by the function from the
//! state before it to the state after it. Such functions compose. Where the text begins at the
//! element that is tested, only the start state matters, and the summary is a single state.

mod automaton;
mod matcher;
mod number;
mod regex;

use std::sync::Arc;

use probxml_model::{Document, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interner::{Allowance, Interner};
use crate::error::Bounded;
use automaton::{Automaton, Effect};
pub(super) use matcher::{Matcher, Runner, State};
use number::Numerals;

/// The summary of no text.
pub(super) const NO_TEXT: u32 = 0;

/// Texts up to this long, such as single letters, are summarised only once.
const SHORT: usize = 4;

/// What one test knows of a piece of text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    Empty,
    Effect(Effect),
    /// For a comparison of numbers.
    Numeral(u32),
}

/// The summaries of text, each a [`Piece`] for each matcher.
pub(super) struct Texts<'a> {
    document: &'a Document,
    runners: Vec<Runner<'a>>,
    /// By matcher. One that only tests attributes and text nodes never needs an automaton.
    automata: Vec<Option<Automaton>>,
    numerals: Numerals,
    summaries: Interner<Arc<[Piece]>>,
    allowance: Allowance,
    state_budget: usize,
    joins: FxHashMap<(u32, u32), u32>,
    /// By context and text.
    short_texts: FxHashMap<(u32, &'a str), u32>,
    /// By context and summary.
    restricted: FxHashMap<(u32, u32), u32>,
    /// By rule.
    starts: FxHashMap<u32, u32>,
}

impl<'a> Texts<'a> {
    pub(super) fn new(
        matchers: &'a [Matcher],
        document: &'a Document,
        allowance: Allowance,
        state_budget: usize,
    ) -> Self {
        let mut summaries = Interner::default();
        summaries.intern(vec![Piece::Empty; matchers.len()].into());
        Texts {
            document,
            runners: matchers.iter().map(Matcher::runner).collect(),
            automata: matchers.iter().map(|_| None).collect(),
            numerals: Numerals::default(),
            summaries,
            allowance,
            state_budget,
            joins: FxHashMap::default(),
            short_texts: FxHashMap::default(),
            restricted: FxHashMap::default(),
            starts: FxHashMap::default(),
        }
    }

    /// Whether the value of an attribute or text node passes.
    pub(super) fn accepts_value(&mut self, matcher: usize, value: &str) -> bool {
        self.runners[matcher].accepts(value)
    }

    /// Whether a whole text with this summary passes.
    pub(super) fn accepts(&mut self, matcher: usize, summary: u32) -> Bounded<bool> {
        Ok(match self.summaries[summary][matcher] {
            Piece::Empty => self.runners[matcher].accepts(""),
            Piece::Effect(effect) => self.automaton(matcher)?.0.accepts(effect),
            Piece::Numeral(numeral) => self.runners[matcher].accepts(self.numerals.text(numeral)),
        })
    }

    /// The summary of a text in a context, whose tests are `tested`.
    pub(super) fn read(&mut self, context: u32, tested: &[bool], text: &'a str) -> Bounded<u32> {
        if !tested.contains(&true) {
            return Ok(NO_TEXT);
        }
        let is_short = text.len() <= SHORT;
        if is_short && let Some(&known) = self.short_texts.get(&(context, text)) {
            return Ok(known);
        }
        let summary = self.summary(|this, matcher| match tested[matcher] {
            false => Ok(Piece::Empty),
            true if this.runners[matcher].is_numeric() => {
                this.numerals.read(text, &mut this.allowance).map(Piece::Numeral)
            }
            true => {
                let (automaton, allowance) = this.automaton(matcher)?;
                automaton.read(text, allowance).map(Piece::Effect)
            }
        })?;
        self.short_texts.extend(is_short.then_some(((context, text), summary)));
        Ok(summary)
    }

    #[inline]
    pub(super) fn join(&mut self, left: u32, right: u32) -> Bounded<u32> {
        if left == NO_TEXT || right == NO_TEXT {
            return Ok(left.max(right));
        }
        if let Some(&known) = self.joins.get(&(left, right)) {
            return Ok(known);
        }
        self.allowance.spend(self.runners.len())?;
        let joined = self.summary(|this, matcher| {
            match (this.summaries[left][matcher], this.summaries[right][matcher]) {
                (Piece::Empty, piece) | (piece, Piece::Empty) => Ok(piece),
                (Piece::Effect(first), Piece::Effect(second)) => {
                    let (automaton, allowance) = this.automaton(matcher)?;
                    automaton.then(first, second, allowance).map(Piece::Effect)
                }
                (Piece::Numeral(first), Piece::Numeral(second)) => {
                    this.numerals.join(first, second, &mut this.allowance).map(Piece::Numeral)
                }
                _ => unreachable!("all the pieces of one matcher are of one kind"),
            }
        })?;
        Ok(*self.joins.entry((left, right)).or_insert(joined))
    }

    /// The summary at an element's start tag. A test that is asked `below` it but not `above` it
    /// begins here, in its start state.
    pub(super) fn start(&mut self, rule: u32, above: &[bool], below: &[bool]) -> Bounded<u32> {
        if above == below {
            return Ok(NO_TEXT);
        }
        if let Some(&known) = self.starts.get(&rule) {
            return Ok(known);
        }
        let start = self.summary(|this, matcher| {
            let begins = below[matcher] && !above[matcher] && !this.runners[matcher].is_numeric();
            Ok(if begins { Piece::Effect(Effect::START) } else { Piece::Empty })
        })?;
        Ok(*self.starts.entry(rule).or_insert(start))
    }

    /// The summary without the tests that a context does not have.
    pub(super) fn restrict(&mut self, context: u32, tested: &[bool], summary: u32) -> Bounded<u32> {
        if !tested.contains(&true) {
            return Ok(NO_TEXT);
        }
        if let Some(&known) = self.restricted.get(&(context, summary)) {
            return Ok(known);
        }
        let kept = self.summary(|this, matcher| {
            Ok(if tested[matcher] { this.summaries[summary][matcher] } else { Piece::Empty })
        })?;
        Ok(*self.restricted.entry((context, summary)).or_insert(kept))
    }

    fn summary(
        &mut self,
        mut piece: impl FnMut(&mut Self, usize) -> Bounded<Piece>,
    ) -> Bounded<u32> {
        let pieces = (0..self.runners.len()).map(|matcher| piece(self, matcher));
        let pieces = pieces.collect::<Bounded<_>>()?;
        Ok(self.summaries.intern(pieces))
    }

    fn automaton(&mut self, matcher: usize) -> Bounded<(&mut Automaton, &mut Allowance)> {
        let automaton = match &mut self.automata[matcher] {
            Some(automaton) => automaton,
            empty => {
                self.allowance.spend(0)?;
                let (runner, alphabet) = (&mut self.runners[matcher], alphabet(self.document));
                let built =
                    Automaton::new(runner, &alphabet, self.state_budget, &mut self.allowance);
                // Nothing is tried again after a failure.
                empty.insert(built.inspect_err(|_| self.allowance = Allowance(0))?)
            }
        };
        Ok((automaton, &mut self.allowance))
    }
}

/// The characters of the document's text, and the space that a blank stands for.
fn alphabet(document: &Document) -> Vec<char> {
    let (mut ascii, mut others) = ([false; 128], FxHashSet::default());
    ascii[usize::from(b' ')] = true;
    let texts = document.nodes().filter(|&node| document.kind(node) == Kind::Text);
    for character in texts.filter_map(|node| document.value(node)).flat_map(str::chars) {
        match ascii.get_mut(character as usize) {
            Some(is_used) => *is_used = true,
            None => _ = others.insert(character),
        }
    }
    let used = (0..128u8).filter(|&byte| ascii[usize::from(byte)]).map(char::from);
    used.chain(others).collect()
}
