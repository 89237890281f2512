//! Without the feature `regex` every expression is refused, so these types have no values.

use crate::error::Bounded;

#[derive(Debug)]
pub(crate) enum Regex {}

pub(crate) type RegexState = ();

pub(crate) struct Search<'a>(&'a Regex);

impl Regex {
    pub(crate) fn new(_pattern: &str, _flags: &str) -> Result<Self, String> {
        Err("probxml-eval was built without its feature `regex`".to_owned())
    }

    pub(crate) fn search(&self) -> Search<'_> {
        Search(self)
    }
}

impl Search<'_> {
    pub(crate) fn is_match(&mut self, _: &str) -> bool {
        match *self.0 {}
    }

    pub(crate) fn start(&mut self) -> Bounded<RegexState> {
        match *self.0 {}
    }

    pub(crate) fn step(&mut self, (): RegexState, _: char) -> Bounded<Option<RegexState>> {
        match *self.0 {}
    }

    pub(crate) fn matches_at_end(&mut self, (): RegexState) -> Bounded<bool> {
        match *self.0 {}
    }
}
