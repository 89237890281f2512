//! What it costs to read a view. The planner and the advisor both minimise this.

use std::panic::RefUnwindSafe;

use crate::View;

/// What a plan does with a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Reads the list of its results and their probabilities.
    List,
    /// Evaluates a compensation inside its results.
    Navigate,
    /// Reads all of it, and evaluates the query on that.
    Merge,
}

/// The price of one use of a view. A plan costs the sum over its members.
///
/// Set your own with [`Options::cost_model`](crate::Options::cost_model). It decides which plan is
/// taken, and can never make a plan wrong. The search assumes that to list a view costs no more than
/// to navigate it, and that no more than to merge it; otherwise it may miss a cheaper plan.
pub trait CostModel: Send + Sync + RefUnwindSafe {
    /// The cost of this access. `bytes` is the view's [size](View::with_size), or for a view without
    /// one, the largest size among the others.
    fn cost(&self, view: &View, bytes: u64, access: Access) -> u64;
}

/// The default [`CostModel`]: 256 to open a view, and then its size once to list its results, four
/// times to navigate and eight times to merge.
#[derive(Clone, Copy, Debug, Default)]
pub struct StoredSize;

impl CostModel for StoredSize {
    fn cost(&self, _: &View, bytes: u64, access: Access) -> u64 {
        let weight = match access {
            Access::List => 1,
            Access::Navigate => 4,
            Access::Merge => 8,
        };
        bytes.saturating_add(1).saturating_mul(weight).saturating_add(256)
    }
}
