//! What is read equals what was written.

use std::sync::Arc;

use fastrand::Rng;
use probxml_model::{
    Builder, Content, Document, Float, Kind, NodeId, Projection, ProjectionStep, Source, Target,
};
use probxml_store::{EncodedPart, Error, Role, Store, Writer, has_signature};
use probxml_testkit::{Shape, random_document, seeds};

use crate::support::*;

/// Small documents have few lists, large ones pool their paths, and repetitive ones fill them.
/// Half are excerpts.
fn some_document(rng: &mut Rng) -> Document {
    let document = match rng.u8(..8) {
        0 => rich_document("x 1"),
        1 => random_document(rng, 600, 200),
        2 | 3 => {
            let records: Vec<Shape> = (0..4).map(|_| Shape::random(rng, 7)).collect();
            let children = (0..100).map(|_| records[rng.usize(..4)].clone()).collect();
            Shape::Element("a".into(), children).uncertain(rng, 100)
        }
        _ => random_document(rng, 25, 10),
    };
    if rng.bool() { document } else { document.retain(|_| rng.u8(..12) > 0) }
}

#[test]
fn documents_survive() {
    for (seed, ref mut rng) in seeds(300) {
        let document = some_document(rng);
        let part = stored(&document);
        let loaded = part.document().unwrap();
        assert_eq!(describe(&loaded), describe(&document), "seed {seed}");
        assert_eq!(part.node_count().unwrap(), document.node_count());
        assert_eq!(bytes_of(&loaded), bytes_of(&document), "seed {seed}");
    }
}

#[test]
fn project_gives_the_smallest_projected_document() {
    let mut proper = 0;
    for (seed, ref mut rng) in seeds(500) {
        let document = some_document(rng);
        let part = stored(&document);
        for _ in 0..10 {
            let projection = random_projection(rng);
            let (found, expected) = (part.project(&projection), projection.apply(&document));
            assert_eq!(describe(&found.unwrap()), describe(&expected), "{seed} {projection:?}");
            proper += usize::from((2..document.node_count()).contains(&expected.node_count()));
        }
    }
    assert!(proper > 1000, "only {proper} projections kept some nodes and not all");
}

#[test]
fn fetch_gives_the_nodes_with_their_content_and_ancestors() {
    for (seed, ref mut rng) in seeds(500) {
        let (document, content, rarity) = (some_document(rng), random_content(rng), rng.u8(1..60));
        let wanted: Vec<NodeId> = document.nodes().filter(|_| rng.u8(..rarity) == 0).collect();
        let mut keep = vec![false; document.node_count()];
        for node in wanted.iter().flat_map(|&n| document.subtree(n).take(content.node_limit())) {
            let chain = std::iter::successors(Some(node), |&n| document.parent(n));
            chain.for_each(|n| keep[n.index()] = true);
        }
        let origins: Vec<u32> = wanted.iter().map(|&node| document.origin(node)).collect();
        let found = describe(&stored(&document).fetch(&origins, content).unwrap());
        assert_eq!(found, describe(&document.retain(|node| keep[node.index()])), "seed {seed}");
    }
}

/// Large excerpts are built in pieces, which `Document::append` joins.
#[test]
fn an_excerpt_cut_anywhere_is_whole_again_when_appended() {
    for (seed, ref mut rng) in seeds(1000) {
        let (document, cut) = (some_document(rng), rng.usize(..));
        let origins: Vec<u32> = document.nodes().map(|node| document.origin(node)).collect();
        let (before, after) = origins.split_at(cut % (origins.len() + 1));
        let part = stored(&document);
        let fetch = |origins| part.fetch(origins, Content::Node).unwrap().into_owned();
        let joined = fetch(before).append(fetch(after)).unwrap();
        assert_eq!(describe(&joined), describe(&document), "seed {seed}");
        if document.children(NodeId::ROOT).count() > 1 {
            assert!(joined.append(document).is_err(), "seed {seed}");
        }
    }
}

#[test]
fn append_refuses_children_that_cannot_be_siblings() {
    let with_child = |kind, origin| {
        let mut builder = Builder::excerpt();
        let name = builder.intern("", "", "a");
        builder.open_element(name);
        builder.set_origin(0);
        if kind == Kind::Attribute {
            builder.attribute(name, "");
        } else {
            builder.open_distribution(kind);
            builder.set_origin(1);
            match (builder.text("x"), kind) {
                (child, Kind::Exp) => builder.set_ordinal(child, 1),
                (child, _) => builder.set_probability(child, "0.6".parse().unwrap()),
            }
            builder.close();
        }
        builder.set_origin(origin);
        builder.close();
        builder.finish().unwrap()
    };
    let joins = |first, second| with_child(first, 2).append(with_child(second, 3)).is_ok();
    assert!(joins(Kind::Ind, Kind::Ind) && joins(Kind::Attribute, Kind::Attribute));
    assert!(!joins(Kind::Mux, Kind::Mux) && !joins(Kind::Exp, Kind::Exp));
    assert!(!joins(Kind::Ind, Kind::Attribute) && !joins(Kind::Ind, Kind::Mux));
}

