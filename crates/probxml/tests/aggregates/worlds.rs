//! Every function, on random documents and queries, against possible worlds.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use probxml::aggregate::{Aggregate, Row};
use probxml::model::{Document, Kind, NodeId};
use probxml::xpath::{Condition, Query};
use probxml::{ErrorKind, Fraction, QueryOptions, Sources, ViewDefinition, ViewKind, Views};
use probxml_testkit::{Generator, holds, random_document, seeds, select, to_xml, with_events};

const FUNCTIONS: [&str; 4] = ["count", "sum", "min", "max"];
const BROAD: [&str; 8] = [
    "//@k | //text()",
    "//*[.//a]//text() | //@k",
    "//*[not(b)]//@k | //*[b or c]/text()",
    "//*[not(*)]",
    "//*[following-sibling::*]//text() | //*[1]/@k",
    "//text()[following::a] | //*[last()]/@k",
    "//*[count(*) > 1]//text() | //@k",
    "//text()[. = //@k] | //@k",
];

/// Values in halves, which is what the documents' numbers come in, each with its probability.
type Truth = BTreeMap<Option<i128>, Fraction>;

struct Case {
    xml: String,
    document: Document,
    query: Query,
    evidence: Vec<Condition>,
}

/// The generator's words as numbers, in a document or a query.
fn numeric(text: &str) -> String {
    let changes = [("x y", "-0.5"), ("\"x\"", "\"3\""), ("'x'", "'3'"), (">x<", ">3<")];
    changes.into_iter().fold(text.to_owned(), |text, (word, number)| text.replace(word, number))
}

impl Case {
    /// A third of the queries are ordered and a sixth have joins. Half are swapped for one with many
    /// answers, and half the documents have shared events.
    fn random(seed: u64, rng: &mut Rng) -> (Case, Generator) {
        let generator =
            Generator::new().choices(5).order(seed.is_multiple_of(3)).joins(seed % 6 == 1);
        let drawn = generator.case(seed);
        let (query, plain) = match BROAD.get(rng.usize(..2 * BROAD.len())) {
            Some(broad) => (broad.parse().unwrap(), random_document(rng, 20, 6)),
            None => (drawn.query().clone(), drawn.document().clone()),
        };
        let events = if rng.bool() { rng.usize(1..4) } else { 0 };
        let xml = numeric(&to_xml(&with_events(rng, &plain, events)));
        let document =
            probxml::xml::read(xml.as_bytes(), &Default::default()).unwrap().into_document();
        let evidence = Vec::from_iter(rng.bool().then(|| generator.condition(rng, &document)));
        let query = numeric(&query.to_string()).parse().unwrap();
        let mut case = Case { xml, document, query, evidence };
        if case.truth("count", None).unwrap().is_empty() {
            case.evidence.clear();
        }
        (case, generator)
    }

    fn aggregate(&self, function: &str, exact: bool) -> Aggregate {
        let options = QueryOptions::new().exact(exact);
        let options =
            self.evidence.iter().fold(options, |all, given| all.given(&given.to_string()));
        Aggregate::with_options(&format!("{function}({})", self.query), options).unwrap()
    }

    fn sources(&self) -> Sources {
        Sources::new().bytes("random.xml", self.xml.clone())
    }

    /// Views of the query, the evidence and `groups`.
    fn views(&self, kind: ViewKind, groups: Option<&Query>) -> Sources {
        let queries = self.evidence.iter().flat_map(Condition::queries).chain([&self.query]);
        let views = queries.chain(groups).enumerate().map(|(number, query)| {
            let definition = ViewDefinition::new(&query.to_string()).unwrap().kind(kind);
            definition.materialize(&format!("v{number}"), &self.sources()).unwrap()
        });
        Sources::new().views(Views::new(views))
    }

    /// `None` if a value is no number in some world. A group is a node and the query for groups.
    fn truth(&self, function: &str, group: Option<(NodeId, &Query)>) -> Option<Truth> {
        let (document, mut truth) = (&self.document, Truth::new());
        for world in document.worlds() {
            let exists = &|node| world.contains(node);
            if !self.evidence.iter().all(|condition| holds(document, exists, condition)) {
                continue;
            }
            let mut answers = select(document, exists, &self.query);
            if let Some((group, groups)) = group {
                let is_selected = select(document, exists, groups).contains(&group);
                answers
                    .retain(|answer| is_selected && document.subtree(group).any(|n| n == *answer));
            }
            let value = if function == "count" {
                Some(2 * answers.len() as i128)
            } else {
                let values = halves(&document.world(exists), &answers)?.into_iter();
                match function {
                    "sum" => Some(values.sum()),
                    "min" => values.min(),
                    _ => values.max(),
                }
            };
            let sum = truth.entry(value).or_insert(Fraction::ZERO);
            *sum = &*sum + world.probability();
        }
        let total: Fraction = truth.values().sum();
        truth.values_mut().for_each(|chance| *chance = chance.checked_div(&total).unwrap());
        Some(truth)
    }

