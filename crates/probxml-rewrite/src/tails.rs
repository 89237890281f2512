//! Queries whose main branch has positions or other axes, as tree patterns that stand in for them.
//!
//! `//line/w[.="old"]/following-sibling::w[1]` is no tree pattern. But its *tail*, all that follows
//! `line`, stays inside that node. Fix one node `n`. Then "the tail selects `n`" is a fact about the
//! subtree of a `line`, like any predicate, and the query selects `n` exactly if `//line[fact]/w`
//! does. So the planner works on that pattern, with a placeholder for the fact, and the tail is put
//! back into the queries of the plan.

use probxml_pattern::MAX_HEIGHT;
use probxml_xpath::{
    Axis, Direction, NameTest, Namespace, NodeTest, OrderedPath, OrderedStep, Path, Predicate,
    Query, Step, TextCheck, TextTest,
};

use crate::Navigation;

/// A tree pattern that stands in for a query.
pub(crate) struct StandIn {
    pub(crate) query: Query,
    tails: Vec<Vec<OrderedStep>>,
}

pub(crate) fn any_element() -> NodeTest {
    NodeTest::Element(NameTest::new(Namespace::Any, None))
}

/// A predicate on `path` that follows from nothing but itself. XML has no character 0, so
/// [`has_placeholder`] is false for any query that people have a use for.
pub(crate) fn placeholder(path: OrderedPath, number: usize) -> Predicate {
    Predicate::Text(path, TextTest::new(TextCheck::EndsWith(format!("\0{number}"))))
}

pub(crate) fn has_placeholder(query: &Query) -> bool {
    query.to_string().contains('\0')
}

/// The steps of a query that is one path, unless it is too long to plan.
pub(crate) fn steps_of(query: &Query) -> Option<Vec<OrderedStep>> {
    let steps = match query {
        Query::Path(path) => OrderedPath::from(path).steps().to_vec(),
        Query::Ordered(path) => path.steps().to_vec(),
        _ => return None,
    };
    Some(steps).filter(|steps| (1..=MAX_HEIGHT).contains(&steps.len()))
}

/// How many levels below its start a path ends at least, and whether it always ends there. The path
/// must stay inside the subtree of its start.
pub(crate) fn descent(steps: &[OrderedStep]) -> Option<(usize, bool)> {
    steps.iter().try_fold((0usize, true), |(depth, is_fixed), step| match step.direction() {
        Direction::Child => Some((depth + 1, is_fixed)),
        Direction::ChildAtAnyDepth | Direction::Descendant => Some((depth + 1, false)),
        Direction::DescendantOrSelf => Some((depth, false)),
        Direction::Itself | Direction::FollowingSibling | Direction::PrecedingSibling => {
            Some((depth, is_fixed))
        }
        Direction::Parent => Some((depth.checked_sub(1)?, is_fixed)),
        _ => None,
    })
}

/// The test that the last node of a path passes, given one that its start does.
pub(crate) fn last_test(steps: &[OrderedStep], start: &NodeTest) -> NodeTest {
    let moving =
        steps.iter().rfind(|step| step.test().is_some() || step.direction() != Direction::Itself);
    moving.map_or_else(|| start.clone(), |step| step.test().cloned().unwrap_or_else(any_element))
}

/// The longest start of a path that is a tree pattern, and inside whose last node the rest stays.
fn split(steps: &[OrderedStep]) -> Option<(Path, &[OrderedStep])> {
    let is_plain = |step: &&OrderedStep| {
        step.plain_axis().is_some() && step.predicates().iter().all(Predicate::stays_inside)
    };
    let longest = steps.iter().take_while(is_plain).count();
    let length =
        (1..=longest).rfind(|&length| OrderedPath::new(steps[length..].to_vec()).stays_inside())?;
    Some((OrderedPath::new(steps[..length].to_vec()).into_plain().ok()?, &steps[length..]))
}

impl StandIn {
    /// `None` unless the query is a path or a union of paths, each with a tail that stays inside.
    pub(crate) fn new(query: &Query) -> Option<Self> {
        let (mut pending, mut patterns, mut tails) = (vec![query], Vec::new(), Vec::new());
        while let Some(member) = pending.pop() {
            if let Query::Union(members) = member {
                pending.extend(members.iter().rev());
                continue;
            }
            let steps = steps_of(member).filter(|_| !has_placeholder(member))?;
            let (head, tail) = split(&steps)?;
            let (anchor, above) = head.steps().split_last()?;
            let mut predicates = anchor.predicates().to_vec();
            predicates.extend(
                (!tail.is_empty()).then(|| placeholder(OrderedPath::default(), tails.len())),
            );
            let marked = [Step::new(anchor.axis(), anchor.test().clone(), predicates)];
            for below in ways_down(tail, anchor.test())? {
                patterns.push(Query::Path(Path::new([above, &marked, &below].concat())));
            }
            tails.push(tail.to_vec());
        }
        let query = if patterns.len() == 1 { patterns.pop()? } else { Query::Union(patterns) };
        Some(StandIn { query, tails })
    }

    /// The navigation with the tails put back.
    pub(crate) fn restore_navigation(&self, navigation: &Navigation) -> Option<Navigation> {
        let optional =
            |query: Option<&Query>| query.map_or(Some(None), |q| self.restore(q).map(Some));
        Some(Navigation {
            compensation: self.restore(navigation.compensation())?,
            lower_matches: optional(navigation.lower_matches())?,
            divisor: optional(navigation.divisor())?,
        })
    }

    /// The query with each placeholder, and the steps after it, replaced by its tail. `None` if a
    /// placeholder has left the main branch.
    pub(crate) fn restore(&self, query: &Query) -> Option<Query> {
        if let Query::Union(members) = query {
            let mut members: Vec<_> =
                members.iter().map(|m| self.restore(m)).collect::<Option<_>>()?;
            members.dedup();
            return if members.len() == 1 { members.pop() } else { Some(Query::Union(members)) };
        }
        let mut steps = steps_of(query)?;
        for (number, tail) in self.tails.iter().enumerate() {
            let mark = placeholder(OrderedPath::default(), number);
            if let Some(index) = steps.iter().position(|step| step.predicates().contains(&mark)) {
                let anchor = &steps[index];
                let others = anchor.predicates().iter().filter(|&p| *p != mark).cloned().collect();
                let anchor = OrderedStep::new(anchor.direction(), anchor.test().cloned(), others);
                steps = [&steps[..index], &[anchor], tail].concat();
            }
        }
        Some(Query::from(OrderedPath::new(steps))).filter(|restored| !has_placeholder(restored))
    }
}

/// Plain paths, one of which leads from the start of the tail to each node that it selects.
fn ways_down(tail: &[OrderedStep], start: &NodeTest) -> Option<Vec<Vec<Step>>> {
    let bare = |axis, test| Step::new(axis, test, Vec::new());
    let last = |axis| bare(axis, last_test(tail, start));
    Some(match descent(tail)? {
        (0, true) => vec![vec![]],
        (0, false) => vec![vec![], vec![last(Axis::Descendant)]],
        (_, false) => vec![vec![last(Axis::Descendant)]],
        (depth, true) => {
            let between = (1..depth).map(|_| bare(Axis::Child, any_element()));
            vec![between.chain([last(Axis::Child)]).collect()]
        }
    })
}
