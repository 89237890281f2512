//! The paths in an index or view, and how they follow a project that is moved or copied.
//!
//! A stored file records the absolute paths of its sources, and its *home*: the folder that it was
//! written in. If it is opened in another folder, the sources are looked for at the same place
//! relative to that one. With the home `/old/views` and the source `/old/a.xml`, a view that is now
//! in `/new/views` looks at `/new/a.xml`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The path that finds the file from any working directory.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// A path in JSON: a string, or if it is not Unicode, the system's own code units.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub(crate) struct StoredPath(pub(crate) PathBuf);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Spelling {
    Unicode(String),
    Units(OsString),
    /// The units of another system, which name no file here.
    Foreign(serde_json::Map<String, serde_json::Value>),
}

impl From<StoredPath> for Spelling {
    fn from(path: StoredPath) -> Self {
        path.0.into_os_string().into_string().map_or_else(Spelling::Units, Spelling::Unicode)
    }
}

impl From<Spelling> for StoredPath {
    fn from(spelling: Spelling) -> Self {
        StoredPath(match spelling {
            Spelling::Unicode(text) => text.into(),
            Spelling::Units(units) => units.into(),
            Spelling::Foreign(units) => serde_json::Value::from(units).to_string().into(),
        })
    }
}

impl Deref for StoredPath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

/// The folder that a stored file is being written in.
#[derive(Default)]
pub(crate) struct Home {
    folder: Option<PathBuf>,
    /// For each folder of sources so far, its [spelling](Self::spell).
    spelled: HashMap<PathBuf, PathBuf>,
}

impl Home {
    /// The home of the files in this folder, which exists.
    pub(crate) fn new(folder: &Path) -> Self {
        Home { folder: absolute(folder).canonicalize().ok(), spelled: HashMap::new() }
    }

    /// The home of this file, which need not exist.
    pub(crate) fn of(file: &Path) -> Self {
        let file = file.canonicalize().unwrap_or_else(|_| absolute(file));
        file.parent().map(Home::new).unwrap_or_default()
    }

    pub(crate) fn path(&self) -> Option<StoredPath> {
        self.folder.clone().map(StoredPath)
    }

    /// The absolute path of a source, spelled so that the folders it shares with the home are
    /// plain to see. Symbolic links below those are kept, since they may be pointed elsewhere later.
    pub(crate) fn spell(&mut self, source: &Path) -> StoredPath {
        let source = absolute(source);
        let Some(home) = &self.folder else { return StoredPath(source) };
        let through_shared = |path: &Path| {
            let shared = path.ancestors().find_map(|above| {
                let real = above.canonicalize().ok().filter(|real| home.starts_with(real))?;
                Some(real.components().chain(path.strip_prefix(above).ok()?.components()).collect())
            });
            shared.unwrap_or_else(|| path.to_owned())
        };
        StoredPath(match (source.parent(), source.file_name()) {
            (Some(folder), Some(name)) if !source.is_dir() => {
                let known = self.spelled.entry(folder.to_owned());
                known.or_insert_with(|| through_shared(folder)).join(name)
            }
            _ => through_shared(&source),
        })
    }
}

/// How a stored file has moved since it was written. The default is not at all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Move {
    /// Its home, and the folder that it is in now.
    folders: Option<(PathBuf, PathBuf)>,
    /// The folders of sources that have come along, by their old paths.
    brought: Vec<PathBuf>,
    /// Those that the stored file was in, and has left.
    left: Vec<PathBuf>,
}

impl Move {
    /// The move of the stored file at `file`, which was written in `home`.
    pub(crate) fn new(home: Option<&Path>, file: Option<&Path>) -> Self {
        let now = file.filter(|_| home.is_some()).and_then(|file| Home::of(file).folder);
        let folders = home.map(Path::to_owned).zip(now).filter(|(home, now)| home != now);
        Move { folders, ..Move::default() }
    }

    /// Whether the stored file has moved at all.
    pub(crate) fn is_some(&self) -> bool {
        self.folders.is_some()
    }

    /// Notes which of these sources are folders that came along. A file that is missing from such
    /// a folder has been removed, and is not looked for in the old one.
    ///
    /// A folder around the stored file seems to come along wherever that goes. It has done so only
    /// if one of `files` has, which are the old paths of some documents.
    pub(crate) fn with_folders<'a>(
        mut self,
        sources: impl Iterator<Item = &'a Path>,
        files: impl Fn() -> Vec<PathBuf>,
    ) -> Self {
        let Some((home, _)) = self.folders.clone() else { return self };
        for folder in sources {
            let is_beside = |old: &PathBuf| self.beside(old).is_some_and(|new| new.exists());
            if home.starts_with(folder) && !files().iter().any(is_beside) {
                self.left.push(folder.to_owned());
            } else if self.beside(folder).is_some_and(|new| new.is_dir()) {
                self.brought.push(folder.to_owned());
            }
        }
        self
    }

    /// Where the source with this recorded path is now, or would be if it were not gone.
    pub(crate) fn follow(&self, source: &Path) -> PathBuf {
        self.beside(source).filter(|_| !self.left_behind(source)).unwrap_or_else(|| source.into())
    }

    /// Whether the stored file moved without this source, which is still at its old place.
    pub(crate) fn left_behind(&self, source: &Path) -> bool {
        let is_in = |folders: &[PathBuf]| folders.iter().any(|folder| source.starts_with(folder));
        let is_missing = || self.beside(source).is_some_and(|new| !new.exists());
        is_in(&self.left) || (is_missing() && !is_in(&self.brought) && source.exists())
    }

    /// The place that is to the new folder as `source` was to the old. A source that shared only
    /// the root with its home was no part of the same project.
    fn beside(&self, source: &Path) -> Option<PathBuf> {
        let (old, new) = self.folders.as_ref()?;
        let mut pairs =
            old.ancestors().zip(new.ancestors()).filter(|(old, _)| old.parent().is_some());
        pairs.find_map(|(old, new)| {
            let rest = source.strip_prefix(old).ok()?;
            Some(new.components().chain(rest.components()).collect())
        })
    }
}
