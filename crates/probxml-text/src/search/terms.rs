//! From the text of a query to its terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use crate::error::{Result, TextError, shown};
use crate::letters::{OTHER, fold, words};

/// The most memory that the patterns of one search may take together.
const MOST_PATTERN_BYTES: usize = 256 << 20;

/// What one word must be.
#[derive(Clone, Debug)]
pub(super) enum Term {
    /// These folded letters.
    Word(String),
    Pattern(Arc<Pattern>),
}

/// Parses queries, and builds a pattern only once for all that have it.
#[derive(Default)]
pub(super) struct TermParser<'q> {
    patterns: FxHashMap<&'q str, Arc<Pattern>>,
    pattern_bytes: usize,
}

impl<'q> TermParser<'q> {
    pub(super) fn parse(&mut self, query: &'q str, is_regex: bool) -> Result<Vec<Term>> {
        let bad = |why| Err(TextError::Request(format!("\"{}\" {why}", shown(query))));
        if query.contains(OTHER) {
            return bad("holds U+FFFD, which stands for an unknown letter and matches nothing");
        }
        let terms: Vec<Term> = if is_regex {
            query.split_whitespace().map(|term| self.pattern(term)).collect::<Result<_>>()?
        } else {
            words(query).map(|word| Term::Word(fold(&query[word]).collect())).collect()
        };
        if terms.is_empty() {
            return bad("has no word to search for; a word is a run of letters and digits");
        }
        Ok(terms)
    }

    fn pattern(&mut self, text: &'q str) -> Result<Term> {
        if words(text).next() == Some(0..text.len()) {
            return Ok(Term::Word(fold(text).collect()));
        }
        if let Some(known) = self.patterns.get(text) {
            return Ok(Term::Pattern(known.clone()));
        }
        let pattern = Arc::new(Pattern::new(text)?);
        self.pattern_bytes += pattern.memory();
        if self.pattern_bytes > MOST_PATTERN_BYTES {
            let most = MOST_PATTERN_BYTES >> 20;
            return Err(TextError::Limit(format!(
                "limit on the size of patterns reached: together they need more than {most} MB; \
                 search for fewer at a time"
            )));
        }
        self.patterns.insert(text, pattern.clone());
        Ok(Term::Pattern(pattern))
    }
}
