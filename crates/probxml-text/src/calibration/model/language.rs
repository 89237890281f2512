//! What words look like: the true words that were seen, and a model of their letters.
//!
//! The letters follow an n-gram model with interpolated Kneser-Ney smoothing. Its n-grams form a
//! trie, in which each node links to itself without its first letter. After "harb", an "o" is looked
//! for under "harb", then "arb", "rb" and so on, and each step back costs that node's back-off.

use rustc_hash::FxHashMap;

use crate::calibration::spelling::{BOUNDARY, BREAK};

/// The most symbols in an n-gram.
pub(crate) const ORDER: usize = 6;
/// What is taken from a count of 1, of 2, and of more, for the letters that were not seen.
const DISCOUNTS: [f32; 3] = [0.75, 1.1, 1.5];
const CODE_BITS: usize = 6;
/// Codes 1 and 2 are taken, and 0 pads a short n-gram. The commonest letters get the others.
const BOUNDARY_CODE: u8 = 1;
const RARE_CODE: u8 = 2;
const MOST_LETTERS: usize = 61;
/// A word can be broken anywhere, so a break has one log probability.
const BREAK_SCORE: f32 = -3.0;
const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// A bit for the code of each child. The children stand side by side, by code.
    codes: u64,
    first_child: u32,
    shorter: u32,
    /// The log probability of the node's last letter after its others.
    score: f32,
    back_off: f32,
}

impl Node {
    #[inline]
    fn child(&self, code: u8) -> Option<u32> {
        let below = (self.codes & ((1 << code) - 1)).count_ones();
        (self.codes >> code & 1 == 1).then_some(self.first_child + below)
    }
}

/// The letters of the current word so far, as far as they matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct History(u32);

#[derive(Debug)]
pub(crate) struct Language {
    counts: FxHashMap<Box<str>, u32>,
    log_total: f32,
    /// The commonest first, each with its log share of all letters.
    letters: Vec<(char, f32)>,
    latin_codes: [u8; 256],
    other_codes: FxHashMap<char, u8>,
    nodes: Vec<Node>,
    start: History,
    unseen_score: f32,
}

impl Language {
    /// Learns from folded words and how often each occurs.
    pub(crate) fn new<'w>(words: impl IntoIterator<Item = (&'w str, u32)>) -> Self {
        let counts: FxHashMap<Box<str>, u32> =
            words.into_iter().map(|(word, count)| (word.into(), count)).collect();
        let total: f64 = counts.values().map(|&count| f64::from(count)).sum();
        let letters = commonest_letters(&counts);
        let (mut latin_codes, mut other_codes) = ([RARE_CODE; 256], FxHashMap::default());
        latin_codes[BOUNDARY as usize] = BOUNDARY_CODE;
        for (&(letter, _), code) in letters.iter().zip(RARE_CODE + 1..) {
            match latin_codes.get_mut(letter as usize) {
                Some(own) => *own = code,
                None => drop(other_codes.insert(letter, code)),
            }
        }
        let mut language = Language {
            counts,
            log_total: (total + 1.0).ln() as f32,
            unseen_score: -(letters.len() as f32 + 2.0).ln(),
            letters,
            latin_codes,
            other_codes,
            nodes: Vec::new(),
            start: History(ROOT),
        };
        language.nodes = build_trie(&language.sorted_grams(), language.unseen_score.exp());
        language.start = History(language.nodes[0].child(BOUNDARY_CODE).unwrap_or(ROOT));
        language
    }

    /// The n-gram that begins at each place of each word, with its first code in the highest bits.
    fn sorted_grams(&self) -> Vec<u64> {
        let mut grams = Vec::new();
        for word in self.counts.keys() {
            probxml_model::interrupt::checkpoint();
            let codes = word.chars().rev().map(|letter| self.code(letter));
            let mut gram = 0;
            for code in [BOUNDARY_CODE].into_iter().chain(codes).chain([BOUNDARY_CODE]) {
                gram = gram >> CODE_BITS | u64::from(code) << (CODE_BITS * (ORDER - 1));
                grams.push(gram);
            }
        }
        grams.sort_unstable();
        grams
    }

    #[inline]
    fn code(&self, letter: char) -> u8 {
        let other = || self.other_codes.get(&letter).copied().unwrap_or(RARE_CODE);
        self.latin_codes.get(letter as usize).copied().unwrap_or_else(other)
    }

    /// The history before a word.
    #[inline]
    pub(crate) fn start(&self) -> History {
        self.start
    }

    /// The log probability of a symbol, and the history after it. Between words, a boundary is free.
    #[inline]
    pub(crate) fn step(&self, history: History, symbol: char) -> (f32, History) {
        if history == self.start && (symbol == BOUNDARY || symbol == BREAK) {
            return (0.0, history);
        }
        if symbol == BREAK {
            return (BREAK_SCORE, self.start);
        }
        let (code, mut at, mut score) = (self.code(symbol), history.0, 0.0);
        let next = loop {
            let node = &self.nodes[at as usize];
            if let Some(child) = node.child(code) {
                score += self.nodes[child as usize].score;
                break child;
            }
            score += node.back_off;
            if at == ROOT {
                score += self.unseen_score;
                break ROOT;
            }
            at = node.shorter;
        };
        (score, if symbol == BOUNDARY { self.start } else { History(next) })
    }

    /// The log probability of several symbols, and the history after them.
    #[inline]
    pub(crate) fn read(
        &self,
        history: History,
        symbols: impl IntoIterator<Item = char>,
    ) -> (f32, History) {
        symbols.into_iter().fold((0.0, history), |(sum, history), symbol| {
            let (score, next) = self.step(history, symbol);
            (sum + score, next)
        })
    }

    /// The log probability of the letters of whole words.
    pub(crate) fn score(&self, words: &str) -> f32 {
        self.read(self.start, words.chars().chain([BOUNDARY])).0
    }

    /// The log share of a word among the true words, if it was seen.
    #[inline]
    pub(crate) fn log_share(&self, word: &str) -> Option<f32> {
        self.counts.get(word).map(|&count| (count as f32).ln() - self.log_total)
    }

    /// The true words in no order, each with its count.
    pub(crate) fn words(&self) -> impl Iterator<Item = (&str, u32)> {
        self.counts.iter().map(|(word, &count)| (&**word, count))
    }

    /// The letters, the commonest first, each with its log share.
    pub(crate) fn letters(&self) -> &[(char, f32)] {
        &self.letters
    }
}

