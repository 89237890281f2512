//! From syntax trees to steps.

use probxml_xpath::{Axis, Condition, NodeTest, Path, Predicate, Query, ValueTest};
use rustc_hash::FxHashMap;

use super::{Formula, Program, Step, Test};
use crate::error::UNKNOWN;
use crate::names::{reads_descendants, target};
use crate::question::Question;
use crate::{EvalError, ordered};

/// The most steps in a program. It also bounds the recursion in decision diagrams.
pub(super) const MAX_STEPS: usize = 4096;

/// The program that accepts when the evidence and the question hold. [`UNKNOWN`] if they use a form
/// that depends on order.
pub(crate) fn compile(
    evidence: &[Condition],
    question: Question<'_>,
) -> Result<Program, EvalError> {
    let mut compiler = Compiler::default();
    let mut parts = vec![compiler.conditions(evidence)?];
    match question {
        Question::Evidence => {}
        Question::HasAnswer(query) => parts.push(compiler.has_answer(query)?),
        Question::Selects { query, except } => {
            parts.extend(except.map(|q| compiler.selects(q)).transpose()?.map(Formula::negated));
            parts.push(compiler.selects(query)?);
        }
    }
    let Compiler { steps, values, .. } = compiler;
    let general = ordered::Program::new(evidence, question).into();
    Ok(Program { steps: steps.into(), values: values.into(), accept: Formula::all(parts), general })
}

/// Collects steps, sharing equal ones.
#[derive(Default)]
pub(super) struct Compiler {
    steps: Vec<Step>,
    indexes: FxHashMap<Step, usize>,
    values: Vec<ValueTest>,
}

impl Compiler {
    /// True at the document node when the query selects the node marked as the answer.
    fn selects(&mut self, query: &Query) -> Result<Formula, EvalError> {
        let mut each = |members: &[Query]| -> Result<Vec<_>, _> {
            members.iter().map(|member| self.selects(member)).collect()
        };
        match query {
            Query::Union(members) => Ok(Formula::any(each(members)?)),
            Query::Intersect(members) if !members.is_empty() => Ok(Formula::all(each(members)?)),
            Query::Path(path) if !path.steps().is_empty() => {
                self.path(path, Formula::IsAnswer, true)
            }
            _ => Err(UNKNOWN),
        }
    }

    /// True at the document node when all the conditions hold.
    fn conditions(&mut self, conditions: &[Condition]) -> Result<Formula, EvalError> {
        let parts: Result<Vec<_>, _> = conditions.iter().map(|c| self.condition(c)).collect();
        Ok(Formula::all(parts?))
    }

    fn condition(&mut self, condition: &Condition) -> Result<Formula, EvalError> {
        match condition {
            Condition::Query(query) => self.has_answer(query),
            Condition::Not(inner) => Ok(self.condition(inner)?.negated()),
            Condition::And(parts) => self.conditions(parts),
            Condition::Or(parts) => {
                let parts: Result<Vec<_>, _> = parts.iter().map(|c| self.condition(c)).collect();
                Ok(Formula::any(parts?))
            }
            _ => Err(UNKNOWN),
        }
    }

    /// True where the path leads to a node that satisfies `last`.
    pub(super) fn path(
        &mut self,
        path: &Path,
        last: Formula,
        on_path: bool,
    ) -> Result<Formula, EvalError> {
        path.steps().iter().rev().try_fold(last, |rest, step| {
            let own = self.predicates(step.predicates(), step.test())?;
            self.add(Step {
                descendant: step.axis() == Axis::Descendant,
                test: Test::Node(vec![step.test().clone()]),
                formula: Formula::all(own.into_iter().chain([rest])),
                on_path,
            })
        })
    }

    /// The predicates of a node that passes `owner`.
    pub(super) fn predicates(
        &mut self,
        predicates: &[Predicate],
        owner: &NodeTest,
    ) -> Result<Vec<Formula>, EvalError> {
        predicates.iter().map(|predicate| self.predicate(predicate, owner)).collect()
    }

    fn predicate(&mut self, predicate: &Predicate, owner: &NodeTest) -> Result<Formula, EvalError> {
        match predicate {
            Predicate::Exists(path) => self.path(path, Formula::all([]), false),
            Predicate::Value(path, test) => {
                let last =
                    self.value(test, path.steps().last().map_or(owner, |step| step.test()))?;
                self.path(path, last, false)
            }
            Predicate::And(parts) => Ok(Formula::all(self.predicates(parts, owner)?)),
            Predicate::Or(parts) => Ok(Formula::any(self.predicates(parts, owner)?)),
            Predicate::Not(inner) => Ok(self.predicate(inner, owner)?.negated()),
            _ => Err(UNKNOWN),
        }
    }

    fn value(&mut self, test: &ValueTest, owner: &NodeTest) -> Result<Formula, EvalError> {
        let index = self.values.iter().position(|known| known == test).unwrap_or_else(|| {
            self.values.push(test.clone());
            self.values.len() - 1
        });
        let (descendant, formula) = (false, Formula::all([]));
        let own =
            self.add(Step { descendant, test: Test::Value(index), formula, on_path: false })?;
        if !matches!(owner, NodeTest::Element(_)) {
            return Ok(own);
        }
        self.add(Step {
            descendant: reads_descendants(test)?,
            test: Test::Node(vec![NodeTest::Text]),
            formula: own,
            on_path: false,
        })
    }

    pub(super) fn add(&mut self, step: Step) -> Result<Formula, EvalError> {
        if let Test::Node(tests) = &step.test {
            tests.iter().try_for_each(|test| target(test).map(drop))?;
        }
        let index = *self.indexes.entry(step).or_insert_with_key(|step| {
            self.steps.push(step.clone());
            self.steps.len() - 1
        });
        if index < MAX_STEPS {
            Ok(Formula::Step(index))
        } else {
            Err(EvalError::QuerySize(MAX_STEPS))
        }
    }
}
