//! A formula as a disjunction of *terms*, each a conjunction of variables and their negations.

use smallvec::{SmallVec, smallvec};

use crate::{Circuit, Formula, Gate};

/// Sorted, with no variable twice.
pub(crate) type Term = SmallVec<[Formula; 4]>;

/// The most variables in all the terms that are made on the way.
const MAX_WORK: usize = 1 << 24;

/// The terms of a formula, each once. `None` if there are too many.
pub(crate) fn expand(circuit: &Circuit, root: Formula) -> Option<Vec<Term>> {
    // By gate and value: how often its terms will still be read, and the terms.
    let mut readers = vec![[0u32; 2]; circuit.gate_count()];
    let mut terms = vec![[Vec::<Term>::new(), Vec::new()]; circuit.gate_count()];
    readers[root.index()][root.wanted()] = 1;
    for gate in (0..circuit.gate_count()).rev() {
        for value in [0, 1] {
            let is_read = u32::from(readers[gate][value] > 0);
            for input in circuit.inputs(gate).iter().map(|input| input.negated_if(value == 0)) {
                readers[input.index()][input.wanted()] += is_read;
            }
        }
    }
    let mut work = 0;
    for (gate, value) in (0..circuit.gate_count()).flat_map(|gate| [(gate, 0), (gate, 1)]) {
        probxml_model::interrupt::checkpoint();
        if readers[gate][value] == 0 {
            continue;
        }
        let mut own = match circuit.gate_at(gate) {
            Gate::Variable(_) => vec![smallvec![Formula::of_gate(gate).negated_if(value == 0)]],
            Gate::And(_) => vec![Term::new(); value],
        };
        for input in circuit.inputs(gate).iter().map(|input| input.negated_if(value == 0)) {
            let theirs = &terms[input.index()][input.wanted()];
            let size = |terms: &[Term]| terms.iter().map(|term| term.len() + 1).sum::<usize>();
            work += match value {
                0 => size(theirs),
                _ => own.len() * size(theirs) + theirs.len() * size(&own),
            };
            if work > MAX_WORK {
                return None;
            }
            match value {
                0 => own.extend_from_slice(theirs),
                _ => {
                    own =
                        own.iter().flat_map(|a| theirs.iter().filter_map(|b| both(a, b))).collect()
                }
            }
            readers[input.index()][input.wanted()] -= 1;
            if readers[input.index()][input.wanted()] == 0 {
                terms[input.index()][input.wanted()] = Vec::new();
            }
        }
        own.sort_unstable();
        own.dedup();
        terms[gate][value] = own;
    }
    Some(std::mem::take(&mut terms[root.index()][root.wanted()]))
}

/// `None` if they contradict each other.
fn both(a: &Term, b: &Term) -> Option<Term> {
    let mut all: Term = a.iter().chain(b).copied().collect();
    all.sort_unstable();
    all.dedup();
    all.windows(2).all(|pair| pair[0] != !pair[1]).then_some(all)
}