    fn describe(&self, function: &str) -> String {
        format!("{function}({}) given {:?} in {}", self.query, self.evidence, self.xml)
    }
}

/// The values of the answers in one world, but for the empty ones.
fn halves(world: &Document, answers: &BTreeSet<NodeId>) -> Option<Vec<i128>> {
    let texts = answers.iter().map(|answer| {
        let mut text = String::new();
        join_text(world, world.find_origin(answer.index() as u32).unwrap(), &mut text);
        text.trim().to_owned()
    });
    let number = |text: String| Some((2.0 * text.parse::<f64>().ok()?) as i128);
    texts.filter(|text| !text.is_empty()).map(number).collect()
}

fn join_text(world: &Document, node: NodeId, text: &mut String) {
    text.extend(world.value(node));
    for child in world.children(node).filter(|&child| world.kind(child) != Kind::Attribute) {
        text.extend((world.blanks_before(child) > 0).then_some(' '));
        join_text(world, child, text);
    }
    text.extend((world.blanks_at_end(node) > 0).then_some(' '));
}

/// Joined texts such as `-0.53` are no halves, so such a case is not compared.
fn is_in_halves(row: &Row) -> bool {
    let mut values = row.distribution().into_iter().flatten().filter_map(|entry| entry.0);
    values.all(|value| (2.0 * value.to_f64()).fract() == 0.0)
}

fn true_moments(truth: &Truth) -> Option<(f64, f64)> {
    let numbers =
        truth.iter().filter_map(|(v, p)| Some(((*v)? as f64 / 2.0, p.to_float().to_f64())));
    let total = numbers.clone().map(|number| number.1).reduce(|a, b| a + b)?;
    let mean: f64 = numbers.clone().map(|(value, p)| value * p / total).sum();
    Some((mean, numbers.map(|(value, p)| (value - mean).powi(2) * p / total).sum()))
}

fn is_near(found: f64, truth: f64) -> bool {
    (found - truth).abs() <= 1e-11 * truth.abs().max(1.0)
}

#[track_caller]
fn assert_is(row: &Row, truth: &Truth, case: &str) {
    let found: Vec<_> = row.distribution().expect(case).collect();
    assert_eq!(found.len(), truth.len(), "{case}: {found:?} is not {truth:?}");
    for ((value, probability), (halves, expected)) in found.iter().zip(truth) {
        assert_eq!(value.map(|v| v.to_f64()), halves.map(|h| h as f64 / 2.0), "{case}");
        let error = probability.to_f64() / expected.to_float().to_f64() - 1.0;
        assert!(error.abs() < 1e-12, "{case}: {found:?} is not {truth:?}");
        assert!(probability.exact().is_none_or(|exact| exact == expected), "{case}");
    }
    assert_eq!(row.mean().is_some(), true_moments(truth).is_some(), "{case}");
    if let Some((mean, variance)) = true_moments(truth) {
        let found = crate::moments(row);
        assert!(is_near(found.0, mean) && is_near(found.1, variance), "{case}: {found:?}");
        let (low, high) = row.interval().unwrap();
        let chance = |inside: &dyn Fn(f64) -> bool| -> f64 {
            let kept = truth.iter().filter(|(v, _)| v.is_some_and(|v| inside(v as f64 / 2.0)));
            kept.map(|(_, p)| p.to_float().to_f64()).sum()
        };
        let inside = chance(&|value| (low.to_f64()..=high.to_f64()).contains(&value));
        assert!(inside >= 0.95 * chance(&|_| true) - 1e-12, "{case}: {low} to {high}");
    }
}

#[test]
fn totals_match_the_worlds_directly_and_from_provenance_views() {
    let (mut varied, mut with_conditions, mut refused) = ([0; 4], 0, 0);
    for (seed, mut rng) in seeds(200) {
        let case = Case::random(seed, &mut rng).0;
        let sources = [case.sources(), case.views(ViewKind::Provenance, None)];
        for (function, varied) in FUNCTIONS.into_iter().zip(&mut varied) {
            let (truth, text) = (case.truth(function, None), case.describe(function));
            for (sources, exact) in [(&sources[0], false), (&sources[0], true), (&sources[1], true)]
            {
                match (case.aggregate(function, exact).rows(sources), &truth) {
                    (Ok(rows), Some(_)) if !is_in_halves(&rows[0]) => {}
                    (Ok(rows), Some(truth)) => assert_is(&rows[0], truth, &text),
                    (Err(error), None) if error.message().contains("not a number") => refused += 1,
                    (found, _) => panic!("{text}: {found:?} is not {truth:?}"),
                }
            }
            // The documents have four numbers, so an extreme seldom has more than two values.
            let fewest = if matches!(function, "min" | "max") { 2 } else { 3 };
            let is_varied = truth.is_some_and(|truth| truth.len() >= fewest);
            *varied += usize::from(is_varied);
            with_conditions += usize::from(is_varied && case.document.has_conditions());
        }
    }
    let counts = (varied, with_conditions, refused);
    assert!(varied.iter().all(|&n| n > 15) && with_conditions > 30 && refused > 10, "{counts:?}");
}

