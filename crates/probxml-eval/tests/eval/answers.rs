use std::collections::BTreeMap;

use probxml_eval::{EvalError, Evaluator, Navigator, Options};
use probxml_model::{Content, Fraction, Kind, NodeId, Probability, Projection};
use probxml_testkit::{Shape, brute_force, random_document, random_query, select};
use probxml_xpath::{Condition, Query};

use crate::{assert_is, case, evidence, seeds, share, worlds_given};

#[track_caller]
fn assert_answers(found: &[(NodeId, Probability)], truth: &BTreeMap<NodeId, Fraction>, seed: u64) {
    assert!(found.iter().map(|a| &a.0).eq(truth.keys()), "seed {seed}: {found:?}, {truth:?}");
    found.iter().for_each(|(node, probability)| assert_is(probability, &truth[node], seed));
}

#[test]
fn answers_equal_possible_worlds() {
    let mut uncertain = 0;
    for (seed, mut rng) in seeds(3000) {
        let (query, document) = case(&mut rng);
        let (evaluator, truth) = (Evaluator::new(&query).unwrap(), brute_force(&document, &query));
        for exact in [false, true] {
            let found = evaluator.answers(&document, &Options::new().exact(exact)).unwrap();
            assert_answers(&found, &truth, seed);
            assert!(found.iter().all(|answer| answer.1.exact().is_some() == exact));
        }
        uncertain += usize::from(truth.values().any(|p| !p.is_one()));
    }
    assert!(uncertain > 700, "only {uncertain} cases had an uncertain answer");
}

#[test]
fn evidence_and_any_answer_equal_possible_worlds() {
    let (mut impossible, mut moved) = (0, 0);
    for (seed, mut rng) in seeds(3000) {
        let (query, document) = case(&mut rng);
        let evidence = evidence(&mut rng, &document);
        let (evaluator, worlds) =
            (Evaluator::given(&query, &evidence).unwrap(), worlds_given(&document, &evidence));
        let options = Options::new().exact(rng.bool());
        let found = evaluator.answers(&document, &options);
        if worlds.is_empty() {
            assert_eq!(found.unwrap_err(), EvalError::ImpossibleEvidence, "seed {seed}");
            impossible += 1;
            continue;
        }
        let selected =
            |world: &probxml_model::World| select(&document, &|n| world.contains(n), &query);
        let nodes: std::collections::BTreeSet<_> = worlds.iter().flat_map(selected).collect();
        let truth =
            nodes.iter().map(|n| (*n, share(&worlds, |w| selected(w).contains(n)))).collect();
        assert_answers(&found.unwrap(), &truth, seed);
        let any = evaluator.any_answer(&document, &options).unwrap();
        assert_is(&any, &share(&worlds, |world| !selected(world).is_empty()), seed);
        moved += usize::from(truth != brute_force(&document, &query));
    }
    assert!(impossible > 100 && moved > 50, "{impossible} impossible, {moved} moved");
}

#[test]
fn an_intersection_has_an_answer_only_where_its_members_share_one() {
    let paths = ["//a//b", "//b//b", "//a[c]/*", "a//*", "//*[not(a)]//b", "//a/a//b", "//b | //c"];
    let mut positive = 0;
    for (seed, mut rng) in seeds(1000) {
        let members = (0..rng.usize(2..4)).map(|_| rng.choice(paths).unwrap().parse().unwrap());
        let query = Query::Intersect(members.collect());
        let document = random_document(&mut rng, 14, 7);
        let truth = share(&worlds_given(&document, &[]), |world| {
            !select(&document, &|node| world.contains(node), &query).is_empty()
        });
        let found = Evaluator::new(&query).unwrap().any_answer(&document, &Options::new());
        assert_is(&found.unwrap(), &truth, seed);
        positive += usize::from(!truth.is_zero());
    }
    assert!(positive > 200, "{positive}");
}

#[test]
fn projection_and_threads_change_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for (seed, mut rng) in seeds(600) {
        let (query, document) = (random_query(&mut rng), random_document(&mut rng, 150, 80));
        let evaluator = Evaluator::given(&query, &evidence(&mut rng, &document)).unwrap();
        let Ok(whole) = evaluator.answers(&document, &Options::new()) else { continue };
        let fine = Options::new().grain(rng.usize(1..20));
        let split = pool.install(|| evaluator.answers(&document, &fine)).unwrap();
        let bits = |answers: &[(NodeId, Probability)]| -> Vec<_> {
            answers.iter().map(|(node, p)| (*node, p.float())).collect()
        };
        assert_eq!(bits(&whole), bits(&split), "seed {seed}");

        let exactly = |document: &probxml_model::Document| -> Vec<_> {
            let answers = evaluator.answers(document, &Options::new().exact(true)).unwrap();
            answers
                .iter()
                .map(|(n, p)| (document.path(*n), document.id(*n), p.to_string()))
                .collect()
        };
        let projected = evaluator.projection(Content::Node).apply(&document);
        assert_eq!(exactly(&projected), exactly(&document), "seed {seed}");
    }
}

