//! Setting a recognised page against its truth, character by character.
//!
//! The whole page is aligned at once, so the truth need not have the same lines. Each recognised
//! character gets what truly stood there: for "glei<" and "gleich", the "<" gets "ch".

use std::ops::Range;

use super::anchors::anchors;
use crate::calibration::distance::{Costs, Link, align};
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, is_letter, push_symbol};
use crate::calibration::word::{Example, Word};
use crate::letters::{SOFT_HYPHEN, fold, is_hyphen, words};

/// A stretch between two anchors with more pairs of symbols than this is not aligned.
const MOST_PAIRS: usize = 25_000_000;
/// A line of at least this many letters is not in the truth if under half of them are right. A
/// shorter one may well be that badly read, and a model must learn that such lines exist.
const TELLING_LINE: usize = 20;

/// True text in the symbols that a model sees. It ends in a boundary or a break.
pub(crate) fn true_symbols(text: &str) -> String {
    let mut symbols = String::new();
    for line in text.lines() {
        let line = line.trim_end();
        let is_mark = |last| is_hyphen(last) || last == SOFT_HYPHEN;
        let stem = line.strip_suffix(is_mark).map(|stem| stem.replace(SOFT_HYPHEN, ""));
        let whole = line.replace(SOFT_HYPHEN, "");
        let text = stem.as_ref().unwrap_or(&whole);
        for word in words(text) {
            let is_broken = stem.is_some() && word.end == text.len();
            let letters = Spelling::symbols_of_word(fold(&text[word]));
            let end = if is_broken { BREAK } else { BOUNDARY };
            letters.chain([end]).for_each(|symbol| push_symbol(&mut symbols, symbol));
        }
    }
    symbols
}

/// What a page and its truth teach.
#[derive(Debug, Default)]
pub(super) struct AlignedPage {
    /// The lines that are in the truth.
    pub(super) lines: Vec<Vec<Example>>,
    pub(super) lines_left_out: usize,
    /// The recognised letters, and how many of them stand against the same true one.
    pub(super) letters: usize,
    pub(super) right_letters: usize,
}

/// The recognised text as symbols, with one slot for each character and each space after a word.
struct Recognised {
    symbols: Vec<char>,
    /// The slot of each symbol.
    slots: Vec<usize>,
    /// What each slot spells if it is right.
    own: Vec<Spelling>,
    is_space: Vec<bool>,
}

impl Recognised {
    fn new(words: &[Word]) -> Self {
        let (mut own, mut is_space) = (Vec::new(), Vec::new());
        for word in words {
            own.extend(word.characters.iter().map(|&character| Spelling::of_character(character)));
            own.push(Spelling::one(if word.is_broken { BREAK } else { BOUNDARY }));
            is_space.extend(word.characters.iter().map(|_| false).chain([true]));
        }
        let each = own.iter().enumerate().flat_map(|(slot, s)| s.symbols().map(move |c| (c, slot)));
        let (symbols, slots) = each.unzip();
        Recognised { symbols, slots, own, is_space }
    }
}

/// The costs of aligning a stretch of recognised symbols with one of true symbols.
pub(super) struct Stretch<'a> {
    pub(super) recognised: &'a [char],
    pub(super) truth: &'a [char],
    /// Where the stretch begins in `truth`.
    pub(super) start: usize,
}

impl Costs for Stretch<'_> {
    /// Punctuation is free between true words, since the truth has only one boundary there.
    fn left_alone(&self, left: usize, right: usize) -> u32 {
        let at = self.start + right;
        let is_between = at == 0 || !is_letter(self.truth[at - 1]);
        if is_between && !is_letter(self.recognised[left]) { 0 } else { 10 }
    }

    fn right_alone(&self, _: usize) -> u32 {
        10
    }

    fn pair(&self, left: usize, right: usize) -> u32 {
        match (self.recognised[left], self.truth[self.start + right]) {
            (own, truth) if own == truth => 0,
            (own, truth) if !is_letter(own) && !is_letter(truth) => 4,
            (_, truth) if !is_letter(truth) => 12,
            _ => 9,
        }
    }
}

fn links(recognised: &[char], truth: &[char]) -> Vec<Link> {
    let (mut links, mut from) = (Vec::new(), (0, 0));
    for to in anchors(recognised, truth).into_iter().chain([(recognised.len(), truth.len())]) {
        let (lefts, rights) = (to.0 - from.0, to.1 - from.1);
        if lefts.saturating_mul(rights) > MOST_PAIRS {
            links.extend((from.0..to.0).map(|left| (Some(left), None)));
        } else {
            let costs = Stretch { recognised: &recognised[from.0..], truth, start: from.1 };
            let shift = |(l, r): Link| (l.map(|l| l + from.0), r.map(|r| r + from.1));
            links.extend(align(lefts, rights, &costs).into_iter().map(shift));
        }
        from = to;
    }
    links
}

