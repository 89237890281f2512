//! The *lineage* of an answer: the formula over events and local choices that is true in just the
//! worlds that have the answer.
//!
//! An [`Evaluator`] goes by it wherever a document has shared events, or a query has a join, a
//! `count()` or an absolute path in a predicate. [`Evaluator::lineage`] gives it for any query.
//!
//! ```
//! use probxml_eval::{Evaluator, Options, lineage::Formula};
//! use probxml_model::{Builder, Kind, When};
//!
//! let mut builder = Builder::new();
//! let census = builder.declare_event("census", "0.8".parse()?);
//! let (person, born) = (builder.intern("", "", "person"), builder.intern("", "", "born"));
//! builder.open_element(person);
//! builder.open_distribution(Kind::Cond);
//! for _ in 0..2 {
//!     let node = builder.open_element(born);
//!     builder.set_condition(node, When::Event(census));
//!     builder.close();
//! }
//! builder.close();
//! builder.close();
//! let document = builder.finish()?;
//!
//! let options = Options::new();
//! let lineage = Evaluator::new(&"//born".parse()?)?.lineage(&document, &options)?;
//! let any = [lineage.any_answer()];
//! let counted = lineage.circuit().probabilities(&any, Formula::TRUE, &options.count_limits())?;
//! assert_eq!(counted[0].to_f64(), 0.8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod choices;
mod counting;
mod relative;
mod runs;

pub use probxml_lineage::{Accuracy, Circuit, CountError, Formula, Gate, Limits};
use probxml_model::{Document, EventId, NodeId};

pub(crate) use choices::{Choices, Node, Selected};
pub(crate) use counting::{Counting, EventConditionals};

use crate::{EvalError, Evaluator, Options};

/// What a variable of a lineage stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// The event happens.
    Event(EventId),
    /// An `ind` keeps this child.
    Kept(NodeId),
    /// One of the [halvings](Circuit::choice) by which this `mux` or `exp` picks its outcome.
    Outcome(NodeId),
}

/// The formulas of a query on one document.
#[derive(Clone, Debug)]
pub struct Lineage {
    circuit: Circuit,
    causes: Vec<Cause>,
    answers: Vec<(NodeId, Formula)>,
    any_answer: Formula,
    evidence: Formula,
}

impl Lineage {
    /// The circuit that all the formulas belong to.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// What each variable stands for, by its number.
    pub fn causes(&self) -> &[Cause] {
        &self.causes
    }

    /// In document order, each node that the query may select, and when it does. The evidence is no
    /// part of these formulas. Some may be impossible, since deciding that is as hard as counting.
    pub fn answers(&self) -> &[(NodeId, Formula)] {
        &self.answers
    }

    /// That the query has any answer.
    pub fn any_answer(&self) -> Formula {
        self.any_answer
    }

    /// That the evidence holds. Without any, it is [`Formula::TRUE`].
    pub fn evidence(&self) -> Formula {
        self.evidence
    }

    /// That a formula and the evidence both hold.
    pub fn with_evidence(&mut self, formula: Formula) -> Formula {
        self.circuit.and([formula, self.evidence])
    }
}

/// A node that is selected from the start with this number, and when.
pub(crate) struct Answer {
    pub(crate) start: usize,
    pub(crate) node: NodeId,
    pub(crate) formula: Formula,
}

/// A lineage that can still take more of its document's choices.
pub(crate) struct Written<'a> {
    pub(crate) choices: Choices<'a>,
    pub(crate) evidence: Formula,
    pub(crate) answers: Vec<Answer>,
    pub(crate) any: Formula,
    /// The nodes looked at.
    pub(crate) work: usize,
}

impl Evaluator {
    /// The lineage of the query and of the evidence. Nothing is counted, so this works however hard
    /// that would be.
    pub fn lineage(&self, document: &Document, options: &Options) -> Result<Lineage, EvalError> {
        let written = self.selects.general()?.lineage(document, None, options)?;
        Ok(Lineage {
            circuit: written.choices.circuit,
            causes: written.choices.causes,
            answers: written.answers.iter().map(|answer| (answer.node, answer.formula)).collect(),
            any_answer: written.any,
            evidence: written.evidence,
        })
    }
}
