//! Every plan for random queries and views gives what the query gives.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use probxml_model::Document;
use probxml_rewrite::{
    Navigation, Options, Plan, Strategy, Verdict, View, ViewKind, plan, single_view_plans,
};
use probxml_testkit::{Shape, Sketch, brute_force, seeds};
use probxml_xpath::Query;

use crate::execute::{ancestors, execute};

pub(crate) fn case(rng: &mut Rng, rich: bool) -> (Query, Vec<View>) {
    let first = Sketch::random(rng, rich);
    let (form, count) = (rng.u8(..if rich { 6 } else { 1 }), [1, 2, 3, 4, 6][rng.usize(..5)]);
    let (first, second) = match form {
        1 => (first.sibling(rng), first),
        2 => (first.loosened(rng), first.loosened(rng)),
        _ => (first.clone(), first),
    };
    let query = match form {
        1 => Query::Union(vec![second.query(), first.query()]),
        2 => Query::Intersect(vec![first.query(), second.query()]),
        _ => first.query(),
    };
    let weaken = if rng.bool() { Sketch::weakened } else { Sketch::share };
    let view = |index| {
        let own = weaken(if rng.bool() { &first } else { &second }, rng).query();
        let definition = match rng.u8(..if rich { 16 } else { 1 }) {
            1 => Query::Union(vec![own, second.sibling(rng).query()]),
            2 => Query::Intersect(vec![own, first.weakened(rng).query()]),
            _ => own,
        };
        View::new(format!("v{index}"), definition).with_size(rng.u64(1..10_000))
    };
    (query, (0..count).map(view).collect())
}

/// A document shaped after the query, or after a view, whose other results must not become answers.
pub(crate) fn document(rng: &mut Rng, query: &Query, views: &[View]) -> Document {
    let model = if rng.u8(..4) > 0 { query } else { views[rng.usize(..views.len())].definition() };
    Shape::matching(rng, model).uncertain(rng, 6)
}

/// The view, told whether its results in the document are nested.
fn with_nesting(view: &View, document: &Document) -> View {
    let results = brute_force(document, view.definition());
    let mut above = results.keys().flat_map(|&result| ancestors(document, result));
    view.clone().with_nested_results(above.any(|node| results.contains_key(&node)))
}

/// The kinds of plan that were seen to give answers.
#[derive(Default)]
struct Seen(BTreeMap<String, usize>);

impl Seen {
    fn check(&mut self, query: &Query, views: &[View], options: &Options, document: &Document) {
        let report = plan(query, views, options);
        assert_ne!(report.verdict(), Verdict::Undecided, "{report}");
        let (Some(plan), Some(rule)) = (report.plan(), report.rule()) else { return };
        let expected = brute_force(document, query);
        assert_eq!(execute(plan, query, views, document), expected, "{report}{document:?}");
        let mut kinds = BTreeSet::from([rule.to_string()]);
        if let Plan::Formula(members) = plan {
            for member in members {
                let navigation = member.navigation();
                let compensation = navigation.map(Navigation::compensation);
                let features = [
                    ("filter", member.exponent().0 == 0),
                    ("divisor", navigation.is_some_and(|to| to.divisor().is_some())),
                    ("lower", navigation.is_some_and(|to| to.lower_matches().is_some())),
                    ("union", matches!(compensation, Some(Query::Union(_)))),
                    ("intersect", matches!(compensation, Some(Query::Intersect(_)))),
                ];
                kinds.extend(features.iter().filter(|f| f.1).map(|f| f.0.to_owned()));
            }
        }
        for kind in kinds.into_iter().filter(|_| !expected.is_empty()) {
            *self.0.entry(kind).or_default() += 1;
        }
    }

    fn require(&self, kinds: &str) {
        println!("{:?}", self.0);
        kinds.split(' ').for_each(|kind| assert!(self.0.contains_key(kind), "no {kind} plan"));
    }
}

fn formulas(rich: bool) -> Seen {
    let mut seen = Seen::default();
    for (_, mut rng) in seeds(3000) {
        let (query, views) = case(&mut rng, rich);
        for informed in [false, false, true] {
            let document = document(&mut rng, &query, &views);
            let inform = |view| with_nesting(view, &document);
            let views = if informed { views.iter().map(inform).collect() } else { views.clone() };
            seen.check(&query, &views, &Options::new(), &document);
        }
    }
    seen
}

const FORMULAS: &str = "equivalent-view certain-compensation restricted unnested-results \
    unrestricted independent-views linear-system compensated-views filter divisor lower";

#[test]
fn formulas_for_tree_patterns_are_exact() {
    formulas(false).require(FORMULAS);
}

#[test]
fn formulas_for_richer_queries_are_exact() {
    formulas(true).require(&format!("{FORMULAS} union"));
}

#[test]
fn intersections_below_a_view_are_exact() {
    let mut seen = Seen::default();
    for (_, mut rng) in seeds(200) {
        let start = Sketch::random(&mut rng, true).weakened(&mut rng);
        let mut member = || {
            let rest = ["//a[x]", "//a[not(y)]", "//b", "/a[y]", "[x]//a/a"][rng.usize(..5)];
            format!("{start}{rest}//b")
        };
        let query = format!("{} intersect {}", member(), member()).parse().unwrap();
        let model = format!("{start}[x]/a[x][y]/a/b/b").parse().unwrap();
        let document = Shape::matching(&mut rng, &model).uncertain(&mut rng, 5);
        let view = with_nesting(&View::new("v", start.query()), &document);
        seen.check(&query, &[view], &Options::new(), &document);
    }
    seen.require("intersect union lower unnested-results");
}

#[test]
fn independent_subsets_are_exact() {
    let (mut seen, options) =
        (Seen::default(), Options::new().strategy(Strategy::IndependentViews));
    for (_, mut rng) in seeds(600) {
        let rich = rng.bool();
        let (query, views) = case(&mut rng, rich);
        seen.check(&query, &views, &options, &document(&mut rng, &query, &views));
    }
    seen.require("independent-views");
}

#[test]
fn every_usable_single_view_is_exact() {
    let mut several = 0;
    for (_, mut rng) in seeds(500) {
        let rich = rng.bool();
        let (query, views) = case(&mut rng, rich);
        let document = document(&mut rng, &query, &views);
        let plans = single_view_plans(&query, &views, &Options::new());
        several += usize::from(plans.len() > 1);
        for plan in plans {
            assert_eq!(execute(&plan, &query, &views, &document), brute_force(&document, &query));
        }
    }
    assert!(several > 10);
}

#[test]
fn both_remedies_for_nodes_only_work() {
    let mut seen = Seen::default();
    for (_, mut rng) in seeds(4000) {
        let rich = rng.bool();
        let (query, mut views) = case(&mut rng, rich);
        let report = plan(&query, &views, &Options::new());
        let Some(missing) = report.missing_view() else { continue };
        let rich: Vec<_> =
            views.iter().map(|v| v.clone().with_kind(ViewKind::Provenance)).collect();
        views.push(View::new("missing", missing.parse().unwrap()));
        for views in [rich, views] {
            assert_eq!(
                plan(&query, &views, &Options::new()).verdict(),
                Verdict::Rewriting,
                "{report}"
            );
            seen.check(&query, &views, &Options::new(), &document(&mut rng, &query, &views));
        }
    }
    seen.require("provenance");
}
