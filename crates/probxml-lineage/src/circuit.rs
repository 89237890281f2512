//! Formulas that share their parts.

use std::ops::Not;

use probxml_model::Fraction;

/// A formula of one [`Circuit`]: one of its gates, or with `!` the negation of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

impl Formula {
    /// What always holds, in any circuit.
    pub const TRUE: Formula = Formula(0);
    /// What never does.
    pub const FALSE: Formula = Formula(1);

    /// [`TRUE`](Self::TRUE) or [`FALSE`](Self::FALSE).
    #[inline]
    pub fn constant(value: bool) -> Self {
        Formula(u32::from(!value))
    }

    /// The number of its gate. A gate's inputs have lower numbers than the gate.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is the negation of its gate.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn of_gate(index: usize) -> Self {
        Formula(u32::try_from(index << 1).expect("a circuit has fewer than 2^31 gates"))
    }

    #[inline]
    pub(crate) fn negated_if(self, negated: bool) -> Self {
        Formula(self.0 ^ u32::from(negated))
    }

    /// The value that its gate has when it holds, as an index.
    #[inline]
    pub(crate) fn wanted(self) -> usize {
        usize::from(!self.is_negated())
    }
}

impl Not for Formula {
    type Output = Formula;

    #[inline]
    fn not(self) -> Formula {
        self.negated_if(true)
    }
}

/// What a gate computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate<'a> {
    /// The variable with this number, counted from 0 in the order of their making.
    Variable(usize),
    /// Whether all these hold. The gate of [`Formula::TRUE`] has no inputs.
    And(&'a [Formula]),
}

/// A range of `inputs`; or with the end [`VARIABLE`], a variable's number.
type Span = (u32, u32);
const VARIABLE: u32 = u32::MAX;

/// Independent random variables, and gates over them. `or` is `and` between negations.
///
/// Methods panic if they are given a [`Formula`] that the circuit does not have.
#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Span>,
    inputs: Vec<Formula>,
    probabilities: Vec<Fraction>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self::new()
    }
}

impl Circuit {
    /// A circuit with only the constants.
    pub fn new() -> Self {
        Circuit { gates: vec![(0, 0)], inputs: Vec::new(), probabilities: Vec::new() }
    }

    /// A new variable that is true with this probability. For 0, and for 1 or more, it is a constant.
    pub fn variable(&mut self, probability: Fraction) -> Formula {
        if probability.is_zero() || probability >= Fraction::ONE {
            return Formula::constant(!probability.is_zero());
        }
        self.gates.push((self.probabilities.len() as u32, VARIABLE));
        self.probabilities.push(probability);
        Formula::of_gate(self.gates.len() - 1)
    }

    /// The conjunction. Where there are many parts, keep those that share variables close together.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let start = self.inputs.len();
        for part in parts {
            let last = self.inputs[start..].last();
            if part == Formula::FALSE || last == Some(&!part) {
                self.inputs.truncate(start);
                return Formula::FALSE;
            }
            if part != Formula::TRUE && last != Some(&part) {
                self.inputs.push(part);
            }
        }
        if self.inputs.len() < start + 2 {
            return self.inputs.drain(start..).next().unwrap_or(Formula::TRUE);
        }
        let end = u32::try_from(self.inputs.len()).ok().filter(|&end| end < VARIABLE);
        self.gates.push((start as u32, end.expect("a circuit has fewer than 2^32 inputs")));
        Formula::of_gate(self.gates.len() - 1)
    }

    /// The disjunction.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(parts.into_iter().map(Not::not))
    }

    /// What the formula's gate computes. The formula may be [its negation](Formula::is_negated).
    #[inline]
    pub fn gate(&self, formula: Formula) -> Gate<'_> {
        self.gate_at(formula.index())
    }

    /// The probability of each variable, by its number.
    pub fn variables(&self) -> &[Fraction] {
        &self.probabilities
    }

    /// The number of gates and of their inputs, together.
    pub fn size(&self) -> usize {
        self.gates.len() + self.inputs.len()
    }

    /// Which formulas hold when the variables have these values, by their numbers.
    pub fn evaluate(&self, variables: &[bool]) -> impl Fn(Formula) -> bool + use<> {
        let holds =
            |values: &[bool], formula: Formula| values[formula.index()] != formula.is_negated();
        let mut values = Vec::with_capacity(self.gates.len());
        for gate in self.gates() {
            values.push(match gate {
                Gate::Variable(number) => variables[number],
                Gate::And(inputs) => inputs.iter().all(|&input| holds(&values, input)),
            });
        }
        move |formula| holds(&values, formula)
    }

    /// All gates, by their [numbers](Formula::index).
    pub fn gates(&self) -> impl ExactSizeIterator<Item = Gate<'_>> {
        (0..self.gates.len()).map(|index| self.gate_at(index))
    }

    pub(crate) fn gate_count(&self) -> usize {
        self.gates.len()
    }

    #[inline]
    pub(crate) fn gate_at(&self, index: usize) -> Gate<'_> {
        match self.gates[index] {
            (number, VARIABLE) => Gate::Variable(number as usize),
            (start, end) => Gate::And(&self.inputs[start as usize..end as usize]),
        }
    }

    /// A variable has none.
    #[inline]
    pub(crate) fn inputs(&self, index: usize) -> &[Formula] {
        match self.gate_at(index) {
            Gate::Variable(_) => &[],
            Gate::And(inputs) => inputs,
        }
    }
}
