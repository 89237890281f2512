//! A semiring of your own: count the runs of a document, without listing them.
//!
//! A fold multiplies the weights of the outcomes in a run, and adds up the runs. If every possible
//! outcome weighs 1, the sum is the number of runs. Here there are 2^100.

use probxml_eval::{Analysis, Fold, Options, Semiring, Viterbi};
use probxml_model::{Builder, Document, Fraction, Kind, NodeId};

#[derive(Clone, Debug, PartialEq)]
struct Runs(u128);

impl Semiring for Runs {
    fn zero() -> Self {
        Runs(0)
    }
    fn one() -> Self {
        Runs(1)
    }
    fn of(probability: &Fraction) -> Self {
        Runs(u128::from(!probability.is_zero()))
    }
    fn plus(&self, other: &Self) -> Self {
        Runs(self.0 + other.0)
    }
    fn times(&self, other: &Self) -> Self {
        Runs(self.0 * other.0)
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

/// Summarises a forest by its number of `<word>` elements.
struct Words;

impl Analysis for Words {
    type Summary = usize;

    fn empty(&mut self) -> usize {
        0
    }
    fn join(&mut self, left: &usize, right: &usize) -> usize {
        left + right
    }
    fn node(&mut self, document: &Document, node: NodeId, children: &usize) -> usize {
        children + usize::from(document.name(node).is_some_and(|name| name.local() == "word"))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A line of 100 words, each present with probability 0.9.
    let mut builder = Builder::new();
    let (line, word) = (builder.intern("", "", "line"), builder.intern("", "", "word"));
    builder.open_element(line);
    builder.open_distribution(Kind::Ind);
    for _ in 0..100 {
        let node = builder.open_element(word);
        builder.set_probability(node, "0.9".parse()?);
        builder.close();
    }
    (0..2).for_each(|_| builder.close());
    let document = builder.finish()?;

    let mut runs = Fold::<_, Runs>::new(&document, Words, &Options::new())?;
    assert_eq!(runs.total(|_, _| true)?, Runs(1 << 100));
    let lacking_two = runs.total(|_, &words| words == 98)?;
    assert_eq!(lacking_two, Runs(100 * 99 / 2));

    // The same analysis in another semiring gives the best of those runs.
    let mut best = Fold::<_, Viterbi>::new(&document, Words, &Options::new())?;
    let best = best.total(|_, &words| words == 98)?.probability();
    assert!((best.to_f64() / (0.9f64.powi(98) * 0.01) - 1.0).abs() < 1e-12);
    println!("{} runs lack two words; the best has probability {best:.3}", lacking_two.0);
    Ok(())
}
