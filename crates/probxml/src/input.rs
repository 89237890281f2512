//! From what was named to the documents, each once.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use probxml_store::Store;
use rayon::prelude::*;

use crate::document::source_of_index;
use crate::files::identity::{self, Mention};
use crate::files::{Loaded, listing};
use crate::metadata::SourceInfo;
use crate::notes::{Level, Notes, count};
use crate::reading::Reader;
use crate::{Document, Error, ErrorKind, Result};

/// Fewer inputs than this are looked at on one thread.
const PARALLEL_INPUTS: usize = 64;

#[derive(Clone)]
pub(crate) enum Input {
    Path(PathBuf),
    Bytes(String, Arc<Vec<u8>>),
    Document(Document),
    /// A part of a folder that could not be listed.
    Unreadable(Error),
}

/// An input that is ready to be queried.
pub(crate) enum Opened<'a> {
    /// Not yet parsed, so that a query can keep only what it needs.
    Xml(crate::files::XmlFile<'a>),
    Document(Document),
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
            Input::Bytes(..) | Input::Document(_) | Input::Unreadable(_) => None,
        }
    }

    /// The bytes that reading it takes, as far as that is known.
    pub(crate) fn size(&self) -> u64 {
        match self {
            Input::Path(path) => fs::metadata(path).map_or(0, |about| about.len()),
            Input::Bytes(_, bytes) => bytes.len() as u64,
            Input::Document(_) | Input::Unreadable(_) => 0,
        }
    }

    /// Opens an index, but leaves XML as bytes.
    pub(crate) fn open(&self, reader: &Reader) -> Result<Opened<'_>> {
        let loaded = match self {
            Input::Path(path) => Loaded::from_path(path)?,
            Input::Bytes(name, bytes) => Loaded::from_memory(name, bytes)?,
            Input::Document(document) => return Ok(Opened::Document(document.clone())),
            Input::Unreadable(error) => return Err(error.clone()),
        };
        match loaded {
            Loaded::Xml(file) => Ok(Opened::Xml(file)),
            stored => Document::new(self.name(), self.path(), stored, reader).map(Opened::Document),
        }
    }

    /// Opens an index, or reads XML whole.
    pub(crate) fn document(&self, reader: &Reader) -> Result<Document> {
        match self.open(reader)? {
            Opened::Xml(file) => Document::new(self.name(), self.path(), Loaded::Xml(file), reader),
            Opened::Document(document) => Ok(document),
        }
    }

    /// The index or view that it is, if it is a sound one. A pipe is not looked into.
    pub(crate) fn store(&self) -> Option<Store> {
        match self {
            Input::Path(path) if path.is_file() && listing::is_stored(path) => {
                Store::open(path).ok()
            }
            Input::Bytes(name, bytes) => match Loaded::from_memory(name, bytes) {
                Ok(Loaded::Stored(store)) => Some(store),
                _ => None,
            },
            Input::Path(_) | Input::Document(_) | Input::Unreadable(_) => None,
        }
    }
}

/// Replaces each folder by the XML files and indexes below it, in the order of their names.
pub(crate) fn list_folders(inputs: &[Input], notes: &mut Notes) -> Vec<Input> {
    let mut listed = Vec::new();
    for input in inputs {
        let Some(folder) = input.path().filter(|path| path.is_dir()) else {
            listed.push(input.clone());
            continue;
        };
        let (name, listing) = (input.name(), listing::list(folder));
        if listing.files.is_empty() {
            let error = Error::new(ErrorKind::Argument, "the folder has no XML files or indexes");
            listed.push(Input::Unreadable(error.in_file(&name)));
        } else if listing.skipped > 0 {
            let files = count(listing.skipped, "file");
            notes.add(Level::Note, format!("{name}: skipped {files}: neither XML nor an index"));
        }
        listed.extend(
            listing.files.into_iter().map(|f| f.map_or_else(Input::Unreadable, Input::Path)),
        );
    }
    listed
}

/// The documents of these inputs, each once: documents are taken as independent, and none is so of
/// itself. Of an XML file and what was made from it, the file is kept.
pub(crate) fn documents(inputs: &[Input], reader: &Reader, notes: &mut Notes) -> Vec<Input> {
    let mut inputs = list_folders(inputs, notes);
    if inputs.len() < 2 {
        return inputs;
    }
    let _span = tracing::info_span!("identify", files = inputs.len()).entered();
    let evidence: Vec<_> = match inputs.len() < PARALLEL_INPUTS {
        true => inputs.iter().map(Evidence::of).collect(),
        false => inputs.par_iter().map(Evidence::of).collect(),
    };
    let mentions: Vec<_> = (0..inputs.len()).map(|i| evidence[i].mention(&inputs[i], i)).collect();
    let mut selection =
        Selection { inputs: &inputs, evidence: &evidence, notes, repeats: Vec::new() };
    let mut keep = vec![false; inputs.len()];
    for group in identity::group(&mentions, reader) {
        selection.choose(&group).into_iter().for_each(|index| keep[index] = true);
    }
    selection.tell_of_repeats();
    let mut keep = keep.into_iter();
    inputs.retain(|_| keep.next() == Some(true));
    inputs
}

