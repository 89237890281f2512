//! The system, hand-built plans and the selection of views, held against possible worlds.

use fastrand::Rng;
use probxml_pattern::{Budget, PatternError, independent};
use probxml_rewrite::{
    LinearSystem, Member, Navigation, Need, Options, Plan, PlanError, Rational, Request, Verdict,
    View, ViewKind, check_plan, plan,
};
use probxml_testkit::{brute_force, seeds};
use probxml_xpath::{Condition, Query};

use crate::execute::execute;
use crate::random::{case, document};
use crate::{report, views};

fn assert_right(rng: &mut Rng, plan: &Plan, query: &Query, views: &[View]) {
    for _ in 0..3 {
        let document = document(rng, query, views);
        let found = execute(plan, query, views, &document);
        assert_eq!(found, brute_force(&document, query), "{query} {plan:?} {views:?}");
    }
}

#[test]
fn the_planners_plans_are_proved_and_survive_serialising() {
    let mut plans = 0;
    for (seed, mut rng) in seeds(1500) {
        let (query, mut views) = case(&mut rng, seed % 2 == 0);
        if seed % 5 == 0 {
            views = views.into_iter().map(|view| view.with_kind(ViewKind::Provenance)).collect();
        }
        let report = plan(&query, &views, &Options::new());
        let Some(found) = report.plan() else { continue };
        assert_eq!(check_plan(&query, found, &views, &Options::new()), Ok(()), "{report}");
        assert!(report.deterministic_rewriting().is_some());
        let json = serde_json::to_string(found).unwrap();
        let read: Plan = serde_json::from_str(&json).unwrap_or_else(|e| panic!("{json}: {e}"));
        assert_eq!(serde_json::to_string(&read).unwrap(), json);
        assert_right(&mut rng, &read, &query, &views);
        plans += 1;
    }
    assert!(plans > 300, "{plans}");
}

#[test]
fn a_solution_of_the_system_is_a_right_plan() {
    let mut plans = 0;
    for (seed, mut rng) in seeds(1000) {
        let (query, views) = case(&mut rng, seed % 2 == 0);
        let system = match LinearSystem::new(&query, &views, &Options::new()) {
            Err(PlanError::NoSystem) => continue,
            system => system.unwrap(),
        };
        let Some(exponents) = system.solve().unwrap() else { continue };
        assert!(system.plan(&(exponents.clone() * Rational::from(2))).is_err());
        let Ok(plan) = system.plan(&exponents) else { continue };
        assert_right(&mut rng, &plan, &query, &views);
        plans += 1;
    }
    assert!(plans > 200, "{plans}");
}

/// The member with another view, another exponent, or a part of its navigation left out.
fn altered(rng: &mut Rng, member: &Member, views: usize) -> Member {
    let (mut view, mut exponent, change) = (member.view(), member.exponent(), rng.u8(..7));
    match change {
        0 => view = rng.usize(..views),
        1 => exponent = (rng.i64(-1..3), rng.u32(1..3)),
        _ => {}
    }
    let bare = Member::new(view).with_exponent(exponent.0, exponent.1).unwrap();
    let Some(old) = member.navigation().filter(|_| change != 2) else { return bare };
    let mut new = Navigation::new(old.compensation().clone());
    if let Some(divisor) = old.divisor().filter(|_| change != 3) {
        new = new.with_divisor(divisor.clone());
    }
    if let Some(lower) = old.lower_matches().filter(|_| change != 4) {
        new = new.with_lower_matches(lower.clone());
    }
    bare.with_navigation(new)
}

#[test]
fn an_altered_plan_is_proved_only_if_it_is_right() {
    let (mut proved, mut refused) = (0, 0);
    for (seed, mut rng) in seeds(1500) {
        let (query, views) = case(&mut rng, seed % 2 == 0);
        let report = plan(&query, &views, &Options::new());
        let Some(original @ Plan::Formula(members)) = report.plan() else { continue };
        for _ in 0..4 {
            let mut members: Vec<_> =
                members.iter().map(|member| altered(&mut rng, member, views.len())).collect();
            members.retain(|member| member.exponent().0 != 0 || rng.bool());
            let plan = Plan::Formula(members);
            if check_plan(&query, &plan, &views, &Options::new()).is_err() {
                refused += 1;
            } else if plan != *original {
                assert_right(&mut rng, &plan, &query, &views);
                proved += 1;
            }
        }
    }
    assert!(proved > 10 && refused > 200, "{proved}, {refused}");
}

