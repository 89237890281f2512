//! What all requests share, and what one request has.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use probxml::listed::Listed;
use probxml::model::interrupt::checkpoint;
use probxml::{Error, Level, Note, Sources};

use crate::catalogue::{Catalogue, Stamp};
use crate::http::{Parameters, Refusal, Result};
use crate::iiif::Canvases;
use crate::pictures::{Cache, Layout, Picture, ScanFolders, Scans};
use crate::{ServeError, ServeOptions};

/// The bytes of XML whose pages are kept in memory, where they take up to four times as many.
const LAYOUT_BYTES: u64 = 32 << 20;
/// After this many different warnings, no more are passed on.
const MOST_WARNINGS: usize = 1_000;
/// A reply names at most this many files that could not be read.
const MOST_FAILURES: usize = 5;

pub(crate) struct Site {
    pub(crate) sources: Sources,
    pub(crate) options: ServeOptions,
    pub(crate) catalogue: Catalogue,
    pub(crate) canvases: Canvases,
    pub(crate) scans: Scans,
    folders: ScanFolders,
    /// `None` for a document that is not recognised text.
    layouts: Cache<(String, Stamp), Option<Arc<Layout>>>,
    warnings: Mutex<HashSet<String>>,
}

/// One request.
pub(crate) struct Visit<'a> {
    pub(crate) site: &'a Site,
    /// The server's address as the client knows it, with no `/` at its end.
    pub(crate) base: String,
    pub(crate) parameters: Parameters,
}

impl Site {
    pub(crate) fn new(sources: Sources, options: ServeOptions) -> Result<Self, ServeError> {
        let (sources, catalogue) = (sources.keep_going(true), Catalogue::default());
        let listing = catalogue.current(&sources)?;
        if listing.documents().is_empty() {
            let reason = "there is no document to serve; views alone do not have the pages to show";
            return Err(ServeError::Argument(reason.to_owned()));
        }
        let canvases = options.canvases.as_deref().map(|table| Canvases::read(table, &listing));
        let site = Site {
            folders: ScanFolders::new(options.images.as_deref(), sources.given_paths())?,
            canvases: canvases.transpose()?.unwrap_or_default(),
            scans: Scans::new(),
            layouts: Cache::new(LAYOUT_BYTES),
            warnings: Mutex::default(),
            sources,
            options,
            catalogue,
        };
        site.remarks(&listing.notes, &[]);
        // Options that suit no document are better told of now than at the first search.
        match site.layout(&listing.documents()[0]) {
            Err(Refusal::Engine(error)) if error.kind() == probxml::ErrorKind::Argument => {
                Err(error.into())
            }
            _ => Ok(site),
        }
    }

    pub(crate) fn document(&self, name: &str) -> Result<Listed> {
        self.catalogue.document(&self.sources, name)
    }

    /// The pages of a document, or `None` if it is not recognised text.
    pub(crate) fn layout(&self, document: &Listed) -> Result<Option<Arc<Layout>>> {
        let stamp = document.opened_file().map(Stamp::of).unwrap_or_default();
        self.layouts.get_or_make((document.name().to_owned(), stamp), || {
            let text = self.sources.recognised_text(document)?;
            let bytes = text.as_ref().map_or(0, |text| text.xml_bytes);
            Ok((text.map(|text| Arc::new(Layout::new(document.name(), text))), bytes))
        })
    }

    /// How the page with this number is shown.
    pub(crate) fn picture(&self, document: &Listed, page: usize) -> Result<Picture> {
        checkpoint();
        let layout = self.layout(document)?.filter(|layout| layout.has_page(page));
        let layout = layout.ok_or_else(|| Refusal::not_found("the document has no such page"))?;
        let listing = self.catalogue.latest();
        let namesakes =
            Vec::from_iter(listing.iter().flat_map(|all| all.namesakes(document.name())));
        let picture = Picture::new(layout, page, (&self.folders, &self.scans), &namesakes);
        picture.warning.iter().for_each(|warning| self.warn(warning));
        Ok(picture)
    }

    /// The lines to show beside results, each beginning with its level.
    pub(crate) fn remarks(&self, notes: &[Note], failures: &[Error]) -> Vec<String> {
        let name = &*self.options.wording;
        let skipped = |error: &Error| format!("warning: left out {}", error.reworded(name));
        let mut lines: Vec<_> = failures.iter().take(MOST_FAILURES).map(skipped).collect();
        if failures.len() > MOST_FAILURES {
            lines.push(format!("warning: {} files in all are left out", failures.len()));
        }
        lines.iter().for_each(|line| self.warn(line));
        for note in notes {
            let line = note.reworded(name).to_string();
            if note.level() == Level::Warning {
                self.warn(&line);
            }
            lines.push(line);
        }
        lines
    }

    /// As [`warn`](Self::warn), for a fault that a viewer would show as an empty page.
    pub(crate) fn warn_of(&self, refusal: &Refusal) {
        self.warn(&format!("warning: {}", refusal.reason(&self.options)));
    }

    /// Passes a warning on to whoever runs the server, the first time.
    pub(crate) fn warn(&self, line: &str) {
        let mut told = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if told.len() < MOST_WARNINGS && told.insert(line.to_owned()) {
            (self.options.on_warning)(line);
        }
    }
}
