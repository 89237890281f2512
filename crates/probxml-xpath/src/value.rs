//! Tests of the value of a text node or an attribute.

use std::borrow::Cow;

/// A test of one value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ValueTest {
    /// `= "x"`, `< 3` and the like.
    Compare(Comparison, Literal),
    /// `contains(…, "s")`
    Contains(String),
    /// `starts-with(…, "s")`
    StartsWith(String),
}

/// A comparison operator, with the node's value on its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// The comparison with its sides swapped: `a < b` is `b > a`.
    #[doc(hidden)]
    pub fn mirrored(self) -> Self {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            Comparison::Equal | Comparison::NotEqual => self,
        }
    }
}

/// A constant in a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal {
    /// `"x"`
    String(String),
    /// `1.5`
    Number(f64),
}

const SPACE: [char; 4] = [' ', '\t', '\r', '\n'];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(SPACE).filter(|word| !word.is_empty())
}

fn is_collapsed(text: &str) -> bool {
    let bytes = text.as_bytes();
    // No early exit, so that the compiler vectorises the loop.
    let untidy = bytes.iter().zip(bytes.iter().skip(1)).fold(false, |found, (&first, &second)| {
        found | (first < b' ') | ((first == b' ') & (second == b' '))
    });
    !untidy
}

/// XPath's `number()`, with exponents and a plus sign allowed, because scientific tools write them.
fn number(text: &str) -> f64 {
    let text = text.trim_matches(SPACE);
    let numeric = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    if numeric { text.parse().unwrap_or(f64::NAN) } else { f64::NAN }
}

impl ValueTest {
    /// The number that `<` and its kin read in a value, if it has one.
    #[doc(hidden)]
    pub fn number_in(value: &str) -> Option<f64> {
        Some(number(value)).filter(|number| !number.is_nan())
    }

    /// The value of a text node as it is compared: trimmed, with white space collapsed.
    #[doc(hidden)]
    pub fn collapsed(text: &str) -> Cow<'_, str> {
        let text = text.trim_matches(SPACE);
        if is_collapsed(text) {
            text.into()
        } else {
            words(text).collect::<Vec<_>>().join(" ").into()
        }
    }

    /// Whether an attribute with this value passes. Attribute values are compared as they are.
    pub fn accepts_attribute(&self, value: &str) -> bool {
        match self {
            ValueTest::Contains(part) => value.contains(part.as_str()),
            ValueTest::StartsWith(start) => value.starts_with(start.as_str()),
            ValueTest::Compare(Comparison::Equal, Literal::String(other)) => value == other,
            ValueTest::Compare(Comparison::NotEqual, Literal::String(other)) => value != other,
            ValueTest::Compare(comparison, Literal::String(other)) => {
                comparison.holds(number(value), number(other))
            }
            ValueTest::Compare(comparison, Literal::Number(other)) => {
                comparison.holds(number(value), *other)
            }
        }
    }

    /// Whether a text node passes. Text is compared trimmed, with white space collapsed.
    pub fn accepts_text(&self, text: &str) -> bool {
        match self {
            ValueTest::Compare(Comparison::Equal, Literal::String(other)) => {
                text == other || words(text).eq(words(other))
            }
            ValueTest::Compare(Comparison::NotEqual, Literal::String(other)) => {
                !words(text).eq(words(other))
            }
            ValueTest::Compare(..) => self.accepts_attribute(text),
            ValueTest::Contains(part) | ValueTest::StartsWith(part) => {
                let text = text.trim_matches(SPACE);
                if !part.contains(SPACE) || is_collapsed(text) {
                    self.accepts_attribute(text)
                } else {
                    self.accepts_attribute(&words(text).collect::<Vec<_>>().join(" "))
                }
            }
        }
    }
}

impl Comparison {
    fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            Comparison::GreaterOrEqual => left >= right,
        }
    }
}
