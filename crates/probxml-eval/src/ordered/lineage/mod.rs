//! From a query to the formulas of its answers.
//!
//! A path is followed with every choice taken as present. Each node that it reaches gets the
//! condition on which it is selected, *given that it exists* and that the path's start does. So
//! `a/b/c` needs no formula at all until the end, where that of existence is added once.

mod axes;
mod joins;
mod tally;
mod text;

use std::rc::Rc;

use probxml_lineage::Formula;
use probxml_model::{Document, Kind, NodeId};
use probxml_xpath::Comparison;
use rustc_hash::FxHashMap;

use super::logic::Logic;
use super::syntax::{Axis, Position, Selection, Step, Syntax, Test};
use super::text::Runner;
use crate::lineage::{Answer, Choices, Node, Selected, Written};
use crate::names::{Prefixes, passes};
use crate::{EvalError, Options};
use tally::Tally;

/// The work that each node of the document adds to the budget.
const WORK_EACH: usize = 64;

type Result<T> = std::result::Result<T, EvalError>;

/// The [`key`] of a test, how many of its leading `..` have been taken, and the node that they led to.
type Memo = (usize, usize, Node);

/// Names a part of the syntax, to remember what it gave.
fn key<T: ?Sized>(part: &T) -> usize {
    std::ptr::from_ref(part).addr()
}

struct Writer<'s, 'd> {
    syntax: &'s Syntax,
    document: &'d Document,
    options: &'s Options,
    choices: Choices<'d>,
    prefixes: Prefixes<'s>,
    runners: Vec<Runner<'s>>,
    /// By node test, the nodes that pass it.
    lists: FxHashMap<Option<usize>, Rc<[NodeId]>>,
    known: FxHashMap<Memo, Formula>,
    /// Whether the nodes now being tested can be reached from other nodes too. Only then is it worth
    /// remembering what a test gave.
    may_repeat: bool,
    indexes: joins::Indexes<'d>,
    work: usize,
}

pub(super) fn write<'d>(
    syntax: &Syntax,
    choices: Choices<'d>,
    starts: Option<&[NodeId]>,
    options: &Options,
) -> Result<Written<'d>> {
    let document = choices.document;
    let _span = tracing::debug_span!("write lineage", nodes = document.node_count()).entered();
    let prefixes = Prefixes::new(&syntax.tests, document)?;
    let runners = syntax.matchers.iter().map(|matcher| matcher.runner()).collect();
    let (lists, known, indexes) = Default::default();
    let mut writer = Writer {
        syntax,
        document,
        options,
        choices,
        prefixes,
        runners,
        lists,
        known,
        indexes,
        may_repeat: starts.is_some(),
        work: 0,
    };
    let mut conditions = Vec::new();
    for condition in &syntax.conditions {
        let atoms = condition.map(&mut |selection| {
            let selected = writer.selection(selection, None)?;
            Result::Ok(writer.choices.any(None, &selected))
        })?;
        conditions.push(writer.combine(&atoms, &|formula| *formula));
    }
    let evidence = writer.choices.circuit.and(conditions);
    let roots: Vec<Node> = starts.map_or(vec![None], |all| all.iter().copied().map(Some).collect());
    let (mut answers, mut any) = (Vec::new(), Formula::FALSE);
    for (start, &root) in roots.iter().enumerate() {
        let selected = writer.answers(root)?;
        if root.is_none() {
            any = writer.choices.any(None, &selected);
        }
        for (node, formula) in selected {
            let formula = writer.existing(root, node, formula)?;
            let node = node.filter(|_| formula != Formula::FALSE);
            answers.extend(node.map(|node| Answer { start, node, formula }));
        }
    }
    Ok(Written { work: writer.work, choices: writer.choices, evidence, answers, any })
}

impl Writer<'_, '_> {
    fn spend(&mut self, work: usize) -> Result<()> {
        probxml_model::interrupt::checkpoint();
        self.work += work;
        let allowed =
            self.options.work_budget().saturating_add(WORK_EACH * self.document.node_count());
        let fits = self.work + self.choices.circuit.size() <= allowed.min(1 << 30);
        if fits { Ok(()) } else { Err(EvalError::CountBudget(self.options.state_budget)) }
    }

    /// That `node` exists and `formula` holds, given that `context` exists.
    fn existing(&mut self, context: Node, node: Node, formula: Formula) -> Result<Formula> {
        let exists = self.choices.exists(context, node);
        self.spend(1).map(|()| self.choices.circuit.and([exists, formula]))
    }

    fn answers(&mut self, root: Node) -> Result<Selected> {
        let syntax = self.syntax;
        let Some(selects) = &syntax.selects else { return Ok(Vec::new()) };
        let mut selected = self.selection(selects, root)?;
        if let Some(except) = &syntax.except {
            let excepted = self.selection(except, root)?;
            self.restrict(&mut selected, |node| !formula_of(&excepted, node));
        }
        Ok(selected)
    }

