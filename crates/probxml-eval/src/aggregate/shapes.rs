//! What the tracks can say of a forest, and the tables that lead from one such set to the next.
//!
//! A large document has few different *shapes*. So each table is made once, and all that is left to
//! do at a node is arithmetic.

use probxml_model::NodeId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tracks::Track;
use crate::ordered::interner::{Allowance, Interner};
use crate::{EvalError, Options};

/// The places of the tracks. The first two have marks.
pub(super) const ANSWERS: usize = 0;
pub(super) const GROUPS: usize = 1;
pub(super) const EVIDENCE: usize = 2;
pub(super) const TEXTS: usize = 3;

/// In a table, a mark that no document accepts.
pub(super) const DEAD: u32 = u32::MAX;

pub(super) type Tracks<'a> = [Option<Box<dyn Track + 'a>>; 4];

/// The summary of an unmarked forest in each track.
pub(super) type Plain = [u32; 4];
/// A track, and its summary of a forest with one marked node.
pub(super) type Marked = (usize, u32);

/// The summaries that a forest can have, each list ascending.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) plain: Vec<Plain>,
    pub(super) marked: Vec<Marked>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// A forest with one summary, and no node of interest.
    Constant,
    /// A node above its children.
    Node,
    /// One forest and then another, independently.
    Join,
    /// One forest or another.
    Mix,
}

/// How the summaries of an operation's inputs lead to those of its result. All are given by their
/// indexes in their shapes.
pub(super) struct Table {
    pub(super) operation: Operation,
    pub(super) shape: u32,
    pub(super) inputs: [u32; 2],
    /// For a join, by left and then right summary. For a mix, the left ones and then the right.
    pub(super) plain: Vec<u32>,
    /// By input, by its marked summary, and for a join then by the other input's plain one.
    pub(super) marked: [Vec<u32>; 2],
    /// By track and by the children's summary: that of the node, if it is the marked one itself.
    pub(super) own: [Vec<u32>; 2],
    /// For each input of a join, whether the result's summaries are just those of that input.
    pub(super) repeats: [bool; 2],
}

/// A table's entries as summaries, before the result's shape is known.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Draft {
    plain: Vec<Plain>,
    marked: [Vec<Marked>; 2],
    own: [Vec<Option<Marked>>; 2],
}

pub(super) struct Shapes<'a> {
    pub(super) tracks: Tracks<'a>,
    pub(super) shapes: Interner<Shape>,
    pub(super) tables: Vec<Table>,
    pairs: FxHashMap<(Operation, [u32; 2]), u32>,
    /// By the shape of the children, and all that the tracks say of the node above them.
    nodes: FxHashMap<Vec<u32>, u32>,
    key: Vec<u32>,
    most_summaries: usize,
    allowance: Allowance,
    options: &'a Options,
}

impl<'a> Shapes<'a> {
    pub(super) fn new(
        tracks: Tracks<'a>,
        most_summaries: usize,
        allowance: Allowance,
        options: &'a Options,
    ) -> Self {
        let (shapes, tables, pairs, nodes, key) = Default::default();
        Shapes { tracks, shapes, tables, pairs, nodes, key, most_summaries, allowance, options }
    }

    /// What each track says, and 0 for those that do not run.
    #[inline]
    pub(super) fn each(&mut self, ask: impl FnMut(&mut dyn Track, usize) -> u32) -> Plain {
        each(&mut self.tracks, ask)
    }

    pub(super) fn constant(&mut self, summary: Plain) -> Result<u32, EvalError> {
        self.finish(Operation::Constant, [0; 2], Draft { plain: vec![summary], ..Draft::default() })
    }

    /// The table of a node whose children have this shape. `None` is a node that changes nothing.
    /// Only the tracks in `marks` may mark it.
    pub(super) fn node(
        &mut self,
        node: Option<NodeId>,
        children: u32,
        marks: [bool; 2],
    ) -> Result<u32, EvalError> {
        let Shapes { tracks, key, shapes, .. } = self;
        let shape = &shapes[children];
        let above = |track: &mut dyn Track, inner| node.map_or(inner, |n| track.node(n, inner));
        key.clear();
        key.push(children);
        for plain in &shape.plain {
            key.extend(each(tracks, |track, at| above(track, plain[at])));
            for at in [ANSWERS, GROUPS] {
                let marking = tracks[at].as_mut().zip(node).filter(|_| marks[at]);
                key.push(marking.and_then(|(track, n)| track.marked(n, plain[at])).unwrap_or(DEAD));
            }
        }
        key.extend(shape.marked.iter().map(|&(at, inner)| above(track(tracks, at), inner)));
        if let Some(&known) = self.nodes.get(&self.key) {
            return Ok(known);
        }
        let (rows, marked) = self.key[1..].split_at(6 * shape.plain.len());
        let own = |at: usize| {
            let summaries = rows.chunks(6).map(|row| row[4 + at]);
            summaries.map(|summary| (summary != DEAD).then_some((at, summary))).collect()
        };
        let draft = Draft {
            plain: rows.chunks(6).map(|row| [row[0], row[1], row[2], row[3]]).collect(),
            marked: [shape.marked.iter().map(|m| m.0).zip(marked.to_vec()).collect(), Vec::new()],
            own: [own(ANSWERS), own(GROUPS)],
        };
        self.spend(self.key.len())?;
        let table = self.finish(Operation::Node, [children; 2], draft)?;
        Ok(*self.nodes.entry(self.key.clone()).or_insert(table))
    }

