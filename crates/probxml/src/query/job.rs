//! A query on one document, from its file or from views.

use std::borrow::Cow;

use probxml_model::{Content, Document, Float, NodeId, Probability, Projection, Source};
use probxml_views::Extension;

use super::hints::Hints;
use super::routes::{Method, Route, Routes};
use crate::answers::Batch;
use crate::input::{Input, Opened};
use crate::notes::{Level, Note};
use crate::reading::Reader;
use crate::views::Origin;
use crate::{Error, ErrorKind, Query, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Answers,
    AnyAnswer,
}

pub(super) enum Job<'a> {
    Input(Input),
    /// One of the documents that a route's views were made from.
    Stored(&'a Route, &'a Origin),
}

impl Job<'_> {
    pub(super) fn size(&self) -> u64 {
        match self {
            Job::Input(input) => input.size(),
            Job::Stored(_, origin) => origin.bytes,
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "there is one for each file, and it is moved once")]
pub(super) enum Yield {
    Nothing,
    Answers(Batch),
    Any(Probability),
}

pub(super) struct Done {
    pub(super) result: Yield,
    pub(super) notes: Vec<Note>,
    pub(super) hints: Hints,
    pub(super) from_views: bool,
}

/// What all the jobs of one query share.
pub(super) struct Execution<'a> {
    query: &'a Query,
    goal: Goal,
    reader: Reader,
    routes: Option<&'a Routes>,
    jobs: usize,
    /// XML is read once, so this keeps the content of every candidate.
    with_content: Projection,
    /// Stored documents give content later, for the answers that are returned.
    without_content: Projection,
}

/// One job's document, as far as it has been read.
struct Visible<'a> {
    index: usize,
    file: &'a str,
    document: Cow<'a, Document>,
    /// Where the content of answers is, if not in `document`.
    content: Option<&'a dyn Source>,
    route: Option<&'a Route>,
}

impl<'a> Execution<'a> {
    pub(super) fn new(
        query: &'a Query,
        goal: Goal,
        reader: Reader,
        routes: Option<&'a Routes>,
        jobs: usize,
    ) -> Self {
        let content = if goal == Goal::Answers { query.options.content } else { Content::Node };
        let [with_content, without_content] =
            [content, Content::Node].map(|c| query.evaluator.projection(c));
        Execution { query, goal, reader, routes, jobs, with_content, without_content }
    }

    pub(super) fn run(&self, index: usize, job: &Job<'_>) -> Result<Done> {
        match job {
            Job::Stored(route, origin) => {
                self.on_views(index, &origin.file, route, origin.fingerprint)
            }
            Job::Input(input) => {
                let file = input.name();
                self.on_input(index, &file, input).map_err(|error| error.in_file(&file))
            }
        }
    }

    fn on_input(&self, index: usize, file: &str, input: &Input) -> Result<Done> {
        let visible = |document, content| Visible { index, file, document, content, route: None };
        match input.open()? {
            Opened::Xml(bytes) => {
                if let Some(done) = self.try_views(index, file, || self.reader.fingerprint(&bytes))
                {
                    return done;
                }
                let (document, notes) = self.reader.read(file, &bytes, Some(&self.with_content))?;
                Ok(Done { notes, ..self.evaluate(visible(Cow::Owned(document), None))? })
            }
            opened => {
                let document = crate::Document::from_opened(input, opened, &self.reader)?;
                if let Some(done) = self.try_views(index, file, || document.fingerprint()) {
                    return done;
                }
                let source = document.source()?;
                let excerpt = tracing::info_span!("read", file)
                    .in_scope(|| source.project(&self.without_content))?;
                let done = self.evaluate(visible(excerpt, Some(source)))?;
                Ok(Done { notes: document.notes().to_vec(), ..done })
            }
        }
    }

    /// `None` if no views of exactly this document can answer.
    fn try_views(
        &self,
        index: usize,
        file: &str,
        fingerprint: impl FnOnce() -> u128,
    ) -> Option<Result<Done>> {
        let routes = self.routes.filter(|routes| !routes.is_empty())?;
        let fingerprint = fingerprint();
        let done = self.on_views(index, file, routes.find(fingerprint)?, fingerprint);
        Some(done).filter(|done| !done.as_ref().is_err_and(|e| e.kind() == ErrorKind::Unanswerable))
    }

