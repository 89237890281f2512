//! One file's bytes, or the files of a folder.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::Mmap;
use probxml_store::{Role, SIGNATURE_LEN, Store, has_signature};

use crate::document::Index;
use crate::notes::{Level, Notes, count};
use crate::{Document, Error, ErrorKind, Result};

/// A file up to this size is cheaper to read than to map.
const READ_LIMIT: u64 = 1 << 20;
/// Endings of XML files, besides any that ends in `xml`.
const ENDINGS: [&str; 9] =
    ["hocr", "html", "htm", "xhtml", "alto", "page", "emma", "nlsml", "inkml"];

#[derive(Clone)]
pub(crate) enum Input {
    Path(PathBuf),
    Bytes(String, Arc<Vec<u8>>),
    Document(Document),
    /// A part of a folder that could not be listed.
    Unreadable(Error),
}

pub(crate) enum Opened {
    Xml(Bytes),
    Stored(Store),
    Loaded(Document),
}

pub(crate) enum Bytes {
    Mapped(Mmap),
    Shared(Arc<Vec<u8>>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Mapped(map) => map,
            Bytes::Shared(bytes) => bytes,
        }
    }
}

impl Input {
    pub(crate) fn name(&self) -> String {
        match self {
            Input::Path(path) => path.to_string_lossy().into_owned(),
            Input::Bytes(name, _) => name.clone(),
            Input::Document(document) => document.name().to_owned(),
            Input::Unreadable(error) => error.file().unwrap_or_default().to_owned(),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Input::Path(path) => Some(path),
            _ => None,
        }
    }

    /// The bytes that reading it takes, as far as that is known.
    pub(crate) fn size(&self) -> u64 {
        match self {
            Input::Path(path) => fs::metadata(path).map_or(0, |about| about.len()),
            Input::Bytes(_, bytes) => bytes.len() as u64,
            _ => 0,
        }
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        let bytes = match self {
            Input::Path(path) => load(path).map_err(|error| Error::io("read", path, error))?,
            Input::Bytes(_, bytes) => Bytes::Shared(bytes.clone()),
            Input::Document(document) => return Ok(Opened::Loaded(document.clone())),
            Input::Unreadable(error) => return Err(error.clone()),
        };
        if !has_signature(&bytes[..bytes.len().min(SIGNATURE_LEN)]) {
            return Ok(Opened::Xml(bytes));
        }
        Ok(Opened::Stored(match (bytes, self.path()) {
            (Bytes::Mapped(_), Some(path)) => Store::open(path)?,
            (bytes, _) => Store::from_bytes(bytes.to_vec(), self.name())?,
        }))
    }
}

fn load(path: &Path) -> std::io::Result<Bytes> {
    let mut file = File::open(path)?;
    let about = file.metadata()?;
    if about.is_file() && about.len() > READ_LIMIT {
        // SAFETY: the file must not be changed in place while it is mapped. That cannot be
        // enforced, so `Sources::path` states it as a condition, as every tool that maps files must.
        #[allow(unsafe_code)]
        if let Ok(map) = unsafe { Mmap::map(&file) } {
            return Ok(Bytes::Mapped(map));
        }
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Bytes::Shared(Arc::new(bytes)))
}

/// Replaces each folder by the documents below it, in the order of their names. A file counts
/// once, however often it is named: files are taken as independent, and a file is not so of itself.
pub(crate) fn expand(inputs: &[Input], notes: &mut Notes) -> Vec<Input> {
    let mut expanded = Vec::new();
    for input in inputs {
        match input.path().filter(|path| path.is_dir()) {
            Some(folder) => list_folder(folder, &mut expanded, notes),
            None => expanded.push(input.clone()),
        }
    }
    if inputs.len() > 1 {
        let mut seen = HashSet::new();
        expanded.retain(|input| {
            input
                .path()
                .and_then(|path| path.canonicalize().ok())
                .is_none_or(|path| seen.insert(path))
        });
    }
    expanded
}

fn list_folder(folder: &Path, into: &mut Vec<Input>, notes: &mut Notes) {
    let (before, mut skipped) = (into.len(), 0);
    let walk = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
    {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if is_document(&entry, folder) => into.push(Input::Path(entry.into_path())),
            Ok(_) => skipped += 1,
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                into.push(Input::Unreadable(Error::io("list", &path, std::io::Error::from(error))));
            }
        }
    }
    let name = folder.to_string_lossy();
    if into.len() == before {
        let error = Error::new(ErrorKind::Argument, "the folder has no XML files or indexes");
        into.push(Input::Unreadable(error.in_file(&name)));
    } else if skipped > 0 {
        let files = count(skipped, "file");
        notes.add(Level::Note, format!("{name}: skipped {files}: not XML, or made from XML there"));
    }
}

/// By its ending, or else its first bytes. An index is left out if its source is in the folder.
fn is_document(entry: &walkdir::DirEntry, folder: &Path) -> bool {
    let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
    let ending = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1);
    let path = entry.path();
    // A broken link counts, so that it is reported; a pipe or a device does not.
    if !entry.file_type().is_file() && fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return false;
    }
    if ending.ends_with("xml") || ENDINGS.contains(&ending) {
        return true;
    }
    let mut start = Vec::new();
    if File::open(path).and_then(|f| f.take(SIGNATURE_LEN as u64).read_to_end(&mut start)).is_err()
    {
        return false;
    }
    if !has_signature(&start) {
        return ending.is_empty() && start.starts_with(b"<?xml");
    }
    let Ok(store) = Store::open(path) else { return true };
    let source = Index::metadata(&store).ok().and_then(|index| index.path);
    let source = source.and_then(|path| Path::new(&path).canonicalize().ok());
    store.role() == Role::Index
        && !source.zip(folder.canonicalize().ok()).is_some_and(|(s, folder)| s.starts_with(folder))
}

/// The path that finds the file from any working directory.
pub(crate) fn absolute(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy().into_owned()
}
