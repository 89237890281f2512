//! The files of a folder that hold documents.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use probxml_store::{Role, SIGNATURE_LEN, Store, has_signature};

use crate::{Error, Result};

/// Endings of XML files, besides any that ends in `xml`.
const ENDINGS: [&str; 10] =
    ["hocr", "html", "htm", "xhtml", "alto", "page", "emma", "nlsml", "inkml", "mzid"];

/// What was found below a folder.
#[derive(Default)]
pub(crate) struct Listing {
    /// XML files and indexes in the order of their names, and the parts that could not be listed.
    pub(crate) files: Vec<Result<PathBuf>>,
    /// How many other files there are, hidden ones aside.
    pub(crate) skipped: usize,
}

pub(crate) fn list(folder: &Path) -> Listing {
    let mut listing = Listing::default();
    let walk = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| !is_hidden(entry.file_name())) {
        probxml_model::interrupt::checkpoint();
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if is_document(&entry) => listing.files.push(Ok(entry.into_path())),
            Ok(_) => listing.skipped += 1,
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                listing.files.push(Err(Error::io("list", &path, std::io::Error::from(error))));
            }
        }
    }
    listing
}

pub(super) fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The ending of a file's name in lower case, `.gz` aside.
fn ending(name: &OsStr) -> String {
    let name = name.to_string_lossy().to_ascii_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1).to_owned()
}

pub(crate) fn is_named_like_xml(name: &OsStr) -> bool {
    let ending = ending(name);
    ending.ends_with("xml") || ENDINGS.contains(&&*ending)
}

/// By its ending, or else its first bytes.
fn is_document(entry: &walkdir::DirEntry) -> bool {
    let path = entry.path();
    // A broken link counts, so that it is reported; a pipe or a device does not.
    if !entry.file_type().is_file() && fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return false;
    }
    if is_named_like_xml(entry.file_name()) {
        return true;
    }
    let start = first_bytes(path);
    if !has_signature(&start) {
        return ending(entry.file_name()).is_empty() && start.starts_with(b"<?xml");
    }
    // A damaged index counts too, so that it is reported.
    !Store::open(path).is_ok_and(|store| store.role() == Role::View)
}

/// Whether this regular file is an index or a view.
pub(crate) fn is_stored(path: &Path) -> bool {
    has_signature(&first_bytes(path))
}

fn first_bytes(path: &Path) -> Vec<u8> {
    let mut start = Vec::with_capacity(SIGNATURE_LEN);
    let read = File::open(path).and_then(|f| f.take(SIGNATURE_LEN as u64).read_to_end(&mut start));
    read.map_or(Vec::new(), |_| start)
}
