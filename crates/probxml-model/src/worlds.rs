//! Possible worlds, one run at a time.

use crate::{Document, Fraction, Kind, NodeId};

/// One run of a document's random process: the nodes it keeps, and its probability.
///
/// A run makes no choices inside a subtree it drops. Several runs may keep the same ordinary nodes.
#[derive(Clone, Debug)]
pub struct World {
    kept: Vec<bool>,
    probability: Fraction,
}

impl World {
    /// The probability of the run, which is above 0.
    pub fn probability(&self) -> &Fraction {
        &self.probability
    }

    /// Whether the run keeps the node.
    pub fn contains(&self, node: NodeId) -> bool {
        self.kept[node.index()]
    }
}

/// Every run of a document. There are exponentially many.
#[derive(Debug)]
pub struct Worlds<'a> {
    document: &'a Document,
    /// An odometer over the choices of the last run: the outcome taken, and how many there were.
    choices: Vec<(usize, usize)>,
    done: bool,
}

impl Document {
    /// Enumerates every run. This is the definition that the algorithms are tested against.
    pub fn worlds(&self) -> Worlds<'_> {
        Worlds { document: self, choices: Vec::new(), done: false }
    }
}

impl Iterator for Worlds<'_> {
    type Item = World;

    fn next(&mut self) -> Option<World> {
        if self.done {
            return None;
        }
        let document = self.document;
        let mut made = 0;
        let mut choose = |count: usize| {
            if made == self.choices.len() {
                self.choices.push((0, count));
            }
            made += 1;
            self.choices[made - 1].0
        };
        let (mut kept, mut probability) = (vec![false; document.node_count()], Fraction::ONE);
        kept[0] = true;
        for node in document.nodes() {
            if !kept[node.index()] {
                continue;
            }
            if matches!(document.kind(node), Kind::Mux | Kind::Exp) {
                let outcomes = document.outcomes(node);
                let outcome = &outcomes[choose(outcomes.len())];
                probability = &probability * outcome.probability();
                outcome.kept().iter().for_each(|child| kept[child.index()] = true);
                continue;
            }
            for child in document.children(node) {
                kept[child.index()] = match document.probability(child) {
                    Some(p) if p.is_zero() || p.is_one() => p.is_one(),
                    Some(p) => {
                        let keep = choose(2) == 0;
                        probability = &probability * &if keep { p.clone() } else { p.complement() };
                        keep
                    }
                    None => true,
                };
            }
        }
        while self.choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        match self.choices.last_mut() {
            Some((taken, _)) => *taken += 1,
            None => self.done = true,
        }
        Some(World { kept, probability })
    }
}
