//! Checkpoints: where long work notices that it should stop. Not stable.
//!
//! A thread may obey a [`Signal`]. Once that is raised, the thread's next [`checkpoint`] unwinds
//! with [`Stopped`], as a panic would but without a message. So no function needs a parameter or an
//! error for it, and nothing can mistake half a result for a whole one. `probxml::Interrupt` raises
//! the signal and catches the unwinding.
//!
//! A checkpoint belongs in each loop that can run long, but not where something that outlives the
//! call is half changed.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const NEVER: u64 = u64::MAX;

/// How many more checkpoints its threads may pass.
#[derive(Debug)]
pub struct Signal(AtomicU64);

/// What a checkpoint unwinds with.
#[derive(Debug)]
pub struct Stopped;

thread_local!(static OBEYED: OnceCell<Arc<Signal>> = const { OnceCell::new() });

impl Default for Signal {
    fn default() -> Self {
        Signal(AtomicU64::new(NEVER))
    }
}

impl Signal {
    /// Makes this thread obey it for the rest of its life.
    pub fn bind_thread(self: &Arc<Self>) {
        OBEYED.with(|obeyed| drop(obeyed.set(self.clone())));
    }

    /// Lets this many checkpoints pass, or all.
    pub fn allow(&self, checkpoints: Option<u64>) {
        self.0.store(checkpoints.unwrap_or(NEVER), Relaxed);
    }

    #[cold]
    fn count_down(&self) {
        let is_raised = self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err();
        // Unwinding a second time, or in a build that cannot, would end the process.
        if is_raised && cfg!(panic = "unwind") && !std::thread::panicking() {
            std::panic::resume_unwind(Box::new(Stopped));
        }
    }
}

/// Unwinds if this thread's signal is raised. Otherwise it costs a few instructions.
#[inline]
pub fn checkpoint() {
    let _ = OBEYED.try_with(|obeyed| {
        if let Some(signal) = obeyed.get().filter(|signal| signal.0.load(Relaxed) != NEVER) {
            signal.count_down();
        }
    });
}

/// Whether this thread's next checkpoint would unwind.
pub fn is_raised() -> bool {
    OBEYED.with(|obeyed| obeyed.get().is_some_and(|signal| signal.0.load(Relaxed) == 0))
}
