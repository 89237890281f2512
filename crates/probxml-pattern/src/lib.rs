//! Tree patterns: containment, minimisation, intersections and c-independence.
//!
//! The free functions take queries and give exact answers, or an error that says why they cannot.
//! [`Pattern`] and [`Intersection`] are the algebra beneath them. These take the whole query
//! language: a yes is always right, and a no is exact on [plain](Pattern::is_plain) patterns.
//!
//! ```
//! use probxml_pattern::{Budget, contained, equivalent, independent, minimize};
//!
//! let budget = &mut Budget::default();
//! assert_eq!(minimize(&"a[b][.//c]/b[c]".parse()?, budget)?.to_string(), "a/b[c]");
//! assert!(contained(&"a/b[c]".parse()?, &"a[.//c]//b".parse()?, budget)?);
//! assert!(equivalent(&"a[x]/b intersect a//b[y]".parse()?, &"a[x]/b[y]".parse()?, budget)?);
//! assert!(independent(&"a[x]/b".parse()?, &"a/b[y]".parse()?, budget)?);
//! assert!(!independent(&"a[.//y]/b".parse()?, &"a/b[y]".parse()?, budget)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod budget;
mod convert;
mod ends;
mod error;
mod independence;
mod interleaving;
#[doc(hidden)]
pub mod interrupt;
mod intersection;
mod labels;
mod mapping;
mod minimize;
mod node;
mod opaque;
mod pattern;
mod queries;
mod skeleton;

pub use budget::Budget;
pub use convert::MAX_HEIGHT;
pub use error::PatternError;
pub use interleaving::Interleavings;
pub use intersection::Intersection;
pub use pattern::Pattern;
pub use queries::{contained, equivalent, independent, interleavings, minimize};
