//! Reading the most promising documents first, and stopping once no other can matter.
//!
//! A collection's dictionary bounds the probability of any answer in each document. For the top
//! ten, documents are read by falling bound until the tenth answer so far beats the next bound.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use probxml_model::{Float, Fraction};
use probxml_store::dictionary::Bound;

use crate::{Result, Sources};

/// A bound may be below the truth by a float's rounding, and by no more than this factor.
const ROUNDING: f64 = 1.0 + 1e-12;

/// Which results are returned.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    pub(crate) top: Option<usize>,
    pub(crate) least: Option<&'a Fraction>,
    pub(crate) is_exact: bool,
}

/// The last of the top results so far, once there are enough.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff {
    pub(crate) probability: Float,
    /// The number of its document. Of equal results, that of the earlier document wins.
    pub(crate) document: usize,
}

/// One document to be read.
pub(crate) trait Scheduled: Sync {
    /// The bytes that reading it takes.
    fn size(&self) -> u64;

    /// `None` if nothing is known of it. It is then always read, as it may hold an error.
    fn bound(&self) -> Option<Bound>;
}

impl Wanted<'_> {
    fn is_beaten(&self, bound: Bound, document: usize, cutoff: Cutoff) -> bool {
        let loses_the_tie =
            !self.is_exact && bound.to_float() == cutoff.probability && document > cutoff.document;
        is_below(bound, cutoff.probability) || loses_the_tie
    }
}

fn is_below(bound: Bound, probability: Float) -> bool {
    bound.to_float().to_f64() * ROUNDING < probability.to_f64()
}

impl Sources {
    /// Does `work` on each job that can give a wanted result, and hands `take` the results with
    /// their jobs' numbers, a round at a time. Without bounds they come in order.
    pub(crate) fn best_first<J: Scheduled, T: Send>(
        &self,
        jobs: &[J],
        wanted: Wanted<'_>,
        work: impl Fn(usize, &J) -> T + Sync,
        mut take: impl FnMut(Vec<(usize, T)>) -> Result<Option<Cutoff>>,
    ) -> Result<()> {
        let least = wanted.least.map_or(Float::ZERO, Fraction::to_float);
        let can_reach = |number: &usize| jobs[*number].bound().is_none_or(|b| !is_below(b, least));
        let mut order: Vec<usize> = (0..jobs.len()).filter(can_reach).collect();
        let top = wanted.top.filter(|_| jobs.iter().any(|job| job.bound().is_some()));
        if top.is_some() {
            order.sort_by_key(|&number| jobs[number].bound().map(Reverse));
        }
        let size = |&number: &usize| jobs[number].size();
        let work = |_, &number: &usize| (number, work(number, &jobs[number]));
        self.in_growing_rounds(&order, top.unwrap_or(usize::MAX), size, work, |round, next| {
            let cutoff = take(round)?;
            let next = next.and_then(|&number| Some((jobs[number].bound()?, number)));
            let is_done =
                next.zip(cutoff).is_some_and(|((b, n), last)| wanted.is_beaten(b, n, last));
            Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }
}
