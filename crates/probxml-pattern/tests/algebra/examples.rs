//! The paper's examples, and the facts of real XML that it lacks.

use probxml_pattern::{
    Budget, PatternError, contained, equivalent, independent, interleavings, minimize,
};

use crate::{pattern, query};

#[test]
fn prefixes_suffixes_tokens_and_compensation() {
    let bonus = pattern("staff//person[name='Rick']/bonus[laptop]");
    assert_eq!(bonus.prefix(2).to_string(), "staff//person[name=\"Rick\"][bonus/laptop]");
    assert_eq!(bonus.suffix(2).to_string(), "person[name=\"Rick\"]/bonus[laptop]");
    let tokens: Vec<_> = bonus.tokens().iter().map(ToString::to_string).collect();
    assert_eq!(tokens, ["staff", "person[name=\"Rick\"]/bonus[laptop]"]);
    let compensated = pattern("a/b").compensate(&pattern("b[c][d]/e")).unwrap();
    assert_eq!(compensated.to_string(), "a/b[c][d]/e");
    assert!(pattern("a/b").compensate(&pattern("c")).is_none());
}

#[test]
fn extended_skeletons() {
    for text in ["a[b//c]/e//d", "a[b/c]/d//e", "a[b/c]/b//d", "a[b/c]//d", "a/b[.//c]"] {
        assert!(pattern(text).is_extended_skeleton(), "{text}");
    }
    for text in ["a[b//c]/b//d", "a[b//c]//d", "a[.//b]/c//d", "a[.//b]//c"] {
        assert!(!pattern(text).is_extended_skeleton(), "{text}");
    }
}

#[test]
fn containment_in_real_xml() {
    for (left, right, expected) in [
        ("a", "//a", true),
        ("//a intersect r//a", "r//a", true),
        ("//a//c intersect a/b/c", "a/b/c", true),
        ("r//a intersect s//a", "x", true),
        ("a[b='x']", "a[b/text()]", true),
        ("a[b/text()]", "a[b='x']", false),
        ("a[.=' x  y']", "a[text()='x y']", true),
        ("a[@k=' x']", "a[@k='x']", false),
        ("a[@k='1']", "a[@k=1.0]", true),
        ("a[@k=1]", "a[@k='1']", false),
        ("a[@k]", "a[.//@k]", true),
        ("a[@k]", "a[k]", false),
        ("a/@k[.='1'] intersect a/@k[.='2']", "x", true),
        ("a[@Q{}k='1'][@Q{}k='2']", "x", true),
        // `@k` may be `p:k` once and `q:k` once.
        ("a[@k='1'][@k='2']", "x", false),
        ("a[.='1'][.='2']", "x", false),
        ("a[.=' ']", "x", true),
        ("a/@k/b", "x", true),
        ("p:a", "a", true),
        ("a", "p:a", false),
        ("a[x]/b intersect p:a/b", "p:a[x]/b", true),
        ("r//a//c intersect r//b//c", "r//a//b//c | r//b//a//c", true),
        ("r//a//c intersect r//b//c", "r//a//b//c", false),
        ("a[b][not(c)][@k>2]", "*[b or d][not(c/e)][@k>=1]", true),
    ] {
        let answer = contained(&query(left), &query(right), &mut Budget::default());
        assert_eq!(answer, Ok(expected), "{left} in {right}");
    }
}

#[test]
fn what_cannot_be_decided_is_an_error() {
    let budget = &mut Budget::default();
    let unsupported = PatternError::Unsupported("*".into());
    assert_eq!(equivalent(&query("a/*//b"), &query("a//*/b"), budget), Err(unsupported));
    assert!(!minimize(&query("a[not(b)]"), budget).unwrap_err().is_limit());
    assert_eq!(minimize(&query("a intersect b"), budget), Err(PatternError::Unsatisfiable));
    let prefixes = interleavings(&query("p:a intersect q:a"), budget);
    assert!(matches!(prefixes, Err(PatternError::UnboundPrefix(..))));
    let many: Vec<_> = (0..12).map(|index| format!("r//a{index}//b")).collect();
    let stopped = interleavings(&query(many.join(" intersect ")), &mut Budget::new(100_000));
    assert!(stopped.unwrap_err().is_limit());
}

#[test]
fn minimal_queries_and_interleavings() {
    for (text, minimal) in [
        ("a[b][b/c][.//c]/d[e and e]", "a[b/c]/d[e]"),
        ("a[name][name='x']", "a[name=\"x\"]"),
        ("a[x]//b intersect a/b[y]", "a[x]/b[y]"),
        ("a/b | a//b | a[x]//b", "a//b"),
        ("//a//c intersect //c intersect //b//c", "//a//c intersect //b//c"),
    ] {
        assert_eq!(minimize(&query(text), &mut Budget::default()).unwrap().to_string(), minimal);
    }
    let all = interleavings(&query("r//a[x]//b intersect r//a[y]//b"), &mut Budget::default());
    let all: Vec<_> = all.unwrap().iter().map(ToString::to_string).collect();
    assert_eq!(all, ["r//a[x]//a[y]//b", "r//a[x][y]//b", "r//a[y]//a[x]//b"]);
}

#[test]
fn independence() {
    for (left, right, expected) in [
        ("s//person/bonus[laptop]", "s//person[name='Rick']/bonus", true),
        ("a[b]", "a[c]", false),
        ("a[.//c]/b", "a/b[c]", false),
        ("a[b/c]/b", "a/b[d]", false),
        ("a[e/c]/b", "a/b[d]", true),
        ("a[*/c]/b", "a/b[d]", false),
        ("a[.//c]//b", "a/c[x]/b", true),
        ("r//a[a]//b", "r/a/a[x]/b", true),
        ("r[a[y][.//x]]/a/b/c[x]", "r/a/b[z]/c", true),
        ("a[@k='1']", "a[c]", true),
        ("a[b/@k]/b", "a/b[c]", true),
        ("a[x]/b", "a[x]/c", true),
    ] {
        let answer = independent(&query(left), &query(right), &mut Budget::default());
        assert_eq!(answer, Ok(expected), "{left} and {right}");
    }
}
