//! Single runs of a document: random ones, and the most likely one.
//!
//! After an up pass over the evidence, a walk down picks each node's state and then a way for its
//! children to produce that state. With sums and random picks this samples from the conditional
//! distribution; with maxima and best picks it finds the most likely run.

use fastrand::Rng;
use probxml_model::{Document, Float, Fraction, Kind, NodeId, Probability};
use probxml_xpath::Condition;

use crate::automaton::State;
use crate::error::Bounded;
use crate::evaluator::compile_evidence;
use crate::passes::{Factor, Mass, Roots, Run, Scope};
use crate::query::Program;
use crate::weight::{Best, Number, Weight, with_number};
use crate::{EvalError, Options};

/// Draws possible worlds that agree with some evidence.
#[derive(Clone, Debug)]
pub struct Sampler {
    evidence: Program,
}

/// One run of a document, as an ordinary document.
#[derive(Clone, Debug)]
pub struct Sample {
    document: Document,
    probability: Probability,
}

impl Sample {
    /// The world. Its nodes keep their paths and ids.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The probability of the run, given the evidence. A run makes no choice in a part it drops.
    pub fn probability(&self) -> &Probability {
        &self.probability
    }
}

/// The nodes that a run keeps, and the probabilities of the outcomes it took.
pub(crate) struct Trace {
    kept: Vec<bool>,
    chances: Vec<Fraction>,
}

impl Trace {
    pub(crate) fn world(&self, document: &Document) -> Document {
        document.retain(|node| self.kept[node.index()] && document.kind(node).is_ordinary())
    }
}

/// The generator for one sample, so that a sample depends only on the seed and its own number.
pub(crate) fn generator(seed: u64, number: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!number).u64(..).rotate_left(32))
}

impl Sampler {
    /// A sampler of the worlds in which all of `evidence` holds; with none, of all worlds.
    pub fn new(evidence: &[Condition]) -> Result<Self, EvalError> {
        Ok(Sampler { evidence: compile_evidence(evidence)? })
    }

    /// An endless stream of independent random worlds. The same seed gives the same stream.
    pub fn samples<'a>(
        &'a self,
        document: &'a Document,
        seed: u64,
        options: &'a Options,
    ) -> Result<impl Iterator<Item = Result<Sample, EvalError>> + 'a, EvalError> {
        let run = self.prepare::<Float>(document, options)?;
        let evidence = with_number!(options, self.weigh_evidence(document, options))?;
        Ok((0..).map(move |number| {
            let trace = run.within(|scope| scope.trace(Some(&mut generator(seed, number))))?;
            with_number!(options, trace.into_sample(document, &evidence, options))
        }))
    }

    /// The most probable run.
    pub fn most_likely(&self, document: &Document, options: &Options) -> Result<Sample, EvalError> {
        let evidence = with_number!(options, self.weigh_evidence(document, options))?;
        let run = Run::<Best>::new(&self.evidence, document, Roots::Document, options)?;
        let trace = run.within(|scope| scope.trace(None))?;
        with_number!(options, trace.into_sample(document, &evidence, options))
    }

    pub(crate) fn prepare<'a, W: Weight>(
        &'a self,
        document: &'a Document,
        options: &'a Options,
    ) -> Result<Run<'a, W>, EvalError> {
        let run = Run::<W>::new(&self.evidence, document, Roots::Document, options)?;
        if run.accepted()?.is_zero() { Err(EvalError::ImpossibleEvidence) } else { Ok(run) }
    }

    fn weigh_evidence<W: Number>(
        &self,
        document: &Document,
        options: &Options,
    ) -> Result<Probability, EvalError> {
        Ok(self.prepare::<W>(document, options)?.accepted()?.into())
    }
}

impl Trace {
    fn into_sample<W: Number>(
        self,
        document: &Document,
        evidence: &Probability,
        options: &Options,
    ) -> Result<Sample, EvalError> {
        let mut run = W::ONE;
        for chance in &self.chances {
            run = run.times(&W::of(chance));
            if run.bits() > options.fraction_bits {
                return Err(EvalError::FractionSize(options.fraction_bits));
            }
        }
        let given = W::from_probability(evidence).and_then(|evidence| run.over(&evidence));
        let probability = given.ok_or(EvalError::ImpossibleEvidence)?.into();
        Ok(Sample { document: self.world(document), probability })
    }
}

/// The state that a node must end up with, or `None` if any will do.
type Goal = Option<State>;

struct Tracer<'s, 'a, W> {
    scope: &'s mut Scope<'a, W>,
    /// `None` picks the heaviest option.
    rng: Option<&'s mut Rng>,
    trace: Trace,
    pending: Vec<(NodeId, Goal)>,
}

impl<W: Weight> Scope<'_, W> {
    /// One accepted run. There must be one.
    pub(crate) fn trace(&mut self, rng: Option<&mut Rng>) -> Bounded<Trace> {
        let acceptance = self.worker.start()?.1;
        let mut accepted = Vec::new();
        for (state, weight) in self.slots.states(Factor::certain(NodeId::ROOT)).iter() {
            if self.worker.accepts(acceptance, *state)? {
                accepted.push((*state, weight.clone()));
            }
        }
        let kept = vec![false; self.run.document.node_count()];
        let trace = Trace { kept, chances: Vec::new() };
        let mut tracer = Tracer { scope: self, rng, trace, pending: Vec::new() };
        let goal = tracer.pick(accepted);
        tracer.pending.push((NodeId::ROOT, goal));
        while let Some((node, goal)) = tracer.pending.pop() {
            tracer.visit(node, goal)?;
        }
        Ok(tracer.trace)
    }
}

