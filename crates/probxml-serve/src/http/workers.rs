//! Running a request's work within the limits of time and number.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use probxml::Interrupt;
use tokio::sync::Semaphore;

use super::{Refusal, Reply, Result};
use crate::ServeOptions;

pub(super) struct Workers {
    /// One for each request that runs or waits.
    admitted: Arc<Semaphore>,
    /// One for each that runs, which bounds the memory in use.
    running: Arc<Semaphore>,
    max_requests: usize,
    time_limit: Duration,
}

/// The server drops a request whose client has gone or whose time is up. This then stops its work.
struct StopOnDrop(Interrupt);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl Workers {
    pub(super) fn new(options: &ServeOptions) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let max_requests = options.max_requests.min(Semaphore::MAX_PERMITS);
        Workers {
            admitted: Arc::new(Semaphore::new(max_requests)),
            // More than the cores, so that a few slow requests do not hold up the quick ones.
            running: Arc::new(Semaphore::new(cores + 2)),
            max_requests,
            time_limit: options.time_limit,
        }
    }

    pub(super) async fn run(
        &self,
        work: impl FnOnce() -> Result<Reply> + Send + 'static,
    ) -> Result<Reply> {
        let Ok(admitted) = self.admitted.clone().try_acquire_owned() else {
            let reason = format!(
                "the server is busy: its limit of requests at once is {}; try again soon",
                self.max_requests
            );
            return Err(Refusal::Ours(StatusCode::TOO_MANY_REQUESTS, reason));
        };
        let stop = StopOnDrop(Interrupt::new());
        let interrupt = stop.0.clone();
        let done = async {
            let running = self.running.clone().acquire_owned().await;
            // The places are given back when the work has ended, and not when it is told to.
            let work = move || {
                let _places = (admitted, running);
                interrupt.run(|| Ok(work()))?
            };
            tokio::task::spawn_blocking(work).await.unwrap_or_else(|_| {
                let reason = "the server failed on this request".to_owned();
                Err(Refusal::Ours(StatusCode::INTERNAL_SERVER_ERROR, reason))
            })
        };
        tokio::time::timeout(self.time_limit, done).await.unwrap_or_else(|_| {
            let reason = format!(
                "the request was stopped at the server's limit of {} seconds; ask for less, or \
                 serve an index of the files",
                self.time_limit.as_secs_f64()
            );
            Err(Refusal::Ours(StatusCode::SERVICE_UNAVAILABLE, reason))
        })
    }
}
