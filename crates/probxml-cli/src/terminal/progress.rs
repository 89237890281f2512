//! The progress bar.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use probxml::Sources;

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// A progress bar that appears on a terminal once work has taken a while, and goes when dropped.
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    ticker: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    fn start(activity: &'static str) -> Self {
        if !io::stderr().is_terminal() {
            return Progress { bar: None, ticker: None };
        }
        let bar = ProgressBar::hidden().with_message(activity);
        let (sender, stop) = mpsc::channel();
        let shown = bar.clone();
        let tick = move || {
            let mut wait = PATIENCE;
            while stop.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let template = match shown.length() {
                    Some(2..) => "{msg} {wide_bar} {pos}/{len} files, {per_sec:0}, {eta} left",
                    _ => "{spinner} {msg}, {elapsed}",
                };
                shown.set_style(
                    ProgressStyle::with_template(template).unwrap_or_else(|_| shown.style()),
                );
                if wait == PATIENCE {
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                    wait /= 5;
                }
                shown.tick();
            }
            shown.finish_and_clear();
        };
        let ticker = std::thread::Builder::new().spawn(tick).ok().map(|thread| (sender, thread));
        Progress { bar: Some(bar), ticker }
    }

    /// Makes the bar count the files of these sources.
    pub(crate) fn follow(&self, sources: Sources) -> Sources {
        sources.on_progress(self.counter())
    }

    /// Takes the number of files that are done, and of all.
    pub(crate) fn counter(&self) -> impl Fn(u64, u64) + Send + Sync + 'static + use<> {
        let bar = self.bar.clone();
        move |done, total| {
            if let Some(bar) = &bar {
                bar.set_length(total);
                bar.set_position(done);
            }
        }
    }

    /// Runs `work` with the bar shown for as long as it takes.
    pub(crate) fn during<T>(activity: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
        work(&Progress::start(activity))
    }

    /// Runs `print` with the bar out of its way.
    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
