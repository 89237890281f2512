//! A fold over all the possible worlds of a document at once.
//!
//! An [`Analysis`] says how to summarise one ordinary forest, from left to right. A [`Fold`] lifts
//! that to a p-document: each node gets a weight for each summary that its subtree can have, given
//! that the node exists. Siblings are independent, so their weights multiply while their summaries
//! join. The outcomes of a `mux` or `exp` exclude each other, so their weights add.
//!
//! The time is linear in the document, and at most quadratic in the number of summaries at a node.
//! Nothing recurses on the document's depth.

mod conditionals;
mod outside;
mod parts;
mod prefixes;
mod sampling;

use std::hash::Hash;
use std::ops::Range;

use probxml_model::{Document, Kind, NodeId};
use smallvec::SmallVec;

use crate::mass::Mass;
use crate::passes::is_transparent;
use crate::{EvalError, Options, Semiring};
use parts::Part;

/// Distributions with more summaries than this count against the budget of the whole fold.
const LARGE: usize = 64;

/// How to summarise an ordinary forest: a sequence of sibling trees.
///
/// The summaries must form a monoid under [`join`](Self::join): it is associative, and
/// [`empty`](Self::empty) changes nothing. It need not be commutative. Equal arguments must give
/// equal results; the methods take `&mut self` only so that they can intern and cache.
///
/// The fewer summaries there are, the faster the fold, so keep only what the question needs.
/// `examples/summary.rs` finds the longest run of a letter in uncertain text.
pub trait Analysis {
    /// What is remembered of a forest.
    type Summary: Clone + Eq + Hash;

    /// The summary of no tree.
    fn empty(&mut self) -> Self::Summary;

    /// The summary of one forest followed by another.
    fn join(&mut self, left: &Self::Summary, right: &Self::Summary) -> Self::Summary;

    /// The summary of the tree at an element, attribute or text node, given that of its children.
    /// Attributes are the first children of their element.
    fn node(
        &mut self,
        document: &Document,
        node: NodeId,
        children: &Self::Summary,
    ) -> Self::Summary;

    /// The summary of a [blank](Document::blanks_before) inside `holder`, an element or a `det`. By
    /// default blanks are ignored. If you read them, check [`Document::knows_blanks`] first.
    fn blank(&mut self, _document: &Document, _holder: NodeId) -> Self::Summary {
        self.empty()
    }

    /// The summary that an element's children are joined onto. An automaton that starts in a known
    /// state can say so here, and need not be followed from every state.
    fn start(&mut self, _document: &Document, _element: NodeId) -> Self::Summary {
        self.empty()
    }

    /// As [`node`](Self::node), if the node is the one that [`Fold::marginals`] asks about. `None`,
    /// the default, if it is of no interest.
    fn marked(
        &mut self,
        _document: &Document,
        _node: NodeId,
        _children: &Self::Summary,
    ) -> Option<Self::Summary> {
        None
    }

    /// An error stops the fold. It is asked often, and before any result is given, so an analysis
    /// that passes a limit of its own can return any summary and report the limit here.
    fn check(&self) -> Result<(), EvalError> {
        Ok(())
    }
}

/// A summary, and whether the marked node is in its forest. A world has one marked node, so two
/// marked forests are never joined.
type Key<A> = (<A as Analysis>::Summary, bool);

/// The weight of each summary. For marked ones it is the sum over the nodes that could be marked.
type Distribution<A, W> = Mass<Key<A>, W>;

/// One way that a [`Part`] can turn out.
struct Variant<A: Analysis, W> {
    key: Key<A>,
    weight: W,
    /// The child's entry, unless the part is a blank or is dropped.
    entry: Option<usize>,
}

type Variants<A, W> = SmallVec<[Variant<A, W>; 4]>;

