//! XPath expressions as written, and their meaning as a query, a condition or a predicate.

use crate::error::{Place, Stop};
use crate::{Comparison, Condition, Literal, Path, Predicate, Query, ValueTest, refusals};

pub(crate) struct Expression {
    pub(crate) place: Place,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Path { absolute: bool, path: Path },
    Literal(Literal),
    Value(Box<Expression>, ValueTest),
    Not(Box<Expression>),
    Joined(Operator, Vec<Expression>),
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
        let (nodes, test) = match (&left.form, &right.form) {
            (Form::Literal(_), Form::Literal(_)) => {
                return Err(place.refuse("one side of a comparison must be a path"));
            }
            (_, Form::Literal(value)) => (left, ValueTest::Compare(operator, value.clone())),
            (Form::Literal(value), _) => {
                (right, ValueTest::Compare(mirrored(operator), value.clone()))
            }
            _ => {
                return Err(right
                    .place
                    .refuse("two paths cannot be compared; if this is a value, put it in quotes"));
            }
        };
        Ok(Expression { place, form: Form::Value(Box::new(nodes), test) })
    }

    /// How many operands a union has, counting those of unions inside it; 1 for anything else.
    pub(crate) fn members(&self) -> usize {
        match &self.form {
            Form::Joined(Operator::Union, members) => members.iter().map(Self::members).sum(),
            _ => 1,
        }
    }

    /// The paths of a path or of a union of paths, or else the place of what is neither.
    pub(crate) fn paths(&mut self) -> Result<Vec<&mut Path>, Place> {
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
            Form::Path { path, .. } => Ok(Query::Path(path)),
            Form::Joined(Operator::Union, all) => each(all, Self::into_query).map(Query::Union),
            Form::Joined(Operator::Intersect, all) => {
                each(all, Self::into_query).map(Query::Intersect)
            }
            Form::Literal(_) => Err(self.place.refuse("this is a value, but a path is needed")),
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
            _ => self.into_query().map(Condition::Query),
        }
    }

    pub(crate) fn into_predicate(self) -> Result<Predicate, Stop> {
        match self.form {
            Form::Not(inner) => Ok(Predicate::Not(Box::new(inner.into_predicate()?))),
            Form::Joined(Operator::And, all) => each(all, Self::into_predicate).map(Predicate::And),
            Form::Joined(Operator::Or, any) => each(any, Self::into_predicate).map(Predicate::Or),
            Form::Value(nodes, test) => nodes.selects(Some(&test)),
            Form::Literal(Literal::Number(_)) => Err(self.place.refuse(refusals::POSITION)),
            Form::Literal(_) => Err(self
                .place
                .refuse("a string alone is no condition; compare it, as in `[.=\"x\"]`")),
            _ => self.selects(None),
        }
    }

    /// The predicate that these paths select a node, one that passes `test` if there is one.
    fn selects(self, test: Option<&ValueTest>) -> Result<Predicate, Stop> {
        match self.form {
            Form::Path { absolute: true, .. } => Err(self.place.refuse(
                "a path in a predicate cannot start at the root; write `b` or `.//b` to look \
                 below this node",
            )),
            Form::Path { path, .. } => Ok(match test {
                Some(test) => Predicate::Value(path, test.clone()),
                None => Predicate::Exists(path),
            }),
            Form::Joined(Operator::Union, any) => each(any, |m| m.selects(test)).map(Predicate::Or),
            Form::Joined(Operator::Intersect, _) => {
                Err(self.place.refuse("`intersect` joins whole queries, not paths in a predicate"))
            }
            _ => Err(not_a_path(self.place)),
        }
    }
}

pub(crate) fn not_a_path(place: Place) -> Stop {
    place.refuse("only a path with a step, or a union of such paths, can stand here")
}

fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::NotEqual => comparison,
    }
}
