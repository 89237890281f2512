//! Updates that keep parts, in place or not.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use probxml_store::{EncodedPart, Error, FileWriter, Role, Store};
use probxml_testkit::seeds;
use tempfile::tempdir;

/// A raw part full of one byte, which is also its metadata.
fn part(byte: u8, len: usize) -> EncodedPart {
    EncodedPart::raw(&[byte], vec![byte; len])
}

/// The byte of each part of a store that is whole.
fn contents(store: &Store) -> Vec<u8> {
    store.verify().unwrap();
    let each = (0..store.part_count().unwrap()).map(|index| {
        let part = store.part(index).unwrap();
        let byte = part.metadata().unwrap()[0];
        assert!(part.raw().unwrap().unwrap().iter().all(|&other| other == byte));
        byte
    });
    let bytes: Vec<u8> = each.collect();
    assert_eq!(bytes, store.metadata());
    bytes
}

fn create(path: &Path) {
    let mut writer = FileWriter::create(path, Role::Collection).unwrap();
    (0..10).for_each(|byte| writer.add(&part(byte, 150_000)).unwrap());
    writer.commit(&Vec::from_iter(0..10)).unwrap();
}

/// Starts an update that keeps these parts and then adds one. Returns the new metadata too.
fn start(path: &Path, keep: &[usize], new: u8, len: usize) -> (FileWriter, Vec<u8>, bool) {
    let old = Store::open(path).unwrap();
    let kept: Vec<_> = keep.iter().map(|&index| old.part(index).unwrap()).collect();
    let mut writer = FileWriter::create(path, Role::Collection).unwrap();
    let in_place = writer.update(&old, kept.iter().map(|part| part.byte_len()).sum()).unwrap();
    kept.iter().for_each(|part| writer.keep(part).unwrap());
    writer.add(&part(new, len)).unwrap();
    (writer, keep.iter().map(|&index| old.metadata()[index]).chain([new]).collect(), in_place)
}

const ALL: [usize; 10] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

#[test]
fn random_updates_give_the_parts_asked_for_and_leave_readers_alone() {
    let mut modes = [0, 0];
    for (seed, mut rng) in seeds(8) {
        let folder = tempdir().unwrap();
        let path = folder.path().join("store");
        create(&path);
        for new in 10..20 {
            let reader = Store::open(&path).unwrap();
            let before = reader.metadata().to_vec();
            let mut keep: Vec<usize> = (0..before.len()).filter(|_| rng.u8(..10) > 0).collect();
            rng.shuffle(&mut keep);
            let (writer, after, in_place) = start(&path, &keep, new, rng.usize(..300_000));
            let size = writer.commit(&after).unwrap();
            assert_eq!(size, fs::metadata(&path).unwrap().len());
            assert_eq!(contents(&Store::open(&path).unwrap()), after, "seed {seed}");
            assert_eq!(contents(&reader), before, "seed {seed}");
            modes[usize::from(in_place)] += 1;
        }
    }
    assert!(modes[0] > 10 && modes[1] > 10, "{modes:?}");
}

/// Every state that an update passes through, made by hand.
#[test]
fn an_unfinished_update_shows_the_old_store_and_the_next_one_succeeds() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("store");
    create(&path);
    let old = fs::read(&path).unwrap();
    let (writer, after, _) = start(&path, &ALL, 10, 9000);
    writer.commit(&after).unwrap();
    let new = fs::read(&path).unwrap();
    assert!(new.starts_with(&old) && new.len() < old.len() + 15_000);
    let mut marker: Vec<u8> = [u64::MAX, old.len() as u64, 0, 0].map(u64::to_le_bytes).concat();
    marker.extend(xxhash_rust::xxh3::xxh3_64(&marker).to_le_bytes());
    for written in [old.len(), old.len() + 5000, new.len()] {
        let mut state = new[..written].to_vec();
        state.resize(new.len().next_multiple_of(64), 0);
        fs::write(&path, [&state[..], &marker].concat()).unwrap();
        assert_eq!(contents(&Store::open(&path).unwrap()), after[..10]);
        let (writer, after, in_place) = start(&path, &ALL, 11, 10);
        writer.commit(&after).unwrap();
        assert!(in_place && contents(&Store::open(&path).unwrap()) == after);
    }
}

#[test]
fn of_two_updates_the_second_fails_unless_it_agrees() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("store");
    create(&path);
    let [first, same, other] = [10, 10, 11].map(|new| start(&path, &ALL, new, 10));
    first.0.commit(&first.1).unwrap();
    same.0.commit(&same.1).unwrap();
    assert!(matches!(other.0.commit(&other.1), Err(Error::Conflict { .. })));
    assert_eq!(contents(&Store::open(&path).unwrap()), first.1);
}

#[test]
fn a_file_with_a_second_name_is_not_written_in_place() {
    let folder = tempdir().unwrap();
    let (path, backup) = (folder.path().join("store"), folder.path().join("backup"));
    create(&path);
    fs::hard_link(&path, &backup).unwrap();
    let (writer, after, in_place) = start(&path, &ALL, 10, 10);
    writer.commit(&after).unwrap();
    assert!(!in_place && contents(&Store::open(&backup).unwrap()) == after[..10]);
}

#[test]
fn a_reader_sees_whole_stores_while_updates_go_on() {
    let folder = tempdir().unwrap();
    let (path, is_done) = (folder.path().join("store"), AtomicBool::new(false));
    create(&path);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for new in 10..40 {
                let (writer, after, _) = start(&path, &ALL, new, 5000);
                writer.commit(&after).unwrap();
            }
            is_done.store(true, Ordering::SeqCst);
        });
        while !is_done.load(Ordering::SeqCst) && !writer.is_finished() {
            let store = Store::open(&path).unwrap();
            let last = store.part(store.part_count().unwrap() - 1).unwrap();
            assert_eq!(last.metadata().unwrap().last(), store.metadata().last());
        }
    });
}
