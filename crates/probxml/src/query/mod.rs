//! Queries over files and views.
//!
//! A query is a [task](task::Task) that is run on each document: listing its answers, finding the
//! chance of any, or aggregating them. [`routes`] plans over the views, [`stored`] tells which
//! documents they hold, and [`job`] takes each document from the cheapest source that can answer.

mod aggregate;
mod any;
mod columns;
mod hints;
mod job;
mod list;
mod options;
mod route;
mod routes;
#[cfg(feature = "search")]
mod search;
mod split_text;
mod stored;
mod task;
#[cfg(feature = "search")]
mod whole_text;

use probxml_eval::Evaluator;
use probxml_eval::collect::{self, Collector};
use probxml_model::Float;
use probxml_store::dictionary::Dictionary;
use probxml_xpath::{self as xpath, Condition};
use unicode_normalization::UnicodeNormalization;

pub use aggregate::Aggregate;
pub use options::QueryOptions;
#[cfg(feature = "search")]
pub use search::{ExplainedHit, Search};

use crate::gather::{self, Gathering};
use crate::input::Input;
use crate::message::{Control, Message};
use crate::notes::{Level, Notes, count};
use crate::schedule::Cutoff;
use crate::{Answers, AnyAnswer, Error, ErrorKind, Result, Sources, Views};
use any::{Copies, FindAny};
use columns::Columns;
use hints::Hints;
use job::{Done, Execution, Job};
use list::ListAnswers;
use routes::Routes;
use task::Task;

/// A parsed and compiled query. It serves any number of sources and threads.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) syntax: xpath::Query,
    pub(crate) evidence: Vec<Condition>,
    pub(crate) evaluator: Evaluator,
    pub(crate) options: QueryOptions,
    columns: Columns,
}

impl Query {
    /// A query with the default options.
    pub fn new(xpath: &str) -> Result<Self> {
        Self::with_options(xpath, QueryOptions::new())
    }

    /// A query with these options.
    pub fn with_options(xpath: &str, options: QueryOptions) -> Result<Self> {
        if options.estimate.is_some() && options.evaluation.is_exact() {
            return Err(Error::new(ErrorKind::Argument, "an estimate cannot be exact"));
        }
        Self::compile(options.parse(xpath)?, options)
    }

    fn compile(syntax: xpath::Query, options: QueryOptions) -> Result<Self> {
        let evidence = options.evidence()?;
        let (evaluator, columns) =
            (Evaluator::given(&syntax, &evidence)?, Columns::parse(&options)?);
        Ok(Query { syntax, evidence, evaluator, options, columns })
    }

    /// The syntax tree.
    pub fn syntax(&self) -> &xpath::Query {
        &self.syntax
    }

    /// The nodes that the query selects in some world, with their probabilities.
    pub fn answers(&self, sources: &Sources) -> Result<Answers> {
        let mut answers = Answers::new(&self.options, self.columns.names());
        let notes = self.execute(sources, &ListAnswers::new(self), |round| {
            for done in round {
                match done {
                    Ok(done) => done.output.into_iter().for_each(|batch| answers.add(batch)),
                    Err(error) if sources.keep_going && !sources.inputs.is_empty() => {
                        answers.failures.push(error);
                    }
                    Err(error) => return Err(error),
                }
            }
            Ok(self.options.top.and_then(|top| answers.keep_top(top)))
        })?;
        answers.sort();
        answers.notes = notes.finish();
        Ok(answers)
    }

    /// The probability that the query has an answer in any of the documents. One bad file makes
    /// it unknown, so that is always an error.
    pub fn any_answer(&self, sources: &Sources) -> Result<AnyAnswer> {
        let (mut chances, mut copies) = (Vec::new(), Copies::default());
        let mut notes = self.execute(sources, &FindAny::new(self), |round| {
            for done in round {
                let Done { output: chance, file, version, .. } = done?;
                let is_settled = chance.float().is_zero() || chance.at_least(&crate::Fraction::ONE);
                version.iter().filter(|_| !is_settled).for_each(|v| copies.add(&file, v));
                chances.push(chance);
            }
            Ok(None)
        })?;
        if chances.is_empty() && !self.options.evaluation.is_exact() {
            chances.push(Float::ZERO.into());
        }
        notes.extend(copies.warning("the probability is too high"));
        let (probability, estimate) =
            (collect::AnyAnswer.merge(chances)?, self.options.estimate.clone());
        Ok(AnyAnswer { probability, notes: notes.finish(), estimate })
    }

    /// As [`run`](Self::run), with hints if there is no answer.
    fn execute<T: Task>(
        &self,
        sources: &Sources,
        task: &T,
        take: impl FnMut(Vec<Result<Done<T::Output>>>) -> Result<Option<Cutoff>>,
    ) -> Result<Notes> {
        let (mut notes, hints) = self.run(sources, task, take)?;
        if hints.found_nothing()
            && let Some((form, text)) = self.in_other_unicode_form(sources)
        {
            let hint = format!(
                "there are answers with the accents in another Unicode form, {form}: {text}"
            );
            notes.add(Level::Hint, hint);
        } else {
            notes.extend(hints.notes());
        }
        Ok(notes)
    }

