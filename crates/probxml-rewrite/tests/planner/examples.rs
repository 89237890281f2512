//! The paper's examples, and those on which the planner departs from it.

use fastrand::Rng;
use probxml_rewrite::{Options, Rule, Strategy, Verdict, View, ViewKind, plan};
use probxml_testkit::{Shape, brute_force};

use crate::execute::execute;
use crate::{report, views};

const BONUS: &str = "IT-personnel//person/bonus";
const RICKS_BONUS: &str = "IT-personnel//person[name='Rick']/bonus";
const QUERY_16: &str = "a[p1]/b[p2]/c[p3]/d";
const VIEWS_16: [&str; 4] = ["a[p1]/b/c[p3]/d", "a/b[p2]/c[p3]/d", "a[p1]/b[p2]/c/d", "a//d"];

/// The rule of the plan, which is first held against documents shaped after the query.
fn checked(query: &str, views: &[View]) -> Option<Rule> {
    let (report, query) = (report(query, views), query.parse().unwrap());
    let (plan, mut answered) = (report.plan()?, false);
    for mut rng in (0..60).map(Rng::with_seed) {
        let document = Shape::matching(&mut rng, &query).uncertain(&mut rng, 6);
        let expected = brute_force(&document, &query);
        assert_eq!(execute(plan, &query, views, &document), expected, "{report}");
        answered |= !expected.is_empty();
    }
    assert_eq!(answered, report.rule() != Some(Rule::NoAnswer), "{report}");
    report.rule()
}

#[test]
fn example_11() {
    insta::assert_snapshot!(report("a/b[c]", &views(&["a[.//c]/b"])));
}

#[test]
fn examples_12_and_14() {
    insta::assert_snapshot!(report("a//b[e]/c/b/c//d", &views(&["a//b[e]/c/b/c"])));
}

#[test]
fn example_13() {
    let (query, views) = (format!("{BONUS}[laptop]"), views(&[RICKS_BONUS, BONUS]));
    assert_eq!(checked(&query, &views), Some(Rule::Restricted));
    insta::assert_snapshot!(report(&query, &views));
}

#[test]
fn example_15() {
    // The first view answers alone, but is so large that only its list is worth reading.
    let (query, mut views) = (format!("{RICKS_BONUS}[laptop]"), views(&[RICKS_BONUS, BONUS]));
    views = vec![views[0].clone().with_size(1_000_000), views[1].clone().with_size(1000)];
    assert_eq!(checked(&query, &views), Some(Rule::IndependentViews));
    insta::assert_snapshot!(report(&query, &views));
}

#[test]
fn example_16() {
    assert_eq!(checked(QUERY_16, &views(&VIEWS_16)), Some(Rule::LinearSystem));
    let report = report(QUERY_16, &views(&VIEWS_16));
    insta::assert_snapshot!(report);
    insta::assert_snapshot!("example_16_json", serde_json::to_string_pretty(&report).unwrap());
}

#[test]
fn example_16_without_v4() {
    insta::assert_snapshot!(report(QUERY_16, &views(&VIEWS_16[..3])));
}

#[test]
fn an_unrestricted_plan_explains_itself() {
    let views = views(&["r//a/a[x]", "r//a[w]", "r/b", "r//a", "r//a/a | r/a"]);
    insta::assert_snapshot!(report("r//a/a[x]//d", &views));
}

#[test]
fn provenance_answers_examples_11_and_12() {
    for (query, view) in [("a/b[c]", "a[.//c]/b"), ("a//b[e]/c/b/c//d", "a//b[e]/c/b/c")] {
        let view = views(&[view]).remove(0).with_kind(ViewKind::Provenance);
        assert_eq!(checked(query, &[view]), Some(Rule::Provenance));
    }
}

