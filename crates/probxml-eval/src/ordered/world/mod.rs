//! A query on one ordinary document, for estimates.
//!
//! This uses no circuit and no table of states, so it works where those pass their budgets. Each
//! predicate is computed for all nodes at once, from the inside of the query outwards.

mod tree;

use std::ops::Range;

use probxml_model::{Document, NodeId};
use probxml_xpath::Comparison;

use super::logic::Logic;
use super::syntax::{Axis, NEEDS_LINEAGE, Position, Selection, Step, Syntax, Test};
use crate::names::{Prefixes, passes};
use crate::{EvalError, SampleBudget};
use tree::{Nodes, Place, Tree, node};

/// Looking at this many nodes one by one costs about as much as one node of a sample.
const LOOKS_PER_NODE: usize = 8;
/// Such work is paid for in portions of this size, so that threads seldom meet at the budget.
const PORTION: usize = 1 << 12;

/// By place, whether the node is in the set.
type Set = Vec<bool>;

/// A test, computed for all nodes unless it depends on where the step starts.
enum Computed {
    Set(Set),
    Position(Position),
}

/// A step with its predicates computed.
struct Ready<'s> {
    step: &'s Step,
    /// The nodes that pass all that comes before the first position.
    list: Vec<Place>,
    rest: Vec<Logic<Computed>>,
}

struct World<'a> {
    syntax: &'a Syntax,
    tree: Tree<'a>,
    prefixes: Prefixes<'a>,
    text: Option<(String, Vec<Range<usize>>)>,
    budget: &'a SampleBudget,
    unpaid: usize,
}

/// The answers, or `None` if the document disagrees with the evidence.
pub(super) fn select(
    syntax: &Syntax,
    document: &Document,
    budget: &SampleBudget,
) -> Result<Option<Vec<NodeId>>, EvalError> {
    let prefixes = Prefixes::new(&syntax.tests, document)?;
    let mut world =
        World { syntax, tree: Tree { document }, prefixes, text: None, budget, unpaid: 0 };
    for condition in &syntax.conditions {
        let has_answer =
            condition.map(&mut |s| Ok::<_, EvalError>(world.selection(s)?[1..].contains(&true)))?;
        if !has_answer.holds(&|holds| *holds) {
            return Ok(None);
        }
    }
    let selected = syntax.selects.as_ref().map_or(Ok(Set::new()), |s| world.selection(s))?;
    Ok(Some((0..selected.len()).filter(|&place| selected[place]).filter_map(node).collect()))
}