fn commonest_letters(words: &FxHashMap<Box<str>, u32>) -> Vec<(char, f32)> {
    let mut counts = FxHashMap::<char, u32>::default();
    for letter in words.keys().flat_map(|word| word.chars()) {
        *counts.entry(letter).or_default() += 1;
    }
    let total = counts.values().sum::<u32>() as f32;
    let mut counts: Vec<(char, u32)> = counts.into_iter().collect();
    counts.sort_unstable_by_key(|&(letter, count)| (std::cmp::Reverse(count), letter));
    counts.truncate(MOST_LETTERS);
    counts.into_iter().map(|(letter, count)| (letter, (count as f32 / total).ln())).collect()
}

/// Makes the trie level by level, so that a node's shorter form always comes before it.
fn build_trie(grams: &[u64], uniform: f32) -> Vec<Node> {
    let mut nodes = vec![Node::default()];
    // For each node: the n-grams that begin with it, and its length.
    let mut extents = vec![(0, grams.len() as u32, 0)];
    // Kneser-Ney counts the different letters before an n-gram, where there can be any.
    let mut counts = vec![0u32];
    let mut parent = 0;
    while let Some(&(mut start, end, length)) = extents.get(parent).filter(|e| e.2 < ORDER) {
        let code_of = |gram: u64| (gram >> (CODE_BITS * (ORDER - 1 - length)) & 63) as u8;
        nodes[parent].first_child = nodes.len() as u32;
        for run in grams[start as usize..end as usize].chunk_by(|&a, &b| code_of(a) == code_of(b)) {
            let (code, size) = (code_of(run[0]), run.len() as u32);
            start += size;
            if code == 0 {
                continue;
            }
            let shorter = nodes[nodes[parent].shorter as usize].child(code).unwrap_or(ROOT);
            let begins_word = length > 0 && run[0] >> (CODE_BITS * (ORDER - 1)) == 1;
            counts[shorter as usize] += 1;
            counts.push(if begins_word || length + 1 == ORDER { size } else { 0 });
            extents.push((start - size, start, length + 1));
            nodes[parent].codes |= 1 << code;
            nodes.push(Node { shorter, ..Node::default() });
        }
        parent += 1;
    }
    let discount = |count: u32| DISCOUNTS[count.clamp(1, 3) as usize - 1];
    let mut probabilities = vec![uniform; nodes.len()];
    for parent in 0..nodes.len() {
        probxml_model::interrupt::checkpoint();
        let first = nodes[parent].first_child as usize;
        let children = first..first + nodes[parent].codes.count_ones() as usize;
        if children.is_empty() {
            continue;
        }
        let total = counts[children.clone()].iter().sum::<u32>() as f32;
        let spare = counts[children.clone()].iter().map(|&c| discount(c)).sum::<f32>() / total;
        nodes[parent].back_off = spare.ln();
        for child in children {
            let own = (counts[child] as f32 - discount(counts[child])) / total;
            probabilities[child] = own + spare * probabilities[nodes[child].shorter as usize];
            nodes[child].score = probabilities[child].ln();
        }
    }
    nodes
}
