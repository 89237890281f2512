//! From what was named to the documents: those in folders, archives and collections.

use std::fs::{File, Metadata};
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use probxml_store::dictionary::{Dictionary, Postings};
use probxml_store::{FileBytes, Role};

use crate::collection::{Collection, Entry};
use crate::files::{
    Archive, FEW_DOCUMENTS, Member, current_version, identity, is_archive, listing,
};
use crate::input::Input;
use crate::message::{Control, Message};
use crate::notes::{Level, Note, Notes, count};
use crate::reading::Reader;
use crate::repeats;
use crate::{Error, ErrorKind, Result};

/// Among more files than this, one that is named like XML is taken for XML without a look inside.
const FEW_NAMED: usize = 64;

/// Picks the documents of a collection that can match, or `None` for all.
pub(crate) type Select<'a> = &'a dyn Fn(&Dictionary) -> Result<Option<Postings>>;
type KnownMembers<'a> = &'a dyn Fn(&Path, &Metadata) -> Option<Vec<Member>>;

/// What can spare work when documents are gathered.
#[derive(Default)]
pub(crate) struct Gathering<'a> {
    pub(crate) select: Option<Select<'a>>,
    /// The members of an archive, if it has not changed since they were listed.
    pub(crate) known_members: Option<KnownMembers<'a>>,
    /// A file that is being written, and is no document even if it lies in one of the folders.
    pub(crate) output: Option<&'a Path>,
}

/// The documents of these inputs, [each once](repeats).
pub(crate) fn documents(inputs: &[Input], reader: &Reader, notes: &mut Notes) -> Vec<Input> {
    documents_with(inputs, reader, &Gathering::default(), notes)
}

pub(crate) fn documents_with(
    inputs: &[Input],
    reader: &Reader,
    gathering: &Gathering<'_>,
    notes: &mut Notes,
) -> Vec<Input> {
    let (files, mut documents) = (files(inputs, gathering, notes), Vec::new());
    let is_few = files.len() <= FEW_NAMED;
    for file in files {
        // Given by itself, a document of a collection has not been looked at with the others.
        if let Input::Entry(entry) = &file {
            notes.extend(warning_if_changed(entry));
        }
        probxml_model::interrupt::checkpoint();
        let collection = (is_few || !is_named_like_xml(&file)).then(|| collection(&file)).flatten();
        match collection.map(|found| entries(&found?, reader, gathering, notes)) {
            None => documents.push(file),
            Some(Ok(entries)) => documents.extend(entries.into_iter().map(Input::Entry)),
            Some(Err(error)) => documents.push(Input::Unreadable(error.into())),
        }
    }
    // An archive or a collection has each of its documents once.
    if inputs.len() > 1 || inputs.iter().filter_map(Input::path).any(Path::is_dir) {
        repeats::leave_out(&mut documents, reader, notes);
    }
    documents
}

/// Replaces each folder by the XML files and indexes below it, in the order of their names, and
/// each archive by its members. An archive in a folder is not opened: it is often a packed copy.
pub(crate) fn files(inputs: &[Input], gathering: &Gathering<'_>, notes: &mut Notes) -> Vec<Input> {
    let mut files = Vec::new();
    for input in inputs {
        probxml_model::interrupt::checkpoint();
        let (found, skipped, place) = match input.path() {
            Some(folder) if folder.is_dir() => {
                let listing = listing::list(folder);
                let found = listing.files.into_iter().filter_map(|file| match file {
                    Ok(file) if is_output(&file, gathering) => None,
                    Ok(file) => Some(Input::Path(file)),
                    Err(error) => Some(Input::Unreadable(error.into())),
                });
                (found.collect(), listing.skipped, "folder")
            }
            _ => match archive(input, inputs.len() <= FEW_NAMED, gathering) {
                None => (vec![input.clone()], 0, ""),
                Some(Err(error)) => (vec![Input::Unreadable(error.into())], 0, ""),
                Some(Ok(archive)) => {
                    let archive = Arc::new((archive, input.path().map(Path::to_owned)));
                    let members =
                        (0..archive.0.members.len()).map(|n| Input::Member(archive.clone(), n));
                    (members.collect::<Vec<_>>(), archive.0.skipped, "archive")
                }
            },
        };
        if found.is_empty() {
            let error =
                Error::new(ErrorKind::Argument, format!("the {place} has no XML files or indexes"));
            files.push(Input::Unreadable(error.in_file(&input.name()).into()));
        } else if skipped > 0 {
            let (name, skipped) = (input.name(), count(skipped, "file"));
            notes.add(Level::Note, format!("{name}: skipped {skipped}: neither XML nor an index"));
        }
        files.extend(found);
    }
    files
}

