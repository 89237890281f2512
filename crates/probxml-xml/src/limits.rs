//! The stated limits. `docs/documents.md` lists them.

use crate::error::{Fault, Result};

/// Open elements, distributional ones included.
pub(crate) const DEPTH: usize = 1 << 20;
/// Nodes. Half of what a document can hold, which leaves room for the nodes that rules add.
pub(crate) const NODES: u64 = 2_000_000_000;
/// Entities inside entities.
pub(crate) const ENTITY_DEPTH: usize = 200;
/// Characters of one probability or score.
pub(crate) const NUMBER_LENGTH: usize = 20_000;
/// Bits of the exact sum of exclusive probabilities.
pub(crate) const SUM_BITS: u64 = 65_536;
/// Exclusive siblings with other nodes between them, whose native form is quadratic.
pub(crate) const SCATTERED_SIBLINGS: usize = 2_000;
/// Nested elements in HTML, whose parser looks through all open elements at many tags.
#[cfg(feature = "html")]
pub(crate) const HTML_DEPTH: usize = 512;

const MIB: usize = 1 << 20;

#[cold]
pub(crate) fn too_deep(at: usize) -> Fault {
    Fault::limit(at, format!("limit on depth reached: {DEPTH} nested elements"))
}

#[cold]
pub(crate) fn too_long(at: usize) -> Fault {
    Fault::limit(at, "limit on the size of one text or tag reached: 4 GB")
}

#[cfg(feature = "html")]
pub(crate) fn too_much_html(at: usize) -> Fault {
    let message = format!(
        "limit on HTML reached: {HTML_DEPTH} nested elements, or repairs that add 16 MiB plus 10 \
         times the document's size"
    );
    Fault::limit(at, message)
}

/// The most that `input` bytes may grow to.
pub(crate) fn expanded_size(input: usize) -> usize {
    input.saturating_mul(10).saturating_add(16 * MIB)
}

/// The most that `compressed` bytes of gzip may give.
pub(crate) fn inflated_size(compressed: usize) -> usize {
    compressed.saturating_mul(100).saturating_add(128 * MIB)
}

/// An allowance for work that the input does not pay for with its own length.
#[derive(Debug)]
pub(crate) struct Budget {
    left: usize,
    exhausted: &'static str,
}

impl Budget {
    /// Bytes of text that a few bytes of input bring in.
    pub(crate) fn expansion(input_size: usize) -> Self {
        let exhausted = "limit on expansion reached: entities, attribute defaults and namespace \
                         names may add 16 MiB plus 10 times the document's size";
        Budget { left: expanded_size(input_size), exhausted }
    }

    /// Operations on machine words of very long numbers.
    pub(crate) fn arithmetic(input_size: usize) -> Self {
        let exhausted = "limit on exact arithmetic reached: too many probabilities or sums \
                         have more than 600 digits";
        Budget { left: expanded_size(input_size), exhausted }
    }

    pub(crate) fn spend(&mut self, amount: usize, at: usize) -> Result<()> {
        let left = self.left.checked_sub(amount);
        self.left = left.ok_or_else(|| Fault::limit(at, self.exhausted))?;
        Ok(())
    }
}
