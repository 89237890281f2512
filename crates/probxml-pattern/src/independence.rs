//! c-independence: whether the probabilities of two patterns multiply, given that a node exists.
//!
//! # The idea
//!
//! Suppose that a node `n` exists. That settles the choices on the path from the root to `n`. What
//! else hangs off one node of that path is the node's *side*; the side of `n` is its subtree. Each
//! choice that is still open lies in exactly one side, so the sides are independent of each other.
//!
//! A predicate *sees* the side of the node that it stands on. If its own steps can match the next
//! nodes of the path, it can walk down the path, and sees their sides too. After a `//` it sees
//! every side below. Two patterns are c-independent if no path has a side that both see.
//!
//! # An example
//!
//! On the path `a/b`, the pattern `a/b[y]` sees only the side of `b`.
//!
//! - `a[x]/b` sees only the side of `a`, since `x` cannot match `b`. The two are independent.
//! - `a[b/x]/b` sees the side of `a`, and that of `b` too, since its inner `b` can match the path's.
//!   One `mux` below `b` may choose between `x` and `y`, so the two are not independent.
//!
//! # The search
//!
//! A pattern with `//` or `*` matches endlessly many paths, so [`share_a_side`] explores them as an
//! automaton does, one node at a time. A state says how many steps of each main branch are placed,
//! and where one followed predicate of each pattern is. Two patterns share a side exactly if some
//! two of their predicates do, so it is enough to follow one of each. There are polynomially many
//! states, and each is visited once.
//!
//! # Why a yes is right
//!
//! Fix a document and a node. Whether a pattern selects the node is a function of the sides that
//! its predicates see, over all the ways in which its main branch matches the path. The search tries
//! all these ways, and errs only towards seeing more: tests that *may* match one node count as
//! matching, and the operands of `or` and `not` are all followed. If it finds no shared side, the
//! two events are functions of disjoint sets of independent sides. The same holds for a group of
//! patterns that pass in pairs, which independence in pairs would not give in general.
//!
//! Two kinds of condition are taken to see nothing. A test of an attribute or a value is settled once
//! its node exists. And a condition that the rest of its own pattern implies, or the certain part of
//! the other, cannot change the outcome for a node that both may select.
//!
//! All this needs that a predicate looks only at its node's subtree. A pattern cannot hold any other.
//! One with a position or joined text is taken to see every side below the children that it enters.
//!
//! # Where a no may be needless
//!
//! To see a side is not always to depend on it. `a[x or not(x)]/b` sees the side of `a`, and depends
//! on nothing. In `a[b[y][.//x]]/b[x]/c/d` the part `.//x` is implied once the inner `b` is the
//! path's, yet it counts as seeing all below. A needless no costs a plan, never a wrong number.

use probxml_xpath::{Axis, NodeTest};
use rustc_hash::FxHashSet;

use crate::mapping::{Facts, Prover};
use crate::node::{Condition, Node};
use crate::opaque::Reach;
use crate::{Budget, Intersection, Pattern, PatternError, labels};

/// The steps granted to the second, sharper try. Being fixed, they keep the test polynomial.
const SHARPENING: u64 = 20_000;

