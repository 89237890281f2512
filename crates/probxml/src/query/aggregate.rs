//! An aggregate as a task: computed in each document, and then combined or listed.

use std::borrow::Cow;
use std::sync::Arc;

use probxml_eval::aggregate::{AggregateError, Aggregator, Value};
use probxml_model::{Content, Document, NodeId, Projection};
use probxml_views::Found;
use probxml_xpath as xpath;

use super::any::Copies;
use super::hints::Hints;
use super::job::Done;
use super::routes::Need;
use super::task::{Place, Task};
use crate::aggregate::{Function, Row, Rows, Statistics};
use crate::message::{Control, Message};
use crate::notes::Level;
use crate::schedule::Wanted;
use crate::{Error, ErrorKind, Note, Query, QueryOptions, Result, Sources};

/// A parsed and compiled `count()`, `sum()`, `min()` or `max()` of a query. It serves any number of
/// sources and threads.
#[derive(Clone, Debug)]
pub struct Aggregate {
    function: Function,
    aggregator: Aggregator,
    /// The argument, by which documents and views are found. A query for groups is part of its
    /// evidence, since views must cover that in the same way.
    argument: Query,
    by: By,
}

#[derive(Clone, Debug, PartialEq)]
enum By {
    Nothing,
    File,
    Nodes(xpath::Query),
}

impl Aggregate {
    /// An aggregate with the default options. [`Function::of`] tells whether a text is one.
    pub fn new(xpath: &str) -> Result<Self> {
        Self::with_options(xpath, QueryOptions::new())
    }

    /// An aggregate with these options. They may not leave out answers or ask for an estimate.
    /// Columns are those of the [groups](Self::by).
    pub fn with_options(xpath: &str, options: QueryOptions) -> Result<Self> {
        let syntax = options.parse_aggregate(xpath)?;
        let refuse = |reason| Err(Error::new(ErrorKind::Argument, reason));
        if options.top.is_some() || options.min_probability.is_some() {
            return refuse(
                "an aggregate takes in every answer, so it has no top and no least probability",
            );
        } else if options.estimate.is_some() {
            return refuse("an aggregate cannot be estimated");
        }
        let argument = Query::compile(syntax.query().clone(), options)?;
        let aggregator = Aggregator::new(&syntax, &argument.evidence)?;
        Ok(Aggregate { function: syntax.function(), aggregator, argument, by: By::Nothing })
    }

    /// Gives one row for each document if `groups` is `"file"`. Otherwise it is a query, and each
    /// node that it selects gets a row for the answers at or below that node. `ancestor::a` is short
    /// for `//a`.
    pub fn by(mut self, groups: &str) -> Result<Self> {
        self.argument.evidence = self.argument.options.evidence()?;
        if groups.trim() == "file" {
            return Ok(Aggregate { by: By::File, ..self });
        }
        let name =
            groups.trim().strip_prefix("ancestor::").filter(|n| !n.contains(['[', '/', '|']));
        let text = name.map_or_else(|| groups.to_owned(), |name| format!("//{name}"));
        let query = self.argument.options.parse(&text)?;
        self.aggregator = self.aggregator.by(&query)?;
        self.argument.evidence.push(query.clone().into());
        Ok(Aggregate { by: By::Nodes(query), ..self })
    }

    /// What it computes.
    pub fn function(&self) -> Function {
        self.function
    }

    /// The query whose answers it takes.
    pub fn argument(&self) -> &xpath::Query {
        &self.argument.syntax
    }

    /// The query for its groups, if it has one.
    pub fn groups(&self) -> Option<&xpath::Query> {
        if let By::Nodes(query) = &self.by { Some(query) } else { None }
    }

