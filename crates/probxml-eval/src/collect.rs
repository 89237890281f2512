//! What to do with the answers of one or many documents.
//!
//! A [`Collector`] takes what it needs from each document's [`Findings`], and merges those parts
//! into one result. Documents are independent, so they can be collected on any number of threads.
//! `examples/collector.rs` writes a collector of its own.

use probxml_model::{Document, Float, Fraction, NodeId, Probability};

use crate::{Estimates, EvalError, Evaluator, Options};

/// The most bits in the exact probability that any of several documents has an answer.
const MAX_BITS: u64 = 1 << 20;

/// Nodes of one document in document order, each with its probability.
pub type Answers = Vec<(NodeId, Probability)>;

/// What a query finds in one document. Each method may run the query, so ask only for what you need.
pub trait Findings {
    /// Every node that the query selects in some world.
    fn answers(&self) -> Result<Answers, EvalError>;

    /// The probability that there is any answer. It does not follow from those of the answers,
    /// which depend on each other.
    fn any_answer(&self) -> Result<Probability, EvalError>;
}

/// Turns the findings of any number of documents into one result.
pub trait Collector {
    /// What is kept of one document.
    type Part;
    /// The result.
    type Output;

    /// Takes what is needed of one document.
    fn collect(&self, findings: &dyn Findings) -> Result<Self::Part, EvalError>;

    /// Joins the parts, which come in the order of their documents.
    fn merge(&self, parts: Vec<Self::Part>) -> Result<Self::Output, EvalError>;
}

struct Evaluation<'a> {
    evaluator: &'a Evaluator,
    document: &'a Document,
    options: &'a Options,
}

impl Findings for Evaluation<'_> {
    fn answers(&self) -> Result<Answers, EvalError> {
        self.evaluator.answers(self.document, self.options)
    }

    fn any_answer(&self) -> Result<Probability, EvalError> {
        self.evaluator.any_answer(self.document, self.options)
    }
}

impl Findings for Estimates {
    fn answers(&self) -> Result<Answers, EvalError> {
        Ok(self.answers().iter().map(|&(node, share)| (node, from_share(share))).collect())
    }

    fn any_answer(&self) -> Result<Probability, EvalError> {
        Ok(from_share(self.any_answer()))
    }
}

fn from_share(share: f64) -> Probability {
    Float::new(share).unwrap_or(Float::ZERO).into()
}

impl Evaluator {
    /// The exact findings in a document, computed when a collector asks for them.
    pub fn findings<'a>(
        &'a self,
        document: &'a Document,
        options: &'a Options,
    ) -> impl Findings + 'a {
        Evaluation { evaluator: self, document, options }
    }

    /// Runs the query on each document in turn, and gives the collector's result.
    pub fn collect<'d, C: Collector>(
        &self,
        documents: impl IntoIterator<Item = &'d Document>,
        collector: &C,
        options: &Options,
    ) -> Result<C::Output, EvalError> {
        let parts = documents.into_iter().map(|d| collector.collect(&self.findings(d, options)));
        collector.merge(parts.collect::<Result<_, _>>()?)
    }
}

/// An answer among those of several documents.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hit {
    /// The index of its document.
    pub document: usize,
    /// The node.
    pub node: NodeId,
    /// The probability that the query selects it.
    pub probability: Probability,
}

/// All answers, by document and then in document order.
#[derive(Clone, Copy, Debug, Default)]
pub struct All;

impl Collector for All {
    type Part = Answers;
    type Output = Vec<Hit>;

    fn collect(&self, findings: &dyn Findings) -> Result<Answers, EvalError> {
        findings.answers()
    }

    fn merge(&self, parts: Vec<Answers>) -> Result<Vec<Hit>, EvalError> {
        let hits = parts.into_iter().enumerate().flat_map(|(document, answers)| {
            answers.into_iter().map(move |(node, probability)| Hit { document, node, probability })
        });
        Ok(hits.collect())
    }
}

/// The most probable answers, best first. Of equal ones the earlier wins.
#[derive(Clone, Copy, Debug)]
pub struct Top(usize);

impl Top {
    /// Keeps `count` answers.
    pub fn new(count: usize) -> Self {
        Top(count)
    }
}

impl Collector for Top {
    type Part = Answers;
    type Output = Vec<Hit>;

    fn collect(&self, findings: &dyn Findings) -> Result<Answers, EvalError> {
        let mut answers = findings.answers()?;
        if self.0 < answers.len() {
            answers.select_nth_unstable_by(self.0, |a, b| b.1.compare(&a.1).then(a.0.cmp(&b.0)));
            answers.truncate(self.0);
            answers.sort_unstable_by_key(|answer| answer.0);
        }
        Ok(answers)
    }

    fn merge(&self, parts: Vec<Answers>) -> Result<Vec<Hit>, EvalError> {
        let mut hits = All.merge(parts)?;
        hits.sort_by(|a, b| b.probability.compare(&a.probability));
        hits.truncate(self.0);
        Ok(hits)
    }
}

