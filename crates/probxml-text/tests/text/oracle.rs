//! Search by brute force: spell out each possible world of a transcript's p-document, and look at it.
//!
//! Nothing here shares code with the search.

use std::collections::{BTreeMap, BTreeSet};

use probxml_model::{Document, Fraction, Kind, NodeId, World};
use unicode_normalization::UnicodeNormalization;

pub(crate) type Test = Box<dyn Fn(&str) -> bool>;

#[derive(Clone, Copy)]
struct Character {
    value: char,
    /// The word or line.
    place: NodeId,
    is_aside: bool,
    /// It is the first of a word element or the first after a spelling, so no accent.
    is_cut_off: bool,
}

fn attribute<'d>(document: &'d Document, node: NodeId, name: &str) -> Option<&'d str> {
    let is_it = |&child: &NodeId| {
        document.kind(child) == Kind::Attribute && document.name(child).unwrap().local() == name
    };
    document.value(document.children(node).find(is_it)?)
}

fn named(document: &Document, node: NodeId, name: &str) -> bool {
    document.kind(node) == Kind::Element && document.name(node).unwrap().local() == name
}

/// The world's text, once for each way to take its second spellings.
fn texts(document: &Document, world: &World) -> Vec<Vec<Character>> {
    let mut texts = vec![Vec::new()];
    for line in document.nodes().filter(|&node| named(document, node, "line")) {
        let mut places: Vec<NodeId> =
            document.children(line).filter(|&n| named(document, n, "word")).collect();
        if places.is_empty() {
            places.push(line);
        }
        for &place in &places {
            let is_aside = attribute(document, place, "aside").is_some();
            let mut add = |spellings: &[&str]| {
                let extend = |(text, spelling): (&Vec<Character>, &&str)| {
                    let more = spelling.chars().map(|value| Character {
                        value,
                        place,
                        is_aside,
                        is_cut_off: false,
                    });
                    text.iter().copied().chain(more).collect()
                };
                texts = texts
                    .iter()
                    .flat_map(|text| spellings.iter().map(move |s| (text, s)))
                    .map(extend)
                    .collect();
            };
            add(&["\0"]);
            for node in document.subtree(place).filter(|&node| world.contains(node)) {
                match document.parent(node).filter(|_| document.kind(node) == Kind::Text) {
                    Some(parent) if named(document, parent, "spelling") => {
                        add(&[
                            document.value(node).unwrap(),
                            attribute(document, parent, "also").unwrap_or(""),
                        ]);
                        add(&["\0"]);
                    }
                    Some(_) => add(&[document.value(node).unwrap()]),
                    None if named(document, node, "space") => add(&[" "]),
                    None => {}
                }
            }
            let is_spaced = attribute(document, place, "space").is_none();
            add(&[if Some(&place) == places.last() {
                "\n"
            } else if is_spaced {
                " "
            } else {
                ""
            }]);
        }
    }
    for text in &mut texts {
        (1..text.len()).for_each(|at| text[at].is_cut_off = text[at - 1].value == '\0');
        text.retain(|character| character.value != '\0');
    }
    texts
}

struct Text<'a> {
    characters: &'a [Character],
    in_word: Vec<bool>,
}

impl<'a> Text<'a> {
    fn new(characters: &'a [Character]) -> Self {
        let mut in_word: Vec<bool> = Vec::new();
        for character in characters {
            in_word.push(match character.value {
                '\u{300}'..='\u{36F}' => !character.is_cut_off && in_word.last() == Some(&true),
                value => value.is_alphanumeric() || value == '\u{FFFD}',
            });
        }
        Text { characters, in_word }
    }

    /// Each way to read a word from `start`, as its folded letters and its end.
    fn words(&self, start: usize) -> Vec<(String, usize)> {
        let end = (start..).find(|&at| !self.in_word[at]).unwrap();
        let raw: String = self.characters[start..end].iter().map(|c| c.value).collect();
        let lower = raw.nfkd().collect::<String>().to_lowercase().replace("a\u{364}", "a\u{308}");
        let half: String = lower.nfc().collect();
        let mut words = vec![(half.clone(), end)];
        let seen = (end + 1..self.characters.len()).filter(|&at| !self.characters[at].is_aside);
        if let Some(next) = seen.clone().find(|&at| self.in_word[at]) {
            let between = std::iter::once(end).chain(seen.take_while(|&at| at < next));
            if is_break(&between.map(|at| self.characters[at].value).collect::<String>()) {
                words.extend(
                    self.words(next).into_iter().map(|(rest, end)| (format!("{half}{rest}"), end)),
                );
            }
        }
        words
    }

    /// Whether the terms match from the word at `start`, where `skips` words may be passed over first.
    fn matches(&self, start: usize, terms: &[Test], skips: usize, gap: usize) -> bool {
        self.words(start).into_iter().any(|(word, end)| {
            let next = (end..self.in_word.len()).find(|&at| self.in_word[at]);
            let is_term = !word.contains('\u{FFFD}') && terms[0](&word);
            is_term
                && (terms.len() == 1
                    || next.is_some_and(|next| self.matches(next, &terms[1..], gap, gap)))
                || skips > 0 && next.is_some_and(|next| self.matches(next, terms, skips - 1, gap))
        })
    }
}

/// Whether these characters between two runs of letters break one word.
fn is_break(between: &str) -> bool {
    let (line, later) =
        between.split_once('\n').map_or((between, None), |(line, later)| (line, Some(later)));
    let is_blank = |text: &str| text.trim().is_empty();
    let (hard, soft) =
        line.split_once('\u{AD}').map_or((line, None), |(hard, soft)| (hard, Some(soft)));
    let has_hyphen = hard.strip_prefix('-').is_some_and(is_blank);
    later.is_none_or(is_blank)
        && match soft {
            Some(rest) => {
                (hard.is_empty() || has_hyphen) && rest.chars().all(|c| " -\u{AD}".contains(c))
            }
            None => has_hyphen && later.is_some(),
        }
}

/// For each query, the probability of each place by its path. Places with 0 are left out.
pub(crate) fn brute_force(
    document: &Document,
    queries: &[Vec<Test>],
    gap: usize,
) -> Vec<BTreeMap<String, Fraction>> {
    let mut results = vec![BTreeMap::new(); queries.len()];
    for world in document.worlds() {
        let mut found = BTreeSet::new();
        for characters in texts(document, &world) {
            let text = Text::new(&characters);
            for start in (0..characters.len())
                .filter(|&at| text.in_word[at] && (at == 0 || !text.in_word[at - 1]))
            {
                let matching = (0..queries.len())
                    .filter(|&query| text.matches(start, &queries[query], 0, gap));
                found.extend(matching.map(|query| (query, characters[start].place)));
            }
        }
        for (query, place) in found {
            let path = attribute(document, place, "path")
                .map_or_else(|| document.path(place), str::to_owned);
            let sum = results[query].entry(path).or_insert(Fraction::ZERO);
            *sum = &*sum + world.probability();
        }
    }
    results
}