    /// The aggregate over all the documents, which are independent, or over each file or group.
    pub fn rows(&self, sources: &Sources) -> Result<Rows> {
        let (options, column_names) =
            (&self.argument.options.evaluation, self.argument.columns.names());
        if !column_names.is_empty() && !matches!(self.by, By::Nodes(_)) {
            let message = Message::from("an aggregate has no answers to describe, so ");
            let message = message.control(Control::Column).then(" needs a query for groups");
            return Err(Error::new(ErrorKind::Argument, message));
        }
        let task = Summarise::new(self, !sources.inputs.is_empty());
        let may_skip = sources.keep_going && task.has_files && self.by != By::Nothing;
        let (mut rows, mut failures, mut copies, mut empty) =
            (Vec::new(), Vec::new(), Copies::default(), None);
        let mut why_only_mean = None;
        let notes = self.argument.execute(sources, &task, |round| {
            for done in round {
                match done {
                    Ok(Done { output, file, version, .. }) => {
                        version
                            .iter()
                            .filter(|_| output.has_answers)
                            .for_each(|v| copies.add(&file, v));
                        empty =
                            empty.take().or(output.empty_answer.clone().map(|path| (file, path)));
                        why_only_mean = why_only_mean.take().or(output.why_only_mean());
                        rows.extend(output.rows);
                    }
                    Err(error) if may_skip => failures.push(error),
                    Err(error) => return Err(error),
                }
            }
            Ok(None)
        });
        let mut notes = notes.map_err(|error| self.explain_refusal(error))?;
        notes.extend(empty.map(|(file, path)| {
            let text = format!("answers without text are left out, as {path} of {file} may be");
            Note::new(Level::Warning, text)
        }));
        notes.extend(why_only_mean.map(|reason| Note::new(Level::Note, reason)));
        match &self.by {
            By::Nothing => {
                notes.extend(copies.warning("its answers are counted twice"));
                let parts = rows.into_iter().map(|row| row.statistics).collect();
                rows = vec![Row::new(Statistics::combine(self.function, parts, options)?, None)];
            }
            By::Nodes(query) if rows.is_empty() && failures.is_empty() => {
                let hint = "like any query it starts at the document, as in `//page`";
                notes.add(Level::Hint, format!("`{query}` selects no group; {hint}"));
            }
            By::File | By::Nodes(_) => {}
        }
        let mut rows = Rows::new(self.function, options.is_exact(), rows, notes.finish(), failures);
        rows.column_names = column_names;
        Ok(rows)
    }

    /// The planner takes the query for groups for evidence, and would call it that.
    fn explain_refusal(&self, error: Error) -> Error {
        let is_of_planner = error.kind() == ErrorKind::Unanswerable && error.file().is_none();
        match error.message().lines().find(|line| line.contains("evidence and estimates need")) {
            Some(_) if is_of_planner && matches!(self.by, By::Nodes(_)) => {
                let message = Message::from(
                    "the views cannot answer the query: groups need views made with ",
                );
                let rest = " that cover the query, the query for groups and any evidence";
                Error::new(error.kind(), message.control(Control::Provenance).then(rest))
            }
            _ => error,
        }
    }
}

/// The message that plain views do not give something.
fn only_marginals(consequence: &str) -> Message {
    let text =
        "the views give each answer's probability, but not how the answers depend on each other";
    Message::from(format!("{text}, {consequence}; a view made with "))
        .control(Control::Provenance)
        .then(" gives all")
}

struct Summarise<'a> {
    aggregate: &'a Aggregate,
    /// For XML, which is read once: the columns too.
    of_xml: Projection,
    of_stored: Projection,
    has_files: bool,
}

/// What one document gives.
struct InDocument {
    rows: Vec<Row>,
    has_answers: bool,
    /// The path of an answer that may have no text.
    empty_answer: Option<String>,
    is_from_plan: bool,
}

impl<'a> Summarise<'a> {
    fn new(aggregate: &'a Aggregate, has_files: bool) -> Self {
        let of_stored = aggregate.aggregator.projection();
        let mut of_xml = of_stored.clone();
        aggregate.argument.columns.extend_projection(&mut of_xml);
        Summarise { aggregate, of_xml, of_stored, has_files }
    }

    fn in_groups(&self, at: &Place<'_>, excerpt: &Document) -> Result<InDocument> {
        let Aggregate { aggregator, argument, .. } = self.aggregate;
        let found = aggregator.groups(excerpt, &argument.options.evaluation)?;
        let (has_answers, empty_answer) = (found.has_answers(), found.empty_answer());
        let (groups, file) = (found.into_results(), Arc::<str>::from(at.file));
        let cells = argument.columns.cells(excerpt, groups.iter().map(|group| group.0), at.rest)?;
        let (width, mut cells) = (cells.len() / groups.len().max(1), cells.into_iter());
        let rows = groups.into_iter().map(|(node, probability, statistics)| Row {
            node: Some((excerpt.path(node), excerpt.id(node))),
            probability: Some(probability),
            cells: cells.by_ref().take(width).collect(),
            ..Row::new(statistics, Some(file.clone()))
        });
        let empty_answer = empty_answer.map(|node| excerpt.path(node));
        Ok(InDocument { rows: rows.collect(), has_answers, empty_answer, is_from_plan: false })
    }
}

