//! Views and queries with positions, other axes and joined text, against possible worlds.

use std::collections::BTreeMap;

use probxml_eval::{Evaluator, Options};
use probxml_model::{Document, Fraction};
use probxml_rewrite::{Plan, Rule, Verdict, View, ViewKind, check_plan, plan};
use probxml_testkit::{Rng, Shape, brute_force, random_ordered_query, seeds, with_blanks};
use probxml_views::{Extension, Materialized, merge_provenance, run};
use probxml_xpath::Query;

/// Predicates that see only the subtree of their node.
const INSIDE: &[&str] = &[
    "b",
    "not(a)",
    "@k",
    ".//a[@k]",
    "*",
    "*[1][self::a]",
    "a[2]",
    "b[last()]/a",
    "not(*[2])",
    "a/following-sibling::b",
    "*[../b]",
    "contains(string(.), 'x')",
    "string(b)!=''",
    "ends-with(@k, '1')",
    "normalize-space(.)=''",
    "descendant::*[2]",
];
/// Predicates that see more.
const OUTSIDE: &[&str] = &[
    "1",
    "1",
    "2",
    "last()",
    "last()",
    "position()>1",
    "b or position()=1",
    "following-sibling::*",
    "../b",
    "not(preceding::b)",
    "ancestor::a",
];
const SIDEWAYS: &[&str] = &[
    "/following-sibling::",
    "/following-sibling::",
    "/preceding-sibling::",
    "/parent::",
    "/self::",
    "/descendant::",
    "/descendant-or-self::",
    "/following::",
    "/ancestor::",
];

