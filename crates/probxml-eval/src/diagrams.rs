//! Reduced ordered binary decision diagrams. Their variables are called steps, as they are in the
//! unordered engine; the ordered engine uses them for its signals.
//!
//! Equal functions get equal ids, so the probabilities of equal residuals can be added.

use rustc_hash::FxHashMap;

use crate::error::{Bounded, Exceeded};

/// A Boolean function of a state: twice the index of its diagram, plus 1 if it reads a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Residual(u32);

impl Residual {
    pub(crate) const FALSE: Residual = Residual(0);
    pub(crate) const TRUE: Residual = Residual(2);

    pub(crate) fn constant(value: bool) -> Residual {
        if value { Residual::TRUE } else { Residual::FALSE }
    }

    /// Whether nodes off the path to the answer can change its value.
    #[inline]
    pub(crate) fn reads_predicates(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Branch {
    /// Ascends along every path, and is `u32::MAX` in the two constants.
    step: u32,
    fails: Residual,
    holds: Residual,
}

pub(crate) struct Diagrams {
    is_predicate: Vec<bool>,
    branches: Vec<Branch>,
    indexes: FxHashMap<Branch, Residual>,
    chosen: FxHashMap<[Residual; 3], Residual>,
    budget: usize,
}

impl Diagrams {
    pub(crate) fn new(is_predicate: Vec<bool>, budget: usize) -> Self {
        let constant = |value| Branch { step: u32::MAX, fails: value, holds: value };
        Diagrams {
            is_predicate,
            branches: vec![constant(Residual::FALSE), constant(Residual::TRUE)],
            indexes: FxHashMap::default(),
            chosen: FxHashMap::default(),
            budget,
        }
    }

    pub(crate) fn is_predicate(&self, step: usize) -> bool {
        self.is_predicate[step]
    }

    pub(crate) fn step(&mut self, step: usize) -> Bounded<Residual> {
        self.intern(Branch { step: step as u32, fails: Residual::FALSE, holds: Residual::TRUE })
    }

    pub(crate) fn or(&mut self, left: Residual, right: Residual) -> Bounded<Residual> {
        self.choose([left, Residual::TRUE, right])
    }

    pub(crate) fn holds(&self, mut residual: Residual, step_holds: impl Fn(usize) -> bool) -> bool {
        loop {
            let branch = self.branch(residual);
            if branch.step == u32::MAX {
                return residual == Residual::TRUE;
            }
            residual = if step_holds(branch.step as usize) { branch.holds } else { branch.fails };
        }
    }

    /// Replaces every step by a function, all at once.
    pub(crate) fn substitute(
        &mut self,
        residual: Residual,
        mut replace: impl FnMut(&mut Self, usize) -> Bounded<Residual>,
    ) -> Bounded<Residual> {
        // Constants and single steps are most of all functions, and need no table.
        match self.branch(residual) {
            Branch { step: u32::MAX, .. } => return Ok(residual),
            Branch { step, fails: Residual::FALSE, holds: Residual::TRUE } => {
                return replace(self, step as usize);
            }
            _ => {}
        }
        let constants = [Residual::FALSE, Residual::TRUE].map(|constant| (constant, constant));
        let mut done: FxHashMap<Residual, Residual> = constants.into_iter().collect();
        let mut pending = vec![residual];
        while let Some(&top) = pending.last() {
            if done.contains_key(&top) {
                pending.pop();
                continue;
            }
            let branch = self.branch(top);
            let condition = replace(self, branch.step as usize)?;
            // A side that a constant rules out is never visited.
            let holds = if condition == Residual::FALSE { Residual::FALSE } else { branch.holds };
            let fails = if condition == Residual::TRUE { Residual::FALSE } else { branch.fails };
            if let (Some(&holds), Some(&fails)) = (done.get(&holds), done.get(&fails)) {
                done.insert(top, self.choose([condition, holds, fails])?);
            } else {
                pending.extend([holds, fails]);
            }
        }
        Ok(done[&residual])
    }

    /// If the first function, then the second, else the third.
    pub(crate) fn choose(&mut self, parts: [Residual; 3]) -> Bounded<Residual> {
        match parts {
            [Residual::TRUE, result, _]
            | [Residual::FALSE, _, result]
            | [result, Residual::TRUE, Residual::FALSE] => return Ok(result),
            [_, then, otherwise] if then == otherwise => return Ok(then),
            _ => {}
        }
        if let Some(&known) = self.chosen.get(&parts) {
            return Ok(known);
        }
        let step = parts.iter().fold(u32::MAX, |first, &part| first.min(self.branch(part).step));
        let holds = self.choose(self.given(parts, step, true))?;
        let fails = self.choose(self.given(parts, step, false))?;
        let result = self.intern(Branch { step, fails, holds })?;
        if self.chosen.len() >= self.budget {
            return Err(Exceeded::States);
        }
        self.chosen.insert(parts, result);
        Ok(result)
    }

    /// The functions once the first step that any of them reads is known.
    fn given(&self, parts: [Residual; 3], step: u32, holds: bool) -> [Residual; 3] {
        parts.map(|part| match self.branch(part) {
            branch if branch.step != step => part,
            branch if holds => branch.holds,
            branch => branch.fails,
        })
    }

    fn branch(&self, residual: Residual) -> Branch {
        self.branches[residual.0 as usize / 2]
    }

    fn intern(&mut self, branch: Branch) -> Bounded<Residual> {
        if branch.holds == branch.fails {
            return Ok(branch.holds);
        }
        let reads = self.is_predicate[branch.step as usize]
            || branch.holds.reads_predicates()
            || branch.fails.reads_predicates();
        Ok(*self.indexes.entry(branch).or_insert_with(|| {
            self.branches.push(branch);
            Residual((self.branches.len() as u32 - 1) * 2 + u32::from(reads))
        }))
    }
}
