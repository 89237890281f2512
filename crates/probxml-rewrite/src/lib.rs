//! Plans that answer XPath queries over probabilistic XML from views, or the reason there is none.
//!
//! The planner reads definitions only, never a document. It follows Cautis and Kharlamov,
//! *Answering Queries using Views over Probabilistic XML* (VLDB 2012), whose results are cited here
//! by their numbers.
//!
//! ```
//! use probxml_rewrite::{Options, Verdict, View, plan};
//!
//! let query = "a[x]/b[y]/c[z]/d".parse()?;
//! let views = [
//!     View::new("v1", "a[x]/b/c[z]/d".parse()?),
//!     View::new("v2", "a/b[y]/c[z]/d".parse()?),
//!     View::new("v3", "a[x]/b[y]/c/d".parse()?),
//!     View::new("v4", "a//d".parse()?),
//! ];
//! let report = plan(&query, &views, &Options::new());
//! assert_eq!(report.formula(), Some("√(v1·v2·v3/v4)"));
//!
//! let report = plan(&query, &views[..3], &Options::new());
//! assert_eq!(report.verdict(), Verdict::NodesOnly);
//! assert_eq!(report.missing_view(), Some("a/b/c/d"));
//! # Ok::<(), probxml_xpath::ParseError>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | get a plan, or the reason there is none | [`plan()`] |
//! | select views when there is evidence | [`Request`] |
//! | see the factors and the system S(q, V), or solve it your own way | [`LinearSystem`] |
//! | build a plan of your own, and prove it | [`Member`], [`Navigation`], [`check_plan`] |
//! | say where shared events break the formulas | [`Entanglement`] |
//! | change which plan is cheapest | [`CostModel`] |
//! | choose the views to store | [`Workload`] |

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

// The guide lies outside the package. Only doctests read it, and packaging runs none.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rewriting.md")]
struct Guide;

mod candidates;
mod check;
mod continuation;
mod cost;
mod elimination;
mod error;
mod events;
mod explain;
mod factors;
mod formula;
mod gap;
mod independent;
mod navigation;
mod nodes;
mod options;
mod plan;
mod plan_format;
mod problem;
mod rational;
mod reasons;
mod report;
mod rewriting;
mod search;
mod selection;
mod single;
mod solve;
mod system;
mod tails;
mod view;
mod workload;

/// The crate of the matrices in a [`LinearSystem`], in the version that this one uses.
pub use nalgebra;
use probxml_xpath::Query;

pub use check::check_plan;
pub use cost::{Access, CostModel, StoredSize};
pub use error::PlanError;
pub use events::{Entanglement, EventInTheWay};
pub use explain::plan;
pub use options::{Options, ParseStrategyError, Strategy};
pub use plan::{Member, Navigation, Plan, Rule};
pub use rational::Rational;
pub use report::{Rejection, Report, Verdict};
pub use rewriting::{CompensatedView, DeterministicRewriting};
pub use selection::{Need, Refusal, Request, Selection};
pub use system::{Equation, Factor, LinearSystem};
pub use view::{View, ViewKind};
pub use workload::{Recommendation, Workload};

use problem::Problem;
use search::Search;

/// A plan for each view that answers `query` alone (the paper's TPrewrite), in the views' order.
pub fn single_view_plans(query: &Query, views: &[View], options: &Options) -> Vec<Plan> {
    let problem = Problem::new(query, views, options);
    Search::new(&problem).routes().map(|(view, route)| route.plan(view)).collect()
}
