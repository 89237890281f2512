//! Testing by cross-validation: each page is searched with a model that was learnt without it.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::learn;
use super::folds::FEWEST_FILES;
use super::lesson::{Lesson, TruePage};
use super::report::HeldOut;
use crate::calibration::measure::{
    Outcome, average_precision, calibration_error, reliability_of_hits,
};
use crate::calibration::model::parameters::{Origins, Parameters};
use crate::calibration::model::readings::Readings;
use crate::calibration::rewrite::Rewriter;
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, is_letter, spell};
use crate::calibration::word::{Detail, Line};
use crate::error::Result;
use crate::search::{Search, SearchOptions};

const FOLDS: usize = 4;
const SHORTEST_QUERY: usize = 4;

/// The true words of a page, each with whether it is the first half of a broken one.
fn true_words(truth: &str) -> impl Iterator<Item = (&str, bool)> {
    let words = truth.split_inclusive([BOUNDARY, BREAK]);
    words.map(|word| (word.trim_end_matches([BOUNDARY, BREAK]), word.ends_with(BREAK)))
}

/// The words that a search should find on a page: all, and each broken one as a whole too.
fn findable(truth: &str) -> FxHashSet<String> {
    let joined = truth.replace(BREAK, "");
    let words = true_words(truth).chain(true_words(&joined));
    words.map(|(word, _)| word.to_owned()).collect()
}

/// `None` if there is only one page, or no query.
pub(super) fn test(lessons: &[Lesson], details: &[Detail]) -> Result<Option<HeldOut>> {
    let pages = || lessons.iter().flat_map(|lesson| &lesson.pages);
    let words = pages().flat_map(|page| true_words(&page.truth));
    let queries =
        words.filter(|&(word, is_half)| !is_half && word.chars().count() >= SHORTEST_QUERY);
    let queries: BTreeSet<&str> = queries
        .map(|(word, _)| word)
        .filter(|word| !word.contains('\u{FFFD}') && word.starts_with(char::is_alphanumeric))
        .collect();
    let (queries, count): (Vec<&str>, usize) = (queries.into_iter().collect(), pages().count());
    if count < 2 || queries.is_empty() {
        return Ok(None);
    }
    // Without enough files, runs of neighbouring pages are held out.
    let by_file = lessons.len() >= FEWEST_FILES;
    let mut seen = 0..;
    let folds_of = |(file, lesson): (usize, &Lesson)| -> Vec<usize> {
        let numbers = seen.by_ref().take(lesson.pages.len());
        numbers.map(|page| if by_file { file % FOLDS } else { page * FOLDS / count }).collect()
    };
    let folds: Vec<Vec<usize>> = lessons.iter().enumerate().map(folds_of).collect();
    let used: BTreeSet<usize> = folds.iter().flatten().copied().collect();
    let models: BTreeMap<usize, Parameters> = used
        .into_par_iter()
        .map(|fold| (fold, learn_without(lessons, &folds, fold, details)))
        .collect();

    let search = Search::new(queries.iter().copied(), &SearchOptions::new())?;
    let neighbours = Neighbours::new(&queries);
    let (mut modelled, mut near, mut of_readings, mut relevant) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    for (lesson, folds) in lessons.iter().zip(&folds) {
        let hits = hits(lesson, folds, &models, &search)?;
        for (page, fold) in lesson.pages.iter().zip(folds) {
            let truth = findable(&page.truth);
            relevant +=
                truth.iter().filter(|word| queries.binary_search(&word.as_str()).is_ok()).count();
            let judge =
                |query: usize, probability: f64| (probability, truth.contains(queries[query]));
            let own = hits.range((page.number, 0)..(page.number + 1, 0));
            modelled.extend(own.map(|(&(_, query), &probability)| judge(query, probability)));
            near.extend(
                neighbours.on(lesson, page).into_iter().map(|(query, rank)| judge(query, rank)),
            );
            judge_readings(&models[fold], page, &mut of_readings);
        }
    }
    let mut plain: Vec<Outcome> = near.iter().copied().filter(|outcome| outcome.0 == 1.0).collect();
    let reliability = reliability_of_hits(modelled.iter().copied());
    Ok(Some(HeldOut {
        by_file,
        queries: queries.len(),
        average_precision: average_precision(&mut modelled, relevant),
        average_precision_plain: average_precision(&mut plain, relevant),
        average_precision_one_edit: average_precision(&mut near, relevant),
        calibration_error: calibration_error(&reliability),
        calibration_error_of_readings: calibration_error(&reliability_of_hits(of_readings)),
        reliability,
    }))
}