#[test]
fn a_malformed_plan_is_not_read() {
    let member = |fields: &str| format!(r#"{{"version":1,"formula":[{{"view":0,{fields}}}]}}"#);
    for (json, reason) in [
        (r#"{"version":2,"other":[]}"#.to_owned(), "format version 2"),
        (r#"{"version":1}"#.to_owned(), "needs `formula`"),
        (r#"{"version":1,"formula":[]}"#.to_owned(), "no members"),
        (r#"{"version":1,"provenance":[]}"#.to_owned(), "no views"),
        (member(r#""exponent":[1,0]"#), "denominator 0"),
        (member(r#""exponent":[0,1]"#), "no members"),
        (member(r#""exponent":[-9223372036854775808,1]"#), "exponents pass"),
        (member(r#""exponent":[1,4294967295]"#), "exponents pass"),
        (member(r#""exponent":[1,1],"divisor":"a""#), "need a compensation"),
        (member(r#""exponent":[1,1],"divisr":"a""#), "unknown field"),
        (member(r#""exponent":[1,1],"compensation":"a[""#), "`a[`"),
        (member(r#""exponent":[1,1],"compensation":"a[../b]""#), "looks outside"),
    ] {
        let error = serde_json::from_str::<Plan>(&json).unwrap_err().to_string();
        assert!(error.contains(reason), "{json}: {error}");
    }
}

#[test]
fn what_looks_outside_a_result_has_no_plan() {
    for text in [
        "r/a[1]",
        "r/a[../b]",
        "r/a[not(x or following-sibling::b)]",
        "r/a[x[ancestor::r]]/b",
        "r/a/preceding::b",
        "r/a/b | r/a/..",
    ] {
        let query: Query = text.parse().unwrap();
        for kind in [ViewKind::Plain, ViewKind::Copy, ViewKind::Provenance] {
            let all = views(&["r/a"]).into_iter().map(|view| view.with_kind(kind));
            let report = report(text, &all.collect::<Vec<_>>());
            assert_eq!(report.verdict(), Verdict::None, "{report}");
            assert!(report.to_string().contains("the query uses"), "{report}");
        }
        // As a view it is of no use, and keeps no other view from answering.
        assert_eq!(report("r/a/b", &views(&[text])).verdict(), Verdict::None, "{text}");
        assert_eq!(report("r/a/b", &views(&[text, "r"])).plan().unwrap().views(), [1]);
        let answer = independent(&query, &"r/a".parse().unwrap(), &mut Budget::default());
        assert!(matches!(answer, Err(PatternError::Feature(_))), "{text}");
    }
}

#[test]
fn views_are_selected_by_what_is_needed() {
    let (query, options) = ("r/a".parse().unwrap(), Options::new());
    let mut all = views(&["r/a", "r/a", "r/b", "r/a"]);
    all[0] = all[0].clone().with_exact_fractions(false);
    (2..4).for_each(|view| all[view] = all[view].clone().with_kind(ViewKind::Provenance));
    let select = |request: Request, views: &[View]| {
        request
            .select(views, &options)
            .map(|found| (found.plan().is_some(), found.views().to_vec()))
    };
    let (request, evidence) = (Request::new(&query), [Condition::parse("r/b").unwrap()]);
    assert_eq!(select(request, &all).unwrap(), (true, vec![0]));
    assert_eq!(select(request.exact(true), &all).unwrap(), (true, vec![1]));
    assert_eq!(select(request.given(&evidence), &all).unwrap(), (false, vec![2, 3]));
    assert_eq!(select(request.need(Need::AnyAnswer), &all).unwrap(), (false, vec![3]));
    assert_eq!(select(request.need(Need::AnyAnswer), &all[..3]).unwrap(), (true, vec![0]));
    assert!(select(request.need(Need::Worlds), &all[..3]).unwrap_err().needs_worlds());
    assert_eq!(select(request.exact(true), &all[..1]).unwrap_err().inexact_views(), [0]);

    let refusal = select(Request::new(&"a/b[c]".parse().unwrap()), &views(&["a[.//c]/b"]));
    let refusal = refusal.unwrap_err();
    assert!(refusal.provenance_would_help() && !refusal.is_undecided());
    assert_eq!(refusal.missing_view(), Some("a/b"));
    assert!(!refusal.to_string().contains("--"));
}
