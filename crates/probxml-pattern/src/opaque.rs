//! Predicates with positions, other axes, joined text, joins or counts, which the algebra does not
//! look into.
//!
//! Such a predicate can be part of a pattern if it sees only the subtree of its node, as
//! `[string(.)="x"]` and `[w[1]]` do. It is then some fact about that subtree. It follows only from
//! an equal predicate, and for c-independence all that matters is where it can look.

use probxml_xpath::{
    Axis, Direction, Feature, NodeTest, OrderedPath, Path, Predicate, Query, Step,
};

use crate::labels;

#[derive(Debug, PartialEq)]
pub(crate) struct Opaque {
    pub(crate) predicate: Predicate,
    pub(crate) reach: Reach,
}

/// The uncertain part of its node's subtree that a predicate can look at.
#[derive(Debug, PartialEq)]
pub(crate) enum Reach {
    /// None: it reads only the node's own value or attributes.
    Nothing,
    /// The children that pass this test, and all below them.
    Children(NodeTest),
    Subtree,
}

impl Opaque {
    /// `None` if the predicate can look outside the subtree of its node, which passes `host`.
    pub(crate) fn new(predicate: &Predicate, host: &NodeTest) -> Option<Self> {
        let path = match predicate {
            Predicate::Exists(path) | Predicate::Value(path, _) => OrderedPath::from(path),
            Predicate::Ordered(path) | Predicate::Text(path, _) => path.clone(),
            Predicate::Join(..) | Predicate::Count(..) => OrderedPath::default(),
            _ => return None,
        };
        let alone = Path::new(vec![Step::new(Axis::Child, host.clone(), vec![predicate.clone()])]);
        let only_descends = |feature: &Feature| {
            matches!(
                feature,
                Feature::Position
                    | Feature::TextFunction
                    | Feature::JoinedText
                    | Feature::Axis(Direction::Itself | Direction::DescendantOrSelf)
            )
        };
        let stays_in_child = Query::Path(alone).features().iter().all(only_descends);
        let first = path.steps().first().filter(|step| step.direction() == Direction::Child);
        let reach = match first.and_then(|step| step.test()).filter(|_| stays_in_child) {
            _ if !labels::is_element(host) => Reach::Nothing,
            Some(NodeTest::Attribute(_)) => Reach::Nothing,
            Some(test) => Reach::Children(test.clone()),
            None => Reach::Subtree,
        };
        predicate.stays_inside().then(|| Opaque { predicate: predicate.clone(), reach })
    }
}
