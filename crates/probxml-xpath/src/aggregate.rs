//! A whole query that is `count()`, `sum()`, `min()` or `max()` of a path.
//!
//! ```
//! use probxml_xpath::aggregate::{Aggregate, Function};
//!
//! let total: Aggregate = "sum( //bonus/@amount )".parse()?;
//! assert_eq!(total.function(), Function::Sum);
//! assert_eq!(total.query().to_string(), "//bonus/@amount");
//! assert_eq!(Function::of("//bonus"), None);
//! # Ok::<(), probxml_xpath::ParseError>(())
//! ```

use std::fmt;
use std::str::FromStr;

use crate::error::{Place, locate};
use crate::tokens::{after, skip_space};
use crate::{ParseError, Query};

/// What is computed from the nodes that a query selects in one world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// How many there are.
    Count,
    /// The sum of their values.
    Sum,
    /// The least of their values.
    Min,
    /// The greatest of their values.
    Max,
}

impl Function {
    /// The function that a text begins by calling. `None` says that the text is no aggregate.
    pub fn of(text: &str) -> Option<Function> {
        Self::call(text).map(|(function, _)| function)
    }

    /// Its name in a query.
    pub fn name(self) -> &'static str {
        match self {
            Function::Count => "count",
            Function::Sum => "sum",
            Function::Min => "min",
            Function::Max => "max",
        }
    }

    /// The function, and the text after its opening parenthesis.
    fn call(text: &str) -> Option<(Function, &str)> {
        [Function::Count, Function::Sum, Function::Min, Function::Max]
            .into_iter()
            .find_map(|function| Some((function, after(after(text, function.name())?, "(")?)))
    }
}

/// A function of all the answers of a query.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    function: Function,
    query: Query,
}

impl Aggregate {
    /// `function(query)`.
    pub fn new(function: Function, query: Query) -> Self {
        Aggregate { function, query }
    }

    /// Reads an aggregate.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let refuse = |at: &str, reason: &str| locate(text, Place::at(at).refuse(reason));
        let (function, inside) = Function::call(text)
            .ok_or_else(|| refuse(skip_space(text), "expected count(), sum(), min() or max()"))?;
        let start = text.len() - inside.len();
        let end = start + closing_parenthesis(inside).unwrap_or(inside.len());
        // Spaces stand for the call, so that the places in the argument are those in the text.
        let query = Query::parse(&(" ".repeat(start) + &text[start..end])).map_err(|error| {
            let span = error.span();
            let (from, to) = (span.start.max(start), span.end.max(start));
            let (place, reason) = (Place::between(&text[from..], &text[to..]), error.reason());
            let stop = match error.is_limit() {
                true => place.over_limit(reason.to_owned()),
                false => place.refuse(reason),
            };
            locate(text, stop)
        })?;
        match after(&text[end..], ")").map(skip_space) {
            Some("") => Ok(Aggregate { function, query }),
            Some(rest) => {
                Err(refuse(rest, "an aggregate is the whole query, so nothing follows it"))
            }
            None => Err(refuse("", "the query ends where `)` should follow")),
        }
    }

    /// The function.
    pub fn function(&self) -> Function {
        self.function
    }

    /// Its argument.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Binds a prefix, as [`Query::bind`] does.
    pub fn bind(&mut self, prefix: &str, uri: &str) {
        self.query.bind(prefix, uri);
    }
}

/// The offset of the first `)` that nothing in the text has opened, outside strings and `Q{…}`.
fn closing_parenthesis(text: &str) -> Option<usize> {
    let (mut depth, mut quoted_until) = (0usize, None);
    for (offset, character) in text.char_indices() {
        match character {
            _ if quoted_until.is_some() => _ = quoted_until.take_if(|end| *end == character),
            '"' | '\'' => quoted_until = Some(character),
            '{' => quoted_until = Some('}'),
            '(' => depth += 1,
            ')' if depth == 0 => return Some(offset),
            ')' => depth -= 1,
            _ => {}
        }
    }
    None
}

impl FromStr for Aggregate {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Aggregate::parse(text)
    }
}

impl fmt::Display for Aggregate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.function.name(), self.query)
    }
}
