//! The syntax of a whole query that is an aggregate.

use probxml_xpath::aggregate::{Aggregate, Function};

#[test]
fn an_aggregate_prints_as_it_is_read() {
    for text in ["count(//a)", "sum(a[not(b)]/@v)", "min(a[.=\")\"])", "max(Q{urn:(x}a/text())"] {
        assert_eq!(Aggregate::parse(text).unwrap().to_string(), text);
    }
}

#[test]
fn an_element_may_have_the_name_of_a_function() {
    for text in ["count", "sum/a", "max[a]", "counter(a)", "//count(a)"] {
        assert_eq!(Function::of(text), None, "{text}");
    }
    assert_eq!(Function::of(" min\n(a)"), Some(Function::Min));
}

#[test]
fn an_error_has_its_place_in_the_whole_text() {
    for (text, start, reason) in [
        ("sum(é[$n])", 7, "variables"),
        ("count(a) > 2", 9, "whole query"),
        ("count(a) + count(b)", 9, "whole query"),
        ("count(a", 7, "`)`"),
        ("count()", 6, "empty"),
        ("max(a, b)", 5, "expected"),
        ("avg(a)", 0, "count()"),
    ] {
        let error = Aggregate::parse(text).unwrap_err();
        assert_eq!(error.span().start, start, "{error}");
        assert!(error.reason().contains(reason) && error.caret().contains(text), "{error}");
    }
}
