//! Why a query found nothing, and what kind of error its estimates have.

use probxml_eval::Estimates;
use probxml_model::{Document, NodeId};
use probxml_xpath::{Axis, Query};

use crate::notes::{Level, Note};

/// Names longer than this are not compared letter by letter.
const MAX_NAME: usize = 100;
/// A word that is more edits than this from every name is not taken for a misspelt one.
const MAX_TYPO: usize = 1;

/// What all the documents so far have in common, while none has had an answer.
#[derive(Default)]
pub(super) struct Hints(Option<Gaps>);

#[derive(Default)]
struct Gaps {
    has_answers: bool,
    /// Whether the error is relative in all the documents that were sampled, if any was.
    is_relative: Option<bool>,
    /// Names of the query that no document has, each with the nearest name and its distance.
    missing: Vec<(String, Option<(usize, String)>)>,
    /// The names that the query compares with, where it may mean the words themselves.
    bare_words: Vec<String>,
    /// The first step of the query, and the root element that it does not match.
    root: Option<(String, String)>,
}

impl Hints {
    /// For a document with an answer.
    pub(super) fn none() -> Self {
        Hints(Some(Gaps { has_answers: true, ..Gaps::default() }))
    }

    /// For a document without one. A view may lack the names of the `definitions` that made it.
    pub(super) fn new(query: &Query, document: &Document, definitions: &[&Query]) -> Self {
        let names = || document.names().iter().map(|name| name.local());
        let assumed: Vec<_> =
            definitions.iter().flat_map(|d| d.names()).map(|n| n.local()).collect();
        let mut wanted: Vec<&str> = query.names().iter().filter_map(|name| name.local()).collect();
        wanted.sort_unstable();
        wanted.dedup();
        wanted.retain(|&name| !assumed.contains(&Some(name)) && !names().any(|n| n == name));
        let nearest = |wanted: &str| {
            let comparable = names().filter(|name| name.len().max(wanted.len()) <= MAX_NAME);
            let distance =
                |name: &str| strsim::osa_distance(&name.to_lowercase(), &wanted.to_lowercase());
            comparable.map(|name| (distance(name), name.to_owned())).min()
        };
        let missing = wanted.iter().take(5).map(|&name| (name.to_owned(), nearest(name))).collect();
        let first = match query {
            Query::Path(path) if definitions.is_empty() => path.steps().first(),
            _ => None,
        };
        let root = (first.filter(|step| step.axis() == Axis::Child))
            .and_then(|step| {
                Some((step.test().name()?.local()?, document.name(NodeId::ROOT)?.local()))
            })
            .filter(|(first, root)| first != root && !wanted.contains(first))
            .map(|(first, root)| (first.to_owned(), root.to_owned()));
        let bare_words = query.bare_words().into_iter().map(str::to_owned).collect();
        Hints(Some(Gaps { missing, bare_words, root, ..Gaps::default() }))
    }

    pub(super) fn with_estimates(mut self, estimates: Option<&Estimates>) -> Self {
        if let (Some(gaps), Some(estimates)) = (&mut self.0, estimates) {
            gaps.is_relative = estimates.is_sampled().then(|| estimates.is_relative());
        }
        self
    }

    pub(super) fn on_estimates(&self) -> Option<Note> {
        let text = "the error is relative: each estimate is within that share of its probability";
        self.0.as_ref()?.is_relative?.then(|| Note::new(Level::Note, text))
    }

    pub(super) fn merge(&mut self, other: Hints) {
        let (Some(ours), Some(theirs)) = (&mut self.0, &other.0) else {
            self.0 = self.0.take().or(other.0);
            return;
        };
        ours.has_answers |= theirs.has_answers;
        ours.is_relative = ours.is_relative.into_iter().chain(theirs.is_relative).min();
        ours.root.take_if(|_| theirs.root.is_none());
        ours.missing.retain_mut(|(name, nearest)| {
            let Some((_, other)) = theirs.missing.iter().find(|entry| entry.0 == *name) else {
                return false;
            };
            *nearest = nearest.take().into_iter().chain(other.clone()).min();
            true
        });
    }

    /// Whether some document had an answer, returned or not.
    pub(super) fn found_something(&self) -> bool {
        self.0.as_ref().is_some_and(|gaps| gaps.has_answers)
    }

    /// Whether documents were read, and none had an answer.
    pub(super) fn found_nothing(&self) -> bool {
        self.0.is_some() && !self.found_something()
    }

    pub(super) fn notes(self) -> impl Iterator<Item = Note> {
        let gaps = self.0.unwrap_or_default();
        let missing = gaps.missing.into_iter().map(move |(name, mut nearest)| {
            let mut quotes = String::new();
            if gaps.bare_words.contains(&name) {
                quotes = format!("; to compare with the word itself, put it in quotes: \"{name}\"");
                nearest.take_if(|(distance, _)| *distance > MAX_TYPO);
            }
            let nearest = nearest.map(|(_, nearest)| format!("; the nearest name is `{nearest}`"));
            format!("nothing is named `{name}`{}{quotes}", nearest.unwrap_or_default())
        });
        let root = gaps.root.map(|(first, root)| {
            format!("the root element is `{root}`; write `//{first}` to find `{first}` anywhere")
        });
        missing.chain(root).map(|text| Note::new(Level::Hint, text))
    }
}
