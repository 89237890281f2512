//! The XPath fragment of probxml: query text to a syntax tree, and back.
//!
//! ```
//! use probxml_xpath::Query;
//!
//! let query: Query = "/child::staff//person[ 30 < @age ]".parse()?;
//! assert_eq!(query.to_string(), "staff//person[@age>30]");
//!
//! let error = Query::parse("staff/person[1]").unwrap_err();
//! assert_eq!(error.span(), 13..14);
//! assert!(error.reason().contains("unordered"));
//! # Ok::<(), probxml_xpath::ParseError>(())
//! ```

mod ast;
mod condition;
mod display;
mod error;
mod expression;
mod names;
mod parser;
mod refusals;
mod tokens;
mod value;

pub use ast::{Axis, NameTest, Namespace, NodeTest, Path, Predicate, Query, Step};
pub use condition::Condition;
pub use error::ParseError;
pub use parser::{MAX_DEPTH, MAX_LENGTH, MAX_STEPS};
pub use value::{Comparison, Literal, ValueTest};
