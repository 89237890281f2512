//! The likeliest ways to edit a word, by beam search.
//!
//! A *path* keeps or edits each character in turn. It scores its edits, and its letters under the
//! model of the language. After each character, paths that spell the same merge, and only those
//! near the best go on. The path that keeps every character always does.

use super::edits::{BESIDE_EDIT, LETTER_MODEL};
use super::language::{History, Language};
use super::lattice::{EditScorer, ScoredEdit, Tables};
use crate::calibration::spelling::{BOUNDARY, BREAK, Spelling, is_letter};
use crate::calibration::word::Word;

/// How widely to search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Breadth {
    pub(crate) paths: usize,
    /// A path ends when it scores this much less than the best.
    pub(crate) margin: f32,
    /// The most that the rarities of a path's edits may add up to.
    pub(crate) rarity: u8,
    /// An edit is not tried if its letters would have to cost less than this for the path to go on.
    pub(crate) letter_cost: f32,
}

/// No word's [`rarity_budget`] is higher.
pub(crate) const MOST_RARITY: usize = 9;

/// The most that the rarities of a reading's edits add up to, in a word of this length. The limit
/// costs next to no true readings, and lets a search rule out most words at a glance.
#[inline]
pub(crate) fn rarity_budget(length: usize) -> usize {
    (3 + length / 3).min(MOST_RARITY)
}

impl Breadth {
    pub(crate) fn for_word(word: &Word) -> Self {
        let rarity = if word.offers.is_empty() {
            rarity_budget(word.characters.len()) as u8
        } else {
            u8::MAX
        };
        Breadth { paths: 24, margin: 10.0, rarity, letter_cost: 1.5 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub(crate) score: f32,
    /// The log probability of its letters.
    pub(crate) letters: f32,
    /// Of what it spells.
    hash: u32,
    history: History,
    /// An index into [`Beam::steps`], or 0 before the first edit.
    last_step: u32,
    pub(crate) edits: u8,
    rarity: u8,
    has_just_edited: bool,
}

/// An edit on some path.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    previous: u32,
    position: u32,
    spelling: Spelling,
}

/// A search, whose lists are reused from word to word.
#[derive(Debug, Default)]
pub(crate) struct Beam {
    /// The path without edits, then the others from the best down.
    pub(crate) paths: Vec<Path>,
    next: Best,
    steps: Vec<Step>,
    scores: Vec<f32>,
    edits: Vec<ScoredEdit>,
}

impl Path {
    #[inline]
    fn then(mut self, language: &Language, weight: f32, spelling: Spelling) -> Path {
        for symbol in spelling.symbols() {
            if is_letter(symbol) || self.history != language.start() {
                let (score, history) = language.step(self.history, symbol);
                (self.letters, self.history) = (self.letters + score, history);
                self.score += weight * score;
                self.hash =
                    (self.hash.rotate_left(13) ^ u32::from(symbol)).wrapping_mul(0x9E37_79B1);
            }
        }
        self
    }
}

/// The best paths so far that end at one character.
#[derive(Debug, Default)]
struct Best {
    /// The path without edits, then all that were taken, of which some have since been pushed out.
    paths: Vec<Path>,
    /// The others that are still in, from the best down: the score, hash and index of each.
    ranking: Vec<(f32, u32, u32)>,
    /// What a path must score to get in.
    floor: f32,
    breadth: Breadth,
}

impl Best {
    fn restart(&mut self, unedited: Path, breadth: Breadth) {
        self.paths.clear();
        self.paths.push(unedited);
        self.ranking.clear();
        (self.floor, self.breadth) = (unedited.score - breadth.margin, breadth);
    }

