//! Tests of joined text.
//!
//! The test's automaton reads an element's pieces of text in order. Each state that it can be in has
//! a formula. A piece moves it on where the piece exists, and leaves it where it does not.

use probxml_lineage::Formula;
use probxml_model::{Kind, NodeId};
use rustc_hash::FxHashMap;

use super::{Result, Writer};
use crate::lineage::Node;
use crate::ordered::syntax::Step;
use crate::ordered::text::{Runner, State};

/// No automaton compares numbers, so there the text so far is the state.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Reading {
    At(State),
    Numeral(String),
    NoNumber,
}

impl Reading {
    fn after(&self, text: &str, runner: &mut Runner<'_>) -> crate::error::Bounded<Reading> {
        let could_be_number =
            || text.bytes().all(|b| b.is_ascii_digit() || b"+-.eE \t\r\n".contains(&b));
        Ok(match self {
            Reading::At(state) => {
                Reading::At(text.chars().try_fold(*state, |at, c| runner.step(at, c))?)
            }
            Reading::Numeral(start) if could_be_number() => Reading::Numeral(start.clone() + text),
            Reading::Numeral(_) | Reading::NoNumber => Reading::NoNumber,
        })
    }
}

impl Writer<'_, '_> {
    /// That the text of the path's first node passes the matcher.
    pub(super) fn first_passes(
        &mut self,
        steps: &[Step],
        matcher: usize,
        from: Node,
    ) -> Result<Formula> {
        let (mut ways, mut none_yet) = (Vec::new(), Formula::TRUE);
        for (node, formula) in self.path(steps, from)? {
            let is_there = self.existing(from, node, formula)?;
            let passes = self.text_passes(node.unwrap_or(NodeId::ROOT), matcher)?;
            ways.push(self.choices.circuit.and([none_yet, is_there, passes]));
            none_yet = self.choices.circuit.and([none_yet, !is_there]);
            if none_yet == Formula::FALSE {
                break;
            }
        }
        ways.extend(self.runners[matcher].accepts("").then_some(none_yet));
        Ok(self.choices.circuit.or(ways))
    }

    fn text_passes(&mut self, top: NodeId, matcher: usize) -> Result<Formula> {
        let (document, options) = (self.document, self.options);
        let (runner, describe) =
            (&mut self.runners[matcher], |exceeded| options.describe(exceeded));
        if let Some(value) = document.value(top) {
            return Ok(Formula::constant(runner.accepts(value)));
        }
        let start = match runner.is_numeric() {
            true => Reading::Numeral(String::new()),
            false => Reading::At(runner.start().map_err(describe)?),
        };
        let (mut states, mut open) = (vec![(start, Formula::TRUE)], Vec::new());
        for node in document.subtree(top) {
            // Each piece, with the node that it exists with.
            let blanks = |holder, count: u32| std::iter::repeat_n((" ", holder), count as usize);
            let mut pieces = Vec::from_iter(
                open.last()
                    .into_iter()
                    .flat_map(|&above| blanks(above, document.blanks_before(node))),
            );
            let text = document.value(node).filter(|_| document.kind(node) == Kind::Text);
            pieces.extend(text.map(|text| (text, node)));
            open.push(node);
            while let Some(ended) =
                open.pop_if(|last| document.subtree_end(*last) == node.index() + 1)
            {
                pieces.extend(blanks(ended, document.blanks_at_end(ended)));
            }
            for (text, holder) in pieces {
                let exists = self.choices.exists(Some(top), Some(holder));
                states = self.read(states, text, exists, matcher)?;
            }
        }
        let (runner, mut accepted) = (&mut self.runners[matcher], Vec::new());
        for (reading, formula) in states {
            let passes = match reading {
                Reading::At(state) => runner.is_final(state).map_err(describe)?,
                Reading::Numeral(text) => runner.accepts(&text),
                Reading::NoNumber => runner.accepts(""),
            };
            accepted.extend(passes.then_some(formula));
        }
        Ok(self.choices.circuit.or(accepted))
    }

    fn read(
        &mut self,
        states: Vec<(Reading, Formula)>,
        text: &str,
        exists: Formula,
        matcher: usize,
    ) -> Result<Vec<(Reading, Formula)>> {
        let (mut next, mut places) = (Vec::<(Reading, Formula)>::new(), FxHashMap::default());
        for (before, formula) in states {
            let after = before.after(text, &mut self.runners[matcher]);
            let after = after.map_err(|exceeded| self.options.describe(exceeded))?;
            let kept = if let Reading::Numeral(numeral) = &after { numeral.len() } else { 0 };
            self.spend(16 + kept + text.len() / 8)?;
            let moves = if after == before { Formula::FALSE } else { exists };
            for (reading, condition) in [(after, moves), (before, !moves)] {
                let circuit = &mut self.choices.circuit;
                let arrives = circuit.and([formula, condition]);
                if arrives != Formula::FALSE {
                    let place = *places.entry(reading.clone()).or_insert(next.len());
                    next.extend((place == next.len()).then_some((reading, Formula::FALSE)));
                    next[place].1 = circuit.or([next[place].1, arrives]);
                }
            }
        }
        if let [(_, only)] = &mut next[..] {
            *only = Formula::TRUE;
        }
        Ok(next)
    }
}
