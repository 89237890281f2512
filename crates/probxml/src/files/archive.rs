//! Zip and tar archives, read a member at a time and never unpacked to disk.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use probxml_store::FileBytes;
use zip::ZipArchive;

use super::listing::is_named_like_xml;
use super::record::Member;
use crate::interrupt::Stoppable;
use crate::{Error, ErrorKind, Result};

/// The most bytes in one member, which is held in memory while it is read.
const MAX_MEMBER: u64 = 1 << 30;
/// An archive may unpack to this many times its size, plus one largest member.
const MAX_EXPANSION: u64 = 1000;
/// The most bytes of members that are kept because another thread is about to ask for them.
const MAX_PASSED: usize = 96 << 20;
/// A tar file begins with a header of this length, which says `ustar` at this offset.
const TAR_HEADER: (u64, usize) = (512, 257);

/// The file of an archive, shared by the threads that read it.
#[derive(Clone)]
struct Shared(Arc<FileBytes>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

enum Layout {
    /// Any member can be read by itself.
    Zip(ZipArchive<Cursor<Shared>>),
    /// Members can only be read in order.
    Tar(Mutex<TarReader>),
}

pub(crate) struct Archive {
    name: String,
    bytes: Shared,
    layout: Layout,
    /// Those that are documents, in the order in which they are cheapest to read.
    pub(crate) members: Vec<Member>,
    /// How many other files it has, hidden ones aside.
    pub(crate) skipped: usize,
}

/// Whether these bytes are a zip file, or a tar file that may be compressed.
pub(crate) fn is_archive(bytes: impl Read + Send + 'static) -> bool {
    let mut start = Vec::new();
    let read = unpacked(bytes).and_then(|all| all.take(TAR_HEADER.0).read_to_end(&mut start));
    read.is_ok()
        && (is_zip(&start) || start.get(TAR_HEADER.1..).is_some_and(|s| s.starts_with(b"ustar")))
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The bytes without any gzip, bzip2 or zstd around them.
fn unpacked(bytes: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let mut bytes = BufReader::new(bytes);
    let unpacked: Box<dyn Read + Send> = match io::BufRead::fill_buf(&mut bytes)? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(bytes)),
        [b'B', b'Z', b'h', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(zstd::Decoder::with_buffer(bytes)?)
        }
        _ => Box::new(bytes),
    };
    Ok(Box::new(Stoppable(unpacked)))
}

impl Archive {
    /// Lists an archive. That takes a pass over a whole tar file, unless its members are `known`.
    pub(crate) fn open(name: String, bytes: FileBytes, known: Option<Vec<Member>>) -> Result<Self> {
        let _span = tracing::info_span!("list archive", file = name).entered();
        let bytes = Shared(Arc::new(bytes));
        let unreadable = |error: io::Error| Error::io("read", Path::new(&name), error);
        let mut listing = Listing::default();
        let layout = if is_zip(bytes.as_ref()) {
            let mut zip =
                ZipArchive::new(Cursor::new(bytes.clone())).map_err(|e| unreadable(e.into()))?;
            listing.add_zip(&mut zip).map_err(unreadable)?;
            Layout::Zip(zip)
        } else {
            match known {
                Some(members) => listing.members = members,
                None => listing.add_tar(&bytes).map_err(unreadable)?,
            }
            Layout::Tar(Mutex::default())
        };
        if listing.total > allowance(&bytes) {
            let message =
                "limit on the expansion of an archive reached: 1 GiB plus 1,000 times its size";
            return Err(Error::new(ErrorKind::Limit, message).in_file(&name));
        }
        let Listing { members, skipped, .. } = listing;
        Ok(Archive { name, bytes, layout, members, skipped })
    }

    /// What answers call a member.
    pub(crate) fn name_of(&self, member: usize) -> String {
        format!("{}/{}", self.name, self.members[member].name)
    }

    pub(crate) fn file(&self) -> &FileBytes {
        &self.bytes.0
    }

    /// The bytes of a member.
    pub(crate) fn read(&self, index: usize) -> Result<Vec<u8>> {
        let (member, name) = (&self.members[index], self.name_of(index));
        if member.bytes > MAX_MEMBER {
            let message =
                "limit on the size of an archive's member reached: 1 GiB; unpack it first";
            return Err(Error::new(ErrorKind::Limit, message).in_file(&name));
        }
        let bytes = match &self.layout {
            Layout::Zip(zip) => (zip.clone().by_index(member.place as usize))
                .map_err(io::Error::from)
                .and_then(|mut file| read_to_its_end(&mut file, member.bytes)),
            Layout::Tar(reader) => {
                reader.lock().unwrap_or_else(PoisonError::into_inner).read(self, index)
            }
        };
        if !self.file().is_unchanged() {
            return Err(Error::io("read", Path::new(&self.name), "it changed while it was read"));
        }
        bytes.map_err(|error| Error::io("read", Path::new(&name), error))
    }
}

