//! Random cases: a query, a document that it has a fair chance to match, and evidence.

use fastrand::Rng;
use probxml_model::Document;
use probxml_xpath::{Condition, Query};

use crate::awkward::Awkwardness;
use crate::case::Case;
use crate::documents::Shape;
use crate::events::with_events;
use crate::joins::random_join_query;
use crate::oracle::{brute_force, probability_of};
use crate::ordered::{random_ordered_query, with_blanks};
use crate::queries::random_query;

/// The seeds `0..count`, each with its generator. `PROBXML_SOAK=100` gives a hundred times as many.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("PROBXML_SOAK").ok().and_then(|factor| factor.parse().ok());
    (0..count * factor.unwrap_or(1)).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Says what random [`Case`]s may hold, and makes them.
///
/// Queries have child and descendant steps, wildcards, value tests, `and`, `or`, `not()`, unions and
/// intersections. Documents have `mux`, `ind`, `det` and `exp` nodes. Anything more must be asked
/// for, so an algorithm never meets a feature that was added after its test was written.
#[derive(Clone, Debug)]
pub struct Generator {
    size: usize,
    choices: usize,
    awkwardness: Awkwardness,
    evidence: bool,
    order: bool,
    events: usize,
    joins: bool,
}

impl Default for Generator {
    fn default() -> Self {
        Self::new()
    }
}

impl Generator {
    /// Plain values, no namespaces and no evidence.
    pub fn new() -> Self {
        Generator {
            size: 14,
            choices: 7,
            awkwardness: Awkwardness::default(),
            evidence: false,
            order: false,
            events: 0,
            joins: false,
        }
    }

    /// About how many ordinary nodes a document has, unless it is grown to match the query. The
    /// default is 14.
    #[must_use]
    pub fn size(self, size: usize) -> Self {
        Generator { size, ..self }
    }

    /// The most random choices in a document. The default is 7; each more may double the time.
    #[must_use]
    pub fn choices(self, choices: usize) -> Self {
        Generator { choices, ..self }
    }

    /// Uses values with odd white space, numbers in odd spellings, Unicode, characters that XML
    /// escapes, empty strings, and text that is split over two nodes.
    #[must_use]
    pub fn awkward_values(mut self, wanted: bool) -> Self {
        self.awkwardness.values = wanted;
        self
    }

    /// Puts names in namespaces, which queries test by prefix and by URI.
    #[must_use]
    pub fn namespaces(mut self, wanted: bool) -> Self {
        self.awkwardness.namespaces = wanted;
        self
    }

    /// Gives most cases evidence: queries under `and`, `or` and `not()`. It is never impossible.
    #[must_use]
    pub fn evidence(self, evidence: bool) -> Self {
        Generator { evidence, ..self }
    }

    /// Uses positions, every axis and joined text in queries, and puts blanks in documents. These
    /// have values and names of their own, so awkward values and namespaces are then ignored.
    #[must_use]
    pub fn order(self, order: bool) -> Self {
        Generator { order, ..self }
    }

    /// Gives documents this many shared events, and `cond` nodes in place of some local choices.
    /// Each event doubles the time.
    #[must_use]
    pub fn events(self, events: usize) -> Self {
        Generator { events, ..self }
    }

    /// Makes queries with joins on values, `count()` and absolute paths in their predicates, in
    /// place of all others.
    #[must_use]
    pub fn joins(self, joins: bool) -> Self {
        Generator { joins, ..self }
    }

    /// The cases of the first `count` [`seeds`].
    pub fn cases(&self, count: u64) -> impl Iterator<Item = Case> + use<> {
        let generator = self.clone();
        seeds(count).map(move |(seed, _)| generator.case(seed))
    }

    /// The case of one seed, as named in a failure.
    pub fn case(&self, seed: u64) -> Case {
        let rng = &mut Rng::with_seed(seed);
        let query = self.query(rng);
        // A case without answers checks little, so try a few documents.
        let mut documents = (0..4).map(|_| self.document(rng, &query));
        let document = documents.find(|document| !brute_force(document, &query).is_empty());
        let document = document.unwrap_or_else(|| self.document(rng, &query));
        let count = if self.evidence { [0, 1, 1, 2][rng.usize(..4)] } else { 0 };
        let mut evidence: Vec<_> = (0..count).map(|_| self.condition(rng, &document)).collect();
        while probability_of(&document, &Condition::And(evidence.clone())).is_zero() {
            evidence.pop();
        }
        Case::new(document, query).given(evidence).with_seed(seed)
    }

    /// A random query.
    pub fn query(&self, rng: &mut Rng) -> Query {
        if self.joins {
            return random_join_query(rng);
        }
        if self.order {
            return random_ordered_query(rng);
        }
        let plain = random_query(rng);
        self.awkwardness.query(rng, &plain)
    }

    /// A random document. More often than not, it is grown to match the query.
    pub fn document(&self, rng: &mut Rng, query: &Query) -> Document {
        let local = self.local_document(rng, query);
        with_events(rng, &local, self.events)
    }

    fn local_document(&self, rng: &mut Rng, query: &Query) -> Document {
        if self.order || self.joins {
            let plain = Shape::random(rng, self.size).uncertain(rng, self.choices);
            return with_blanks(rng, &plain);
        }
        let plain = match rng.u8(..3) {
            0 => Shape::random(rng, self.size),
            _ => Shape::matching(rng, query),
        };
        let root = self.awkwardness.shape(rng, &plain).remove(0);
        root.uncertain_in(self.awkwardness.builder(), rng, self.choices)
    }

    /// Random queries under `and`, `or` and `not()`. Those that the document leaves in doubt are
    /// preferred, but the whole may still be certain or impossible.
    pub fn condition(&self, rng: &mut Rng, document: &Document) -> Condition {
        self.nested_condition(rng, document, 2)
    }

    fn nested_condition(&self, rng: &mut Rng, document: &Document, depth: usize) -> Condition {
        let form = if depth == 0 { 3 } else { rng.u8(..5) };
        let mut part = || self.nested_condition(rng, document, depth - 1);
        match form {
            0 => Condition::Not(Box::new(part())),
            1 => Condition::And(vec![part(), part()]),
            2 => Condition::Or(vec![part(), part()]),
            _ => {
                let is_in_doubt = |condition: &Condition| {
                    let probability = probability_of(document, condition);
                    !probability.is_zero() && !probability.is_one()
                };
                let found = (0..20).map(|_| self.query(rng).into()).find(is_in_doubt);
                found.unwrap_or_else(|| self.query(rng).into())
            }
        }
    }
}
