//! Aggregates of queries that no automaton follows: those with a join, a `count()` or an absolute
//! path in a predicate.
//!
//! A document with few worlds is gone through world by world. In any other, the answers'
//! probabilities still give the mean of a count or a sum.

use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_xpath::aggregate::Function;

use super::algebra::{Algebra, Process, Worlds};
use super::describe::describe;
use super::{AggregateError, Aggregated, Aggregator, Decimal, Statistics, Value};
use crate::{EvalError, Evaluator, Options, Semiring};

/// For each result, the probability of each list of values that it can have.
struct Table(Vec<BTreeMap<Vec<Decimal>, Fraction>>);

impl Process for Table {
    fn values(&self) -> impl Iterator<Item = Decimal> {
        self.0.iter().flat_map(BTreeMap::keys).flatten().copied()
    }

    fn laws<A: Algebra>(&self, algebra: &mut A) -> Result<Vec<A::Law>, EvalError> {
        let law = |lists: &BTreeMap<Vec<Decimal>, Fraction>| {
            let mut all = None;
            for (values, probability) in lists {
                probxml_model::interrupt::checkpoint();
                let singles = values.iter().map(|&value| algebra.single(value)).collect();
                Worlds::add(&mut all, A::Weight::of(probability), algebra.all(singles), algebra);
            }
            all.map(|worlds| worlds.law).ok_or(EvalError::ImpossibleEvidence)
        };
        self.0.iter().map(law).collect()
    }
}

impl Aggregator {
    /// One result for each of `tops`, over the answers in its subtree in the worlds where `groups`
    /// selects it. Each comes with whether that is known to be every world.
    pub(super) fn without_automaton(
        &self,
        document: &Document,
        tops: &[(NodeId, bool)],
        groups: Option<&Evaluator>,
        options: &Options,
    ) -> Result<Aggregated<Vec<Statistics>>, AggregateError> {
        let mentions = document.mentions();
        let settled = document.settle(|event| mentions[event.index()].is_empty().then_some(false));
        let runs = runs(&settled);
        if runs <= options.state_budget
            && runs.saturating_mul(document.node_count()) <= options.work_budget() / 4
        {
            return self.world_by_world(&settled, tops, groups, options);
        }
        let is_linear = matches!(self.function, Function::Count | Function::Sum);
        if !is_linear || tops.iter().any(|(_, is_certain)| !is_certain) {
            return Err(AggregateError::Joins(options.state_budget));
        }
        let (answers, mut found) =
            (self.answers.answers(document, options)?, Aggregated::of(Vec::new()));
        for &(top, _) in tops {
            probxml_model::interrupt::checkpoint();
            let mut terms = Vec::new();
            for (node, probability) in below(document, top, &answers, |answer| answer.0) {
                let value = self.value(document, *node, &mut found, options)?;
                terms.extend(value.map(|value| (value, probability.clone())));
            }
            found.results.push(Statistics::of_marginals(&terms, options)?);
        }
        Ok(found)
    }

    fn world_by_world(
        &self,
        document: &Document,
        tops: &[(NodeId, bool)],
        groups: Option<&Evaluator>,
        options: &Options,
    ) -> Result<Aggregated<Vec<Statistics>>, AggregateError> {
        let (mut table, mut found) = (Table(vec![BTreeMap::new(); tops.len()]), Aggregated::of(()));
        for run in document.worlds() {
            let world = document.world(|node| run.contains(node));
            let answers = match self.answers.answers(&world, options) {
                Err(EvalError::ImpossibleEvidence) => continue,
                answers => answers?,
            };
            let selected = groups.map(|groups| groups.answers(&world, options)).transpose()?;
            let is_selected = |top: &NodeId| {
                selected.as_ref().is_none_or(|all| all.binary_search_by_key(top, |g| g.0).is_ok())
            };
            for (&(top, _), lists) in tops.iter().zip(&mut table.0) {
                let top = world.find_origin(document.origin(top)).filter(is_selected);
                let (mut values, mut in_world) = (Vec::new(), Aggregated::of(()));
                for (node, _) in top.map_or(&[][..], |top| below(&world, top, &answers, |a| a.0)) {
                    values.extend(self.value(&world, *node, &mut in_world, options)?);
                }
                let empty =
                    in_world.empty_answer.and_then(|n| document.find_origin(world.origin(n)));
                found.empty_answer = found.empty_answer.or(empty);
                found.has_answers |= in_world.has_answers;
                let sum = lists.entry(values).or_insert(Fraction::ZERO);
                *sum = &*sum + run.probability();
            }
        }
        let results = describe(self.function, &table, options)?;
        Ok(found.map(|()| results))
    }

    /// What an answer is worth, if anything. `found` notes the answer.
    fn value<T>(
        &self,
        document: &Document,
        node: NodeId,
        found: &mut Aggregated<T>,
        options: &Options,
    ) -> Result<Option<Decimal>, AggregateError> {
        found.has_answers = true;
        if self.function == Function::Count {
            return Ok(Some(Decimal::ONE));
        }
        match Value::if_certain(document, node) {
            Some(Value::Number(number)) => return Ok(Some(number)),
            Some(Value::Empty) => found.empty_answer = found.empty_answer.or(Some(node)),
            Some(Value::Other) => return Err(AggregateError::NotANumber(document.path(node))),
            None if !document.knows_blanks() => return Err(EvalError::BlanksUnknown.into()),
            None => return Err(AggregateError::Joins(options.state_budget)),
        }
        Ok(None)
    }
}

/// Those of some things, which ascend by node, that lie at or below `top`.
fn below<'a, T>(document: &Document, top: NodeId, all: &'a [T], node: fn(&T) -> NodeId) -> &'a [T] {
    let from = |first: usize| all.partition_point(|one| node(one).index() < first);
    &all[from(top.index())..from(document.subtree_end(top))]
}

/// An upper bound on the number of [`Document::worlds`].
fn runs(document: &Document) -> usize {
    let is_open = |chance: &Fraction| !chance.is_zero() && !chance.is_one();
    let mut runs = vec![1usize; document.node_count()];
    for node in document.nodes().rev() {
        let of = |child: NodeId| runs[child.index()];
        runs[node.index()] = if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
            let outcomes = document.outcomes(node);
            let each = outcomes
                .iter()
                .map(|o| o.kept().iter().copied().map(of).fold(1, usize::saturating_mul));
            each.fold(0, usize::saturating_add)
        } else {
            let dropped = |child| usize::from(document.probability(child).is_some_and(is_open));
            let each =
                document.children(node).map(|child| of(child).saturating_add(dropped(child)));
            each.fold(1, usize::saturating_mul)
        };
    }
    let events = document.events().iter().filter(|event| is_open(event.probability()));
    events.fold(runs[0], |runs, _| runs.saturating_mul(2))
}