#[test]
fn theorem_4_finds_a_perfect_matching() {
    let edge = |ends: [usize; 2]| {
        let step = |i| if ends.contains(&i) { format!("a[p{i}]/") } else { "a/".to_owned() };
        (1..=4).map(step).collect::<String>() + "b"
    };
    let query = "a[p1]/a[p2]/a[p3]/a[p4]/b".parse().unwrap();
    let options = Options::new().strategy(Strategy::IndependentViews);
    let search = |edges: &[[usize; 2]]| {
        let all: Vec<_> = edges.iter().copied().map(edge).chain(["a//b".to_owned()]).collect();
        plan(&query, &views(&all.iter().map(String::as_str).collect::<Vec<_>>()), &options)
    };
    assert_eq!(search(&[[1, 2], [2, 3], [1, 3], [2, 4]]).formula(), Some("v3·v4/v5"));
    assert_eq!(search(&[[1, 2], [2, 3], [2, 4]]).verdict(), Verdict::NodesOnly);
}

#[test]
fn departures_from_the_paper() {
    use Rule::*;
    let cases: [(&str, &[&str], _); 10] = [
        ("r//a[e]/a/a//d", &["r//a[e]/a/a"], None),
        ("a[.//c]/b[d]", &["a[.//c]/b[d]"], Some(EquivalentView)),
        ("a//b[e]/c/b[e]/c//d", &["a//b[e]/c/b[e]/c"], Some(Unrestricted)),
        ("r//a[e]/a/a/c//d", &["r//a[e]/a/a"], Some(Unrestricted)),
        ("a[.//c]/b[@k='1']/@id", &["a[.//c]/b"], Some(CertainCompensation)),
        ("r//a[x]/b[y]/c", &["r//a[x]/b/c", "r//a/b"], Some(IndependentViews)),
        ("r[x]/a[y]/b", &["r[x]/a/b", "r/a[y]"], Some(IndependentViews)),
        (
            "r[x]/a[y]/b[z]/c",
            &["r[x]/a/b/c", "r/a[y]/b/c", "r[x]/a[y]/b/c", "r/a/b[z]/c"],
            Some(LinearSystem),
        ),
        ("r[x]/a[y]/b/c", &["r[x]/a/b/c", "r//a[y]/b/c", "r//c"], Some(IndependentViews)),
        ("r[x]/a[y][z]/b", &["r[x]/a[y]/b", "r/a"], Some(CompensatedViews)),
    ];
    for (query, definitions, rule) in cases {
        assert_eq!(checked(query, &views(definitions)), rule, "{query}");
    }
}

#[test]
fn richer_queries() {
    use Rule::*;
    let cases: [(&str, &[&str], _); 13] = [
        ("//a[not(b) or c]/*[contains(., 'x')]", &["//a"], Some(Restricted)),
        ("//a[b]//c[not(d)]", &["//a[b or c]"], Some(Unrestricted)),
        ("//a[@k>1]", &["//*[@k>0.5]"], Some(CertainCompensation)),
        ("//a/@k[.='1']", &["//a/@k"], Some(CertainCompensation)),
        ("//a/b | //a//c[x]", &["//a"], Some(Unrestricted)),
        ("r/a//b//d intersect r//a//a//d", &["r/a"], Some(Restricted)),
        ("//a//b//d intersect //c//d", &["//a"], None),
        ("//a[not(x)] | //b[y or z]", &["//b[z or y] | //a[not(x)]"], Some(EquivalentView)),
        ("r/a/c", &["r/a | r//b"], Some(Restricted)),
        (
            "r[not(x)]/a[y or z]/b",
            &["r[not(x)]/a/b", "r/a[y or z]/b", "//b"],
            Some(IndependentViews),
        ),
        ("r[*/x]/a[x]", &["r[*/x]/a[y]"], None),
        ("r[*/x]/a[y]", &["r[*/x]/a"], None),
        ("r/a intersect r/b", &["r"], Some(NoAnswer)),
    ];
    for (query, definitions, rule) in cases {
        assert_eq!(checked(query, &views(definitions)), rule, "{query}");
    }
}

#[test]
fn names_that_may_be_the_same_are_not_independent() {
    for (predicate, verdict) in [
        ("b", Verdict::NodesOnly),
        ("p:b", Verdict::NodesOnly),
        ("Q{one}b", Verdict::NodesOnly),
        ("Q{two}b", Verdict::Rewriting),
    ] {
        let view = format!("a[{predicate}/x]/Q{{one}}b");
        assert_eq!(report(&format!("{view}[y]"), &views(&[&view])).verdict(), verdict, "{view}");
    }
}