impl Pattern {
    /// Whether Pr(n ∈ both) = Pr(n ∈ self) · Pr(n ∈ other) / Pr(n exists), for every node of every
    /// p-document. A yes is always right. Patterns that pass in pairs are independent as a group.
    pub fn is_independent_of(
        &self,
        other: &Pattern,
        budget: &mut Budget,
    ) -> Result<bool, PatternError> {
        if !share_a_side([self, other], budget)? {
            return Ok(true);
        }
        let (own_path, other_path) = (self.certain_part(), other.certain_part());
        if own_path.is_equivalent_to(&other_path) {
            return Ok(false);
        }
        // On the other's path, one way to match may make another needless.
        let sharper = budget.attempt(SHARPENING, |budget| {
            let own = Intersection::new([self.clone(), other_path]).alternatives(budget)?;
            let others = Intersection::new([other.clone(), own_path]).alternatives(budget)?;
            for pair in own.iter().flat_map(|a| others.iter().map(move |b| [a, b])) {
                if share_a_side(pair, budget)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        Ok(sharper == Some(true))
    }
}

/// Where the followed predicate of a pattern has got to.
#[derive(Clone, Copy)]
enum Cursor<'a> {
    /// None is chosen yet.
    NotStarted,
    /// This node of the pattern lies on the path's current node.
    At(&'a Node),
    /// It has passed a `//`, and sees every side from here down.
    Everywhere,
    /// A shared side was found, and it remains to finish the path.
    Shared,
}

impl Cursor<'_> {
    fn id(self) -> usize {
        match self {
            Cursor::NotStarted => 0,
            Cursor::Everywhere => 1,
            Cursor::Shared => 2,
            Cursor::At(node) => std::ptr::from_ref(node).addr(),
        }
    }
}

/// Where a cursor can go on the next node of the path, and the test that this puts on that node.
type Move<'a> = (Cursor<'a>, Option<&'a NodeTest>);

/// Whether some path that both main branches match has a side that a predicate of each sees.
fn share_a_side(patterns: [&Pattern; 2], budget: &mut Budget) -> Result<bool, PatternError> {
    let [Some(first), Some(second)] = patterns.map(|p| p.uncertain_depths().last()) else {
        return Ok(false);
    };
    // Below its last uncertain predicate, a pattern has none left to start following.
    let (last_start, depths) = ([first, second], patterns.map(Pattern::depth));
    let paths = patterns.map(Pattern::certain_part);
    let mut prover = Prover::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![([0, 0], [Cursor::NotStarted; 2])];
    while let Some((placed, cursors)) = pending.pop() {
        // `placed` steps of each main branch lie on the path so far. What is seen of its last node?
        let [(a_sees, a), (b_sees, b)] = [(0, 1), (1, 0)].map(|(own, other)| {
            let below = [&patterns[own].steps[placed[own]..], &paths[other].steps[placed[other]..]];
            inspect(cursors[own], below, &mut prover)
        });
        let options =
            if a_sees && b_sees { [(); 2].map(|()| vec![(Cursor::Shared, None)]) } else { [a, b] };
        // A shared side counts only if the path can go on to an answer of both patterns.
        if placed == depths {
            if matches!(options[0][..], [(Cursor::Shared, _)]) {
                return Ok(true);
            }
            continue;
        }
        // The next node of the path takes the next step of both patterns, of one, or of neither.
        // Only a `//` can let a node pass, and both outputs must be the same node.
        for moves in [[true, true], [true, false], [false, true], [false, false]] {
            let next = [0, 1].map(|side| placed[side] + usize::from(moves[side]));
            let steps = [0, 1].map(|side| &patterns[side].steps[placed[side]]);
            if (0..2).any(|side| !moves[side] && steps[side].axis == Axis::Child)
                || (next[0] == depths[0]) != (next[1] == depths[1])
            {
                continue;
            }
            // A cursor may start on a step that is placed now, or wait for a lower one.
            let [a, b] = [0, 1].map(|side| match options[side][..] {
                [(Cursor::NotStarted, _)] => {
                    let wait = (next[side] < last_start[side]).then_some(Cursor::NotStarted);
                    let start = moves[side].then_some(Cursor::At(steps[side]));
                    wait.into_iter().chain(start).map(|cursor| (cursor, None)).collect()
                }
                _ => options[side].clone(),
            });
            budget.spend(a.len() * b.len())?;
            let [left, right] = [0, 1].map(|side| moves[side].then_some(&*steps[side].test));
            for (a, b) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
                // One node must be able to pass the tests of both steps and both cursors.
                let tests = [left, right, a.1, b.1].into_iter().flatten();
                if tests.clone().all(|x| tests.clone().all(|y| labels::overlap(x, y)))
                    && seen.insert((next, a.0.id(), b.0.id()))
                {
                    pending.push((next, [a.0, b.0]));
                }
            }
        }
    }
    Ok(false)
}

/// Whether the cursor sees the side of the current node, and where it can go next. `below` is the
/// rest of its own pattern, and the certain rest of the other: what either implies sees nothing new.
fn inspect<'a>(
    cursor: Cursor<'a>,
    below: [&'a [Node]; 2],
    prover: &mut Prover<'a>,
) -> (bool, Vec<Move<'a>>) {
    let Cursor::At(node) = cursor else {
        return (matches!(cursor, Cursor::Everywhere), vec![(cursor, None)]);
    };
    let (mut sees, mut options) = (false, Vec::new());
    let mut pending: Vec<_> = node.conditions.iter().collect();
    while let Some(condition) = pending.pop() {
        let facts = below.map(|below| Facts { test: &node.test, conditions: &[], below });
        if condition.is_certain() || facts.iter().any(|&facts| prover.implies(facts, condition)) {
            continue;
        }
        match condition {
            Condition::Branch(lower) if lower.axis == Axis::Descendant => {
                return (true, vec![(Cursor::Everywhere, None)]);
            }
            Condition::Branch(child) => {
                sees = true;
                options.push((Cursor::At(child), Some(&*child.test)));
            }
            Condition::Opaque(opaque) => match &opaque.reach {
                Reach::Nothing => {}
                Reach::Subtree => return (true, vec![(Cursor::Everywhere, None)]),
                Reach::Children(test) => {
                    sees = true;
                    options.push((Cursor::Everywhere, Some(test)));
                }
            },
            Condition::Value(_) | Condition::Any(_) | Condition::Not(_) => {
                pending.extend(condition.operands())
            }
        }
    }
    (sees, options)
}
