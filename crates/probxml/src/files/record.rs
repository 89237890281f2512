//! What an index or view records of a file that it was made from.

use std::fs::{self, Metadata};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::StoredPath;

/// File times advance in ticks of a few milliseconds, so two writes this close may get one time.
const TICK: Duration = Duration::from_millis(20);

/// Seconds and nanoseconds since 1970.
pub(super) type Time = (u64, u32);

/// Hashes of 128 bits as strings, which every JSON reader keeps whole.
pub(crate) mod hex {
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub(crate) fn serialize<S: Serializer>(value: &u128, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(&format_args!("{value:032x}"))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<u128, D::Error> {
        u128::from_str_radix(&String::deserialize(from)?, 16).map_err(de::Error::custom)
    }
}

/// The hash of a document's XML, after any gzip is unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ContentHash(#[serde(with = "hex")] pub(super) u128);

/// One state of a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    /// The hash of the file's bytes and the options that it was read with. Equal fingerprints mean
    /// equal p-documents, whose views can be joined.
    #[serde(with = "hex")]
    pub(crate) fingerprint: u128,
    /// Files from the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) content: Option<ContentHash>,
}

impl Version {
    /// The fingerprint, and the hash of the content if it is known.
    pub(crate) fn hashes(&self) -> impl Iterator<Item = u128> + use<> {
        [self.fingerprint].into_iter().chain(self.content.map(|content| content.0))
    }

    /// Whether the XML is the same, whatever options each was read with.
    pub(crate) fn has_same_content(&self, other: &Version) -> bool {
        self.fingerprint == other.fingerprint
            || (self.content.is_some() && self.content == other.content)
    }
}

/// What tells a file from all others, under any name: its device, its number on that device, and
/// when it was made, since the number of a removed file is given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct FileId(u64, u64, Option<Time>);

impl FileId {
    /// Where the system keeps no time of birth, that of the last write stands in for it.
    #[cfg(unix)]
    pub(super) fn of(about: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let born = time(about.created().or_else(|_| about.modified()));
        // Some network file systems give every file the number 0.
        (about.ino() != 0).then(|| FileId(about.dev(), about.ino(), born))
    }

    #[cfg(not(unix))]
    pub(super) fn of(_: &Metadata) -> Option<Self> {
        None
    }
}

pub(super) fn time(time: std::io::Result<SystemTime>) -> Option<Time> {
    let since = time.ok()?.duration_since(UNIX_EPOCH).ok()?;
    Some((since.as_secs(), since.subsec_nanos()))
}

/// Whether this file was written so lately that another write could leave its time as it is.
fn is_recent(about: &Metadata) -> bool {
    let age = about.modified().ok().and_then(|modified| modified.elapsed().ok());
    age.is_some_and(|age| age < TICK)
}

/// One of the documents in a file that holds many.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) bytes: u64,
    /// Its number in a zip file, or its offset in an unpacked tar file.
    pub(super) place: u64,
}

impl Member {
    pub(crate) fn named(name: &str, bytes: u64) -> Self {
        Member { name: name.to_owned(), bytes, place: 0 }
    }
}

/// A file as it was when it was read. For a member of an archive, only the version is its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Absolute. `None` for bytes that came from no regular file.
    pub(crate) path: Option<StoredPath>,
    pub(crate) bytes: u64,
    #[serde(flatten)]
    pub(crate) version: Version,
    #[serde(default)]
    pub(crate) modified: Option<Time>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) id: Option<FileId>,
    /// Whether it was read within a tick of being written, so that its times prove nothing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) recent: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) member: Option<Member>,
}

impl Record {
    /// The record of bytes that came from no regular file.
    pub(crate) fn of_bytes(bytes: u64, version: Version) -> Self {
        Record { path: None, bytes, version, modified: None, id: None, recent: false, member: None }
    }

    /// The record of a file that has just been read. `about` is from before the reading.
    pub(crate) fn of_file(path: &Path, about: &Metadata, version: Version) -> Self {
        Record {
            path: Some(StoredPath(super::absolute(path))),
            bytes: about.len(),
            version,
            modified: time(about.modified()),
            id: FileId::of(about),
            recent: is_recent(about),
            member: None,
        }
    }

    pub(crate) fn of_member(self, member: Option<Member>) -> Self {
        Record { member, ..self }
    }

    /// The size of the document itself.
    pub(crate) fn xml_bytes(&self) -> u64 {
        self.member.as_ref().map_or(self.bytes, |member| member.bytes)
    }

    /// Whether the system's word on a file proves that it has not been written since.
    pub(crate) fn is_untouched(&self, now: &Metadata) -> bool {
        (now.len(), time(now.modified())) == (self.bytes, self.modified)
            && !self.recent
            && self.id.is_none_or(|id| FileId::of(now) == Some(id))
    }

    /// Whether the first release wrote it, which recorded neither content nor identity.
    pub(crate) fn is_bare(&self) -> bool {
        self.version.content.is_none()
    }

    /// Whether there is a file at `place` that no longer holds what was recorded. Its size and time
    /// usually tell. Otherwise, as after a copy, `hash` is asked for its version.
    pub(crate) fn has_changed(&self, place: &Path, hash: impl FnOnce() -> Option<Version>) -> bool {
        let Some(now) = fs::metadata(place).ok().filter(Metadata::is_file) else { return false };
        if self.member.is_some() {
            // Hashing one member may take a pass over the whole archive. A copy gets a new time.
            let is_rewritten = FileId::of(&now) == self.id && time(now.modified()) != self.modified;
            return now.len() != self.bytes || is_rewritten;
        }
        !self.is_untouched(&now) && !hash().is_some_and(|now| now.has_same_content(&self.version))
    }
}
