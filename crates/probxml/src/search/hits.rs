//! The hits of a search over many documents.

use std::ops::Deref;
use std::sync::Arc;

use rayon::slice::ParallelSliceMut;

use crate::schedule::Cutoff;
use crate::{Error, Note};

/// Fewer hits than this are sorted on one thread.
const PARALLEL_HITS: usize = 1 << 14;

/// A hit in one of the documents. It has the methods of a [`text::Hit`](probxml_text::Hit) too.
#[derive(Clone, Debug)]
pub struct Hit {
    file: Arc<str>,
    /// The number of its document among all that are searched.
    document: usize,
    /// Boxed, so that ranking moves little.
    found: Box<probxml_text::Hit>,
}

impl Hit {
    pub(crate) fn all_in(file: &str, document: usize, hits: Vec<probxml_text::Hit>) -> Vec<Hit> {
        let file = Arc::<str>::from(file);
        hits.into_iter()
            .map(|hit| Hit { file: file.clone(), document, found: Box::new(hit) })
            .collect()
    }

    /// The name of its document.
    pub fn file(&self) -> &str {
        &self.file
    }
}

impl Deref for Hit {
    type Target = probxml_text::Hit;

    fn deref(&self) -> &Self::Target {
        &self.found
    }
}

/// The hits of a [`Search`](crate::Search): the most probable first, and equal ones in the order of
/// the files and of their text. It is a slice of [`Hit`]s.
#[derive(Clone, Debug, Default)]
pub struct Hits {
    pub(crate) hits: Vec<Hit>,
    pub(crate) notes: Vec<Note>,
    pub(crate) failures: Vec<Error>,
}

impl Hits {
    /// How scores became probabilities, summed up over the files, and where the hits came from.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The error of each file that was skipped under [`Sources::keep_going`](crate::Sources::keep_going).
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// Puts the hits in order, and keeps the first `top`. Returns the last of those, if there are
    /// so many.
    pub(crate) fn rank(&mut self, top: Option<usize>) -> Option<Cutoff> {
        let order = |a: &Hit, b: &Hit| {
            b.probability().compare(a.probability()).then(a.document.cmp(&b.document))
        };
        if self.hits.len() < PARALLEL_HITS {
            self.hits.sort_by(order);
        } else {
            self.hits.par_sort_by(order);
        }
        self.hits.truncate(top.unwrap_or(usize::MAX));
        let last = self.hits.last().filter(|_| Some(self.hits.len()) == top)?;
        Some(Cutoff { probability: last.probability().float(), document: last.document })
    }
}

impl Deref for Hits {
    type Target = [Hit];

    fn deref(&self) -> &[Hit] {
        &self.hits
    }
}

impl<'a> IntoIterator for &'a Hits {
    type Item = &'a Hit;
    type IntoIter = std::slice::Iter<'a, Hit>;

    fn into_iter(self) -> Self::IntoIter {
        self.hits.iter()
    }
}
