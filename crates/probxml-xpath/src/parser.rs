//! The grammar. It never backtracks, so the time is linear in the text.

use std::str::FromStr;

use nom::Parser;
use nom::combinator::opt;

use crate::arguments::{before_last, close_call, regex_flags, string_argument};
use crate::axes::{Move, after_double_slash, count_as_one_list, movement};
use crate::error::{Parsed, Place, Stop, locate};
use crate::expression::{Expression, Form, Operator, not_a_path};
use crate::tokens::{after, comparison, literal, name, skip_space};
use crate::{
    Axis, Condition, Direction, OrderedPath, OrderedStep, ParseError, Predicate, Query, TextCheck,
    ValueTest, refusals,
};

/// The most bytes in a query.
pub const MAX_LENGTH: usize = 1 << 20;
/// The most steps in a query, counting those in predicates.
pub const MAX_STEPS: usize = 10_000;
/// The deepest nesting of brackets and parentheses.
pub const MAX_DEPTH: usize = 100;

impl Query {
    /// Reads a query.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        Grammar::whole(text).and_then(Expression::into_query).map_err(|stop| locate(text, stop))
    }
}

impl Condition {
    /// Reads a query, a comparison, or several of them under `and`, `or` and `not()`.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        Grammar::whole(text).and_then(Expression::into_condition).map_err(|stop| locate(text, stop))
    }
}

impl FromStr for Query {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Query::parse(text)
    }
}

impl FromStr for Condition {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Condition::parse(text)
    }
}

struct Grammar<'a> {
    text: &'a str,
    depth: usize,
    steps: usize,
    /// Bytes that a union repeats for its members, as `/c` in `(a | b)/c`.
    repeated: usize,
}

impl<'a> Grammar<'a> {
    fn whole(text: &'a str) -> Result<Expression, Stop> {
        if text.len() > MAX_LENGTH {
            return Err(too_long(Place::at(&text[text.floor_char_boundary(MAX_LENGTH)..])));
        }
        if skip_space(text).is_empty() {
            return Err(Place::at("").refuse("the query is empty"));
        }
        let mut grammar = Grammar { text, depth: 0, steps: 0, repeated: 0 };
        let (rest, expression) = grammar.joined(text, Operator::Or)?;
        match skip_space(rest) {
            "" => Ok(expression),
            rest => Err(refusals::leftover(rest, "`/`, `[`, an operator or the end of the query")),
        }
    }

    fn count_steps(&mut self, steps: usize, place: Place) -> Result<(), Stop> {
        self.steps += steps;
        if self.steps > MAX_STEPS {
            return Err(place.over_limit(format!("a query may have at most {MAX_STEPS} steps")));
        }
        Ok(())
    }

    /// Accounts for `copies` more of the text at `place`, which has `steps` steps.
    fn count_copies(&mut self, copies: usize, steps: usize, place: Place) -> Result<(), Stop> {
        self.repeated += copies * place.range(self.text).len();
        if self.text.len() + self.repeated > MAX_LENGTH {
            return Err(too_long(place));
        }
        self.count_steps(copies * steps, place)
    }