/// The weights of an [`Analysis`]'s summaries over all possible worlds of a document.
///
/// ```
/// use probxml_eval::{Analysis, Fold, Options};
/// use probxml_model::{Builder, Document, Fraction, Kind, NodeId};
///
/// /// A forest is summarised by its text.
/// struct Spelling;
///
/// impl Analysis for Spelling {
///     type Summary = String;
///     fn empty(&mut self) -> String {
///         String::new()
///     }
///     fn join(&mut self, left: &String, right: &String) -> String {
///         format!("{left}{right}")
///     }
///     fn node(&mut self, document: &Document, node: NodeId, children: &String) -> String {
///         document.value(node).unwrap_or(children).to_owned()
///     }
/// }
///
/// let mut builder = Builder::new();
/// let word = builder.intern("", "", "word");
/// builder.open_element(word);
/// builder.open_distribution(Kind::Mux);
/// for (letter, probability) in [("c", "0.75"), ("e", "0.25")] {
///     let node = builder.text(letter);
///     builder.set_probability(node, probability.parse()?);
/// }
/// builder.close();
/// builder.text("at");
/// builder.close();
/// let document = builder.finish()?;
///
/// let fold = Fold::<_, Fraction>::new(&document, Spelling, &Options::new())?;
/// let words: Vec<_> = fold.summaries(NodeId::ROOT).map(|(s, p)| format!("{s} {p}")).collect();
/// assert_eq!(words, ["cat 3/4", "eat 1/4"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Fold<'a, A: Analysis, W> {
    document: &'a Document,
    options: Options,
    analysis: A,
    /// The distributions of all nodes, end to end.
    entries: Vec<(Key<A>, W)>,
    /// By node, the end of its entries. Nodes are done last to first, so they start where those of
    /// the next node end.
    ends: Vec<usize>,
    /// The pairs combined in large products, and the entries stored in large distributions.
    combined: usize,
    stored: usize,
}

impl<'a, A: Analysis, W: Semiring> Fold<'a, A, W> {
    /// Summarises every node. The options' state budget limits the summaries at one node.
    ///
    /// A document with shared events is refused: [settle](Document::settle) them first.
    pub fn new(document: &'a Document, analysis: A, options: &Options) -> Result<Self, EvalError> {
        let _span = tracing::debug_span!("fold", nodes = document.node_count()).entered();
        if document.has_conditions() {
            return Err(crate::error::SHARED_EVENTS);
        }
        let (entries, ends) = (Vec::new(), vec![0; document.node_count() + 1]);
        let options = options.clone();
        let mut fold = Fold { document, options, analysis, entries, ends, combined: 0, stored: 0 };
        for node in document.nodes().rev() {
            probxml_model::interrupt::checkpoint();
            if !is_transparent(document, node) {
                let distribution = fold.summarise(node)?;
                fold.stored += if distribution.len() > LARGE { distribution.len() } else { 0 };
                if fold.stored > fold.options.work_budget() {
                    return Err(EvalError::StateBudget(fold.options.state_budget));
                }
                fold.entries.extend(distribution.into_entries());
            }
            fold.ends[node.index()] = fold.entries.len();
        }
        Ok(fold)
    }

    /// The summaries that the tree at an ordinary node can have, each with the weight of the ways in
    /// which it does, given that the node exists. A distributional node has none.
    pub fn summaries(&self, node: NodeId) -> impl Iterator<Item = (&A::Summary, &W)> {
        let range = if self.document.kind(node).is_ordinary() { self.range(node) } else { 0..0 };
        let unmarked = self.entries[range].iter().filter(|((_, is_marked), _)| !is_marked);
        unmarked.map(|((summary, _), weight)| (summary, weight))
    }

    /// The weight of the worlds whose summary `accepts` accepts.
    pub fn total(
        &mut self,
        mut accepts: impl FnMut(&mut A, &A::Summary) -> bool,
    ) -> Result<W, EvalError> {
        let mut total = W::zero();
        for ((summary, is_marked), weight) in &self.entries[self.range(NodeId::ROOT)] {
            if !is_marked && accepts(&mut self.analysis, summary) {
                total = total.plus(weight);
            }
        }
        self.analysis.check().map(|()| total)
    }

    /// The analysis, with whatever it has interned.
    pub fn analysis(&self) -> &A {
        &self.analysis
    }

    fn range(&self, node: NodeId) -> Range<usize> {
        self.ends[node.index() + 1]..self.ends[node.index()]
    }

