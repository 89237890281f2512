//! What a query runs on.

use std::collections::HashMap;
use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use crate::gather;
use crate::input::Input;
use crate::notes::Notes;
use crate::reading::Reader;
use crate::{Document, Error, ErrorKind, ReadOptions, Result, Views};

/// Files are worked on in parallel in rounds of at most this many files or bytes, which bounds
/// the memory in use at once.
const ROUND_FILES: usize = 1024;
const ROUND_BYTES: u64 = 64 << 20;

type Progress = Arc<dyn Fn(u64, u64) + Send + Sync>;

/// Documents, views of them, or both.
///
/// With only views, no document is opened. With both, a document is answered from the views if they
/// were made from exactly its bytes and have a plan.
///
/// Documents are independent of each other, and each counts once: under all its names, and together
/// with any index of it. Separate files count separately, even with equal content.
#[derive(Clone, Default)]
pub struct Sources {
    pub(crate) inputs: Vec<Input>,
    pub(crate) views: Option<Views>,
    pub(crate) read: ReadOptions,
    pub(crate) keep_going: bool,
    pub(crate) progress: Option<Progress>,
    /// What answers are to call some of the paths, and the files below them.
    pub(crate) aliases: HashMap<PathBuf, String>,
}

impl Sources {
    /// Nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an XML file (gzipped or not), an index, a folder of them, or a zip or tar archive. A file that changes
    /// while it is read gives an error.
    #[must_use]
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::Path(path.as_ref().to_owned()));
        self
    }

    /// Adds XML or an index held in memory. Answers and errors call it `name`.
    #[must_use]
    pub fn bytes(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.inputs.push(Input::Bytes(name.to_owned(), Arc::new(bytes.into())));
        self
    }

    /// Adds a document that has been read already.
    #[must_use]
    pub fn document(mut self, document: &Document) -> Self {
        self.inputs.push(Input::Document(document.clone()));
        self
    }

    /// Sets the views.
    #[must_use]
    pub fn views(self, views: Views) -> Self {
        Sources { views: Some(views), ..self }
    }

    /// Sets how XML is read.
    #[must_use]
    pub fn read_options(self, read: ReadOptions) -> Self {
        Sources { read, ..self }
    }

    /// Lists a bad file in [`Answers::failures`](crate::Answers::failures) and goes on, instead of
    /// failing the whole query.
    #[must_use]
    pub fn keep_going(self, keep_going: bool) -> Self {
        Sources { keep_going, ..self }
    }

    /// Calls `report(done, total)` after each file, from any thread.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Sources { progress: Some(Arc::new(report)), ..self }
    }

    /// Reads the one document that was added.
    pub fn open(&self) -> Result<Document> {
        let reader = self.reader()?;
        match &gather::documents(&self.inputs, &reader, &mut Notes::default())[..] {
            [input] => input.document(&reader),
            all => Err(Error::new(
                ErrorKind::Argument,
                format!("expected one document, found {}", all.len()),
            )),
        }
    }

    /// The name of one of its documents.
    pub(crate) fn name_of(&self, input: &Input) -> String {
        let name = input.name();
        let mut above = Path::new(&name).ancestors().filter(|_| !self.aliases.is_empty());
        let renamed = above.find_map(|above| {
            let (alias, rest) =
                (self.aliases.get(above)?, Path::new(&name).strip_prefix(above).ok()?);
            Some(if rest == "" {
                alias.clone()
            } else {
                Path::new(alias).join(rest).display().to_string()
            })
        });
        renamed.filter(|_| !matches!(input, Input::Entry(_))).unwrap_or(name)
    }

    pub(crate) fn reader(&self) -> Result<Reader> {
        Reader::new(&self.read.0)
    }

    /// Does `work` on each job and its index in parallel, and hands the results to `take` in order.
    pub(crate) fn in_rounds<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        size: impl Fn(&J) -> u64,
        work: impl Fn(usize, &J) -> T + Sync,
        mut take: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<()> {
        self.in_growing_rounds(jobs, ROUND_FILES, size, work, |round, _| {
            take(round).map(ControlFlow::Continue)
        })
    }

    /// The same, with at most `first` jobs in the first round and twice as many in each next. `take`
    /// also sees the job that comes next, and may stop before it.
    pub(crate) fn in_growing_rounds<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        first: usize,
        size: impl Fn(&J) -> u64,
        work: impl Fn(usize, &J) -> T + Sync,
        mut take: impl FnMut(Vec<T>, Option<&J>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (done, mut start, mut most) = (AtomicU64::new(0), 0, first.clamp(1, ROUND_FILES));
        let work = |index: usize| {
            probxml_model::interrupt::checkpoint();
            let result = work(index, &jobs[index]);
            if let Some(report) = &self.progress {
                report(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len() as u64);
            }
            result
        };
        while start < jobs.len() {
            let (mut end, mut bytes) = (start, 0);
            while end < jobs.len() && end - start < most && bytes < ROUND_BYTES {
                bytes += size(&jobs[end]);
                end += 1;
            }
            // One job needs no thread pool, and may never start one.
            let round = match end - start {
                1 => vec![work(start)],
                _ => (start..end).into_par_iter().map(work).collect(),
            };
            if take(round, jobs.get(end))?.is_break() {
                break;
            }
            (start, most) = (end, ROUND_FILES.min(2 * most));
        }
        Ok(())
    }
}

impl Document {
    /// Reads an XML file or opens an index, with the default options. For other options and for
    /// bytes, see [`Sources::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Sources::new().path(path).open()
    }
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs: Vec<_> = self.inputs.iter().map(Input::name).collect();
        f.debug_struct("Sources")
            .field("inputs", &inputs)
            .field("views", &self.views)
            .finish_non_exhaustive()
    }
}
