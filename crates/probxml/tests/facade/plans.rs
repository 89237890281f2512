use std::collections::BTreeMap;

use fastrand::Rng;
use probxml::model::Document;
use probxml::rewrite::Verdict;
use probxml::xpath::Query as Xpath;
use probxml::{Content, ErrorKind, Query, QueryOptions, Sources, ViewDefinition, ViewKind, Views};
use probxml_testkit::{Shape, Sketch, random_query, seeds};

use crate::{assert_answers, sources, truth};

struct Case {
    query: Xpath,
    definitions: Vec<Xpath>,
    document: Document,
}

impl Case {
    fn random(rng: &mut Rng, rich: bool) -> Case {
        let sketch = Sketch::random(rng, rich);
        let weaken = if rng.bool() { Sketch::weakened } else { Sketch::share };
        let definitions =
            (0..[1, 1, 3, 5][rng.usize(..4)]).map(|_| weaken(&sketch, rng).query()).collect();
        Case::new(rng, sketch.query(), definitions)
    }

    fn new(rng: &mut Rng, query: Xpath, definitions: Vec<Xpath>) -> Case {
        let document = Shape::matching(rng, &query).uncertain(rng, 8);
        Case { query, definitions, document }
    }

    fn views(&self, kind: ViewKind) -> Views {
        let source = sources(&self.document);
        Views::new(self.definitions.iter().zip(0..).map(|(definition, number)| {
            let definition = ViewDefinition::from(definition.clone()).kind(kind);
            definition.materialize(&format!("v{number}"), &source).unwrap()
        }))
    }

    fn query(&self, options: QueryOptions) -> Query {
        Query::with_options(&self.query.to_string(), options).unwrap()
    }

    /// Returns the plan's rule, if there is a plan and it gave an uncertain answer.
    fn check(&self, kind: ViewKind, seed: u64) -> Option<String> {
        let (views, truth) = (self.views(kind), truth(&self.document, &self.query));
        let report = views.plan(&self.query(QueryOptions::new()));
        assert!(kind != ViewKind::Provenance || report.verdict() != Verdict::NodesOnly, "{report}");
        for exact in [false, true] {
            let query = self.query(QueryOptions::new().exact(exact).content(Content::Subtree));
            match query.answers(&Sources::new().views(views.clone())) {
                Ok(found) => {
                    assert_answers(
                        &found,
                        &truth,
                        kind == ViewKind::Copy,
                        &format!("seed {seed}\n{report}"),
                    );
                    let xml = |answers: &probxml::Answers| {
                        let mut xml = Vec::new();
                        answers.iter().for_each(|answer| answer.write_xml(&mut xml).unwrap());
                        String::from_utf8(xml).unwrap()
                    };
                    if exact {
                        assert_eq!(
                            xml(&found),
                            xml(&query.answers(&sources(&self.document)).unwrap())
                        );
                    }
                }
                Err(error) => {
                    assert_eq!(
                        (error.kind(), report.plan().is_some()),
                        (ErrorKind::Unanswerable, false),
                        "{error}"
                    );
                }
            }
        }
        report.rule().filter(|_| truth.values().any(|p| !p.is_one())).map(|rule| rule.to_string())
    }
}

#[track_caller]
fn assert_occur(rules: impl Iterator<Item = Option<String>>, expected: &str) {
    let mut counts = BTreeMap::new();
    rules.flatten().for_each(|rule| *counts.entry(rule).or_insert(0) += 1);
    for rule in expected.split(' ') {
        assert!(counts.get(rule).is_some_and(|&count| count >= 3), "too few {rule} in {counts:?}");
    }
}

#[test]
fn plans_over_plain_views_equal_possible_worlds() {
    let rules = seeds(2500)
        .map(|(seed, mut rng)| Case::random(&mut rng, seed % 4 == 0).check(ViewKind::Plain, seed));
    let expected = "equivalent-view restricted unnested-results unrestricted certain-compensation compensated-views";
    assert_occur(rules, expected);
}

#[test]
fn plans_over_copies_equal_possible_worlds() {
    let rules = seeds(600)
        .map(|(seed, mut rng)| Case::random(&mut rng, seed % 4 == 0).check(ViewKind::Copy, seed));
    assert_occur(rules, "equivalent-view restricted unrestricted");
}

#[test]
fn with_provenance_every_deterministic_rewriting_has_probabilities() {
    let check =
        |(seed, mut rng)| Case::random(&mut rng, seed % 3 == 0).check(ViewKind::Provenance, seed);
    assert_occur(seeds(1200).map(check), "provenance restricted");
}

