//! Boolean formulas over steps.

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Formula {
    /// The step with this index holds here.
    Step(usize),
    /// This node is the answer.
    IsAnswer,
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Not(Box<Formula>),
}

impl Formula {
    pub(crate) fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let flat = parts.into_iter().flat_map(|part| match part {
            Formula::And(inner) => inner,
            other => vec![other],
        });
        Self::join(flat.collect(), Formula::And)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Self::join(parts.into_iter().collect(), Formula::Or)
    }

    pub(crate) fn negated(self) -> Formula {
        Formula::Not(Box::new(self))
    }

    fn join(mut parts: Vec<Formula>, connective: fn(Vec<Formula>) -> Formula) -> Formula {
        parts.sort();
        parts.dedup();
        if parts.len() == 1 { parts.swap_remove(0) } else { connective(parts) }
    }

    pub(crate) fn holds(&self, is_answer: bool, step_holds: &impl Fn(usize) -> bool) -> bool {
        match self {
            Formula::Step(step) => step_holds(*step),
            Formula::IsAnswer => is_answer,
            Formula::And(parts) => parts.iter().all(|part| part.holds(is_answer, step_holds)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds(is_answer, step_holds)),
            Formula::Not(inner) => !inner.holds(is_answer, step_holds),
        }
    }

    /// Every step that the formula mentions, ascending.
    pub(crate) fn steps(&self) -> Vec<usize> {
        let (mut steps, mut pending) = (Vec::new(), vec![self]);
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Step(step) => steps.push(*step),
                Formula::IsAnswer => {}
                Formula::And(parts) | Formula::Or(parts) => pending.extend(parts),
                Formula::Not(inner) => pending.push(inner),
            }
        }
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    /// The parts that must all hold.
    pub(crate) fn conjuncts(&self) -> &[Formula] {
        match self {
            Formula::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// Whether this is the formula of an output step.
    pub(crate) fn is_output(&self) -> bool {
        self.conjuncts().contains(&Formula::IsAnswer)
    }
}
