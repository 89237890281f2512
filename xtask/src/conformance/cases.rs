//! What each kind of case demands.

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::session::{Expected, Session, VIEWS};

#[derive(Deserialize)]
pub(super) struct Evaluation {
    query: String,
    #[serde(flatten)]
    instance: Instance,
}

#[derive(Deserialize)]
struct Instance {
    document: String,
    answers: Expected,
}

pub(super) fn evaluation(session: &Session<'_>, case: Evaluation) -> Result<()> {
    session.check_directly(&case.instance.document, &case.query, &case.instance.answers)
}

#[derive(Deserialize)]
pub(super) struct Xmark {
    query: String,
    views: Vec<String>,
    answers: Expected,
}

pub(super) fn xmark(session: &Session<'_>, case: Xmark, document: &str) -> Result<()> {
    session.check_directly(document, &case.query, &case.answers)?;
    session.store_views(document, &case.views, &[])?;
    session.check(&case.query, VIEWS, &case.answers)
}

#[derive(Deserialize)]
pub(super) struct Algebra {
    left: String,
    right: String,
    contained: bool,
}

pub(super) fn algebra(session: &Session<'_>, case: Algebra) -> Result<()> {
    let (contained, _) = session.ask(&["pattern", "contained", &case.left, &case.right])?;
    ensure!(contained == case.contained, "contained should be {}", case.contained);
    Ok(())
}

#[derive(Deserialize)]
pub(super) struct Workload {
    query: String,
    views: Vec<String>,
    documents: Vec<Instance>,
}

impl Workload {
    /// Each document's answers must come from its views alone if `required`. Otherwise the views
    /// may refuse, but what they do answer must be right.
    fn check(&self, session: &Session<'_>, flags: &[&str], required: bool) -> Result<()> {
        self.documents.iter().try_for_each(|instance| {
            session.store_views(&instance.document, &self.views, flags)?;
            if required || session.ask(&["query", &self.query, VIEWS])?.0 {
                session.check(&self.query, VIEWS, &instance.answers)?;
            }
            Ok(())
        })
    }
}

#[derive(Deserialize)]
pub(super) struct Rewriting {
    #[serde(flatten)]
    workload: Workload,
    deterministic: bool,
    floor: Option<String>,
}

pub(super) fn rewriting(session: &Session<'_>, case: Rewriting) -> Result<()> {
    let Rewriting { workload, deterministic, floor } = case;
    let verdict = session.verdict(&workload.query, &workload.views, &[])?;
    ensure!(deterministic == (verdict != "none"), "the verdict is {verdict}");
    ensure!(floor.is_none() || verdict == "rewriting", "{verdict} is below the floor");
    if floor.as_deref() == Some("single") {
        let verdict = session.verdict(&workload.query, &workload.views, &["--copy"])?;
        ensure!(verdict == "rewriting", "with one view at a time, the verdict is {verdict}");
    }
    workload.check(session, &[], verdict == "rewriting")?;
    workload.check(session, &["--provenance"], deterministic)
}

pub(super) fn impossible(session: &Session<'_>, case: Workload) -> Result<()> {
    let verdict = session.verdict(&case.query, &case.views, &[])?;
    ensure!(verdict == "nodes-only", "the verdict is {verdict}");
    for instance in &case.documents {
        session.store_views(&instance.document, &case.views, &[])?;
        let (answered, output) = session.ask(&["query", &case.query, VIEWS])?;
        ensure!(!answered && output.is_empty(), "plain views gave an answer");
    }
    case.check(session, &["--provenance"], true)
}
