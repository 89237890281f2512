//! A document that has been read, and its index.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use probxml_model::{self as model, Kind, Source};
use probxml_store::{EncodedPart, FileWriter, Part, Role, Store};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::input::{Input, Opened, absolute};
use crate::notes::{Level, Note, count};
use crate::reading::{Reader, Settings};
use crate::{Error, ErrorKind, Result, Sources, View};

/// A p-document in memory, or an open index. Clones share it.
///
/// Reading a document whole pays when it is queried many times. For one query,
/// [`Sources::path`] is faster: it keeps only what the query needs.
#[derive(Clone)]
pub struct Document(Arc<Inner>);

struct Inner {
    name: String,
    index: Index,
    notes: Vec<Note>,
    stored: Option<Part>,
    whole: OnceLock<model::Document>,
}

/// The metadata of an index: what it was made from.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Index {
    /// The absolute path of the XML file.
    pub(crate) path: Option<String>,
    bytes: u64,
    #[serde(with = "hex")]
    fingerprint: u128,
    /// What reading the XML said.
    notes: Vec<String>,
    warnings: Vec<String>,
}

/// Fingerprints as strings, which every JSON reader keeps whole.
pub(crate) mod hex {
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub(crate) fn serialize<S: Serializer>(value: &u128, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(&format_args!("{value:032x}"))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<u128, D::Error> {
        u128::from_str_radix(&String::deserialize(from)?, 16).map_err(de::Error::custom)
    }
}

pub(crate) fn encode_metadata(metadata: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(metadata).map_err(|error| Error::new(ErrorKind::Storage, error))
}

pub(crate) fn decode_metadata<T: DeserializeOwned>(store: &Store, bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(|error| {
        Error::new(
            ErrorKind::Storage,
            format!("{} is damaged in its metadata: {error}", store.name()),
        )
    })
}

impl Index {
    pub(crate) fn metadata(store: &Store) -> Result<Self> {
        if store.role() != Role::Index {
            let message = "this is a view, not a document; pass its folder to --views";
            return Err(Error::new(ErrorKind::Argument, message).in_file(store.name()));
        }
        decode_metadata(store, store.metadata())
    }
}

impl Document {
    /// Reads an XML file or opens an index, with the default options. For other options and for
    /// bytes, see [`Sources::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Sources::new().path(path).open()
    }

    pub(crate) fn load(input: &Input, reader: &Reader) -> Result<Self> {
        Self::from_opened(input, input.open()?, reader)
    }

    pub(crate) fn from_opened(input: &Input, opened: Opened, reader: &Reader) -> Result<Self> {
        let name = input.name();
        let inner = match opened {
            Opened::Loaded(document) => return Ok(document),
            Opened::Xml(bytes) => {
                let (whole, notes) = reader.read(&name, &bytes, None)?;
                let texts = |level| -> Vec<String> {
                    notes
                        .iter()
                        .filter(|n| n.level() == level)
                        .map(|n| n.text().to_owned())
                        .collect()
                };
                let index = Index {
                    path: input.path().map(absolute),
                    bytes: bytes.len() as u64,
                    fingerprint: reader.fingerprint(&bytes),
                    notes: texts(Level::Note),
                    warnings: texts(Level::Warning),
                };
                Inner { name, index, notes, stored: None, whole: whole.into() }
            }
            Opened::Stored(store) => {
                let index = Index::metadata(&store)?;
                if reader.settings != Settings::default() {
                    let message = "options for reading XML do not apply to an index; give them to `probxml index`";
                    return Err(Error::new(ErrorKind::Argument, message).in_file(&name));
                }
                let notes = (index.notes.iter().map(|text| Note::new(Level::Note, text)))
                    .chain(index.warnings.iter().map(|text| Note::new(Level::Warning, text)));
                let notes = notes.collect();
                Inner { name, index, notes, stored: Some(store.part(0)?), whole: OnceLock::new() }
            }
        };
        Ok(Document(Arc::new(inner)))
    }

    /// Its path as given, or the name given with its bytes.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The size of its XML in bytes.
    pub fn source_bytes(&self) -> u64 {
        self.0.index.bytes
    }

    /// What reading it said: the format recognised, and any scores that were scaled.
    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    /// All its nodes. An index is loaded on the first call.
    pub fn model(&self) -> Result<&model::Document> {
        if let (None, Some(part)) = (self.0.whole.get(), &self.0.stored) {
            let whole = part.document()?;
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

    /// Writes its index, replacing any file at `path` atomically. Returns the size in bytes.
    pub fn write_index(&self, path: impl AsRef<Path>) -> Result<u64> {
        let path = path.as_ref();
        let source =
            self.0.index.path.as_ref().and_then(|path| Path::new(path).canonicalize().ok());
        if source.is_some() && source == path.canonicalize().ok() {
            let error = Error::new(ErrorKind::Argument, "the index would replace its own source");
            return Err(error.in_file(&path.to_string_lossy()));
        }
        let mut writer = FileWriter::create(path, Role::Index)?;
        writer.add(&EncodedPart::new(&[], self.model()?, &[], None)?)?;
        Ok(writer.commit(&encode_metadata(&self.0.index)?)?)
    }

    pub(crate) fn fingerprint(&self) -> u128 {
        self.0.index.fingerprint
    }

    pub(crate) fn source(&self) -> Result<&dyn Source> {
        Ok(match &self.0.stored {
            Some(part) => part,
            None => self.model()?,
        })
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.0.name).finish_non_exhaustive()
    }
}

/// A file that [`Sources::check`] found sound. It displays as one line about the file.
#[derive(Clone, Debug)]
pub struct Checked {
    name: String,
    summary: String,
    notes: Vec<Note>,
}

impl Checked {
    pub(crate) fn new(input: &Input, reader: &Reader) -> Result<Self> {
        let (name, opened) = (input.name(), input.open()?);
        if let Opened::Stored(store) = &opened {
            store.verify()?;
            if store.role() == Role::View {
                let view = View::new(&name, store.clone())?;
                let summary =
                    format!("a view of {}, {}", view.xpath(), count(view.result_count(), "result"));
                return Ok(Checked { name, summary, notes: Vec::new() });
            }
        }
        let document = Document::from_opened(input, opened, reader)?;
        let nodes = document.model()?;
        let tally =
            |is: fn(Kind) -> bool| nodes.nodes().filter(|&node| is(nodes.kind(node))).count();
        let summary = format!(
            "{}{}, {}",
            if document.0.stored.is_some() { "an index of " } else { "" },
            count(tally(|kind| kind == Kind::Element), "element"),
            count(tally(|kind| !kind.is_ordinary()), "distributional node"),
        );
        Ok(Checked { name, summary, notes: document.notes().to_vec() })
    }

    /// What reading the file said.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ok, {}", self.name, self.summary)
    }
}
