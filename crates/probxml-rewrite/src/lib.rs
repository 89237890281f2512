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

mod candidates;
mod elimination;
mod explain;
mod factors;
mod formula;
mod independent;
mod navigation;
mod nodes;
mod options;
mod plan;
mod problem;
mod reasons;
mod report;
mod search;
mod selection;
mod single;
mod system;
mod view;

use probxml_xpath::Query;

pub use explain::plan;
pub use options::{Options, ParseStrategyError, Strategy};
pub use plan::{Member, Navigation, Plan, Rule};
pub use report::{Rejection, Report, Verdict};
pub use selection::{Need, Refusal, Request, Selection};
pub use view::{View, ViewKind};

use problem::Problem;
use search::Search;

/// A plan for each view that answers `query` alone (the paper's TPrewrite), in the views' order.
pub fn single_view_plans(query: &Query, views: &[View], options: &Options) -> Vec<Plan> {
    let problem = Problem::new(query, views, options);
    Search::new(&problem).routes().map(|(view, route)| route.plan(view)).collect()
}
