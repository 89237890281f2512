//! Counting in the truth, with and without each part of it.
//!
//! A model's features rest on counts, and a word must not be judged by counts that include it: it
//! would always look familiar. So the lines are dealt into folds, and while weights are fitted, the
//! features of each fold come from the counts of the others.

use std::collections::BTreeMap;

use crate::calibration::model::confusions::count_confusions;
use crate::calibration::model::edits::Statistics;
use crate::calibration::model::language::Language;
use crate::calibration::model::lattice::Tables;
use crate::calibration::spelling::{BOUNDARY, BREAK};
use crate::calibration::word::{Detail, Example, Line, Word};

const FOLDS: usize = 6;
/// With so many files, each stays together in one fold.
pub(super) const FEWEST_FILES: usize = 4;
/// The most words that a model keeps.
const MOST_WORDS: usize = 20_000;
/// The most words that weights are fitted on. The counts come from all.
const MOST_EXAMPLES: usize = 20_000;

/// The commonest true words, and how often each occurs.
fn vocabulary(lines: &[&Line]) -> Vec<(String, u32)> {
    let mut counts = BTreeMap::<String, u32>::new();
    for line in lines {
        probxml_model::interrupt::checkpoint();
        let mut text = String::new();
        for example in *line {
            text.push_str(&example.truth);
            text.extend(example.word.is_broken.then_some(BREAK));
            text.extend((!example.is_joined).then_some(BOUNDARY));
        }
        for word in text.split(BOUNDARY).filter(|word| !word.is_empty() && !word.contains(BREAK)) {
            *counts.entry(word.to_owned()).or_default() += 1;
        }
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.truncate(MOST_WORDS);
    counts
}

pub(super) fn tables(lines: &[&Line]) -> Tables {
    let words = vocabulary(lines);
    let language = Language::new(words.iter().map(|(word, count)| (word.as_str(), *count)));
    Tables::new(Statistics::new(language, count_confusions(lines.iter().copied().flatten())))
}

/// Some lines, with the counts of all other lines.
pub(super) struct Fold<'l> {
    pub(super) lines: Vec<&'l Line>,
    pub(super) tables: Tables,
}

impl Fold<'_> {
    /// The examples that have this much detail, each as a word with no more than that.
    pub(super) fn examples(&self, detail: Detail) -> impl Iterator<Item = (Word, &Example)> {
        let all = self.lines.iter().copied().flatten();
        all.filter(move |own| own.word.detail() >= detail)
            .map(move |own| (own.word.reduced_to(detail), own))
    }
}

/// Deals the files into folds or, if there are few, runs of their lines.
pub(super) fn folds<'l>(files: &[Vec<&'l Line>]) -> Vec<Fold<'l>> {
    let all = files.concat();
    let groups: Vec<&[&Line]> = match files.len() {
        FEWEST_FILES.. => files.iter().map(Vec::as_slice).collect(),
        _ => all.chunks(all.len().div_ceil(FOLDS).max(1)).collect(),
    };
    let (count, words) =
        (groups.len().min(FOLDS), all.iter().map(|line| line.len()).sum::<usize>());
    let fold = |index: usize| {
        let lines = |is_own: bool| {
            let chosen =
                groups.iter().enumerate().filter(move |(i, _)| (i % count == index) == is_own);
            chosen.flat_map(|(_, group)| *group).copied()
        };
        let own = lines(true).step_by(words.div_ceil(MOST_EXAMPLES).max(1)).collect();
        Fold { lines: own, tables: tables(&lines(false).collect::<Vec<_>>()) }
    };
    (0..count).map(fold).collect()
}