fn pick(rng: &mut Rng, items: &[&'static str]) -> &'static str {
    items[rng.usize(..items.len())]
}

/// `wildness` of 10 predicates and axes may leave their node.
fn predicates(rng: &mut Rng, wildness: u8) -> String {
    let count = [0, 0, 0, 1, 1, 2][rng.usize(..6)];
    let one = |_| {
        let from = if rng.u8(..10) < wildness { OUTSIDE } else { INSIDE };
        format!("[{}]", pick(rng, from))
    };
    (0..count).map(one).collect()
}

fn steps(rng: &mut Rng, count: usize, wildness: u8) -> String {
    let one = |_| {
        let from = if rng.u8(..20) < wildness { SIDEWAYS } else { &["/", "/", "//"] };
        let (edge, test) = (pick(rng, from), pick(rng, &["a", "b", "*", "*"]));
        format!("{edge}{test}{}", predicates(rng, wildness))
    };
    (0..count).map(one).collect()
}

/// A view, and a query that starts as it does and may or may not stay inside its results.
fn view_and_query(rng: &mut Rng) -> (Query, Query) {
    let (wildness, lengths) = ([0, 0, 6][rng.usize(..3)], [rng.usize(..2), rng.usize(..3)]);
    let start = pick(rng, &["//*", "//*", "//a", "*"]);
    let view =
        format!("{start}{}{}", predicates(rng, wildness / 2), steps(rng, lengths[0], wildness));
    let more = |rng: &mut Rng| {
        let end = pick(rng, &["", "", "", "", "", "/@k", "/text()[1]", "/.."]);
        format!("{view}{}{}{end}", predicates(rng, 1), steps(rng, lengths[1], 6))
    };
    let query = if rng.u8(..8) == 0 { format!("{} | {}", more(rng), more(rng)) } else { more(rng) };
    (view.parse().unwrap(), query.parse().unwrap())
}

/// A document in which the query has an uncertain answer, if one is soon found.
fn document(rng: &mut Rng, query: &Query) -> Document {
    let mut make = || {
        let plain = Shape::random(rng, 18).uncertain(rng, 6);
        with_blanks(rng, &plain)
    };
    let is_in_doubt = |document: &Document| {
        let answers = Evaluator::new(query).unwrap().answers(document, &Options::new()).unwrap();
        answers.iter().any(|answer| answer.1.to_f64() < 1.0)
    };
    (0..6).map(|_| make()).find(is_in_doubt).unwrap_or_else(make)
}

/// Holds the plan, if there is one, against possible worlds. Returns its rule if it met any doubt.
fn check(
    query: &Query,
    definitions: &[Query],
    kind: ViewKind,
    document: &Document,
    seed: u64,
) -> Option<Rule> {
    let (exact, planning) = (Options::new().exact(true), probxml_rewrite::Options::new());
    let (mut views, mut stored) = (Vec::new(), Vec::new());
    for (number, definition) in definitions.iter().enumerate() {
        let view = View::new(format!("v{number}"), definition.clone()).with_kind(kind);
        let extension = Materialized::new(&view, document, 1, &exact).unwrap();
        views.push(view.with_nested_results(extension.has_nested_results()));
        stored.push(extension);
    }
    let report = plan(query, &views, &planning);
    assert!(!report.to_string().contains('\0'), "seed {seed}: {report}");
    assert!(kind != ViewKind::Provenance || report.verdict() != Verdict::NodesOnly, "{report}");
    let found = report.plan()?;
    if found.views().len() == 1 {
        assert_eq!(check_plan(query, found, &views, &planning), Ok(()), "seed {seed}: {report}");
    }
    assert!(kind == ViewKind::Provenance || matches!(found, Plan::Formula(_)));
    let extensions: Vec<_> = found.views().iter().map(|&v| &stored[v] as &dyn Extension).collect();
    let answers =
        run(query, found, &extensions, &exact).unwrap_or_else(|e| panic!("{e}: {report}"));
    let truth = brute_force(document, query);
    let exactly = answers.answers().iter().map(|(_, probability)| probability.exact().unwrap());
    assert!(exactly.eq(truth.values()), "seed {seed}: {definitions:?}\n{report}");
    let origins = answers.answers().iter().map(|answer| answer.0 as usize);
    assert!(
        kind == ViewKind::Copy || origins.eq(truth.keys().map(|node| node.index())),
        "seed {seed}"
    );
    // Evidence and estimates take the merge for the document, whatever the plan.
    if kind == ViewKind::Provenance {
        let (merged, evaluator) =
            (merge_provenance(&extensions).unwrap(), Evaluator::new(query).unwrap());
        let answers = |document: &Document| -> Vec<_> {
            let answers = evaluator.answers(document, &exact).unwrap();
            answers.iter().map(|(node, p)| (document.origin(*node), p.to_string())).collect()
        };
        assert_eq!(answers(&merged), answers(document), "seed {seed}: {report}");
    }
    report.rule().filter(|_| truth.values().any(|p| *p != Fraction::ONE))
}

#[test]
fn answers_from_one_view_equal_possible_worlds() {
    let mut counts = BTreeMap::new();
    for (seed, mut rng) in seeds(4000) {
        let (view, query) = view_and_query(&mut rng);
        let kind = [ViewKind::Plain, ViewKind::Plain, ViewKind::Copy, ViewKind::Provenance]
            [rng.usize(..4)];
        let is_pattern = |query: &Query| matches!(query, Query::Path(_));
        let class = (is_pattern(&view), is_pattern(&query));
        let rule = check(&query, &[view], kind, &document(&mut rng, &query), seed);
        rule.into_iter().for_each(|rule| *counts.entry((class, rule)).or_insert(0) += 1);
    }
    let occurs = |class, rule| counts.get(&(class, rule)).is_some_and(|&count| count >= 3);
    for class in [(true, true), (true, false), (false, false)] {
        assert!(occurs(class, Rule::Restricted) && occurs(class, Rule::Provenance), "{counts:?}");
    }
    assert!(occurs((true, false), Rule::Unrestricted), "{counts:?}");
    assert!(occurs((false, false), Rule::CertainCompensation), "{counts:?}");
}

#[test]
fn any_query_is_answered_rightly_or_not_at_all() {
    let mut answered = 0;
    for (seed, mut rng) in seeds(1500) {
        let query = random_ordered_query(&mut rng);
        let mut views: Vec<Query> =
            ["*", "//*", "//a", "//b"].map(|view| view.parse().unwrap()).into();
        views.extend((seed % 4 == 0).then(|| query.clone()));
        let kind = [ViewKind::Plain, ViewKind::Provenance][rng.usize(..2)];
        answered +=
            usize::from(check(&query, &views, kind, &document(&mut rng, &query), seed).is_some());
    }
    assert!(answered > 100, "{answered}");
}

#[test]
fn a_formula_takes_such_predicates_as_factors() {
    let query = "*[ends-with(a, 'x')]/b[*[2]]/*".parse().unwrap();
    let views =
        ["*[ends-with(a, 'x')]/b/*", "*/b[*[2]]/*", "*/b/*"].map(|view| view.parse().unwrap());
    let rules = seeds(300).map(|(seed, mut rng)| {
        check(&query, &views, ViewKind::Plain, &document(&mut rng, &query), seed)
    });
    assert!(rules.flatten().count() > 5);
}

#[test]
fn a_view_answers_where_the_query_stays_inside_its_results() {
    for (view, query, verdict) in [
        ("//line", "//line[matches(., 'x')]", Verdict::Rewriting),
        ("//line", "//line/w[.='old']/following-sibling::w[1]", Verdict::Rewriting),
        ("//line", "//line//w[last()]/..", Verdict::Rewriting),
        ("/r/a[string(name)='x']/b", "/r/a[string(name)='x']/b/c[1]", Verdict::Rewriting),
        ("//line/w[1]", "//line/w[1][b]/c", Verdict::Rewriting),
        ("//w[.='old']/following::w[1]", "//w[.='old']/following::w[1]/@id", Verdict::Rewriting),
        ("//w[.='old']/following::w[1]", "//w[.='old']/following::w[1]/b", Verdict::NodesOnly),
        ("/r[string(.)='x']/a", "/r[string(.)='x']/a[b]", Verdict::NodesOnly),
        ("//line/w", "//line/w[1]", Verdict::None),
        ("//line", "//line/w/following::w", Verdict::None),
        ("//line", "//line[../line]", Verdict::None),
        ("//line/w[1]", "//line/w[1]/..", Verdict::None),
    ] {
        let views = [View::new("v", view.parse().unwrap())];
        let report = plan(&query.parse().unwrap(), &views, &probxml_rewrite::Options::new());
        assert_eq!(report.verdict(), verdict, "{report}");
    }
}