    fn on_views(&self, index: usize, file: &str, route: &Route, fingerprint: u128) -> Result<Done> {
        let _span = tracing::info_span!("run plan", file).entered();
        let stored = route.extensions(fingerprint)?;
        let extensions: Vec<&dyn Extension> = stored.iter().map(|e| e as &dyn Extension).collect();
        let visible =
            |document| Visible { index, file, document, content: None, route: Some(route) };
        let mut done = match &route.method {
            Method::Merge => {
                self.evaluate(visible(probxml_views::merge_provenance(&extensions)?))?
            }
            Method::Plan(plan) => {
                let options = &self.query.options;
                let found =
                    probxml_views::run(&self.query.syntax, plan, &extensions, &options.evaluation)?;
                let has_answers = !found.answers().is_empty();
                if self.goal == Goal::AnyAnswer && has_answers {
                    let result = Yield::Any(any_of(found.answers())?);
                    Done { result, notes: Vec::new(), hints: Hints::none(), from_views: true }
                } else {
                    let (document, answers) =
                        found.locate(options.content, |a| options.select(a))?;
                    self.package(visible(document), answers, has_answers)?
                }
            }
        };
        done.notes.push(Note::new(Level::Note, &route.description));
        Ok(done)
    }

    fn evaluate(&self, mut visible: Visible<'_>) -> Result<Done> {
        let _span =
            tracing::info_span!("evaluate", nodes = visible.document.node_count()).entered();
        let (evaluator, options, document) =
            (&self.query.evaluator, &self.query.options, &*visible.document);
        let estimates = options.estimate.as_ref().map(|accuracy| {
            let mut accuracy = accuracy.share(visible.index, self.jobs);
            if self.goal == Goal::AnyAnswer {
                // The errors of the files add up in the probability that any has an answer.
                accuracy = accuracy.clone().error(accuracy.error_bound() / self.jobs as f64);
            }
            evaluator.estimate(document, &accuracy, &options.evaluation)
        });
        let estimates = estimates.transpose()?;
        let share = |share: f64| Probability::from(Float::new(share).unwrap_or(Float::ZERO));
        if self.goal == Goal::AnyAnswer {
            let any = match estimates {
                Some(estimates) => share(estimates.any_answer()),
                None => evaluator.any_answer(document, &options.evaluation)?,
            };
            let done = self.package(visible, Vec::new(), !any.float().is_zero())?;
            return Ok(Done { result: Yield::Any(any), ..done });
        }
        let mut answers = match estimates {
            Some(estimates) => {
                estimates.answers().iter().map(|&(node, p)| (node, share(p))).collect()
            }
            None => evaluator.answers(document, &options.evaluation)?,
        };
        let has_answers = !answers.is_empty();
        options.select(&mut answers);
        if let Some(source) = visible.content.filter(|_| options.content != Content::Node) {
            let origins: Vec<u32> =
                answers.iter().map(|answer| document.origin(answer.0)).collect();
            let with_content = source.fetch(&origins, options.content)?;
            relocate(&mut answers, document, &with_content)?;
            visible.document = with_content;
        }
        self.package(visible, answers, has_answers)
    }

    /// Of several files, only the nodes that describe the answers are kept.
    fn package(
        &self,
        visible: Visible<'_>,
        mut answers: Vec<(NodeId, Probability)>,
        has_answers: bool,
    ) -> Result<Done> {
        let Visible { file, document, route, .. } = visible;
        let hints = match has_answers {
            true => Hints::none(),
            false => Hints::new(
                &self.query.syntax,
                &document,
                &route.map_or(Vec::new(), Route::definitions),
            ),
        };
        let result = match document {
            _ if answers.is_empty() => Yield::Nothing,
            Cow::Owned(document) if self.jobs == 1 => {
                Yield::Answers(Batch { file: file.to_owned(), document, answers })
            }
            whole => {
                let document = whole
                    .extract(answers.iter().map(|answer| answer.0), self.query.options.content);
                relocate(&mut answers, &whole, &document)?;
                Yield::Answers(Batch { file: file.to_owned(), document, answers })
            }
        };
        Ok(Done { result, notes: Vec::new(), hints, from_views: route.is_some() })
    }
}

/// Points the answers at the same nodes in another excerpt.
fn relocate(answers: &mut [(NodeId, Probability)], from: &Document, to: &Document) -> Result<()> {
    for answer in answers {
        let missing =
            || Error::new(ErrorKind::Storage, "an answer is missing from its stored document");
        answer.0 = to.find_origin(from.origin(answer.0)).ok_or_else(missing)?;
    }
    Ok(())
}

/// The probability of any answer, where those of the single answers decide it.
fn any_of(answers: &[(u32, Probability)]) -> Result<Probability> {
    let certain = answers.iter().find(|answer| answer.1.at_least(&crate::Fraction::ONE));
    match (certain, answers) {
        (Some(answer), _) | (None, [answer]) => Ok(answer.1.clone()),
        _ => Err(Error::new(
            ErrorKind::Unanswerable,
            "the views give each answer's probability, but not how the answers depend on each other, \
             so not the probability that there is any; a view made with --provenance does",
        )),
    }
}
