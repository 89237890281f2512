//! The reasons for refusing the parts of XPath that probxml does not have.

use crate::error::{Place, Stop};
use crate::tokens::{name, skip_space};

pub(crate) const POSITION: &str = "a position is a whole number, `last()` or `last() - 1`; it \
     stands alone in brackets, or is compared with `position()`";
pub(crate) const GROUP_POSITION: &str = "a position after parentheses needs a single path of one \
     step, as in `(//a)[2]`; for `(//a/b)[2]` write `(//b[parent::a])[2]`";
pub(crate) const FIRST_NODE: &str = "a string function reads the first node of its path, which \
     cannot be found for this path; test every node instead, as in `.//a/b[string(.)=\"x\"]`";

pub(crate) const COUNT: &str =
    "here count() must be compared with a number, as in `//person[count(child) >= 2]`";
pub(crate) const JOIN: &str = "each side of a comparison is a value, a path or a union of paths; \
     a string function can be compared only with a value";

pub(crate) fn axis(axis: &str) -> String {
    match axis {
        "namespace" => "namespace declarations are not nodes here".to_owned(),
        _ => format!("`{axis}` is not an axis of XPath"),
    }
}

pub(crate) fn function(function: &str) -> String {
    let hint = match function {
        "text" => return "text() takes no argument".to_owned(),
        "position" | "last" => return POSITION.to_owned(),
        "not" | "contains" | "starts-with" | "ends-with" | "matches" => {
            return format!("{function}() is a condition, not a step; put it in brackets");
        }
        "string" | "normalize-space" | "lower-case" | "count" => {
            return format!("{function}() is not a step; compare it in brackets");
        }
        "node" => "write `*` for elements or `text()` for text",
        "comment" | "processing-instruction" => "such nodes are not kept",
        "name" | "local-name" | "namespace-uri" => {
            "a name without a prefix already matches in any namespace"
        }
        "number" | "boolean" => "use the path itself",
        _ => {
            "the functions are not(), contains(), starts-with(), ends-with(), matches(), string(), \
             normalize-space(), lower-case(), count(), position() and last()"
        }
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
