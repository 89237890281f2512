//! The probability that a query has any answer, in one document and over many.

use std::borrow::Cow;
use std::collections::HashMap;

use probxml_eval::collect::Findings;
use probxml_model::{Content, Document, Float, Fraction, Probability, Projection};
use probxml_views::Found;

use super::hints::Hints;
use super::routes::Need;
use super::task::{Place, Task, accuracy_for_one_run};
use crate::files::Version;
use crate::message::{Control, Message};
use crate::notes::{Level, Note, count};
use crate::schedule::Wanted;
use crate::{Error, ErrorKind, EstimateOptions, Query, Result};

pub(super) struct FindAny<'a> {
    query: &'a Query,
    projection: Projection,
    accuracy: Option<EstimateOptions>,
}

impl<'a> FindAny<'a> {
    pub(super) fn new(query: &'a Query) -> Self {
        let projection = query.evaluator.projection(Content::Node);
        FindAny { query, projection, accuracy: accuracy_for_one_run(query) }
    }
}

impl Task for FindAny<'_> {
    type Output = Probability;

    const NEED: Need = Need::AnyAnswer;

    fn wanted(&self) -> Wanted<'_> {
        Wanted::default()
    }

    fn projection(&self, _: bool) -> &Projection {
        &self.projection
    }

    fn on_document(
        &self,
        at: &Place<'_>,
        excerpt: Cow<'_, Document>,
    ) -> Result<(Probability, Hints)> {
        let Query { evaluator, options, .. } = self.query;
        let share = self.accuracy.as_ref().map(|all| all.share_any_answer(at.number, at.count));
        let estimates =
            share.map(|share| evaluator.estimate(&excerpt, &share, &options.evaluation));
        let estimates = estimates.transpose()?;
        let any = match &estimates {
            Some(estimates) => Findings::any_answer(estimates)?,
            None => evaluator.any_answer(&excerpt, &options.evaluation)?,
        };
        let hints = at.hints(self.query, &excerpt, !any.float().is_zero());
        Ok((any, hints.with_estimates(estimates.as_ref())))
    }

    /// A plan gives the probabilities of single answers, which decide that of any only if there is
    /// at most one, or a certain one.
    fn on_plan(&self, at: &Place<'_>, found: Found<'_>) -> Result<(Probability, Hints)> {
        let certain = found.answers().iter().find(|answer| answer.1.at_least(&Fraction::ONE));
        match (certain, found.answers()) {
            (Some(answer), _) | (None, [answer]) => Ok((answer.1.clone(), Hints::none())),
            (None, []) => {
                let (names, _) = found.locate(Content::Node, |_| ())?;
                let is_exact = self.query.options.evaluation.is_exact();
                let zero = if is_exact { Fraction::ZERO.into() } else { Float::ZERO.into() };
                Ok((zero, at.hints(self.query, &names, false)))
            }
            (None, _) => {
                let message = Message::from(
                    "the views give each answer's probability, but not how the answers depend on \
                     each other, so not the probability that there is any; a view made with ",
                );
                let message = message.control(Control::Provenance).then(" does");
                Err(Error::new(ErrorKind::Unanswerable, message))
            }
        }
    }
}

/// Separate files with equal content. They count separately, which is wrong if one is a copy.
#[derive(Default)]
pub(super) struct Copies {
    /// The first file with each fingerprint, and with each content.
    seen: HashMap<u128, String>,
    first_pair: Option<(String, String)>,
    count: usize,
}

impl Copies {
    pub(super) fn add(&mut self, file: &str, version: &Version) {
        if let Some(original) = version.hashes().find_map(|hash| self.seen.get(&hash)) {
            self.first_pair.get_or_insert_with(|| (file.to_owned(), original.clone()));
            self.count += 1;
        }
        for hash in version.hashes() {
            self.seen.entry(hash).or_insert_with(|| file.to_owned());
        }
    }

    pub(super) fn warning(self, consequence: &str) -> Option<Note> {
        let (copy, original) = self.first_pair?;
        let more =
            (self.count > 1).then(|| format!(" (likewise {})", count(self.count - 1, "more file")));
        let text = format!(
            "{copy} looks like a copy of {original}{}; they count as independent documents, so if \
             they are one, {consequence}",
            more.unwrap_or_default()
        );
        Some(Note::new(Level::Warning, text))
    }
}