    /// An expression after an opening bracket, and then `close`.
    fn enclosed(&mut self, input: &'a str, close: &str) -> Parsed<'a, Expression> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let reason = format!("brackets and parentheses may nest at most {MAX_DEPTH} deep");
            return Err(Place::at(input).over_limit(reason));
        }
        let (rest, inside) = self.joined(input, Operator::Or)?;
        self.depth -= 1;
        let rest =
            after(rest, close).ok_or_else(|| refusals::leftover(rest, &format!("`{close}`")))?;
        Ok((rest, inside))
    }

    /// Operands around `operator`. From loose to tight: `or`, `and`, comparisons, `|`, `intersect`.
    fn joined(&mut self, mut input: &'a str, operator: Operator) -> Parsed<'a, Expression> {
        let mut operands: Vec<Expression> = Vec::new();
        loop {
            let (rest, operand) = match operator {
                Operator::Or => self.joined(input, Operator::And),
                Operator::And => self.compared(input),
                Operator::Union => self.joined(input, Operator::Intersect),
                Operator::Intersect => self.operand(skip_space(input)),
            }?;
            let more = match operator {
                Operator::Or => after(rest, "or"),
                Operator::And => after(rest, "and"),
                Operator::Union => after(rest, "|").or_else(|| after(rest, "union")),
                Operator::Intersect => after(rest, "intersect"),
            };
            let Some(first) = operands.first().or(more.map(|_| &operand)) else {
                return Ok((rest, operand));
            };
            let place = first.place.through(operand.place);
            operands.push(operand);
            match more {
                Some(more) => input = more,
                None => {
                    return Ok((
                        rest,
                        Expression { place, form: Form::Joined(operator, operands) },
                    ));
                }
            }
        }
    }

    fn compared(&mut self, input: &'a str) -> Parsed<'a, Expression> {
        let (rest, left) = self.joined(input, Operator::Union)?;
        let Ok((rest, operator)) = comparison(rest) else { return Ok((rest, left)) };
        let (rest, right) = self.joined(rest, Operator::Union)?;
        let places = (left.place, right.place);
        let value = if matches!(left.form, Form::Literal(_)) { places.0 } else { places.1 };
        let compared = Expression::compare(left, operator, right)?;
        if let Form::Value(nodes, _) = &compared.form {
            self.count_copies(nodes.members() - 1, 0, value)?;
        }
        Ok((rest, compared))
    }

    fn operand(&mut self, input: &'a str) -> Parsed<'a, Expression> {
        let (rest, form) = if let (rest, Some(value)) = opt(literal).parse(input)? {
            (rest, Form::Literal(value))
        } else if let Some(inside) = after(input, "(") {
            self.group(inside)?
        } else {
            let call = name(input).ok().and_then(|(rest, name)| Some((name, after(rest, "(")?)));
            match call {
                Some(("not", inside)) => {
                    let (rest, inner) = self.enclosed(inside, ")")?;
                    (rest, Form::Not(Box::new(inner)))
                }
                Some((test @ ("contains" | "starts-with" | "ends-with" | "matches"), inside)) => {
                    self.text_test(test, inside)?
                }
                Some((function @ ("string" | "normalize-space" | "lower-case"), inside)) => {
                    self.text_function(function, inside)?
                }
                Some(("count", inside)) => self.counted(inside)?,
                Some(("position", inside)) => (close_call(inside)?, Form::Position),
                Some(("last", inside)) => before_last(close_call(inside)?)?,
                _ => self.path(input)?,
            }
        };
        Ok((rest, Expression { place: Place::between(input, rest), form }))
    }

    /// The argument of `count()`.
    fn counted(&mut self, input: &'a str) -> Parsed<'a, Form> {
        let (rest, nodes) = self.enclosed(input, ")")?;
        Ok((rest, Form::Count(nodes.into_operands("count() takes a path, or a union of paths")?)))
    }

    /// The arguments of `contains()`, `starts-with()`, `ends-with()` or `matches()`.
    fn text_test(&mut self, function: &str, input: &'a str) -> Parsed<'a, Form> {
        let (second, subject) = self.enclosed(input, ",")?;
        let (mut rest, text) = string_argument(second, "second")?;
        self.count_copies(subject.members() - 1, 0, Place::between(skip_space(second), rest))?;
        let form = match function {
            "contains" => subject.tested(ValueTest::Contains(text)),
            "starts-with" => subject.tested(ValueTest::StartsWith(text)),
            "ends-with" => Form::TextCheck(subject.into_text()?, TextCheck::EndsWith(text)),
            _ => {
                let flags;
                (rest, flags) = after(rest, ",").map_or(Ok((rest, String::new())), regex_flags)?;
                Form::TextCheck(subject.into_text()?, TextCheck::Matches { pattern: text, flags })
            }
        };
        Ok((close_call(rest)?, form))
    }

    /// The argument of `string()`, `normalize-space()` or `lower-case()`. None means `.`.
    fn text_function(&mut self, function: &str, input: &'a str) -> Parsed<'a, Form> {
        let (rest, argument) = match after(input, ")") {
            Some(rest) => {
                let form = Form::Path { absolute: false, path: OrderedPath::default() };
                (rest, Expression { place: Place::between(input, rest), form })
            }
            None => self.enclosed(input, ")")?,
        };
        let mut text = argument.into_text()?;
        text.normalizes_space |= function == "normalize-space";
        text.lowers_case |= function == "lower-case";
        Ok((rest, Form::Text(text)))
    }

    /// `(…)`, and the predicates and steps after it, which go to each path inside.
    fn group(&mut self, input: &'a str) -> Parsed<'a, Form> {
        let (tail, mut inside) = self.enclosed(input, ")")?;
        if after(tail, "[").or_else(|| after(tail, "/")).is_none() {
            return Ok((tail, inside.form));
        }
        let mut paths = inside.paths().map_err(not_a_path)?;
        let (copies, steps, repeated) = (paths.len() - 1, self.steps, self.repeated);
        let (rest, predicates) = self.predicates(tail)?;
        if predicates.iter().any(Predicate::is_positional) && !count_as_one_list(&mut paths) {
            return Err(Place::between(skip_space(tail), rest).refuse(refusals::GROUP_POSITION));
        }
        // The first of these stands for the last step of each path, and collects its predicates.
        let mut added = vec![OrderedStep::new(Direction::Child, None, predicates)];
        let (rest, ()) = self.more_steps(rest, &mut added, None)?;
        self.repeated += copies * (self.repeated - repeated);
        self.count_copies(copies, self.steps - steps, Place::between(tail, rest))?;
        for path in paths {
            if let Some(last) = path.steps.last_mut() {
                last.predicates.extend_from_slice(&added[0].predicates);
            }
            path.steps.extend_from_slice(&added[1..]);
        }
        Ok((rest, inside.form))
    }

    fn path(&mut self, input: &'a str) -> Parsed<'a, Form> {
        let (absolute, mut steps) = (input.starts_with('/'), Vec::new());
        let (rest, ()) = match input.strip_prefix('/').map(skip_space) {
            Some("") => ("", ()),
            _ => self.more_steps(input, &mut steps, (!absolute).then_some(Axis::Child))?,
        };
        Ok((rest, Form::Path { absolute, path: OrderedPath::new(steps) }))
    }

    /// Appends steps, each after `/` or `//`; but the first is on the axis `first` if that is given.
    fn more_steps(
        &mut self,
        mut input: &'a str,
        steps: &mut Vec<OrderedStep>,
        mut first: Option<Axis>,
    ) -> Parsed<'a, ()> {
        // The place of a `.` that a `//` has reached, until a real step takes that `//` over.
        let mut descending = None;
        loop {
            let edge = (first.take().map(|axis| (input, axis)))
                .or_else(|| after(input, "//").map(|rest| (rest, Axis::Descendant)))
                .or_else(|| after(input, "/").map(|rest| (rest, Axis::Child)));
            let Some((start, edge)) = edge.map(|(rest, axis)| (skip_space(rest), axis)) else {
                return descending.map_or(Ok((input, ())), |place: Place| {
                    Err(place.refuse("`//` needs a name, `*`, `@name` or `text()` after it"))
                });
            };
            let (rest, movement) = movement(start)?;
            let place = Place::between(start, rest);
            self.count_steps(1, place)?;
            let (rest, predicates) = self.predicates(rest)?;
            let far = edge == Axis::Descendant || descending.is_some();
            let (counts, span) =
                (predicates.iter().any(Predicate::is_positional), place.range(self.text));
            match (movement, steps.last_mut()) {
                (Move::To(mut direction, test), _) => {
                    if far {
                        direction = after_double_slash(direction, counts, place)?;
                    }
                    steps.push(OrderedStep { direction, test, predicates, span });
                    descending = None;
                }
                (Move::Stay, _) if !far && predicates.is_empty() => {}
                (Move::Stay, Some(last)) if !far && !counts => last.predicates.extend(predicates),
                (Move::Stay, _) if !far => {
                    let direction = Direction::Itself;
                    steps.push(OrderedStep { direction, test: None, predicates, span });
                }
                _ if !predicates.is_empty() => {
                    return Err(place.refuse("only a name, `*` or `text()` takes a predicate here"));
                }
                _ => descending = Some(place),
            }
            input = rest;
        }
    }

    fn predicates(&mut self, mut input: &'a str) -> Parsed<'a, Vec<Predicate>> {
        let mut predicates = Vec::new();
        while let Some(inside) = after(input, "[") {
            let (rest, expression) = self.enclosed(inside, "]")?;
            predicates.push(expression.into_bracketed()?);
            input = rest;
        }
        Ok((input, predicates))
    }
}

fn too_long(place: Place) -> Stop {
    place.over_limit(format!("a query may have at most {MAX_LENGTH} bytes"))
}
