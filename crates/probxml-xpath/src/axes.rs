//! The axis and the node test of one step.

use nom::Parser;
use nom::combinator::opt;

use crate::error::{Parsed, Place, Stop};
use crate::tokens::{after, name, name_test, skip_space};
use crate::{Direction, NodeTest, OrderedPath, refusals};

/// What a step does before its predicates.
pub(crate) enum Move {
    /// The test `None` is `node()`.
    To(Direction, Option<NodeTest>),
    /// `.`
    Stay,
    /// `descendant-or-self::node()`
    Descend,
}

fn direction(axis: &str) -> Option<Direction> {
    use Direction::*;
    let named = [
        Child,
        Descendant,
        DescendantOrSelf,
        Itself,
        Parent,
        Ancestor,
        AncestorOrSelf,
        FollowingSibling,
        PrecedingSibling,
        Following,
        Preceding,
    ];
    named.into_iter().find(|d| d.name() == axis).or((axis == "attribute").then_some(Child))
}

pub(crate) fn movement(input: &str) -> Parsed<'_, Move> {
    if let Some(rest) = input.strip_prefix("..") {
        return Ok((rest, Move::To(Direction::Parent, None)));
    }
    if let Some(rest) = input.strip_prefix('.') {
        return Ok((rest, Move::Stay));
    }
    let named = name(input).ok().and_then(|(rest, axis)| Some((after(rest, "::")?, axis)));
    let (test, axis) =
        named.or(after(input, "@").map(|rest| (rest, "attribute"))).unwrap_or((input, "child"));
    let Some(direction) = direction(axis) else {
        return Err(Place::between(input, test).refuse(refusals::axis(axis)));
    };
    let call = |function| after(after(after(test, function)?, "(")?, ")");
    match (axis, call("node"), call("text")) {
        ("self", Some(rest), _) => return Ok((rest, Move::Stay)),
        ("descendant-or-self", Some(rest), _) => return Ok((rest, Move::Descend)),
        ("parent", Some(rest), _) => return Ok((rest, Move::To(direction, None))),
        ("attribute", _, Some(rest)) => {
            return Err(Place::between(input, rest).refuse("an attribute is not a text node"));
        }
        (_, _, Some(rest)) => return Ok((rest, Move::To(direction, Some(NodeTest::Text)))),
        _ => {}
    }
    let (rest, Some(name)) = opt(name_test).parse(test)? else {
        return Err(refusals::no_step(test));
    };
    if let (Some(_), Some(function)) = (after(rest, "("), name.local()) {
        return Err(Place::between(skip_space(test), rest).refuse(refusals::function(function)));
    }
    let test = if axis == "attribute" { NodeTest::Attribute } else { NodeTest::Element };
    Ok((rest, Move::To(direction, Some(test(name)))))
}

/// The one axis that does what `//` and then `direction` do. `counts` says whether the step has a
/// position.
///
/// `//` also visits runs of only white space, which are no nodes here. So an axis that leads
/// sideways or up from them is refused, and not answered differently from XPath.
pub(crate) fn after_double_slash(
    direction: Direction,
    counts: bool,
    place: Place,
) -> Result<Direction, Stop> {
    match direction {
        Direction::Child => Ok(Direction::ChildAtAnyDepth),
        Direction::Descendant if !counts => Ok(Direction::ChildAtAnyDepth),
        Direction::Itself | Direction::DescendantOrSelf if !counts => {
            Ok(Direction::DescendantOrSelf)
        }
        _ => Err(place.refuse(format!(
            "say which nodes the {0} axis starts from, as in `//*/{0}::a`",
            direction.name()
        ))),
    }
}

/// Makes the positions after `(paths)` count among all their nodes in document order, if one step
/// can do that: `(//a)[2]` is `descendant::a[2]`.
pub(crate) fn count_as_one_list(paths: &mut [&mut OrderedPath]) -> bool {
    let [path] = paths else { return false };
    let [step] = &mut path.steps[..] else { return false };
    if step.direction == Direction::ChildAtAnyDepth {
        if step.is_positional() || matches!(step.test, Some(NodeTest::Attribute(_))) {
            return false;
        }
        step.direction = Direction::Descendant;
    }
    !step.direction.is_reverse()
}
