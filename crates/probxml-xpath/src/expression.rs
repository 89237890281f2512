//! XPath expressions as written, and their meaning as a query, a condition or a predicate.

use crate::error::{Place, Stop};
use crate::{
    Comparison, Condition, Direction, Literal, NameTest, Namespace, NodeTest, Operand, OrderedPath,
    OrderedStep, Path, Position, Predicate, Query, TextCheck, TextTest, ValueTest, refusals,
};

pub(crate) struct Expression {
    pub(crate) place: Place,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Path {
        absolute: bool,
        path: OrderedPath,
    },
    Literal(Literal),
    Value(Box<Expression>, ValueTest),
    Not(Box<Expression>),
    Joined(Operator, Vec<Expression>),
    /// `string(x)` and its kin.
    Text(Box<JoinedText>),
    /// A test of joined text.
    TextCheck(Box<JoinedText>, TextCheck),
    /// `position()`
    Position,
    /// `last()` minus this number.
    Last(u32),
    /// `position() < 3`
    PositionTest(Comparison, Position),
    /// `count(a | b)`
    Count(Vec<Operand>),
    /// A join, or a comparison of a count.
    Compared(Box<Predicate>),
}

/// The joined text of a path's first node, and the functions applied to it.
pub(crate) struct JoinedText {
    is_absolute: bool,
    path: OrderedPath,
    pub(crate) normalizes_space: bool,
    pub(crate) lowers_case: bool,
}

impl JoinedText {
    fn into_predicate(self, check: TextCheck) -> Predicate {
        let test = TextTest::new(check).normalize_space(self.normalizes_space);
        Predicate::Text(self.path, test.lower_case(self.lowers_case))
    }

    /// The same for a node that may not be the document node.
    fn into_inner_predicate(self, check: TextCheck) -> Predicate {
        let (is_absolute, predicate) = (self.is_absolute, self.into_predicate(check));
        if is_absolute { Predicate::Absolute(root_if(predicate)) } else { predicate }
    }
}

/// What a string means as a condition.
fn is_not_empty() -> TextCheck {
    TextCheck::Value(ValueTest::Compare(Comparison::NotEqual, Literal::String(String::new())))
}

/// The number as a position or a distance, if it is whole. No document has `u32::MAX` nodes, so
/// that stands for all larger numbers.
pub(crate) fn whole(number: f64) -> Option<u32> {
    (number >= 0.0 && number.fract() == 0.0).then_some(number as u32)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Or,
    And,
    Union,
    Intersect,
}

fn each<T>(
    parts: Vec<Expression>,
    lower: impl FnMut(Expression) -> Result<T, Stop>,
) -> Result<Vec<T>, Stop> {
    parts.into_iter().map(lower).collect()
}

impl Expression {
    /// `left operator right`, with the value on either side.
    pub(crate) fn compare(left: Self, operator: Comparison, right: Self) -> Result<Self, Stop> {
        let place = left.place.through(right.place);
        let position = |operator, other: &Self| {
            Ok(Expression { place, form: Form::PositionTest(operator, other.as_position()?) })
        };
        let compared = |test| Ok(Expression { place, form: Form::Compared(Box::new(test)) });
        let (nodes, test) = match (&left.form, &right.form) {
            (Form::Position, _) => return position(operator, &right),
            (_, Form::Position) => return position(operator.mirrored(), &left),
            (Form::Last(_), _) | (_, Form::Last(_)) => return Err(place.refuse(refusals::POSITION)),
            (Form::Count(nodes), Form::Literal(Literal::Number(number))) => {
                return compared(Predicate::Count(nodes.clone(), operator, *number));
            }
            (Form::Literal(Literal::Number(number)), Form::Count(nodes)) => {
                return compared(Predicate::Count(nodes.clone(), operator.mirrored(), *number));
            }
            (Form::Count(_), _) | (_, Form::Count(_)) => return Err(place.refuse(refusals::COUNT)),
            (Form::Literal(_), Form::Literal(_)) => {
                return Err(place.refuse("one side of a comparison must be a path"));
            }
            (_, Form::Literal(value)) => (left, ValueTest::Compare(operator, value.clone())),
            (Form::Literal(value), _) => {
                (right, ValueTest::Compare(operator.mirrored(), value.clone()))
            }
            _ => {
                let [left, right] = [left, right].map(|side| side.into_operands(refusals::JOIN));
                return compared(Predicate::Join(left?, operator, right?));
            }
        };
        Ok(Expression { place, form: nodes.tested(test) })
    }

