use fastrand::Rng;
use probxml_model::{Builder, Content, Document, Fraction, Kind, NodeId};
use probxml_testkit::random_document;

fn documents() -> impl Iterator<Item = (Rng, Document)> {
    (0..400).map(Rng::with_seed).map(|mut rng| {
        let document = random_document(&mut rng, 16, 6);
        (rng, document)
    })
}

fn describe(document: &Document, node: NodeId) -> String {
    let (path, id, value) = (document.path(node), document.id(node), document.value(node));
    format!("{path} {id} {value:?} {:?} {}", document.kind(node), document.origin(node))
}

fn mux(probabilities: &[&str]) -> Builder {
    let mut builder = Builder::new();
    let name = builder.intern("", "", "a");
    builder.open_element(name);
    builder.open_distribution(Kind::Mux);
    for probability in probabilities {
        let node = builder.text("x");
        builder.set_probability(node, probability.parse().unwrap());
    }
    (0..2).for_each(|_| builder.close());
    builder
}

#[test]
fn worlds_sum_to_one_and_keep_paths_and_ids() {
    for (_, document) in documents() {
        let worlds: Vec<_> = document.worlds().collect();
        assert!(worlds.iter().map(|world| world.probability()).sum::<Fraction>().is_one());
        let kept = |node| worlds[0].contains(node) && document.kind(node).is_ordinary();
        let world = document.retain(kept);
        let expected = document.nodes().filter(|&n| kept(n)).map(|n| describe(&document, n));
        assert!(world.nodes().map(|node| describe(&world, node)).eq(expected));
        assert_eq!(world.worlds().count(), 1);
    }
}

#[test]
fn paths_and_ids_tell_ordinary_nodes_apart() {
    for (_, document) in documents() {
        let ordinary: Vec<_> =
            document.nodes().filter(|&n| document.kind(n).is_ordinary()).collect();
        for name in [Document::path, Document::id] {
            let names: std::collections::BTreeSet<_> =
                ordinary.iter().map(|&n| name(&document, n)).collect();
            assert_eq!(names.len(), ordinary.len());
        }
    }
}

#[test]
fn the_parent_element_is_the_nearest_element_above() {
    for (_, document) in documents() {
        for node in document.nodes() {
            let mut above = std::iter::successors(document.parent(node), |&n| document.parent(n));
            assert_eq!(
                document.parent_element(node),
                above.find(|&n| document.kind(n) == Kind::Element)
            );
        }
    }
}

#[test]
fn paths_below_a_long_chain_of_distributional_nodes_take_no_long_walk() {
    let mut builder = Builder::new();
    let name = builder.intern("", "", "a");
    builder.open_element(name);
    for _ in 0..300_000 {
        builder.open_distribution(Kind::Det);
        builder.text("x");
    }
    (0..=300_000).for_each(|_| builder.close());
    let document = builder.finish().unwrap();
    let texts = document.nodes().filter(|&node| document.kind(node) == Kind::Text);
    assert!(texts.zip(1..).all(|(node, n)| document.path(node) == format!("/a[1]/text()[{n}]")));
}

#[test]
fn merging_excerpts_gives_their_union() {
    for (mut rng, document) in documents() {
        let mut closed_upwards = || {
            let mut keep = vec![true; document.node_count()];
            for node in document.nodes().skip(1) {
                keep[node.index()] =
                    keep[document.parent(node).unwrap().index()] && rng.u8(..4) > 0;
            }
            keep
        };
        let (left, right) = (closed_upwards(), closed_upwards());
        let parts = [&left, &right].map(|keep| document.retain(|node| keep[node.index()]));
        let merged = Document::merge(&[&parts[0], &parts[1]]).unwrap();
        let union = document.retain(|node| left[node.index()] || right[node.index()]);
        let all = |d: &Document| -> Vec<_> {
            let edge =
                |n| (d.parent(n), d.probability(n).cloned(), d.ordinal(n), d.subsets(n).to_vec());
            d.nodes().map(|node| (describe(d, node), edge(node))).collect()
        };
        assert_eq!(all(&merged), all(&union));
    }
}

#[test]
fn an_extract_keeps_subtrees_and_forgets_the_choices_above_them() {
    for (mut rng, document) in documents() {
        let node = rng
            .choice(
                document.nodes().filter(|&n| document.kind(n).is_ordinary()).collect::<Vec<_>>(),
            )
            .unwrap();
        let extract = document.extract([node], Content::Subtree);
        let copy = extract.find_origin(document.origin(node)).unwrap();
        let inside = document.subtree(node).map(|n| describe(&document, n));
        assert!(extract.subtree(copy).map(|n| describe(&extract, n)).eq(inside));
        assert!(extract.worlds().all(|world| world.contains(copy)));
    }
}

#[test]
fn an_extract_has_the_nodes_that_lie_past_the_preview_of_another() {
    for mut rng in (0..400).map(Rng::with_seed) {
        let document = random_document(&mut rng, 80, 60);
        let ordinary = document.nodes().rev().filter(|&node| document.kind(node).is_ordinary());
        let nodes: Vec<_> = ordinary.filter(|_| rng.u8(..8) == 0).collect();
        let extract = document.extract(nodes.iter().copied(), Content::Preview);
        for node in nodes {
            let copy = extract.find_origin(document.origin(node)).unwrap();
            let preview = |d: &Document, top| -> Vec<_> {
                d.subtree(top).take(Content::PREVIEW_NODES).map(|n| describe(d, n)).collect()
            };
            assert_eq!(preview(&extract, copy), preview(&document, node));
        }
    }
}

#[test]
fn a_mux_may_pass_one_only_by_rounding() {
    let document = mux(&["0.5", "0.5000000005"]).finish().unwrap();
    assert!(
        document.nodes().filter_map(|node| document.probability(node)).sum::<Fraction>().is_one()
    );
    let error = mux(&["0.5", "0.500000002"]).finish().unwrap_err();
    assert_eq!(error.to_string(), "node 1: its probabilities sum to more than 1");
    assert!(mux(&["1.5"]).finish().is_err());
    assert!(Builder::new().finish().is_err());
}
