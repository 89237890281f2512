//! Running work without the GIL, on threads that belong to this process.
//!
//! Python handles signals on its main thread alone. So a call from there runs under an
//! [`Interrupt`], and looks for signals while it waits. Calls from other threads share one pool.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use probxml::Interrupt;
use probxml::model::interrupt::Stopped;
use pyo3::intern;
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

/// Does the work on a pool while other Python threads run. What a signal's handler raises, such as
/// `KeyboardInterrupt`, stops the work and takes the place of its result.
pub(crate) fn run<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if !is_main_thread(py).map_err(Failure::raised)? {
        let pool = pool(py)?;
        return py.detach(|| pool.install(|| guarded(work)));
    }
    let (count, interrupt, mut raised) = (threads(py).count, Interrupt::new(), None);
    let watch = || {
        if raised.is_none()
            && let Err(error) = Python::attach(|py| py.check_signals())
        {
            raised = Some(error);
            interrupt.stop();
        }
    };
    let outcome = py.detach(|| interrupt.run_watched(count, watch, || guarded(work)));
    raised.map_or_else(|| outcome?, |error| Err(Failure::raised(error)))
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    let threading = py.import(intern!(py, "threading"))?;
    let main = threading.call_method0(intern!(py, "main_thread"))?.getattr(intern!(py, "ident"))?;
    main.eq(threading.call_method0(intern!(py, "get_ident"))?)
}

/// Turns a panic into a failure. PyO3's own exception for it would escape `except Exception`.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        if panic.is::<Stopped>() {
            resume_unwind(panic);
        }
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::internal(format!("a bug in probxml: {text}")))
    })
}