/// Whether it is neither a folder, nor an archive, nor a collection.
pub(crate) fn is_one_document(input: &Input) -> bool {
    !input.path().is_some_and(Path::is_dir)
        && !looks_like_archive(input)
        && collection(input).is_none()
}

fn is_output(file: &Path, gathering: &Gathering<'_>) -> bool {
    gathering.output.is_some_and(|output| {
        file.file_name() == output.file_name() && identity::is_same_file(file, output)
    })
}

fn is_named_like_xml(input: &Input) -> bool {
    input.path().and_then(Path::file_name).is_some_and(listing::is_named_like_xml)
}

fn looks_like_archive(input: &Input) -> bool {
    /// Lets a reader borrow bytes that others share.
    struct Shared(Arc<Vec<u8>>);
    impl AsRef<[u8]> for Shared {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }
    match input {
        Input::Path(path) => path.is_file() && File::open(path).is_ok_and(is_archive),
        Input::Bytes(_, bytes) => is_archive(Cursor::new(Shared(bytes.clone()))),
        _ => false,
    }
}

fn archive(input: &Input, look_at_all: bool, gathering: &Gathering<'_>) -> Option<Result<Archive>> {
    if !((look_at_all || !is_named_like_xml(input)) && looks_like_archive(input)) {
        return None;
    }
    let bytes = match input {
        Input::Bytes(_, bytes) => Ok(FileBytes::from(bytes.to_vec())),
        _ => FileBytes::load(input.path()?)
            .map_err(|e| Error::io("read", Path::new(&input.name()), e)),
    };
    Some(bytes.and_then(|bytes| {
        let known = || gathering.known_members?(input.path()?, bytes.metadata()?);
        let known = known();
        Archive::open(input.name(), bytes, known)
    }))
}

/// The collection that a file is. Other stored files, and damaged ones, are opened later.
pub(crate) fn collection(input: &Input) -> Option<Result<Collection>> {
    let store = input.store()?.ok().filter(|store| store.role() == Role::Collection)?;
    Some(Collection::open(store, input.path()))
}

/// The documents of a collection that can match. Warns if it is stale or incomplete.
fn entries(
    collection: &Collection,
    reader: &Reader,
    gathering: &Gathering<'_>,
    notes: &mut Notes,
) -> Result<Vec<Entry>> {
    let (catalogue, name) = (collection.catalogue(), collection.name());
    notes.extend(doubts(collection, catalogue.documents <= FEW_DOCUMENTS)?);
    // Under other options the documents have other probabilities than the dictionary knows.
    let has_own_options = reader.settings.digest().is_none() || reader.settings == catalogue.read;
    let selected = match gathering.select {
        Some(select) if has_own_options => select(&collection.dictionary()?)?,
        Some(_) => {
            notes.add(
                Level::Note,
                format!("{name} was made with other options, so all its documents are read"),
            );
            None
        }
        None => None,
    };
    collection.entries(selected)
}

/// Warnings that a collection is incomplete or stale. Only with `each_file` are its documents' own
/// files looked at.
pub(crate) fn doubts(collection: &Collection, each_file: bool) -> Result<Vec<Note>> {
    let (catalogue, name) = (collection.catalogue(), collection.name());
    let mut doubts = Vec::from_iter(catalogue.failures.as_ref().map(|(failures, first)| {
        let files = count(*failures, "file");
        Note::new(
            Level::Warning,
            format!("{name} lacks {files} that could not be read; the first: {first}"),
        )
    }));
    if let Some(folder) = catalogue.watch.changed_folder(collection.moved()) {
        doubts.push(stale(
            collection,
            &format!("{} has gained or lost files since", folder.display()),
        ));
    } else if each_file {
        doubts.extend(collection.entries(None)?.iter().find_map(warning_if_changed));
    }
    Ok(doubts)
}

/// A warning if a document that was just read from a large collection has changed. Those of a small
/// collection have all been looked at already.
pub(crate) fn doubt(input: &Input) -> Option<Note> {
    let Input::Entry(entry) = input else { return None };
    (entry.collection.catalogue().documents > FEW_DOCUMENTS).then(|| warning_if_changed(entry))?
}

fn warning_if_changed(entry: &Entry) -> Option<Note> {
    let version_at = |path: &Path| current_version(path, entry.collection.reader()).ok();
    let file = entry.info().ok()?.changed_file(version_at)?;
    Some(stale(&entry.collection, &format!("{file} was modified after")))
}

fn stale(collection: &Collection, change: &str) -> Note {
    let name = collection.name();
    let text =
        format!("{change} the index {name} was made, so the answers may be stale; update it with ");
    Note::new(Level::Warning, Message::from(text).control(Control::Index))
}
