//! A search: its queries, and the passes that turn a transcript into hits.

use std::sync::OnceLock;

use probxml_model::{Float, Fraction, Probability};

use super::automaton::Automaton;
use super::candidates::candidates;
use super::count::{CountBy, CountedHits, Counter, HitCount, stretches};
use super::example::Examples;
use super::explain::{HitExplanation, explain};
use super::hit::Hit;
use super::number::Number;
use super::options::SearchOptions;
use super::probability::Calculator;
use super::terms::{Term, TermParser};
use super::vocabulary::WordTest;
use super::walk::Budget;
use crate::error::{Result, TextError};
use crate::transcript::Transcript;

const WIDEST_GAP: u16 = 1000;

/// Words, phrases or patterns, ready to be searched for in any number of transcripts and threads.
#[derive(Debug)]
pub struct Search {
    queries: Vec<String>,
    terms: Vec<Vec<Term>>,
    options: SearchOptions,
    gap: u16,
    together: Automaton,
    /// The automaton of each query alone, made when the query first has a candidate.
    alone: Vec<OnceLock<Automaton>>,
}

/// A hit before it is shown.
struct Found {
    query: usize,
    place: usize,
    probability: Probability,
}

impl Search {
    /// Prepares queries, each a word or a phrase. They are searched for in one pass over the text.
    pub fn new(
        queries: impl IntoIterator<Item = impl Into<String>>,
        options: &SearchOptions,
    ) -> Result<Self, TextError> {
        let queries: Vec<String> = queries.into_iter().map(Into::into).collect();
        let _span = tracing::debug_span!("prepare_search", queries = queries.len()).entered();
        let gap = u16::try_from(options.gap).ok().filter(|&gap| gap <= WIDEST_GAP);
        let too_wide = || format!("limit on the gap reached: it is at most {WIDEST_GAP} words");
        let gap = gap.ok_or_else(|| TextError::Limit(too_wide()))?;
        let mut parser = TermParser::default();
        let terms = queries.iter().map(|query| parser.parse(query, options.regex));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        let together = Automaton::new(terms.iter().map(Vec::as_slice), gap);
        let alone = terms.iter().map(|_| OnceLock::new()).collect();
        Ok(Search { queries, terms, options: options.clone(), gap, together, alone })
    }

    /// The queries, as they were given.
    pub fn queries(&self) -> &[String] {
        &self.queries
    }

