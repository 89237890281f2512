//! Cases about containment, and about answering a query from other queries' views.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::answers::{Expected, Question};
use super::session::{Session, VIEWS};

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

#[derive(Deserialize)]
struct Instance {
    document: String,
    answers: Expected,
}

impl Workload {
    fn verdict(&self, session: &Session<'_>, flags: &[&str]) -> Result<String> {
        let views: Vec<_> =
            self.views.iter().enumerate().map(|(i, view)| format!("--view=v{i}={view}")).collect();
        let mut arguments = vec!["plan", &self.query, "--format=json"];
        arguments.extend(views.iter().map(String::as_str).chain(flags.iter().copied()));
        let (yes, output) = session.ask(&arguments)?;
        let report: Value = serde_json::from_str(&output)?;
        let verdict = report["verdict"].as_str().context("the plan has no verdict")?;
        ensure!(yes == (verdict == "rewriting"), "the exit status does not fit {verdict}");
        Ok(verdict.to_owned())
    }

    /// Each document's answers must come from its views alone if `required`. Otherwise the views
    /// may refuse, but what they do answer must be right.
    fn check(&self, session: &Session<'_>, flags: &[&str], required: bool) -> Result<()> {
        let question = Question::new(session, &[&self.query, VIEWS]);
        for instance in &self.documents {
            session.store_views(&instance.document, &self.views, flags)?;
            if required || question.is_answered(&[])? {
                let checked = match flags {
                    ["--copy"] => question.check_without_paths(&instance.answers),
                    _ => question.check(&instance.answers),
                };
                checked.with_context(|| format!("with views stored by {flags:?}"))?;
            }
        }
        Ok(())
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
    let verdict = workload.verdict(session, &[])?;
    ensure!(deterministic == (verdict != "none"), "the verdict is {verdict}");
    ensure!(floor.is_none() || verdict == "rewriting", "{verdict} is below the floor");
    let needs_one_view = floor.as_deref() == Some("single");
    if needs_one_view {
        let verdict = workload.verdict(session, &["--copy"])?;
        ensure!(verdict == "rewriting", "with one view at a time, the verdict is {verdict}");
    }
    workload.check(session, &[], verdict == "rewriting")?;
    workload.check(session, &["--copy"], needs_one_view)?;
    workload.check(session, &["--provenance"], deterministic)
}

pub(super) fn impossible(session: &Session<'_>, case: Workload) -> Result<()> {
    let verdict = case.verdict(session, &[])?;
    ensure!(verdict == "nodes-only", "the verdict is {verdict}");
    for instance in &case.documents {
        session.store_views(&instance.document, &case.views, &[])?;
        let question = Question::new(session, &[&case.query, VIEWS]);
        ensure!(!question.is_answered(&[])?, "plain views gave an answer");
    }
    case.check(session, &["--provenance"], true)
}
