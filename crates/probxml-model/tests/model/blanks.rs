use probxml_model::{
    Builder, Content, Document, Fraction, Kind, NodeId, Projection, ProjectionStep, Target,
};

/// The joined text below a node, with `_` for a blank and every choice taken as present.
fn text(document: &Document, node: NodeId) -> String {
    let blanks = |count: u32| "_".repeat(count as usize);
    let children =
        document.children(node).map(|c| blanks(document.blanks_before(c)) + &text(document, c));
    let inside = document.value(node).map_or_else(|| children.collect(), str::to_owned);
    inside + &blanks(document.blanks_at_end(node))
}

/// `<r> <a> <ind> <det> </det> … </ind>x<b> </b></a> <c>y</c> </r>`, with `spaces` uncertain ones.
fn spaced(spaces: usize) -> Document {
    let mut builder = Builder::new();
    let [r, a, b, c] = ["r", "a", "b", "c"].map(|name| builder.intern("", "", name));
    builder.open_element(r);
    builder.blank();
    builder.open_element(a);
    builder.blank();
    builder.open_distribution(Kind::Ind);
    for _ in 0..spaces {
        builder.blank();
        let space = builder.open_distribution(Kind::Det);
        builder.set_probability(space, Fraction::new(1, 2).unwrap());
        builder.blank();
        builder.close();
    }
    builder.blank();
    builder.close();
    builder.text("x");
    builder.open_element(b);
    builder.blank();
    (0..2).for_each(|_| builder.close());
    builder.blank();
    builder.open_element(c);
    builder.text("y");
    builder.close();
    builder.blank();
    builder.close();
    builder.finish().unwrap()
}

fn subtrees_of(name: &str, document: &Document) -> Document {
    let mut step = ProjectionStep::new(true, Target::Element(Some(name.into())));
    step.content = Content::Subtree;
    let mut projection = Projection::new();
    let step = projection.add_step(step);
    projection.add_start(step);
    projection.apply(document)
}

#[test]
fn a_world_has_the_blanks_that_were_chosen() {
    let document = spaced(1);
    let worlds = document.worlds().map(|world| document.world(|node| world.contains(node)));
    let texts: Vec<_> = worlds.map(|world| text(&world, NodeId::ROOT)).collect();
    assert_eq!(texts, ["___x__y_", "__x__y_"]);
    let wide = spaced(1000).world(|_| true);
    assert_eq!(text(&wide, NodeId::ROOT), "_".repeat(1002) + "x__y_");
    assert!(wide.knows_blanks() && wide.nodes().all(|node| wide.kind(node).is_ordinary()));
}

#[test]
fn copies_keep_the_blanks_of_whole_subtrees() {
    let (document, a) = (spaced(2), NodeId::from_index(1));
    let (left, right) = (subtrees_of("a", &document), subtrees_of("c", &document));
    let copies = [
        document.extract([a], Content::Subtree),
        document.detach("top", &[a]).unwrap().0,
        Document::merge(&[&right, &left]).unwrap(),
        left.clone().append(right.clone()).unwrap(),
        left.clone(),
    ];
    for copy in &copies {
        assert!(copy.knows_blanks());
        assert_eq!(text(copy, a), "___x_");
    }
    assert_eq!(text(&copies[1], NodeId::ROOT), "___x_");
    assert_eq!(text(&copies[2], NodeId::ROOT), text(&document, NodeId::ROOT));
    assert!(!Document::merge(&[&left, &right.without_blanks()]).unwrap().knows_blanks());
}

#[test]
fn dissolving_a_node_with_blanks_leaves_them_unknown() {
    let document = spaced(1);
    assert!(!document.retain(|node| document.kind(node).is_ordinary()).knows_blanks());
    assert!(document.retain(|_| true).knows_blanks());
}
