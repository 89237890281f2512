//! The note that a test of single text nodes met text that is split or empty.

use std::borrow::Cow;

use probxml_eval::SplitText;
use probxml_model::{Document, Projection};

use super::hints::Hints;
use super::task::Place;
use crate::Query;
use crate::notes::{Level, Note};

/// Looking takes a second read, so only the first few documents of a query get one.
const DOCUMENTS: usize = 4;
/// A document of more bytes than this gets one only if it had no answer.
const SMALL: u64 = 256 << 10;

/// `read` gives an excerpt of the document, which has `bytes` and gave `hints`.
pub(super) fn note<'d>(
    query: &Query,
    at: &Place<'_>,
    (bytes, hints): (u64, &Hints),
    read: impl FnOnce(&Projection) -> Option<Cow<'d, Document>>,
) -> Option<Note> {
    if at.number >= DOCUMENTS || (bytes > SMALL && hints.found_something()) {
        return None;
    }
    let split = SplitText::new(&query.syntax)?;
    let excerpt = read(&split.projection())?;
    let name = excerpt.name(split.find(&excerpt)?)?.local();
    let text = format!(
        "the text of some `{name}` is split or empty, and the query tests each text node alone; \
         to test the joined text, write string(.), as in [contains(string(.), \"a b\")]"
    );
    Some(Note::new(Level::Note, text))
}
