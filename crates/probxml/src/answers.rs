//! The results of a query.

use std::fmt;
use std::io::Write;

use probxml_model::{Document, NodeId, Probability};
use rayon::prelude::*;

use crate::preview::preview;
use crate::schedule::Cutoff;
use crate::{Error, EstimateOptions, Note, QueryOptions};

/// For each answer in turn, the value of each column.
pub(crate) type Cells = Vec<Option<Box<str>>>;

/// Fewer rows than this are sorted on one thread.
const PARALLEL_SORT: usize = 1 << 13;

/// The answers of one file, and the nodes needed to describe them.
pub(crate) struct Batch {
    /// The file's place in the order of all files.
    pub(crate) number: usize,
    pub(crate) file: String,
    pub(crate) document: Document,
    pub(crate) answers: Vec<(NodeId, Probability)>,
    pub(crate) cells: Cells,
}

/// What the rows of one file refer to.
struct Described {
    number: usize,
    file: String,
    document: Document,
    /// With columns, the node of each run of `cells`, ascending.
    nodes: Vec<NodeId>,
    cells: Cells,
}

struct Row {
    batch: u32,
    node: NodeId,
    probability: Probability,
}

/// The answers of a query: the most probable first, ties in the order of files and then nodes.
#[derive(Default)]
pub struct Answers {
    batches: Vec<Described>,
    column_names: Vec<String>,
    is_exact: bool,
    rows: Vec<Row>,
    pub(crate) notes: Vec<Note>,
    pub(crate) failures: Vec<Error>,
    estimate: Option<EstimateOptions>,
}

impl Answers {
    pub(crate) fn new(options: &QueryOptions, column_names: Vec<String>) -> Self {
        let (is_exact, estimate) = (options.evaluation.is_exact(), options.estimate.clone());
        Answers { column_names, is_exact, estimate, ..Answers::default() }
    }

    /// The number of answers.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The answer of this rank, from 0.
    pub fn get(&self, rank: usize) -> Option<Answer<'_>> {
        self.rows.get(rank).map(|row| self.answer(row))
    }

    /// The answers in order.
    pub fn iter(&self) -> AnswerIter<'_> {
        AnswerIter { answers: self, ranks: 0..self.len() }
    }

    /// Where the answers came from, what reading the files said, and hints if there are none.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The files that could not be answered, with [`keep_going`](crate::Sources::keep_going).
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// The error bound and confidence, if the probabilities are estimates.
    pub fn estimate(&self) -> Option<&EstimateOptions> {
        self.estimate.as_ref()
    }

    /// Whether the probabilities have exact fractions.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The names given to [`QueryOptions::column`], in order.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    fn answer<'a>(&'a self, row: &'a Row) -> Answer<'a> {
        let batch = &self.batches[row.batch as usize];
        Answer { batch, node: row.node, probability: &row.probability }
    }

    pub(crate) fn add(&mut self, Batch { number, file, document, answers, cells }: Batch) {
        let batch = self.batches.len() as u32;
        let nodes = answers.iter().map(|answer| answer.0).take(cells.len()).collect();
        self.rows.extend(answers.into_iter().map(|(node, probability)| Row {
            batch,
            node,
            probability,
        }));
        self.batches.push(Described { number, file, document, nodes, cells });
    }

    pub(crate) fn sort(&mut self) {
        let order = |a: &Row, b: &Row| {
            b.probability
                .compare(&a.probability)
                .then_with(|| (a.batch, a.node).cmp(&(b.batch, b.node)))
        };
        if self.rows.len() < PARALLEL_SORT {
            self.rows.sort_unstable_by(order);
        } else {
            self.rows.par_sort_unstable_by(order);
        }
    }

    /// Files that were read by falling promise are put back in their own order, which breaks ties.
    fn restore_order(&mut self) {
        let numbers: Vec<_> = self.batches.iter().map(|batch| batch.number).collect();
        if !numbers.is_sorted() {
            self.batches.sort_unstable_by_key(|batch| batch.number);
            for row in &mut self.rows {
                let number = numbers[row.batch as usize];
                row.batch = self.batches.partition_point(|batch| batch.number < number) as u32;
            }
        }
    }

    /// Keeps the best `top` answers, and frees the files that have none of them. Returns the last
    /// of them, if there are so many.
    pub(crate) fn keep_top(&mut self, top: usize) -> Option<Cutoff> {
        self.restore_order();
        self.sort();
        self.rows.truncate(top);
        let mut used: Vec<u32> = self.rows.iter().map(|row| row.batch).collect();
        used.sort_unstable();
        used.dedup();
        for row in &mut self.rows {
            row.batch = used.partition_point(|&batch| batch < row.batch) as u32;
        }
        let mut numbers = 0..;
        self.batches.retain(|_| numbers.next().is_some_and(|n| used.binary_search(&n).is_ok()));
        let last = self.rows.last().filter(|_| self.rows.len() == top)?;
        let document = self.batches[last.batch as usize].number;
        Some(Cutoff { probability: last.probability.float(), document })
    }
}

