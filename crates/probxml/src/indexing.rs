//! Writing an index of any number of documents, or bringing one up to date.

use std::collections::HashMap;
use std::path::Path;

use probxml_store::dictionary::{Numbering, SegmentBuilder, Terms};
use probxml_store::{EncodedPart, FileWriter, Role, Store};
use rayon::prelude::*;

use crate::collection::{self, Catalogue, Collection, MAX_PACKED};
use crate::files::{Home, Watch, identity};
use crate::input::{Input, Opened};
use crate::metadata::{self, PartInfo, Tally};
use crate::overwriting::{self, Holds};
use crate::reading::Reader;
#[cfg(feature = "search")]
use crate::search::words::add_words;
use crate::upkeep::{self, Earlier, Made, Step, Upkeep};
use crate::{Document, Error, ErrorKind, Note, Result, Sources, gather};

/// A segment of the dictionary is written once it takes this much memory.
const SEGMENT_MEMORY: usize = 96 << 20;
/// Each update adds a segment, and each segment slows every query a little. So those below this
/// size are merged once there are this many.
const SMALL_SEGMENT: u64 = 1 << 20;
const MAX_SMALL_SEGMENTS: usize = 8;

/// What [`Sources::write_index`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IndexReport {
    /// The size of the index.
    pub bytes: u64,
    /// How many documents it has.
    pub documents: usize,
    /// How many of those were new or had changed, and so were read.
    pub read: usize,
    /// How many documents of the earlier index are gone or have changed.
    pub dropped: usize,
    /// What reading the documents said.
    pub notes: Vec<Note>,
    /// The documents that were left out, with [`keep_going`](Sources::keep_going). Every query on
    /// the index warns of them.
    pub failures: Vec<Error>,
}

impl Sources {
    /// Writes one index of all the documents. It is then a source like any file. Unless it is
    /// of a single XML file, its answers name the original files.
    ///
    /// If `path` holds an index that was made with the same options, only the documents that have
    /// changed are read. Readers see the old index or the new one, whatever happens meanwhile.
    pub fn write_index(&self, path: impl AsRef<Path>) -> Result<IndexReport> {
        let path = path.as_ref();
        if let [only] = &self.inputs[..]
            && gather::is_one_document(only)
        {
            let document = only.document(&self.reader()?)?;
            let (bytes, notes) = (document.write_index(path)?, document.notes().to_vec());
            return Ok(IndexReport { bytes, documents: 1, read: 1, notes, ..Default::default() });
        }
        self.write_collection(path)
    }

    /// As [`write_index`](Self::write_index), but a single file is stored as one of many would be.
    /// Its answers then name that file, and not the index.
    #[doc(hidden)]
    pub fn write_collection(&self, path: impl AsRef<Path>) -> Result<IndexReport> {
        let path = path.as_ref();
        if self
            .inputs
            .iter()
            .filter_map(Input::path)
            .any(|input| identity::is_same_file(input, path))
        {
            let error = Error::new(ErrorKind::Argument, "the index would replace its own source");
            return Err(error.in_file(&path.to_string_lossy()));
        }
        overwriting::allow_only(path, Some(Holds::Index))?;
        // Keeping parts in place would keep any damage in them too.
        let is_sound =
            |store: &Store| store.role() == Role::Collection && store.has_sound_checksums();
        let old = Store::open(path).ok().filter(is_sound);
        let old = old.and_then(|store| Collection::open(store, Some(path)).ok());
        let old = old.filter(|old| old.catalogue().read == self.read.0);
        let (change, mut report) = self.fill_collection(path, old)?;
        if let Some((writer, catalogue)) = change {
            report.bytes = writer.commit(&metadata::encode(&catalogue)?)?;
        }
        Ok(report)
    }

    /// Writes all but the metadata, and closes the old index: Windows replaces no mapped file.
    fn fill_collection(
        &self,
        path: &Path,
        old: Option<Collection>,
    ) -> Result<(Option<(FileWriter, Catalogue)>, IndexReport)> {
        let (mut home, folders) = (Home::of(path), upkeep::folders(self));
        let mut catalogue = Catalogue {
            read: self.read.0.clone(),
            home: home.path(),
            folders: folders.iter().map(|folder| home.spell(folder)).collect(),
            watch: Watch::of(folders.iter().map(|folder| &**folder), &mut home),
            ..Catalogue::default()
        };
        let upkeep =
            Upkeep::plan(self, home, old.as_ref().map(earlier).transpose()?.flatten(), Some(path))?;
        if let Some(old) = old.as_ref().filter(|_| upkeep.changes_nothing())
            && old.catalogue().failures.is_none()
            && old.catalogue().watch.has_same_files(&catalogue.watch)
        {
            let (bytes, documents) = (old.store().byte_len(), upkeep.document_count());
            return Ok((None, IndexReport { bytes, documents, ..IndexReport::default() }));
        }
        let mut writer = FileWriter::create(path, Role::Collection)?;
        let dictionary_bytes = old.iter().flat_map(|old| {
            old.catalogue().segments.iter().filter_map(|&part| old.store().part(part).ok())
        });
        let in_place =
            upkeep.announce(&mut writer, dictionary_bytes.map(|p| p.byte_len()).sum())?;
        let mut filler = Filler::new(writer, old.as_ref())?;
        let reader = self.reader()?;
        let make = |opened: &Opened<'_>, document: &Document| entry(opened, document, &reader);
        let notes = upkeep.run(make, |step| match step {
            Ok(step) => filler.add(step),
            Err(error) if self.keep_going && is_fault_of_one_document(&error) => {
                filler.report.failures.push(error);
                Ok(())
            }
            Err(error) => Err(error),
        })?;
        let (writer, segments, mut report) = filler.finish(old.as_ref(), in_place)?;
        let first_failure = report.failures.first();
        if let Some(error) = first_failure.filter(|_| report.documents == 0) {
            return Err(error.clone());
        }
        catalogue.failures = first_failure.map(|error| (report.failures.len(), error.to_string()));
        (catalogue.documents, catalogue.segments) = (report.documents, segments);
        report.notes = notes.finish();
        Ok((Some((writer, catalogue)), report))
    }
}

