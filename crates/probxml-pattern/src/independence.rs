//! c-independence.
//!
//! Suppose that a node exists. What hangs off each node of the path to it, its *side*, is then
//! independent of every other side. So two patterns are c-independent if no path that both match has
//! a side that both see. The search below walks such paths one node at a time, following both main
//! branches and one predicate of each pattern.

use probxml_xpath::{Axis, NodeTest};
use rustc_hash::FxHashSet;

use crate::mapping::{Facts, Prover};
use crate::node::{Condition, Node};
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
enum Gaze<'a> {
    /// None is chosen yet.
    Idle,
    /// This node of the pattern lies on the path's current node.
    At(&'a Node),
    /// It has passed a `//`, and sees every side from here down.
    Everywhere,
    /// A shared side was found, and it remains to finish the path.
    Done,
}

impl Gaze<'_> {
    fn id(self) -> usize {
        match self {
            Gaze::Idle => 0,
            Gaze::Everywhere => 1,
            Gaze::Done => 2,
            Gaze::At(node) => std::ptr::from_ref(node).addr(),
        }
    }
}

/// Where a gaze can go on the next node of the path, and the test that this puts on that node.
type Turn<'a> = (Gaze<'a>, Option<&'a NodeTest>);

fn share_a_side(patterns: [&Pattern; 2], budget: &mut Budget) -> Result<bool, PatternError> {
    let [Some(first), Some(second)] = patterns.map(|p| p.uncertain_depths().last()) else {
        return Ok(false);
    };
    let (last_start, depths) = ([first, second], patterns.map(Pattern::depth));
    let paths = patterns.map(Pattern::certain_part);
    let mut prover = Prover::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![([0, 0], [Gaze::Idle; 2])];
    while let Some((placed, gazes)) = pending.pop() {
        let [(a_sees, a), (b_sees, b)] = [(0, 1), (1, 0)].map(|(own, other)| {
            let below = [&patterns[own].steps[placed[own]..], &paths[other].steps[placed[other]..]];
            look(gazes[own], below, &mut prover)
        });
        let turns =
            if a_sees && b_sees { [(); 2].map(|()| vec![(Gaze::Done, None)]) } else { [a, b] };
        if placed == depths {
            if matches!(turns[0][..], [(Gaze::Done, _)]) {
                return Ok(true);
            }
            continue;
        }
        for moves in [[true, true], [true, false], [false, true], [false, false]] {
            let next = [0, 1].map(|side| placed[side] + usize::from(moves[side]));
            let steps = [0, 1].map(|side| &patterns[side].steps[placed[side]]);
            if (0..2).any(|side| !moves[side] && steps[side].axis == Axis::Child)
                || (next[0] == depths[0]) != (next[1] == depths[1])
            {
                continue;
            }
            let [a, b] = [0, 1].map(|side| match turns[side][..] {
                [(Gaze::Idle, _)] => {
                    let wait = (next[side] < last_start[side]).then_some(Gaze::Idle);
                    let start = moves[side].then_some(Gaze::At(steps[side]));
                    wait.into_iter().chain(start).map(|gaze| (gaze, None)).collect()
                }
                _ => turns[side].clone(),
            });
            budget.spend(a.len() * b.len())?;
            let [left, right] = [0, 1].map(|side| moves[side].then_some(&*steps[side].test));
            for (a, b) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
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

/// Whether the gaze sees the side of the current node, and where it can go next. `below` is the
/// rest of its own pattern, and the certain rest of the other: what either implies sees nothing new.
fn look<'a>(
    gaze: Gaze<'a>,
    below: [&'a [Node]; 2],
    prover: &mut Prover<'a>,
) -> (bool, Vec<Turn<'a>>) {
    let Gaze::At(node) = gaze else {
        return (matches!(gaze, Gaze::Everywhere), vec![(gaze, None)]);
    };
    let (mut sees, mut turns) = (false, Vec::new());
    let mut pending: Vec<_> = node.conditions.iter().collect();
    while let Some(condition) = pending.pop() {
        let facts = below.map(|below| Facts { test: &node.test, conditions: &[], below });
        if condition.is_certain() || facts.iter().any(|&facts| prover.implies(facts, condition)) {
            continue;
        }
        match condition {
            Condition::Branch(lower) if lower.axis == Axis::Descendant => {
                return (true, vec![(Gaze::Everywhere, None)]);
            }
            Condition::Branch(child) => {
                sees = true;
                turns.push((Gaze::At(child), Some(&*child.test)));
            }
            _ => pending.extend(condition.operands()),
        }
    }
    (sees, turns)
}