/// What truly stood in each slot.
///
/// A true symbol that stands against nothing goes to a neighbour that is misread anyway, or else to
/// the character before it. Whole words that the recogniser missed go to none.
fn truth_by_slot(recognised: &Recognised, truth: &[char]) -> Vec<String> {
    let mut texts = vec![String::new(); recognised.own.len()];
    let (mut missed, mut previous) = (String::new(), None::<usize>);
    for (left, right) in links(&recognised.symbols, truth) {
        let symbol = right.map(|right| truth[right]);
        let Some(left) = left else {
            missed.extend(symbol);
            continue;
        };
        let slot = recognised.slots[left];
        let in_word = previous.filter(|&before| !recognised.is_space[before]);
        let is_right = |slot: usize| texts[slot].chars().eq(recognised.own[slot].symbols());
        let is_misread = symbol != Some(recognised.symbols[left]) && !recognised.is_space[slot];
        match in_word {
            Some(before) if !(is_misread && is_right(before)) => {
                let is_at_end = recognised.is_space[slot];
                let own = missed.find(|c| is_at_end && !is_letter(c)).unwrap_or(missed.len());
                texts[before].push_str(&missed[..own]);
            }
            Some(_) => texts[slot].push_str(&missed),
            None => {
                texts[slot].push_str(missed.rsplit(|c| !is_letter(c)).next().unwrap_or_default())
            }
        }
        missed.clear();
        // A space has no readings but itself, so a letter or a break there goes to the word before.
        match (symbol, in_word) {
            (Some(symbol), Some(before)) if recognised.is_space[slot] && symbol != BOUNDARY => {
                if symbol != recognised.symbols[left] {
                    texts[before].push(symbol);
                }
                texts[slot].extend((symbol == BREAK).then_some(BOUNDARY));
            }
            _ => texts[slot].extend(symbol),
        }
        previous = Some(slot);
    }
    texts
}

/// The example of the word in these slots. The slot after them is its space.
fn example(word: &Word, slots: Range<usize>, own: &[Spelling], texts: &[String]) -> Example {
    let ends_word = |text: &str| text.ends_with(|symbol| !is_letter(symbol));
    let (mut truth, mut spellings) = (String::new(), Vec::new());
    for slot in slots.clone() {
        let is_between = truth.is_empty() || ends_word(&truth);
        let mut later = texts[slot + 1..=slots.end].iter().flat_map(|text| text.chars());
        let is_spare = is_between || later.next().is_some_and(|next| !is_letter(next));
        let is_kept = texts[slot].is_empty() && is_spare && own[slot] == Spelling::one(BOUNDARY);
        spellings.push(if is_kept { Some(own[slot]) } else { Spelling::new(texts[slot].chars()) });
        texts[slot].chars().for_each(|symbol| push_symbol(&mut truth, symbol));
    }
    let next = texts[slots.end..].iter().take(4).flat_map(|text| text.chars()).next();
    let is_joined = truth.ends_with(is_letter) && next.is_some_and(is_letter);
    truth.truncate(truth.trim_end_matches(BOUNDARY).len());
    Example { word: word.clone(), spellings, truth, is_joined }
}

/// Aligns the words of a page with its [`true_symbols`].
pub(super) fn align_page(words: &[Word], truth: &str) -> AlignedPage {
    let recognised = Recognised::new(words);
    let texts = truth_by_slot(&recognised, &truth.chars().collect::<Vec<_>>());
    let (mut page, mut slot) = (AlignedPage::default(), 0);
    for line in words.split_inclusive(|word| word.ends_line) {
        probxml_model::interrupt::checkpoint();
        let (start, mut examples) = (slot, Vec::new());
        for word in line {
            let end = slot + word.characters.len();
            examples.push(example(word, slot..end, &recognised.own, &texts));
            slot = end + 1;
        }
        let letters = (start..slot).filter(|&slot| recognised.own[slot].symbols().any(is_letter));
        let is_right = |&slot: &usize| texts[slot].chars().eq(recognised.own[slot].symbols());
        let (letters, right) = (letters.clone().count(), letters.filter(is_right).count());
        (page.letters, page.right_letters) = (page.letters + letters, page.right_letters + right);
        if letters >= TELLING_LINE && 2 * right < letters {
            page.lines_left_out += 1;
        } else {
            page.lines.push(examples);
        }
    }
    page
}