    /// The distribution of a node whose descendants have theirs.
    fn summarise(&mut self, node: NodeId) -> Result<Distribution<A, W>, EvalError> {
        let (document, mut result) = (self.document, Mass::new());
        if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
            for outcome in document.outcomes(node) {
                let kept = self.product(node, &parts::kept_by(&outcome))?;
                result.add_scaled(&kept, &W::of(outcome.probability()));
                self.check(&result)?;
            }
            return self.tidy(result);
        }
        let children = self.product(node, &parts::inside(document, node))?;
        if !document.kind(node).is_ordinary() {
            return Ok(children);
        }
        for ((summary, is_marked), weight) in children.iter() {
            result.add((self.analysis.node(document, node, summary), *is_marked), weight.clone());
            if !is_marked && let Some(marked) = self.analysis.marked(document, node, summary) {
                result.add((marked, true), weight.clone());
            }
        }
        self.tidy(result)
    }

    /// The distribution of the parts of `holder`, joined from left to right.
    fn product(
        &mut self,
        holder: NodeId,
        parts: &[Part<'_>],
    ) -> Result<Distribution<A, W>, EvalError> {
        let start = self.start(holder);
        parts.iter().try_fold(start, |prefix, part| self.extend(&prefix, part))
    }

    fn start(&mut self, holder: NodeId) -> Distribution<A, W> {
        let summary = match self.document.kind(holder) == Kind::Element {
            true => self.analysis.start(self.document, holder),
            false => self.analysis.empty(),
        };
        Mass::single((summary, false), W::one())
    }

    fn extend(
        &mut self,
        prefix: &Distribution<A, W>,
        part: &Part<'_>,
    ) -> Result<Distribution<A, W>, EvalError> {
        let (variants, mut longer) = (self.variants(part), Mass::new());
        let pairs = prefix.len() * variants.len();
        self.combined += if pairs > LARGE * LARGE { pairs } else { 0 };
        if self.combined > self.options.work_budget().saturating_mul(4) {
            return Err(EvalError::StateBudget(self.options.state_budget));
        }
        for (key, weight) in prefix.iter() {
            probxml_model::interrupt::checkpoint();
            for variant in &variants {
                if let Some(joined) = self.join(key, &variant.key) {
                    longer.add(joined, weight.times(&variant.weight));
                }
            }
            if longer.len() > self.options.state_budget {
                break;
            }
        }
        self.tidy(longer)
    }

    #[inline]
    fn join(&mut self, left: &Key<A>, right: &Key<A>) -> Option<Key<A>> {
        (!(left.1 && right.1)).then(|| (self.analysis.join(&left.0, &right.0), left.1 || right.1))
    }

    fn variants(&mut self, part: &Part<'_>) -> Variants<A, W> {
        let mut variants = Variants::new();
        let (summary, weight) = match *part {
            Part::Blank { holder } => (self.analysis.blank(self.document, holder), W::one()),
            Part::Child { node, chance } => {
                let kept = chance.map_or_else(W::one, W::of);
                variants.extend(self.range(node).map(|entry| {
                    let (key, weight) = &self.entries[entry];
                    Variant { key: key.clone(), weight: weight.times(&kept), entry: Some(entry) }
                }));
                (self.analysis.empty(), chance.map_or_else(W::zero, |p| W::of(&p.complement())))
            }
        };
        variants.push(Variant { key: (summary, false), weight, entry: None });
        variants.retain(|variant| !variant.weight.is_zero());
        variants
    }

    /// Checks a finished distribution. If it has a single unmarked summary, that one is certain, and
    /// is freed of the rounding that adding up its weight has left.
    fn tidy(&self, mut distribution: Distribution<A, W>) -> Result<Distribution<A, W>, EvalError> {
        if W::SUMS_TO_ONE {
            let mut unmarked = distribution.weights_mut().filter(|(key, _)| !key.1);
            if let (Some((_, weight)), None) = (unmarked.next(), unmarked.next()) {
                *weight = W::one();
            }
        }
        self.check(&distribution).map(|()| distribution)
    }

    fn check(&self, distribution: &Distribution<A, W>) -> Result<(), EvalError> {
        self.analysis.check()?;
        distribution.check(&self.options).map_err(|exceeded| self.options.describe(exceeded))
    }
}
