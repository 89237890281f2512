//! Cases that give a document, a query and its answers.

use anyhow::{Context, Result};
use probxml_xpath::Condition;
use serde::Deserialize;
use serde_json::Value;

use super::answers::{Expected, Question};
use super::session::{DOCUMENT, INDEX, Session, VIEWS};

#[derive(Deserialize)]
pub(super) struct Evaluation {
    document: String,
    query: String,
    answers: Expected,
    /// The evidence.
    #[serde(default)]
    given: Vec<String>,
    /// The probability that there is any answer.
    any: Option<Value>,
}

impl Evaluation {
    fn question<'a>(&'a self, session: &'a Session<'a>, source: &[&'a str]) -> Question<'a> {
        let mut arguments = [&[self.query.as_str()], source].concat();
        arguments.extend(self.given.iter().flat_map(|evidence| ["--given", evidence]));
        Question::new(session, &arguments)
    }

    fn check(&self, question: &Question<'_>) -> Result<()> {
        question.check(&self.answers)?;
        self.any.iter().try_for_each(|any| question.check_boolean(any))
    }

    /// Checks the XML on one thread and on several, and then its index alone.
    fn check_xml_and_index(&self, session: &Session<'_>) -> Result<()> {
        session.write(DOCUMENT, &self.document)?;
        for threads in ["--threads=1", "--threads=4"] {
            self.check(&self.question(session, &[DOCUMENT, threads]))?;
        }
        session.succeed(&["index", DOCUMENT, "-o", INDEX])?;
        session.remove(DOCUMENT)?;
        self.check(&self.question(session, &[INDEX]))
    }

    /// Stores the query itself, and the queries of its evidence, as views of each kind.
    fn check_views(&self, session: &Session<'_>) -> Result<()> {
        let mut views = vec![self.query.clone()];
        for evidence in &self.given {
            views.extend(evidence.parse::<Condition>()?.queries().iter().map(|q| q.to_string()));
        }
        let question = self.question(session, &[VIEWS]);

        // Only provenance says how nodes depend on each other. So the other kinds may refuse
        // evidence and Boolean queries, but what they do answer must be right.
        session.store_views(&self.document, &views, &[])?;
        if self.given.is_empty() || question.is_answered(&[])? {
            question.check(&self.answers).context("from plain views")?;
        }
        if let Some(any) = &self.any
            && question.is_answered(&["--boolean"])?
        {
            question.check_boolean(any).context("from plain views")?;
        }
        session.store_views(&self.document, &views, &["--copy"])?;
        if self.given.is_empty() || question.is_answered(&[])? {
            question.check_without_paths(&self.answers).context("from copy views")?;
        }
        session.store_views(&self.document, &views, &["--provenance"])?;
        self.check(&question).context("from provenance views")
    }
}

pub(super) fn xml_and_index(session: &Session<'_>, case: Evaluation) -> Result<()> {
    case.check_xml_and_index(session)
}

pub(super) fn every_engine(session: &Session<'_>, case: Evaluation) -> Result<()> {
    case.check_xml_and_index(session)?;
    case.check_views(session)?;
    session.write(DOCUMENT, &case.document)?;
    case.question(session, &[DOCUMENT]).check_estimates(&case.answers)
}

/// A case that is repeated until the reader and the evaluator share it among their threads.
#[derive(Deserialize)]
pub(super) struct Large {
    document: String,
    /// A single path that starts with a child step.
    query: String,
    answers: Expected,
    copies: usize,
}

/// The copies are independent, so each has the answers of the small document.
pub(super) fn large(session: &Session<'_>, case: Large) -> Result<()> {
    let in_copy = |copy| {
        let moved =
            move |(path, p): (_, &Value)| (format!("/all[1]/copy[{copy}]{path}"), p.clone());
        case.answers.iter().map(moved)
    };
    let copies = format!("<copy>{}</copy>\n", case.document).repeat(case.copies);
    let large = Evaluation {
        document: format!("<all>{copies}</all>"),
        query: format!("all/copy/{}", case.query),
        answers: (1..=case.copies).flat_map(in_copy).collect(),
        given: Vec::new(),
        any: None,
    };
    large.check_xml_and_index(session)?;
    large.check_views(session)
}

/// A query on `../data/xmark-uncertain.xml`, and views that must answer it.
#[derive(Deserialize)]
pub(super) struct Xmark {
    query: String,
    views: Vec<String>,
    answers: Expected,
}

pub(super) fn xmark(session: &Session<'_>, case: Xmark) -> Result<()> {
    let path = session.cases.join("../data/xmark-uncertain.xml");
    let document = std::fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let Xmark { query, views, answers } = case;
    let case = Evaluation { document, query, answers, given: Vec::new(), any: None };
    case.check_xml_and_index(session)?;
    session.store_views(&case.document, &views, &[])?;
    case.check(&case.question(session, &[VIEWS]))
}