    /// Takes the path if it is good enough, and better than any that spells the same.
    #[inline]
    fn offer(&mut self, path: Path) -> bool {
        if path.score <= self.floor || path.hash == self.paths[0].hash {
            return false;
        }
        if let Some(same) = self.ranking.iter().position(|other| other.1 == path.hash) {
            if self.ranking[same].0 >= path.score {
                return false;
            }
            self.ranking.remove(same);
        }
        let rank =
            self.ranking.iter().rposition(|other| other.0 >= path.score).map_or(0, |r| r + 1);
        self.ranking.insert(rank, (path.score, path.hash, self.paths.len() as u32));
        self.paths.push(path);
        self.ranking.truncate(self.breadth.paths);
        let last = self.ranking.get(self.breadth.paths - 1).map_or(f32::MIN, |last| last.0);
        self.floor = self.floor.max(last).max(path.score - self.breadth.margin);
        true
    }

    fn move_to(&self, paths: &mut Vec<Path>) {
        let others = self.ranking.iter().take_while(|other| other.0 >= self.floor);
        paths.clear();
        paths.push(self.paths[0]);
        paths.extend(others.map(|other| self.paths[other.2 as usize]));
    }
}

impl Beam {
    /// Sets [`paths`](Self::paths) to those through the whole word.
    pub(crate) fn search(
        &mut self,
        tables: &Tables,
        scorer: &EditScorer,
        word: &Word,
        breadth: Breadth,
    ) {
        let language = &tables.statistics.language;
        let (weight, beside) = (scorer.weights[LETTER_MODEL], scorer.weights[BESIDE_EDIT]);
        self.steps.clear();
        self.steps.push(Step::default());
        self.paths.clear();
        self.paths.push(Path {
            score: 0.0,
            letters: 0.0,
            hash: 1,
            history: language.start(),
            last_step: 0,
            edits: 0,
            rarity: 0,
            has_just_edited: false,
        });
        let end = Spelling::one(if word.is_broken { BREAK } else { BOUNDARY });
        for (position, &character) in word.characters.iter().enumerate() {
            let is_last = position + 1 == word.characters.len();
            let extend = |path: Path, spelling: Spelling| {
                let path = path.then(language, weight, spelling);
                if is_last { path.then(language, weight, end) } else { path }
            };
            let own = Spelling::of_character(character);
            let mut kept =
                self.paths.iter().map(|&p| extend(Path { has_just_edited: false, ..p }, own));
            self.next.restart(kept.next().expect("the path without edits stays"), breadth);
            for path in kept {
                self.next.offer(path);
            }
            let before = |path: &Path| {
                path.score - breadth.letter_cost + if path.has_just_edited { beside } else { 0.0 }
            };
            let least = self.next.floor - self.paths.iter().map(before).fold(f32::MIN, f32::max);
            scorer.score(tables, (word, position), least, (&mut self.scores, &mut self.edits));
            let best = self.next.floor - least;
            for edit in &self.edits {
                if best + edit.score <= self.next.floor {
                    break;
                }
                for (index, path) in self.paths.iter().enumerate() {
                    if index > 0
                        && path.score - breadth.letter_cost + beside.max(0.0) + edit.score
                            <= self.next.floor
                    {
                        break;
                    }
                    let rarity = path.rarity.saturating_add(edit.rarity);
                    if rarity > breadth.rarity || before(path) + edit.score <= self.next.floor {
                        continue;
                    }
                    let edited = Path {
                        score: before(path) + breadth.letter_cost + edit.score,
                        last_step: self.steps.len() as u32,
                        edits: path.edits.saturating_add(1),
                        rarity,
                        has_just_edited: true,
                        ..*path
                    };
                    if self.next.offer(extend(edited, edit.spelling)) {
                        let (previous, spelling) = (path.last_step, edit.spelling);
                        self.steps.push(Step { previous, position: position as u32, spelling });
                    }
                }
            }
            self.next.move_to(&mut self.paths);
        }
    }

    /// The edits of a path, the last first, each with its position.
    pub(crate) fn edits_of(&self, path: &Path) -> impl Iterator<Item = (usize, Spelling)> {
        let step = |index: u32| (index != 0).then(|| self.steps[index as usize]);
        std::iter::successors(step(path.last_step), move |own| step(own.previous))
            .map(|own| (own.position as usize, own.spelling))
    }
}
