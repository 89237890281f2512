//! A recognised file beside its truth, and whether the two belong together.

use std::ops::Range;

use super::align::{AlignedPage, align_page, true_symbols};
use crate::calibration::observed::Observed;
use crate::calibration::word::{Detail, Line, Word};
use crate::transcript::Transcript;

/// A page or file of at least this many letters is not the truth's if under half of them are right.
const TELLING_LETTERS: usize = 40;

/// A page that has truth.
#[derive(Debug)]
pub(super) struct TruePage {
    /// From 1, within its file.
    pub(super) number: usize,
    pub(super) tokens: Range<usize>,
    /// As [`true_symbols`] writes it.
    pub(super) truth: String,
    pub(super) lines: Vec<Line>,
}

#[derive(Debug)]
pub(super) struct Lesson {
    pub(super) transcript: Transcript,
    pub(super) observed: Observed,
    pub(super) pages: Vec<TruePage>,
}

fn is_unrelated(letters: usize, right: usize) -> bool {
    letters >= TELLING_LETTERS && 2 * right < letters
}

impl Lesson {
    pub(super) fn lines(&self) -> impl Iterator<Item = &Line> {
        self.pages.iter().flat_map(|page| &page.lines)
    }

    /// Aligns each page. Returns the lesson, unless none of it can be used, and what was left out.
    pub(super) fn new(
        transcript: Transcript,
        observed: Observed,
        truth: &str,
    ) -> (Option<Lesson>, Option<String>) {
        let mut texts: Vec<&str> = truth.trim_start_matches('\u{FEFF}').split('\u{C}').collect();
        let count = transcript.pages.len();
        while texts.len() > count && texts.pop_if(|last| last.trim().is_empty()).is_some() {}
        if texts.len() != count {
            let why = format!(
                "the file and its truth do not belong together: their numbers of pages are {count} and {}; \
                 a form feed ends a page of truth, and an empty page has none",
                texts.len()
            );
            return (None, Some(why));
        }
        let (mut pages, mut unrelated, mut sums) = (Vec::new(), Vec::new(), AlignedPage::default());
        for (index, text) in
            texts.into_iter().enumerate().filter(|(_, text)| !text.trim().is_empty())
        {
            let first_of = |page| {
                observed.tokens.partition_point(|token| transcript.page_of(token.place) < page)
            };
            let (tokens, truth) = (first_of(index)..first_of(index + 1), true_symbols(text));
            let words = observed.tokens[tokens.clone()].iter().map(|token| {
                let mut word = Word::default();
                observed.fill(token, Detail::Choices, &mut word);
                Word { space: observed.space(&transcript, token), ..word }
            });
            let (page, number) =
                (align_page(&words.collect::<Vec<_>>(), &truth), transcript.pages[index].number);
            // Truth for only some lines of a page is fine, so the shorter side is what must be right.
            let letters =
                page.letters.min(truth.chars().filter(|own| own.is_alphanumeric()).count());
            (sums.letters, sums.right_letters) =
                (sums.letters + letters, sums.right_letters + page.right_letters);
            if is_unrelated(letters, page.right_letters)
                || page.lines.is_empty() && page.lines_left_out > 0
            {
                unrelated.push(number);
                continue;
            }
            sums.lines_left_out += page.lines_left_out;
            pages.push(TruePage { number, tokens, truth, lines: page.lines });
        }
        if is_unrelated(sums.letters, sums.right_letters) || unrelated.len() > pages.len() {
            let why = "the file and its truth do not belong together: on most pages, under half of the \
                       letters agree; is it another file's truth, or is a form feed out of place?";
            return (None, Some(why.to_owned()));
        }
        let lesson = Lesson { transcript, observed, pages };
        (
            Some(lesson).filter(|lesson| !lesson.pages.is_empty()),
            left_out(&unrelated, sums.lines_left_out),
        )
    }
}

fn left_out(pages: &[usize], lines: usize) -> Option<String> {
    let mut numbers: Vec<String> = pages.iter().take(8).map(ToString::to_string).collect();
    numbers.extend((pages.len() > 8).then(|| format!("{} more", pages.len() - 8)));
    let pages = match &numbers[..] {
        [] => None,
        [only] => Some(format!("page {only}")),
        _ => Some(format!("pages {}", numbers.join(", "))),
    };
    let lines = (lines > 0).then(|| format!("{lines} line{}", if lines == 1 { "" } else { "s" }));
    let parts: Vec<String> = pages.into_iter().chain(lines).collect();
    (!parts.is_empty()).then(|| {
        let parts = parts.join(" and ");
        format!("left out {parts}, where text and truth do not belong together: under half of the letters agree")
    })
}
