//! Possible worlds, one run at a time.

use crate::{Document, EventId, Fraction, Kind, NodeId};

/// One run of a document's random process: the nodes it keeps, and its probability.
///
/// A run decides every event that a condition mentions, and makes no choices inside a subtree it
/// drops. Several runs may keep the same ordinary nodes.
#[derive(Clone, Debug)]
pub struct World {
    kept: Vec<bool>,
    events: Vec<bool>,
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

    /// Whether the event happens in the run. One that no condition mentions never does.
    pub fn happens(&self, event: EventId) -> bool {
        self.events[event.index()]
    }
}

/// Every run of a document. There are exponentially many.
#[derive(Debug)]
pub struct Worlds<'a> {
    document: &'a Document,
    /// An odometer over the choices of the last run: the outcome taken, and how many there were.
    choices: Vec<(usize, usize)>,
    mentioned: Vec<bool>,
    done: bool,
}

impl Document {
    /// Enumerates every run. This is the definition that the algorithms are tested against.
    pub fn worlds(&self) -> Worlds<'_> {
        let mentioned = self.mentions().iter().map(|nodes| !nodes.is_empty()).collect();
        Worlds { document: self, choices: Vec::new(), mentioned, done: false }
    }
}

impl Iterator for Worlds<'_> {
    type Item = World;

    fn next(&mut self) -> Option<World> {
        crate::interrupt::checkpoint();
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
        let mut events = Vec::new();
        for (event, &is_mentioned) in document.events().iter().zip(&self.mentioned) {
            events.push(is_mentioned && toss(event.probability(), &mut choose, &mut probability));
        }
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
                kept[child.index()] = match (document.probability(child), document.condition(child))
                {
                    (Some(p), _) => toss(p, &mut choose, &mut probability),
                    (_, Some(when)) => when.holds(&|event| events[event.index()]),
                    (None, None) => true,
                };
            }
        }
        while self.choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        match self.choices.last_mut() {
            Some((taken, _)) => *taken += 1,
            None => self.done = true,
        }
        Some(World { kept, events, probability })
    }
}

/// Decides something that has this `chance`, and multiplies the outcome's into `run`.
fn toss(chance: &Fraction, choose: &mut impl FnMut(usize) -> usize, run: &mut Fraction) -> bool {
    if chance.is_zero() || chance.is_one() {
        return chance.is_one();
    }
    let holds = choose(2) == 0;
    *run = &*run * &if holds { chance.clone() } else { chance.complement() };
    holds
}
