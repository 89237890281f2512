//! Files that change while they are open, and the atomic writer on files that are not stores.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{FileExt, PermissionsExt, symlink};
use std::time::UNIX_EPOCH;

use probxml_store::{AtomicFile, EncodedPart, Error, FileBytes, FileWriter, Role, Store};
use tempfile::tempdir;

use crate::support::rich_document;

const LARGE: usize = 3 << 20;

#[test]
fn a_mapped_file_that_is_cut_short_reads_as_zeros_and_says_so() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("large");
    // Slots are used again, and must not remember an earlier cut.
    for _ in 0..3 {
        fs::write(&path, vec![7; LARGE]).unwrap();
        let bytes = FileBytes::load(&path).unwrap();
        assert!(bytes.is_mapped() && bytes.is_unchanged());
        File::options().write(true).open(&path).unwrap().set_len(10).unwrap();
        assert_eq!(bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>(), 70);
        fs::remove_file(&path).unwrap();
        assert!(!bytes.is_unchanged());
    }
}

#[test]
fn writing_in_place_is_a_change_and_replacing_is_none() {
    let folder = tempdir().unwrap();
    let (path, other) = (folder.path().join("large"), folder.path().join("other"));
    let load = || {
        fs::write(&path, vec![7; LARGE]).unwrap();
        File::open(&path).unwrap().set_modified(UNIX_EPOCH).unwrap();
        FileBytes::load(&path).unwrap()
    };
    let bytes = load();
    File::options().write(true).open(&path).unwrap().write_all_at(b"8", 100).unwrap();
    assert!(!bytes.is_unchanged());

    let bytes = load();
    fs::write(&other, "short").unwrap();
    fs::rename(&other, &path).unwrap();
    assert!(bytes.is_unchanged() && bytes.iter().all(|&byte| byte == 7));
}

#[test]
fn a_store_that_is_cut_after_its_blocks_were_checked_gives_an_error() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("index");
    let mut writer = FileWriter::create(&path, Role::Index).unwrap();
    let document = rich_document(&"x".repeat(100_000));
    writer.add(&EncodedPart::new(b"", &document, &[], None).unwrap()).unwrap();
    writer.commit(b"").unwrap();
    let part = Store::open(&path).unwrap().part(0).unwrap();
    part.document().unwrap();
    File::create(&path).unwrap();
    assert!(matches!(part.document(), Err(Error::Overwritten { .. })));
}

#[test]
fn an_atomic_file_keeps_permissions_and_follows_links() {
    let folder = tempdir().unwrap();
    let [target, link, circle] = ["target", "link", "circle"].map(|name| folder.path().join(name));
    let write = |text: &str| {
        let mut file = AtomicFile::create(&link).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file
    };
    symlink("target", &link).unwrap();
    write("first").commit().unwrap();
    fs::set_permissions(&target, Permissions::from_mode(0o600)).unwrap();
    drop(write("abandoned"));
    assert_eq!(fs::read(&target).unwrap(), b"first");
    assert_eq!(write("second").commit().unwrap(), 6);
    assert_eq!(fs::read(&target).unwrap(), b"second");
    assert!(
        link.is_symlink() && fs::metadata(&target).unwrap().permissions().mode() & 0o777 == 0o600
    );
    symlink("circle", &circle).unwrap();
    assert!(AtomicFile::create(&circle).is_err());
}