#[test]
fn fetch_refuses_origins_that_are_absent_or_out_of_order() {
    let whole = rich_document("x");
    let excerpt = stored(&whole.retain(|node| node.index() != 6));
    for (part, origin) in [(&stored(&whole), 18), (&excerpt, 7), (&excerpt, u32::MAX)] {
        let error = part.fetch(&[origin], Content::Node).unwrap_err().to_string();
        assert!(error.contains(&format!("no node with origin {origin}")), "{error}");
    }
    assert!(excerpt.fetch(&[3, 2], Content::Node).is_err());
}

#[test]
fn results_and_metadata_survive() {
    let bytes = rich_view("x");
    assert!(has_signature(&bytes) && !has_signature(b"<a/>") && !has_signature(b""));
    let store = Store::from_bytes(bytes, "view").unwrap();
    assert_eq!((store.role(), store.metadata()), (Role::View, &b"about"[..]));
    assert_eq!(store.part_count().unwrap(), 2);
    assert!(matches!(store.part(2), Err(Error::InvalidArgument(_))));
    let (first, second) = (store.part(0).unwrap(), store.part(1).unwrap());
    assert_eq!((first.metadata().unwrap(), first.result_count()), (&b"first"[..], 2));
    let exact = first.exact_results().unwrap().unwrap();
    assert_eq!(exact, ["1e-400".parse().unwrap(), "1/3".parse().unwrap()]);
    assert_eq!(first.results().unwrap(), [(3, exact[0].to_float()), (9, exact[1].to_float())]);
    assert_eq!(first.results_among(&[1, 4, 9, 10]).unwrap(), [(9, exact[1].to_float())]);
    assert_eq!(second.results().unwrap(), [(0, Float::ONE)]);
    assert_eq!(second.exact_results().unwrap(), None);
}

#[test]
fn bad_results_are_refused() {
    let (document, one) = (rich_document("x"), Float::ONE);
    assert!(EncodedPart::new(b"", &document, &[(1, one), (1, one)], None).is_err());
    assert!(EncodedPart::new(b"", &document, &[(1, one)], Some(&[])).is_err());
}

#[test]
fn a_store_has_any_number_of_small_parts() {
    let mut builder = Builder::new();
    let name = builder.intern("", "", "page");
    builder.open_element(name);
    builder.close();
    let document = builder.finish().unwrap();
    for count in [0, 100_000u32] {
        let mut writer = Writer::new(Vec::new(), Role::View);
        for index in 0..count {
            let part = EncodedPart::new(&index.to_le_bytes(), &document, &[], None);
            writer.add(&part.unwrap()).unwrap();
        }
        let store = Store::from_bytes(writer.finish(b"").unwrap(), "many").unwrap();
        assert!(store.byte_len() < 80 + 48 * u64::from(count), "{} bytes", store.byte_len());
        assert_eq!(store.part_count().unwrap(), count as usize);
        for index in 0..count {
            let part = store.part(index as usize).unwrap();
            assert_eq!(part.metadata().unwrap(), index.to_le_bytes());
        }
        store.verify().unwrap();
    }
}

/// `//*[.//text()="x"]//text()`, each element with a preview.
fn nested_projection() -> Projection {
    let mut projection = Projection::new();
    let mut text = ProjectionStep::new(true, Target::Text);
    text.filter = Some(Arc::new(|value| value == "x"));
    let mut element = ProjectionStep::new(true, Target::Element(None));
    element.next = vec![projection.add_step(text)];
    (element.required, element.content) = (element.next.clone(), Content::Preview);
    let element = projection.add_step(element);
    projection.add_start(element);
    projection
}

#[test]
fn a_filter_over_much_text_is_shared_among_threads() {
    let rng = &mut Rng::with_seed(1);
    let mut record = |name: &str| {
        let text = if rng.bool() { "x".to_owned() } else { "é".repeat(200) };
        Shape::Element(name.into(), vec![Shape::Text(text)])
    };
    let records = (0..12_000).map(|index| record(["a", "b", "b"][index % 3])).collect();
    let document = Shape::Element("a".into(), records).uncertain(rng, 100);
    let (part, projection) = (stored(&document), nested_projection());
    assert!(
        describe(&part.project(&projection).unwrap()) == describe(&projection.apply(&document))
    );
}

#[test]
fn a_million_levels_and_a_million_children() {
    for deep in [true, false] {
        let mut builder = Builder::new();
        let names: Vec<_> = (0..20_000).map(|n| builder.intern("", "", &format!("n{n}"))).collect();
        builder.open_element(names[0]);
        for index in 0..1_000_000 {
            match index % 3 {
                0 => builder.open_distribution(Kind::Det),
                _ => builder.open_element(names[index % names.len()]),
            };
            if !deep {
                builder.close();
            }
        }
        builder.text("x");
        (0..=1_000_000).for_each(|_| builder.close());
        let part = stored(&builder.finish().unwrap());
        let [projected, fetched] = if deep { [1_000_002; 2] } else { [33, 2] };
        assert_eq!(part.project(&nested_projection()).unwrap().node_count(), projected);
        assert_eq!(part.fetch(&[1_000_001], Content::Node).unwrap().node_count(), fetched);
    }
}
