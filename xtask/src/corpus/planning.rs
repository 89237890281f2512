//! Cases of containment and of rewriting.

use probxml_testkit::{Rng, Shape, brute_force, to_xml};
use serde_json::{Value, json};

use super::patterns::{Node, Pattern, intersection_is_contained};
use super::{by_path, is_in_doubt};

fn texts(patterns: &[Pattern]) -> Vec<String> {
    patterns.iter().map(|pattern| pattern.query().to_string()).collect()
}

/// As many that are contained as are not, for one, two and three members on the left.
pub(super) fn algebra() -> Vec<Value> {
    let (rng, mut cases) = (&mut Rng::with_seed(1), Vec::new());
    while cases.len() < 180 {
        let (size, wanted) = (cases.len() % 3 + 1, cases.len() % 2 == 0);
        let base = Pattern::random(rng);
        let members: Vec<_> = (0..size).map(|_| base.weakened(rng)).collect();
        let right = base.weakened(rng);
        let is_trivial = members.iter().any(|member| match size {
            1 => member.query() == right.query(),
            _ => member.is_contained_in(&right),
        });
        if !is_trivial && intersection_is_contained(&members, &right) == wanted {
            let (left, right) = (texts(&members).join(" intersect "), right.query().to_string());
            cases.push(json!({"left": left, "right": right, "contained": wanted}));
        }
    }
    cases
}

pub(super) fn rewriting() -> Vec<Value> {
    let (rng, mut cases) = (&mut Rng::with_seed(2), Vec::new());
    while cases.len() < 100 {
        let (query, views, floor) = match cases.len() % 5 {
            0 => one_view(rng),
            1 => several_views(rng),
            _ => any_views(rng),
        };
        let parsed = query.query();
        let documents: Vec<_> = (0..20)
            .map(|_| Shape::matching(rng, &parsed).uncertain(rng, 7))
            .filter_map(|document| {
                let answers = Some(brute_force(&document, &parsed)).filter(is_in_doubt)?;
                Some(
                    json!({"document": to_xml(&document), "answers": by_path(&document, &answers)}),
                )
            })
            .take(2)
            .collect();
        if documents.len() == 2 {
            cases.push(json!({
                "query": parsed.to_string(),
                "views": texts(&views),
                "deterministic": has_deterministic_rewriting(&query, &views),
                "floor": floor,
                "documents": documents,
            }));
        }
    }
    cases
}

/// Continues each view with the query's part from each node of its main branch, and keeps what
/// still contains the query. If any intersection of those is the query, that of all is.
fn has_deterministic_rewriting(query: &Pattern, views: &[Pattern]) -> bool {
    let compensate = |view: &Pattern, from: usize| {
        let (mut nodes, rest) = (view.0.clone(), &query.0[from..]);
        let output = nodes.last_mut().filter(|output| output.name == rest[0].name)?;
        output.predicates.extend_from_slice(&rest[0].predicates);
        nodes.extend_from_slice(&rest[1..]);
        Some(Pattern(nodes))
    };
    let members: Vec<_> = (views.iter())
        .flat_map(|view| (0..query.0.len()).filter_map(move |from| compensate(view, from)))
        .filter(|member| query.is_contained_in(member))
        .collect();
    !members.is_empty() && intersection_is_contained(&members, query)
}

/// A query, its views, and the least that plain views must achieve.
type Problem = (Pattern, Vec<Pattern>, Option<&'static str>);

/// Weaker forms of the query and of its prefixes. Whatever the planner makes of them must be right.
fn any_views(rng: &mut Rng) -> Problem {
    let query = Pattern::random(rng);
    let view = |rng: &mut Rng| {
        let length = if rng.bool() { query.0.len() } else { rng.usize(1..=query.0.len()) };
        Pattern(query.0[..length].to_vec()).weakened(rng)
    };
    let views = (0..rng.usize(1..=3)).map(|_| view(rng)).collect();
    (query, views, None)
}

/// A query of child steps whose predicates name no node of the main branch. Those of different
/// steps then look at different parts of a document, and so are independent.
fn separable_query(rng: &mut Rng) -> Pattern {
    let node = |name, predicates| Node { is_descendant: false, name, predicates };
    let step = |rng: &mut Rng| {
        let names = [&['x'][..], &['y'], &['x', 'y']][rng.usize(..3)];
        let predicates = names.iter().map(|&name| node(name, Vec::new())).collect();
        node(if rng.bool() { 'a' } else { 'b' }, predicates)
    };
    Pattern((0..rng.usize(3..=4)).map(|_| step(rng)).collect())
}

/// A prefix of the query, which lacks some predicates of its last step.
fn one_view(rng: &mut Rng) -> Problem {
    let query = separable_query(rng);
    let last = rng.usize(..query.0.len());
    let mut view = query.0[..=last].to_vec();
    view[last].predicates.retain(|_| rng.bool());
    (query, vec![Pattern(view)], Some("single"))
}

/// The bare main branch, and for each step a view with the predicates of that step alone.
fn several_views(rng: &mut Rng) -> Problem {
    let query = separable_query(rng);
    let view = |kept: usize| {
        let mut nodes = query.0.clone();
        (0..nodes.len())
            .filter(|&step| step != kept)
            .for_each(|step| nodes[step].predicates.clear());
        Pattern(nodes)
    };
    let views = (0..=query.0.len()).map(view).collect();
    (query, views, Some("intersection"))
}
