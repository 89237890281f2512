//! The results of an aggregate.

use std::ops::Deref;
use std::sync::Arc;

use probxml_model::Probability;

use super::{Function, Statistics};
use crate::answers::Cells;
use crate::notes::{Level, count};
use crate::{Error, Note};

/// An aggregate over all documents, over one, or over one group. It has the methods of
/// [`Statistics`] too.
#[derive(Clone, Debug)]
pub struct Row {
    pub(crate) statistics: Statistics,
    pub(crate) file: Option<Arc<str>>,
    /// A path and an id.
    pub(crate) node: Option<(String, String)>,
    pub(crate) probability: Option<Probability>,
    pub(crate) cells: Cells,
    pub(crate) query: Option<usize>,
    pub(crate) page: Option<usize>,
}

impl Row {
    pub(crate) fn new(statistics: Statistics, file: Option<Arc<str>>) -> Self {
        let (node, probability, cells, query, page) = Default::default();
        Row { statistics, file, node, probability, cells, query, page }
    }

    /// The name of its document, unless it is over all documents.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The path of its group's node, or of a line's source element.
    pub fn path(&self) -> Option<&str> {
        self.node.as_ref().map(|node| node.0.as_str())
    }

    /// The id of that node, as [`Answer::id`](crate::Answer::id) gives it.
    pub fn id(&self) -> Option<&str> {
        self.node.as_ref().map(|node| node.1.as_str())
    }

    /// The probability that the query for groups selects its node. In the other worlds, the group
    /// has no answers.
    pub fn probability(&self) -> Option<&Probability> {
        self.probability.as_ref()
    }

    /// The group's value in each of [`Rows::column_names`], or `None` where it has none.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.cells.iter().map(Option::as_deref)
    }

    /// For a count of hits, an index into the search's queries.
    pub fn query(&self) -> Option<usize> {
        self.query
    }

    /// For a count of hits by page or line, the number of the page.
    pub fn page(&self) -> Option<usize> {
        self.page
    }
}

impl Deref for Row {
    type Target = Statistics;

    fn deref(&self) -> &Statistics {
        &self.statistics
    }
}

/// The results of an aggregate, in the order of the files and of their nodes. It is a slice of
/// [`Row`]s. Without groups there is exactly one, or for a search one for each query.
#[derive(Clone, Debug)]
pub struct Rows {
    function: Function,
    is_exact: bool,
    rows: Vec<Row>,
    pub(crate) column_names: Vec<String>,
    notes: Vec<Note>,
    failures: Vec<Error>,
}

impl Rows {
    /// Adds a note for each thing that the numbers do not say themselves.
    pub(crate) fn new(
        function: Function,
        is_exact: bool,
        rows: Vec<Row>,
        mut notes: Vec<Note>,
        failures: Vec<Error>,
    ) -> Self {
        let mut note = |applies: fn(&Row) -> bool, text: String| {
            let number = rows.iter().filter(|row| applies(row)).count();
            let place = (rows.len() > 1).then(|| format!("in {}, ", count(number, "row")));
            let text = place.unwrap_or_default() + &text;
            notes.extend((number > 0).then(|| Note::new(Level::Note, text)));
        };
        note(
            |row| row.variance().is_some() && row.distribution().is_none(),
            format!(
                "the distribution is too large to compute{}; the mean and the variance are exact, \
                 and the interval is a wide bound from Chebyshev's inequality",
                if is_exact { " in fractions" } else { "" }
            ),
        );
        note(
            |row| row.is_trimmed(),
            format!(
                "the distribution leaves out the values with a probability below {:e}",
                Statistics::LEAST_LISTED
            ),
        );
        note(
            |row| {
                let first = row.distribution().and_then(|mut values| values.next());
                row.mean().is_some() && first.is_some_and(|(value, _)| value.is_none())
            },
            "there may be no value at all; the mean, variance and interval are given that there is one"
                .to_owned(),
        );
        Rows { function, is_exact, rows, column_names: Vec::new(), notes, failures }
    }

    /// What was computed.
    pub fn function(&self) -> Function {
        self.function
    }

    /// Whether the numbers have exact fractions.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The names given to [`QueryOptions::column`](crate::QueryOptions::column), in order.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// As [`Answers::notes`](crate::Answers::notes), and why a variance or distribution is missing.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The files that were skipped under [`keep_going`](crate::Sources::keep_going). That needs
    /// groups: one bad file makes a total unknown, and is an error.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }
}

impl Deref for Rows {
    type Target = [Row];

    fn deref(&self) -> &[Row] {
        &self.rows
    }
}

impl<'a> IntoIterator for &'a Rows {
    type Item = &'a Row;
    type IntoIter = std::slice::Iter<'a, Row>;

    fn into_iter(self) -> Self::IntoIter {
        self.rows.iter()
    }
}