#[test]
fn overlapping_tokens_and_fractional_exponents_equal_possible_worlds() {
    let families: [(&str, &[&str]); 7] = [
        ("r//a/a/a[x]//d", &["r//a/a/a[x]"]),
        ("r//b[e]/c/b[e]/c//d", &["r//b[e]/c/b[e]/c"]),
        ("r//a/b[x]/a/b[y]//a[x]", &["r//a/b[x]/a/b"]),
        ("r//a[x]/b[y]/c", &["r//a[x]/b/c", "r//a/b[y]/c", "r//c"]),
        (
            "r//a[x]/b[y]/c[z]/d",
            &["r//a[x]/b/c[z]/d", "r//a/b[y]/c[z]/d", "r//a[x]/b[y]/c/d", "r//d"],
        ),
        ("r//a[x]/b[y]/c", &["r//a[x]/b/c", "r//a/b"]),
        ("r//a[x]/b[y]/c[z]/d", &["r//a[x]/b[y]/c/d", "r//a/b[y]/c"]),
    ];
    let rules = seeds(600).map(|(seed, mut rng)| {
        let (query, views) = families[seed as usize % families.len()];
        let definitions = views.iter().map(|view| view.parse().unwrap()).collect();
        Case::new(&mut rng, query.parse().unwrap(), definitions).check(ViewKind::Plain, seed)
    });
    assert_occur(rules, "unrestricted independent-views linear-system compensated-views");
}

#[test]
fn evidence_and_any_answer_from_views_equal_those_from_the_document() {
    let (mut conditioned, mut refused) = (0, 0);
    for (seed, mut rng) in seeds(600) {
        let (mut case, evidence) = (Case::random(&mut rng, true), random_query(&mut rng));
        case.definitions.push(evidence.clone());
        let given = if rng.bool() { format!("not({evidence})") } else { evidence.to_string() };
        let (plain, query) = (
            QueryOptions::new().exact(true),
            case.query(QueryOptions::new().exact(true).given(&given)),
        );
        let (direct, provenance) =
            (sources(&case.document), Sources::new().views(case.views(ViewKind::Provenance)));
        let shown = |result: probxml::Result<probxml::Answers>| {
            result.map(|a| format!("{a:?}")).map_err(|e| e.kind())
        };
        let found = shown(query.answers(&provenance));
        if found != Err(ErrorKind::Unanswerable) {
            assert_eq!(found, shown(query.answers(&direct)), "seed {seed}");
            conditioned += usize::from(found.is_ok_and(|answers| answers != "[]"));
        }
        let query = case.query(plain);
        let expected = query.any_answer(&direct).unwrap().probability().to_string();
        for views in [provenance, Sources::new().views(case.views(ViewKind::Plain))] {
            match query.any_answer(&views) {
                Ok(any) => assert_eq!(any.probability().to_string(), expected, "seed {seed}"),
                Err(error) => {
                    assert_eq!(
                        error.kind(),
                        ErrorKind::Unanswerable,
                        "seed {seed}: {error}\n{} from {views:?}",
                        case.query
                    );
                    refused += usize::from(error.message().contains("depend on each other"));
                }
            }
        }
    }
    assert!(conditioned > 30 && refused > 5, "{conditioned} conditioned, {refused} refused");
}

#[test]
fn a_query_that_contradicts_itself_has_no_answers() {
    let mut rng = Rng::with_seed(0);
    let case =
        Case::new(&mut rng, "a/b intersect a/c".parse().unwrap(), vec!["a/b".parse().unwrap()]);
    for kind in [ViewKind::Plain, ViewKind::Provenance] {
        let (query, views) =
            (case.query(QueryOptions::new()), Sources::new().views(case.views(kind)));
        assert!(query.answers(&views).unwrap().is_empty());
        assert_eq!(query.any_answer(&views).unwrap().probability().to_f64(), 0.0);
    }
}

#[test]
fn a_union_view_serves_as_one_branch_although_it_has_the_results_of_the_other() {
    let rules = seeds(100).map(|(seed, mut rng)| {
        let view = "r/a[x] | r//b".parse().unwrap();
        Case::new(&mut rng, "r/a[x]/b".parse().unwrap(), vec![view]).check(ViewKind::Plain, seed)
    });
    assert_occur(rules, "restricted");
}

#[test]
fn unions_and_intersections_as_queries_and_views_equal_possible_worlds() {
    let rules = seeds(900).map(|(seed, mut rng)| {
        let (rng, kind) = (&mut rng, [ViewKind::Plain, ViewKind::Provenance][seed as usize % 2]);
        let first = Sketch::random(rng, seed % 3 == 0);
        let combine = |own: Sketch, rng: &mut Rng| match rng.u8(..4) {
            0 => Xpath::Union(vec![own.query(), first.sibling(rng).query()]),
            1 => Xpath::Union(vec![
                own.query(),
                rng.choice(["//text()", "//x", "//b"]).unwrap().parse().unwrap(),
            ]),
            2 => Xpath::Intersect(vec![own.query(), own.loosened(rng).query()]),
            _ => own.query(),
        };
        let query = combine(first.clone(), rng);
        let definitions = (0..rng.u8(1..4)).map(|_| combine(first.weakened(rng), rng)).collect();
        Case::new(rng, query, definitions).check(kind, seed)
    });
    assert_occur(rules, "restricted provenance");
}