impl World<'_> {
    fn selection(&mut self, selection: &Selection) -> Result<Set, EvalError> {
        let (members, needs_all) = match selection {
            Selection::Union(members) => (members, false),
            Selection::Intersection(members) => (members, true),
            Selection::Path(steps) => {
                let start = self.tree.places().map(|place| place == 0).collect();
                return steps.iter().try_fold(start, |from: Set, step| self.forward(step, &from));
            }
        };
        members.iter().try_fold(vec![needs_all; self.tree.places().len()], |all, member| {
            let pairs = all.into_iter().zip(self.selection(member)?);
            Ok(pairs.map(|(a, b)| if needs_all { a && b } else { a || b }).collect())
        })
    }

    /// The nodes that the step selects from any of these.
    fn forward(&mut self, step: &Step, from: &Set) -> Result<Set, EvalError> {
        let ready = self.prepare(step, |_| true)?;
        // For each start in the list, the end of the longest slice that was selected from there.
        let (mut reached, mut ends) = (vec![false; from.len()], vec![0; ready.list.len() + 1]);
        for place in self.tree.places().rev().filter(|&place| from[place]) {
            match self.nodes(&ready, place, usize::MAX)? {
                Nodes::Slice(slice) => ends[slice.start] = slice.end.max(ends[slice.start]),
                Nodes::Listed(nodes) => nodes.into_iter().for_each(|node| reached[node] = true),
            }
            // What precedes any of the nodes precedes the last.
            if step.axis == Axis::Preceding && ready.rest.is_empty() {
                break;
            }
        }
        let mut end = 0;
        for (index, &place) in ready.list.iter().enumerate() {
            end = ends[index].max(end);
            reached[place] |= index < end;
        }
        Ok(reached)
    }

    /// For each node in `among`, a node that the path selects from it: the first if `first` is set.
    fn ends(
        &mut self,
        steps: &[Step],
        among: &Set,
        first: bool,
    ) -> Result<Vec<Option<Place>>, EvalError> {
        let mut found: Vec<_> = self.tree.places().map(Some).collect();
        for (index, step) in steps.iter().enumerate().rev() {
            probxml_model::interrupt::checkpoint();
            let counts = step.is_positional();
            let ready = self.prepare(step, |place| counts || found[place].is_some())?;
            let nearest = if first || counts { usize::MAX } else { 1 };
            let mut earlier = vec![None; found.len()];
            for place in self.tree.places().filter(|&place| index > 0 || among[place]) {
                let nodes = self.nodes(&ready, place, nearest)?;
                let mut looked_at = 0;
                let mut each = nodes.of(&ready.list).iter().inspect(|_| looked_at += 1);
                earlier[place] = each.find_map(|&node| found[node]);
                self.pay(looked_at)?;
            }
            found = earlier;
        }
        Ok(found)
    }

    fn prepare<'s>(
        &mut self,
        step: &'s Step,
        keeps: impl Fn(Place) -> bool,
    ) -> Result<Ready<'s>, EvalError> {
        let document = self.tree.document;
        let matches = |place| match (step.test, node(place)) {
            (Some(test), Some(node)) => self.prefixes.matches(
                &self.syntax.tests[test],
                document.kind(node),
                document.name(node),
            ),
            (test, _) => test.is_none(),
        };
        let among: Set = self.tree.places().map(|place| matches(place) && keeps(place)).collect();
        let mut compute = |predicates: &[Logic<Test>]| -> Result<Vec<_>, EvalError> {
            predicates
                .iter()
                .map(|predicate| predicate.map(&mut |test| self.test(test, &among)))
                .collect()
        };
        let (first, rest) = step.split_predicates();
        let (first, rest) = (Logic::All(compute(first)?), compute(rest)?);
        let list = self.tree.list(step.axis, |place| among[place] && holds(&first, place, 0, 0));
        Ok(Ready { step, list, rest })
    }

    /// The result is right for the nodes in `among`.
    fn test(&mut self, test: &Test, among: &Set) -> Result<Computed, EvalError> {
        let document = self.tree.document;
        let value = |place| node(place).and_then(|node| document.value(node));
        Ok(Computed::Set(match test {
            Test::Position(position) => return Ok(Computed::Position(*position)),
            Test::Count(..) | Test::Join(..) => return Err(NEEDS_LINEAGE),
            Test::Exists(steps) => {
                self.ends(steps, among, false)?.iter().map(Option::is_some).collect()
            }
            Test::Value(test) => {
                let test = &self.syntax.values[*test];
                let passes = |place| {
                    value(place).is_some_and(|v| passes(test, self.tree.is_attribute(place), v))
                };
                self.tree.places().map(|place| among[place] && passes(place)).collect()
            }
            Test::Text(steps, matcher) => {
                let (ends, mut runner) =
                    (self.ends(steps, among, true)?, self.syntax.matchers[*matcher].runner());
                let (mut verdicts, if_empty) = (vec![None; ends.len()], runner.accepts(""));
                let (text, ranges) = self.text.get_or_insert_with(|| self.tree.joined_text());
                let mut bytes = 0;
                let mut passes = |end: Place| {
                    *verdicts[end].get_or_insert_with(|| {
                        let text = value(end).unwrap_or(&text[ranges[end].clone()]);
                        bytes += text.len();
                        runner.accepts(text)
                    })
                };
                let set = ends
                    .iter()
                    .zip(among)
                    .map(|(end, &is)| is && end.map_or(if_empty, &mut passes))
                    .collect();
                self.pay(bytes / 4)?;
                set
            }
        }))
    }

    /// The nodes that the step selects from one node. If it has no position, the `nearest` will do.
    fn nodes(
        &mut self,
        ready: &Ready<'_>,
        from: Place,
        mut nearest: usize,
    ) -> Result<Nodes, EvalError> {
        use Comparison::{Equal, Less, LessOrEqual};
        if let Some(Logic::Atom(Computed::Position(Position::FromStart(
            Equal | Less | LessOrEqual,
            last,
        )))) = ready.rest.first()
        {
            nearest = *last as usize;
        }
        let (mut nodes, mut looked_at) =
            self.tree.along(ready.step.axis, from, &ready.list, nearest);
        for predicate in &ready.rest {
            let (all, is_reverse) = (nodes.of(&ready.list), ready.step.axis.is_reverse());
            let passes = |&index: &usize| {
                let (left, right) = (index as u32, (all.len() - 1 - index) as u32);
                let (before, after) = if is_reverse { (right, left) } else { (left, right) };
                holds(predicate, all[index], before, after)
            };
            // A single position can be looked up. Anything else is tried on every node.
            let tried = match *predicate {
                Logic::Atom(Computed::Position(Position::FromStart(Equal, n))) => {
                    nth(all.len(), (n as usize).wrapping_sub(1), is_reverse)
                }
                Logic::Atom(Computed::Position(Position::FromEnd(Equal, n))) => {
                    nth(all.len(), n as usize, !is_reverse)
                }
                _ => 0..all.len(),
            };
            looked_at += tried.len();
            nodes = Nodes::Listed(tried.filter(passes).map(|index| all[index]).collect());
        }
        self.pay(looked_at).map(|()| nodes)
    }

    /// Counts work beyond the one look at each node that a sample's price covers.
    fn pay(&mut self, looked_at: usize) -> Result<(), EvalError> {
        self.unpaid += looked_at.saturating_sub(1);
        if self.unpaid < PORTION {
            return Ok(());
        }
        self.budget.spend((std::mem::take(&mut self.unpaid) / LOOKS_PER_NODE) as u64)
    }
}

fn holds(predicate: &Logic<Computed>, place: Place, before: u32, after: u32) -> bool {
    predicate.holds(&|test| match test {
        Computed::Set(set) => set[place],
        Computed::Position(position) => position.holds(before, after),
    })
}

/// The index that has `skipped` of `length` others before it, or after it, if there is one.
fn nth(length: usize, skipped: usize, from_end: bool) -> Range<usize> {
    match skipped < length {
        true if from_end => length - 1 - skipped..length - skipped,
        true => skipped..skipped + 1,
        false => 0..0,
    }
}
