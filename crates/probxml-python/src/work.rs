//! Running work without the GIL, on threads that belong to this process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result};

/// As much stack as the command line's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A forked child inherits a pool without its threads, so work sent there would wait for ever.
/// Rayon's global pool cannot be replaced, and is therefore never used.
struct Threads {
    /// 0 means one for each core.
    count: usize,
    /// The pool, and the id of the process that started it.
    pool: Option<(u32, Arc<ThreadPool>)>,
}

static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 0, pool: None });

/// Locked only under the GIL, which `os.fork` holds too, so no child inherits it locked.
fn threads(_: Python<'_>) -> MutexGuard<'static, Threads> {
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    // Dropping an inherited pool would take locks that its lost threads may hold.
    std::mem::forget(threads.pool.take_if(|pool| pool.0 != std::process::id()));
    threads
}

fn pool(py: Python<'_>) -> Result<Arc<ThreadPool>> {
    let mut threads = threads(py);
    if let Some((_, pool)) = &threads.pool {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads.count).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| Failure::limit(format!("cannot start threads: {error}")))?;
    Ok(threads.pool.insert((std::process::id(), Arc::new(pool))).1.clone())
}

/// Sets the number of threads for the work that starts from now on.
#[pyfunction]
pub(crate) fn set_threads(py: Python<'_>, count: usize) {
    let mut threads = threads(py);
    if threads.count != count {
        *threads = Threads { count, pool: None };
    }
}

/// Does the work on the pool while other Python threads run.
pub(crate) fn run<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = pool(py)?;
    py.detach(|| pool.install(|| guarded(work)))
}

/// Turns a panic into a failure. PyO3's own exception for it would escape `except Exception`.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::internal(format!("a bug in probxml: {text}")))
    })
}
