//! The oracle's value tests, written plainly from the manual of the query language.
//!
//! They call nothing of `probxml-xpath`, whose own value tests are among the things being checked.

use std::cmp::Ordering;

use probxml_xpath::{Comparison, Literal, ValueTest};

/// An attribute's value is compared as it is.
pub(crate) fn attribute_passes(value: &str, test: &ValueTest) -> bool {
    passes(value, test, str::to_owned)
}

/// Text is compared trimmed, with white space collapsed. So is the string that `=` or `!=` compares
/// it with, but not the argument of `contains()` or `starts-with()`.
pub(crate) fn text_passes(text: &str, test: &ValueTest) -> bool {
    passes(&normalize_space(text), test, normalize_space)
}

fn passes(value: &str, test: &ValueTest, prepare: fn(&str) -> String) -> bool {
    use Comparison::{Equal, NotEqual};
    match test {
        ValueTest::Contains(part) => value.contains(part),
        ValueTest::StartsWith(start) => value.starts_with(start),
        ValueTest::Compare(Equal, Literal::String(other)) => value == prepare(other),
        ValueTest::Compare(NotEqual, Literal::String(other)) => value != prepare(other),
        ValueTest::Compare(how, Literal::String(other)) => {
            compare(number(value), *how, number(other))
        }
        ValueTest::Compare(how, Literal::Number(other)) => {
            compare(number(value), *how, Some(*other))
        }
        other => panic!("the oracle does not know the value test {other:?}"),
    }
}

/// What is not a number differs from everything, and is neither less nor greater.
fn compare(left: Option<f64>, how: Comparison, right: Option<f64>) -> bool {
    let order = left.zip(right).and_then(|(left, right)| left.partial_cmp(&right));
    match how {
        Comparison::Equal => order == Some(Ordering::Equal),
        Comparison::NotEqual => order != Some(Ordering::Equal),
        Comparison::Less => order == Some(Ordering::Less),
        Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
        Comparison::Greater => order == Some(Ordering::Greater),
        Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
    }
}

/// XPath's `normalize-space()`. Only XML's four white space characters count.
pub(crate) fn normalize_space(text: &str) -> String {
    let mut text = text.replace(['\t', '\r', '\n'], " ");
    while text.contains("  ") {
        text = text.replace("  ", " ");
    }
    text.trim_matches(' ').to_owned()
}

/// A sign, digits with at most one point, and an exponent. All but one digit are optional, and white
/// space may surround the whole.
pub(crate) fn number(text: &str) -> Option<f64> {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let is_digits = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit());
    let text = normalize_space(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let is_number =
        is_digits(&unsigned(mantissa).replacen('.', "", 1)) && is_digits(unsigned(exponent));
    is_number.then(|| text.parse().expect("Rust reads every number of this form"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_may_have_a_sign_and_an_exponent_and_nothing_else() {
        for one in ["1", "+1", " 01\n", "1.", "1.0", ".1e1", "10E-1", "1e+0"] {
            assert_eq!(number(one), Some(1.0), "{one:?}");
        }
        for other in ["", ".", "+", "1e", "e1", "+-1", "1 1", "1.0.0", "0x1", "inf", "NaN", "١"] {
            assert_eq!(number(other), None, "{other:?}");
        }
    }

    #[test]
    fn text_is_collapsed_and_attributes_are_not() {
        let equals = ValueTest::Compare(Comparison::Equal, Literal::String("x  y".into()));
        assert!(text_passes("\tx\ny ", &equals) && !text_passes("x\u{a0}y", &equals));
        assert!(attribute_passes("x  y", &equals) && !attribute_passes("x y", &equals));
        assert!(!text_passes("x  y", &ValueTest::Contains("x  y".into())));
    }
}