#[test]
fn groups_match_the_worlds_directly_and_from_provenance_views() {
    let (mut varied, mut uncertain) = (0, 0);
    for (seed, mut rng) in seeds(150) {
        let (case, generator) = Case::random(seed, &mut rng);
        let simple = ["//*", "//a", "//*[b]", "//*[not(a)]", "//*[1]"].get(rng.usize(..7));
        let groups: Query =
            simple.map_or_else(|| generator.query(&mut rng), |q| q.parse().unwrap());
        let function = FUNCTIONS[[0, 0, 0, 1, 2, 3][rng.usize(..6)]];
        let nodes = probxml_testkit::brute_force_given(&case.document, &groups, &case.evidence);
        let (nodes, text) = (nodes.unwrap(), format!("by {groups}: {}", case.describe(function)));
        let truths = nodes.keys().map(|&node| case.truth(function, Some((node, &groups))));
        let Some(truths) = truths.collect::<Option<Vec<_>>>() else { continue };
        let views = case.views(ViewKind::Provenance, Some(&groups));
        for (sources, exact) in [(&case.sources(), false), (&case.sources(), true), (&views, true)]
        {
            let aggregate = case.aggregate(function, exact).by(&groups.to_string()).unwrap();
            let rows = aggregate.rows(sources).expect(&text);
            assert_eq!(rows.len(), nodes.len(), "{text}");
            for ((row, (node, chance)), truth) in rows.iter().zip(&nodes).zip(&truths) {
                assert_eq!(row.path().unwrap(), case.document.path(*node), "{text}");
                assert!(is_near(row.probability().unwrap().to_f64(), chance.to_float().to_f64()));
                if is_in_halves(row) {
                    assert_is(row, truth, &text);
                }
                varied += usize::from(truth.len() > 2);
                uncertain += usize::from(truth.len() > 1 && !chance.is_one());
            }
        }
    }
    assert!(varied > 100 && uncertain > 200, "{varied} varied, {uncertain} uncertain");
}

#[test]
fn plain_views_give_the_right_mean_and_no_more() {
    let mut means = [0; 2];
    for (seed, mut rng) in seeds(200) {
        let case = Case { evidence: Vec::new(), ..Case::random(seed, &mut rng).0 };
        let views = case.views(ViewKind::Plain, None);
        let has_answers = case.truth("count", None).unwrap().keys().any(|count| *count != Some(0));
        for (number, function) in FUNCTIONS.into_iter().enumerate().filter(|_| has_answers) {
            let Some(truth) = case.truth(function, None) else { continue };
            let text = case.describe(function);
            match case.aggregate(function, rng.bool()).rows(&views) {
                Ok(rows) if rows[0].variance().is_some() => assert_is(&rows[0], &truth, &text),
                Ok(rows) => {
                    let mean = true_moments(&truth).unwrap().0;
                    assert!(is_near(rows[0].mean().unwrap().to_f64(), mean), "{text}");
                    assert!(rows[0].distribution().is_none() && rows[0].interval().is_none());
                    assert!(rows.notes().iter().any(|note| note.text().contains("only the mean")));
                    means[number] += 1;
                }
                Err(error) => {
                    assert!(number > 0 && error.kind() == ErrorKind::Unanswerable, "{text}")
                }
            }
        }
    }
    assert!(means.iter().all(|&count| count > 30), "{means:?}");
}

/// Files are independent, so two of them are like one with both under a new root.
#[test]
fn files_combine_as_parts_of_one_document() {
    for (_, mut rng) in seeds(100) {
        let mut part = || numeric(&to_xml(&random_document(&mut rng, 12, 3)));
        let parts = [part(), part(), part()];
        let xml = format!("<all>{}</all>", parts.concat());
        let document =
            probxml::xml::read(xml.as_bytes(), &Default::default()).unwrap().into_document();
        let query = "//@k | //text()".parse().unwrap();
        let case = Case { xml, document, query, evidence: Vec::new() };
        let files = parts.iter().zip(["a", "b", "c"]);
        let files = files.fold(Sources::new(), |all, (xml, name)| all.bytes(name, xml.clone()));
        for function in FUNCTIONS {
            let Some(truth) = case.truth(function, None) else { continue };
            let rows = case.aggregate(function, rng.bool()).rows(&files).unwrap();
            assert_is(&rows[0], &truth, &case.describe(function));
        }
    }
}
