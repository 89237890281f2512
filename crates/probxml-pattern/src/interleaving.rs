//! The ways to order and coalesce the main branches of an intersection.

use std::sync::Arc;

use probxml_xpath::{Axis, NodeTest};

use crate::ends::{Ends, absorb};
use crate::mapping::may_span;
use crate::node::{self, Node};
use crate::{Budget, Pattern, PatternError, labels};

/// The interleavings of an [`Intersection`](crate::Intersection), whose union it is, made one at a
/// time. Several may be equivalent. If the budget runs out, the last item is the error.
#[derive(Debug)]
pub struct Interleavings<'a> {
    pub(crate) budget: &'a mut Budget,
    /// What one interleaving costs.
    size: usize,
    /// Interleavings that this pattern contains may be left out.
    known: Option<&'a Pattern>,
    /// One choice for each node of the path so far.
    choices: Vec<Choice<'a>>,
}

/// Which members give their next step to one node of the path.
#[derive(Debug)]
struct Choice<'a> {
    /// The steps that each member has still to place.
    remaining: Vec<&'a [Node]>,
    forced: Vec<usize>,
    optional: Vec<usize>,
    /// The indices into `optional` that are taken, rising. `None` before the first try.
    taken: Option<Vec<usize>>,
}

impl<'a> Interleavings<'a> {
    pub(crate) fn new(members: &'a [Pattern], budget: &'a mut Budget) -> Self {
        let start = Ends::of(members)
            .and_then(|_| Choice::new(members.iter().map(|member| &member.steps[..]).collect()));
        let size = members.iter().map(Pattern::size).sum();
        Interleavings { budget, size, known: None, choices: Vec::from_iter(start) }
    }

    /// Whether `target` contains every interleaving. It stops at the first that it does not.
    pub(crate) fn all_within(mut self, target: &'a Pattern) -> Result<bool, PatternError> {
        self.known = Some(target);
        while let Some(interleaving) = self.advance()? {
            if !target.contains(&interleaving) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the path so far, with the rest of one member alone, is inside the known pattern.
    /// Then so is every way to go on.
    fn is_settled(&mut self, remaining: &[&[Node]]) -> Result<bool, PatternError> {
        let Some(known) = self.known else { return Ok(false) };
        let Some(steps) = self.path() else { return Ok(true) };
        let (mut pattern, placed) = (Pattern { steps }, self.choices.len());
        self.budget.spend(self.size + placed * remaining.len())?;
        Ok(remaining.iter().any(|rest| {
            pattern.steps.truncate(placed);
            pattern.steps.extend_from_slice(rest);
            known.contains(&pattern)
        }))
    }

    fn path(&self) -> Option<Vec<Node>> {
        self.choices.iter().map(Choice::node).collect()
    }

    fn advance(&mut self) -> Result<Option<Pattern>, PatternError> {
        while let Some(choice) = self.choices.last_mut() {
            self.budget.spend(choice.remaining.len())?;
            if !choice.advance() {
                self.choices.pop();
                continue;
            }
            let mut remaining = choice.remaining.clone();
            choice.members().for_each(|member| remaining[member] = &remaining[member][1..]);
            if !remaining.iter().all(|steps| steps.is_empty()) {
                if let Some(next) = Choice::new(remaining)
                    && (next.optional.is_empty() || !self.is_settled(&next.remaining)?)
                {
                    self.choices.push(next);
                }
                continue;
            }
            self.budget.spend(self.size)?;
            if let Some(pattern) =
                self.path().map(Pattern::from_steps).filter(Pattern::is_consistent)
            {
                return Ok(Some(pattern));
            }
        }
        Ok(None)
    }
}

impl Iterator for Interleavings<'_> {
    type Item = Result<Pattern, PatternError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.choices.clear()).transpose()
    }
}

impl<'a> Choice<'a> {
    /// `None` if the members cannot end together from here.
    fn new(remaining: Vec<&'a [Node]>) -> Option<Self> {
        // A member with no `//` left fixes the rest of the path.
        let fixed = remaining.iter().find(|steps| node::rooted_length(steps) == steps.len());
        let last = remaining.iter().all(|steps| steps.len() == 1);
        let (mut forced, mut optional) = (Vec::new(), Vec::new());
        for (member, steps) in remaining.iter().enumerate() {
            let fits = |steps| fixed.is_none_or(|path| may_span(steps, &path[1..], |_, _| true));
            let may_wait = !last && steps[0].axis == Axis::Descendant && fits(steps);
            let may_go = (last || steps.len() > 1) && fits(&steps[1..]);
            match (may_go, may_wait) {
                (true, true) => optional.push(member),
                (true, false) => forced.push(member),
                (false, true) => {}
                (false, false) => return None,
            }
        }
        let choice = Choice { remaining, forced, optional, taken: None };
        (choice.forced.is_empty() || choice.test().is_some()).then_some(choice)
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        let taken = self.taken.iter().flatten().map(|&index| self.optional[index]);
        self.forced.iter().copied().chain(taken)
    }

    fn test(&self) -> Option<Arc<NodeTest>> {
        let mut tests = self.members().map(|member| &self.remaining[member][0].test);
        let first = tests.next()?.clone();
        tests.try_fold(first, |both, test| labels::meet(&both, test))
    }

    /// Moves to the next set of members whose tests agree. Small sets come first: the paths on
    /// which little coalesces are the likeliest counterexamples to a containment.
    fn advance(&mut self) -> bool {
        if self.taken.is_none() && !self.forced.is_empty() {
            self.taken = Some(Vec::new());
            return true;
        }
        let mut from = self.taken.get_or_insert_default().last().map_or(0, |last| last + 1);
        loop {
            let test = self.test();
            let next = (from..self.optional.len()).find(|&index| {
                let step = &self.remaining[self.optional[index]][0];
                test.as_ref().is_none_or(|test| labels::overlap(test, &step.test))
            });
            let taken = self.taken.get_or_insert_default();
            if let Some(index) = next {
                taken.push(index);
                return true;
            }
            match taken.pop() {
                Some(index) => from = index + 1,
                None => return false,
            }
        }
    }

    fn node(&self) -> Option<Node> {
        let mut steps = self.members().map(|member| &self.remaining[member][0]);
        let mut node = steps.next()?.clone();
        for step in steps {
            node.axis = node.axis.min(step.axis);
            absorb(&mut node, step)?;
        }
        Some(node)
    }
}
