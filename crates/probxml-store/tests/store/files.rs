//! Atomic replacement, and the folder of views.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Barrier;
use std::{fs, thread};

use probxml_store::{EncodedPart, Error, FileWriter, Folder, Role, Store, Writer};
use tempfile::tempdir;

use crate::support::*;

/// Large enough to be mapped, and to pass any buffer.
fn part(metadata: &[u8]) -> EncodedPart {
    EncodedPart::new(metadata, &rich_document(&"x".repeat(100_000)), &[], None).unwrap()
}

fn commit(writer: Result<FileWriter, Error>, metadata: &str) -> Result<u64, Error> {
    let mut writer = writer?;
    writer.add(&part(metadata.as_bytes()))?;
    writer.commit(metadata.as_bytes())
}

/// The metadata of a whole view.
fn read(folder: &Folder, name: &str) -> String {
    let store = folder.open(name).unwrap();
    store.verify().unwrap();
    assert_eq!(store.part(0).unwrap().metadata().unwrap(), store.metadata());
    String::from_utf8(store.metadata().to_vec()).unwrap()
}

fn file_count(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn views_are_created_listed_replaced_and_removed() {
    let home = tempdir().unwrap();
    let folder = Folder::new(home.path().join("made/on/demand"));
    assert!(matches!(folder.names(), Err(Error::Io { .. })));
    assert!(matches!(folder.remove("b"), Err(Error::NoSuchView { .. })));
    let size = commit(folder.create("b"), "one").unwrap();
    commit(folder.replace("größe-1.x"), "two").unwrap();
    fs::write(folder.path().join("notes.txt"), "not a view").unwrap();
    assert_eq!(folder.names().unwrap(), ["b", "größe-1.x"]);
    assert!(matches!(folder.create("b"), Err(Error::ViewExists { .. })));

    let old = folder.open("b").unwrap();
    assert_eq!((old.byte_len(), old.role()), (size, Role::View));
    commit(folder.replace("b"), "three").unwrap();
    assert_eq!(read(&folder, "b"), "three");
    folder.remove("b").unwrap();
    assert!(matches!(folder.open("b"), Err(Error::NoSuchView { .. })));
    assert!(matches!(folder.remove("b"), Err(Error::NoSuchView { .. })));
    assert_eq!(old.part(0).unwrap().metadata().unwrap(), b"one");
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let home = tempdir().unwrap();
    let folder = Folder::new(home.path().join("views"));
    let (long, absolute) = ("n".repeat(201), home.path().join("x").display().to_string());
    for name in ["", ".", "..", "../x", "a/b", "a\\b", "c:x", "a\0", "-x", "a b", &long, &absolute]
    {
        let (open, create) = (folder.open(name).err(), folder.create(name).err());
        for error in [open, create, folder.replace(name).err(), folder.remove(name).err()] {
            assert!(matches!(error, Some(Error::BadName { .. })), "{name:?}: {error:?}");
        }
    }
    assert_eq!(file_count(home.path()), 0);
}

#[test]
fn of_writers_that_create_one_name_one_wins() {
    let home = tempdir().unwrap();
    let (folder, start) = (Folder::new(home.path()), Barrier::new(4));
    let race = |label| {
        let writer = folder.create("v");
        start.wait();
        commit(writer, label).map(|_| label)
    };
    let outcomes = thread::scope(|scope| {
        ["a", "b", "c", "d"]
            .map(|label| scope.spawn(move || race(label)))
            .map(|t| t.join().unwrap())
    });
    let lost = outcomes.iter().filter(|o| matches!(o, Err(Error::ViewExists { .. }))).count();
    let winners: Vec<_> = outcomes.into_iter().flatten().collect();
    assert_eq!((winners, lost), (vec![&*read(&folder, "v")], 3));
    assert_eq!(file_count(home.path()), 1);
}

#[test]
fn a_reader_sees_whole_views_while_two_writers_replace_them() {
    let home = tempdir().unwrap();
    let folder = &Folder::new(home.path());
    commit(folder.create("v"), "left").unwrap();
    thread::scope(|scope| {
        let write = |label| (0..25).try_for_each(|_| commit(folder.replace("v"), label).map(drop));
        let writers = ["left", "right"].map(|label| scope.spawn(move || write(label).unwrap()));
        while !writers.iter().all(|writer| writer.is_finished()) {
            assert_eq!(folder.names().unwrap(), ["v"]);
            assert!(matches!(&*read(folder, "v"), "left" | "right"));
        }
    });
    assert_eq!(file_count(home.path()), 1);
}

#[test]
fn a_refresh_yields_to_a_drop_or_a_replacement() {
    let home = tempdir().unwrap();
    let folder = Folder::new(home.path());
    let refresh = || folder.refresh("v", &folder.open("v").unwrap());
    commit(folder.create("v"), "old").unwrap();
    let (first, same, other) = (refresh(), refresh(), refresh());
    commit(first, "fresh").unwrap();
    commit(same, "fresh").unwrap();
    assert!(matches!(commit(other, "stale"), Err(Error::ViewChanged { .. })));

    let late = refresh();
    commit(folder.replace("v"), "redefined").unwrap();
    assert!(matches!(commit(late, "stale"), Err(Error::ViewChanged { .. })));
    assert_eq!(read(&folder, "v"), "redefined");

    let late = refresh();
    folder.remove("v").unwrap();
    assert!(matches!(commit(late, "stale"), Err(Error::ViewChanged { .. })));
    assert_eq!(file_count(home.path()), 0);
}

#[test]
fn a_killed_writer_leaves_the_old_view_and_is_cleaned_up_after() {
    // The test runs itself a second time, as the writer.
    if let Some(path) = std::env::var_os("PROBXML_DOOMED_WRITER") {
        let mut writer = Folder::new(path).replace("v").unwrap();
        writer.add(&part(b"new")).unwrap();
        eprintln!("written");
        io::stdin().read_line(&mut String::new()).unwrap();
        return;
    }
    let home = tempdir().unwrap();
    let folder = Folder::new(home.path());
    commit(folder.create("v"), "old").unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap())
        .args(["a_killed_writer", "--nocapture"])
        .env("PROBXML_DOOMED_WRITER", home.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let said = BufReader::new(child.stderr.take().unwrap()).lines().next();
    assert_eq!(said.unwrap().unwrap(), "written");
    commit(folder.replace("w"), "other").unwrap();
    assert_eq!(file_count(home.path()), 3, "a live writer keeps its file");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((read(&folder, "v"), folder.names().unwrap().len()), ("old".to_owned(), 2));
    commit(folder.replace("w"), "other").unwrap();
    assert_eq!(file_count(home.path()), 2);
}

/// A disk that is full once, and then has room again.
struct FullOnce(bool);

impl Write for FullOnce {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let full = std::mem::take(&mut self.0);
        if full { Err(io::ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_store_with_a_failed_write_cannot_be_finished() {
    let mut writer = Writer::new(FullOnce(true), Role::Index);
    assert_eq!(writer.add(&part(b"")).unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert!(writer.add(&part(b"")).is_err());
    assert!(writer.finish(b"").is_err());
}

#[test]
fn an_abandoned_writer_changes_nothing() {
    let home = tempdir().unwrap();
    let path = home.path().join("index");
    commit(FileWriter::create(&path, Role::Index), "old").unwrap();
    FileWriter::create(&path, Role::Index).unwrap().add(&part(b"new")).unwrap();
    assert_eq!((Store::open(&path).unwrap().metadata(), file_count(home.path())), (&b"old"[..], 1));
    let error = FileWriter::create(home.path(), Role::Index).unwrap_err();
    assert!(error.to_string().ends_with("it is not a regular file"), "{error}");
}

#[cfg(unix)]
#[test]
fn permissions_are_normal_and_links_are_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let home = tempdir().unwrap();
    let [plain, index, link] = ["plain", "index", "link"].map(|name| home.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    commit(FileWriter::create(&index, Role::Index), "old").unwrap();
    assert_eq!(mode(&index), mode(&plain));
    fs::set_permissions(&index, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&index, &link).unwrap();
    commit(FileWriter::create(&link, Role::Index), "new").unwrap();
    assert_eq!((Store::open(&index).unwrap().metadata(), mode(&index)), (&b"new"[..], 0o640));
    assert!(link.is_symlink());
}
