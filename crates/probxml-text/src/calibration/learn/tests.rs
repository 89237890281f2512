//! The parts of learning, each held against brute force or a known answer.

use fastrand::Rng;

use super::align::{Stretch, align_page, true_symbols};
use super::fit_edits::Character;
use super::folds::tables;
use super::held_out::Neighbours;
use super::softmax::Cases;
use crate::calibration::distance::{Costs, align};
use crate::calibration::model::beam::{Beam, Breadth};
use crate::calibration::model::edits::{BESIDE_EDIT, EDIT_FEATURES, LETTER_MODEL, weighted};
use crate::calibration::model::language::Language;
use crate::calibration::model::lattice::{EditScorer, Tables};
use crate::calibration::spelling::{BOUNDARY, Spelling, spell};
use crate::calibration::word::{Line, Offer, Word};

fn text(random: &mut Rng, letters: &str, length: std::ops::Range<usize>) -> String {
    let letters: Vec<char> = letters.chars().collect();
    (0..random.usize(length)).map(|_| letters[random.usize(..letters.len())]).collect()
}

fn words(page: &str) -> Vec<Word> {
    let line = |line: &str| {
        let word = |text: &str| Word { characters: text.chars().collect(), ..Word::default() };
        let mut words: Vec<Word> = line.split_whitespace().map(word).collect();
        words.last_mut().into_iter().for_each(|last| last.ends_line = true);
        words
    };
    page.lines().flat_map(line).collect()
}

fn lines(page: &str, truth: &str) -> Vec<Line> {
    align_page(&words(page), &true_symbols(truth)).lines
}

/// Each word's truth, with a plus where it is joined to the next.
fn truths(page: &str, truth: &str) -> Vec<String> {
    let all = lines(page, truth).into_iter().flatten();
    all.map(|own| own.truth + if own.is_joined { "+" } else { "" }).collect()
}

#[test]
fn no_alignment_is_cheaper() {
    fn cheapest(costs: &impl Costs, (left, right): (usize, usize), ends: (usize, usize)) -> u32 {
        let (has_left, has_right) = (left < ends.0, right < ends.1);
        let then = |at| cheapest(costs, at, ends);
        let ways = [
            has_left.then(|| costs.left_alone(left, right) + then((left + 1, right))),
            has_right.then(|| costs.right_alone(right) + then((left, right + 1))),
            (has_left && has_right).then(|| costs.pair(left, right) + then((left + 1, right + 1))),
        ];
        ways.into_iter().flatten().min().unwrap_or(0)
    }
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let [left, right] =
            [(); 2].map(|()| text(random, "ab -", 0..6).chars().collect::<Vec<_>>());
        let costs = Stretch { recognised: &left, truth: &right, start: 0 };
        let (mut cost, mut next) = (0, (0, 0));
        for link in align(left.len(), right.len(), &costs) {
            assert!(link.0.is_none_or(|at| at == next.0) && link.1.is_none_or(|at| at == next.1));
            cost += match link {
                (Some(left), Some(right)) => costs.pair(left, right),
                (Some(left), None) => costs.left_alone(left, next.1),
                (None, _) => costs.right_alone(next.1),
            };
            next = (next.0 + usize::from(link.0.is_some()), next.1 + usize::from(link.1.is_some()));
        }
        assert_eq!(next, (left.len(), right.len()), "seed {seed}");
        assert_eq!(cost, cheapest(&costs, (0, 0), next), "seed {seed}");
    }
}

#[test]
fn each_word_gets_what_truly_stood_there() {
    assert_eq!(truths("glei< , ſo!", "gleich, ſo"), ["gleich", "", "so"]);
    assert_eq!(truths("inthe har bour", "in the harbour"), ["in the", "har+", "bour"]);
    assert_eq!(truths("the har:\nbour", "The har⸗\nbour"), ["the", "har-", "bour"]);
    assert_eq!(truths("one two\nthree", "one\ntwo three"), ["one", "two", "three"]);
    assert_eq!(truths("north quay", "north and south quay"), ["north", "quay"]);
    let example = &lines("ſ<on", "ſchon")[0][0];
    assert_eq!(example.spellings[1], Spelling::new("ch".chars()));
}

