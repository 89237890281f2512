//! The signals of one step: "along this axis, a node at the right position passes".
//!
//! Every axis is a few *segments* end to end. The following siblings of a node are one segment, and
//! a leftward signal describes them. What a node passes on describes itself and then that same
//! segment. The descendants from a node on are the node, the forest of its children, and the forest
//! to its right.
//!
//! All that is ever asked of a segment is: "do at least *m* of its nodes pass, if so many came
//! before it and so many come after?" For two segments end to end, the answer follows from how many
//! pass in each. Counts stop at the largest number that the query mentions, so there are finitely
//! many such questions, and each becomes a signal. `following-sibling::a[2]` needs two: "the first
//! `a` from here on passes", and "the second does".
//!
//! In `a[position() > 1][last()]` the second position counts only the nodes that passed the first.
//! So there is a pair of counts for each such *level*, and they are settled one level at a time.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, FALSE, Flow, Gate, GateId, Signal, TRUE};
use super::interner::Allowance;
use super::logic::Logic;
use super::syntax::{Axis, Position};
use crate::error::{Bounded, Exceeded};

/// The most signals in a circuit. It bounds the recursion in decision diagrams.
const MAX_SIGNALS: usize = 4096;
/// The most predicates with a position in one step. It bounds the recursion here.
const MAX_LEVELS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Gate(GateId),
    Position(Position),
}

/// A step, with all that does not depend on its positions compiled to gates.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Filter {
    pub(super) axis: Axis,
    /// What a node must pass to be counted at all.
    pub(super) first: GateId,
    /// What it must pass then, level by level.
    pub(super) levels: Vec<Logic<Term>>,
}

/// The nodes that a signal describes, in the order in which positions count them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum List {
    SiblingsToRight,
    SiblingsToLeft,
    /// The siblings to the right with their descendants, in document order.
    ForestToRight,
    /// The siblings to the left with their descendants, against document order.
    ForestToLeft,
    Parent,
    Ancestors,
    /// All that follows the parent's subtree.
    AfterParent,
    /// All that precedes the parent, against document order.
    BeforeParent,
}

#[derive(Clone, Copy)]
enum Segment {
    Node,
    Arriving(List),
    FromChildren(List),
}

use List::*;
use Segment::{Arriving, FromChildren, Node};

fn segments(axis: Axis) -> &'static [Segment] {
    match axis {
        Axis::Itself => &[Node],
        Axis::Child => &[FromChildren(SiblingsToRight)],
        Axis::Descendant => &[FromChildren(ForestToRight)],
        Axis::DescendantOrSelf => &[Node, FromChildren(ForestToRight)],
        Axis::Parent => &[Arriving(Parent)],
        Axis::Ancestor => &[Arriving(Ancestors)],
        Axis::AncestorOrSelf => &[Node, Arriving(Ancestors)],
        Axis::FollowingSibling => &[Arriving(SiblingsToRight)],
        Axis::PrecedingSibling => &[Arriving(SiblingsToLeft)],
        Axis::Following => &[Arriving(ForestToRight), Arriving(AfterParent)],
        Axis::Preceding => &[Arriving(ForestToLeft), Arriving(BeforeParent)],
    }
}

/// How a list's signals flow, and what the list that a node passes on is made of.
fn definition(list: List) -> (Flow, &'static [Segment]) {
    match list {
        SiblingsToRight => (Flow::Leftward, &[Node, Arriving(SiblingsToRight)]),
        SiblingsToLeft => (Flow::Rightward, &[Node, Arriving(SiblingsToLeft)]),
        ForestToRight => {
            (Flow::Leftward, &[Node, FromChildren(ForestToRight), Arriving(ForestToRight)])
        }
        ForestToLeft => {
            (Flow::Rightward, &[FromChildren(ForestToLeft), Node, Arriving(ForestToLeft)])
        }
        Parent => (Flow::Downward, segments(Axis::Itself)),
        Ancestors => (Flow::Downward, segments(Axis::AncestorOrSelf)),
        AfterParent => (Flow::Downward, segments(Axis::Following)),
        BeforeParent => (Flow::Downward, segments(Axis::Preceding)),
    }
}

/// For one level, the nodes counted before a segment and after it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Around {
    before: u32,
    after: u32,
}

/// "At least this many nodes of the list pass the first levels", one level for each [`Around`].
type Count = (List, Vec<Around>, u32);

struct Counter<'c> {
    circuit: &'c mut Circuit,
    allowance: &'c mut Allowance,
    filter: &'c Filter,
    /// For each level, the counts from which on its positions cannot tell the difference.
    caps: Vec<Around>,
    signals: FxHashMap<Count, usize>,
    undefined: Vec<(usize, Count)>,
}

/// The gate that holds at a node from which the step selects some node.
pub(super) fn exists(
    circuit: &mut Circuit,
    allowance: &mut Allowance,
    filter: &Filter,
) -> Bounded<GateId> {
    if filter.levels.len() > MAX_LEVELS {
        return Err(Exceeded::States);
    }
    let caps = filter.levels.iter().map(caps).collect();
    let (signals, undefined) = Default::default();
    let mut counter = Counter { circuit, allowance, filter, caps, signals, undefined };
    let start = vec![Around::default(); filter.levels.len()];
    let gate = counter.at_least(segments(filter.axis), &start, 1)?;
    while let Some((signal, (list, around, count))) = counter.undefined.pop() {
        counter.circuit.signals[signal].output =
            counter.at_least(definition(list).1, &around, count)?;
    }
    Ok(gate)
}

