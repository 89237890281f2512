//! Stopping a call from another thread.
//!
//! Long loops pass checkpoints, which unwind once their thread's signal is raised. Rayon moves work
//! between the threads of a pool, so a call gets a whole pool to itself, whose threads obey one
//! signal. Stopping it then touches no other call. Pools are kept for later calls, as starting
//! threads would cost more than a small query.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use probxml_model::interrupt::{Signal, Stopped, checkpoint, is_raised};
use rayon::{ThreadPool, ThreadPoolBuilder};
use xxhash_rust::xxh3::{Xxh3, xxh3_128_with_seed};

use crate::{Error, ErrorKind, Result};

/// As much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;
/// Beyond this many threads in idle pools, the pool that has been idle longest is ended.
const MOST_IDLE_THREADS: usize = 128;
/// How often the calling thread looks up while it waits.
const WATCH_EVERY: Duration = Duration::from_millis(10);

/// Stops calls from another thread. Clones share one flag, which stays set once it is set.
///
/// ```
/// use probxml::{ErrorKind, Interrupt, Query, Sources};
///
/// let (query, sources) = (Query::new("//b")?, Sources::new().bytes("a.xml", "<a><b/></a>"));
/// let interrupt = Interrupt::new();
/// assert_eq!(interrupt.run(|| query.answers(&sources))?.len(), 1);
///
/// interrupt.clone().stop();
/// let stopped = interrupt.run(|| query.answers(&sources));
/// assert_eq!(stopped.err().map(|error| error.kind()), Some(ErrorKind::Interrupted));
/// # Ok::<(), probxml::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    is_stopped: bool,
    /// The signals of the calls that are running.
    running: Vec<Arc<Signal>>,
    allowed_checkpoints: Option<u64>,
}

impl Interrupt {
    /// One that is not stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// For tests: one whose calls each stop by themselves after so many checkpoints.
    #[doc(hidden)]
    pub fn after_checkpoints(count: u64) -> Self {
        let state = State { allowed_checkpoints: Some(count), ..State::default() };
        Interrupt(Arc::new(Mutex::new(state)))
    }

    /// Stops the calls that [`run`](Self::run) is running, and all later ones. It does not wait.
    pub fn stop(&self) {
        let mut state = self.state();
        state.is_stopped = true;
        state.running.iter().for_each(|signal| signal.allow(Some(0)));
    }

    /// Whether [`stop`](Self::stop) was called.
    pub fn is_stopped(&self) -> bool {
        self.state().is_stopped
    }

