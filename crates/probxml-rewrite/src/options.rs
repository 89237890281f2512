//! The settings of the planner.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use probxml_pattern::Budget;

use crate::View;
use crate::cost::{Access, CostModel, StoredSize};

/// Which plans to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// `cheapest`: any plan, and the one that reads least.
    #[default]
    Cheapest,
    /// `single`: one view, with a compensation (the paper's TPrewrite).
    SingleView,
    /// `independent`: pairwise c-independent views (the paper's Theorems 3 and 4).
    IndependentViews,
}

const NAMES: [(Strategy, &str); 3] = [
    (Strategy::Cheapest, "cheapest"),
    (Strategy::SingleView, "single"),
    (Strategy::IndependentViews, "independent"),
];

/// A word that names no [`Strategy`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a strategy; there are cheapest, single and independent")]
pub struct ParseStrategyError(String);

impl FromStr for Strategy {
    type Err = ParseStrategyError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = NAMES.iter().find(|(_, name)| *name == text);
        found.map(|(strategy, _)| *strategy).ok_or_else(|| ParseStrategyError(text.to_owned()))
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|(own, _)| own == self).try_for_each(|(_, name)| f.write_str(name))
    }
}

/// How to plan.
#[derive(Clone)]
pub struct Options {
    steps: u64,
    pub(crate) strategy: Strategy,
    cost_model: Option<Arc<dyn CostModel>>,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("steps", &self.steps)
            .field("strategy", &self.strategy)
            .finish_non_exhaustive()
    }
}

impl Default for Options {
    fn default() -> Self {
        Options { steps: Budget::DEFAULT_STEPS, strategy: Strategy::default(), cost_model: None }
    }
}

impl Options {
    /// The cheapest plan, within the default budget.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the steps that each stage of the search may take. Every thousand views add as many
    /// again, so that a large catalogue alone never leaves a query undecided.
    #[must_use]
    pub fn budget(self, steps: u64) -> Self {
        Options { steps, ..self }
    }

    /// Sets which plans to look for.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Options { strategy, ..self }
    }

    /// Sets what plans and views are compared by. The default is [`StoredSize`].
    #[must_use]
    pub fn cost_model(self, model: impl CostModel + 'static) -> Self {
        Options { cost_model: Some(Arc::new(model)), ..self }
    }

    /// The model's cost, in a type that no sum of costs overflows.
    pub(crate) fn cost(&self, view: &View, bytes: u64, access: Access) -> u128 {
        self.cost_model.as_deref().unwrap_or(&StoredSize).cost(view, bytes, access).into()
    }

    pub(crate) fn stage_budget(&self, views: usize) -> Budget {
        Budget::new(self.steps.saturating_mul(1 + views as u64 / 1000))
    }
}
