//! Pieces of text that may be part of a number.
//!
//! No finite automaton compares `0.001e3` with 1. So for a comparison of numbers, a piece of text is
//! its own summary for as long as it could be part of a number, and all other pieces share one.

use std::sync::Arc;

use super::matcher::SPACE;
use crate::error::Bounded;
use crate::ordered::interner::{Allowance, Interner};

/// Stands for every text that is no part of a number.
const NOT_A_NUMBER: &str = "x";

#[derive(Default)]
pub(super) struct Numerals(Interner<Arc<str>>);

impl Numerals {
    pub(super) fn text(&self, numeral: u32) -> &str {
        &self.0[numeral]
    }

    pub(super) fn read(&mut self, text: &str, allowance: &mut Allowance) -> Bounded<u32> {
        let inner = text.trim_matches(SPACE);
        if !inner.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) {
            return Ok(self.0.intern(NOT_A_NUMBER.into()));
        }
        let space = |is_there: bool| if is_there { " " } else { "" };
        let (before, after) = (text.starts_with(SPACE), text.ends_with(SPACE) && !inner.is_empty());
        let known = self.0.values().len();
        let numeral = self.0.intern([space(before), inner, space(after)].concat().into());
        if numeral as usize == known {
            allowance.spend(inner.len() / 4)?;
        }
        Ok(numeral)
    }

    pub(super) fn join(
        &mut self,
        left: u32,
        right: u32,
        allowance: &mut Allowance,
    ) -> Bounded<u32> {
        self.read(&[self.text(left), self.text(right)].concat(), allowance)
    }
}
