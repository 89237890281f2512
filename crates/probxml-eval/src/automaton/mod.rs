//! The deterministic tree automaton of a program, built lazily as a document asks for it.
//!
//! - A [`State`] is the set of steps that hold for a forest. It flows up the tree.
//! - A [`Context`] is the set of steps that can matter at a place. It flows down, and keeps the
//!   states small.
//! - A [`Residual`] is what a subtree's state must still satisfy for the document to be accepted,
//!   once everything outside the subtree is known. It flows down too.

mod sets;
mod tables;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

use probxml_model::Document;

pub(crate) use crate::diagrams::Residual;
pub(crate) use sets::State;
pub(crate) use tables::Transition;
pub(crate) use worker::{CAPACITY, Worker};

use crate::names::Prefixes;
use crate::query::Program;
use crate::{EvalError, Options};
use tables::Tables;

/// The steps that can matter among the children of a node.
pub(crate) type Context = State;

/// Shared by all threads. Each reaches it through its own [`Worker`], which caches what it learns.
pub(crate) struct Automaton<'a> {
    pub(crate) program: &'a Program,
    prefixes: Prefixes<'a>,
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
        let prefixes = Prefixes::new(program.node_tests(), document)?;
        let tables = Mutex::new(Tables::new(program, answer_is_known, options.table_budget()));
        Ok(Automaton { program, prefixes, tables })
    }

    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