/// What can be learnt of an input without reading it.
pub(crate) enum Evidence {
    File(Option<Box<Metadata>>),
    /// An index, or a document in memory that was read from a file.
    Made(Box<SourceInfo>),
    Memory(usize),
}

impl Evidence {
    pub(crate) fn of(input: &Input) -> Self {
        let made = |store: Store| source_of_index(&store, input.path()).ok();
        match input {
            Input::Path(path) => {
                let about = fs::metadata(path).ok();
                let is_stored =
                    about.as_ref().is_some_and(Metadata::is_file) && listing::is_stored(path);
                let source = is_stored.then(|| input.store().and_then(made)).flatten();
                source.map_or(Evidence::File(about.map(Box::new)), |s| Evidence::Made(s.into()))
            }
            Input::Bytes(_, bytes) => match input.store().and_then(made) {
                Some(source) => Evidence::Made(source.into()),
                None => Evidence::Memory(Arc::as_ptr(bytes).addr()),
            },
            Input::Document(document)
                if document.source_path().is_none() && document.store().is_none() =>
            {
                Evidence::Memory(document.address())
            }
            Input::Document(document) => Evidence::Made(document.source_info().clone().into()),
            Input::Unreadable(error) => Evidence::Memory(std::ptr::from_ref(error).addr()),
        }
    }

    /// `holder` must differ from that of every other input or view.
    pub(crate) fn mention<'a>(&'a self, input: &'a Input, holder: usize) -> Mention<'a> {
        match self {
            Evidence::File(about) => {
                Mention::File(input.path().unwrap_or(Path::new("")), about.as_deref())
            }
            Evidence::Made(source) => {
                let record = &source.record;
                Mention::Made { record, place: record.path.as_deref(), holder }
            }
            Evidence::Memory(address) => Mention::Memory(*address),
        }
    }
}

/// Chooses among the inputs that are one document.
struct Selection<'a> {
    inputs: &'a [Input],
    evidence: &'a [Evidence],
    notes: &'a mut Notes,
    /// Each input that is left out under another name, and the one that is kept for it.
    repeats: Vec<(usize, usize)>,
}

impl Selection<'_> {
    /// The file itself if it is there. Else the first index of each content: nothing tells whether
    /// those are versions of one document, or several documents that passed through one path.
    fn choose(&mut self, group: &[usize]) -> Vec<usize> {
        let evidence = self.evidence;
        let source = |index: usize| match &evidence[index] {
            Evidence::Made(source) => Some(source),
            Evidence::File(_) | Evidence::Memory(_) => None,
        };
        if let Some(&file) = group.iter().find(|&&index| source(index).is_none()) {
            group.iter().filter(|&&other| other != file).for_each(|&o| self.leave_out(o, file));
            return vec![file];
        }
        let mut kept: Vec<(usize, &SourceInfo)> = Vec::new();
        for (index, new) in group.iter().filter_map(|&index| Some((index, &**source(index)?))) {
            let (name, version) = (self.inputs[index].name(), &new.record.version);
            match kept.iter().find(|(_, old)| old.record.version.has_same_content(version)) {
                Some(&(first, old)) if old.options != new.options => {
                    let first = self.inputs[first].name();
                    let text = format!(
                        "{name} is left out: it is the same document as {first}, read with other options"
                    );
                    self.notes.add(Level::Warning, text);
                }
                Some(&(first, _)) => self.leave_out(index, first),
                None => kept.push((index, new)),
            }
        }
        if let [(first, _), (second, _), ..] = kept[..] {
            let [first, second] = [first, second].map(|index| self.inputs[index].name());
            let text = format!(
                "{first} and {second} were made from one file at different times, and count as \
                 two documents; if one is an older version of the other, leave it out"
            );
            self.notes.add(Level::Warning, text);
        }
        kept.into_iter().map(|(index, _)| index).collect()
    }

    fn leave_out(&mut self, repeat: usize, kept: usize) {
        if self.inputs[repeat].name() != self.inputs[kept].name() {
            self.repeats.push((repeat, kept));
        }
    }

    fn tell_of_repeats(self) {
        let Some(&(repeat, kept)) = self.repeats.first() else { return };
        let [repeat, kept] = [repeat, kept].map(|index| self.inputs[index].name());
        let more = match self.repeats.len() - 1 {
            0 => String::new(),
            more => format!("; likewise {}", count(more, "more file")),
        };
        let text = format!("{repeat} is left out, as it is the same document as {kept}{more}");
        self.notes.add(Level::Note, text);
    }
}
