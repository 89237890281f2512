//! Views of documents with shared events, against possible worlds.

use std::collections::BTreeMap;

use probxml_eval::Options;
use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_rewrite::{Entanglement, Plan, Verdict, View, ViewKind, check_plan, plan};
use probxml_testkit::{Rng, Shape, Sketch, brute_force, seeds, to_xml, with_events};
use probxml_views::{Extension, Materialized, ViewError, run};
use probxml_xpath::Query;

fn exact() -> Options {
    Options::new().exact(true)
}

fn materialized(views: &[View], document: &Document) -> (Vec<View>, Vec<Materialized>) {
    let store = |view: &View| {
        let stored = Materialized::new(view, document, 0, &exact()).unwrap();
        let view = view.clone().with_nested_results(stored.has_nested_results());
        (view.with_entanglement(stored.entanglement().unwrap()), stored)
    };
    views.iter().map(store).unzip()
}

fn answers(
    query: &Query,
    plan: &Plan,
    stored: &[Materialized],
) -> Result<BTreeMap<NodeId, Fraction>, ViewError> {
    let used: Vec<_> =
        plan.views().into_iter().map(|view| &stored[view] as &dyn Extension).collect();
    let found = run(query, plan, &used, &exact())?;
    let exactly = |(origin, p): &(u32, probxml_model::Probability)| {
        (NodeId::from_index(*origin as usize), p.exact().unwrap().clone())
    };
    Ok(found.answers().iter().map(exactly).collect())
}

/// How often, on a document with a shared event, a formula that local choices allow was used or refused.
#[derive(Debug, Default)]
struct Seen {
    separate: usize,
    entangled: usize,
}

fn check(query: &Query, definitions: &[Query], document: &Document, seen: &mut [Seen; 2]) {
    let plain: Vec<_> = definitions.iter().map(|d| View::new("v", d.clone())).collect();
    let local = plan(query, &plain, &Default::default());
    if local.deterministic_rewriting().is_none() {
        return;
    }
    let truth = brute_force(document, query);
    let case = || {
        format!(
            "{query} from {:?}\n{}",
            Vec::from_iter(definitions.iter().map(Query::to_string)),
            to_xml(document)
        )
    };

    let (views, stored) = materialized(&plain, document);
    let report = plan(query, &views, &Default::default());
    if let Some(plan) = report.plan() {
        assert_eq!(answers(query, plan, &stored).unwrap(), truth, "{}", case());
        check_plan(query, plan, &views, &Default::default()).unwrap();
    }
    if let Some(unaware @ Plan::Formula(members)) = local.plan() {
        // A plan that was made without knowing of the events is right, or is refused when run.
        match answers(query, unaware, &stored) {
            Ok(found) => assert!(found == truth && report.plan().is_some(), "{}", case()),
            Err(error) => assert!(matches!(error, ViewError::Entangled(_)), "{error}"),
        }
        let is_shared =
            document.mentions().iter().any(|nodes| nodes.len() > 1) && !truth.is_empty();
        let seen = &mut seen[usize::from(members.len() > 1)];
        if report.plan().is_none() {
            assert_eq!(report.verdict(), Verdict::NodesOnly);
            assert!(report.to_string().contains("the event e"), "{report}\n{}", case());
            seen.entangled += 1;
        } else if is_shared && (members.len() > 1 || members[0].navigation().is_some()) {
            seen.separate += 1;
        }
    }

    let keeping: Vec<_> =
        plain.into_iter().map(|view| view.with_kind(ViewKind::Provenance)).collect();
    let (views, stored) = materialized(&keeping, document);
    let report = plan(query, &views, &Default::default());
    let plan = report.plan().unwrap_or_else(|| panic!("{report}\n{}", case()));
    assert_eq!(answers(query, plan, &stored).unwrap(), truth, "{}", case());
}

/// The path `r/a/b`, with an `x` and a `y` in each side. The path and each side have an event of
/// their own, and now and then a node mentions another's.
fn with_sides(rng: &mut Rng) -> Document {
    let mut when = |own: usize| {
        let event = if rng.u8(..10) == 0 { rng.usize(..4) } else { own };
        format!(
            "p:when='e{event}{}'",
            if rng.bool() { String::new() } else { format!(" or e{}", event + 4) }
        )
    };
    let [r, a, b] =
        [0, 1, 2].map(|side| format!("<p:cond><x {}/><y {}/></p:cond>", when(side), when(side)));
    let events: String =
        (0..8).map(|e| format!("<p:event p:name='e{e}' p:prob='0.{}'/>", e + 1)).collect();
    let xml = format!(
        "<r xmlns:p='urn:probxml:1'>{events}{r}<p:cond><a {}>{a}<p:cond><b {}>{b}</b></p:cond></a></p:cond></r>",
        when(3),
        when(3),
    );
    probxml_xml::read(xml.as_bytes(), &Default::default()).unwrap().into_document()
}

