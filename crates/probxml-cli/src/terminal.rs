//! Standard error, and text that is safe to show.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use probxml::{Note, Sources};

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// Whether a terminal would obey the character, or reorder text because of it.
pub(crate) fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with control characters spelled out, as `\u{1b}`.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.into();
    }
    let spell =
        |c: char| if is_control(c) { c.escape_default().collect() } else { String::from(c) };
    text.chars().map(spell).collect::<String>().into()
}

/// As [`printable`], but keeping line ends.
pub(crate) fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable_lines(&message.to_string()));
}

pub(crate) fn say_notes(notes: &[Note]) {
    notes.iter().for_each(|note| say(note.reworded(crate::wording::flag)));
}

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
                    Some(2..) => "{msg} {wide_bar} {pos}/{len} files, {eta} left",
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
        let Some(bar) = self.bar.clone() else { return sources };
        sources.on_progress(move |done, total| {
            bar.set_length(total);
            bar.set_position(done);
        })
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
