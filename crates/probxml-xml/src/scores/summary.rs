//! What was done with scores, in one file or in many.

use serde::{Deserialize, Serialize};

use super::counts::{Counts, Entry, Method};
use crate::{Format, Remark};

/// What was done with the scores of one file, or of many.
///
/// The summaries of any number of files [merge](Self::merge), in any order, into one whose
/// [remarks](Self::remarks) are a few lines for each format. The serialised form may gain fields:
/// missing ones count as 0, and unknown ones are ignored.
///
/// ```
/// use probxml_xml::{ReadOptions, ScoreSummary, read};
///
/// let page = br#"<alto><String WC="0.9"/><String WC="0"/></alto>"#;
/// let mut all = ScoreSummary::default();
/// for _ in 0..3 {
///     all.merge(read(page, &ReadOptions::new())?.scores());
/// }
/// assert_eq!(all.remarks()[1].text(), "3 of 6 ALTO words have the score 0, and cannot be answers");
/// # Ok::<(), probxml_xml::ReadError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ScoreSummary {
    /// Sorted by method, with each method once.
    methods: Vec<Entry>,
}

impl ScoreSummary {
    pub(super) fn add(&mut self, method: &Method, counts: &Counts) {
        match self.methods.binary_search_by(|entry| entry.method.cmp(method)) {
            Ok(found) => self.methods[found].counts.add(counts),
            Err(place) => {
                self.methods.insert(place, Entry { method: method.clone(), counts: counts.clone() })
            }
        }
    }

    /// Adds the counts of other files.
    pub fn merge(&mut self, other: &ScoreSummary) {
        other.methods.iter().for_each(|entry| self.add(&entry.method, &entry.counts));
    }

    /// Whether no scored format and no rule was applied.
    pub fn is_empty(&self) -> bool {
        self.methods.is_empty()
    }

    /// Whether the first release may have made another document of the same file.
    pub(crate) fn is_corrected(&self) -> bool {
        self.methods.iter().any(|entry| {
            let Counts { outranked, corrected, miswritten, floored, .. } = entry.counts;
            [outranked, corrected, miswritten, floored] != [0; 4]
                || matches!(entry.format(), Some(Format::Hocr | Format::Emma | Format::ProtXml))
        })
    }

    /// For each format, the note that says how scores became probabilities, and then a line for
    /// each kind of score that was missing, changed or not used.
    pub fn remarks(&self) -> Vec<Remark> {
        self.methods.iter().flat_map(Entry::remarks).collect()
    }
}
