//! The distributions of a list's prefixes, for going through the list from right to left.
//!
//! Keeping them all would take memory for every summary at every sibling. So a long list is cut into
//! blocks of about the square root of its length. Only the prefix before each block is kept, and the
//! others are computed again when their block's turn comes.

use probxml_model::NodeId;

use super::parts::Part;
use super::{Analysis, Distribution, Fold};
use crate::{EvalError, Semiring};

/// A list up to this long is one block.
const MIN_BLOCK: usize = 64;

pub(super) struct Prefixes<'p, A: Analysis, W> {
    /// The parts not yet gone through.
    parts: &'p [Part<'p>],
    block_length: usize,
    /// The prefix before each earlier block.
    checkpoints: Vec<Distribution<A, W>>,
    /// The prefixes from the start of the last block to its end.
    block: Vec<Distribution<A, W>>,
}

impl<A: Analysis, W> Prefixes<'_, A, W> {
    /// The distribution of all the parts not yet gone through.
    pub(super) fn longest(&self) -> &Distribution<A, W> {
        &self.block[self.block.len() - 1]
    }
}

impl<A: Analysis, W: Semiring> Fold<'_, A, W> {
    pub(super) fn prefixes<'p>(
        &mut self,
        holder: NodeId,
        parts: &'p [Part<'p>],
    ) -> Result<Prefixes<'p, A, W>, EvalError> {
        let block_length = parts.len().isqrt().max(MIN_BLOCK);
        let (mut checkpoints, mut block) = (Vec::new(), vec![self.start(holder)]);
        for (index, parts) in parts.chunks(block_length).enumerate() {
            if index > 0 {
                let start = block.split_off(block_length);
                checkpoints.extend(std::mem::replace(&mut block, start).into_iter().take(1));
            }
            self.grow(&mut block, parts)?;
        }
        Ok(Prefixes { parts, block_length, checkpoints, block })
    }

    /// Takes off the last part. Returns it with the distribution of the prefix that ends in it.
    pub(super) fn pop_part<'p>(
        &mut self,
        prefixes: &mut Prefixes<'p, A, W>,
    ) -> Result<Option<Popped<'p, A, W>>, EvalError> {
        let Some((last, earlier)) = prefixes.parts.split_last() else { return Ok(None) };
        if prefixes.block.len() == 1 {
            let (counted, first) = (self.combined, prefixes.parts.len() - prefixes.block_length);
            prefixes.block = Vec::from_iter(prefixes.checkpoints.pop());
            self.combined = 0;
            self.grow(&mut prefixes.block, &prefixes.parts[first..])?;
            self.combined = counted;
        }
        prefixes.parts = earlier;
        Ok(prefixes.block.pop().map(|with_last| (*last, with_last)))
    }

    fn grow(
        &mut self,
        block: &mut Vec<Distribution<A, W>>,
        parts: &[Part<'_>],
    ) -> Result<(), EvalError> {
        for part in parts {
            block.push(self.extend(&block[block.len() - 1], part)?);
        }
        Ok(())
    }
}

type Popped<'p, A, W> = (Part<'p>, Distribution<A, W>);
