//! The number of hits against the possible worlds of random transcripts.

use std::collections::BTreeMap;

use probxml_model::Fraction;
use probxml_testkit::seeds;
use probxml_text::{CountBy, CountedHits, Search, SearchOptions};

use crate::oracle::brute_force;
use crate::support::{native, read};
use crate::worlds::{parse, random_term, random_transcript};

type Distribution = BTreeMap<u64, Fraction>;

fn add<K: Ord>(sums: &mut BTreeMap<K, Fraction>, key: K, more: &Fraction) {
    let sum = sums.entry(key).or_insert(Fraction::ZERO);
    *sum = &*sum + more;
}

fn distribution(hits: &CountedHits) -> Distribution {
    let CountedHits::Chain(steps) = hits else { panic!("a short text has a chain") };
    let mut states = BTreeMap::from([((0, 0), Fraction::ONE)]);
    for step in steps {
        for ((state, count), chance) in std::mem::take(&mut states) {
            for way in step.iter().filter(|way| way.from == state) {
                let weight = &chance * way.probability.exact().unwrap();
                add(&mut states, (way.to, count + way.hits), &weight);
            }
        }
    }
    let mut counts = Distribution::new();
    states.iter().for_each(|((_, count), chance)| add(&mut counts, *count, chance));
    counts
}

#[test]
fn counts_in_all_and_by_line_match_the_worlds() {
    let mut uncertain = 0;
    for (_, mut rng) in seeds(300) {
        let (xml, is_regex, gap) = (random_transcript(&mut rng), rng.bool(), rng.usize(..3));
        let mut random_query = || {
            let terms = (0..rng.usize(1..4)).map(|_| random_term(&mut rng, is_regex));
            let (texts, tests): (Vec<_>, Vec<_>) = terms.unzip();
            (texts.join(" "), tests)
        };
        let (queries, tests): (Vec<_>, Vec<_>) = (0..6).map(|_| random_query()).unzip();
        let options = SearchOptions::new().regex(is_regex).gap(gap).exact(true);
        let (search, document) = (Search::new(&queries, &options).unwrap(), parse(&xml));
        let counts = [CountBy::Transcript, CountBy::Line].map(|by| search.count(&read(&xml), by));
        let counts = counts.map(Result::unwrap).concat();
        let mut truths = vec![Distribution::new(); counts.len()];
        for world in document.worlds() {
            let hits = brute_force(&document.world(|node| world.contains(node)), &tests, gap);
            for (count, truth) in counts.iter().zip(&mut truths) {
                let line = count.line.as_ref().map_or("", |line| &line.0);
                let inside = hits[count.query].keys().filter(|path| path.starts_with(line));
                add(truth, inside.count() as u64, world.probability());
            }
        }
        for (count, truth) in counts.iter().zip(truths) {
            let query = &queries[count.query];
            assert_eq!(distribution(&count.hits), truth, "{query:?}, gap {gap}, in {xml}");
            uncertain += usize::from(truth.len() > 2);
        }
    }
    assert!(uncertain > 50, "only {uncertain} counts had three values or more");
}

#[test]
fn too_many_overlapping_matches_leave_the_single_hits() {
    let word =
        r#"<word><p:mux><p:det p:prob="0.5">a</p:det><p:det p:prob="0.5">c</p:det></p:mux></word>"#;
    let transcript = read(&native(&format!("<line>{}<word>b</word></line>", word.repeat(24))));
    let search = Search::new(["a b"], &SearchOptions::new().gap(30)).unwrap();
    let counts = search.count(&transcript, CountBy::Page).unwrap();
    let CountedHits::Marginals(hits) = &counts[0].hits else { panic!("the chain has 2^24 states") };
    assert_eq!(hits.iter().map(|hit| hit.to_f64()).sum::<f64>(), 12.0);
}