/// A model from the pages of all other folds. It has only the levels that the held-out words need.
fn learn_without(
    lessons: &[Lesson],
    folds: &[Vec<usize>],
    fold: usize,
    details: &[Detail],
) -> Parameters {
    let (mut files, mut needed) = (Vec::<Vec<&Line>>::new(), BTreeSet::new());
    for (lesson, folds) in lessons.iter().zip(folds) {
        let part = |is_own| {
            lesson
                .pages
                .iter()
                .zip(folds)
                .filter(move |(_, own)| (**own == fold) == is_own)
                .map(|own| own.0)
        };
        files.push(part(false).flat_map(|page| &page.lines).collect());
        let held_out = part(true).flat_map(|page| &lesson.observed.tokens[page.tokens.clone()]);
        let level = |token| details.iter().rfind(|&&own| own <= lesson.observed.detail(token));
        needed.extend(held_out.filter_map(level).copied());
    }
    needed.extend(needed.is_empty().then_some(Detail::Text));
    files.retain(|lines| !lines.is_empty());
    learn(&files, &needed.into_iter().collect::<Vec<_>>(), Origins::default())
}

/// By page number and query: the probability of the best hit.
fn hits(
    lesson: &Lesson,
    folds: &[usize],
    models: &BTreeMap<usize, Parameters>,
    search: &Search,
) -> Result<BTreeMap<(usize, usize), f64>> {
    let mut transcript = lesson.transcript.clone();
    let mut token_folds = vec![None; lesson.observed.tokens.len()];
    for (page, &fold) in lesson.pages.iter().zip(folds) {
        token_folds[page.tokens.clone()].fill(Some(fold));
    }
    for (&fold, model) in models {
        Rewriter::new(model, &lesson.observed)
            .rewrite(&mut transcript, |token| token_folds[token] == Some(fold));
    }
    let mut best = BTreeMap::new();
    // The most probable come first.
    for hit in search.find(&transcript)? {
        best.entry((hit.page(), hit.query())).or_insert(hit.probability().to_f64());
    }
    Ok(best)
}

fn judge_readings(model: &Parameters, page: &TruePage, outcomes: &mut Vec<Outcome>) {
    let mut readings = Readings::default();
    for example in page.lines.iter().flatten() {
        probxml_model::interrupt::checkpoint();
        model.read(&example.word.reduced_to(model.level(example.word.detail()).0), &mut readings);
        for reading in 0..readings.beam.paths.len() {
            let probability = f64::from(readings.probabilities[reading]);
            if probability >= crate::calibration::measure::LEAST_BINNED {
                outcomes.push((probability, readings.folded(reading) == example.truth));
            }
        }
    }
}

/// Finds the queries within one edit of a word. Two words are that near if they are equal once one
/// letter is left out of either, or is blanked in both at the same place.
pub(super) struct Neighbours(FxHashMap<String, Vec<usize>>);

impl Neighbours {
    /// The word, and the word with a blank for each letter and between any two.
    fn keys(word: &str) -> impl Iterator<Item = String> {
        let blank = move |from: usize, to: usize| format!("{}\0{}", &word[..from], &word[to..]);
        let inside = word
            .char_indices()
            .flat_map(move |(at, letter)| [blank(at, at), blank(at, at + letter.len_utf8())]);
        inside.chain([blank(word.len(), word.len())])
    }

    pub(super) fn new(queries: &[&str]) -> Self {
        let mut by_key = FxHashMap::<String, Vec<usize>>::default();
        for (index, query) in queries.iter().enumerate() {
            let keys = Self::keys(query).chain([(*query).to_owned()]);
            keys.for_each(|key| by_key.entry(key).or_default().push(index));
        }
        Neighbours(by_key)
    }

    /// Each query near the word, with 1 if it is the word and 0.5 if not. Some come more than once.
    pub(super) fn of<'n>(&'n self, word: &'n str) -> impl Iterator<Item = (usize, f64)> + 'n {
        let queries = |key: &str, rank| {
            self.0.get(key).into_iter().flatten().map(move |&query| (query, rank))
        };
        queries(word, 1.0).chain(Self::keys(word).flat_map(move |key| queries(&key, 0.5)))
    }

    fn on(&self, lesson: &Lesson, page: &TruePage) -> BTreeMap<usize, f64> {
        let (mut text, mut word) = (String::new(), String::new());
        for token in &lesson.observed.tokens[page.tokens.clone()] {
            probxml_model::interrupt::checkpoint();
            spell(lesson.observed.characters(token).map(Spelling::of_character), &mut word);
            text.push_str(&word);
            text.extend(word.ends_with(is_letter).then_some(if token.is_broken {
                BREAK
            } else {
                BOUNDARY
            }));
        }
        let mut best = BTreeMap::new();
        for word in findable(&text) {
            for (query, rank) in self.of(&word) {
                let known = best.entry(query).or_insert(rank);
                *known = rank.max(*known);
            }
        }
        best
    }
}
