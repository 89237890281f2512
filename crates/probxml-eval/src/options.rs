//! Arithmetic and budgets of an evaluation.

use probxml_lineage::{CountError, Limits};

use crate::EvalError;
use crate::error::Exceeded;

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) exact: bool,
    pub(crate) state_budget: usize,
    pub(crate) fraction_bits: u64,
    pub(crate) grain: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { exact: false, state_budget: 1 << 14, fraction_bits: 1 << 16, grain: 4096 }
    }
}

impl Options {
    /// Floats, and the default budgets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes exact fractions.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Options { exact, ..self }
    }

    /// Whether fractions are asked for.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// The most automaton states that one node's distribution may have; 16,384 by default. The
    /// tables of the automaton and the work on large distributions are capped in proportion, and so
    /// is the work on a [lineage](crate::lineage).
    #[must_use]
    pub fn state_budget(self, states: usize) -> Self {
        Options { state_budget: states, ..self }
    }

    /// The most bits in a numerator or denominator; 65,536 by default.
    #[must_use]
    pub fn fraction_bits(self, bits: u64) -> Self {
        Options { fraction_bits: bits, ..self }
    }

    /// The number of nodes in a unit of parallel work. Results do not depend on it.
    #[must_use]
    #[doc(hidden)]
    pub fn grain(self, nodes: usize) -> Self {
        Options { grain: nodes.max(1), ..self }
    }

    /// The cap on entries in one table of the automaton.
    pub(crate) fn table_budget(&self) -> usize {
        self.state_budget.saturating_mul(64).min(1 << 30)
    }

    /// The cap on pairs of states combined at once, and on states stored in large distributions.
    pub(crate) fn work_budget(&self) -> usize {
        self.state_budget.saturating_mul(1024)
    }

    /// The cap on pairs of states in all the large products of one evaluation.
    pub(crate) fn total_work_budget(&self) -> usize {
        self.work_budget().saturating_mul(32)
    }

    /// The limits that these options set on counting a [lineage](crate::lineage).
    pub fn count_limits(&self) -> Limits {
        Limits::new().exact(self.exact).steps(self.count_budget()).fraction_bits(self.fraction_bits)
    }

    /// The cap on the steps of counting a lineage.
    pub(crate) fn count_budget(&self) -> u64 {
        (self.work_budget() as u64).saturating_mul(16)
    }

    pub(crate) fn describe_count(&self, error: CountError) -> EvalError {
        match error {
            CountError::FractionSize => EvalError::FractionSize(self.fraction_bits),
            _ => EvalError::CountBudget(self.state_budget),
        }
    }

    pub(crate) fn describe(&self, exceeded: Exceeded) -> EvalError {
        match exceeded {
            Exceeded::States => EvalError::StateBudget(self.state_budget),
            Exceeded::Bits => EvalError::FractionSize(self.fraction_bits),
        }
    }
}
