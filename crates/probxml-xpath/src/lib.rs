//! The XPath fragment of probxml: query text to a syntax tree.

mod ast;
mod value;

pub use ast::{Axis, NameTest, Namespace, NodeTest, Path, Predicate, Query, Step};
pub use value::{Comparison, Literal, ValueTest};
