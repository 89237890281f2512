//! A folder of named views.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::atomic::{remove_leftovers, sync_folder};
use crate::{Error, FileWriter, Role, Store};

const EXTENSION: &str = ".pxv";
const MAX_NAME_LEN: usize = 200;

/// A folder with one file, `NAME.pxv`, for each view. Other files in it are left alone.
///
/// Any number of processes may read and write at once. Readers never wait, and see each view
/// whole, old or new. Writers lock the folder only for the moment in which they rename or remove.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

impl Folder {
    /// The folder at `path`. It is made when the first view is written.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Folder { path: path.into() }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Checks that a name has only letters, digits, `_`, `-` and `.`, begins with neither of the
    /// last two, and has from 1 to 200 bytes.
    pub fn check_name(name: &str) -> Result<(), Error> {
        let reason = if name.is_empty() {
            "it is empty"
        } else if !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.')) {
            "use only letters, digits, '_', '-' and '.'"
        } else if name.starts_with(['.', '-']) {
            "it must not begin with '.' or '-'"
        } else if name.len() > MAX_NAME_LEN {
            "it is longer than 200 bytes"
        } else {
            return Ok(());
        };
        Err(Error::BadName { name: name.to_owned(), reason })
    }

    /// The names of the views, sorted. It is an error if the folder does not exist.
    pub fn names(&self) -> Result<Vec<String>, Error> {
        let failed = || Error::io("list the views in", &self.path);
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.path).map_err(failed())? {
            let file = entry.map_err(failed())?.file_name();
            let name = file.to_str().and_then(|file| file.strip_suffix(EXTENSION));
            names.extend(name.filter(|name| Self::check_name(name).is_ok()).map(str::to_owned));
        }
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    /// Opens a view. One that was listed may be gone by now: that is [`Error::NoSuchView`].
    pub fn open(&self, name: &str) -> Result<Store, Error> {
        Store::open(self.file(name)?).map_err(|error| self.missing_view(name, error))
    }

    /// Starts a new view. If the name is taken, now or at the commit, that fails with
    /// [`Error::ViewExists`].
    pub fn create(&self, name: &str) -> Result<FileWriter, Error> {
        self.require_absent(name)?;
        self.start(name, Expected::Absent)
    }

    /// Starts a view that will replace any of the same name.
    pub fn replace(&self, name: &str) -> Result<FileWriter, Error> {
        self.start(name, Expected::Anything)
    }

    /// Starts a view that will replace `old`. If another writer drops or changes the view first,
    /// its work stands and the commit fails with [`Error::ViewChanged`].
    pub fn refresh(&self, name: &str, old: &Store) -> Result<FileWriter, Error> {
        self.start(name, Expected::Digest(old.digest()))
    }

    /// Removes a view, even a damaged one. Readers that have it open can go on.
    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let file = self.file(name)?;
        let remove = || {
            let _lock = self.lock()?;
            fs::remove_file(&file)?;
            remove_leftovers(&self.path);
            sync_folder(&self.path)
        };
        remove().map_err(|error| self.missing_view(name, Error::io("remove", &file)(error)))
    }

    /// The path of the file that holds, or would hold, the view of this name.
    #[doc(hidden)]
    pub fn file(&self, name: &str) -> Result<PathBuf, Error> {
        Self::check_name(name)?;
        Ok(self.path.join(format!("{name}{EXTENSION}")))
    }

    fn start(&self, name: &str, expected: Expected) -> Result<FileWriter, Error> {
        let file = self.file(name)?;
        fs::create_dir_all(&self.path).map_err(Error::io("make the folder", &self.path))?;
        let claim = Claim { folder: self.clone(), name: name.to_owned(), expected };
        FileWriter::checked(file, Role::View, Box::new(|new| claim.confirm(new)))
    }

    /// The system releases the lock when the file is closed, or its process dies.
    fn lock(&self) -> io::Result<File> {
        let file = if cfg!(unix) {
            File::open(&self.path)?
        } else {
            File::options().append(true).read(true).create(true).open(self.path.join(".lock"))?
        };
        file.lock()?;
        Ok(file)
    }

    fn require_absent(&self, name: &str) -> Result<(), Error> {
        if fs::symlink_metadata(self.file(name)?).is_ok() {
            return Err(Error::ViewExists { name: name.to_owned(), folder: self.display() });
        }
        Ok(())
    }

    fn missing_view(&self, name: &str, error: Error) -> Error {
        match error {
            Error::Io { error, .. } if error.kind() == ErrorKind::NotFound => {
                Error::NoSuchView { name: name.to_owned(), folder: self.display() }
            }
            other => other,
        }
    }

    fn display(&self) -> String {
        self.path.display().to_string()
    }
}

/// What a writer may find in its view's place.
enum Expected {
    Anything,
    Absent,
    Digest(u64),
}

/// A writer's claim on a name.
struct Claim {
    folder: Folder,
    name: String,
    expected: Expected,
}

impl Claim {
    /// Locks the folder and checks that the finished store with the digest `new` may take the name.
    fn confirm(self, new: u64) -> Result<File, Error> {
        let Claim { folder, name, expected } = self;
        let lock = folder.lock().map_err(Error::io("lock", &folder.path))?;
        match expected {
            Expected::Anything => {}
            Expected::Absent => folder.require_absent(&name)?,
            Expected::Digest(old) => {
                let current = match folder.open(&name) {
                    Ok(store) => Some(store.digest()),
                    Err(Error::NoSuchView { .. }) => None,
                    Err(error) => return Err(error),
                };
                // Two refreshes that agree are no conflict.
                if current != Some(old) && current != Some(new) {
                    return Err(Error::ViewChanged { name, folder: folder.display() });
                }
            }
        }
        Ok(lock)
    }
}