#[test]
fn plans_are_right_where_results_are_separate_and_refused_where_they_are_not() {
    let mut seen = [Seen::default(), Seen::default()];
    for (seed, mut rng) in seeds(1000) {
        let rng = &mut rng;
        let sketch = Sketch::random(rng, seed % 4 == 0);
        let views: Vec<_> = match seed % 3 {
            0 => vec![sketch.weakened(rng)],
            _ => (0..5).map(|_| sketch.share(rng)).collect(),
        };
        let views: Vec<_> = views.iter().map(Sketch::query).collect();
        let (local, events) =
            (Shape::matching(rng, &sketch.query()).uncertain(rng, 6), rng.usize(2..=4));
        check(&sketch.query(), &views, &with_events(rng, &local, events), &mut seen);
    }
    let intersections: [(&str, &[&str]); 4] = [
        ("r[x]/a[y]/b", &["r[x]/a/b", "r/a[y]/b", "r/a/b"]),
        ("r[x][y]/a[x]/b[y]", &["r[x][y]/a/b", "r/a[x]/b[y]", "r//b"]),
        ("r[x]/a[y]/b[not(x)]", &["r[x]/a", "r/a[y]"]),
        ("r[x]/a[x]/b[x]", &["r[x]/a[x]/b", "r[x]/a/b[x]", "r/a[x]/b[x]", "r/a/b"]),
    ];
    for (seed, mut rng) in seeds(240) {
        let (query, views) = intersections[seed as usize % 4];
        let views: Vec<Query> = views.iter().map(|view| view.parse().unwrap()).collect();
        check(&query.parse().unwrap(), &views, &with_sides(&mut rng), &mut seen);
    }
    assert!(seen.iter().all(|seen| seen.separate >= 10 && seen.entangled >= 10), "{seen:?}");
}

/// A join or a count is a fact about its node's subtree, unless it climbs or starts at the root.
#[test]
fn joins_and_counts_are_answered_from_views_only_where_that_is_right() {
    let predicates = [
        "count(*) > 1",
        "count(.//b) = 1",
        "not(*/@k = .//text())",
        "* != .//@k",
        "count(../*) = 2",
        "count(//a) < 3",
        "//b/*",
        ".//@k = //b/@k",
    ];
    let mut seen = [Seen::default(), Seen::default()];
    for (seed, mut rng) in seeds(600) {
        let [upper, lower] = [0; 2].map(|_| predicates[rng.usize(..predicates.len())]);
        let query = format!("//*[{upper}]/*[{lower}]").parse().unwrap();
        let views = match rng.u8(..4) {
            0 => vec!["//*".to_owned()],
            1 => vec![format!("//*[{upper}]")],
            2 => vec![format!("//*[{upper}]/*")],
            _ => vec![format!("//*[{upper}]/*"), format!("//*/*[{lower}]"), "//*/*".to_owned()],
        };
        let views: Vec<Query> = views.iter().map(|view| view.parse().unwrap()).collect();
        let local = Shape::random(&mut rng, 10).uncertain(&mut rng, 5);
        check(&query, &views, &with_events(&mut rng, &local, seed as usize % 3), &mut seen);
    }
    assert!(seen[0].entangled >= 5, "{seen:?}");
}

/// The definitions, node by node.
fn by_definition(document: &Document, results: &[NodeId]) -> [bool; 3] {
    let holds = |top: NodeId, node: NodeId| top <= node && node.index() < document.subtree_end(top);
    let is_open = |p: &Fraction| !p.is_zero() && !p.is_one();
    let events = document.mentions().into_iter().zip(document.events());
    let mentions: Vec<_> =
        events.filter(|(_, event)| is_open(event.probability())).map(|e| e.0).collect();
    let differs = |part: &dyn Fn(NodeId) -> Option<NodeId>| {
        mentions.iter().any(|all| all.iter().any(|&other| part(other) != part(all[0])))
    };
    // A mention on the path has no side. Any other has that of the lowest element above both.
    let is_tied = |node: NodeId| {
        differs(&|mention| {
            let mut above =
                std::iter::successors(document.parent(mention), |&n| document.parent(n));
            above
                .find(|&n| document.kind(n) == Kind::Element && holds(n, node))
                .filter(|_| !holds(mention, node))
        })
    };
    [
        results
            .iter()
            .any(|&r| differs(&|mention| (mention != r && holds(r, mention)).then_some(r))),
        results.iter().any(|&result| is_tied(result)),
        results.iter().flat_map(|&r| document.subtree(r)).any(is_tied),
    ]
}

#[test]
fn the_entanglement_is_that_of_the_definition() {
    let mut kinds = BTreeMap::new();
    for (seed, mut rng) in seeds(600) {
        let local = Shape::random(&mut rng, 16).uncertain(&mut rng, 6);
        let document = with_events(&mut rng, &local, 3);
        let view =
            View::new("v", ["//c", "*/a", "*", "//b//@k"][seed as usize % 4].parse().unwrap());
        let stored = Materialized::new(&view, &document, 0, &exact()).unwrap();
        let results: Vec<_> =
            stored.probabilities().iter().map(|r| NodeId::from_index(r.0 as usize)).collect();
        let Entanglement { across_results, across_sides, across_inner_sides, .. } =
            stored.entanglement().unwrap();
        let found = [across_results, across_sides, across_inner_sides].map(|event| event.is_some());
        assert_eq!(
            found,
            by_definition(&document, &results),
            "{}\n{}",
            view.definition(),
            to_xml(&document)
        );
        *kinds.entry(found).or_insert(0) += 1;
    }
    assert!(kinds.len() >= 4, "{kinds:?}");
}
