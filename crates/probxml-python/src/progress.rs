//! Telling Python how far the work has come.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Each call needs the GIL, so there are at most this many a second, and one after the last file.
const CALLS_A_SECOND: u32 = 10;

/// Calls `report(done, total)` from any thread. What it raises is shown and does not stop the work.
pub(crate) fn throttled(report: Py<PyAny>) -> impl Fn(u64, u64) + Send + Sync + 'static {
    let latest = Mutex::new((Instant::now(), 0));
    move |done, total| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        let is_due = done == total || latest.0.elapsed() >= Duration::from_secs(1) / CALLS_A_SECOND;
        if is_due && done > latest.1 {
            *latest = (Instant::now(), done);
            Python::attach(|py| {
                if let Err(error) = report.call1(py, (done, total)) {
                    error.write_unraisable(py, None);
                }
            });
        }
    }
}
