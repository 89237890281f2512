//! Joins, `count()` and absolute paths in predicates.

use fastrand::Rng;
use probxml_testkit::random_join_query;
use probxml_xpath::{Condition, Consumer, Feature, Query};

#[test]
fn they_print_as_they_parse() {
    for (written, plain) in [
        ("a[@k=//b/@k]", "a[@k = //b/@k]"),
        ("a[(b|/r/c)<../d]", "a[b | /r/c < ../d]"),
        ("a[2 <= count(b | .//c)]", "a[count(b | .//c)>=2]"),
        ("a[/r/b='x' or //c]", "a[/r/b[.=\"x\"] or //c]"),
        ("a[string(/r)='x']", "a[/self::node()[string(r)=\"x\"]/*]"),
        ("count[count]/count", "count[count]/count"),
    ] {
        let query = Query::parse(written).unwrap();
        assert_eq!(query.to_string(), plain);
        assert_eq!(Query::parse(plain), Ok(query));
    }
    let mut rng = Rng::with_seed(1);
    for query in (0..1000).map(|_| random_join_query(&mut rng)) {
        assert_eq!(Query::parse(&query.to_string()), Ok(query));
    }
    let evidence = Condition::parse("count(//a) > 1 and //a/@k = //b/@k").unwrap();
    assert_eq!(Condition::parse(&evidence.to_string()), Ok(evidence));
}

#[test]
fn other_uses_are_refused_at_their_place() {
    for (text, place, says) in [
        ("a[count(b)]", "count(b)", "compared with a number"),
        ("a[count(b) = count(c)]", "count(b) = count(c)", "compared with a number"),
        ("a[count('x') = 1]", "'x'", "takes a path"),
        ("a[string(b) = c]", "string(b)", "only with a value"),
        ("a[b = (c and d)]", "(c and d)", "a path or a union"),
        ("a[/. = 'x']", "/.", "a path with a step"),
    ] {
        let error = Query::parse(text).unwrap_err();
        assert_eq!(text[error.span()].trim(), place);
        assert!(error.reason().contains(says), "{error}");
    }
}

#[test]
fn a_pattern_takes_only_those_that_stay_inside_their_node() {
    let refused = |text: &str| {
        let query = Query::parse(text).unwrap();
        query.check_support(Consumer::TreePatterns).err().map(|error| error.feature())
    };
    assert_eq!(refused("a[count(b) > 1][b/@k = c/@k]"), None);
    assert_eq!(refused("a[b[//c]]"), Some(Feature::AbsolutePath));
    assert_eq!(refused("a[@k = ../b/@k]"), Some(Feature::Join));
    assert_eq!(refused("a[count(//b) > 1]"), Some(Feature::Count));
}

#[test]
fn prefixes_are_bound_in_their_paths() {
    let mut query = Query::parse("a[p:b = //p:c][count(p:d) = 1][/p:e]").unwrap();
    query.bind("p", "u");
    assert_eq!(query.to_string(), "a[Q{u}b = //Q{u}c][count(Q{u}d)=1][/Q{u}e]");
    assert_eq!(query.names().len(), 5);
}
