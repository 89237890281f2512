//! Standard error, and text that is safe to show.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use probxml::Note;

#[cfg_attr(not(feature = "progress"), path = "terminal/no_progress.rs")]
mod progress;

pub(crate) use progress::Progress;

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