fn caps(level: &Logic<Term>) -> Around {
    level.atoms().into_iter().fold(Around::default(), |caps, term| match *term {
        Term::Gate(_) => caps,
        Term::Position(Position::FromStart(_, n)) => Around { before: caps.before.max(n), ..caps },
        Term::Position(Position::FromEnd(_, n)) => {
            Around { after: caps.after.max(n.saturating_add(1)), ..caps }
        }
    })
}

/// The most nodes that the segments can hold.
fn capacity(segments: &[Segment]) -> u32 {
    if matches!(segments, [Node | Arriving(Parent)]) { 1 } else { u32::MAX }
}

/// A Boolean combination of gates.
pub(super) fn combine<T>(
    circuit: &mut Circuit,
    logic: &Logic<T>,
    gate_of: &impl Fn(&T) -> GateId,
) -> GateId {
    match logic {
        Logic::Atom(atom) => gate_of(atom),
        Logic::All(parts) => parts.iter().rev().fold(TRUE, |rest, part| {
            let part = combine(circuit, part, gate_of);
            circuit.and(part, rest)
        }),
        Logic::Any(parts) => parts.iter().rev().fold(FALSE, |rest, part| {
            let part = combine(circuit, part, gate_of);
            circuit.or(part, rest)
        }),
        Logic::Not(inner) => {
            let inner = combine(circuit, inner, gate_of);
            circuit.not(inner)
        }
    }
}

impl Counter<'_> {
    fn at_least(&mut self, segments: &[Segment], around: &[Around], count: u32) -> Bounded<GateId> {
        self.allowance.spend(around.len())?;
        if count == 0 {
            return Ok(TRUE);
        }
        if count > capacity(segments) || self.is_past_all_positions(around) {
            return Ok(FALSE);
        }
        let gate = match *segments {
            [Node] => {
                return Ok(around.iter().enumerate().fold(
                    self.filter.first,
                    |gate, (level, &at)| {
                        let passes = self.level(level, at);
                        self.circuit.and(gate, passes)
                    },
                ));
            }
            [Arriving(list)] => Gate::Arriving(self.signal((list, around.to_vec(), count))?),
            [FromChildren(list)] => {
                Gate::FromChildren(self.signal((list, around.to_vec(), count))?)
            }
            _ => return self.end_to_end(segments.split_at(1), around, (&[], &[]), count),
        };
        Ok(self.circuit.gate(gate))
    }

    /// [`at_least`](Self::at_least) for `head` and then `tail`. `settled` has what is around each of
    /// the two at the first levels. The next level is settled by trying how many nodes each has.
    fn end_to_end(
        &mut self,
        (head, tail): (&[Segment], &[Segment]),
        around: &[Around],
        settled: (&[Around], &[Around]),
        count: u32,
    ) -> Bounded<GateId> {
        let level = settled.0.len();
        let Some(&Around { before, after }) = around.get(level) else {
            return (0..=count.min(capacity(head))).try_fold(FALSE, |others, in_head| {
                let first = self.at_least(head, settled.0, in_head)?;
                let second = self.at_least(tail, settled.1, count - in_head)?;
                let both = self.circuit.and(first, second);
                Ok(self.circuit.or(both, others))
            });
        };
        let cap = self.caps[level];
        self.by_count(head, settled.0, cap.before - before, &mut |this, in_head| {
            this.by_count(tail, settled.1, cap.after - after, &mut |this, in_tail| {
                let of_head = [settled.0, &[Around { before, after: after + in_tail }]].concat();
                let of_tail = [settled.1, &[Around { before: before + in_head, after }]].concat();
                this.end_to_end((head, tail), around, (&of_head, &of_tail), count)
            })
        })
    }

    /// The gate `case(n)`, where `n` of the segments' nodes pass, counted up to `most`.
    fn by_count(
        &mut self,
        segments: &[Segment],
        around: &[Around],
        most: u32,
        case: &mut dyn FnMut(&mut Self, u32) -> Bounded<GateId>,
    ) -> Bounded<GateId> {
        let most = most.min(capacity(segments));
        let thresholds = (1..=most).map(|count| self.at_least(segments, around, count));
        let thresholds = thresholds.collect::<Bounded<Vec<_>>>()?;
        let mut gate = case(self, most)?;
        for count in (0..most).rev() {
            let exactly = case(self, count)?;
            gate = self.circuit.choose(thresholds[count as usize], gate, exactly);
        }
        Ok(gate)
    }

    fn level(&mut self, level: usize, at: Around) -> GateId {
        combine(self.circuit, &self.filter.levels[level], &|term| match *term {
            Term::Gate(gate) => gate,
            Term::Position(position) if position.holds(at.before, at.after) => TRUE,
            Term::Position(_) => FALSE,
        })
    }

    /// Whether so many nodes came before that no later one can pass, as after the first for `[1]`.
    fn is_past_all_positions(&mut self, around: &[Around]) -> bool {
        let mut levels = around.iter().enumerate();
        levels.any(|(level, &at)| at == self.caps[level] && self.level(level, at) == FALSE)
    }

    fn signal(&mut self, count: Count) -> Bounded<usize> {
        if let Some(&known) = self.signals.get(&count) {
            return Ok(known);
        }
        let signal = self.circuit.signals.len();
        if signal == MAX_SIGNALS {
            return Err(Exceeded::States);
        }
        self.circuit.signals.push(Signal { flow: definition(count.0).0, output: FALSE });
        self.signals.insert(count.clone(), signal);
        self.undefined.push((signal, count));
        Ok(signal)
    }
}