    /// Does `work` and waits for it. Soon after [`stop`](Self::stop), whatever it is doing in
    /// probxml ends, and the error is [`ErrorKind::Interrupted`]. Work that gets to its end first
    /// gives its whole result.
    ///
    /// Each stored file is left as it was or as it was to become, and all of probxml's objects stay
    /// fit for use. `work` runs on threads of its own, as many as the current rayon pool has. It
    /// is left by unwinding, so a lock that it holds across a call of probxml is poisoned, and with
    /// `panic = "abort"` work that has begun runs to its end.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.run_watched(rayon::current_num_threads(), || (), work)?
    }

    /// [`run`](Self::run) on so many threads, or one for each core if 0. The calling thread calls
    /// `watch` now and then while it waits.
    #[doc(hidden)]
    pub fn run_watched<T: Send>(
        &self,
        threads: usize,
        mut watch: impl FnMut(),
        work: impl FnOnce() -> T + Send,
    ) -> Result<T> {
        let interrupted = || Error::new(ErrorKind::Interrupted, "interrupted");
        let pool = Pool::borrow(threads)?;
        let mut outcome = None;
        if self.enrol(&pool.signal) {
            let (running, done) = channel::<()>();
            pool.threads.in_place_scope(|scope| {
                scope.spawn(|_| {
                    outcome = Some(catch_unwind(AssertUnwindSafe(work)));
                    drop(running);
                });
                while done.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                    watch();
                    // This call may be a part of another that was stopped.
                    if is_raised() {
                        pool.signal.allow(Some(0));
                    }
                }
            });
            self.state().running.retain(|signal| !Arc::ptr_eq(signal, &pool.signal));
        }
        pool.give_back();
        match outcome.ok_or_else(interrupted)? {
            Ok(result) => Ok(result),
            Err(panic) if !panic.is::<Stopped>() => resume_unwind(panic),
            Err(_) => {
                checkpoint();
                Err(interrupted())
            }
        }
    }

    /// Puts the signal under this interrupt, unless that is stopped already.
    fn enrol(&self, signal: &Arc<Signal>) -> bool {
        let mut state = self.state();
        if !state.is_stopped {
            signal.allow(state.allowed_checkpoints);
            state.running.push(signal.clone());
        }
        !state.is_stopped
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Threads that obey one signal, and work for one call at a time.
struct Pool {
    threads: ThreadPool,
    signal: Arc<Signal>,
    asked_threads: usize,
    process: u32,
}

static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

impl Pool {
    fn borrow(asked_threads: usize) -> Result<Pool> {
        let kept = Pool::idle().and_then(|mut idle| {
            let last = idle.iter().rposition(|pool| pool.asked_threads == asked_threads)?;
            Some(idle.remove(last))
        });
        kept.map_or_else(|| Pool::start(asked_threads), Ok)
    }

    fn start(asked_threads: usize) -> Result<Pool> {
        probxml_pattern::interrupt::set_checkpoint(checkpoint);
        let signal = Arc::<Signal>::default();
        let obeyed = signal.clone();
        let threads = ThreadPoolBuilder::new()
            .num_threads(asked_threads)
            .stack_size(STACK_BYTES)
            .start_handler(move |_| obeyed.bind_thread())
            .build()
            .map_err(|why| Error::new(ErrorKind::Limit, format!("cannot start threads: {why}")))?;
        Ok(Pool { threads, signal, asked_threads, process: std::process::id() })
    }

    fn give_back(self) {
        self.signal.allow(None);
        let Some(mut idle) = Pool::idle() else { return };
        idle.push(self);
        let size = |pool: &Pool| pool.threads.current_num_threads();
        while idle.len() > 1 && idle.iter().map(size).sum::<usize>() > MOST_IDLE_THREADS {
            idle.remove(0);
        }
    }

    /// Never waits long for the lock, which a forked child may have inherited locked.
    fn idle() -> Option<MutexGuard<'static, Vec<Pool>>> {
        let attempt = |_| IDLE.try_lock().inspect_err(|_| std::thread::yield_now()).ok();
        let mut idle = (0..100).find_map(attempt)?;
        if idle.first().is_some_and(|pool| pool.process != std::process::id()) {
            // A child has none of these threads, and ending them would take locks that they held.
            std::mem::forget(std::mem::take(&mut *idle));
        }
        Some(idle)
    }
}

/// Passes a checkpoint before each piece that it reads.
#[cfg(feature = "collections")]
pub(crate) struct Stoppable<R>(pub(crate) R);

#[cfg(feature = "collections")]
impl<R: std::io::Read> std::io::Read for Stoppable<R> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        checkpoint();
        let length = into.len().min(1 << 17);
        self.0.read(&mut into[..length])
    }
}

/// The bytes that are hashed between two checkpoints.
const HASHED_PIECE: usize = 1 << 22;

/// XXH3, with checkpoints. The seed 0 is its default.
pub(crate) fn hash(bytes: &[u8], seed: u64) -> u128 {
    if bytes.len() <= HASHED_PIECE {
        return xxh3_128_with_seed(bytes, seed);
    }
    let mut hasher = Xxh3::with_seed(seed);
    for piece in bytes.chunks(HASHED_PIECE) {
        checkpoint();
        hasher.update(piece);
    }
    hasher.digest128()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashing_in_pieces_gives_the_hash_that_stored_files_have() {
        for length in [3, 200, 5000, HASHED_PIECE + 1, 2 * HASHED_PIECE] {
            let bytes = Vec::from_iter((0..length).map(|at| (at % 251) as u8));
            assert_eq!(hash(&bytes, 0), xxhash_rust::xxh3::xxh3_128(&bytes));
            assert_eq!(hash(&bytes, 7), xxh3_128_with_seed(&bytes, 7));
        }
    }
}
