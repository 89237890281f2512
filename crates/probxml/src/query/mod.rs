//! Queries over files and views.

mod hints;
mod job;
mod options;
mod routes;

use probxml_eval::Evaluator;
use probxml_model::{Float, Probability};
use probxml_xpath::{self as xpath, Condition};

pub use options::QueryOptions;

use crate::input;
use crate::notes::{Level, Notes, count};
use crate::{Answers, AnyAnswer, Error, ErrorKind, Result, Sources};
use hints::Hints;
use job::{Execution, Goal, Job, Yield};
use routes::Routes;

/// The most bits in the exact probability that any of several files has an answer.
const MAX_BITS: u64 = 1 << 20;

/// A parsed and compiled query. It serves any number of sources and threads.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) syntax: xpath::Query,
    pub(crate) evidence: Vec<Condition>,
    pub(crate) evaluator: Evaluator,
    pub(crate) options: QueryOptions,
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
        let (syntax, evidence) = (options.parse(xpath)?, options.evidence()?);
        Ok(Query { evaluator: Evaluator::given(&syntax, &evidence)?, syntax, evidence, options })
    }

    /// The syntax tree.
    pub fn syntax(&self) -> &xpath::Query {
        &self.syntax
    }

    /// The nodes that the query selects in some world, with their probabilities.
    pub fn answers(&self, sources: &Sources) -> Result<Answers> {
        let mut answers = Answers::default();
        answers.notes = self.execute(sources, Goal::Answers, |round| {
            for result in round {
                match result {
                    Ok(Yield::Answers(batch)) => answers.add(batch),
                    Ok(_) => {}
                    Err(error) if sources.keep_going && !sources.inputs.is_empty() => {
                        answers.failures.push(error);
                    }
                    Err(error) => return Err(error),
                }
            }
            self.options.top.into_iter().for_each(|top| answers.keep_top(top));
            Ok(())
        })?;
        answers.sort();
        answers.estimate.clone_from(&self.options.estimate);
        Ok(answers)
    }

    /// The probability that the query has an answer in any of the documents. One bad file makes
    /// it unknown, so that is always an error.
    pub fn any_answer(&self, sources: &Sources) -> Result<AnyAnswer> {
        let mut total: Option<Probability> = None;
        let notes = self.execute(sources, Goal::AnyAnswer, |round| {
            for result in round {
                let Yield::Any(next) = result? else { continue };
                total = Some(total.take().map_or(Ok(next.clone()), |total| either(&total, &next))?);
            }
            Ok(())
        })?;
        let probability = total.unwrap_or_else(|| self.zero());
        Ok(AnyAnswer { probability, notes, estimate: self.options.estimate.clone() })
    }

    fn zero(&self) -> Probability {
        if self.options.evaluation.is_exact() {
            crate::Fraction::ZERO.into()
        } else {
            Float::ZERO.into()
        }
    }

    /// Runs every job, and hands what they yield to `take` a round at a time.
    fn execute(
        &self,
        sources: &Sources,
        goal: Goal,
        mut take: impl FnMut(Vec<Result<Yield>>) -> Result<()>,
    ) -> Result<Vec<crate::Note>> {
        let (mut notes, reader) = (Notes::default(), sources.reader()?);
        let routes =
            sources.views.as_ref().map(|views| Routes::plan(self, views, goal)).transpose()?;
        let jobs: Vec<Job<'_>> = match &routes {
            _ if !sources.inputs.is_empty() => {
                input::expand(&sources.inputs, &mut notes).into_iter().map(Job::Input).collect()
            }
            Some(_) if sources.read != crate::ReadOptions::new() => {
                let message =
                    "options for reading XML do not apply to views alone; give them to `view add`";
                return Err(Error::new(ErrorKind::Argument, message));
            }
            Some(routes) => routes.jobs(&mut notes)?,
            None => {
                return Err(Error::new(
                    ErrorKind::Argument,
                    "there is no document or view to query",
                ));
            }
        };
        let execution = Execution::new(self, goal, reader, routes.as_ref(), jobs.len());
        let (mut hints, mut from_files) = (Hints::default(), 0);
        sources.in_rounds(
            &jobs,
            Job::size,
            |index, job| execution.run(index, job),
            |round| {
                let yields = round.into_iter().map(|result| {
                    let done = result?;
                    notes.extend(done.notes);
                    hints.merge(done.hints);
                    from_files += usize::from(!done.from_views);
                    Ok(done.result)
                });
                take(yields.collect())
            },
        )?;
        if let Some(routes) = routes.as_ref().filter(|_| from_files > 0) {
            let reason = routes.why_not_used();
            notes.add(
                Level::Note,
                format!("answered from {}, not the views: {reason}", count(from_files, "file")),
            );
        }
        notes.extend(hints.notes());
        Ok(notes.finish())
    }
}

/// The probability that at least one of two independent events happens.
fn either(first: &Probability, second: &Probability) -> Result<Probability> {
    if let (Some(first), Some(second)) = (first.exact(), second.exact()) {
        let sum = first + &(&first.complement() * second);
        if sum.bits() > MAX_BITS {
            return Err(probxml_eval::EvalError::FractionSize(MAX_BITS).into());
        }
        return Ok(sum.into());
    }
    let rest = Float::new(1.0 - first.to_f64()).unwrap_or(Float::ZERO);
    Ok((first.float() + rest * second.float()).into())
}
