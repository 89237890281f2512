//! A bound on searches that can take exponential time.

use crate::PatternError;

/// The steps that a search may still take. A step is about one pattern node built or visited, so
/// results do not depend on the machine.
#[derive(Clone, Debug)]
pub struct Budget {
    granted: u64,
    left: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget::new(Budget::DEFAULT_STEPS)
    }
}

impl Budget {
    /// The steps in the default budget.
    pub const DEFAULT_STEPS: u64 = 20_000_000;

    /// A budget of `steps`.
    pub fn new(steps: u64) -> Self {
        Budget { granted: steps, left: steps }
    }

    /// Takes `steps` from the budget, or fails if fewer are left.
    #[doc(hidden)]
    pub fn spend(&mut self, steps: usize) -> Result<(), PatternError> {
        crate::interrupt::checkpoint();
        let left = self.left.checked_sub(steps as u64);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(PatternError::OutOfBudget(self.granted))
    }

    /// Runs optional work on at most `steps` of the budget. Gives `None` if that work fails, and
    /// an error only if the whole budget has run out.
    #[doc(hidden)]
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Budget) -> Result<T, PatternError>,
    ) -> Result<Option<T>, PatternError> {
        let mut part = Budget::new(steps.min(self.left));
        let result = work(&mut part);
        self.left -= part.granted - part.left;
        match result {
            Err(_) if self.left == 0 => Err(PatternError::OutOfBudget(self.granted)),
            result => Ok(result.ok()),
        }
    }
}
