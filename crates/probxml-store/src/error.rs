//! What can go wrong.

use std::io;
use std::path::Path;

use crate::FORMAT_VERSION;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("cannot {action} {file}: {error}")]
    #[non_exhaustive]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file or folder.
        file: String,
        /// The system's reason.
        error: io::Error,
    },
    /// The file does not begin like an index or a view.
    #[error("{file} is not a probxml index or view: byte 0 does not begin the signature")]
    #[non_exhaustive]
    Foreign {
        /// The file.
        file: String,
    },
    /// The file is from a later release.
    #[error(
        "{file} has format version {version}, and this probxml reads up to {FORMAT_VERSION}: \
         upgrade probxml, or make the file again"
    )]
    #[non_exhaustive]
    NewerVersion {
        /// The file.
        file: String,
        /// Its format version.
        version: u16,
    },
    /// The file is not as it was written.
    #[error("{file} is damaged at byte {offset}: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// The file.
        file: String,
        /// The start of the damaged block or structure.
        offset: u64,
        /// What is wrong there.
        reason: String,
    },
    /// The text cannot name a view.
    #[error("{name:?} cannot name a view: {reason}")]
    #[non_exhaustive]
    BadName {
        /// The text.
        name: String,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// The folder has no view of this name.
    #[error("there is no view named {name} in {folder}")]
    #[non_exhaustive]
    NoSuchView {
        /// The name.
        name: String,
        /// The folder.
        folder: String,
    },
    /// The folder has a view of this name already.
    #[error("there is already a view named {name} in {folder}")]
    #[non_exhaustive]
    ViewExists {
        /// The name.
        name: String,
        /// The folder.
        folder: String,
    },
    /// Another writer replaced or removed a view during its refresh.
    #[error("view {name} in {folder} was replaced or dropped during the refresh, and is left so")]
    #[non_exhaustive]
    ViewChanged {
        /// The name.
        name: String,
        /// The folder.
        folder: String,
    },
    /// A call broke a rule that its documentation states.
    #[error("{0}")]
    InvalidArgument(&'static str),
    /// Another program wrote to the file, or cut it short, while it was open.
    #[error("{file} changed while it was read")]
    #[non_exhaustive]
    Overwritten {
        /// The file.
        file: String,
    },
    /// Another writer changed the file during an update.
    #[error("{file} was changed by another writer during the update, and is left so")]
    #[non_exhaustive]
    Conflict {
        /// The file.
        file: String,
    },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |error| Error::Io { action, file: path.display().to_string(), error }
    }
}

/// Damage, before the file's name is added. It is boxed to keep results in registers.
#[derive(Debug)]
pub(crate) struct Damage(Box<(usize, String)>);

pub(crate) type Decoded<T> = Result<T, Damage>;

impl Damage {
    #[cold]
    pub(crate) fn at(offset: usize, reason: &str) -> Self {
        Damage(Box::new((offset, reason.to_owned())))
    }

    pub(crate) fn in_file(self, file: &str) -> Error {
        let (offset, reason) = *self.0;
        Error::Damaged { file: file.to_owned(), offset: offset as u64, reason }
    }
}

#[inline]
pub(crate) fn require(holds: bool, offset: usize, reason: &str) -> Decoded<()> {
    if holds { Ok(()) } else { Err(Damage::at(offset, reason)) }
}
