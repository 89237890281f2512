//! The command, in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use tempfile::TempDir;

/// For each answer's path, its probability as a fraction or a float.
pub(super) type Expected = BTreeMap<String, Value>;

const DOCUMENT: &str = "document.xml";
pub(super) const VIEWS: &str = "--views=views";
const RELATIVE_ERROR: f64 = 1e-9;

pub(super) struct Session<'a> {
    binary: &'a Path,
    folder: TempDir,
}

impl<'a> Session<'a> {
    pub(super) fn new(binary: &'a Path) -> Result<Self> {
        Ok(Session { binary, folder: TempDir::new()? })
    }

    /// Whether the command said yes, and its output. Any other status is an error.
    pub(super) fn ask(&self, arguments: &[&str]) -> Result<(bool, String)> {
        let output =
            Command::new(self.binary).current_dir(&self.folder).args(arguments).output()?;
        match output.status.code() {
            Some(status @ (0 | 1)) => Ok((status == 0, String::from_utf8(output.stdout)?)),
            _ => bail!("{arguments:?}: {}", String::from_utf8_lossy(&output.stderr)),
        }
    }

    fn succeed(&self, arguments: &[&str]) -> Result<String> {
        let (yes, output) = self.ask(arguments)?;
        ensure!(yes, "{arguments:?} said no");
        Ok(output)
    }

    fn write_document(&self, text: &str) -> Result<()> {
        Ok(fs::write(self.folder.path().join(DOCUMENT), text)?)
    }

    /// Checks the query on the document and on its index.
    pub(super) fn check_directly(
        &self,
        document: &str,
        query: &str,
        expected: &Expected,
    ) -> Result<()> {
        self.write_document(document)?;
        self.succeed(&["index", DOCUMENT, "-o", "index"])?;
        [DOCUMENT, "index"].iter().try_for_each(|source| self.check(query, source, expected))
    }

    /// Replaces the stored views, and removes the document that they were made from.
    pub(super) fn store_views(
        &self,
        document: &str,
        views: &[String],
        flags: &[&str],
    ) -> Result<()> {
        self.write_document(document)?;
        for (index, view) in views.iter().enumerate() {
            let add = ["view", "add", &format!("v{index}"), view, DOCUMENT, VIEWS, "--replace"];
            self.succeed(&[&add, flags].concat())?;
        }
        Ok(fs::remove_file(self.folder.path().join(DOCUMENT))?)
    }

    pub(super) fn verdict(&self, query: &str, views: &[String], flags: &[&str]) -> Result<String> {
        let views: Vec<_> =
            views.iter().enumerate().map(|(i, view)| format!("--view=v{i}={view}")).collect();
        let mut arguments = vec!["plan", query, "--format=json"];
        arguments.extend(views.iter().map(String::as_str).chain(flags.iter().copied()));
        let (yes, output) = self.ask(&arguments)?;
        let report: Value = serde_json::from_str(&output)?;
        let verdict = report["verdict"].as_str().context("the plan has no verdict")?;
        ensure!(yes == (verdict == "rewriting"), "the exit status does not fit {verdict}");
        Ok(verdict.to_owned())
    }

    /// Checks the answers from `source`, in floats and exactly.
    pub(super) fn check(&self, query: &str, source: &str, expected: &Expected) -> Result<()> {
        for flags in [&[][..], &["--exact"]] {
            let output =
                self.succeed(&[&["query", query, source, "--format=jsonl"], flags].concat())?;
            compare(&output, expected, !flags.is_empty())
                .with_context(|| format!("{query} on {source} {flags:?}"))?;
        }
        Ok(())
    }
}

fn compare(output: &str, expected: &Expected, exact: bool) -> Result<()> {
    let (mut left, mut previous) = (expected.clone(), 1.0);
    for line in output.lines() {
        let answer: Value = serde_json::from_str(line)?;
        let truth = answer["path"].as_str().and_then(|path| left.remove(path));
        let truth = truth.with_context(|| format!("unexpected answer {line}"))?;
        let (found, wanted) =
            (answer["probability"].as_f64().context("no probability")?, number(&truth)?);
        ensure!((found - wanted).abs() <= RELATIVE_ERROR * wanted, "{line} is not {truth}");
        ensure!(
            !exact || !truth.is_string() || answer["exact"] == truth,
            "{line} is not exactly {truth}"
        );
        ensure!(found <= previous, "{line} is out of order");
        previous = found;
    }
    ensure!(left.is_empty(), "missing answers {left:?}");
    Ok(())
}

fn number(value: &Value) -> Result<f64> {
    let Some(text) = value.as_str() else { return value.as_f64().context("not a probability") };
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
}
