//! The one check of which queries each part of probxml can serve.
//!
//! A query is walked once, and each feature that it uses is held against a table. Both matches are
//! exhaustive, so a new form of query does not compile until every consumer has an answer for it.

use std::fmt;

use crate::{
    Condition, Direction, NodeTest, Operand, OrderedPath, OrderedStep, Path, Predicate, Query,
};

/// Something that a query uses beyond child and descendant steps, value tests and Boolean logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Feature {
    /// `[1]`, `position()` or `last()`.
    Position,
    /// An axis other than child, descendant and attribute.
    Axis(Direction),
    /// `matches()`, `lower-case()` or their kin on an attribute or a text node.
    TextFunction,
    /// The joined text of an element, which needs the white space between its children.
    JoinedText,
    /// A path in a predicate that starts at the document node.
    AbsolutePath,
    /// A comparison with a path on both sides.
    Join,
    /// `count()` in a predicate.
    Count,
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Feature::Position => f.write_str("a position"),
            Feature::Axis(direction) => write!(f, "the {} axis", direction.name()),
            Feature::TextFunction => f.write_str("a string function"),
            Feature::JoinedText => f.write_str("the joined text of an element"),
            Feature::AbsolutePath => f.write_str("an absolute path in a predicate"),
            Feature::Join => f.write_str("a join on values"),
            Feature::Count => f.write_str("count() in a predicate"),
        }
    }
}

/// A part of probxml that may not serve every query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consumer {
    /// The algebra of tree patterns, by which the planner compares queries and views. It takes any
    /// predicate that [stays inside](Predicate::stays_inside) its node, as a fact about that subtree.
    TreePatterns,
    /// Reading only the part of a document that the query can see.
    Projection,
    /// An index or a view in this version of the stored format.
    StoredFormat(u32),
}

/// A feature that a [`Consumer`] cannot serve. It prints as a sentence for users.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the query uses {feature}, {reason}")]
pub struct Unsupported {
    feature: Feature,
    reason: &'static str,
}

impl Unsupported {
    /// The first feature that cannot be served.
    pub fn feature(&self) -> Feature {
        self.feature
    }
}

impl Consumer {
    /// Whether it serves the feature, and if not, why.
    fn check(self, feature: Feature) -> Result<(), Unsupported> {
        use Feature::{AbsolutePath, Axis, Count, Join, JoinedText, Position, TextFunction};
        let reason = match (self, feature) {
            (Consumer::Projection, Position | Axis(_) | TextFunction | JoinedText)
            | (Consumer::StoredFormat(1), Position | Axis(_) | TextFunction)
            | (Consumer::StoredFormat(2), Position | Axis(_) | TextFunction | JoinedText)
            | (Consumer::Projection | Consumer::StoredFormat(1 | 2), AbsolutePath | Join | Count) =>
            {
                return Ok(());
            }
            (
                Consumer::TreePatterns,
                Position | Axis(_) | TextFunction | JoinedText | AbsolutePath | Join | Count,
            ) => "which a tree pattern cannot express",
            (Consumer::StoredFormat(1), JoinedText) => {
                "but format 1 did not store the white space between elements; \
                 refresh the view or index from its source"
            }
            (Consumer::StoredFormat(_), _) => "which this version of the format may not support",
        };
        Err(Unsupported { feature, reason })
    }
}

impl Query {
    /// The features that it uses, each once. There are none in a query of plain paths.
    pub fn features(&self) -> Vec<Feature> {
        let mut survey = Survey::default();
        survey.query(self, None);
        survey.features
    }

    /// Whether the consumer serves all of its features, and if not, why.
    pub fn check_support(&self, consumer: Consumer) -> Result<(), Unsupported> {
        let skips_inner_predicates = consumer == Consumer::TreePatterns;
        let mut survey = Survey { skips_inner_predicates, ..Survey::default() };
        survey.query(self, None);
        survey.features.into_iter().try_for_each(|feature| consumer.check(feature))
    }

    /// Whether the query, run with some node as the root element, sees only that node's subtree. It
    /// then selects the same nodes in a copy of the subtree as it does in place.
    pub fn stays_inside_root(&self) -> bool {
        match self {
            Query::Union(all) | Query::Intersect(all) => all.iter().all(Self::stays_inside_root),
            Query::Path(path) => Query::Ordered(path.into()).stays_inside_root(),
            Query::Ordered(path) => path.steps.first().is_none_or(|first| {
                let mut survey = Survey::default();
                survey.ordered(path, None, Some(-1));
                first.plain_axis().is_some() && !survey.leaves
            }),
        }
    }
}

impl Condition {
    /// Whether the consumer serves all of its queries, and if not, why.
    pub fn check_support(&self, consumer: Consumer) -> Result<(), Unsupported> {
        self.queries().into_iter().try_for_each(|query| query.check_support(consumer))
    }
}

