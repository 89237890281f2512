//! Every form of search against the possible worlds of random transcripts.

use std::collections::BTreeMap;

use fastrand::Rng;
use probxml_model::{Document, Fraction};
use probxml_testkit::seeds;
use probxml_text::{Hit, Search, SearchOptions};
use probxml_xml::ReadOptions;

use crate::oracle::{Test, brute_force};
use crate::support::{alto, native, read, written};

const TEXTS: [&str; 22] = [
    "a",
    "a",
    "A",
    "b",
    "b",
    "b",
    "ab",
    "a b",
    "b a",
    "-",
    "a-",
    "b-",
    "\u{AD}",
    ",",
    "\u{FFFD}",
    "<space/>",
    "\u{364}",
    "\u{308}",
    "ä",
    "ª",
    "a-\nb",
    r#"<spelling also="b">a</spelling>"#,
];

fn pieces(rng: &mut Rng, choices: &mut usize, most: usize) -> String {
    let piece = |_| {
        if *choices == 0 || rng.usize(..5) < 2 {
            return (*rng.choice(&TEXTS).unwrap()).to_owned();
        }
        *choices -= 1;
        let kind = if rng.usize(..6) == 0 { "ind" } else { "mux" };
        let mut left = 10;
        let reading = |_| {
            let tenths = rng.usize(1..=left.clamp(1, 6)).min(left);
            left -= tenths;
            format!(r#"<p:det p:prob="{tenths}/10">{}</p:det>"#, pieces(rng, choices, 1))
        };
        let readings: String = (0..2).map(reading).collect();
        format!("<p:{kind}>{readings}</p:{kind}>")
    };
    (0..most).map(piece).collect()
}

pub(crate) fn random_transcript(rng: &mut Rng) -> String {
    let mut choices = 5;
    let mut lines = String::new();
    for _ in 0..rng.usize(1..4) {
        lines += "<line>";
        if rng.usize(..4) == 0 {
            lines += &pieces(rng, &mut choices, 4);
        } else {
            for _ in 0..rng.usize(1..4) {
                let marks =
                    [r#" space="false""#, r#" aside="true""#].get(rng.usize(..8)).unwrap_or(&"");
                let most = rng.usize(1..3);
                lines += &format!("<word{marks}>{}</word>", pieces(rng, &mut choices, most));
            }
        }
        lines += "</line>";
    }
    native(&lines)
}

pub(crate) fn random_term(rng: &mut Rng, is_regex: bool) -> (&'static str, Test) {
    match rng.usize(..if is_regex { 12 } else { 7 }) {
        7 => (
            "A+b?",
            Box::new(|w| w.starts_with('a') && ["", "b"].contains(&w.trim_start_matches('a'))),
        ),
        8 => (".*b", Box::new(|word| word.ends_with('b'))),
        9 => (r"\w\w", Box::new(|word| word.chars().count() == 2)),
        10 => ("[^a]+", Box::new(|word| !word.contains('a'))),
        11 => ("a\u{364}|ab", Box::new(|word| word == "ä" || word == "ab")),
        index => {
            let term = ["a", "a", "b", "b", "ab", "aa", "ä"][index];
            (term, Box::new(move |word| word == term))
        }
    }
}

fn of_query(hits: &[Hit], query: usize) -> BTreeMap<String, Fraction> {
    let own = hits.iter().filter(|hit| hit.query() == query);
    let pairs = own.map(|hit| (hit.path().to_owned(), hit.probability().exact().unwrap().clone()));
    pairs.filter(|(_, probability)| !probability.is_zero()).collect()
}

/// Holds a few random queries against the worlds of `document`. Returns the number of hits.
fn check(rng: &mut Rng, xml: &str, document: &Document) -> usize {
    let (is_regex, gap) = (rng.bool(), [0, 0, 1, 2][rng.usize(..4)]);
    let mut random_query = || {
        let terms = (0..[1, 2, 2, 3][rng.usize(..4)]).map(|_| random_term(rng, is_regex));
        let (texts, tests): (Vec<_>, Vec<_>) = terms.unzip();
        (texts.join(" "), tests)
    };
    let (queries, tests): (Vec<_>, Vec<_>) = (0..6).map(|_| random_query()).unzip();
    let options = SearchOptions::new().regex(is_regex).gap(gap);
    let find =
        |xml: &str, options| Search::new(&queries, &options).unwrap().find(&read(xml)).unwrap();
    let exact = find(xml, options.clone().exact(true));
    for (query, expected) in brute_force(document, &tests, gap).into_iter().enumerate() {
        assert_eq!(of_query(&exact, query), expected, "{:?}, gap {gap}, in {xml}", queries[query]);
    }
    let floats = find(xml, options.clone());
    assert_eq!(floats.len(), exact.len());
    for (float, exact) in floats.iter().zip(&exact) {
        assert!(
            (float.probability().to_f64() - exact.probability().to_f64()).abs() < 1e-14,
            "{xml}"
        );
    }
    check_vocabulary(&Search::new(&queries, &options).unwrap(), xml);
    let again = find(&written(&read(xml)), options.clone().exact(true));
    assert_eq!(shown(&again), shown(&exact), "{xml}");
    let least = Fraction::new(3, 10).unwrap();
    let best = find(xml, options.exact(true).top(3).min_probability(least.clone()));
    let count = exact.iter().take(3).filter(|hit| hit.probability().at_least(&least)).count();
    assert_eq!(shown(&best), shown(&exact[..count]), "{xml}");
    exact.len()
}

/// The vocabulary must allow each term of each hit, and bound the hit's probability.
fn check_vocabulary(search: &Search, xml: &str) {
    let (transcript, vocabulary) = (read(xml), read(xml).vocabulary().unwrap());
    let pairs = vocabulary.pairs.filter(|_| search.options().given_gap() == 0);
    let vocabulary = vocabulary.spellings;
    for hit in search.find(&transcript).unwrap() {
        let tests: Vec<_> = search.terms(hit.query()).collect();
        for (number, two) in tests.windows(2).enumerate() {
            let (Some(pairs), Some(first), Some(second)) = (&pairs, two[0].word(), two[1].word())
            else {
                continue;
            };
            let letters = |word: usize| vocabulary[word].letters.as_str();
            let pair = pairs.iter().find(|pair| pair.words.map(letters) == [first, second]);
            let least = if number == 0 { hit.probability().to_f64() - 1e-15 } else { 0.0 };
            assert!(pair.is_some_and(|pair| pair.bound >= least), "{first} {second} in {xml}");
        }
        for (number, test) in tests.into_iter().enumerate() {
            let allowed = vocabulary.iter().filter(|s| test.allows(&s.letters, s.is_stem));
            let bound = allowed.map(|spelling| spelling.bound).reduce(|a, b| a + b);
            let least = if number == 0 { hit.probability().to_f64() - 1e-15 } else { 0.0 };
            assert!(bound.is_some_and(|bound| bound >= least), "{test:?} in {xml}");
        }
    }
}

#[test]
fn unlikely_spellings_are_listed_as_stems() {
    let mut stems = 0;
    for (_, mut rng) in seeds(100) {
        let mut letter = |_| {
            let texts = [0; 3].map(|_| *rng.choice(&["a", "a", "b", "b", "c", "-", ""]).unwrap());
            let readings = texts.iter().zip(["0.9", "0.09", "0.01"]);
            let readings =
                readings.map(|(text, p)| format!(r#"<p:det p:prob="{p}">{text}</p:det>"#));
            format!("<p:mux>{}</p:mux>", readings.collect::<String>())
        };
        let mut line = |_| {
            format!("<line><word>{}</word></line>", (0..4).map(&mut letter).collect::<String>())
        };
        let xml = native(&(0..3).map(&mut line).collect::<String>());
        let mut word = |_| (0..rng.usize(1..7)).map(|_| rng.char('a'..='c')).collect::<String>();
        let words: Vec<String> = (0..200).map(&mut word).collect();
        check_vocabulary(&Search::new(&words, &SearchOptions::new()).unwrap(), &xml);
        check_vocabulary(&Search::new(["a.b+"], &SearchOptions::new().regex(true)).unwrap(), &xml);
        stems += read(&xml).vocabulary().unwrap().spellings.iter().filter(|s| s.is_stem).count();
    }
    assert!(stems > 1000, "only {stems} stems");
}

#[test]
fn every_phrase_with_a_hit_is_among_the_pairs() {
    let words = ["a", "b", "aa", "ab", "ba", "bb"];
    let phrases = words.iter().flat_map(|first| words.map(|second| format!("{first} {second}")));
    let (search, mut listed) = (Search::new(phrases, &SearchOptions::new()).unwrap(), 0);
    for (_, mut rng) in seeds(1000) {
        let xml = random_transcript(&mut rng);
        check_vocabulary(&search, &xml);
        if read(&xml).vocabulary().unwrap().pairs.is_some() {
            listed += search.find(&read(&xml)).unwrap().len();
        }
    }
    assert!(listed > 500, "only {listed} hits were held against pairs");
}

fn shown(hits: &[Hit]) -> Vec<String> {
    let show = |h: &Hit| {
        format!(
            "{} {} {} {}[{}]{}",
            h.query(),
            h.probability(),
            h.path(),
            h.before(),
            h.text(),
            h.after()
        )
    };
    hits.iter().map(show).collect()
}

pub(crate) fn parse(xml: &str) -> Document {
    probxml_xml::read(xml.as_bytes(), &ReadOptions::new()).unwrap().into_document()
}

#[test]
fn words_phrases_gaps_and_patterns_match_the_worlds() {
    let mut hits = 0;
    for (_, mut rng) in seeds(1500) {
        let xml = random_transcript(&mut rng);
        hits += check(&mut rng, &xml, &parse(&xml));
    }
    assert!(hits > 4000, "only {hits} hits were compared");
}

#[test]
fn search_in_alto_matches_the_worlds_of_its_transcript() {
    let mut hits = 0;
    for (_, mut rng) in seeds(300) {
        let words = ["a", "b", "Ab,", "a-", "b-", "-", "a'b", "|", "|"];
        let word = |_| match *rng.choice(&words).unwrap() {
            "|" => "| ".to_owned(),
            word => format!("{word}:0.{} ", rng.usize(..10)),
        };
        let xml = alto(&(0..9).map(word).collect::<String>());
        hits += check(&mut rng, &xml, &read(&xml).to_document());
    }
    assert!(hits > 1000, "only {hits} hits were compared");
}

#[test]
fn whatever_plain_text_search_finds_is_listed_with_its_text() {
    for (_, mut rng) in seeds(300) {
        let words: Vec<&str> =
            (0..12).map(|_| *rng.choice(&["sea", "Sea,", "(wall)", "seawall"]).unwrap()).collect();
        let scored = words
            .iter()
            .map(|word| format!("{word}:0.{} {}", rng.usize(..2), ["", "|"][rng.usize(..2)]));
        let transcript = read(&alto(&scored.collect::<String>()));
        let hits =
            Search::new(["sea wall"], &SearchOptions::new()).unwrap().find(&transcript).unwrap();
        let pairs = words.windows(2).filter(|pair| pair[0].len() <= 4 && pair[1] == "(wall)");
        let mut expected: Vec<String> = pairs.map(|pair| format!("{} (wall", pair[0])).collect();
        let mut found: Vec<&str> = hits.iter().map(Hit::text).collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }
}

/// Each choice of an explanation is held against the document in which that choice is settled.
#[test]
fn an_explanation_gives_the_probability_under_each_reading() {
    let mut compared = 0;
    for (_, mut rng) in seeds(200) {
        let mut letter = |_| {
            [*rng.choice(&["a", "b", "b "]).unwrap(), *rng.choice(&["a", "", "<space/>"]).unwrap()]
        };
        let letters: Vec<[&str; 2]> = (0..5).map(&mut letter).collect();
        let xml = |settled: Option<(usize, usize)>| {
            let word = |(index, [first, second]): (usize, &[&str; 2])| match settled {
                Some((at, reading)) if at == index => {
                    format!(r#"<word space="false">{}</word>"#, [first, second][reading])
                }
                _ => format!(
                    r#"<word space="false"><p:mux><p:det p:prob="0.6">{first}</p:det><p:det p:prob="0.4">{second}</p:det></p:mux></word>"#
                ),
            };
            native(&format!(
                "<line>{}</line>",
                letters.iter().enumerate().map(word).collect::<String>()
            ))
        };
        let (transcript, search) =
            (read(&xml(None)), Search::new(["ab a"], &SearchOptions::new().exact(true)).unwrap());
        for hit in search.find(&transcript).unwrap() {
            let explanation = search.explain(&transcript, &hit).unwrap();
            assert_eq!(explanation.probability().exact(), hit.probability().exact());
            for (index, reading) in (0..5).flat_map(|index| [(index, 0), (index, 1)]) {
                let tests: Vec<Test> =
                    vec![Box::new(|word| word == "ab"), Box::new(|word| word == "a")];
                let settled = brute_force(&parse(&xml(Some((index, reading)))), &[tests], 0);
                let own = format!("word[{}]", index + 1);
                let choice =
                    explanation.choices().iter().find(|choice| choice.path().ends_with(&own));
                let given =
                    choice.map_or(hit.probability(), |c| c.readings()[reading].hit_probability());
                assert_eq!(
                    given.exact().unwrap(),
                    settled[0].get(hit.path()).unwrap_or(&Fraction::ZERO)
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 500, "only {compared} were compared");
}
