//! What the parser accepts and refuses, and that printing undoes it.

use std::fmt::Write;

use fastrand::Rng;
use probxml_testkit::random_query;
use probxml_xpath::{Condition, MAX_DEPTH, MAX_LENGTH, MAX_STEPS, Query};

#[test]
fn other_spellings_mean_the_same() {
    for (written, plain) in [
        ("/a/b", "a/b"),
        (" ./a / ./b [ c ]\n", "a/b[c]"),
        ("child::a/descendant::b/attribute::c", "a//b/@c"),
        ("a/descendant-or-self::node()/b//./self::node()/c", "a//b//c"),
        ("a/.[b]", "a[b]"),
        (".//a[./b][.//c]", "//a[b][.//c]"),
        ("a[3 < b][-1.50 >= @c]['x' = .]", "a[b>3][@c<=-1.5][.=\"x\"]"),
        ("a[.5=b][c=1.][d<1e-30]", "a[b=0.5][c=1][d<1e-30]"),
        ("a[b | c]", "a[b or c]"),
        ("a[(b | c) = 'x']", "a[b=\"x\" or c=\"x\"]"),
        ("a[((b))and(c or d)]", "a[b and (c or d)]"),
        ("(a | //b)[c]/d", "a[c]/d | //b[c]/d"),
        ("a union (b intersect c)", "a | b intersect c"),
        ("(a|b) intersect c", "(a | b) intersect c"),
        ("and[or or not]/text/text ( )", "and[or or not]/text/text()"),
        ("a[order][android and contains]", "a[order][android and contains]"),
        ("IT-personnel/名前/é.1/@*", "IT-personnel/名前/é.1/@*"),
        ("*:a/p:*/p:b/Q{u}c/Q{}*/Q", "a/p:*/p:b/Q{u}c/Q{}*/Q"),
        (
            "a[contains(.,'\"')][starts-with(@b,'''\"')]",
            "a[contains(., '\"')][starts-with(@b, \"'\"\"\")]",
        ),
    ] {
        let query = Query::parse(written).unwrap();
        assert_eq!(query.to_string(), plain);
        assert_eq!(Query::parse(plain).unwrap(), query);
    }
}

#[test]
fn conditions_are_read_from_the_document_node() {
    for (written, plain) in [
        ("//a and not(/r/b)", "//a and not(r/b)"),
        ("//name='Rick' or 3<a", "//name[.=\"Rick\"] or a[.>3]"),
        ("not(a | b intersect c)", "not(a | b intersect c)"),
        ("contains(//a, 'x') and (a or b)", "//a[contains(., \"x\")] and (a or b)"),
    ] {
        let condition = Condition::parse(written).unwrap();
        assert_eq!(condition.to_string(), plain);
        assert_eq!(Condition::parse(plain).unwrap(), condition);
    }
}

#[test]
fn prefixes_are_bound_everywhere() {
    let mut query = Query::parse("p:a[not(@p:b)]/q:c | p:a").unwrap();
    query.bind("p", "urn:{x}");
    assert_eq!(query.to_string(), "Q{urn:{x}}}a[not(@Q{urn:{x}}}b)]/q:c | Q{urn:{x}}}a");
    assert_eq!(Query::parse(&query.to_string()).unwrap(), query);
    let locals: Vec<_> = query.names().iter().map(|name| name.local().unwrap()).collect();
    assert_eq!(locals, ["c", "a", "b"]);
}

#[test]
fn random_queries_survive_printing() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        let query = random_query(&mut rng);
        assert_eq!(Query::parse(&query.to_string()), Ok(query));
    }
}

#[test]
fn random_text_is_read_or_refused_at_a_place() {
    let words: Vec<_> =
        "a é / // [ ] ( ) . .. @ * : :: | = < ' \" , 1 - Q{ } not( contains( text() \
                         and or intersect child self::node() \u{1b}"
            .split(' ')
            .chain([" "])
            .collect();
    let (mut rng, mut accepted) = (Rng::with_seed(2), 0);
    for _ in 0..200_000 {
        let text: String = (0..rng.usize(..9)).map(|_| words[rng.usize(..words.len())]).collect();
        match Condition::parse(&text) {
            Ok(condition) => {
                accepted += 1;
                assert_eq!(Condition::parse(&condition.to_string()), Ok(condition), "{text}");
            }
            Err(error) => {
                assert!(text.get(error.span()).is_some(), "{text}");
                assert!(!error.to_string().contains('\u{1b}'));
            }
        }
    }
    assert!(accepted > 1000);
}

#[test]
fn refusals_say_where_and_why() {
    let mut shown = String::new();
    for text in [
        "",
        "/",
        "a/",
        "a[b",
        "a]",
        "a[]",
        "a//.",
        "a/node()",
        "a[name(b)='x']",
        "a[floor(b)>1]",
        "a[b=='x']",
        "a[b='x]",
        "a[b+1=2]",
        "a[$x]",
        "a[b && c]",
        "a['x']",
        "a[b intersect c]",
        "a/(b|c)",
        "(a intersect b)/c",
        "//a='x'",
        "a except b",
        "a[contains(b, c)]",
        "名前/44",
        "a[b=1e999]",
    ] {
        let error = Query::parse(text).unwrap_err();
        assert!(!error.is_limit());
        writeln!(shown, "{error}\n").unwrap();
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn limits_hold_on_a_small_stack() {
    let check = || {
        let nested = |open: &str, close: &str, depth| {
            format!("a[{}b{}]", open.repeat(depth - 1), close.repeat(depth - 1))
        };
        for (open, close) in [("a[", "]"), ("not(", ")"), ("(", ")"), ("a or b and c|d[", "]")] {
            let query = Query::parse(&nested(open, close, MAX_DEPTH)).unwrap();
            assert!(!query.clone().to_string().is_empty());
            assert!(Query::parse(&nested(open, close, MAX_DEPTH + 1)).unwrap_err().is_limit());
        }
        assert!(Query::parse(&"/a".repeat(MAX_STEPS)).is_ok());
        assert!(Query::parse(&"/a".repeat(MAX_STEPS + 1)).unwrap_err().is_limit());
        assert!(Query::parse(&"é".repeat(MAX_LENGTH)).unwrap_err().is_limit());
        let doubling = nested("(a|b)[", "]", 40);
        assert!(Query::parse(&doubling).unwrap_err().is_limit());
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}
