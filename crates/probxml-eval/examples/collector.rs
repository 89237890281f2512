//! A collector of your own: a histogram of the answers' probabilities, over several documents.
//!
//! A collector keeps a small part of each document's findings, and then merges the parts. It
//! combines with those that come with the crate.

use probxml_eval::collect::{AnyAnswer, Collector, Findings, Top};
use probxml_eval::{EvalError, Evaluator, Options};
use probxml_model::{Builder, Document, Kind};

/// Counts the answers in each quarter of the range from 0 to 1.
struct Quarters;

impl Collector for Quarters {
    type Part = [usize; 4];
    type Output = [usize; 4];

    fn collect(&self, findings: &dyn Findings) -> Result<[usize; 4], EvalError> {
        let mut counts = [0; 4];
        for (_, probability) in findings.answers()? {
            counts[((probability.to_f64() * 4.0) as usize).min(3)] += 1;
        }
        Ok(counts)
    }

    fn merge(&self, parts: Vec<[usize; 4]>) -> Result<[usize; 4], EvalError> {
        Ok(std::array::from_fn(|quarter| parts.iter().map(|part| part[quarter]).sum()))
    }
}

/// A page with one independent word for each probability.
fn page(probabilities: &[&str]) -> Result<Document, Box<dyn std::error::Error>> {
    let mut builder = Builder::new();
    let (page, word) = (builder.intern("", "", "page"), builder.intern("", "", "word"));
    builder.open_element(page);
    builder.open_distribution(Kind::Ind);
    for probability in probabilities {
        let node = builder.open_element(word);
        builder.set_probability(node, probability.parse()?);
        builder.close();
    }
    (0..2).for_each(|_| builder.close());
    Ok(builder.finish()?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pages = [page(&["0.1", "0.8"])?, page(&["0.5", "0.9"])?];
    let words = Evaluator::new(&"//word".parse()?)?;

    let collector = (Quarters, (Top::new(1), AnyAnswer));
    let (quarters, (best, any)) = words.collect(&pages, &collector, &Options::new().exact(true))?;
    assert_eq!(quarters, [1, 0, 1, 2]);
    assert_eq!(pages[best[0].document].path(best[0].node), "/page[1]/word[2]");
    assert_eq!(any.to_string(), "991/1000");
    println!("answers by quarter: {quarters:?}; some word exists with probability {any}");
    Ok(())
}