#[test]
fn a_long_page_is_aligned_despite_lines_that_either_side_lacks() {
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let (mut page, mut truth, mut expected) = (String::new(), String::new(), Vec::new());
        for number in 0..60 {
            let line: Vec<String> = (0..7).map(|_| text(random, "abcdefghiklmnop", 4..8)).collect();
            let (is_read, is_true) = (number != 20, number != 40);
            page +=
                &if is_read { line.join(" ").replace("ab", "xb") + "\n" } else { String::new() };
            truth += &if is_true { line.join(" ") + "\n" } else { String::new() };
            expected.extend(line.into_iter().filter(|_| is_read && is_true));
        }
        let found = truths(&page, &truth);
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        // At the edge of a missing line, a letter may go to either side.
        assert!(found.iter().zip(&expected).filter(|(a, b)| a != b).count() <= 2, "seed {seed}");
    }
}

#[test]
fn the_next_letters_probabilities_sum_to_one() {
    for seed in 0..50 {
        let random = &mut Rng::with_seed(seed);
        let known: Vec<String> = (0..seed).map(|_| text(random, "abc", 1..9)).collect();
        let language = Language::new(known.iter().map(|word| (word.as_str(), 1)));
        let history = language.read(language.start(), text(random, "abc?", 1..8).chars()).1;
        let symbols = language.letters().iter().map(|own| own.0).chain([BOUNDARY, '?']);
        let sum: f32 = symbols.map(|symbol| language.step(history, symbol).0.exp()).sum();
        // With no words at all, there is no telling a word's start from its middle.
        assert!(seed == 0 || (sum - 1.0).abs() < 1e-4, "seed {seed}: {sum}");
    }
}

#[test]
fn the_fit_is_the_best_on_a_grid() {
    for seed in 0..10 {
        let (mut random, mut cases, mut all) = (Rng::with_seed(seed), Cases::default(), Vec::new());
        for _ in 0..40 {
            let alternatives = [(); 3].map(|()| [random.f32() * 3.0, random.f32()]);
            let right = if alternatives[0][0] > 1.5 { 0 } else { random.usize(..3) };
            cases.push(&alternatives, right, 2.0);
            all.push((alternatives, right));
        }
        let loss = |weights: [f32; 2]| {
            let each = all.iter().map(|(alternatives, right)| {
                let sum: f32 = alternatives.iter().map(|own| weighted(&weights, own).exp()).sum();
                2.0 * (sum.ln() - weighted(&weights, &alternatives[*right]))
            });
            each.sum::<f32>() + (weights[0] - 5.0).powi(2) / 2.0 + weights[1].powi(2) / 2.0
        };
        let grid =
            (0..1600u16).map(|at| [at / 40, at % 40].map(|step| f32::from(step) / 8.0 - 2.5));
        let best = grid.map(loss).fold(f32::MAX, f32::min);
        assert!(loss(cases.fit([5.0, 0.0], 1.0)) < best + 0.05, "seed {seed}");
    }
}

/// Counts from a little text with errors, random weights, and a short word with some offers.
fn small_model(random: &mut Rng) -> (Tables, EditScorer, Word) {
    let truth: Vec<String> = (0..30).map(|_| text(random, "ab", 2..6)).collect();
    let lines =
        lines(&truth.join(" ").replace("bab", "bb").replace("aaa", "aca"), &truth.join(" "));
    let tables = tables(&lines.iter().collect::<Vec<_>>());
    let scorer = EditScorer::new(&tables, EDIT_FEATURES.map(|own| own.1 + random.f32() * 0.4));
    let offer = |(rank, character)| Offer {
        position: 0,
        rank,
        character,
        spelling: Spelling::one(character),
        score: 0.3,
    };
    let offers = [(1, 'b'), (2, 'z')].map(offer)[..random.usize(..3)].to_vec();
    let characters = text(random, "abc", 1..4).chars().collect();
    (tables, scorer, Word { characters, score: Some(random.f32()), offers, ..Word::default() })
}

