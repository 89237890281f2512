//! The dictionary, held against plain maps and against projections of the documents themselves.

use std::collections::BTreeMap;

use probxml_store::dictionary::{Bound, Dictionary, Numbering, SegmentBuilder, Terms};
use probxml_store::{EncodedPart, Role, Store, Writer};
use probxml_testkit::{random_document, seeds};

use crate::support::random_projection;

fn store(parts: impl IntoIterator<Item = EncodedPart>) -> Store {
    let mut writer = Writer::new(Vec::new(), Role::Collection);
    parts.into_iter().for_each(|part| writer.add(&part).unwrap());
    Store::from_bytes(writer.finish(b"").unwrap(), "memory").unwrap()
}

#[test]
fn segments_give_what_a_map_does_also_when_merged() {
    for (seed, mut rng) in seeds(100) {
        let term = |rng: &mut fastrand::Rng| Vec::from_iter((0..rng.u8(..4)).map(|_| rng.u8(..3)));
        let mut truth = BTreeMap::<(Vec<u8>, u32), u32>::new();
        let mut builders = [(); 3].map(|()| SegmentBuilder::new());
        for serial in 0..20 {
            let mut terms = Terms::new();
            for _ in 0..rng.u8(..6) {
                let (term, percent) = (term(&mut rng), rng.u32(1..=30));
                terms.raise(&term, f64::from(percent) / 100.0);
                let best = truth.entry((term, serial)).or_default();
                *best = percent.max(*best);
            }
            builders[rng.usize(..3)].add(serial, terms);
        }
        let apart = store(builders.map(SegmentBuilder::finish));
        let mut merged = SegmentBuilder::new();
        (0..3).for_each(|part| merged.absorb(&apart.part(part).unwrap(), Some).unwrap());
        for (store, parts) in [(apart, 0..3), (store([merged.finish()]), 0..1)] {
            let (dictionary, wanted) = (Dictionary::open(&store, parts).unwrap(), term(&mut rng));
            dictionary.verify().unwrap();
            let expected = |keep: &dyn Fn(&[u8]) -> bool| {
                let mut sums = BTreeMap::new();
                for ((_, serial), percent) in truth.iter().filter(|entry| keep(&entry.0.0)) {
                    *sums.entry(*serial).or_insert(0) += percent;
                }
                let bound = |percent: u32| Bound::at_least(f64::from(percent) / 100.0);
                Vec::from_iter(sums.into_iter().map(|(serial, sum)| (serial, bound(sum))))
            };
            let found = Vec::from_iter(dictionary.get(&wanted).unwrap().iter());
            assert_eq!(found, expected(&|term| term == wanted), "seed {seed}");
            let found = dictionary.scan(&wanted, |rest| !rest.contains(&0)).unwrap();
            let fits =
                |term: &[u8]| term.strip_prefix(&wanted[..]).is_some_and(|r| !r.contains(&0));
            assert_eq!(Vec::from_iter(found.iter()), expected(&fits), "seed {seed}");
        }
    }
}

#[test]
fn a_score_of_four_digits_is_its_own_bound_and_no_bound_is_too_low() {
    for steps in 1..=10_000 {
        let score = f64::from(steps) / 10_000.0;
        assert_eq!(Bound::at_least(score).to_float().to_f64(), score);
        assert!(steps == 10_000 || Bound::at_least(score + 1e-12) > Bound::at_least(score));
    }
}

#[test]
fn no_document_in_which_a_projection_matches_is_left_out() {
    let mut left_out = 0;
    for (seed, ref mut rng) in seeds(100) {
        let documents: Vec<_> = (0..10).map(|n| random_document(rng, 4 + n * n, 3)).collect();
        let mut builder = SegmentBuilder::new();
        for (serial, document) in (0..).zip(&documents) {
            let mut terms = Terms::new();
            terms.add_document(document);
            builder.add(serial, terms);
        }
        let dictionary = Dictionary::open(&store([builder.finish()]), 0..1).unwrap();
        for _ in 0..10 {
            let projection = random_projection(rng);
            let Some(kept) = dictionary.candidates(&projection).unwrap() else { continue };
            for (serial, document) in (0..).zip(&documents) {
                if !kept.iter().any(|entry| entry.0 == serial) {
                    assert_eq!(projection.apply(document).node_count(), 1, "seed {seed}");
                    left_out += 1;
                }
            }
        }
    }
    assert!(left_out > 500, "{left_out}");
}

#[test]
fn a_numbering_survives() {
    let places = [Some(2), None, Some(0), Some(1), None];
    let numbering = Numbering::open(&store([Numbering::encode(&places)]).part(0).unwrap()).unwrap();
    let found = Vec::from_iter((0..numbering.next_serial()).map(|s| numbering.place(s).unwrap()));
    assert_eq!(found, places.map(|place| place.map(|place| place as usize)));
    assert!(numbering.place(5).is_err());
}
