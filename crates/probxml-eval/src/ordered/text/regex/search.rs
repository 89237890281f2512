//! A regular expression as a lazy deterministic automaton over bytes.

use std::error::Error;

use regex_automata::Input;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::syntax;

use super::translate::translate;
use crate::error::{Bounded, Exceeded};

/// The most bytes in the compiled expression, and in the states made from it.
const MAX_COMPILED: usize = 4 << 20;
const MAX_STATES: usize = 32 << 20;

#[derive(Debug)]
pub(crate) struct Regex(DFA);

pub(crate) type RegexState = LazyStateID;

/// An expression with the states that one thread has made so far.
pub(crate) struct Search<'a> {
    automaton: &'a DFA,
    cache: Cache,
    /// How often the cache had been emptied at the last [`start`](Self::start).
    clearings: usize,
}

impl Regex {
    /// The error is the reason, for users.
    pub(crate) fn new(pattern: &str, flags: &str) -> Result<Self, String> {
        let syntax = syntax::Config::new()
            .case_insensitive(flags.contains('i'))
            .multi_line(flags.contains('m'));
        let compiler = thompson::Config::new().nfa_size_limit(Some(MAX_COMPILED));
        let built = (DFA::builder().syntax(syntax).thompson(compiler))
            .configure(DFA::config().cache_capacity(MAX_STATES))
            .build(&translate(pattern, flags)?);
        built.map(Regex).map_err(|error| {
            // The deepest cause shows the translated pattern, and then says what is wrong.
            let causes = std::iter::successors(Some(&error as &dyn Error), |&cause| cause.source());
            let message = causes.last().map(ToString::to_string).unwrap_or_default();
            message.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })
    }

    pub(crate) fn search(&self) -> Search<'_> {
        Search { automaton: &self.0, cache: self.0.create_cache(), clearings: 0 }
    }
}

impl Search<'_> {
    /// Takes linear time however many states there are, since a full cache is emptied.
    pub(crate) fn is_match(&mut self, text: &str) -> bool {
        let found =
            self.automaton.try_search_fwd(&mut self.cache, &Input::new(text).earliest(true));
        found.expect("the automaton has no quit bytes, and never gives up").is_some()
    }

    pub(crate) fn start(&mut self) -> Bounded<RegexState> {
        let start = self.automaton.start_state_forward(&mut self.cache, &Input::new(""));
        self.clearings = self.cache.clear_count();
        self.still_valid(start.ok())
    }

    /// The state after a character, or `None` once a match has been seen.
    pub(crate) fn step(
        &mut self,
        mut state: RegexState,
        character: char,
    ) -> Bounded<Option<RegexState>> {
        for byte in character.encode_utf8(&mut [0; 4]).bytes() {
            let next = self.automaton.next_state(&mut self.cache, state, byte);
            state = self.still_valid(next.ok())?;
            if state.is_match() {
                return Ok(None);
            }
        }
        Ok(Some(state))
    }

    pub(crate) fn matches_at_end(&mut self, state: RegexState) -> Bounded<bool> {
        let end = self.automaton.next_eoi_state(&mut self.cache, state);
        Ok(self.still_valid(end.ok())?.is_match())
    }

    /// Emptying the cache voids the states handed out so far.
    fn still_valid(&self, state: Option<RegexState>) -> Bounded<RegexState> {
        state.filter(|_| self.cache.clear_count() == self.clearings).ok_or(Exceeded::States)
    }
}
