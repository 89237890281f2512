//! The names and values of documents as terms, and the documents in which a projection can match.
//!
//! Coordinates, scores and generated ids would outweigh the documents themselves. So a value is
//! *unlisted* if it is long, or if it has a digit and the document has many such under its name.
//! One term for each name then says "has unlisted values", and a test that one of those could pass
//! keeps the document. A word, or a page's own id, is always listed.

use probxml_model::{Document, Kind, NodeId, Projection, ProjectionStep, Target};
use rustc_hash::FxHashMap;

use super::postings::{Postings, Terms};
use super::segment::Dictionary;
use crate::Error;

/// A value with more bytes than this, white space aside, is unlisted.
const MAX_LISTED_LEN: usize = 40;
/// Values with digits are listed where one name has at most this many in a document.
const MAX_WITH_DIGITS: usize = 16;
/// Stands for the unlisted values after a name's prefix. No text has this byte.
const UNLISTED: u8 = 0xff;

/// Terms that begin with any other byte are free for other uses.
fn prefix(kind: u8, name: &str) -> Vec<u8> {
    [&[kind], name.as_bytes(), &[0]].concat()
}
const ELEMENT: u8 = b'e';
const ATTRIBUTE: u8 = b'a';
const TEXT: u8 = b't';

fn has_digit(value: &str) -> bool {
    value.bytes().any(|byte| byte.is_ascii_digit())
}

fn is_short(value: &str) -> bool {
    value.len() <= MAX_LISTED_LEN
        || value.bytes().filter(|byte| !byte.is_ascii_whitespace()).nth(MAX_LISTED_LEN).is_none()
}

impl Terms {
    /// Adds the names and values of a whole document, for [`Dictionary::candidates`]. These terms
    /// begin with `a`, `e` or `t`.
    pub fn add_document(&mut self, document: &Document) {
        let mut with_digits = FxHashMap::default();
        for node in document.nodes().filter(|&node| document.value(node).is_some_and(has_digit)) {
            *with_digits.entry(document.name_id(node)).or_insert(0) += 1;
        }
        let (mut chances, mut term) = (Vec::with_capacity(document.node_count()), Vec::new());
        for node in document.nodes() {
            probxml_model::interrupt::checkpoint();
            let above = document.parent(node).map_or(1.0, |parent| chances[parent.index()]);
            chances.push(above * chance_given_parent(document, node));
            let kind = match document.kind(node) {
                Kind::Element => ELEMENT,
                Kind::Attribute => ATTRIBUTE,
                Kind::Text => TEXT,
                _ => continue,
            };
            term.clear();
            term.push(kind);
            term.extend(document.name(node).map_or("", |name| name.local()).as_bytes());
            term.push(0);
            let is_rare = || with_digits[&document.name_id(node)] <= MAX_WITH_DIGITS;
            match document.value(node) {
                Some(value) if is_short(value) && (!has_digit(value) || is_rare()) => {
                    term.extend(value.as_bytes());
                }
                Some(_) => term.push(UNLISTED),
                None => {}
            }
            self.add(&term, chances[node.index()]);
        }
    }
}

/// At least the probability that the node exists if its parent does.
fn chance_given_parent(document: &Document, node: NodeId) -> f64 {
    document.probability(node).map_or(1.0, |probability| probability.to_float().to_f64())
}

impl Dictionary {
    /// The documents in which some node fits a start of the projection, and perhaps others. Each
    /// bound is on the probability that such a node exists. `None` means all documents.
    pub fn candidates(&self, projection: &Projection) -> Result<Option<Postings>, Error> {
        let _span = tracing::info_span!("look up").entered();
        // Steps refer only to earlier ones. Those that no start requires are never looked up.
        let steps = projection.steps();
        let mut is_needed = vec![false; steps.len()];
        projection.starts().iter().for_each(|&start| is_needed[start] = true);
        for (index, step) in steps.iter().enumerate().rev() {
            if is_needed[index] {
                step.required.iter().for_each(|&required| is_needed[required] = true);
            }
        }
        let mut fitting: Vec<Option<Postings>> = Vec::with_capacity(steps.len());
        for (step, is_needed) in steps.iter().zip(is_needed) {
            let own = if is_needed { self.matching(step)? } else { None };
            let below = step.required.iter().filter_map(|&required| fitting[required].as_ref());
            let both = |all: Option<Postings>, next: &Postings| {
                Some(all.map_or_else(|| next.clone(), |all| all.and(next)))
            };
            fitting.push(below.filter(|_| is_needed).fold(own, both));
        }
        let starts = projection.starts().iter().map(|&start| fitting[start].clone());
        Ok(starts.collect::<Option<Vec<_>>>().map(Postings::any))
    }

    /// The documents with a node that matches the step's target and filter.
    fn matching(&self, step: &ProjectionStep) -> Result<Option<Postings>, Error> {
        let (prefix, filter) = match (&step.target, &step.filter) {
            (Target::Element(Some(name)), _) => return self.get(&prefix(ELEMENT, name)).map(Some),
            (Target::Attribute(Some(name)), Some(filter)) => (prefix(ATTRIBUTE, name), filter),
            (Target::Text, Some(filter)) => (prefix(TEXT, ""), filter),
            _ => return Ok(None),
        };
        let wanted = step.equals.as_deref();
        let listed = match wanted.filter(|_| step.target != Target::Text) {
            Some(value) => self.get(&[&prefix, value.as_bytes()].concat())?,
            None => self.scan(&prefix, |value| str::from_utf8(value).is_ok_and(&**filter))?,
        };
        if wanted.is_some_and(|value| is_short(value) && !has_digit(value)) {
            return Ok(Some(listed));
        }
        Ok(Some(Postings::any([listed, self.get(&[&prefix[..], &[UNLISTED]].concat())?])))
    }
}
