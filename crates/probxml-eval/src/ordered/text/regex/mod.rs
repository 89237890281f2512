//! The regular expressions of `matches()`, if the feature `regex` is on.

#[cfg(not(feature = "regex"))]
mod absent;
#[cfg(feature = "regex")]
mod search;
#[cfg(feature = "regex")]
mod translate;

#[cfg(not(feature = "regex"))]
pub(super) use absent::{Regex, RegexState, Search};
#[cfg(feature = "regex")]
pub(super) use search::{Regex, RegexState, Search};