/// Hides the answers below a probability from another collector.
#[derive(Clone, Debug)]
pub struct AtLeast<C> {
    threshold: Fraction,
    inner: C,
}

impl<C> AtLeast<C> {
    /// Gives `inner` the answers that reach `threshold`.
    pub fn new(threshold: Fraction, inner: C) -> Self {
        AtLeast { threshold, inner }
    }
}

struct Filtered<'a>(&'a dyn Findings, &'a Fraction);

impl Findings for Filtered<'_> {
    fn answers(&self) -> Result<Answers, EvalError> {
        let mut answers = self.0.answers()?;
        answers.retain(|answer| answer.1.at_least(self.1));
        Ok(answers)
    }

    fn any_answer(&self) -> Result<Probability, EvalError> {
        Err(EvalError::Invalid("a threshold applies to single answers, not to there being any"))
    }
}

impl<C: Collector> Collector for AtLeast<C> {
    type Part = C::Part;
    type Output = C::Output;

    fn collect(&self, findings: &dyn Findings) -> Result<C::Part, EvalError> {
        self.inner.collect(&Filtered(findings, &self.threshold))
    }

    fn merge(&self, parts: Vec<C::Part>) -> Result<C::Output, EvalError> {
        self.inner.merge(parts)
    }
}

/// The number of nodes that are an answer in some world.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count;

impl Collector for Count {
    type Part = usize;
    type Output = usize;

    fn collect(&self, findings: &dyn Findings) -> Result<usize, EvalError> {
        Ok(findings.answers()?.len())
    }

    fn merge(&self, parts: Vec<usize>) -> Result<usize, EvalError> {
        Ok(parts.into_iter().sum())
    }
}

/// The mean number of answers in a world, which is the sum of their probabilities.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExpectedCount;

impl Collector for ExpectedCount {
    type Part = Float;
    type Output = Float;

    fn collect(&self, findings: &dyn Findings) -> Result<Float, EvalError> {
        self.merge(findings.answers()?.iter().map(|answer| answer.1.float()).collect())
    }

    fn merge(&self, parts: Vec<Float>) -> Result<Float, EvalError> {
        Ok(parts.into_iter().fold(Float::ZERO, |sum, part| sum + part))
    }
}

/// The probability that any of the documents has an answer. It is exact if all the parts are.
#[derive(Clone, Copy, Debug, Default)]
pub struct AnyAnswer;

impl Collector for AnyAnswer {
    type Part = Probability;
    type Output = Probability;

    fn collect(&self, findings: &dyn Findings) -> Result<Probability, EvalError> {
        findings.any_answer()
    }

    fn merge(&self, parts: Vec<Probability>) -> Result<Probability, EvalError> {
        if let Some(fractions) = parts.iter().map(Probability::exact).collect::<Option<Vec<_>>>() {
            return any_exactly(&fractions).map(Into::into);
        }
        // `p + (1 − p)·q`. Unlike `1 − (1 − p)(1 − q)`, this keeps tiny probabilities.
        let either = |so_far: Float, next: &Probability| {
            so_far + Float::new(1.0 - so_far.to_f64()).unwrap_or(Float::ZERO) * next.float()
        };
        Ok(parts.iter().fold(Float::ZERO, either).into())
    }
}

/// `1 − ∏(1 − p)`. Partial products wait on a stack until one of about their length arrives, so few
/// steps work on long fractions, and the first product past the limit stops the work.
fn any_exactly(probabilities: &[&Fraction]) -> Result<Fraction, EvalError> {
    if probabilities.iter().any(|probability| probability.is_one()) {
        return Ok(Fraction::ONE);
    }
    let times = |left: &Fraction, right: &Fraction| {
        Some(left * right).filter(|p| p.bits() <= MAX_BITS).ok_or(EvalError::FractionSize(MAX_BITS))
    };
    let mut stack = Vec::<Fraction>::new();
    for probability in probabilities {
        probxml_model::interrupt::checkpoint();
        let mut none = probability.complement();
        while let Some(below) = stack.pop_if(|below| 2 * none.bits() >= below.bits()) {
            none = times(&below, &none)?;
        }
        stack.push(none);
    }
    Ok(stack.iter().rev().try_fold(Fraction::ONE, |none, more| times(&none, more))?.complement())
}

/// Two collectors at once. Each asks for its own findings.
impl<A: Collector, B: Collector> Collector for (A, B) {
    type Part = (A::Part, B::Part);
    type Output = (A::Output, B::Output);

    fn collect(&self, findings: &dyn Findings) -> Result<Self::Part, EvalError> {
        Ok((self.0.collect(findings)?, self.1.collect(findings)?))
    }

    fn merge(&self, parts: Vec<Self::Part>) -> Result<Self::Output, EvalError> {
        let (first, second) = parts.into_iter().unzip();
        Ok((self.0.merge(first)?, self.1.merge(second)?))
    }
}
