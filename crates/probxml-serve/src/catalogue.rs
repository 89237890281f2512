//! The documents that are served, by name.
//!
//! A search runs on the files as they are now. So the list is made again when it lacks a name, or
//! when the archive or collection that a document was listed from has changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use probxml::listed::Listed;
use probxml::{Note, Sources};

use crate::http::{Refusal, Result};
use crate::pictures::last_step;

/// The size and time of a file, which change when it does. A file that is gone has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stamp(Option<(u64, SystemTime)>);

impl Stamp {
    pub(crate) fn of(path: &Path) -> Self {
        Stamp(path.metadata().ok().and_then(|about| Some((about.len(), about.modified().ok()?))))
    }
}

pub(crate) struct Listing {
    documents: Vec<Listed>,
    /// The indexes of `documents`, in the order of their names.
    by_name: Vec<usize>,
    /// The same in the order of their names without folders.
    by_file_name: Vec<usize>,
    /// Of what was given, and of the other files that hold many documents and so stay open.
    holders: HashMap<PathBuf, Stamp>,
    pub(crate) notes: Vec<Note>,
}

impl Listing {
    fn new(sources: &Sources) -> Result<Self> {
        // Taken first, so that a change during the listing shows later.
        let mut holders: HashMap<_, _> =
            sources.given_paths().map(|path| (absolute(path), Stamp::of(path))).collect();
        let (documents, notes) = sources.list()?;
        let inside = documents.iter().filter_map(|d| d.opened_file().filter(|f| *f != d.name()));
        for file in inside {
            holders.entry(absolute(file)).or_insert_with(|| Stamp::of(file));
        }
        let name = |&index: &usize| documents[index].name();
        let mut by_name = Vec::from_iter(0..documents.len());
        by_name.sort_by_key(name);
        if let Some(pair) = by_name.windows(2).find(|pair| name(&pair[0]) == name(&pair[1])) {
            return Err(Refusal::cannot(format!(
                "two documents are called {}, so a hit could be shown on the wrong page; make one \
                 index of them all",
                name(&pair[0])
            )));
        }
        let mut by_file_name = by_name.clone();
        by_file_name.sort_by_key(|index| last_step(name(index)));
        Ok(Listing { documents, by_name, by_file_name, holders, notes })
    }

    /// In the order in which they were given.
    pub(crate) fn documents(&self) -> &[Listed] {
        &self.documents
    }

    /// The documents whose names begin like this, in the order of their names.
    fn beginning_with(&self, start: &str) -> impl Iterator<Item = &Listed> {
        let first = self.by_name.partition_point(|&index| self.documents[index].name() < start);
        let rest = self.by_name[first..].iter().map(|&index| &self.documents[index]);
        rest.take_while(move |document| document.name().starts_with(start))
    }

    /// The names of the documents in other folders that have this one's file name.
    pub(crate) fn namesakes(&self, own: &str) -> impl Iterator<Item = &str> {
        let (name, file) = (|&index: &usize| self.documents[index].name(), last_step(own));
        let first = self.by_file_name.partition_point(|index| last_step(name(index)) < file);
        let rest = self.by_file_name[first..].iter().map(name);
        rest.take_while(move |other| last_step(other) == file).filter(move |other| *other != own)
    }

    fn get(&self, name: &str) -> Option<&Listed> {
        self.beginning_with(name).next().filter(|document| document.name() == name)
    }

    fn is_current(&self, document: &Listed) -> bool {
        let holder =
            document.opened_file().and_then(|file| self.holders.get_key_value(&absolute(file)));
        holder.is_none_or(|(file, stamp)| Stamp::of(file) == *stamp)
    }
}

#[derive(Default)]
pub(crate) struct Catalogue(Mutex<Option<Arc<Listing>>>);

impl Catalogue {
    /// As they were last listed.
    pub(crate) fn latest(&self) -> Option<Arc<Listing>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn list_again(&self, sources: &Sources) -> Result<Arc<Listing>> {
        let listing = Arc::new(Listing::new(sources)?);
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(listing.clone());
        Ok(listing)
    }

    /// All the documents that there are now. Any folder below a given one may have changed, so
    /// only a list that came from files alone is used again.
    pub(crate) fn current(&self, sources: &Sources) -> Result<Arc<Listing>> {
        let is_current = |listing: &Arc<Listing>| {
            listing.holders.iter().all(|(path, stamp)| !path.is_dir() && Stamp::of(path) == *stamp)
        };
        self.latest().filter(is_current).map_or_else(|| self.list_again(sources), Ok)
    }

    pub(crate) fn document(&self, sources: &Sources, name: &str) -> Result<Listed> {
        let known = self.latest().and_then(|listing| {
            listing.get(name).filter(|document| listing.is_current(document)).cloned()
        });
        match known {
            Some(document) => Ok(document),
            None => self.current(sources)?.get(name).cloned().ok_or_else(unknown),
        }
    }

    /// The document of this name or, if the name ends in `/`, those below that folder.
    pub(crate) fn scope(&self, sources: &Sources, name: &str) -> Result<Vec<Listed>> {
        if !name.ends_with('/') {
            return Ok(vec![self.document(sources, name)?]);
        }
        let mut found: Vec<_> = self.current(sources)?.beginning_with(name).cloned().collect();
        found.sort_by_cached_key(|document| page_order(document.name()));
        Some(found).filter(|found| !found.is_empty()).ok_or_else(unknown)
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

fn unknown() -> Refusal {
    Refusal::not_found("no document of that name is served")
}

/// A key by which `page-2` comes before `page-10`.
fn page_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| match run[0].is_ascii_digit() {
        true => {
            let digits = Vec::from_iter(run.iter().copied().skip_while(|&digit| digit == b'0'));
            (digits.len(), digits)
        }
        false => (usize::MAX, run.to_vec()),
    };
    runs.map(key).collect()
}
