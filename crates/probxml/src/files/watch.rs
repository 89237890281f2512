//! Noticing that a folder of many files has changed, without looking at each file.
//!
//! A folder's time changes when a file in it is added, removed or renamed. So a query asks only
//! for the times of the folders, and lists one only if its time differs.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::listing::{is_hidden, is_named_like_xml};
use super::record::{Time, time};
use super::{Home, Move, StoredPath};

/// Up to this many documents, a query looks at the file of each.
pub(crate) const FEW_DOCUMENTS: usize = 1000;

/// Each folder below some sources, with its time and a hash of the names of its XML files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Watch(Vec<(StoredPath, Option<Time>, u64)>);

impl Watch {
    /// Takes note of these folders and all below them, as they are now.
    pub(crate) fn of<'a>(folders: impl Iterator<Item = &'a Path>, home: &mut Home) -> Self {
        let (mut watch, mut ahead) = (Vec::new(), Vec::from_iter(folders.map(|f| home.spell(f).0)));
        while let Some(folder) = ahead.pop() {
            let modified = modified(&folder);
            let (names, below) = look_into(&folder);
            watch.push((StoredPath(folder), modified, names));
            ahead.extend(below);
        }
        watch.sort_by(|a, b| a.0.cmp(&b.0));
        Watch(watch)
    }

    /// Whether both have the same folders with the same names in them, whatever their times.
    pub(crate) fn has_same_files(&self, other: &Watch) -> bool {
        let files =
            |watch: &Watch| Vec::from_iter(watch.0.iter().map(|entry| (entry.0.clone(), entry.2)));
        files(self) == files(other)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A folder that has gained or lost XML files. One that has lost them all does not count:
    /// a view answers without its sources.
    pub(crate) fn changed_folder(&self, moved: &Move) -> Option<PathBuf> {
        let folders: Vec<_> = self.0.iter().map(|entry| moved.follow(&entry.0)).collect();
        let known: HashSet<_> = folders.iter().collect();
        let mut ahead = Vec::new();
        for (folder, (_, then, names)) in folders.iter().zip(&self.0) {
            if modified(folder) != *then {
                ahead.push((folder.clone(), *names));
            }
        }
        while let Some((folder, then)) = ahead.pop() {
            let (names, below) = look_into(&folder);
            if names != then && names != 0 {
                return Some(folder);
            }
            ahead.extend(below.into_iter().filter(|new| !known.contains(new)).map(|new| (new, 0)));
        }
        None
    }
}

fn modified(folder: &Path) -> Option<Time> {
    probxml_model::interrupt::checkpoint();
    time(fs::metadata(folder).ok()?.modified())
}

/// The sum of the hashes of the names of its XML files, and the folders in it.
fn look_into(folder: &Path) -> (u64, Vec<PathBuf>) {
    let (mut names, mut below) = (0u64, Vec::new());
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        probxml_model::interrupt::checkpoint();
        let name = entry.file_name();
        if is_hidden(&name) {
            continue;
        }
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            below.push(entry.path());
        } else if is_named_like_xml(&name) {
            names = names.wrapping_add(xxh3_64(name.as_encoded_bytes()));
        }
    }
    (names, below)
}