impl<'a, W: Weight> Tracer<'_, 'a, W> {
    fn visit(&mut self, node: NodeId, goal: Goal) -> Bounded<()> {
        let (run, slots) = (self.scope.run, self.scope.slots);
        let goal = goal.filter(|_| !W::SUMS_TO_ONE || !slots.get(node).is_certain());
        self.trace.kept[node.index()] = true;
        let kind = run.document.kind(node);
        let factors: Vec<Factor<'a>> = match kind {
            Kind::Attribute | Kind::Text => return Ok(()),
            Kind::Mux | Kind::Exp => self.pick_outcome(node, goal)?,
            _ => slots.factors(node).collect(),
        };
        let Some(mut goal) = goal else {
            factors.into_iter().for_each(|factor| self.keep_freely(factor));
            return Ok(());
        };
        let (silent, factors): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&f| slots.is_silent(f));
        silent.into_iter().for_each(|factor| self.keep_freely(factor));
        let mut products = self.products(&factors)?;
        let all = products.pop().unwrap_or_else(Mass::new);
        if kind == Kind::Element {
            let mut reaching = Vec::new();
            for (state, weight) in all.iter() {
                if self.scope.worker.ascend(slots.get(node).transition, false, *state)? == goal {
                    reaching.push((*state, weight.clone()));
                }
            }
            goal = self.pick(reaching).unwrap_or_default();
        }
        for (factor, before) in factors.into_iter().zip(products).rev() {
            goal = self.split_goal(goal, &before, factor)?;
        }
        Ok(())
    }

    /// The products of the first 0, 1, 2, … factors.
    fn products(&mut self, factors: &[Factor<'_>]) -> Bounded<Vec<Mass<State, W>>> {
        let Scope { run, slots, worker } = &mut *self.scope;
        let mut products = vec![Mass::single(State::EMPTY, W::ONE)];
        for &factor in factors {
            products.push(run.convolve_again(
                worker,
                &products[products.len() - 1],
                &slots.states(factor),
            )?);
        }
        Ok(products)
    }

    /// The children that a `mux` or `exp` keeps.
    fn pick_outcome(&mut self, node: NodeId, goal: Goal) -> Bounded<Vec<Factor<'a>>> {
        let mut options = Vec::new();
        for outcome in self.scope.run.document.outcomes(node) {
            let kept: Vec<_> = outcome.kept().iter().map(|&child| Factor::certain(child)).collect();
            let mut weight = W::of(outcome.probability());
            if let Some(goal) = goal {
                let states = self.products(&kept)?.pop().unwrap_or_else(Mass::new);
                let reaching = states.iter().find(|entry| entry.0 == goal);
                weight = reaching.map_or(W::ZERO, |entry| weight.times(&entry.1));
            }
            options.push(((outcome.probability().clone(), kept), weight));
        }
        let (chance, kept) = self.pick(options).unwrap_or((Fraction::ONE, Vec::new()));
        self.trace.chances.push(chance);
        Ok(kept)
    }

    /// Settles `factor`, and returns the state that the factors before it must then have.
    fn split_goal(
        &mut self,
        goal: State,
        before: &[(State, W)],
        factor: Factor<'_>,
    ) -> Bounded<State> {
        let mut own = Mass::new();
        self.scope.slots.add_states(factor.node, factor.chance.map_or(W::ONE, W::of), &mut own);
        let mut options = Vec::new();
        for (earlier, weight) in before {
            for (state, chance) in own.iter() {
                if self.scope.worker.union(*earlier, *state)? == goal {
                    options.push(((*earlier, Some(*state)), weight.times(chance)));
                }
            }
            if let Some(chance) = factor.chance.filter(|_| *earlier == goal) {
                options.push(((goal, None), weight.times(&W::of(&chance.complement()))));
            }
        }
        let (earlier, state) = self.pick(options).unwrap_or_default();
        self.settle(factor, state.is_some(), state);
        Ok(earlier)
    }

    fn keep_freely(&mut self, factor: Factor<'_>) {
        let keep = factor.chance.is_none_or(|chance| {
            self.pick([(true, W::of(chance)), (false, W::of(&chance.complement()))]) == Some(true)
        });
        self.settle(factor, keep, None);
    }

    fn settle(&mut self, factor: Factor<'_>, keep: bool, goal: Goal) {
        let chance =
            factor.chance.map(|chance| if keep { chance.clone() } else { chance.complement() });
        self.trace.chances.extend(chance);
        if keep {
            self.pending.push((factor.node, goal));
        }
    }

    /// One of the options with a positive weight: by chance, or the first of the heaviest.
    fn pick<T>(&mut self, options: impl IntoIterator<Item = (T, W)>) -> Option<T> {
        let (mut picked, mut total) = (None, Float::ZERO);
        for (option, weight) in options.into_iter().filter(|option| !option.1.is_zero()) {
            let (weight, earlier) = (weight.to_float(), total);
            total = if self.rng.is_some() { total + weight } else { total.max(weight) };
            let replaces = match &mut self.rng {
                Some(rng) => earlier.is_zero() || rng.f64() < (weight / total).to_f64(),
                None => weight > earlier,
            };
            if replaces {
                picked = Some(option);
            }
        }
        picked
    }
}
