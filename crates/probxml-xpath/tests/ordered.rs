//! Positions, the other axes and joined text: their syntax, and who can serve them.

use probxml_xpath::{Condition, Consumer, Direction, Feature, Query};

fn parse(text: &str) -> Query {
    Query::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn other_spellings_mean_the_same() {
    for (written, plain) in [
        ("//a[position()=1][ last() - 2 ][3>=position()]", "//a[1][last()-2][position()<=3]"),
        ("a[b and position()=last()]", "a[b and position()=last()]"),
        ("(//a[b])[2]/c", "descendant::a[b][2]/c"),
        ("a/parent::node()/./b[..='x']", "a/../b[..[.=\"x\"]]"),
        ("a/.[1]//self::b", "a/self::node()[1]/descendant-or-self::b"),
        ("a[preceding-sibling::*[1]/@k>1]", "a[preceding-sibling::*[1]/@k[.>1]]"),
        ("a[normalize-space()]['x'=string(b/c)]", "a[normalize-space(.)!=\"\"][string(b/c)=\"x\"]"),
        ("a[matches(@k,'^x','i')]", "a[matches(string(@k), \"^x\", \"i\")]"),
        (
            "a[ends-with(normalize-space(lower-case(string(.//b))),'x')]",
            "a[ends-with(lower-case(normalize-space(.//b)), \"x\")]",
        ),
        ("string/last[position or matches]", "string/last[position or matches]"),
    ] {
        assert_eq!(parse(written).to_string(), plain);
        assert_eq!(parse(plain), parse(written));
    }
    let condition = Condition::parse("not(string(//a)='x')").unwrap();
    assert_eq!(Condition::parse(&condition.to_string()), Ok(condition));
}

#[test]
fn what_would_differ_from_xpath_is_refused() {
    for (text, reason) in [
        ("a[1.5]", "whole number"),
        ("a[not(1)]", "whole number"),
        ("a[last()>2]", "whole number"),
        ("a[position() mod 2=0]", "arithmetic"),
        ("(//a/b)[1]", "one step"),
        ("(a|b)[1]", "one step"),
        ("a[(ancestor::b)[1]]", "one step"),
        ("//following-sibling::a", "starts from"),
        ("a/following-sibling::node()", "node() is not supported"),
        ("a[string(.//b/c)='x']", "first node"),
        ("a[string(b|c)='x']", "first node"),
        ("a[matches(., 'x', 'g')]", "flags"),
        ("string(a)", "a path is needed"),
    ] {
        let error = Query::parse(text).unwrap_err();
        assert!(error.reason().contains(reason), "{error}");
    }
}

#[test]
fn no_plain_step_stands_for_a_position_or_another_axis() {
    let mut query = parse("p:a/following::p:b[c]/d[2]");
    let steps: Vec<_> = query.all_steps().iter().map(ToString::to_string).collect();
    assert_eq!(steps, ["c"]);
    assert_eq!(query.names().len(), 4);
    query.bind("p", "u");
    assert_eq!(query.to_string(), "Q{u}a/following::Q{u}b[c]/d[2]");
}

#[test]
fn each_consumer_serves_its_features() {
    assert_eq!(parse("//a[not(b='x')] | c").features(), []);
    let query = parse("a[1]/@k[matches(., 'x')]/..");
    let features = [Feature::Position, Feature::TextFunction, Feature::Axis(Direction::Parent)];
    assert_eq!(query.features(), features);
    assert!(query.check_support(Consumer::StoredFormat(1)).is_ok());
    assert!(query.check_support(Consumer::StoredFormat(9)).is_err());
    assert!(query.check_support(Consumer::TreePatterns).is_err());
    assert!(parse("a[b[1]][string(.)='x']/c").check_support(Consumer::TreePatterns).is_ok());
    assert!(parse("a/b[../c]").check_support(Consumer::TreePatterns).is_err());
    let error = parse("a/@k[string(..)='x']").check_support(Consumer::StoredFormat(1)).unwrap_err();
    assert_eq!(error.feature(), Feature::JoinedText);
    assert!(error.to_string().contains("refresh"));
}

#[test]
fn a_query_stays_inside_its_root_unless_a_step_can_leave() {
    for inside in ["a/b[1]/..", "a[b[../c]]//c/preceding-sibling::*", "a[string()='x']/self::a"] {
        assert!(parse(inside).stays_inside_root(), "{inside}");
    }
    for outside in [
        "a[1]",
        "a[..]",
        "a//b/../..",
        "a/b[following::c]",
        "a/b/ancestor::a",
        "a/descendant-or-self::b/following-sibling::c",
        "a[not(string(../b)='x')]",
    ] {
        assert!(!parse(outside).stays_inside_root(), "{outside}");
    }
}
