//! Comparing the number of formulas that hold with a constant.

use probxml_lineage::{Circuit, Formula};
use probxml_xpath::Comparison;

/// Up to here a count is kept in unary, which needs no negation. Beyond it binary digits keep fewer
/// formulas open at once.
const MOST_UNARY: u64 = 4;

/// A running count, as far as it matters for a comparison with `number`.
pub(super) struct Tally {
    number: f64,
    /// How many were sure to hold, and how many were in doubt.
    sure: u64,
    unsure: u64,
    digits: Digits,
}

enum Digits {
    /// That at least 1, 2, … of those in doubt hold.
    Unary(Vec<Formula>),
    /// The digits from the lowest, and that the count has outgrown them.
    Binary(Vec<Formula>, Formula),
}

impl Tally {
    /// A count of none, to which some of `formulas` will be added.
    pub(super) fn new(number: f64, formulas: &[Formula]) -> Self {
        let unsure = formulas.iter().filter(|&&formula| formula != Formula::TRUE).count();
        let most = ((number + 1.0) as u64).min(unsure as u64);
        let digits = match most <= MOST_UNARY {
            true => Digits::Unary(vec![Formula::FALSE; most as usize]),
            false => {
                Digits::Binary(vec![Formula::FALSE; most.ilog2() as usize + 1], Formula::FALSE)
            }
        };
        Tally { number, sure: 0, unsure: 0, digits }
    }

    /// Whether the comparison only asks that the count is not 0.
    pub(super) fn asks_for_any(&self, comparison: Comparison) -> bool {
        use Comparison::{Greater, GreaterOrEqual};
        [(GreaterOrEqual, 1.0), (Greater, 0.0)].contains(&(comparison, self.number))
    }

    pub(super) fn add(&mut self, formula: Formula, circuit: &mut Circuit) {
        if formula == Formula::TRUE {
            self.sure += 1;
            return;
        }
        self.unsure += 1;
        match &mut self.digits {
            Digits::Unary(at_least) => {
                let mut one_fewer = Formula::TRUE;
                for digit in at_least {
                    let reaches = circuit.and([std::mem::replace(&mut one_fewer, *digit), formula]);
                    *digit = circuit.or([*digit, reaches]);
                }
            }
            Digits::Binary(digits, overflow) => {
                let mut carry = formula;
                for digit in digits {
                    let either = circuit.or([*digit, carry]);
                    carry = circuit.and([*digit, carry]);
                    *digit = circuit.and([either, !carry]);
                }
                *overflow = circuit.or([*overflow, carry]);
            }
        }
    }

    /// That the count so far compares so with the number.
    pub(super) fn compare(&self, comparison: Comparison, circuit: &mut Circuit) -> Formula {
        let reaches = self.at_least(self.number.ceil(), circuit);
        let passes = self.at_least(self.number.floor() + 1.0, circuit);
        match comparison {
            Comparison::GreaterOrEqual => reaches,
            Comparison::Greater => passes,
            Comparison::Less => !reaches,
            Comparison::LessOrEqual => !passes,
            Comparison::Equal => circuit.and([reaches, !passes]),
            Comparison::NotEqual => circuit.or([!reaches, passes]),
        }
    }

    fn at_least(&self, count: f64, circuit: &mut Circuit) -> Formula {
        let missing = (count as u64).saturating_sub(self.sure);
        match &self.digits {
            _ if missing == 0 || missing > self.unsure => Formula::constant(missing == 0),
            Digits::Unary(at_least) => at_least[missing as usize - 1],
            Digits::Binary(digits, overflow) => {
                let mut enough = Formula::TRUE;
                for (place, &digit) in digits.iter().enumerate() {
                    let is_needed = missing >> place & 1 == 1;
                    enough = if is_needed {
                        circuit.and([digit, enough])
                    } else {
                        circuit.or([digit, enough])
                    };
                }
                circuit.or([*overflow, enough])
            }
        }
    }
}
