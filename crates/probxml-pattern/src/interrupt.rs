//! Lets the facade stop a long search. Not stable.
//!
//! Checkpoints live in `probxml-model`, which this crate must not know, so it is handed one.

use std::sync::OnceLock;

static CHECKPOINT: OnceLock<fn()> = OnceLock::new();

/// From now on, every search calls this now and then. It may unwind.
pub fn set_checkpoint(checkpoint: fn()) {
    CHECKPOINT.get_or_init(|| checkpoint);
}

/// Calls the checkpoint, if one was set.
#[inline]
pub fn checkpoint() {
    if let Some(checkpoint) = CHECKPOINT.get() {
        checkpoint();
    }
}