impl OrderedPath {
    /// Whether the path, predicates included, sees only the subtree of the node it starts from.
    /// `w/following-sibling::w[1]` and `w/..` do; `..`, `w/following::w` and `w/ancestor::a` do not.
    pub fn stays_inside(&self) -> bool {
        let mut survey = Survey::default();
        survey.ordered(self, None, Some(0));
        !survey.leaves
    }
}

impl Predicate {
    /// Whether it sees only the subtree of the node that it stands on. `[a[1]]` does, but `[1]`
    /// depends on the node's siblings.
    pub fn stays_inside(&self) -> bool {
        let mut survey = Survey::default();
        survey.predicate(self, None, Some(0));
        !survey.leaves && !self.is_positional()
    }
}

/// The least number of levels that a node lies below the top of the subtree in question, or `None`
/// if it may lie outside.
type Depth = Option<i32>;

#[derive(Default)]
struct Survey {
    features: Vec<Feature>,
    /// Whether some step may reach or count a node outside the subtree.
    leaves: bool,
    /// Whether to pass over the predicates that stay inside their own node.
    skips_inner_predicates: bool,
}

impl Survey {
    fn note(&mut self, feature: Feature) {
        if !self.features.contains(&feature) {
            self.features.push(feature);
        }
    }

    fn query(&mut self, query: &Query, depth: Depth) {
        match query {
            Query::Path(path) => self.plain(path, depth),
            Query::Ordered(path) => _ = self.ordered(path, None, depth),
            Query::Union(all) | Query::Intersect(all) => {
                all.iter().for_each(|member| self.query(member, depth));
            }
        }
    }

    fn plain(&mut self, path: &Path, mut depth: Depth) {
        for step in &path.steps {
            depth = depth.map(|depth| depth + 1);
            step.predicates.iter().for_each(|p| self.predicate(p, Some(&step.test), depth));
        }
    }

    /// Returns a test that the path's last node passes, given one that its start does.
    fn ordered<'q>(
        &mut self,
        path: &'q OrderedPath,
        mut host: Option<&'q NodeTest>,
        mut depth: Depth,
    ) -> Option<&'q NodeTest> {
        for step in &path.steps {
            depth = self.step(step, depth);
            self.leaves |= depth.is_none();
            host = step.test().or(host.filter(|_| step.direction == Direction::Itself));
            step.predicates.iter().for_each(|predicate| self.predicate(predicate, host, depth));
        }
        host
    }

    fn step(&mut self, step: &OrderedStep, depth: Depth) -> Depth {
        use Direction::*;
        let has_parent_inside = depth.filter(|&depth| depth > 0);
        let reached = match step.direction {
            Child | ChildAtAnyDepth | Descendant => return depth.map(|depth| depth + 1),
            DescendantOrSelf | Itself => depth,
            FollowingSibling | PrecedingSibling => has_parent_inside,
            Parent => has_parent_inside.map(|depth| depth - 1),
            Ancestor | AncestorOrSelf | Following | Preceding => None,
        };
        self.note(Feature::Axis(step.direction));
        reached
    }

    fn absolute(&mut self, path: &OrderedPath) {
        self.note(Feature::AbsolutePath);
        self.leaves = true;
        self.ordered(path, None, None);
    }

    fn operands(&mut self, operands: &[Operand], host: Option<&NodeTest>, depth: Depth) {
        for Operand { is_absolute, path } in operands {
            if *is_absolute { self.absolute(path) } else { _ = self.ordered(path, host, depth) }
        }
    }

    fn predicate(&mut self, predicate: &Predicate, host: Option<&NodeTest>, depth: Depth) {
        if self.skips_inner_predicates && predicate.stays_inside() {
            return;
        }
        match predicate {
            Predicate::Exists(path) | Predicate::Value(path, _) => self.plain(path, depth),
            Predicate::Ordered(path) => _ = self.ordered(path, host, depth),
            Predicate::Position(..) => self.note(Feature::Position),
            Predicate::Text(path, _) => match self.ordered(path, host, depth) {
                Some(NodeTest::Attribute(_) | NodeTest::Text) => self.note(Feature::TextFunction),
                Some(NodeTest::Element(_)) | None => self.note(Feature::JoinedText),
            },
            Predicate::Absolute(path) => self.absolute(path),
            Predicate::Join(left, _, right) => {
                self.note(Feature::Join);
                [left, right].into_iter().for_each(|side| self.operands(side, host, depth));
            }
            Predicate::Count(nodes, ..) => {
                self.note(Feature::Count);
                self.operands(nodes, host, depth);
            }
            Predicate::Not(inner) => self.predicate(inner, host, depth),
            Predicate::And(parts) | Predicate::Or(parts) => {
                parts.iter().for_each(|part| self.predicate(part, host, depth));
            }
        }
    }
}
