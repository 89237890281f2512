//! A summary of your own: the longest run of the letter `x` in uncertain text.
//!
//! No query asks that, but it is an [`Analysis`]: the longest run in two pieces of text follows
//! from a few numbers about each. The order of the pieces matters, and the fold keeps it.

use std::collections::BTreeMap;

use probxml_eval::{Analysis, Fold, Options};
use probxml_model::{Builder, Document, Fraction, Kind, NodeId};

/// The runs of `x` in a piece of text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Runs {
    at_start: u32,
    longest: u32,
    at_end: u32,
    /// Whether the piece has no other letter, so that a run can pass through it.
    is_unbroken: bool,
}

struct LongestRun;

impl Analysis for LongestRun {
    type Summary = Runs;

    fn empty(&mut self) -> Runs {
        Runs { at_start: 0, longest: 0, at_end: 0, is_unbroken: true }
    }

    fn join(&mut self, left: &Runs, right: &Runs) -> Runs {
        let across = left.at_end + right.at_start;
        Runs {
            at_start: if left.is_unbroken { across } else { left.at_start },
            longest: across.max(left.longest).max(right.longest),
            at_end: if right.is_unbroken { across } else { right.at_end },
            is_unbroken: left.is_unbroken && right.is_unbroken,
        }
    }

    /// An element has the text of its children, and a text node its own letters.
    fn node(&mut self, document: &Document, node: NodeId, children: &Runs) -> Runs {
        let text = document.value(node).filter(|_| document.kind(node) == Kind::Text);
        text.unwrap_or("").chars().fold(*children, |runs, letter| {
            let (is_unbroken, n) = (letter == 'x', u32::from(letter == 'x'));
            self.join(&runs, &Runs { at_start: n, longest: n, at_end: n, is_unbroken })
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Four letters, each `x` or `o` with equal chances.
    let mut builder = Builder::new();
    let word = builder.intern("", "", "word");
    builder.open_element(word);
    for _ in 0..4 {
        builder.open_distribution(Kind::Mux);
        for letter in ["x", "o"] {
            let node = builder.text(letter);
            builder.set_probability(node, "1/2".parse()?);
        }
        builder.close();
    }
    builder.close();
    let document = builder.finish()?;

    let fold = Fold::<_, Fraction>::new(&document, LongestRun, &Options::new())?;
    let mut by_length = BTreeMap::new();
    for (runs, probability) in fold.summaries(NodeId::ROOT) {
        let sum = by_length.entry(runs.longest).or_insert(Fraction::ZERO);
        *sum = &*sum + probability;
    }
    let shown: Vec<_> = by_length.iter().map(|(length, p)| format!("{length}: {p}")).collect();
    assert_eq!(shown, ["0: 1/16", "1: 7/16", "2: 5/16", "3: 1/8", "4: 1/16"]);
    println!("{}", shown.join("\n"));
    Ok(())
}
