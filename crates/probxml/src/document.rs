//! A document that has been read, and its index.

use std::fmt;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use probxml_model::{self as model, Content, Source};
use probxml_store::{EncodedPart, FileWriter, Part, Role, Store};

use crate::files::{Home, Move, StoredPath, Version, XmlFile, current_version, identity};
use crate::message::{Control, Message};
use crate::metadata::{self, IndexInfo, SourceInfo};
use crate::notes::{Level, Note, Notes};
use crate::reading::Reader;
use crate::remarks::{MISREAD, Scoring, looks_scored};
use crate::{Error, ErrorKind, Result, overwriting};

/// A p-document in memory, or an open index. Clones share it.
///
/// Reading a document whole pays when it is queried many times. For one query,
/// [`Sources::path`](crate::Sources::path) is faster: it keeps only what the query needs.
#[derive(Clone)]
pub struct Document(Arc<Inner>);

struct Inner {
    name: String,
    /// Its path is that of the XML now, if the index has moved.
    source: SourceInfo,
    /// What is wrong with the index.
    doubts: Vec<Note>,
    notes: OnceLock<Vec<Note>>,
    stored: Option<(Store, Part)>,
    whole: OnceLock<model::Document>,
}

impl Document {
    /// Reads the XML whole.
    pub(crate) fn from_xml(name: String, file: &XmlFile<'_>, reader: &Reader) -> Result<Self> {
        let ((whole, remarks), version) = file.read(|bytes| {
            let version = Version::of(bytes, reader).map_err(|error| error.in_file(&name))?;
            Ok((reader.read(&name, bytes, None)?, version))
        })?;
        let source =
            SourceInfo { record: file.record(version), options: reader.settings.digest(), remarks };
        let (doubts, notes) = (Vec::new(), OnceLock::new());
        Ok(Document(Arc::new(Inner {
            name,
            source,
            doubts,
            notes,
            stored: None,
            whole: whole.into(),
        })))
    }

    /// Opens an index. `path` is where its file is, if it has one.
    pub(crate) fn from_index(
        name: String,
        path: Option<&Path>,
        store: Store,
        reader: &Reader,
    ) -> Result<Self> {
        let source = source_of_index(&store, path)?;
        if reader.settings.digest().is_some() {
            return Err(Error::options_for_index(&name));
        }
        let (part, mut doubts) = (store.part(0)?, Vec::new());
        let mut doubt = |text: String| {
            doubts.push(Note::new(Level::Warning, Message::from(text).control(Control::Index)));
        };
        if let Some(xml) = changed_source(&source, path, reader) {
            doubt(format!(
                "{} was modified after the index {name} was made, so the answers may be stale; \
                 make it again with ",
                xml.display()
            ));
        } else if source.remarks.scoring == Scoring::Unchecked
            && looks_scored(&*part.fetch(&[], Content::Node)?)
        {
            doubt(format!("the index {name} {MISREAD}"));
        }
        let (notes, whole, stored) = (OnceLock::new(), OnceLock::new(), Some((store, part)));
        Ok(Document(Arc::new(Inner { name, source, doubts, notes, stored, whole })))
    }

    /// A document that a collection holds as an index.
    pub(crate) fn from_part(name: String, source: SourceInfo, stored: (Store, Part)) -> Self {
        let (doubts, notes, whole) = Default::default();
        Document(Arc::new(Inner { name, source, doubts, notes, stored: Some(stored), whole }))
    }

    /// Its path as given, or the name given with its bytes.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The size of its XML in bytes.
    pub fn source_bytes(&self) -> u64 {
        self.0.source.record.xml_bytes()
    }

    /// The absolute path of its XML, if that was a file. For an index it is where the file should
    /// be now.
    pub fn source_path(&self) -> Option<&Path> {
        self.0.source.record.path.as_deref()
    }

    /// What reading it said: the format recognised and what became of its scores. For an index,
    /// also whether its XML has changed since.
    pub fn notes(&self) -> &[Note] {
        self.0.notes.get_or_init(|| {
            let mut notes = Notes::default();
            self.0.source.remarks.add_to(&mut notes);
            notes.extend(self.doubts().iter().cloned());
            notes.finish()
        })
    }

    /// All its nodes. An index is loaded on the first call.
    pub fn model(&self) -> Result<&model::Document> {
        if let (None, Some((store, part))) = (self.0.whole.get(), &self.0.stored) {
            let whole = part.document()?;
            store.ensure_unchanged()?;
            self.0.whole.get_or_init(|| whole);
        }
        self.0
            .whole
            .get()
            .ok_or_else(|| Error::new(ErrorKind::Storage, "the document has no nodes"))
    }

    /// Writes it as XML in the native format, with scores turned into distributional elements.
    pub fn write_xml(&self, out: impl Write) -> std::io::Result<()> {
        probxml_xml::write_indented(self.model().map_err(std::io::Error::other)?, out)
    }

    /// Writes its index, and returns the size in bytes. A file at `path` is replaced atomically,
    /// unless it is a document or a view: that is an error.
    pub fn write_index(&self, path: impl AsRef<Path>) -> Result<u64> {
        let path = path.as_ref();
        if self.source_path().is_some_and(|source| identity::is_same_file(source, path)) {
            let error = Error::new(ErrorKind::Argument, "the index would replace its own source");
            return Err(error.in_file(&path.to_string_lossy()));
        }
        overwriting::allow_only(path, Some(overwriting::Holds::Index))?;
        let mut writer = FileWriter::create(path, Role::Index)?;
        writer.add(&EncodedPart::new(&[], self.model()?, &[], None)?)?;
        let mut home = Home::of(path);
        let mut source = self.0.source.clone();
        source.record.path = self.source_path().map(|xml| home.spell(xml));
        Ok(writer.commit(&metadata::encode(&IndexInfo { source, home: home.path() })?)?)
    }

    pub(crate) fn source_info(&self) -> &SourceInfo {
        &self.0.source
    }

    /// Warnings that it is a stale or outdated index.
    pub(crate) fn doubts(&self) -> &[Note] {
        &self.0.doubts
    }

    /// The index that it is, if any.
    pub(crate) fn store(&self) -> Option<&Store> {
        self.0.stored.as_ref().map(|(store, _)| store)
    }

    /// Equal for its clones, and for no other document.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn source(&self) -> Result<&dyn Source> {
        Ok(match &self.0.stored {
            Some((_, part)) => part,
            None => self.model()?,
        })
    }
}

/// What the index at `path` was made from, with the path at which that XML should be now.
pub(crate) fn source_of_index(store: &Store, path: Option<&Path>) -> Result<SourceInfo> {
    let IndexInfo { mut source, home } = IndexInfo::of(store)?;
    let moved = Move::new(home.as_deref(), path);
    source.record.path = source.record.path.map(|xml| StoredPath(moved.follow(&xml)));
    Ok(source)
}

/// The XML of an index, if it is still there and has changed.
fn changed_source(source: &SourceInfo, index: Option<&Path>, reader: &Reader) -> Option<PathBuf> {
    let (record, xml) = (&source.record, source.record.path.as_deref()?);
    if record.is_bare() {
        // It has no time of its XML, but the XML cannot have changed since unless it is the newer.
        let modified = |path: &Path| fs::metadata(path).and_then(|about| about.modified()).ok();
        let has_same_size = fs::metadata(xml).is_ok_and(|about| about.len() == record.bytes);
        if has_same_size && modified(xml) <= index.and_then(modified) {
            return None;
        }
    }
    record.has_changed(xml, || current_version(xml, reader).ok()).then(|| xml.to_owned())
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.0.name).finish_non_exhaustive()
    }
}
