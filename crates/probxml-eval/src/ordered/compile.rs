//! From a query to its circuit.
//!
//! A path is compiled from its last step to its first. Each step turns a gate "the rest of the path
//! goes on from this node" into the same gate for one more step.

use probxml_xpath::Comparison;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, FALSE, Gate, GateId, TRUE};
use super::counting::{self, Filter, Term, combine};
use super::interner::Allowance;
use super::logic::Logic;
use super::syntax::{Axis, NEEDS_LINEAGE, Position, Selection, Step, Syntax, Test};
use crate::{EvalError, Options};

const TWO_POSITIONAL: EvalError = EvalError::NoExactMethod(
    "whether an intersection has an answer is not computed when several of its paths have a position",
);

struct Compiler<'a> {
    syntax: &'a Syntax,
    options: &'a Options,
    circuit: Circuit,
    allowance: Allowance,
    /// Equal steps share their signals.
    steps: FxHashMap<Filter, GateId>,
}

pub(super) fn compile(syntax: &Syntax, options: &Options) -> Result<Circuit, EvalError> {
    let (circuit, allowance) = (Circuit::new(), Allowance(options.work_budget() / 2));
    let mut compiler =
        Compiler { syntax, options, circuit, allowance, steps: FxHashMap::default() };
    // The document node is never an answer.
    let is_document = compiler.circuit.gate(Gate::IsDocument);
    let is_node = compiler.circuit.not(is_document);
    let mut required = Vec::new();
    for condition in &syntax.conditions {
        required.push(condition.map(&mut |selection| compiler.reaches(selection, is_node))?);
    }
    if let Some(selection) = &syntax.selects {
        required.push(compiler.selects_answer(selection)?);
    }
    if let Some(selection) = &syntax.except {
        required.push(Logic::Not(Box::new(compiler.selects_answer(selection)?)));
    }
    let mut circuit = compiler.circuit;
    circuit.accept = combine(&mut circuit, &Logic::All(required), &|gate| *gate);
    Ok(circuit)
}

fn is_positional(selection: &Selection) -> bool {
    selection.paths().into_iter().flatten().any(Step::is_positional)
}

fn inverse(axis: Axis) -> Axis {
    match axis {
        Axis::Itself => Axis::Itself,
        Axis::Child => Axis::Parent,
        Axis::Parent => Axis::Child,
        Axis::Descendant => Axis::Ancestor,
        Axis::Ancestor => Axis::Descendant,
        Axis::DescendantOrSelf => Axis::AncestorOrSelf,
        Axis::AncestorOrSelf => Axis::DescendantOrSelf,
        Axis::FollowingSibling => Axis::PrecedingSibling,
        Axis::PrecedingSibling => Axis::FollowingSibling,
        Axis::Following => Axis::Preceding,
        Axis::Preceding => Axis::Following,
    }
}

