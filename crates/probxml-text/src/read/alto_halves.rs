//! The two halves of a broken word in ALTO, each of which gives the whole word in `SUBS_CONTENT`.
//!
//! The whole word need not be the halves joined: German once broke "Zucker" as "Zuk-ker". Then it is
//! cut where the first half ends, and a part that differs is a second spelling of its half.

use crate::letters::{fold, words};
use crate::transcript::Builder;

/// The second half is at most this many lines after the first. Specks that were read as words, or
/// as lines, may stand between them.
const MOST_LINES: usize = 3;

#[derive(Debug)]
struct FirstHalf {
    whole: String,
    /// The letters of the whole word that are left for the second half.
    rest: String,
    /// How many places and lines there were, with this half.
    places: usize,
    lines: usize,
}

#[derive(Debug, Default)]
pub(super) struct Halves(Option<FirstHalf>);

fn letters(text: &str) -> String {
    words(text).map(|word| &text[word]).collect()
}

/// `part` of the whole word, unless the half spells that anyway.
fn second_spelling(part: &str, half: &str) -> Option<String> {
    (!part.is_empty() && !fold(part).eq(fold(&letters(half)))).then(|| part.to_owned())
}

impl Halves {
    /// Notes that the builder's last word is a first half. Returns its second spelling.
    pub(super) fn first(&mut self, builder: &Builder, half: &str, whole: &str) -> Option<String> {
        let all = letters(whole);
        let cut = all.char_indices().take(letters(half).chars().count() + 1).last();
        let (own, rest) = all.split_at(cut.map_or(0, |(at, _)| at));
        let (places, lines) = (builder.place_count(), builder.line_count());
        self.0 = Some(FirstHalf { whole: whole.to_owned(), rest: rest.to_owned(), places, lines });
        second_spelling(own, half)
    }

    /// Joins the builder's last word to its first half. Returns its second spelling.
    pub(super) fn second(
        &mut self,
        builder: &mut Builder,
        half: &str,
        whole: &str,
    ) -> Option<String> {
        let first = self.0.take().filter(|first| whole.is_empty() || first.whole == whole)?;
        if builder.line_count() <= first.lines + MOST_LINES {
            builder.set_aside(first.places..builder.place_count() - 1);
        }
        second_spelling(&first.rest, half)
    }
}
