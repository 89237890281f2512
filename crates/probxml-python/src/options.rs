//! Keyword options, as the dictionaries that `probxml._options` makes of them.

use std::path::PathBuf;

use probxml::text::Model;
use probxml::{Content, EstimateOptions, QueryOptions, ReadOptions, ViewKind, rewrite};
use pyo3::prelude::*;

use crate::failure::{Failure, Result};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Reading {
    format: Option<String>,
    rules: Vec<String>,
    scale: Option<String>,
    floor: Option<String>,
    strict: bool,
    dtd: Option<PathBuf>,
    encoding: Option<String>,
    transcript: bool,
    model: Option<GivenModel>,
}

/// A model's file, or its text.
#[derive(FromPyObject)]
enum GivenModel {
    File(PathBuf),
    Json((String,)),
}

impl Reading {
    pub(crate) fn options(&self) -> Result<ReadOptions> {
        let mut options = self.rules.iter().fold(ReadOptions::new(), |all, rule| all.rule(rule));
        options = self.format.iter().fold(options, |all, format| all.format(format));
        options = self.scale.iter().fold(options, |all, scale| all.scale(scale));
        options = self.floor.iter().fold(options, |all, floor| all.floor(floor));
        options = self.encoding.iter().fold(options, |all, name| all.encoding(name));
        options = options.transcript(self.transcript);
        options = match &self.model {
            None => options,
            Some(GivenModel::File(path)) => options.model_file(path)?,
            Some(GivenModel::Json((text,))) => {
                options.model(&Model::from_json(text).map_err(probxml::Error::from)?)
            }
        };
        Ok(self.dtd.iter().try_fold(options, ReadOptions::dtd)?.strict(self.strict))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Evaluation {
    pub(crate) exact: bool,
    pub(crate) given: Vec<String>,
    pub(crate) namespaces: Vec<(String, String)>,
    pub(crate) state_budget: Option<usize>,
    pub(crate) columns: Vec<(String, String)>,
    min_prob: Option<String>,
    top: Option<usize>,
    pub(crate) preview: bool,
    pub(crate) xml: bool,
    /// The error, the confidence and the seed.
    pub(crate) estimate: Option<(f64, f64, u64)>,
    strategy: String,
    budget: Option<u64>,
}

impl Evaluation {
    pub(crate) fn options(&self) -> Result<QueryOptions> {
        let content = match (self.xml, self.preview) {
            (true, _) => Content::Subtree,
            (false, true) => Content::Preview,
            (false, false) => Content::Node,
        };
        let mut options =
            QueryOptions::new().exact(self.exact).content(content).planning(self.planning()?);
        options = self.namespaces.iter().fold(options, |all, (name, uri)| all.namespace(name, uri));
        options = self.columns.iter().fold(options, |all, (name, path)| all.column(name, path));
        options = self.given.iter().fold(options, |all, evidence| all.given(evidence));
        options = self.state_budget.into_iter().fold(options, QueryOptions::state_budget);
        options = self.top.into_iter().fold(options, QueryOptions::top);
        if let Some(text) = &self.min_prob {
            options = options.min_probability(threshold(text)?);
        }
        if let Some((error, confidence, seed)) = self.estimate {
            let accuracy = EstimateOptions::new().error(error).confidence(confidence).seed(seed);
            options = options.approximate(accuracy);
        }
        Ok(options)
    }

    pub(crate) fn planning(&self) -> Result<rewrite::Options> {
        let options =
            rewrite::Options::new().strategy(self.strategy.parse().map_err(Failure::argument)?);
        Ok(self.budget.into_iter().fold(options, rewrite::Options::budget))
    }
}

pub(crate) fn threshold(text: &str) -> Result<probxml::Fraction> {
    let wrong = || Failure::argument(format!("min_prob must be from 0 to 1, not {text}"));
    text.parse().ok().filter(|p| p <= &probxml::Fraction::ONE).ok_or_else(wrong)
}

pub(crate) fn view_kind(name: &str) -> Result<ViewKind> {
    let kinds = [ViewKind::Plain, ViewKind::Copy, ViewKind::Provenance];
    let wrong = || Failure::argument(format!("kind must be plain, copy or provenance, not {name}"));
    kinds.into_iter().find(|&kind| kind_name(kind) == name).ok_or_else(wrong)
}

pub(crate) fn kind_name(kind: ViewKind) -> String {
    format!("{kind:?}").to_lowercase()
}
