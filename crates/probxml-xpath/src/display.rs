//! Syntax trees as text that parses back to an equal tree.

use std::fmt::{Display, Formatter, Result};

use crate::{
    Axis, Comparison, Condition, Direction, Literal, NameTest, Namespace, NodeTest, Operand,
    OrderedPath, OrderedStep, Path, Position, Predicate, Query, Step, TextCheck, TextTest,
    ValueTest,
};

/// Writes `parts` around `operator`, with those that are `grouped` in parentheses.
fn join<T: Display>(
    f: &mut Formatter<'_>,
    parts: &[T],
    operator: &str,
    grouped: fn(&T) -> bool,
) -> Result {
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            write!(f, " {operator} ")?;
        }
        if grouped(part) { write!(f, "({part})")? } else { write!(f, "{part}")? }
    }
    Ok(())
}

impl Display for Query {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Query::Path(path) => write_path(f, path, "//"),
            Query::Ordered(path) => write_ordered(f, path, "//"),
            Query::Union(all) => join(f, all, "|", |m| matches!(m, Query::Union(_))),
            Query::Intersect(all) => join(f, all, "intersect", |m| !matches!(m, Query::Path(_))),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        use Condition::{And, Or};
        match self {
            Condition::Query(query) => query.fmt(f),
            Condition::Not(inner) => write!(f, "not({inner})"),
            And(parts) => join(f, parts, "and", |part| matches!(part, And(_) | Or(_))),
            Or(parts) => join(f, parts, "or", |part| matches!(part, Or(_))),
        }
    }
}

/// The path as it is written inside a predicate.
impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write_path(f, self, ".//")
    }
}

fn write_path(f: &mut Formatter<'_>, path: &Path, first_descendant: &str) -> Result {
    if path.steps.is_empty() {
        return f.write_str(".");
    }
    for (index, step) in path.steps.iter().enumerate() {
        f.write_str(match (index, step.axis) {
            (0, Axis::Child) => "",
            (0, Axis::Descendant) => first_descendant,
            (_, Axis::Child) => "/",
            (_, Axis::Descendant) => "//",
        })?;
        step.fmt(f)?;
    }
    Ok(())
}

/// The path as it is written inside a predicate.
impl Display for OrderedPath {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write_ordered(f, self, ".//")
    }
}

fn write_ordered(f: &mut Formatter<'_>, path: &OrderedPath, first_descendant: &str) -> Result {
    if path.steps.is_empty() {
        return f.write_str(".");
    }
    for (index, step) in path.steps.iter().enumerate() {
        f.write_str(match (index, step.direction == Direction::ChildAtAnyDepth) {
            (0, false) => "",
            (0, true) => first_descendant,
            (_, false) => "/",
            (_, true) => "//",
        })?;
        step.fmt(f)?;
    }
    Ok(())
}

fn write_absolute(f: &mut Formatter<'_>, path: &OrderedPath) -> Result {
    f.write_str("/")?;
    write_ordered(f, path, "/")
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if self.is_absolute { write_absolute(f, &self.path) } else { self.path.fmt(f) }
    }
}

/// The axis, the test and the predicates, without the `/` or `//` before them.
impl Display for OrderedStep {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match (self.direction, &self.test) {
            (Direction::Child | Direction::ChildAtAnyDepth, Some(test)) => test.fmt(f),
            (Direction::Parent, None) => f.write_str(".."),
            (direction, Some(test)) => write!(f, "{}::{test}", direction.name()),
            (direction, None) => write!(f, "{}::node()", direction.name()),
        }?;
        self.predicates.iter().try_for_each(|predicate| match predicate {
            Predicate::Position(Comparison::Equal, position) => write!(f, "[{position}]"),
            other => write!(f, "[{other}]"),
        })
    }
}

impl Display for Position {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Position::Number(number) => number.fmt(f),
            Position::BeforeLast(0) => f.write_str("last()"),
            Position::BeforeLast(distance) => write!(f, "last()-{distance}"),
        }
    }
}

fn write_value(f: &mut Formatter<'_>, subject: &dyn Display, test: &ValueTest) -> Result {
    match test {
        ValueTest::Compare(operator, value) => write!(f, "{subject}{operator}{value}"),
        ValueTest::Contains(part) => write!(f, "contains({subject}, {})", quoted(part)),
        ValueTest::StartsWith(start) => write!(f, "starts-with({subject}, {})", quoted(start)),
    }
}

fn write_text(f: &mut Formatter<'_>, path: &OrderedPath, test: &TextTest) -> Result {
    let text = match (test.lowers_case, test.normalizes_space) {
        (false, false) => format!("string({path})"),
        (false, true) => format!("normalize-space({path})"),
        (true, false) => format!("lower-case({path})"),
        (true, true) => format!("lower-case(normalize-space({path}))"),
    };
    match &test.check {
        TextCheck::Value(test) => write_value(f, &text, test),
        TextCheck::EndsWith(end) => write!(f, "ends-with({text}, {})", quoted(end)),
        TextCheck::Matches { pattern, flags } if flags.is_empty() => {
            write!(f, "matches({text}, {})", quoted(pattern))
        }
        TextCheck::Matches { pattern, flags } => {
            write!(f, "matches({text}, {}, {})", quoted(pattern), quoted(flags))
        }
    }
}

/// The test and the predicates, without the edge.
impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.test.fmt(f)?;
        self.predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))
    }
}

impl Display for NodeTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            NodeTest::Element(name) => name.fmt(f),
            NodeTest::Attribute(name) => write!(f, "@{name}"),
            NodeTest::Text => f.write_str("text()"),
        }
    }
}

impl Display for NameTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let local = self.local().unwrap_or("*");
        match &self.namespace {
            Namespace::Any => f.write_str(local),
            Namespace::Prefix(prefix) => write!(f, "{prefix}:{local}"),
            Namespace::Uri(uri) => write!(f, "Q{{{}}}{local}", uri.replace('}', "}}")),
        }
    }
}

/// The condition without its brackets.
impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        use Predicate::{And, Or, Value};
        match self {
            Predicate::Exists(path) => path.fmt(f),
            Value(path, test) => write_value(f, path, test),
            Predicate::Ordered(path) => path.fmt(f),
            Predicate::Position(operator, position) => write!(f, "position(){operator}{position}"),
            Predicate::Text(path, test) => write_text(f, path, test),
            Predicate::Absolute(path) => write_absolute(f, path),
            Predicate::Join(left, operator, right) => {
                join(f, left, "|", |_| false)?;
                write!(f, " {operator} ")?;
                join(f, right, "|", |_| false)
            }
            Predicate::Count(nodes, operator, number) => {
                f.write_str("count(")?;
                join(f, nodes, "|", |_| false)?;
                write!(f, "){operator}{}", Literal::Number(*number))
            }
            And(parts) if parts.is_empty() => f.write_str("."),
            Or(parts) if parts.is_empty() => f.write_str("not(.)"),
            And(parts) => join(f, parts, "and", |part| matches!(part, And(_) | Or(_))),
            Or(parts) => join(f, parts, "or", |part| matches!(part, Or(_))),
            Predicate::Not(inner) => write!(f, "not({inner})"),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Comparison::Equal => "=",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        })
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Literal::String(text) => f.write_str(&quoted(text)),
            Literal::Number(number) if *number == 0.0 || (1e-9..1e18).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Literal::Number(number) => write!(f, "{number:e}"),
        }
    }
}

fn quoted(text: &str) -> String {
    if text.contains('"') && !text.contains('\'') {
        format!("'{text}'")
    } else {
        format!("\"{}\"", text.replace('"', "\"\""))
    }
}