    /// With a `root`, that node is taken as the root element.
    fn selection(&mut self, selection: &Selection, root: Node) -> Result<Selected> {
        let mut selected = Vec::new();
        match (selection, root) {
            (Selection::Path(steps), None) => selected = self.path(steps, None)?,
            (Selection::Path(steps), Some(_)) => {
                let first = &steps[0];
                let axis =
                    if first.axis == Axis::Child { Axis::Itself } else { Axis::DescendantOrSelf };
                selected = self.step(first, axis, &[(root, Formula::TRUE)], root)?;
                for step in &steps[1..] {
                    selected = self.step(step, step.axis, &selected, root)?;
                }
            }
            (Selection::Union(members), _) => {
                for member in members {
                    selected.extend(self.selection(member, root)?);
                }
                selected = self.merged(selected);
            }
            (Selection::Intersection(members), _) => {
                selected = self.selection(&members[0], root)?;
                for member in &members[1..] {
                    let other = self.selection(member, root)?;
                    self.restrict(&mut selected, |node| formula_of(&other, node));
                }
            }
        }
        // The document node is never an answer.
        selected.retain(|(node, _)| node.is_some());
        Ok(selected)
    }

    fn restrict(&mut self, selected: &mut Selected, condition: impl Fn(Node) -> Formula) {
        selected.retain_mut(|(node, formula)| {
            *formula = self.choices.circuit.and([*formula, condition(*node)]);
            *formula != Formula::FALSE
        });
    }

    /// In document order, each node once.
    fn merged(&mut self, mut all: Selected) -> Selected {
        if all.is_sorted_by(|a, b| a.0 < b.0) {
            return all;
        }
        all.sort_by_key(|entry| entry.0);
        let either = |same: &[(Node, Formula)]| {
            (same[0].0, self.choices.circuit.or(same.iter().map(|e| e.1)))
        };
        all.chunk_by(|a, b| a.0 == b.0).map(either).collect()
    }

    fn path(&mut self, steps: &[Step], start: Node) -> Result<Selected> {
        let first = vec![(start, Formula::TRUE)];
        steps.iter().try_fold(first, |from, step| self.step(step, step.axis, &from, start))
    }

