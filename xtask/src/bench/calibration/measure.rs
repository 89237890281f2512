//! The measure: word spotting, page by page. It shares no code with probxml's own report.

use std::collections::{BTreeSet, HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

/// A book's number, and a page's within it, both from 0.
pub(super) type PageId = (usize, usize);
/// For a page and a query, the probability or rank of the best hit.
pub(super) type Hits = HashMap<(PageId, String), f64>;

/// The words of a text as search compares them, each with whether a hyphen ends the line after it.
fn words(text: &str) -> Vec<(String, bool)> {
    let mut words = Vec::new();
    for line in text.lines().map(str::trim_end) {
        let lower: String =
            line.replace('\u{364}', "\u{308}").nfkc().flat_map(char::to_lowercase).collect();
        let stem = lower
            .strip_suffix(['-', '⸗', '¬', '='])
            .filter(|stem| stem.ends_with(char::is_alphanumeric));
        let runs = lower.split(|own: char| !own.is_alphanumeric()).filter(|run| !run.is_empty());
        words.extend(runs.map(|run| (run.replace('ς', "σ"), false)));
        words.last_mut().filter(|_| stem.is_some()).into_iter().for_each(|last| last.1 = true);
    }
    words
}

/// All runs of `length` words in a text, with a space between two.
fn runs(text: &str, length: usize, has_halves: bool) -> Vec<String> {
    let words = words(text);
    let whole = words.windows(length).filter(|run| has_halves || run.iter().all(|word| !word.1));
    whole.map(|run| run.iter().map(|word| &*word.0).collect::<Vec<_>>().join(" ")).collect()
}

/// Queries, and the pages whose truth has them.
pub(super) struct Task {
    length: usize,
    pub(super) queries: BTreeSet<String>,
    relevant: HashSet<(PageId, String)>,
}

/// The average precision and the calibration error.
#[derive(Clone, Copy)]
pub(super) struct Figures(pub(super) f64, pub(super) f64);

impl Task {
    /// With `length` 1, the queries are all true words of four letters or more. With more, they
    /// are every third true phrase of that many words.
    pub(super) fn new(truth: &[(PageId, String)], length: usize) -> Task {
        let all = truth.iter().flat_map(|(_, text)| runs(text, length, false));
        let long = all.filter(|query| query.chars().count() >= 4);
        let queries: BTreeSet<String> = long.step_by(if length == 1 { 1 } else { 3 }).collect();
        let pairs = truth
            .iter()
            .flat_map(|(page, text)| runs(text, length, true).into_iter().map(|run| (*page, run)));
        Task { length, relevant: pairs.filter(|pair| queries.contains(&pair.1)).collect(), queries }
    }

    /// Search in the recogniser's own text: exact, and within one edit with exact matches first.
    pub(super) fn baselines(&self, texts: &[(PageId, String)]) -> [Hits; 2] {
        // Two texts are within one edit if they are equal with a blank for or between some letters.
        let blanked = |text: &str| {
            let letters: Vec<char> = text.chars().collect();
            let spans =
                (0..=letters.len()).flat_map(|at| [(at, at), (at, letters.len().min(at + 1))]);
            spans
                .map(|(from, to)| {
                    letters[..from].iter().chain(&['_']).chain(&letters[to..]).collect()
                })
                .collect::<Vec<String>>()
        };
        let mut near = HashMap::<String, Vec<&String>>::new();
        for query in &self.queries {
            blanked(query).into_iter().for_each(|key| near.entry(key).or_default().push(query));
        }
        let (mut plain, mut one_edit) = (Hits::new(), Hits::new());
        for (page, text) in texts {
            for run in runs(text, self.length, true) {
                let found = blanked(&run).into_iter().filter_map(|key| near.get(&key)).flatten();
                one_edit.extend(found.map(|&query| ((*page, query.clone()), 0.5)));
                plain.extend(self.queries.contains(&run).then_some(((*page, run), 1.0)));
            }
        }
        one_edit.extend(plain.clone());
        [plain, one_edit]
    }

    /// The figures for the pages of some books.
    pub(super) fn judge(&self, hits: &Hits, has_book: impl Fn(usize) -> bool) -> Figures {
        let own = hits.iter().filter(|(pair, _)| has_book(pair.0.0));
        let mut ranked: Vec<(f64, bool)> =
            own.map(|(pair, &p)| (p, self.relevant.contains(pair))).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut seen, mut right, mut precisions) = (0.0, 0.0, 0.0);
        for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
            let found = tied.iter().filter(|hit| hit.1).count() as f64;
            (seen, right) = (seen + tied.len() as f64, right + found);
            precisions += found * right / seen;
        }
        let (mut gaps, mut binned) = ([0.0; 10], 0.0);
        for &(probability, is_right) in ranked.iter().filter(|hit| hit.0 >= 0.05) {
            gaps[((probability * 10.0) as usize).min(9)] +=
                probability - f64::from(u8::from(is_right));
            binned += 1.0;
        }
        let relevant = self.relevant.iter().filter(|pair| has_book(pair.0.0)).count() as f64;
        Figures(precisions / relevant, gaps.iter().map(|gap| gap.abs()).sum::<f64>() / binned)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_case_by_hand() {
        let page = |text: &str| [((0, 0), text.to_owned())];
        let task = Task::new(&page("Schoͤne Tage, ſehr lange⸗"), 1);
        assert_eq!(Vec::from_iter(&task.queries), ["schöne", "sehr", "tage"]);
        let [plain, one_edit] = task.baselines(&page("Schone Tage fehlt"));
        let Figures(precision, error) = task.judge(&one_edit, |_| true);
        assert_eq!(
            (task.judge(&plain, |_| true).0, precision, error),
            (1.0 / 3.0, 2.0 / 3.0, 0.25)
        );
    }
}
