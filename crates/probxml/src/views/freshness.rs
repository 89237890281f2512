//! A view against the files that it was made from.

use std::fmt;

use probxml_model::Projection;

use crate::gather;
use crate::input::{Input, Opened};
use crate::notes::Notes;
use crate::reading::Reader;
use crate::remarks::Scoring;
use crate::upkeep::Earlier;
use crate::{Error, ErrorKind, ReadOptions, Result, Sources, View};

/// Whether a view still matches the files that it was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freshness {
    /// They have the same bytes.
    Fresh,
    /// They have changed, or a folder has gained or lost a file.
    Stale,
    /// They cannot be read, or were not files. The view still answers.
    Detached,
}

impl fmt::Display for Freshness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Freshness::Fresh => "fresh",
            Freshness::Stale => "stale",
            Freshness::Detached => "detached",
        })
    }
}

impl View {
    /// Hashes its files again, and compares.
    pub fn freshness(&self) -> Freshness {
        match self.is_fresh() {
            Ok(true) => Freshness::Fresh,
            Ok(false) => Freshness::Stale,
            Err(_) => Freshness::Detached,
        }
    }

    fn is_fresh(&self) -> Result<bool> {
        let sources = self.sources()?;
        let reader = sources.reader()?;
        let is_unchecked =
            self.parts()?.iter().any(|part| part.source.remarks.scoring == Scoring::Unchecked);
        let (mut sum, mut is_misread) = (0u128, false);
        for input in gather::documents(&sources.inputs, &reader, &mut Notes::default()) {
            probxml_model::interrupt::checkpoint();
            let (fingerprint, is_corrected) = examine(&input, &reader, is_unchecked)?;
            sum = sum.wrapping_add(fingerprint);
            is_misread |= is_unchecked && is_corrected;
        }
        Ok(sum == self.fingerprint() && !is_misread)
    }

    /// Its files, to be read as they were.
    pub(super) fn sources(&self) -> Result<Sources> {
        if self.source_paths().is_empty() {
            let message = format!(
                "the view {} was not made from files, so it cannot be refreshed",
                self.name()
            );
            return Err(Error::new(ErrorKind::Argument, message));
        }
        let sources = Sources::new().read_options(ReadOptions(self.summary().recipe.read.clone()));
        let (roots, names) = (self.roots(), &self.summary().names);
        let mut sources = roots.iter().fold(sources, Sources::path);
        let aliases = roots.into_iter().zip(names).filter_map(|(root, n)| Some((root, n.clone()?)));
        sources.aliases = aliases.collect();
        Ok(sources)
    }

    /// Its parts, for a view that is to replace it.
    pub(super) fn as_earlier(&self) -> Option<Earlier> {
        let parts = self.parts().ok()?.iter().cloned().enumerate().collect();
        Earlier::new(self.store(), parts, self.moved().is_some(), true)
    }
}

/// The fingerprint of a document, and whether its scoring is corrected. XML must be parsed to tell
/// the latter, which is done only on demand.
fn examine(input: &Input, reader: &Reader, parse: bool) -> Result<(u128, bool)> {
    match input.open(reader)? {
        Opened::Xml(file, reader) => file.read(|bytes| {
            let nothing = Projection::new();
            let read = parse.then(|| reader.read("", bytes, Some(&nothing)));
            // XML that can no longer be read at all was not read rightly either.
            let is_same = |read: Result<(_, crate::remarks::Remarks)>| {
                read.is_ok_and(|(_, remarks)| remarks.scoring == Scoring::Same)
            };
            Ok((reader.fingerprint(bytes), !read.is_none_or(is_same)))
        }),
        Opened::Document(document) => {
            let source = document.source_info();
            Ok((source.record.version.fingerprint, source.remarks.scoring == Scoring::Corrected))
        }
    }
}