impl Compiler<'_> {
    /// True at the document node when the selection has the node marked as the answer.
    fn selects_answer(&mut self, selection: &Selection) -> Result<Logic<GateId>, EvalError> {
        let mut each = |all: &[Selection]| {
            all.iter().map(|s| self.selects_answer(s)).collect::<Result<_, _>>()
        };
        Ok(match selection {
            Selection::Union(members) => Logic::Any(each(members)?),
            Selection::Intersection(members) => Logic::All(each(members)?),
            Selection::Path(steps) => {
                let is_answer = self.circuit.gate(Gate::IsAnswer);
                Logic::Atom(self.path(steps, is_answer)?)
            }
        })
    }

    /// True at the document node when the selection has a node at which `last` holds.
    ///
    /// The members of an intersection must reach the same node. So one is followed forward, and from
    /// its end the others are followed back to the document node.
    fn reaches(&mut self, selection: &Selection, last: GateId) -> Result<GateId, EvalError> {
        match selection {
            Selection::Path(steps) => self.path(steps, last),
            Selection::Union(members) => members.iter().try_fold(FALSE, |others, member| {
                let member = self.reaches(member, last)?;
                Ok(self.circuit.or(member, others))
            }),
            Selection::Intersection(members) => {
                let (forward, mut last) =
                    (members.iter().position(is_positional).unwrap_or(0), last);
                for member in members[..forward].iter().chain(&members[forward + 1..]) {
                    let is_member = self.is_member(member)?;
                    last = self.circuit.and(last, is_member);
                }
                self.reaches(&members[forward], last)
            }
        }
    }

    /// True at the nodes of the selection.
    fn is_member(&mut self, selection: &Selection) -> Result<GateId, EvalError> {
        let mut each = |all: &[Selection]| {
            all.iter().map(|s| self.is_member(s).map(Logic::Atom)).collect::<Result<_, _>>()
        };
        let logic = match selection {
            Selection::Union(members) => Logic::Any(each(members)?),
            Selection::Intersection(members) => Logic::All(each(members)?),
            Selection::Path(steps) => {
                let mut reached = self.circuit.gate(Gate::IsDocument);
                for step in steps {
                    let filter = self.filter(step)?;
                    if !filter.levels.is_empty() {
                        return Err(TWO_POSITIONAL);
                    }
                    let first = self.can_start(step.axis, reached);
                    let back =
                        self.exists(Filter { axis: inverse(step.axis), first, levels: vec![] })?;
                    reached = self.circuit.and(filter.first, back);
                }
                Logic::Atom(reached)
            }
        };
        Ok(combine(&mut self.circuit, &logic, &|gate| *gate))
    }

    /// True where the path leads to a node at which `last` holds.
    fn path(&mut self, steps: &[Step], last: GateId) -> Result<GateId, EvalError> {
        steps.iter().rev().try_fold(last, |rest, step| {
            let filter = self.filter(step)?;
            self.step(filter, rest)
        })
    }

    /// True where the text of the path's first node passes the matcher.
    fn first_passes(&mut self, steps: &[Step], matcher: usize) -> Result<GateId, EvalError> {
        let (mut exists, mut passes) = (TRUE, self.circuit.gate(Gate::Text(matcher)));
        for step in steps.iter().rev() {
            let mut filter = self.filter(step)?;
            self.require(&mut filter, exists);
            exists = self.step(filter.clone(), TRUE)?;
            let first = match step.axis.is_reverse() {
                true => Position::FromEnd(Comparison::Equal, 0),
                false => Position::FromStart(Comparison::Equal, 1),
            };
            filter.levels.push(Logic::Atom(Term::Position(first)));
            passes = self.step(filter, passes)?;
        }
        if self.syntax.matchers[matcher].runner().accepts("") {
            passes = self.circuit.choose(exists, passes, TRUE);
        }
        Ok(passes)
    }

    fn step(&mut self, mut filter: Filter, rest: GateId) -> Result<GateId, EvalError> {
        self.require(&mut filter, rest);
        let axis = filter.axis;
        let exists = self.exists(filter)?;
        Ok(self.can_start(axis, exists))
    }

    /// `gate`, at the nodes that have this axis: an attribute has no siblings.
    fn can_start(&mut self, axis: Axis, gate: GateId) -> GateId {
        let is_attribute = self.circuit.gate(Gate::IsAttribute);
        if axis.is_sibling() { self.circuit.choose(is_attribute, FALSE, gate) } else { gate }
    }

    fn exists(&mut self, filter: Filter) -> Result<GateId, EvalError> {
        if let Some(&known) = self.steps.get(&filter) {
            return Ok(known);
        }
        let gate = counting::exists(&mut self.circuit, &mut self.allowance, &filter);
        let gate = gate.map_err(|exceeded| self.options.describe(exceeded))?;
        Ok(*self.steps.entry(filter).or_insert(gate))
    }

    fn filter(&mut self, step: &Step) -> Result<Filter, EvalError> {
        let first = step.test.map_or(TRUE, |test| self.circuit.gate(Gate::Test(test)));
        let mut filter = Filter { axis: step.axis, first, levels: Vec::new() };
        for predicate in &step.predicates {
            let terms = predicate.map(&mut |test| self.term(test))?;
            if predicate.is_positional() {
                filter.levels.push(terms);
            } else {
                let gate = combine(&mut self.circuit, &terms, &|term| match *term {
                    Term::Gate(gate) => gate,
                    Term::Position(_) => unreachable!("the predicate has no position"),
                });
                self.require(&mut filter, gate);
            }
        }
        Ok(filter)
    }

    /// Adds a condition after all that the filter has.
    fn require(&mut self, filter: &mut Filter, gate: GateId) {
        match filter.levels.last_mut() {
            None => filter.first = self.circuit.and(filter.first, gate),
            Some(Logic::All(parts)) => parts.push(Logic::Atom(Term::Gate(gate))),
            Some(last) => *last = Logic::All(vec![last.clone(), Logic::Atom(Term::Gate(gate))]),
        }
    }

    fn term(&mut self, test: &Test) -> Result<Term, EvalError> {
        Ok(match test {
            Test::Exists(steps) => Term::Gate(self.path(steps, TRUE)?),
            Test::Value(value) => Term::Gate(self.circuit.gate(Gate::Value(*value))),
            Test::Text(steps, matcher) => Term::Gate(self.first_passes(steps, *matcher)?),
            Test::Position(position) => Term::Position(*position),
            Test::Count(..) | Test::Join(..) => return Err(NEEDS_LINEAGE),
        })
    }
}
