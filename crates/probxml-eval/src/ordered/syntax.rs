//! The query in the few forms that the ordered engine works on.
//!
//! This is the only place where the engine reads the public syntax tree. A variant that it does not
//! know is refused here, and the rest of the engine matches exhaustively.

use probxml_model::{Document, Target};
use probxml_xpath::{
    self as xpath, Comparison, Condition, Consumer, Direction, Feature, NodeTest, OrderedPath,
    OrderedStep, Predicate, Query, ValueTest,
};

use super::logic::Logic;
use super::text::Matcher;
use crate::EvalError;
use crate::error::UNKNOWN;
use crate::names::{reads_descendants, target};
use crate::question::Question;

/// The refusal of a method that follows one automaton through the document.
pub(super) const NEEDS_LINEAGE: EvalError = EvalError::Invalid(
    "this method cannot follow a join, a count() or an absolute path in a predicate",
);

/// The axes of XPath. Attributes count as children, and only the node tests keep them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Axis {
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
}

impl Axis {
    /// Whether positions count against document order.
    pub(super) fn is_reverse(self) -> bool {
        use Axis::*;
        matches!(self, Parent | Ancestor | AncestorOrSelf | PrecedingSibling | Preceding)
    }

    pub(super) fn is_sibling(self) -> bool {
        matches!(self, Axis::FollowingSibling | Axis::PrecedingSibling)
    }
}

#[derive(Debug)]
pub(super) struct Step {
    pub(super) axis: Axis,
    /// An index into [`Syntax::tests`], or `None` for any node.
    pub(super) test: Option<usize>,
    pub(super) predicates: Vec<Logic<Test>>,
}

impl Step {
    /// The predicates before the first that reads a position, and the others.
    pub(super) fn split_predicates(&self) -> (&[Logic<Test>], &[Logic<Test>]) {
        let first = self.predicates.iter().position(Logic::is_positional);
        self.predicates.split_at(first.unwrap_or(self.predicates.len()))
    }

    pub(super) fn is_positional(&self) -> bool {
        self.predicates.iter().any(Logic::is_positional)
    }
}

impl Logic<Test> {
    pub(super) fn is_positional(&self) -> bool {
        self.atoms().iter().any(|atom| matches!(atom, Test::Position(_)))
    }
}

/// A test of one node.
#[derive(Debug)]
pub(super) enum Test {
    Exists(Vec<Step>),
    /// The node is an attribute or text that passes this one of [`Syntax::values`].
    Value(usize),
    /// The text of the path's first node passes this one of [`Syntax::matchers`].
    Text(Vec<Step>, usize),
    Position(Position),
    /// The number of nodes in the union compares so with this one.
    Count(Vec<Operand>, Comparison, f64),
    /// Among the attributes and text nodes of the two unions, the values of some pair compare so.
    Join(Vec<Operand>, Comparison, Vec<Operand>),
}

/// A path from the tested node, or from the document node.
#[derive(Debug)]
pub(super) struct Operand {
    pub(super) is_absolute: bool,
    pub(super) steps: Vec<Step>,
}

/// A test of a node's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// `position() < 3`
    FromStart(Comparison, u32),
    /// `position() < last() - 3`
    FromEnd(Comparison, u32),
}