/// A folder that cannot be listed may be a disk that is not mounted, and must not empty the index.
fn is_fault_of_one_document(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Document | ErrorKind::Limit)
}

fn earlier(old: &Collection) -> Result<Option<Earlier>> {
    let parts = Vec::from_iter(old.document_parts()?).into_par_iter().with_min_len(64);
    let parts = parts.map(|part| Ok((part, PartInfo::of(old.store(), part, old.moved())?)));
    let (has_moved, is_complete) = (old.moved().is_some(), old.catalogue().failures.is_none());
    Ok(Earlier::new(old.store(), parts.collect::<Result<_>>()?, has_moved, is_complete))
}

/// A document's part, and its terms.
fn entry(opened: &Opened<'_>, document: &Document, reader: &Reader) -> Result<Made<Terms>> {
    let (nodes, mut terms) = (document.model()?, Terms::new());
    terms.add_document(nodes);
    let part = match opened {
        Opened::Xml(file, own)
            if own.settings == reader.settings && document.source_bytes() <= MAX_PACKED =>
        {
            file.read(|bytes| {
                #[cfg(feature = "search")]
                add_words(&mut terms, document, Some(bytes), reader)?;
                Ok(EncodedPart::raw(&[], collection::pack(bytes)?))
            })?
        }
        Opened::Xml(..) | Opened::Document(_) => {
            #[cfg(feature = "search")]
            add_words(&mut terms, document, None, reader)?;
            EncodedPart::new(&[], nodes, &[], None)?
        }
    };
    Ok(Made { part, tally: Tally::default(), extra: terms })
}

/// Writes the documents as they come, and the dictionary between and after them.
struct Filler {
    writer: FileWriter,
    parts_written: usize,
    segment: SegmentBuilder,
    segments: Vec<usize>,
    /// For each serial number, the new part of its document.
    places: Vec<Option<u32>>,
    /// The serial number of each part of the old index.
    old_serials: HashMap<usize, u32>,
    report: IndexReport,
}

impl Filler {
    fn new(writer: FileWriter, old: Option<&Collection>) -> Result<Self> {
        let (mut old_serials, mut places) = (HashMap::new(), Vec::new());
        if let Some(numbering) = old.map(Collection::numbering).transpose()? {
            for serial in 0..numbering.next_serial() {
                old_serials.extend(numbering.place(serial)?.map(|part| (part, serial)));
                places.push(None);
            }
        }
        let (segment, segments, report) = Default::default();
        Ok(Filler { writer, parts_written: 0, segment, segments, places, old_serials, report })
    }

    fn add(&mut self, step: Step<Terms>) -> Result<()> {
        step.part.write_to(&mut self.writer)?;
        let place = Some(self.parts_written as u32);
        self.parts_written += 1;
        self.report.documents += 1;
        match step.source {
            Ok(old_part) => {
                let unknown =
                    || Error::new(ErrorKind::Storage, "the index is damaged in its numbering");
                let serial = self.old_serials.remove(&old_part).ok_or_else(unknown)?;
                self.places[serial as usize] = place;
            }
            Err(terms) => {
                self.segment.add(self.places.len() as u32, terms);
                self.places.push(place);
                self.report.read += 1;
            }
        }
        self.write_segment_above(SEGMENT_MEMORY)
    }

    fn write_segment_above(&mut self, memory: usize) -> Result<()> {
        if self.segment.memory() > memory {
            self.writer.add(&std::mem::take(&mut self.segment).finish())?;
            self.count_segment();
        }
        Ok(())
    }

    fn count_segment(&mut self) {
        self.segments.push(self.parts_written);
        self.parts_written += 1;
    }

    /// Adds the old segments. A file that is written anew sheds the documents that are gone.
    fn finish(
        mut self,
        old: Option<&Collection>,
        in_place: bool,
    ) -> Result<(FileWriter, Vec<usize>, IndexReport)> {
        let numbers =
            old.iter().flat_map(|old| old.catalogue().segments.iter().map(|&n| (old.store(), n)));
        let segments =
            numbers.map(|(store, part)| store.part(part)).collect::<Result<Vec<_>, _>>()?;
        let small = segments.iter().filter(|part| part.byte_len() < SMALL_SEGMENT).count();
        for part in &segments {
            if in_place && (small < MAX_SMALL_SEGMENTS || part.byte_len() >= SMALL_SEGMENT) {
                self.writer.keep(part)?;
                self.count_segment();
            } else {
                let is_kept =
                    |serial: &u32| self.places.get(*serial as usize).is_some_and(Option::is_some);
                self.segment.absorb(part, |serial| Some(serial).filter(is_kept))?;
                self.write_segment_above(SEGMENT_MEMORY)?;
            }
        }
        self.write_segment_above(0)?;
        self.writer.add(&Numbering::encode(&self.places))?;
        self.report.dropped = self.old_serials.len();
        Ok((self.writer, self.segments, self.report))
    }
}
