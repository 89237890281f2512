//! From a transcript to its p-document.

use std::ops::Range;

use probxml_model::{Builder, Document, Kind, NameId};
use rustc_hash::FxHashMap;

use super::model::{Line, NAMESPACE, Page, Piece, Rectangle, Source, Transcript};

impl Transcript {
    /// The transcript as an ordinary p-document: `page`, `line` and `word` elements in
    /// [`NAMESPACE`], with a `mux` for each choice between readings.
    pub fn to_document(&self) -> Document {
        let _span =
            tracing::debug_span!("transcript_document", places = self.places.len()).entered();
        let mut writer =
            Writer { transcript: self, builder: Builder::new(), names: FxHashMap::default() };
        writer.builder.declare_namespace("", NAMESPACE);
        writer.builder.declare_namespace("p", probxml_xml::NAMESPACE);
        writer.open("transcript");
        let mut lines = self.lines.iter().peekable();
        for (index, page) in self.pages.iter().enumerate() {
            writer.open_page(page);
            while let Some(line) = lines.next_if(|line| line.page == index) {
                probxml_model::interrupt::checkpoint();
                writer.line(line);
            }
            writer.builder.close();
        }
        writer.builder.close();
        writer.builder.finish().expect("the readings of each choice sum to 1")
    }
}

struct Writer<'t> {
    transcript: &'t Transcript,
    builder: Builder,
    /// By namespace and local name.
    names: FxHashMap<(&'static str, &'static str), NameId>,
}

impl Writer<'_> {
    fn name(&mut self, namespace: &'static str, local: &'static str) -> NameId {
        let builder = &mut self.builder;
        *self
            .names
            .entry((namespace, local))
            .or_insert_with(|| builder.intern("", namespace, local))
    }

    fn open(&mut self, local: &'static str) {
        let name = self.name(NAMESPACE, local);
        self.builder.open_element(name);
    }

    /// Adds an attribute, unless its value is empty.
    fn attribute(&mut self, local: &'static str, value: &str) {
        if !value.is_empty() {
            let name = self.name("", local);
            self.builder.attribute(name, value);
        }
    }

    fn open_page(&mut self, page: &Page) {
        self.open("page");
        self.attribute("number", &page.number.to_string());
        if let Some((width, height)) = page.size {
            self.attribute("width", &width.to_string());
            self.attribute("height", &height.to_string());
        }
        self.attribute("unit", page.unit().unwrap_or_default());
        self.attribute("image", page.image().unwrap_or_default());
    }

    fn open_site(&mut self, local: &'static str, source: Source, rectangle: Option<Rectangle>) {
        self.open(local);
        let (path, id) = self.transcript.locate(source);
        self.attribute("path", &path);
        self.attribute("id", &id);
        if let Some([x, y, width, height]) = rectangle {
            self.attribute("box", &format!("{x} {y} {width} {height}"));
        }
    }

    fn line(&mut self, line: &Line) {
        self.open_site("line", line.source, line.rectangle);
        for index in line.places.clone() {
            let place = &self.transcript.places[index];
            if !place.is_word {
                self.pieces(place.pieces.clone());
                continue;
            }
            self.open_site("word", place.source, place.rectangle);
            self.attribute("space", if place.is_unspaced { "false" } else { "" });
            self.attribute("aside", if place.is_aside { "true" } else { "" });
            self.pieces(place.pieces.clone());
            self.builder.close();
            if self.transcript.separator(index) == " " {
                self.builder.blank();
            }
        }
        self.builder.close();
        // So that the joined text of a page has a space between its lines.
        self.builder.blank();
    }

    fn pieces(&mut self, pieces: Range<usize>) {
        let transcript = self.transcript;
        let mut next = pieces.start;
        while next < pieces.end {
            match &transcript.pieces[next] {
                Piece::Text(text) if transcript.string(*text).trim_ascii().is_empty() => {
                    self.open("space");
                    self.builder.blank();
                    self.builder.close();
                }
                Piece::Text(text) => {
                    self.builder.text(transcript.string(*text));
                }
                Piece::Spelled { text, also } => {
                    self.open("spelling");
                    self.attribute("also", transcript.string(*also));
                    self.builder.text(transcript.string(*text));
                    self.builder.close();
                }
                Piece::Choice { .. } => {
                    self.builder.open_distribution(Kind::Mux);
                    self.pieces(transcript.inside(next));
                    self.builder.close();
                }
                Piece::Reading { probability, .. } => {
                    let reading = self.builder.open_distribution(Kind::Det);
                    self.builder.set_probability(reading, probability.clone());
                    self.pieces(transcript.inside(next));
                    self.builder.close();
                }
            }
            next = transcript.end_of(next);
        }
    }
}