#[test]
fn queries_with_more_steps_than_a_word_has_bits() {
    let filler: Vec<String> = (0..70).map(|n| format!("f{n}")).collect();
    let never: Condition = format!("not(//z[{}])", filler.join(" or ")).parse().unwrap();
    for (seed, mut rng) in seeds(400) {
        let (query, document) = case(&mut rng);
        let evaluator = Evaluator::given(&query, std::slice::from_ref(&never)).unwrap();
        let found = evaluator.answers(&document, &Options::new().grain(3)).unwrap();
        assert_answers(&found, &brute_force(&document, &query), seed);
    }
}

#[test]
fn crowded_states_are_merged_without_loss() {
    let queries = ["r[s[a][b][c][d][e][f][g]]", "r[s[a or b][not(c)][d or e and f][g]][.//c]"];
    for (seed, mut rng) in seeds(200) {
        let leaves = "abcdefgc".chars().map(|name| Shape::Element(name.into(), vec![]));
        let inner = Shape::Element("s".into(), leaves.collect());
        let document = Shape::Element("r".into(), vec![inner]).uncertain(&mut rng, 12);
        let query: Query = queries[seed as usize % 2].parse().unwrap();
        let found = Evaluator::new(&query).unwrap().answers(&document, &Options::new()).unwrap();
        assert_answers(&found, &brute_force(&document, &query), seed);
    }
}

#[test]
fn a_navigator_adds_up_its_starts() {
    let mut nested = 0;
    for (seed, mut rng) in seeds(1500) {
        let ((query, document), except) = (case(&mut rng), random_query(&mut rng));
        let weight = Fraction::new(1, document.node_count() as u64).unwrap();
        let elements = document.nodes().filter(|&node| document.kind(node) == Kind::Element);
        let starts: Vec<_> = elements.filter(|_| rng.bool()).collect();
        let (mut truth, mut terms) = (BTreeMap::new(), 0);
        for &start in &starts {
            let (copy, tops) = document.detach("top", &[start]).unwrap();
            for world in copy.worlds() {
                let excluded = select(&copy, &|n| world.contains(n), &under_top(&except));
                for node in &select(&copy, &|n| world.contains(n), &under_top(&query)) - &excluded {
                    let original =
                        NodeId::from_index(node.index() - tops[0].index() + start.index());
                    let sum = truth.entry(original).or_insert(Fraction::ZERO);
                    *sum = &*sum + &(&weight * world.probability());
                    terms += 1;
                }
            }
        }
        nested += usize::from(terms > 0 && starts.len() > 2);
        let navigator = Navigator::new(&query, Some(&except)).unwrap();
        let options = Options::new().exact(true).grain(rng.usize(1..30));
        let weighted: Vec<_> = starts.iter().map(|&s| (s, weight.clone().into())).collect();
        assert_answers(&navigator.answers(&document, &weighted, &options).unwrap(), &truth, seed);

        let mut projection = Projection::new();
        navigator.extend_projection(&mut projection, Content::Node);
        let part = projection.apply(&document);
        let moved =
            |(node, weight): (NodeId, _)| Some((part.find_origin(document.origin(node))?, weight));
        let weighted: Vec<_> = weighted.into_iter().filter_map(moved).collect();
        let found = navigator.answers(&part, &weighted, &options).unwrap().into_iter();
        let found: Vec<_> =
            found.map(|(n, p)| (document.find_origin(part.origin(n)).unwrap(), p)).collect();
        assert_answers(&found, &truth, seed);
    }
    assert!(nested > 200, "{nested}");
}

/// The query, run from the element `top` and not from the document node.
fn under_top(query: &Query) -> Query {
    match (query, "top".parse().unwrap()) {
        (Query::Path(path), Query::Path(top)) => {
            probxml_xpath::Path::new([top.steps(), path.steps()].concat()).into()
        }
        (Query::Union(members), _) => Query::Union(members.iter().map(under_top).collect()),
        (Query::Intersect(members), _) => Query::Intersect(members.iter().map(under_top).collect()),
        _ => unreachable!(),
    }
}
