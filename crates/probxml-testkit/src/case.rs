//! One question about one document, and the check of an algorithm's answer to it.

use std::collections::BTreeMap;
use std::fmt;

use probxml_model::{Document, Fraction, NodeId, Probability};
use probxml_xpath::{Condition, Query};

use crate::oracle::{brute_force_given, probability_of};
use crate::xml::to_xml;

const RELATIVE_ERROR: f64 = 1e-12;

/// A document, a query and evidence. It prints as all that is needed to repeat it.
#[derive(Clone, Debug)]
pub struct Case {
    seed: Option<u64>,
    document: Document,
    query: Query,
    evidence: Vec<Condition>,
}

impl Case {
    /// A case of your own, without evidence.
    pub fn new(document: Document, query: Query) -> Self {
        Case { seed: None, document, query, evidence: Vec::new() }
    }

    /// Conditions the probabilities on all of `evidence` holding.
    ///
    /// # Panics
    ///
    /// If it holds in no world.
    #[must_use]
    pub fn given(self, evidence: Vec<Condition>) -> Self {
        let case = Case { evidence, ..self };
        assert!(!case.probability_with(None).is_zero(), "the evidence is impossible\n{case}");
        case
    }

    pub(crate) fn with_seed(self, seed: u64) -> Self {
        Case { seed: Some(seed), ..self }
    }

    /// The seed, if a [`Generator`](crate::Generator) made the case.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// The p-document.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The query.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The conditions that are known to hold.
    pub fn evidence(&self) -> &[Condition] {
        &self.evidence
    }

    /// The true probability of each answer, given the evidence. None of them is 0.
    pub fn answers(&self) -> BTreeMap<NodeId, Fraction> {
        brute_force_given(&self.document, &self.query, &self.evidence)
            .expect("a case's evidence is possible")
    }

    /// The true probability that the query has any answer, given the evidence.
    pub fn any_answer(&self) -> Fraction {
        let joint = self.probability_with(Some(self.query.clone().into()));
        joint.checked_div(&self.probability_with(None)).expect("a case's evidence is possible")
    }

    /// The probability that the evidence and `more` hold together.
    fn probability_with(&self, more: Option<Condition>) -> Fraction {
        let all = self.evidence.iter().cloned().chain(more).collect();
        probability_of(&self.document, &Condition::And(all))
    }

    /// Compares an algorithm's answers, in any order, with the true ones.
    ///
    /// A fraction must be exactly right, and a float within a relative 1e-12. A node that is left
    /// out counts as 0. No node may come twice.
    pub fn check_answers<P: Into<Probability>>(
        &self,
        answers: impl IntoIterator<Item = (NodeId, P)>,
    ) -> Result<(), Mismatch> {
        let mut found = BTreeMap::new();
        for (node, probability) in answers {
            if node.index() >= self.document.node_count() {
                return Err(self.mismatch(format!("the document has no node {}", node.index())));
            }
            if found.insert(node, probability.into()).is_some() {
                return Err(self.mismatch(format!("{} comes twice", self.document.path(node))));
            }
        }
        let mut truth = self.answers();
        self.document.nodes().try_for_each(|node| {
            let found = found.remove(&node).unwrap_or(Fraction::ZERO.into());
            let truth = truth.remove(&node).unwrap_or(Fraction::ZERO);
            self.compare(&self.document.path(node), &found, &truth)
        })
    }

    /// Compares an algorithm's probability that the query has any answer with the true one.
    pub fn check_any_answer(&self, probability: impl Into<Probability>) -> Result<(), Mismatch> {
        self.compare("having an answer", &probability.into(), &self.any_answer())
    }

    /// As [`check_answers`](Self::check_answers), for a test.
    ///
    /// # Panics
    ///
    /// If an answer is wrong or missing.
    #[track_caller]
    pub fn assert_answers<P: Into<Probability>>(
        &self,
        answers: impl IntoIterator<Item = (NodeId, P)>,
    ) {
        if let Err(mismatch) = self.check_answers(answers) {
            panic!("{mismatch}");
        }
    }

    fn compare(&self, what: &str, found: &Probability, truth: &Fraction) -> Result<(), Mismatch> {
        let rounded = truth.to_float();
        let is_right = match found.exact() {
            Some(exact) => exact == truth,
            None if rounded.is_zero() => found.float().is_zero(),
            // As a ratio, so that probabilities below the range of `f64` are compared too.
            None => ((found.float() / rounded).to_f64() - 1.0).abs() <= RELATIVE_ERROR,
        };
        match is_right {
            true => Ok(()),
            false => Err(self.mismatch(format!("{what} has probability {truth}, not {found}"))),
        }
    }

    fn mismatch(&self, fault: String) -> Mismatch {
        Mismatch { report: format!("{fault}\n{self}") }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.seed.iter().try_for_each(|seed| writeln!(f, "seed:     {seed}"))?;
        writeln!(f, "query:    {}", self.query)?;
        self.evidence.iter().try_for_each(|condition| writeln!(f, "given:    {condition}"))?;
        write!(f, "document: {}", to_xml(&self.document))
    }
}

/// A wrong result. It prints as what is wrong, followed by the case.
#[derive(Clone)]
pub struct Mismatch {
    report: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

/// The same as `Display`, so that `unwrap()` gives a report that can be read.
impl fmt::Debug for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl std::error::Error for Mismatch {}
