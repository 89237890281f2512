//! The reasons for refusing the parts of XPath that probxml does not have.

use crate::error::{Place, Stop};
use crate::tokens::{name, skip_space};

pub(crate) const POSITION: &str = "positions are not supported, because documents are unordered";
pub(crate) const UPWARD: &str =
    "queries only walk down; to test a node above, put the rest in a predicate, as in `a[b]`";

pub(crate) fn axis(axis: &str) -> String {
    match axis {
        "following" | "following-sibling" | "preceding" | "preceding-sibling" => {
            format!("the {axis} axis is not supported, because documents are unordered")
        }
        "parent" | "ancestor" | "ancestor-or-self" => UPWARD.to_owned(),
        "self" | "descendant-or-self" => format!(
            "the {axis} axis is only supported with node(); write a union, as in `a | a//a`"
        ),
        "namespace" => "namespace declarations are not nodes here".to_owned(),
        _ => format!("`{axis}` is not an axis; there are child, descendant and attribute"),
    }
}

pub(crate) fn function(function: &str) -> String {
    let hint = match function {
        "position" | "last" => return POSITION.to_owned(),
        "not" | "contains" | "starts-with" => {
            return format!("{function}() is a condition, not a step; put it in brackets");
        }
        "node" => "write `*` for elements or `text()` for text",
        "comment" | "processing-instruction" => "such nodes are not kept",
        "name" | "local-name" | "namespace-uri" => {
            "a name without a prefix already matches in any namespace"
        }
        "normalize-space" => "text is always compared with its white space collapsed",
        "string" | "number" | "boolean" => "use the path itself",
        _ => "the functions are not(), contains() and starts-with()",
    };
    format!("{function}() is not supported: {hint}")
}

/// The error for `input`, where a step should have started.
pub(crate) fn no_step(input: &str) -> Stop {
    let input = skip_space(input);
    Place::at(input).refuse(match input.chars().next() {
        None => "the query ends where a name, `*`, `@name` or `text()` should follow",
        Some('$') => "variables are not supported; write the value itself",
        Some('(') => "a step cannot be in parentheses; write `a/b | a/c` for `a/(b | c)`",
        Some('0'..='9') => "a name cannot start with a digit; to test text, write `[.=\"44\"]`",
        Some('“' | '”' | '‘' | '’') => "strings take straight quotes, \" or '",
        Some('=') => "expected a name or a value here; equality is a single `=`",
        Some(_) => "expected a name, `*`, `@name` or `text()` here",
    })
}

/// The error for `input`, which follows a complete expression instead of `wanted`.
pub(crate) fn leftover(input: &str, wanted: &str) -> Stop {
    let input = skip_space(input);
    let (place, word) = match name(input) {
        Ok((rest, word)) => (Place::between(input, rest), word),
        Err(_) => (Place::at(input), &input[Place::at(input).range(input)]),
    };
    place.refuse(match word {
        "" => format!("the query ends where {wanted} should follow"),
        "+" | "-" | "*" | "div" | "mod" => "arithmetic is not supported".to_owned(),
        "except" => "`except` is not supported; use a predicate with not()".to_owned(),
        "&" | "AND" | "OR" => "conditions are joined by `and` and `or`, in lower case".to_owned(),
        "=" | "<" | ">" | "!" => {
            "a comparison is one path, one of = != < <= > >=, and one value".to_owned()
        }
        _ => format!("expected {wanted} here"),
    })
}
