//! The XPath fragment of probxml: query text to a syntax tree, and back.
//!
//! ```
//! use probxml_xpath::Query;
//!
//! let query: Query = "/child::staff//person[ 30 < @age ]".parse()?;
//! assert_eq!(query.to_string(), "staff//person[@age>30]");
//!
//! let error = Query::parse("staff/person[$n]").unwrap_err();
//! assert_eq!(error.span(), 13..14);
//! assert!(error.reason().contains("variables"));
//! # Ok::<(), probxml_xpath::ParseError>(())
//! ```

pub mod aggregate;
mod arguments;
mod ast;
mod axes;
mod condition;
mod display;
mod error;
mod expression;
mod names;
mod ordered;
mod parser;
mod refusals;
mod support;
mod text;
mod tokens;
mod value;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use ast::{
    Axis, Direction, NameTest, Namespace, NodeTest, Operand, OrderedPath, OrderedStep, Path,
    Position, Predicate, Query, Step,
};
pub use condition::Condition;
pub use error::ParseError;
pub use parser::{MAX_DEPTH, MAX_LENGTH, MAX_STEPS};
pub use support::{Consumer, Feature, Unsupported};
pub use text::{TextCheck, TextTest};
pub use value::{Comparison, Literal, ValueTest};