    /// What each word of a query must be, to look it up in a [vocabulary](Transcript::vocabulary).
    /// There are none if there is no such query.
    #[doc(hidden)]
    pub fn terms(&self, query: usize) -> impl Iterator<Item = WordTest<'_>> {
        self.terms.get(query).into_iter().flatten().map(WordTest)
    }

    /// The options.
    pub fn options(&self) -> &SearchOptions {
        &self.options
    }

    /// The longest term of each query, and the most other words that a match can span. `None` if a
    /// query has only patterns.
    pub(crate) fn longest_terms(&self) -> Option<(Vec<&str>, usize)> {
        let longest = self.terms.iter().map(|terms| {
            let words = terms.iter().filter_map(|term| match term {
                Term::Word(word) => Some(word.as_str()),
                Term::Pattern(_) => None,
            });
            words.max_by_key(|word| word.chars().count())
        });
        let others = self.terms.iter().map(|terms| terms.len() - 1).max().unwrap_or(0);
        Some((longest.collect::<Option<_>>()?, others * (usize::from(self.gap) + 1)))
    }

    /// The hits in a transcript, the most probable first, and equal ones in reading order.
    pub fn find(&self, transcript: &Transcript) -> Result<Vec<Hit>, TextError> {
        let _span = tracing::debug_span!("search", places = transcript.places.len()).entered();
        let mut found = Vec::new();
        let budget = Budget::new(transcript, self.queries.len());
        for (junction, places) in candidates(transcript, &self.together, budget)? {
            probxml_model::interrupt::checkpoint();
            // Queries that end at one junction have the same terms.
            let queries = self.together.queries(junction);
            let probabilities = if self.options.exact {
                self.probabilities::<Fraction>(transcript, queries[0], &places)?
            } else {
                self.probabilities::<Float>(transcript, queries[0], &places)?
            };
            for (place, probability) in probabilities {
                let each = |&query| Found { query, place, probability: probability.clone() };
                found.extend(queries.iter().map(each));
            }
        }
        let rank = |a: (&Probability, usize, usize), b: (&Probability, usize, usize)| {
            b.0.compare(a.0).then((a.1, a.2).cmp(&(b.1, b.2)))
        };
        if let Some(top) = self.options.top.filter(|&top| top < found.len()) {
            found.select_nth_unstable_by(top, |a, b| {
                rank((&a.probability, a.place, a.query), (&b.probability, b.place, b.query))
            });
            found.truncate(top);
        }
        found.sort_unstable_by_key(|found| found.query);
        let mut hits = Vec::with_capacity(found.len());
        for group in found.chunk_by(|a, b| a.query == b.query) {
            let mut examples = Examples::new(transcript, self.automaton(group[0].query));
            for Found { query, place, probability } in group {
                probxml_model::interrupt::checkpoint();
                let example = examples.at(*place)?.expect("both passes find the same matches");
                hits.push(Hit::new(transcript, (*query, *place), probability.clone(), &example));
            }
        }
        hits.sort_unstable_by(|a, b| {
            rank((a.probability(), a.place, a.query), (b.probability(), b.place, b.query))
        });
        Ok(hits)
    }

    /// The number of hits of each query in each stretch of a transcript, by stretch and then query.
    /// A hit belongs to the stretch in which it begins. The options may not leave out any hits.
    #[doc(hidden)]
    pub fn count(&self, transcript: &Transcript, by: CountBy) -> Result<Vec<HitCount>, TextError> {
        let _span = tracing::debug_span!("count", places = transcript.places.len()).entered();
        if self.options.top.is_some() || self.options.min_probability.is_some() {
            return Err(TextError::Request(
                "a count takes in every hit, however improbable".into(),
            ));
        }
        let (stretches, mut counts) = (stretches(transcript, by), Vec::new());
        for (page, line, _) in &stretches {
            let line = line.map(|line| transcript.locate(transcript.lines[line].source));
            counts.extend((0..self.queries.len()).map(|query| {
                let hits = CountedHits::Chain(Vec::new());
                HitCount { query, page: *page, line: line.clone(), hits }
            }));
        }
        let budget = Budget::new(transcript, self.queries.len());
        for (junction, places) in candidates(transcript, &self.together, budget)? {
            probxml_model::interrupt::checkpoint();
            let queries = self.together.queries(junction);
            let from = |first: usize| places.partition_point(|&place| place < first);
            let starts =
                stretches.iter().map(|(_, _, own)| &places[from(own.start)..from(own.end)]);
            let found = match self.options.exact {
                true => self.count_as::<Fraction>(transcript, queries[0], starts)?,
                false => self.count_as::<Float>(transcript, queries[0], starts)?,
            };
            for (row, hits) in counts.chunks_mut(self.queries.len()).zip(found) {
                queries.iter().for_each(|&query| row[query].hits = hits.clone());
            }
        }
        Ok(counts)
    }

    fn count_as<'p, N: Number>(
        &self,
        transcript: &Transcript,
        query: usize,
        stretches: impl Iterator<Item = &'p [usize]>,
    ) -> Result<Vec<CountedHits>> {
        let mut counter = Counter::<N>::new(transcript, self.automaton(query));
        let mut calculator = Calculator::<N>::new(transcript, self.automaton(query));
        let count = |starts| match counter.chain(starts) {
            Err(error) if error.is_limit() => {
                let hits = calculator.probabilities(starts)?.into_iter().flatten();
                Ok(CountedHits::Marginals(hits.map(Into::into).collect()))
            }
            chain => chain.map(CountedHits::Chain),
        };
        stretches.map(count).collect()
    }

    /// Why a hit, which this search found in this transcript, has its probability.
    pub fn explain(&self, transcript: &Transcript, hit: &Hit) -> Result<HitExplanation, TextError> {
        let _span = tracing::debug_span!("explain_hit", path = hit.path()).entered();
        let path = transcript.places.get(hit.place).map(|place| transcript.locate(place.source).0);
        if hit.query >= self.queries.len() || path.as_deref() != Some(hit.path()) {
            return Err(TextError::Request("the hit is from another search or transcript".into()));
        }
        if self.options.exact {
            explain::<Fraction>(transcript, self.automaton(hit.query), hit.place)
        } else {
            explain::<Float>(transcript, self.automaton(hit.query), hit.place)
        }
    }

    fn automaton(&self, query: usize) -> &Automaton {
        self.alone[query].get_or_init(|| Automaton::new([&self.terms[query][..]], self.gap))
    }

    /// Those of `places` in which a match begins with at least the least probability.
    fn probabilities<N: Number>(
        &self,
        transcript: &Transcript,
        query: usize,
        places: &[usize],
    ) -> Result<Vec<(usize, Probability)>> {
        let results =
            Calculator::<N>::new(transcript, self.automaton(query)).probabilities(places)?;
        let least = self.options.min_probability.as_ref();
        let hits = places.iter().zip(results).filter_map(|(&place, result)| {
            let probability: Probability = result?.into();
            least.is_none_or(|least| probability.at_least(least)).then_some((place, probability))
        });
        Ok(hits.collect())
    }
}