fn allowance(archive: &Shared) -> u64 {
    MAX_MEMBER + MAX_EXPANSION * archive.as_ref().len() as u64
}

fn read_exactly(from: &mut impl Read, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len.min(1 << 24) as usize);
    match Stoppable(from).take(len).read_to_end(&mut bytes)? as u64 == len {
        true => Ok(bytes),
        false => Err(io::Error::other("it is shorter than the archive says")),
    }
}

/// Only a read at the end makes the zip reader compare the checksum.
fn read_to_its_end(from: &mut impl Read, len: u64) -> io::Result<Vec<u8>> {
    let bytes = read_exactly(from, len)?;
    match from.read(&mut [0])? {
        0 => Ok(bytes),
        _ => Err(io::Error::other("it is longer than the archive says")),
    }
}

#[derive(Default)]
struct Listing {
    members: Vec<Member>,
    skipped: usize,
    /// The bytes that must be unpacked to read all the members.
    total: u64,
}

impl Listing {
    fn add(&mut self, name: &str, bytes: u64, place: u64) {
        probxml_model::interrupt::checkpoint();
        let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        if parts.iter().any(|part| part.starts_with('.') && *part != "..") {
            return;
        }
        match parts.last().is_some_and(|last| is_named_like_xml(last.as_ref())) {
            true => self.members.push(Member { name: parts.join("/"), bytes, place }),
            false => self.skipped += 1,
        }
    }

    fn add_zip(&mut self, zip: &mut ZipArchive<Cursor<Shared>>) -> io::Result<()> {
        for index in 0..zip.len() {
            let file = zip.by_index_raw(index)?;
            if file.is_file() {
                self.add(&file.name()?, file.size(), index as u64);
            }
        }
        self.members.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
        let sizes = self.members.iter().map(|member| member.bytes.min(MAX_MEMBER));
        self.total = sizes.fold(0, u64::saturating_add);
        Ok(())
    }

    /// Links are no documents of their own, and of two members with one name the later counts.
    fn add_tar(&mut self, bytes: &Shared) -> io::Result<()> {
        let limit = allowance(bytes) + 1;
        let mut tar = tar::Archive::new(unpacked(Cursor::new(bytes.clone()))?.take(limit));
        let listed = tar.entries()?.try_for_each(|entry| {
            let entry = entry?;
            if entry.header().entry_type().is_file() {
                let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
                self.add(&name, entry.size(), entry.raw_file_position());
            }
            Ok(())
        });
        // The checksum of compressed data comes after the last member.
        let mut rest = tar.into_inner();
        let checked = listed.and_then(|()| io::copy(&mut rest, &mut io::sink()));
        self.total = limit - rest.limit();
        let last: HashMap<_, _> = self.members.iter().map(|m| (m.name.clone(), m.place)).collect();
        self.members.retain(|member| last[&member.name] == member.place);
        if self.total == limit { Ok(()) } else { checked.map(drop) }
    }
}

/// Reads the members of a tar file for several threads, which ask for them nearly in order.
#[derive(Default)]
struct TarReader {
    stream: Option<Box<dyn Read + Send>>,
    /// The offset of the stream, and the first member that lies ahead of it.
    offset: u64,
    next: usize,
    /// The latest members that were passed on the way to another.
    passed: BTreeMap<usize, Vec<u8>>,
    passed_bytes: usize,
}

impl TarReader {
    fn read(&mut self, archive: &Archive, wanted: usize) -> io::Result<Vec<u8>> {
        if let Some(bytes) = self.passed.remove(&wanted) {
            self.passed_bytes -= bytes.len();
            return Ok(bytes);
        }
        let mut stream = match self.stream.take().filter(|_| self.next <= wanted) {
            Some(stream) => stream,
            None => {
                *self = TarReader::default();
                unpacked(Cursor::new(archive.bytes.clone()))?
            }
        };
        loop {
            let (index, member) = (self.next, &archive.members[self.next]);
            self.next += 1;
            let is_near = archive.members[wanted].place - member.place < MAX_PASSED as u64;
            if !is_near {
                continue;
            }
            io::copy(&mut stream.by_ref().take(member.place - self.offset), &mut io::sink())?;
            let bytes = read_exactly(&mut stream, member.bytes)?;
            self.offset = member.place + member.bytes;
            if index == wanted {
                self.stream = Some(stream);
                return Ok(bytes);
            }
            self.passed_bytes += bytes.len();
            self.passed.insert(index, bytes);
            while self.passed_bytes > MAX_PASSED {
                self.passed_bytes -= self.passed.pop_first().map_or(0, |(_, bytes)| bytes.len());
            }
        }
    }
}