    /// The table of a join or a mix of forests with these shapes.
    #[inline]
    pub(super) fn pair(
        &mut self,
        operation: Operation,
        inputs: [u32; 2],
    ) -> Result<u32, EvalError> {
        if let Some(&known) = self.pairs.get(&(operation, inputs)) {
            return Ok(known);
        }
        let [left, right] = inputs.map(|shape| self.shapes[shape].clone());
        let draft = if operation == Operation::Join {
            self.join(&left, &right)?
        } else {
            self.spend(
                left.plain.len() + right.plain.len() + left.marked.len() + right.marked.len(),
            )?;
            let plain = [left.plain, right.plain].concat();
            Draft { plain, marked: [left.marked, right.marked], ..Draft::default() }
        };
        let table = self.finish(operation, inputs, draft)?;
        Ok(*self.pairs.entry((operation, inputs)).or_insert(table))
    }

    fn join(&mut self, left: &Shape, right: &Shape) -> Result<Draft, EvalError> {
        let all = |shape: &Shape| shape.plain.len() + shape.marked.len();
        self.spend(all(left) * right.plain.len() + left.plain.len() * right.marked.len())?;
        let (tracks, mut draft) = (&mut self.tracks, Draft::default());
        for first in &left.plain {
            probxml_model::interrupt::checkpoint();
            for second in &right.plain {
                draft.plain.push(each(tracks, |track, at| track.join(first[at], second[at])));
            }
        }
        for &(at, first) in &left.marked {
            let joined = right.plain.iter().map(|p| (at, track(tracks, at).join(first, p[at])));
            draft.marked[0].extend(joined);
        }
        for &(at, second) in &right.marked {
            let joined = left.plain.iter().map(|p| (at, track(tracks, at).join(p[at], second)));
            draft.marked[1].extend(joined);
        }
        Ok(draft)
    }

    fn finish(
        &mut self,
        operation: Operation,
        inputs: [u32; 2],
        draft: Draft,
    ) -> Result<u32, EvalError> {
        self.check()?;
        let plain = sorted(draft.plain.clone());
        // A forest whose mark cannot be told from none leaves the document without an answer.
        let unmarked = [ANSWERS, GROUPS].map(|at| sorted(plain.iter().map(|p| p[at]).collect()));
        let marked = draft.marked.iter().flatten().chain(draft.own.iter().flatten().flatten());
        let alive = marked.filter(|(at, summary)| unmarked[*at].binary_search(summary).is_err());
        let marked = sorted(alive.copied().collect());
        if plain.len().max(marked.len()) > self.most_summaries {
            return Err(EvalError::StateBudget(self.options.state_budget));
        }
        let find = |summary: &Marked| index_in(&marked, summary);
        let mut table = Table {
            operation,
            shape: 0,
            inputs,
            plain: draft.plain.iter().map(|summary| index_in(&plain, summary)).collect(),
            marked: draft.marked.map(|all| all.iter().map(find).collect()),
            own: draft.own.map(|all| all.iter().map(|m| m.as_ref().map_or(DEAD, find)).collect()),
            repeats: [false; 2],
        };
        table.shape = self.shapes.intern(Shape { plain, marked });
        let counts_up = |list: &[u32]| list.iter().zip(0..).all(|(&entry, index)| entry == index);
        table.repeats = [0, 1].map(|side| {
            table.shape == inputs[side] && counts_up(&table.plain) && counts_up(&table.marked[side])
        });
        self.tables.push(table);
        Ok(self.tables.len() as u32 - 1)
    }

    pub(super) fn spend(&mut self, size: usize) -> Result<(), EvalError> {
        self.allowance.spend(size).map_err(|exceeded| self.options.describe(exceeded))
    }

    pub(super) fn check(&self) -> Result<(), EvalError> {
        self.tracks.iter().flatten().try_for_each(|track| track.check())
    }

    /// For a root element of this shape: which of its plain summaries agree with the evidence, and
    /// which of the marked ones are accepted.
    pub(super) fn verdicts(&mut self, root: u32) -> Result<(Vec<bool>, Context), EvalError> {
        let Shapes { tracks, shapes, .. } = self;
        let agrees = |p: &Plain| tracks[EVIDENCE].as_mut().is_none_or(|t| t.accepts(p[EVIDENCE]));
        let plain = shapes[root].plain.iter().map(agrees).collect();
        let marked = shapes[root].marked.iter().map(|&(at, m)| track(tracks, at).accepts(m));
        let marked = marked.collect();
        self.check().map(|()| (plain, marked))
    }
}

/// For each marked summary of a forest, whether the document around the forest accepts it.
pub(super) type Context = SmallVec<[bool; 16]>;

#[inline]
fn each(tracks: &mut Tracks<'_>, mut ask: impl FnMut(&mut dyn Track, usize) -> u32) -> Plain {
    std::array::from_fn(|at| tracks[at].as_mut().map_or(0, |track| ask(&mut **track, at)))
}

fn track<'t, 'a>(tracks: &'t mut Tracks<'a>, at: usize) -> &'t mut (dyn Track + 'a) {
    tracks[at].as_deref_mut().expect("only a track that runs can mark a node")
}

pub(super) fn sorted<T: Ord>(mut list: Vec<T>) -> Vec<T> {
    list.sort_unstable();
    list.dedup();
    list
}

pub(super) fn index_in<T: Ord>(list: &[T], entry: &T) -> u32 {
    list.binary_search(entry).map_or(DEAD, |index| index as u32)
}