impl Position {
    /// Whether it holds for a node with this many others before and after it.
    pub(super) fn holds(self, before: u32, after: u32) -> bool {
        let (comparison, order) = match self {
            Position::FromStart(comparison, n) => {
                (comparison, (u64::from(before) + 1).cmp(&n.into()))
            }
            Position::FromEnd(comparison, n) => (comparison, n.cmp(&after)),
        };
        match comparison {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// A set of nodes, selected from the document node.
#[derive(Debug)]
pub(super) enum Selection {
    Path(Vec<Step>),
    Union(Vec<Selection>),
    Intersection(Vec<Selection>),
}

impl Selection {
    pub(super) fn paths(&self) -> Vec<&[Step]> {
        match self {
            Selection::Path(steps) => vec![steps],
            Selection::Union(all) | Selection::Intersection(all) => {
                all.iter().flat_map(Self::paths).collect()
            }
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Syntax {
    /// All of these must hold. An atom holds when its selection has a node.
    pub(super) conditions: Vec<Logic<Selection>>,
    /// The answer must be one of these nodes, and none of those in `except`.
    pub(super) selects: Option<Selection>,
    pub(super) except: Option<Selection>,
    pub(super) tests: Vec<NodeTest>,
    /// For each test, the nodes that it may accept.
    pub(super) targets: Vec<Target>,
    pub(super) values: Vec<ValueTest>,
    pub(super) matchers: Vec<Matcher>,
    needs_blanks: bool,
    pub(super) needs_lineage: bool,
    pub(super) has_negation: bool,
}

fn index_in<T: PartialEq + Clone>(list: &mut Vec<T>, item: &T) -> usize {
    list.iter().position(|known| known == item).unwrap_or_else(|| {
        list.push(item.clone());
        list.len() - 1
    })
}

impl Syntax {
    pub(super) fn new(evidence: &[Condition], question: Question<'_>) -> Result<Self, EvalError> {
        let mut syntax = Syntax::default();
        syntax.conditions =
            evidence.iter().map(|c| syntax.condition(c)).collect::<Result<_, _>>()?;
        match question {
            Question::Evidence => {}
            Question::HasAnswer(query) => {
                let selection = syntax.query(query)?;
                syntax.conditions.push(Logic::Atom(selection));
            }
            Question::Selects { query, except } => {
                syntax.selects = Some(syntax.query(query)?);
                syntax.except = except.map(|except| syntax.query(except)).transpose()?;
            }
        }
        Ok(syntax)
    }

    pub(crate) fn check_blanks(&self, document: &Document) -> Result<(), EvalError> {
        let is_known = !self.needs_blanks || document.knows_blanks();
        if is_known { Ok(()) } else { Err(EvalError::BlanksUnknown) }
    }

    fn condition(&mut self, condition: &Condition) -> Result<Logic<Selection>, EvalError> {
        let mut each =
            |parts: &[Condition]| parts.iter().map(|c| self.condition(c)).collect::<Result<_, _>>();
        Ok(match condition {
            Condition::And(parts) => Logic::All(each(parts)?),
            Condition::Or(parts) => Logic::Any(each(parts)?),
            Condition::Not(inner) => {
                self.has_negation = true;
                Logic::Not(Box::new(self.condition(inner)?))
            }
            Condition::Query(query) => Logic::Atom(self.query(query)?),
            _ => return Err(UNKNOWN),
        })
    }

    fn query(&mut self, query: &Query) -> Result<Selection, EvalError> {
        query.check_support(Consumer::Projection).map_err(|_| UNKNOWN)?;
        self.needs_blanks |= query.features().contains(&Feature::JoinedText);
        let mut each =
            |members: &[Query]| members.iter().map(|q| self.query(q)).collect::<Result<_, _>>();
        Ok(match query {
            Query::Union(members) => Selection::Union(each(members)?),
            Query::Intersect(members) if !members.is_empty() => {
                Selection::Intersection(each(members)?)
            }
            Query::Path(path) if !path.steps().is_empty() => {
                Selection::Path(self.path(&path.into())?)
            }
            Query::Ordered(path) if !path.steps().is_empty() => Selection::Path(self.path(path)?),
            _ => return Err(UNKNOWN),
        })
    }

    fn path(&mut self, path: &OrderedPath) -> Result<Vec<Step>, EvalError> {
        let mut steps = Vec::new();
        for step in path.steps() {
            let axis = match step.direction() {
                Direction::ChildAtAnyDepth if step.is_positional() => {
                    steps.push(Step {
                        axis: Axis::DescendantOrSelf,
                        test: None,
                        predicates: vec![],
                    });
                    Axis::Child
                }
                Direction::Child => Axis::Child,
                Direction::ChildAtAnyDepth | Direction::Descendant => Axis::Descendant,
                Direction::DescendantOrSelf => Axis::DescendantOrSelf,
                Direction::Itself => Axis::Itself,
                Direction::Parent => Axis::Parent,
                Direction::Ancestor => Axis::Ancestor,
                Direction::AncestorOrSelf => Axis::AncestorOrSelf,
                Direction::FollowingSibling => Axis::FollowingSibling,
                Direction::PrecedingSibling => Axis::PrecedingSibling,
                Direction::Following => Axis::Following,
                Direction::Preceding => Axis::Preceding,
                _ => return Err(UNKNOWN),
            };
            check_test(step)?;
            let test = step.test().map(|test| self.test(test)).transpose()?;
            steps.push(Step { axis, test, predicates: self.predicates(step.predicates(), test)? });
        }
        Ok(steps)
    }

    fn test(&mut self, test: &NodeTest) -> Result<usize, EvalError> {
        let index = index_in(&mut self.tests, test);
        if index == self.targets.len() {
            self.targets.push(target(test)?);
        }
        Ok(index)
    }

    /// The predicates of a node that passes the test `host`.
    fn predicates(
        &mut self,
        all: &[Predicate],
        host: Option<usize>,
    ) -> Result<Vec<Logic<Test>>, EvalError> {
        all.iter().map(|predicate| self.predicate(predicate, host)).collect()
    }

    fn predicate(
        &mut self,
        predicate: &Predicate,
        host: Option<usize>,
    ) -> Result<Logic<Test>, EvalError> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        self.needs_lineage |= matches!(
            predicate,
            Predicate::Absolute(_) | Predicate::Join(..) | Predicate::Count(..)
        );
        self.has_negation |= match predicate {
            Predicate::Count(_, Greater | GreaterOrEqual, _) => false,
            Predicate::Count(_, Equal | NotEqual | Less | LessOrEqual, _) => true,
            other => {
                matches!(other, Predicate::Not(_) | Predicate::Position(..) | Predicate::Text(..))
            }
        };
        let atom = match predicate {
            Predicate::Absolute(path) => {
                let nodes = vec![Operand { is_absolute: true, steps: self.path(path)? }];
                Test::Count(nodes, GreaterOrEqual, 1.0)
            }
            Predicate::Count(nodes, comparison, number) => {
                let nodes = nodes.iter().map(|operand| self.operand(operand));
                Test::Count(nodes.collect::<Result<_, _>>()?, *comparison, *number)
            }
            Predicate::Join(left, comparison, right) => {
                Test::Join(self.valued(left)?, *comparison, self.valued(right)?)
            }
            Predicate::And(parts) => return self.predicates(parts, host).map(Logic::All),
            Predicate::Or(parts) => return self.predicates(parts, host).map(Logic::Any),
            Predicate::Not(inner) => return Ok(Logic::Not(Box::new(self.predicate(inner, host)?))),
            Predicate::Exists(path) => Test::Exists(self.path(&path.into())?),
            Predicate::Ordered(path) => Test::Exists(self.path(path)?),
            Predicate::Value(path, test) => {
                let mut steps = self.path(&path.into())?;
                let Some(last) = steps.last_mut() else { return self.value(test, host) };
                last.predicates.push(self.value(test, last.test)?);
                Test::Exists(steps)
            }
            Predicate::Position(comparison, xpath::Position::Number(number)) => {
                Test::Position(Position::FromStart(*comparison, *number))
            }
            Predicate::Position(comparison, xpath::Position::BeforeLast(distance)) => {
                Test::Position(Position::FromEnd(*comparison, *distance))
            }
            Predicate::Text(path, _) if !path.has_stepwise_first() => {
                return Err(EvalError::Invalid(
                    "the first node of a string function's path cannot be found",
                ));
            }
            Predicate::Text(path, test) => {
                let known = self.matchers.iter().position(|matcher| matcher.test() == test);
                if known.is_none() {
                    self.matchers.push(Matcher::new(test)?);
                }
                let matcher = known.unwrap_or(self.matchers.len() - 1);
                Test::Text(self.path(path)?, matcher)
            }
            _ => return Err(UNKNOWN),
        };
        Ok(Logic::Atom(atom))
    }

    fn operand(&mut self, operand: &xpath::Operand) -> Result<Operand, EvalError> {
        Ok(Operand { is_absolute: operand.is_absolute(), steps: self.path(operand.path())? })
    }

    /// Paths to the nodes that hold the operands' values. Those of an element are its text nodes.
    fn valued(&mut self, operands: &[xpath::Operand]) -> Result<Vec<Operand>, EvalError> {
        let mut all = Vec::new();
        for written in operands {
            let mut operand = self.operand(written)?;
            let is_bare_self = |step: &&Step| step.axis == Axis::Itself && step.test.is_none();
            let is_element = match operand.steps.iter().rfind(|step| !is_bare_self(step)) {
                Some(last) => {
                    last.test.is_none_or(|t| matches!(self.targets[t], Target::Element(_)))
                }
                // The tested node itself may be of any kind, so it is tried both ways.
                None if operand.steps.iter().all(|step| step.predicates.is_empty()) => {
                    all.push(Operand { steps: Vec::new(), ..operand });
                    true
                }
                None => {
                    return Err(EvalError::Invalid(
                        "a join cannot compare `.` with a predicate; put the predicate beside the join",
                    ));
                }
            };
            if is_element {
                let test = Some(self.test(&NodeTest::Text)?);
                operand.steps.push(Step { axis: Axis::Child, test, predicates: Vec::new() });
            }
            all.push(operand);
        }
        Ok(all)
    }

    /// A test of single values: the node's own, or that of one of an element's text nodes.
    fn value(&mut self, test: &ValueTest, host: Option<usize>) -> Result<Logic<Test>, EvalError> {
        let index = index_in(&mut self.values, test);
        let own = || Logic::Atom(Test::Value(index));
        if host.is_some_and(|host| !matches!(self.targets[host], Target::Element(_))) {
            return Ok(own());
        }
        let axis = if reads_descendants(test)? { Axis::Descendant } else { Axis::Child };
        let text = Step { axis, test: Some(self.test(&NodeTest::Text)?), predicates: vec![own()] };
        let below = Logic::Atom(Test::Exists(vec![text]));
        Ok(if host.is_some() { below } else { Logic::Any(vec![own(), below]) })
    }
}

/// Refuses the steps that can be built by hand but not written.
fn check_test(step: &OrderedStep) -> Result<(), EvalError> {
    let allowed: &[Direction] = match step.test() {
        None => &[Direction::Itself, Direction::Parent],
        Some(NodeTest::Attribute(_)) => &[Direction::Child, Direction::ChildAtAnyDepth],
        Some(_) => return Ok(()),
    };
    let fits = allowed.contains(&step.direction());
    if fits { Ok(()) } else { Err(EvalError::Invalid("a step's node test does not fit its axis")) }
}
