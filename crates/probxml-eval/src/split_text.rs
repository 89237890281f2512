//! Where a test of single text nodes may surprise someone who expects joined text.

use probxml_model::{Content, Document, Kind, NodeId, Projection, ProjectionStep, Target};
use probxml_xpath::{NodeTest, OrderedPath, Predicate, Query};

use crate::names::{reads_descendants, target};

/// Finds elements at which `[a="x"]`, `contains(., "x")` and their kin, which test each text node
/// alone, may give another result than the same test on `string(.)`.
///
/// It serves a hint and no probability, so it goes by the name of the tested element alone.
#[derive(Clone, Debug)]
pub struct SplitText {
    tests: Vec<Tested>,
}

#[derive(Clone, Debug, PartialEq)]
struct Tested {
    elements: Target,
    reads_descendants: bool,
    accepts_empty: bool,
}

/// The fewest and the most text nodes that a subtree can have, counted up to 2.
#[derive(Clone, Copy, Default)]
struct Texts {
    fewest: u8,
    most: u8,
    /// Whether one can lie inside a child element.
    is_nested: bool,
}

impl SplitText {
    /// `None` if the query has no such test of an element.
    pub fn new(query: &Query) -> Option<Self> {
        let mut found = SplitText { tests: Vec::new() };
        found.query(query);
        (!found.tests.is_empty()).then_some(found)
    }

    /// What [`find`](Self::find) needs: the start of each tested element. The query's own projection
    /// will not do, because it leaves out the text that fails the test.
    pub fn projection(&self) -> Projection {
        let mut projection = Projection::new();
        for test in &self.tests {
            let mut step = ProjectionStep::new(true, test.elements.clone());
            step.content = Content::Preview;
            let step = projection.add_step(step);
            projection.add_start(step);
        }
        projection
    }

    /// The first tested element that can have several text nodes at once, or text in a child that
    /// the test does not read, or no text where the test accepts the empty string. Readings that
    /// exclude each other are not several.
    pub fn find(&self, document: &Document) -> Option<NodeId> {
        let (mut texts, mut first) = (vec![Texts::default(); document.node_count()], None);
        for node in document.nodes().rev() {
            let own = count_texts(document, node, &texts);
            let (kind, name) = (document.kind(node), document.name(node).map_or("", |n| n.local()));
            let differs = |test: &Tested| {
                own.most > 1
                    || (own.is_nested && !test.reads_descendants)
                    || (own.fewest == 0 && test.accepts_empty)
            };
            if self.tests.iter().any(|test| differs(test) && test.elements.matches(kind, name)) {
                first = Some(node);
            }
            texts[node.index()] = Texts {
                is_nested: own.is_nested || (kind == Kind::Element && own.most > 0),
                ..own
            };
        }
        first
    }

    /// Forms that are not known here give no hint.
    fn query(&mut self, query: &Query) {
        match query {
            Query::Path(path) => _ = self.path(&path.into(), None),
            Query::Ordered(path) => _ = self.path(path, None),
            Query::Union(all) | Query::Intersect(all) => all.iter().for_each(|q| self.query(q)),
            _ => {}
        }
    }

    /// Returns the test of the path's last node.
    fn path(&mut self, path: &OrderedPath, host: Option<&NodeTest>) -> Option<NodeTest> {
        for step in path.steps() {
            step.predicates().iter().for_each(|predicate| self.predicate(predicate, step.test()));
        }
        path.steps().last().map_or(host, |step| step.test()).cloned()
    }

    fn predicate(&mut self, predicate: &Predicate, host: Option<&NodeTest>) {
        match predicate {
            Predicate::Exists(path) => _ = self.path(&path.into(), host),
            Predicate::Ordered(path) | Predicate::Text(path, _) => _ = self.path(path, host),
            Predicate::Absolute(path) => _ = self.path(path, None),
            Predicate::And(all) | Predicate::Or(all) => {
                all.iter().for_each(|p| self.predicate(p, host))
            }
            Predicate::Not(inner) => self.predicate(inner, host),
            Predicate::Value(path, test) => {
                let last = self.path(&path.into(), host);
                let tested = last.as_ref().map_or(Ok(Target::Element(None)), target);
                if let (Ok(elements @ Target::Element(_)), Ok(reads_descendants)) =
                    (tested, reads_descendants(test))
                {
                    let tested = Tested {
                        elements,
                        reads_descendants,
                        accepts_empty: test.accepts_text(""),
                    };
                    if !self.tests.contains(&tested) {
                        self.tests.push(tested);
                    }
                }
            }
            _ => {}
        }
    }
}

/// The texts of a node, from those of its children.
fn count_texts(document: &Document, node: NodeId, texts: &[Texts]) -> Texts {
    let together = |all: Texts, child: NodeId| {
        let is_optional = matches!(document.kind(node), Kind::Ind | Kind::Cond)
            && !document.probability(child).is_some_and(|p| p.is_one());
        let child = texts[child.index()];
        Texts {
            fewest: (all.fewest + if is_optional { 0 } else { child.fewest }).min(2),
            most: (all.most + child.most).min(2),
            is_nested: all.is_nested || child.is_nested,
        }
    };
    let either = |a: Texts, b: Texts| Texts {
        fewest: a.fewest.min(b.fewest),
        most: a.most.max(b.most),
        is_nested: a.is_nested || b.is_nested,
    };
    match document.kind(node) {
        Kind::Text => Texts { fewest: 1, most: 1, is_nested: false },
        Kind::Mux | Kind::Exp => (document.outcomes(node).iter())
            .map(|outcome| outcome.kept().iter().copied().fold(Texts::default(), together))
            .reduce(either)
            .unwrap_or_default(),
        _ => document.children(node).fold(Texts::default(), together),
    }
}
