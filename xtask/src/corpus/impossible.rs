//! Pairs of documents whose plain views are the same, and whose answers differ.
//!
//! Such a pair proves that no plan over those views can give the probabilities. Each is checked by
//! brute force as it is written.

use probxml_model::{Builder, Document, Fraction, Kind};
use probxml_testkit::{brute_force, to_xml};
use serde_json::{Value, json};

use super::by_path;

enum Tree {
    Element(&'static str, Vec<Tree>),
    /// An `ind` or `mux`, and each child's probability in hundredths.
    Choice(Kind, Vec<(u64, Tree)>),
}

use Tree::{Choice, Element};

fn leaf(name: &'static str) -> Tree {
    Element(name, Vec::new())
}

fn maybe(hundredths: u64, tree: Tree) -> Tree {
    Choice(Kind::Ind, vec![(hundredths, tree)])
}

pub(super) fn cases() -> Vec<Value> {
    // The views give the chance of a seal and that of a date, but not whether they go together.
    let deed = |kind| {
        let marks = Choice(kind, vec![(30, leaf("seal")), (60, leaf("date"))]);
        Element("file", vec![Element("deed", vec![marks, maybe(80, leaf("buyer"))])])
    };
    let deeds = [deed(Kind::Ind), deed(Kind::Mux)];
    let marked = ["file/deed[seal]/buyer", "file/deed[date]/buyer", "file/deed/buyer"];
    let from_above = ["file[deed/seal]/deed/buyer", marked[1], marked[2]];

    // The view's 0.52 is the chance of the box in one, and of a label, 1 − 0.8 × 0.6, in the other.
    let labelled_box = || Element("box", vec![maybe(40, leaf("label"))]);
    let shelves = [
        Element("shelf", vec![leaf("label"), maybe(52, labelled_box())]),
        Element("shelf", vec![maybe(20, leaf("label")), labelled_box()]),
    ];
    vec![
        case("file/deed[seal][date]/buyer", &marked, &deeds),
        case("file[deed/seal]/deed[date]/buyer", &from_above, &deeds),
        case("shelf/box[label]", &["shelf[.//label]/box"], &shelves),
        case("shelf/box/label", &["shelf[.//label]/box"], &shelves),
    ]
}

fn case(query: &str, views: &[&str], trees: &[Tree; 2]) -> Value {
    let documents = trees.each_ref().map(|tree| {
        let mut builder = Builder::new();
        build(tree, None, &mut builder);
        builder.finish().expect("a valid document")
    });
    for view in views {
        assert_eq!(stored(&documents[0], view), stored(&documents[1], view), "{view} differs");
    }
    let parsed = query.parse().expect("a query");
    let answers = documents.each_ref().map(|d| by_path(d, &brute_force(d, &parsed)));
    assert_ne!(answers[0], answers[1], "{query} does not tell the documents apart");
    let instance = |i: usize| json!({"document": to_xml(&documents[i]), "answers": answers[i]});
    json!({"query": query, "views": views, "documents": [instance(0), instance(1)]})
}

/// What a plain view keeps: each result's path and probability, and all the nodes below it.
fn stored(document: &Document, view: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for (result, probability) in brute_force(document, &view.parse().expect("a query")) {
        lines.push(format!("{} {probability}", document.path(result)));
        lines.extend(document.subtree(result).skip(1).map(|node| {
            let size = document.subtree(node).len();
            format!(
                "{:?}",
                (document.kind(node), document.name(node), document.probability(node), size)
            )
        }));
    }
    lines
}

fn build(tree: &Tree, hundredths: Option<u64>, builder: &mut Builder) {
    let node = match tree {
        Element(name, _) => {
            let name = builder.intern("", "", name);
            builder.open_element(name)
        }
        Choice(kind, _) => builder.open_distribution(*kind),
    };
    if let Some(probability) = hundredths.and_then(|count| Fraction::new(count, 100)) {
        builder.set_probability(node, probability);
    }
    match tree {
        Element(_, children) => children.iter().for_each(|child| build(child, None, builder)),
        Choice(_, children) => {
            children.iter().for_each(|(p, child)| build(child, Some(*p), builder))
        }
    }
    builder.close();
}
