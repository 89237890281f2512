//! The pages of one document: the scans that they name, and where their text is.

use std::collections::HashMap;
use std::path::PathBuf;

use probxml::listed::RecognisedText;
use probxml::model::interrupt::checkpoint;
use probxml::text::{Page, PlacedText, Rectangle, Transcript};

/// Where a page stands among those of its document that share one file of scans.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) earlier: usize,
    pub(super) pages: usize,
}

pub(crate) struct Layout {
    pub(super) name: String,
    pub(super) xml_path: Option<PathBuf>,
    transcript: Transcript,
    /// For each page, the scan that it names.
    named_scans: Vec<Option<(String, Position)>>,
}

impl Layout {
    pub(crate) fn new(name: &str, text: RecognisedText) -> Self {
        // ALTO names one file for all its pages, before the first.
        let names = text.transcript.pages().iter().scan(None, |last, page| {
            *last = page.image().or(*last);
            Some(*last)
        });
        let mut uses = HashMap::<&str, Position>::new();
        for name in names.clone().flatten() {
            uses.entry(name).or_insert(Position { earlier: 0, pages: 0 }).pages += 1;
        }
        let named_scans = Vec::from_iter(names.map(|name| {
            let next = uses.get_mut(name?)?;
            let own = *next;
            next.earlier += 1;
            Some((name?.to_owned(), own))
        }));
        let RecognisedText { transcript, xml_path, .. } = text;
        Layout { name: name.to_owned(), xml_path, transcript, named_scans }
    }

    pub(crate) fn page_count(&self) -> usize {
        self.transcript.pages().len()
    }

    /// The numbers of the pages as hits have them, which a transcript may choose freely.
    pub(crate) fn page_numbers(&self) -> impl Iterator<Item = usize> {
        self.transcript.pages().iter().map(Page::number)
    }

    pub(crate) fn has_page(&self, number: usize) -> bool {
        self.index_of(number).is_some()
    }

    pub(super) fn index_of(&self, number: usize) -> Option<usize> {
        let usual = number.checked_sub(1).filter(|&index| index < self.page_count());
        let usual = usual.filter(|&index| self.page(index).number() == number);
        usual.or_else(|| self.page_numbers().position(|own| own == number))
    }

    pub(super) fn page(&self, index: usize) -> &Page {
        &self.transcript.pages()[index]
    }

    pub(super) fn named_scan(&self, index: usize) -> Option<(&str, Position)> {
        self.named_scans[index].as_ref().map(|(name, position)| (name.as_str(), *position))
    }

    pub(super) fn text(&self, index: usize) -> impl Iterator<Item = PlacedText> {
        self.transcript.placed_text(index)
    }

    /// For each path of an XPath answer, the first page on which it has text, and the box around
    /// that text. The answer may be a word, a part of one, or something that holds words; and it may
    /// be a node of the recogniser's file or of its transcript.
    pub(crate) fn place(&self, paths: &[&str]) -> Vec<Option<(usize, Option<Rectangle>)>> {
        let mut wanted = HashMap::<&str, Vec<usize>>::new();
        // An attribute or a text node is where its element is.
        let elements = paths.iter().map(|path| match path.rsplit_once('/') {
            Some((element, step)) if step.starts_with('@') || step.starts_with("text(") => element,
            _ => path,
        });
        elements.clone().zip(0..).for_each(|(path, n)| wanted.entry(path).or_default().push(n));
        let mut below = HashMap::<&str, Vec<usize>>::new();
        for (path, number) in elements.zip(0..) {
            ancestors(path).skip(1).for_each(|above| below.entry(above).or_default().push(number));
        }
        let mut places = vec![None; paths.len()];
        for (index, page) in self.page_numbers().enumerate() {
            checkpoint();
            for text in self.text(index) {
                let word = text.word.map(|word| format!("/word[{word}]")).unwrap_or_default();
                let own = format!("/transcript[1]/page[{}]/line[{}]{word}", index + 1, text.line);
                for path in [&text.path, &own] {
                    let holders = ancestors(path).filter_map(|above| wanted.get(above));
                    for &number in holders.chain(below.get(path.as_str())).flatten() {
                        let (first, around) = places[number].get_or_insert((page, None));
                        if *first == page {
                            *around = union(around.iter().chain(&text.rectangle));
                        }
                    }
                }
            }
        }
        places
    }
}

/// A path, and those of the elements above it.
fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    let above = |path: &&'_ str| path.rfind('/').filter(|&cut| cut > 0);
    std::iter::successors(Some(path), move |path| Some(&path[..above(path)?]))
}

/// The box around some boxes.
pub(crate) fn union<'a>(boxes: impl IntoIterator<Item = &'a Rectangle>) -> Option<Rectangle> {
    boxes.into_iter().copied().reduce(|a, b| {
        let (x, y) = (a[0].min(b[0]), a[1].min(b[1]));
        [x, y, (a[0] + a[2]).max(b[0] + b[2]) - x, (a[1] + a[3]).max(b[1] + b[3]) - y]
    })
}
