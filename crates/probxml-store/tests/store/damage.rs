//! A damaged file is an error, and never a wrong answer or a panic.

use fastrand::Rng;
use probxml_model::{Builder, Content, Projection, ProjectionStep, Source, SourceError, Target};
use probxml_store::{EncodedPart, Error, Role, Store, Writer};
use probxml_testkit::{random_document, seeds};
use xxhash_rust::xxh3::xxh3_64;

use crate::support::*;

fn verify(bytes: Vec<u8>) -> Result<(), Error> {
    Store::from_bytes(bytes, "the.pxv")?.verify()
}

fn assert_refused(bytes: Vec<u8>, what: &str) {
    let first_part = Store::from_bytes(bytes.clone(), "the.pxv").and_then(|store| store.part(0));
    for error in [verify(bytes).expect_err(what), first_part.expect_err(what)] {
        assert!(matches!(error, Error::Damaged { .. } | Error::Foreign { .. }), "{what}: {error}");
        let message = error.to_string();
        assert!(message.contains("the.pxv") && message.contains("byte "), "{message}");
    }
}

#[test]
fn every_flip_cut_and_extension_of_a_small_file_is_found() {
    let bytes = rich_view(&"x".repeat(1000));
    for place in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[place] ^= 1 << (place % 8);
        assert_refused(flipped, &format!("a flip at {place}"));
        assert_refused(bytes[..place].to_vec(), &format!("a cut at {place}"));
        assert_refused([&bytes, &bytes[..=place]].concat(), &format!("{place} more bytes"));
    }
}

#[test]
fn a_large_file_is_checked_where_it_is_read() {
    let document = random_document(&mut Rng::with_seed(1), 4000, 1000);
    let mut writer = Writer::new(Vec::new(), Role::Index);
    let first = EncodedPart::new(b"", &document, &[], None).unwrap();
    writer.add(&first).unwrap();
    writer.add(&EncodedPart::new(&vec![7; 3 << 20], &document, &[], None).unwrap()).unwrap();
    let bytes = writer.finish(b"").unwrap();
    let (mut refused, mut unaffected) = (0, 0);
    for (seed, ref mut rng) in seeds(400) {
        let (mut flipped, projection) = (bytes.clone(), random_projection(rng));
        flipped[rng.usize(16..first.byte_len() as usize)] ^= rng.u8(1..);
        let store = Store::from_bytes(flipped, "large").unwrap();
        let project = || Ok::<_, SourceError>(describe(&*store.part(0)?.project(&projection)?));
        if let Ok(found) = project() {
            assert_eq!(found, describe(&projection.apply(&document)), "seed {seed}");
            unaffected += 1;
        } else {
            refused += 1;
        }
        assert!(store.verify().is_err(), "seed {seed}");
    }
    assert!(refused > 20 && unaffected > 20, "{refused} refused, {unaffected} unaffected");
}

fn put(bytes: &mut [u8], at: usize, word: u64) {
    bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
}

/// Makes all checksums valid again, by the layout in docs/storage.md.
fn repair(bytes: &mut [u8]) {
    let trailer = bytes.len() - 40;
    let word = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize;
    let (checksums, metadata) = (word(trailer + 8), word(trailer + 16));
    let header = xxh3_64(&bytes[..12]) as u32;
    bytes[12..16].copy_from_slice(&header.to_le_bytes());
    for (number, start) in (0..checksums).step_by(4096).enumerate() {
        let sum = xxh3_64(&bytes[start..checksums.min(start + 4096)]) ^ number as u64;
        put(bytes, checksums + 8 * number, sum);
    }
    put(bytes, trailer + 24, xxh3_64(&bytes[checksums..metadata]));
    put(bytes, trailer + 32, xxh3_64(&bytes[metadata..trailer + 32]));
}

#[test]
fn a_newer_version_has_its_own_error() {
    let mut bytes = rich_view("x");
    bytes[8] = 3;
    repair(&mut bytes);
    let error = verify(bytes).unwrap_err();
    assert!(matches!(error, Error::NewerVersion { version: 3, .. }), "{error}");
}

/// What `verify` passes must read consistently, and what it refuses must not panic.
#[test]
fn forged_checksums_get_no_further() {
    let (mut passed, mut refused) = (0, 0);
    for (seed, ref mut rng) in seeds(30_000) {
        let mut bytes =
            if rng.bool() { rich_view("x") } else { bytes_of(&random_document(rng, 20, 8)) };
        for _ in 0..rng.u8(1..4) {
            let place = rng.usize(16..bytes.len() - 48);
            bytes[place] = [bytes[place] ^ (1 << rng.u8(..8)), rng.u8(..), 0, 255][rng.usize(..4)];
        }
        repair(&mut bytes);
        let store = Store::from_bytes(bytes, "forged").unwrap();
        let verdict = store.verify();
        if let Ok(part) = store.part(0) {
            let projection = random_projection(rng);
            let projected = part.project(&projection);
            let _ = part.fetch(&[rng.u32(..9), rng.u32(9..20)], Content::Subtree);
            if verdict.is_ok() {
                let expected = projection.apply(&part.document().unwrap());
                assert_eq!(describe(&projected.unwrap()), describe(&expected), "seed {seed}");
            }
        }
        match verdict {
            Ok(()) => passed += 1,
            Err(error) => refused += usize::from(!error.to_string().contains("checksum")),
        }
    }
    assert!(passed > 500 && refused > 10_000, "{passed} passed, {refused} refused");
}

/// Setting a byte to 0 can mark a list in the middle of a label path as pooled.
#[test]
fn no_zeroed_byte_hides_the_nodes_below_a_list() {
    let mut builder = Builder::new();
    for name in ["r", "a", "b", "c"] {
        let name = builder.intern("", "", name);
        builder.open_element(name);
    }
    (0..4).for_each(|_| builder.close());
    let whole = bytes_of(&builder.finish().unwrap());
    let mut projection = Projection::new();
    let lowest = projection.add_step(ProjectionStep::new(true, Target::Element(Some("c".into()))));
    let mut root = ProjectionStep::new(false, Target::Element(None));
    (root.next, root.required) = (vec![lowest], vec![lowest]);
    let root = projection.add_step(root);
    projection.add_start(root);
    for place in 16..whole.len() - 48 {
        let mut bytes = whole.clone();
        bytes[place] = 0;
        repair(&mut bytes);
        let store = Store::from_bytes(bytes, "forged").unwrap();
        if let (Ok(()), Ok(part)) = (store.verify(), store.part(0)) {
            let expected = projection.apply(&part.document().unwrap());
            assert_eq!(
                describe(&part.project(&projection).unwrap()),
                describe(&expected),
                "{place}"
            );
        }
    }
}