impl InDocument {
    fn whole(
        at: &Place<'_>,
        statistics: Statistics,
        has_answers: bool,
        (excerpt, empty_answer): (&Document, Option<NodeId>),
    ) -> Self {
        let rows = vec![Row::new(statistics, Some(at.file.into()))];
        let empty_answer = empty_answer.map(|node| excerpt.path(node));
        InDocument { rows, has_answers, empty_answer, is_from_plan: false }
    }

    fn why_only_mean(&self) -> Option<Message> {
        let of_joins = "with a join or a count() in the query, only a document of few worlds gives \
                        more than the mean";
        self.rows.iter().find(|row| row.mean().is_some() && row.variance().is_none())?;
        Some(if self.is_from_plan {
            only_marginals("so there is only the mean")
        } else {
            of_joins.into()
        })
    }
}

impl Task for Summarise<'_> {
    type Output = InDocument;

    /// Like the chance of any answer, an aggregate takes provenance if it can, and else a plan.
    const NEED: Need = Need::AnyAnswer;

    fn wanted(&self) -> Wanted<'_> {
        Wanted::default()
    }

    fn needs_every_document(&self) -> bool {
        self.aggregate.by != By::Nothing
    }

    fn projection(&self, stored: bool) -> &Projection {
        if stored { &self.of_stored } else { &self.of_xml }
    }

    fn on_document(
        &self,
        at: &Place<'_>,
        excerpt: Cow<'_, Document>,
    ) -> Result<(InDocument, Hints)> {
        let Aggregate { aggregator, argument, by, .. } = self.aggregate;
        let output = if matches!(by, By::Nodes(_)) {
            self.in_groups(at, &excerpt)?
        } else {
            let found = aggregator.total(&excerpt, &argument.options.evaluation)?;
            let (has_answers, empty) = (found.has_answers(), found.empty_answer());
            InDocument::whole(at, found.into_results(), has_answers, (&excerpt, empty))
        };
        let hints = at.hints(argument, &excerpt, output.has_answers);
        Ok((output, hints))
    }

    /// A mean is a sum over the answers, so their probabilities are enough for it. Where the file
    /// is at hand, a refusal has that read instead, which gives more.
    fn on_plan(&self, at: &Place<'_>, found: Found<'_>) -> Result<(InDocument, Hints)> {
        let Aggregate { function, argument, .. } = self.aggregate;
        let (options, has_answers) = (&argument.options.evaluation, !found.answers().is_empty());
        let refuse =
            |consequence: &str| Error::new(ErrorKind::Unanswerable, only_marginals(consequence));
        if has_answers && (self.has_files || !matches!(function, Function::Count | Function::Sum)) {
            return Err(refuse(&format!("so not their {}()", function.name())));
        }
        let is_count = *function == Function::Count;
        let mut terms = Vec::new();
        let content = if is_count { Content::Node } else { Content::Subtree };
        let (document, answers) = found.locate(content, |answers| {
            if is_count {
                terms.extend(answers.drain(..).map(|(_, probability)| (1.into(), probability)));
            }
        })?;
        let mut empty = None;
        for (node, probability) in answers {
            match Value::if_certain(&document, node) {
                Some(Value::Number(value)) => terms.push((value, probability)),
                Some(Value::Empty) => empty = empty.or(Some(node)),
                Some(_) => return Err(AggregateError::NotANumber(document.path(node)).into()),
                None => {
                    let path = document.path(node);
                    return Err(refuse(&format!("nor on the uncertain text of {path}")));
                }
            }
        }
        let statistics = match has_answers {
            true => Statistics::of_marginals(&terms, options)?,
            false => Statistics::combine(*function, Vec::new(), options)?,
        };
        let output = InDocument::whole(at, statistics, has_answers, (&document, empty));
        Ok((
            InDocument { is_from_plan: true, ..output },
            at.hints(argument, &document, has_answers),
        ))
    }
}

impl From<AggregateError> for Error {
    fn from(error: AggregateError) -> Self {
        match error {
            // An aggregate has no estimate to fall back on.
            AggregateError::Eval(error) if error.is_limit() => Error::new(ErrorKind::Limit, error),
            AggregateError::Eval(error) => error.into(),
            AggregateError::NotANumber(_) => {
                let remedy = "a predicate such as [. >= 0] selects only numbers";
                Error::new(ErrorKind::Query, format!("{error}; {remedy}"))
            }
            other => Error::new(ErrorKind::Limit, other),
        }
    }
}
