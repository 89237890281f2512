//! Shared events, and the lineage of a query.
//!
//! ```
//! use probxml::events::Subject;
//! use probxml::{Query, Sources};
//!
//! let xml = r#"<r xmlns:p="urn:probxml:1"><p:event p:name="census" p:prob="0.8"/>
//!   <p:cond><born p:when="census"/></p:cond></r>"#;
//! let document = Sources::new().bytes("r.xml", xml).open()?;
//! let mut lineage = Query::new("//born")?.lineage(&document)?;
//! let any = lineage.formula(Subject::AnyAnswer)?;
//!
//! let mut dimacs = Vec::new();
//! lineage.write_dimacs(any, &mut dimacs)?;
//! assert!(String::from_utf8(dimacs)?.contains("c variable 1: event census\nc p weight 1 0.8 0"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::{self, Write};

pub use probxml_eval::lineage::{Cause, Circuit, Formula, Gate};
use probxml_model as model;
pub use probxml_model::{Event, EventId, When};
pub use probxml_rewrite::Entanglement;

use crate::explain::{is_called, kind_name};
use crate::{Document, Error, ErrorKind, Query, Result};

/// The formulas of a query on one document, over its events and local choices.
#[derive(Clone, Debug)]
pub struct Lineage<'a> {
    lineage: probxml_eval::lineage::Lineage,
    document: &'a model::Document,
    is_exact: bool,
}

/// What a formula is to say. With evidence, it says that the evidence holds too, so its probability
/// must be divided by that of [`Evidence`](Self::Evidence).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject<'a> {
    /// The query has an answer.
    AnyAnswer,
    /// It selects the node with this path or id.
    Answer(&'a str),
    /// The evidence holds, whatever the query selects.
    Evidence,
}

impl Query {
    /// The lineage on a document. Nothing is counted, so this works however hard that would be.
    pub fn lineage<'a>(&self, document: &'a Document) -> Result<Lineage<'a>> {
        let (model, options) = (document.model()?, &self.options.evaluation);
        let lineage = self.evaluator.lineage(model, options);
        let lineage = lineage.map_err(|error| Error::from(error).in_file(document.name()))?;
        Ok(Lineage { lineage, document: model, is_exact: options.is_exact() })
    }
}

impl Lineage<'_> {
    /// The circuit, the formula of every answer, and what each variable stands for.
    pub fn formulas(&self) -> &probxml_eval::lineage::Lineage {
        &self.lineage
    }

    /// The formula that says this.
    pub fn formula(&mut self, subject: Subject<'_>) -> Result<Formula> {
        let own = match subject {
            Subject::AnyAnswer => self.lineage.any_answer(),
            Subject::Evidence => Formula::TRUE,
            Subject::Answer(wanted) => {
                let mut answers = self.lineage.answers().iter();
                let found = answers.find(|answer| is_called(self.document, answer.0, wanted));
                let message = || format!("the query has no answer with the path or id {wanted}");
                found.ok_or_else(|| Error::new(ErrorKind::Argument, message()))?.1
            }
        };
        Ok(self.lineage.with_evidence(own))
    }

    /// What the variable with this number stands for, in words.
    pub fn describe(&self, variable: usize) -> Option<String> {
        let document = self.document;
        Some(match *self.lineage.causes().get(variable)? {
            Cause::Event(event) => format!("event {}", document.events()[event.index()].name()),
            Cause::Kept(child) => {
                let first = document.subtree(child).find(|&node| document.kind(node).is_ordinary());
                format!("ind above {}", document.path(first.unwrap_or(child)))
            }
            Cause::Outcome(node) => {
                format!("{} in {}", kind_name(document.kind(node)), document.path(node))
            }
            _ => return None,
        })
    }

    /// Writes a formula as weighted DIMACS, whose weighted model count is its probability. If the
    /// query is exact, weights without a finite decimal are fractions, and else they are rounded.
    pub fn write_dimacs(&self, formula: Formula, out: impl Write) -> io::Result<()> {
        let describe = |variable| self.describe(variable);
        self.lineage.circuit().write_dimacs(formula, self.is_exact, describe, out)
    }
}