#[test]
fn edits_score_in_a_search_as_they_do_in_fitting() {
    for seed in 0..40 {
        let (tables, scorer, word) = small_model(&mut Rng::with_seed(seed));
        let own: Vec<_> = word.characters.iter().map(|&c| Spelling::of_character(c)).collect();
        let (mut features, mut edits) = (Vec::new(), Vec::new());
        Character { word: &word, position: 0, own: &own, truth: &own }
            .alternatives(&tables, &mut features);
        let fitted = features[1..].iter().map(|own| weighted(&scorer.weights[..LETTER_MODEL], own));
        let mut fitted: Vec<f32> = fitted.collect();
        fitted.sort_by(|a, b| b.total_cmp(a));
        scorer.score(&tables, (&word, 0), -1e9, (&mut Vec::new(), &mut edits));
        assert_eq!(edits.len(), fitted.len(), "seed {seed}");
        assert!(
            edits.iter().zip(fitted).all(|(edit, own)| (edit.score - own).abs() < 1e-3),
            "seed {seed}"
        );
    }
}

#[test]
fn a_beam_without_bounds_finds_every_reading_at_its_best_score() {
    for seed in 0..20 {
        let (tables, scorer, word) = small_model(&mut Rng::with_seed(seed));
        // Paths merge by what they spell, which is exact only if no edit bears on the next.
        // A path that spells the word as it was read gives way to the one without edits, which is
        // exact only if every edit costs something.
        let mut weights = scorer.weights;
        (weights[BESIDE_EDIT], weights[0]) = (0.0, -30.0);
        let scorer = EditScorer::new(&tables, weights);
        let mut ways = vec![(Vec::new(), 0.0)];
        for (position, &character) in word.characters.iter().enumerate() {
            let mut edits = Vec::new();
            scorer.score(&tables, (&word, position), -1e9, (&mut Vec::new(), &mut edits));
            let steps = edits
                .iter()
                .map(|edit| (edit.spelling, edit.score))
                .chain([(Spelling::of_character(character), 0.0)]);
            let extend = |(spelling, score)| {
                ways.iter().map(move |(way, sum)| ([&way[..], &[spelling]].concat(), sum + score))
            };
            ways = steps.flat_map(extend).collect();
        }
        let (mut best, mut spelled) = (std::collections::BTreeMap::new(), String::new());
        for (way, edits) in ways {
            spell(way, &mut spelled);
            let score =
                edits + scorer.weights[LETTER_MODEL] * tables.statistics.language.score(&spelled);
            best.entry(spelled.clone()).and_modify(|own| *own = score.max(*own)).or_insert(score);
        }
        let mut beam = Beam::default();
        beam.search(
            &tables,
            &scorer,
            &word,
            Breadth { paths: 10_000, margin: 1e6, rarity: 99, letter_cost: 0.0 },
        );
        assert_eq!(beam.paths.len(), best.len(), "seed {seed}");
        for path in &beam.paths {
            let mut way: Vec<_> =
                word.characters.iter().map(|&c| Spelling::of_character(c)).collect();
            beam.edits_of(path).for_each(|(position, spelling)| way[position] = spelling);
            spell(way, &mut spelled);
            assert!((best[&spelled] - path.score).abs() < 1e-3, "seed {seed}: {spelled}");
        }
    }
}

#[test]
fn neighbours_are_the_words_within_one_edit() {
    fn distance(a: &[u8], b: &[u8]) -> usize {
        let ([x, more_a @ ..], [y, more_b @ ..]) = (a, b) else { return a.len() + b.len() };
        (distance(more_a, more_b) + usize::from(x != y))
            .min(1 + distance(more_a, b).min(distance(a, more_b)))
    }
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (query, word) = (text(random, "ab", 1..5), text(random, "ab", 1..5));
        let rank = Neighbours::new(&[&query]).of(&word).map(|own| own.1).fold(0.0, f64::max);
        let expected = [1.0, 0.5].get(distance(query.as_bytes(), word.as_bytes())).copied();
        assert_eq!(rank, expected.unwrap_or(0.0), "{query} and {word}");
    }
}