/// The iterator over [`Answers`].
#[derive(Clone, Debug)]
pub struct AnswerIter<'a> {
    answers: &'a Answers,
    ranks: std::ops::Range<usize>,
}

impl<'a> Iterator for AnswerIter<'a> {
    type Item = Answer<'a>;

    fn next(&mut self) -> Option<Answer<'a>> {
        self.answers.get(self.ranks.next()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }
}

impl ExactSizeIterator for AnswerIter<'_> {}

impl<'a> IntoIterator for &'a Answers {
    type Item = Answer<'a>;
    type IntoIter = AnswerIter<'a>;

    fn into_iter(self) -> AnswerIter<'a> {
        self.iter()
    }
}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// One node that a query selects in some world.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    batch: &'a Described,
    node: NodeId,
    probability: &'a Probability,
}

impl<'a> Answer<'a> {
    /// The probability that the query selects it, which is above 0.
    pub fn probability(&self) -> &'a Probability {
        self.probability
    }

    /// The name of its document.
    pub fn file(&self) -> &'a str {
        &self.batch.file
    }

    /// Its path, like `/staff[1]/person[2]/@id`.
    pub fn path(&self) -> String {
        self.batch.document.path(self.node)
    }

    /// Its `p:id`, or its number among the elements. An attribute or text node adds its step to
    /// its element's id: `5/@lang`.
    pub fn id(&self) -> String {
        self.batch.document.id(self.node)
    }

    /// The value of an attribute or text node.
    pub fn value(&self) -> Option<&'a str> {
        self.batch.document.value(self.node)
    }

    /// The value in each of [`Answers::column_names`], or `None` where there is no such attribute.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Option<&'a str>> + use<'a> {
        let Described { nodes, cells, .. } = self.batch;
        let width = cells.len().checked_div(nodes.len()).unwrap_or(0);
        let start = width * nodes.partition_point(|&node| node < self.node);
        cells[start..start + width].iter().map(Option::as_deref)
    }

    /// A line of its content for people. An element needs [`Content::Preview`](crate::Content).
    pub fn preview(&self) -> String {
        preview(&self.batch.document, self.node)
    }

    /// Writes it as XML: an element in the native format, or a value as escaped text. An element
    /// is whole only with [`Content::Subtree`](crate::Content).
    pub fn write_xml(&self, mut out: impl Write) -> std::io::Result<()> {
        match self.value() {
            Some(value) => write!(out, "{}", probxml_xml::escape_text(value)),
            None => probxml_xml::write_subtree(&self.batch.document, self.node, out),
        }
    }

    /// Its node, in an excerpt of its document.
    pub fn node(&self) -> (&'a Document, NodeId) {
        (&self.batch.document, self.node)
    }
}

impl fmt::Debug for Answer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.probability, self.file(), self.path())
    }
}

/// The probability that a query has any answer.
#[derive(Clone, Debug)]
pub struct AnyAnswer {
    pub(crate) probability: Probability,
    pub(crate) notes: Vec<Note>,
    pub(crate) estimate: Option<EstimateOptions>,
}

impl AnyAnswer {
    /// The probability.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }

    /// As [`Answers::notes`].
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// As [`Answers::estimate`].
    pub fn estimate(&self) -> Option<&EstimateOptions> {
        self.estimate.as_ref()
    }
}