    /// A test of joined text if this is a string function, and else one of single values.
    pub(crate) fn tested(self, test: ValueTest) -> Form {
        match self.form {
            Form::Text(text) => Form::TextCheck(text, TextCheck::Value(test)),
            _ => Form::Value(Box::new(self), test),
        }
    }

    /// This expression as the argument of a string function.
    pub(crate) fn into_text(self) -> Result<Box<JoinedText>, Stop> {
        match self.form {
            Form::Text(text) => Ok(text),
            Form::Path { absolute: is_absolute, path } if path.has_stepwise_first() => {
                let (normalizes_space, lowers_case) = (false, false);
                Ok(Box::new(JoinedText { is_absolute, path, normalizes_space, lowers_case }))
            }
            Form::Path { .. } | Form::Joined(Operator::Union, _) => {
                Err(self.place.refuse(refusals::FIRST_NODE))
            }
            _ => Err(self.place.refuse("a string function takes a path, such as `.` or `name`")),
        }
    }

    /// The members of a path or a union of paths. Anything else is refused for this reason.
    pub(crate) fn into_operands(self, reason: &str) -> Result<Vec<Operand>, Stop> {
        match self.form {
            Form::Path { absolute: is_absolute, path } => Ok(vec![Operand { is_absolute, path }]),
            Form::Joined(Operator::Union, members) => {
                Ok(each(members, |member| member.into_operands(reason))?
                    .into_iter()
                    .flatten()
                    .collect())
            }
            _ => Err(self.place.refuse(reason)),
        }
    }

    fn as_position(&self) -> Result<Position, Stop> {
        let position = match self.form {
            Form::Literal(Literal::Number(number)) => whole(number).map(Position::Number),
            Form::Last(distance) => Some(Position::BeforeLast(distance)),
            _ => None,
        };
        position.ok_or_else(|| self.place.refuse(refusals::POSITION))
    }

    /// How many operands a union has, counting those of unions inside it; 1 for anything else.
    pub(crate) fn members(&self) -> usize {
        match &self.form {
            Form::Joined(Operator::Union, members) => members.iter().map(Self::members).sum(),
            _ => 1,
        }
    }

    /// The paths of a path or of a union of paths, or else the place of what is neither.
    pub(crate) fn paths(&mut self) -> Result<Vec<&mut OrderedPath>, Place> {
        match &mut self.form {
            Form::Path { path, .. } if !path.steps.is_empty() => Ok(vec![path]),
            Form::Joined(Operator::Union, members) => {
                let paths: Result<Vec<_>, _> = members.iter_mut().map(Self::paths).collect();
                Ok(paths?.into_iter().flatten().collect())
            }
            _ => Err(self.place),
        }
    }

    pub(crate) fn into_query(self) -> Result<Query, Stop> {
        match self.form {
            Form::Path { path, .. } if path.steps.is_empty() => Err(self
                .place
                .refuse("the document node cannot be an answer; `/*` is the root element")),
            Form::Path { path, .. } => Ok(path.into()),
            Form::Joined(Operator::Union, all) => each(all, Self::into_query).map(Query::Union),
            Form::Joined(Operator::Intersect, all) => {
                each(all, Self::into_query).map(Query::Intersect)
            }
            Form::Literal(_) | Form::Text(_) | Form::Position | Form::Last(_) | Form::Count(_) => {
                Err(self.place.refuse("this is a value, but a path is needed"))
            }
            _ => Err(self.place.refuse(
                "this is true or false, but a query selects nodes; \
                 put the condition in brackets, as in `//name[.=\"Rick\"]`",
            )),
        }
    }

