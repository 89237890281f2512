//! A pattern for a whole word, as a deterministic automaton over the word's folded letters.

use std::sync::LazyLock;

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, Dot, Hir, HirKind, Repetition};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Result, TextError, shown};
use crate::letters::{fold, with_umlauts};

/// The most memory that one pattern's automaton may take, and each stage of building it.
const MOST_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub(super) struct Pattern {
    automaton: dense::DFA<Vec<u32>>,
    start: StateID,
}

impl Pattern {
    pub(super) fn new(text: &str) -> Result<Self> {
        let bad = |why: &dyn std::fmt::Display| {
            TextError::Request(format!("\"{}\" is not a pattern: {why}", shown(text)))
        };
        let too_large = || {
            let (text, most) = (shown(text), MOST_BYTES >> 20);
            TextError::Limit(format!(
                "limit on the size of a pattern reached: \"{text}\" needs an automaton of more \
                 than {most} MB; use smaller counts in repetitions"
            ))
        };
        let composed: String = with_umlauts(text.chars()).nfc().collect();
        let mut parser = regex_syntax::ParserBuilder::new().case_insensitive(true).build();
        let tree = parser.parse(&composed).map_err(|error| match &error {
            regex_syntax::Error::Parse(error) => bad(error.kind()),
            regex_syntax::Error::Translate(error) => bad(error.kind()),
            _ => bad(&error),
        })?;
        if tree.properties().look_set().contains_word() {
            return Err(bad(&"it always matches a whole word, so leave out word boundaries"));
        }
        let config = thompson::Config::new()
            .which_captures(thompson::WhichCaptures::None)
            .nfa_size_limit(Some(MOST_BYTES));
        let nondeterministic = (thompson::Compiler::new().configure(config))
            .build_from_hir(&for_folded_words(&tree))
            .map_err(|error| error.size_limit().map_or_else(|| bad(&error), |_| too_large()))?;
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .accelerate(false)
            .dfa_size_limit(Some(MOST_BYTES))
            .determinize_size_limit(Some(MOST_BYTES));
        let automaton = (dense::Builder::new().configure(config))
            .build_from_nfa(&nondeterministic)
            .map_err(|e| if e.is_size_limit_exceeded() { too_large() } else { bad(&e) })?;
        let start = automaton.start_state(&start::Config::new().anchored(Anchored::Yes));
        Ok(Pattern { start: start.map_err(|error| bad(&error))?, automaton })
    }

    pub(super) fn memory(&self) -> usize {
        self.automaton.memory_usage()
    }

    pub(super) fn start(&self) -> StateID {
        self.start
    }

    /// The state after one more letter, unless no word that begins so can match.
    #[inline]
    pub(super) fn next(&self, state: StateID, letter: char) -> Option<StateID> {
        let mut buffer = [0; 4];
        let bytes = letter.encode_utf8(&mut buffer).bytes();
        let state = bytes.fold(state, |state, byte| self.automaton.next_state(state, byte));
        (!self.automaton.is_dead_state(state)).then_some(state)
    }

    /// Whether the pattern matches a word that ends in this state.
    #[inline]
    pub(super) fn accepts(&self, state: StateID) -> bool {
        self.automaton.is_match_state(self.automaton.next_eoi_state(state))
    }
}

static WORD_CHARACTERS: LazyLock<ClassUnicode> =
    LazyLock::new(|| match regex_syntax::parse(r"\w").map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!(r"\w is a class"),
    });

/// Folds the pattern's literals as words are folded. And `\w` becomes "any character", which in a
/// word means the same and needs a thirtieth of the states.
fn for_folded_words(tree: &Hir) -> Hir {
    let each = |parts: &[Hir]| parts.iter().map(for_folded_words).collect();
    match tree.kind() {
        HirKind::Literal(literal) => {
            let folded: String = fold(&String::from_utf8_lossy(&literal.0)).collect();
            Hir::literal(folded.into_bytes())
        }
        HirKind::Class(Class::Unicode(class)) if *class == *WORD_CHARACTERS => {
            Hir::dot(Dot::AnyChar)
        }
        HirKind::Repetition(repetition) => {
            let sub = Box::new(for_folded_words(&repetition.sub));
            Hir::repetition(Repetition { sub, ..*repetition })
        }
        HirKind::Capture(capture) => for_folded_words(&capture.sub),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => tree.clone(),
    }
}
