//! Leaving out the inputs that are a document which another input is too.

use std::fs::{self, Metadata};
use std::path::Path;
use std::sync::Arc;

use probxml_store::Store;
use rayon::prelude::*;

use crate::document::source_of_index;
use crate::files::identity::{self, Mention};
use crate::files::{Member, listing};
use crate::input::Input;
use crate::metadata::SourceInfo;
use crate::notes::{Level, Notes, count};
use crate::reading::Reader;

/// Fewer inputs than this are looked at on one thread.
const PARALLEL_INPUTS: usize = 64;

/// Keeps each document once: documents are taken as independent, and none is so of itself. Of an
/// XML file and what was made from it, the file is kept.
pub(crate) fn leave_out(inputs: &mut Vec<Input>, reader: &Reader, notes: &mut Notes) {
    if inputs.len() < 2 {
        return;
    }
    let _span = tracing::info_span!("identify", files = inputs.len()).entered();
    let evidence: Vec<_> = match inputs.len() < PARALLEL_INPUTS {
        true => inputs.iter().map(Evidence::of).collect(),
        false => inputs.par_iter().map(Evidence::of).collect(),
    };
    let mentions: Vec<_> = (0..inputs.len()).map(|i| evidence[i].mention(&inputs[i], i)).collect();
    let mut selection = Selection { inputs, evidence: &evidence, notes, repeats: Vec::new() };
    let mut keep = vec![false; inputs.len()];
    for group in identity::group(&mentions, reader) {
        selection.choose(&group).into_iter().for_each(|index| keep[index] = true);
    }
    selection.tell_of_repeats();
    let mut keep = keep.into_iter();
    inputs.retain(|_| keep.next() == Some(true));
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
        probxml_model::interrupt::checkpoint();
        let made = |store: Store| source_of_index(&store, input.path()).ok();
        match input {
            Input::Path(path) => {
                let about = fs::metadata(path).ok();
                let is_stored =
                    about.as_ref().is_some_and(Metadata::is_file) && listing::is_stored(path);
                let source = is_stored.then(|| input.store()?.ok().and_then(made)).flatten();
                source.map_or(Evidence::File(about.map(Box::new)), |s| Evidence::Made(s.into()))
            }
            Input::Bytes(_, bytes) => match input.store().and_then(Result::ok).and_then(made) {
                Some(source) => Evidence::Made(source.into()),
                None => Evidence::Memory(Arc::as_ptr(bytes).addr()),
            },
            Input::Document(document)
                if document.source_path().is_none() && document.store().is_none() =>
            {
                Evidence::Memory(document.address())
            }
            Input::Document(document) => Evidence::Made(document.source_info().clone().into()),
            Input::Member(archive, _) if archive.1.is_none() => {
                Evidence::Memory(Arc::as_ptr(archive).addr())
            }
            Input::Member(archive, _) => {
                Evidence::File(archive.0.file().metadata().cloned().map(Box::new))
            }
            Input::Entry(entry) => match entry.info() {
                Ok(info) => {
                    let mut source = info.source.clone();
                    // Equal bytes that were given under two names are two documents.
                    if source.record.path.is_none() {
                        source.record.member = Some(Member::named(&info.file, 0));
                    }
                    Evidence::Made(source.into())
                }
                Err(_) => Evidence::Memory(std::ptr::from_ref(entry).addr()),
            },
            Input::Unreadable(error) => Evidence::Memory(std::ptr::from_ref(error).addr()),
        }
    }

    /// `holder` must differ from that of every other input or view.
    pub(crate) fn mention<'a>(&'a self, input: &'a Input, holder: usize) -> Mention<'a> {
        match self {
            Evidence::File(about) => {
                let (path, member) = input.outer_file();
                Mention::File {
                    path: path.unwrap_or(Path::new("")),
                    about: about.as_deref(),
                    member,
                }
            }
            Evidence::Made(source) => {
                let record = &source.record;
                Mention::Made { record, place: record.path.as_deref(), holder }
            }
            Evidence::Memory(address) => Mention::Memory(*address, input.outer_file().1),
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