    pub(crate) fn into_condition(self) -> Result<Condition, Stop> {
        match self.form {
            Form::Not(inner) => Ok(Condition::Not(Box::new(inner.into_condition()?))),
            Form::Joined(Operator::And, all) => each(all, Self::into_condition).map(Condition::And),
            Form::Joined(Operator::Or, any) => each(any, Self::into_condition).map(Condition::Or),
            Form::Value(mut nodes, test) => {
                let paths = nodes.paths().map_err(not_a_path)?;
                for step in paths.into_iter().filter_map(|path| path.steps.last_mut()) {
                    step.predicates.push(Predicate::Value(Path::default(), test.clone()));
                }
                nodes.into_query().map(Condition::Query)
            }
            Form::Text(text) => Ok(on_document(text.into_predicate(is_not_empty()))),
            Form::TextCheck(text, check) => Ok(on_document(text.into_predicate(check))),
            Form::Compared(predicate) => Ok(on_document(*predicate)),
            Form::Count(_) => Err(self.place.refuse(refusals::COUNT)),
            _ => self.into_query().map(Condition::Query),
        }
    }

    /// All that stands in one pair of brackets. Only there is a number a position.
    pub(crate) fn into_bracketed(self) -> Result<Predicate, Stop> {
        match self.form {
            Form::Literal(Literal::Number(_)) | Form::Last(_) => {
                Ok(Predicate::Position(Comparison::Equal, self.as_position()?))
            }
            _ => self.into_predicate(),
        }
    }

    fn into_predicate(self) -> Result<Predicate, Stop> {
        match self.form {
            Form::Not(inner) => Ok(Predicate::Not(Box::new(inner.into_predicate()?))),
            Form::Joined(Operator::And, all) => each(all, Self::into_predicate).map(Predicate::And),
            Form::Joined(Operator::Or, any) => each(any, Self::into_predicate).map(Predicate::Or),
            Form::Value(nodes, test) => nodes.selects(Some(&test)),
            Form::Text(text) => Ok(text.into_inner_predicate(is_not_empty())),
            Form::TextCheck(text, check) => Ok(text.into_inner_predicate(check)),
            Form::Compared(predicate) => Ok(*predicate),
            Form::Count(_) => Err(self.place.refuse(refusals::COUNT)),
            Form::PositionTest(operator, position) => Ok(Predicate::Position(operator, position)),
            Form::Literal(Literal::Number(_)) | Form::Position | Form::Last(_) => {
                Err(self.place.refuse(refusals::POSITION))
            }
            Form::Literal(_) => Err(self
                .place
                .refuse("a string alone is no condition; compare it, as in `[.=\"x\"]`")),
            _ => self.selects(None),
        }
    }

    /// The predicate that these paths select a node, one that passes `test` if there is one.
    fn selects(self, test: Option<&ValueTest>) -> Result<Predicate, Stop> {
        match self.form {
            Form::Path { absolute: true, mut path } => {
                let last = path.steps.last_mut().ok_or_else(|| not_a_path(self.place))?;
                last.predicates.extend(test.map(|t| Predicate::Value(Path::default(), t.clone())));
                Ok(Predicate::Absolute(path))
            }
            Form::Path { path, .. } => Ok(match (path.into_plain(), test.cloned()) {
                (Ok(path), Some(test)) => Predicate::Value(path, test),
                (Ok(path), None) => Predicate::Exists(path),
                (Err(mut path), test) => {
                    if let (Some(last), Some(test)) = (path.steps.last_mut(), test) {
                        last.predicates.push(Predicate::Value(Path::default(), test));
                    }
                    Predicate::Ordered(path)
                }
            }),
            Form::Joined(Operator::Union, any) => each(any, |m| m.selects(test)).map(Predicate::Or),
            Form::Joined(Operator::Intersect, _) => {
                Err(self.place.refuse("`intersect` joins whole queries, not paths in a predicate"))
            }
            _ => Err(not_a_path(self.place)),
        }
    }
}

/// The condition that a predicate holds at the document node.
fn on_document(predicate: Predicate) -> Condition {
    Condition::Query(Query::Ordered(root_if(predicate)))
}

/// `self::node()[…]/*`
fn root_if(predicate: Predicate) -> OrderedPath {
    let root = NodeTest::Element(NameTest::new(Namespace::Any, None));
    OrderedPath::new(vec![
        OrderedStep::new(Direction::Itself, None, vec![predicate]),
        OrderedStep::new(Direction::Child, Some(root), Vec::new()),
    ])
}

pub(crate) fn not_a_path(place: Place) -> Stop {
    place.refuse("only a path with a step, or a union of such paths, can stand here")
}
