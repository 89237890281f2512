//! Listing the answers of each document.

use std::borrow::Cow;

use probxml_eval::collect::Findings;
use probxml_model::{Content, Document, NodeId, Probability, Projection};
use probxml_views::Found;

use super::hints::Hints;
use super::routes::Need;
use super::task::{Place, Rest, Task, accuracy_for_one_run};
use crate::answers::Batch;
use crate::schedule::Wanted;
use crate::{Error, ErrorKind, EstimateOptions, Query, Result};

type Located = Vec<(NodeId, Probability)>;

pub(super) struct ListAnswers<'a> {
    query: &'a Query,
    /// For XML, which is read once: the content and the columns of every candidate too.
    of_xml: Projection,
    of_stored: Projection,
    accuracy: Option<EstimateOptions>,
}

impl<'a> ListAnswers<'a> {
    pub(super) fn new(query: &'a Query) -> Self {
        let [mut of_xml, of_stored] = [query.options.content, Content::Node]
            .map(|content| query.evaluator.projection(content));
        query.columns.extend_projection(&mut of_xml);
        ListAnswers { query, of_xml, of_stored, accuracy: accuracy_for_one_run(query) }
    }

    /// Of several files, only the nodes that describe the answers are kept.
    fn batch(
        &self,
        at: &Place<'_>,
        document: Cow<'_, Document>,
        mut answers: Located,
    ) -> Result<Option<Batch>> {
        if answers.is_empty() {
            return Ok(None);
        }
        let nodes = answers.iter().map(|answer| answer.0);
        let cells = self.query.columns.cells(&document, nodes.clone(), at.rest)?;
        let document = match document {
            Cow::Owned(document) if at.count == 1 => document,
            whole => {
                let document = whole.extract(nodes, self.query.options.content);
                relocate(&mut answers, &whole, &document)?;
                document
            }
        };
        Ok(Some(Batch { number: at.number, file: at.file.to_owned(), document, answers, cells }))
    }
}

impl Task for ListAnswers<'_> {
    type Output = Option<Batch>;

    const NEED: Need = Need::Answers;

    fn wanted(&self) -> Wanted<'_> {
        let options = &self.query.options;
        let (least, is_exact) = (options.min_probability.as_ref(), options.evaluation.is_exact());
        Wanted { top: options.top, least, is_exact }
    }

    fn projection(&self, stored: bool) -> &Projection {
        if stored { &self.of_stored } else { &self.of_xml }
    }

    fn on_document(
        &self,
        at: &Place<'_>,
        excerpt: Cow<'_, Document>,
    ) -> Result<(Option<Batch>, Hints)> {
        let Query { evaluator, options, .. } = self.query;
        let share = self.accuracy.as_ref().map(|all| all.share(at.number, at.count));
        let estimates =
            share.map(|share| evaluator.estimate(&excerpt, &share, &options.evaluation));
        let estimates = estimates.transpose()?;
        let mut answers = match &estimates {
            Some(estimates) => Findings::answers(estimates)?,
            None => evaluator.answers(&excerpt, &options.evaluation)?,
        };
        let hints =
            at.hints(self.query, &excerpt, !answers.is_empty()).with_estimates(estimates.as_ref());
        options.select(&mut answers);
        let document = match at.rest {
            Rest::Whole(source) if options.content != Content::Node => {
                let origins: Vec<u32> = answers.iter().map(|a| excerpt.origin(a.0)).collect();
                let with_content = source.fetch(&origins, options.content)?;
                relocate(&mut answers, &excerpt, &with_content)?;
                with_content
            }
            Rest::Whole(_) | Rest::Gone | Rest::Views(..) => excerpt,
        };
        Ok((self.batch(at, document, answers)?, hints))
    }

    fn on_plan(&self, at: &Place<'_>, found: Found<'_>) -> Result<(Option<Batch>, Hints)> {
        let (options, has_answers) = (&self.query.options, !found.answers().is_empty());
        let (document, answers) = found.locate(options.content, |all| options.select(all))?;
        let hints = at.hints(self.query, &document, has_answers);
        Ok((self.batch(at, document, answers)?, hints))
    }
}

/// Points the answers at the same nodes in another excerpt.
fn relocate(answers: &mut [(NodeId, Probability)], from: &Document, to: &Document) -> Result<()> {
    for answer in answers {
        probxml_model::interrupt::checkpoint();
        let missing =
            || Error::new(ErrorKind::Storage, "an answer is missing from its stored document");
        answer.0 = to.find_origin(from.origin(answer.0)).ok_or_else(missing)?;
    }
    Ok(())
}
