//! The deterministic tree automaton of a program, built lazily as a document asks for it.
//!
//! - A [`State`] is the set of steps that hold for a forest. It flows up the tree.
//! - A [`Context`] is the set of steps that can matter at a place. It flows down, and keeps the
//!   states small.
//! - A [`Residual`] is what a subtree's state must still satisfy for the document to be accepted,
//!   once everything outside the subtree is known. It flows down too.

mod diagrams;
mod sets;
mod tables;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

use probxml_model::{Document, Kind, Name};
use probxml_xpath::{Namespace, NodeTest};
use rustc_hash::FxHashMap;

pub(crate) use diagrams::Residual;
pub(crate) use sets::State;
pub(crate) use tables::Transition;
pub(crate) use worker::{CAPACITY, Worker};

use crate::query::{Program, Test};
use crate::{EvalError, Options};
use tables::Tables;

/// The steps that can matter among the children of a node.
pub(crate) type Context = State;

/// Shared by all threads. Each reaches it through its own [`Worker`], which caches what it learns.
pub(crate) struct Automaton<'a> {
    pub(crate) program: &'a Program,
    /// The namespace that the document binds each of the program's prefixes to.
    namespaces: FxHashMap<&'a str, &'a str>,
    tables: Mutex<Tables>,
}

impl<'a> Automaton<'a> {
    /// With `answer_is_known`, main-branch steps are part of the states like any others.
    pub(crate) fn new(
        program: &'a Program,
        document: &'a Document,
        answer_is_known: bool,
        options: &Options,
    ) -> Result<Self, EvalError> {
        let mut namespaces = FxHashMap::default();
        for step in program.steps.iter() {
            let Test::Node(tests) = &step.test else { continue };
            for test in tests {
                if let NodeTest::Element(name) | NodeTest::Attribute(name) = test
                    && let Namespace::Prefix(prefix) = name.namespace()
                {
                    namespaces.insert(prefix.as_str(), resolve(document, prefix)?);
                }
            }
        }
        let tables = Mutex::new(Tables::new(program, answer_is_known, options.table_budget()));
        Ok(Automaton { program, namespaces, tables })
    }

    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn matches(&self, test: &NodeTest, kind: Kind, name: Option<&Name>) -> bool {
        match (test, kind, name) {
            (NodeTest::Element(test), Kind::Element, Some(name))
            | (NodeTest::Attribute(test), Kind::Attribute, Some(name)) => {
                test.local().is_none_or(|local| local == name.local())
                    && match test.namespace() {
                        Namespace::Uri(uri) => uri == name.namespace(),
                        Namespace::Prefix(prefix) => {
                            self.namespaces.get(prefix.as_str()) == Some(&name.namespace())
                        }
                        other => *other == Namespace::Any,
                    }
            }
            (NodeTest::Text, Kind::Text, _) => true,
            _ => false,
        }
    }
}

fn resolve<'a>(document: &'a Document, prefix: &str) -> Result<&'a str, EvalError> {
    if prefix == "xml" {
        return Ok("http://www.w3.org/XML/1998/namespace");
    }
    let mut bound = document.namespaces().filter(|binding| binding.0 == prefix);
    match (bound.next(), bound.next()) {
        (Some((_, uri)), None) => Ok(uri),
        (None, _) => Err(EvalError::UnboundPrefix(prefix.to_owned())),
        _ => Err(EvalError::AmbiguousPrefix(prefix.to_owned())),
    }
}