    /// Runs the task on every document, and hands the results to `take` a round at a time.
    /// `take` returns the last of the top results so far, if it keeps only those.
    fn run<T: Task>(
        &self,
        sources: &Sources,
        task: &T,
        mut take: impl FnMut(Vec<Result<Done<T::Output>>>) -> Result<Option<Cutoff>>,
    ) -> Result<(Notes, Hints)> {
        let (mut notes, reader) = (Notes::default(), sources.reader()?);
        let has_files = !sources.inputs.is_empty();
        let plan = |views| Routes::plan(self, views, T::NEED, has_files);
        let routes = usable_views(sources)?.map(plan).transpose()?;
        let jobs: Vec<Job<'_>> = match &routes {
            _ if has_files => {
                let select = |dictionary: &Dictionary| task.select(dictionary);
                // Evidence must be tried on every document, and estimates share their risk among all.
                let is_plain = self.evidence.is_empty()
                    && self.options.estimate.is_none()
                    && !task.needs_every_document();
                let gathering =
                    Gathering { select: is_plain.then_some(&select), ..Gathering::default() };
                let documents =
                    gather::documents_with(&sources.inputs, &reader, &gathering, &mut notes);
                documents.into_iter().map(Job::Input).collect()
            }
            Some(routes) => stored::documents(routes, task.needs_every_document(), &mut notes)?,
            None => {
                let message = "there is no document or view to query";
                return Err(Error::new(ErrorKind::Argument, message));
            }
        };
        let (routes, reader) = (routes.as_ref(), &reader);
        let execution = Execution { query: self, task, reader, routes, jobs: jobs.len() };
        let (mut hints, mut from_files) = (Hints::default(), 0);
        let work = |number, job: &Job<'_>| execution.run(number, job);
        // A job that met damage is tried again without the damaged views.
        let mend = |(number, done): (usize, Result<_>)| {
            done.or_else(|error| {
                let damaged = routes.filter(|_| error.kind() == ErrorKind::Storage);
                let Some(sound) = damaged.and_then(Routes::without_damage) else {
                    return Err(error);
                };
                Execution { routes: Some(sound), ..execution }
                    .run(number, &jobs[number])
                    .or(Err(error))
            })
        };
        sources.best_first(&jobs, task.wanted(), work, |round| {
            let mut round: Vec<_> = round.into_iter().map(mend).collect();
            for done in round.iter_mut().flatten() {
                done.remarks.add_to(&mut notes);
                notes.extend(done.notes.drain(..));
                hints.merge(std::mem::take(&mut done.hints));
                from_files += usize::from(!done.from_views);
            }
            take(round)
        })?;
        if let Some(routes) = routes {
            routes.ensure_unchanged()?;
            notes.extend(routes.damage());
            if from_files > 0 {
                let text = format!("answered from {}, not the views: ", count(from_files, "file"));
                notes.add(Level::Note, Message::from(text).then(routes.why_not_used()));
            }
        }
        notes.extend(hints.on_estimates());
        Ok((notes, hints))
    }

    /// The name of a normal form in which the query has answers, and the query in it. An `é` is one
    /// character or two, and nobody can see which.
    fn in_other_unicode_form(&self, sources: &Sources) -> Option<(&'static str, String)> {
        let text = self.syntax.to_string();
        // A pipe cannot be read again.
        let is_lasting = |input: &Input| input.path().is_none_or(|p| p.is_file() || p.is_dir());
        if text.is_ascii() || !sources.inputs.iter().all(is_lasting) {
            return None;
        }
        let forms: [(_, String); 2] =
            [("NFC", text.nfc().collect()), ("NFD", text.nfd().collect())];
        forms.into_iter().filter(|(_, other)| *other != text).find(|(_, other)| {
            let Ok(query) = Query::with_options(other, self.options.clone()) else { return false };
            let run = query.run(sources, &ListAnswers::new(&query), |_| Ok(None));
            run.is_ok_and(|(_, hints)| hints.found_something())
        })
    }
}

/// The views of the sources. Without documents, options for reading choose the views that were
/// made with them.
fn usable_views(sources: &Sources) -> Result<Option<Views>> {
    let Some(mut views) = sources.views.clone() else { return Ok(None) };
    if sources.inputs.is_empty() && sources.read.0.digest().is_some() {
        views.retain(|view| *view.settings() == sources.read.0);
        if views.is_empty() {
            let text = "no view was made with these options for reading XML; give them to ";
            let message = Message::from(text).control(Control::AddView);
            return Err(Error::new(ErrorKind::Argument, message));
        }
    }
    Ok(Some(views))
}
