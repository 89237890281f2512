//! The record of one run of a document, and the picking of its outcomes.

use fastrand::Rng;
use probxml_model::{Document, Float, Fraction};

use crate::weight::Weight;

/// The nodes that a run keeps, and the probabilities of the outcomes it took.
pub(crate) struct Trace {
    pub(crate) kept: Vec<bool>,
    pub(crate) chances: Vec<Fraction>,
}

impl Trace {
    pub(crate) fn new(document: &Document) -> Self {
        Trace { kept: vec![false; document.node_count()], chances: Vec::new() }
    }

    /// Records the outcome for a child of `ind`, which has a chance. Other children make no choice.
    pub(crate) fn settle(&mut self, chance: Option<&Fraction>, is_kept: bool) {
        self.chances.extend(chance.map(|p| if is_kept { p.clone() } else { p.complement() }));
    }

    pub(crate) fn world(&self, document: &Document) -> Document {
        document.world(|node| self.kept[node.index()])
    }
}

/// The generator for one sample, so that a sample depends only on the seed and its own number.
pub(crate) fn generator(seed: u64, number: u64) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!number).u64(..).rotate_left(32))
}

/// One of the options with a positive weight: by chance, or with no generator the first of the
/// heaviest.
pub(crate) fn pick<T, W: Weight>(
    rng: &mut Option<&mut Rng>,
    options: impl IntoIterator<Item = (T, W)>,
) -> Option<T> {
    let (mut picked, mut total) = (None, Float::ZERO);
    for (option, weight) in options.into_iter().filter(|option| !option.1.is_zero()) {
        let (weight, earlier) = (weight.to_float(), total);
        total = if rng.is_some() { total + weight } else { total.max(weight) };
        let replaces = match rng {
            Some(rng) => earlier.is_zero() || rng.f64() < (weight / total).to_f64(),
            None => weight > earlier,
        };
        if replaces {
            picked = Some(option);
        }
    }
    picked
}