    fn step(
        &mut self,
        step: &Step,
        axis: Axis,
        from: &[(Node, Formula)],
        context: Node,
    ) -> Result<Selected> {
        let (unordered, ordered) = step.split_predicates();
        let goes_down =
            matches!(axis, Axis::Itself | Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
        let mut reached = Vec::new();
        if ordered.is_empty() && matches!(axis, Axis::Descendant | Axis::DescendantOrSelf) {
            reached = self.below(from, step.test, axis == Axis::DescendantOrSelf)?;
        } else {
            for &(node, mut formula) in from {
                // A node below proves that this one exists. Any other does not.
                if !goes_down {
                    formula = self.existing(context, node, formula)?;
                }
                if ordered.is_empty() {
                    let nodes = self.along(axis, step.test, node, |_, _| Ok(true))?;
                    reached.extend(nodes.into_iter().map(|next| (next, formula)));
                } else {
                    let outer = self.may_repeat;
                    self.may_repeat |= axis != Axis::Child;
                    let mut picked = self.by_position(step, axis, node)?;
                    self.may_repeat = outer;
                    self.restrict(&mut picked, |_| formula);
                    reached.extend(picked);
                }
            }
            reached = self.merged(reached);
        }
        if ordered.is_empty() && !unordered.is_empty() {
            for (node, formula) in &mut reached {
                let passes = self.predicates(unordered, *node)?;
                *formula = self.choices.circuit.and([*formula, passes]);
            }
        }
        reached.retain(|entry| entry.1 != Formula::FALSE);
        Ok(reached)
    }

    /// What a step with a position selects from one node, in the order of its axis.
    fn by_position(&mut self, step: &Step, axis: Axis, from: Node) -> Result<Selected> {
        use Comparison::{Equal, Less, LessOrEqual};
        let (unordered, ordered) = step.split_predicates();
        // After so many nodes that are sure to count, none can have the position.
        let mut room = match ordered[0] {
            Logic::Atom(Test::Position(Position::FromStart(Equal | Less | LessOrEqual, last))) => {
                last
            }
            _ => u32::MAX,
        };
        let (mut counted, mut picked) = (Vec::new(), Vec::new());
        self.along(axis, step.test, from, |writer, node| {
            let passes = writer.predicates(unordered, node)?;
            let counts = writer.existing(from, node, passes)?;
            if counts != Formula::FALSE {
                counted.push(counts);
                picked.push((node, passes));
            }
            room = room.saturating_sub(u32::from(counts == Formula::TRUE));
            Ok(room > 0)
        })?;
        for predicate in ordered {
            let atoms = predicate.map(&mut |test| match test {
                Test::Position(position) => self.positions(*position, &counted),
                other => picked.iter().map(|entry| self.test(other, entry.0)).collect(),
            })?;
            for (index, (counts, (_, formula))) in counted.iter_mut().zip(&mut picked).enumerate() {
                let holds = self.combine(&atoms, &|each: &Vec<Formula>| each[index]);
                *counts = self.choices.circuit.and([*counts, holds]);
                *formula = self.choices.circuit.and([*formula, holds]);
            }
        }
        Ok(picked)
    }

    /// For each node of a list, that it has the position among those that count.
    fn positions(&mut self, position: Position, counted: &[Formula]) -> Result<Vec<Formula>> {
        let (comparison, others, from_end) = match position {
            Position::FromStart(comparison, number) => (comparison, f64::from(number) - 1.0, false),
            Position::FromEnd(comparison, number) => (comparison.mirrored(), number.into(), true),
        };
        let (mut tally, mut holds) =
            (Tally::new(others, counted), vec![Formula::FALSE; counted.len()]);
        for turn in 0..counted.len() {
            let index = if from_end { counted.len() - 1 - turn } else { turn };
            holds[index] = tally.compare(comparison, &mut self.choices.circuit);
            tally.add(counted[index], &mut self.choices.circuit);
            self.spend(1)?;
        }
        Ok(holds)
    }

    fn predicates(&mut self, predicates: &[Logic<Test>], node: Node) -> Result<Formula> {
        self.all(predicates, false, node)
    }

    /// That all the parts hold; or with `negated`, that none does. It stops at one that cannot.
    fn all(&mut self, parts: &[Logic<Test>], negated: bool, node: Node) -> Result<Formula> {
        let mut formulas = smallvec::SmallVec::<[Formula; 4]>::new();
        for part in parts {
            let holds = match part {
                Logic::Atom(test) => self.test(test, node)?,
                Logic::All(parts) => self.all(parts, false, node)?,
                Logic::Any(parts) => !self.all(parts, true, node)?,
                Logic::Not(inner) => self.all(std::slice::from_ref(inner), true, node)?,
            };
            formulas.push(if negated { !holds } else { holds });
            if formulas.last() == Some(&Formula::FALSE) {
                break;
            }
        }
        Ok(self.choices.circuit.and(formulas))
    }

    fn combine<T>(&mut self, logic: &Logic<T>, atom: &impl Fn(&T) -> Formula) -> Formula {
        let mut each =
            |parts: &[Logic<T>]| Vec::from_iter(parts.iter().map(|p| self.combine(p, atom)));
        match logic {
            Logic::Atom(own) => atom(own),
            Logic::Not(inner) => !self.combine(inner, atom),
            Logic::All(parts) => {
                let parts = each(parts);
                self.choices.circuit.and(parts)
            }
            Logic::Any(parts) => {
                let parts = each(parts);
                self.choices.circuit.or(parts)
            }
        }
    }

    /// That the test holds at a node, given that the node exists.
    fn test(&mut self, test: &Test, node: Node) -> Result<Formula> {
        let asked = node;
        let (node, climbed) = match test {
            Test::Value(value) => {
                let (document, test) = (self.document, &self.syntax.values[*value]);
                let is_attribute = node.is_some_and(|node| document.kind(node) == Kind::Attribute);
                let value = node.and_then(|node| document.value(node));
                return Ok(Formula::constant(value.is_some_and(|v| passes(test, is_attribute, v))));
            }
            Test::Count(nodes, ..) => self.anchor(nodes, node),
            Test::Exists(steps) => self.climb(node, joins::leading_parents(steps)),
            _ => (node, 0),
        };
        let memo = (key(test), climbed, node);
        let is_kept = self.may_repeat || node != asked;
        if is_kept && let Some(&known) = self.known.get(&memo) {
            return Ok(known);
        }
        let only_children =
            matches!(test, Test::Exists(steps) if steps.iter().all(|s| s.axis == Axis::Child));
        let outer = self.may_repeat;
        self.may_repeat |= !only_children;
        let formula = match test {
            Test::Exists(steps) => {
                let selected = self.path(&steps[climbed..], node)?;
                self.choices.any(node, &selected)
            }
            Test::Text(steps, matcher) => self.first_passes(steps, *matcher, node)?,
            Test::Count(nodes, comparison, number) => {
                let selected = self.operands(nodes, node, climbed)?;
                self.count(&selected, node, *comparison, *number)?
            }
            Test::Join(left, comparison, right) => self.join(left, *comparison, right, node)?,
            Test::Value(_) | Test::Position(_) => unreachable!("its step has dealt with it"),
        };
        self.may_repeat = outer;
        self.known.extend(is_kept.then_some((memo, formula)));
        Ok(formula)
    }

    fn count(
        &mut self,
        selected: &Selected,
        context: Node,
        comparison: Comparison,
        number: f64,
    ) -> Result<Formula> {
        let counted = selected.iter().map(|&(node, formula)| self.existing(context, node, formula));
        let counted: Vec<Formula> = counted.collect::<Result<_>>()?;
        let mut tally = Tally::new(number, &counted);
        if tally.asks_for_any(comparison) {
            return Ok(self.choices.any(context, selected));
        }
        for counts in counted {
            tally.add(counts, &mut self.choices.circuit);
            self.spend(1)?;
        }
        Ok(tally.compare(comparison, &mut self.choices.circuit))
    }
}

fn formula_of(selected: &Selected, node: Node) -> Formula {
    let found = selected.binary_search_by_key(&node, |entry| entry.0);
    found.map_or(Formula::FALSE, |index| selected[index].1)
}
