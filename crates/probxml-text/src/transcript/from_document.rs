//! From a transcript's p-document, or an excerpt of it, back to the transcript.

use probxml_model::{Document, Fraction, Kind, NodeId};

use super::builder::{Builder, Site};
use super::elements::Elements;
use super::model::{NAMESPACE, Page, Source, Transcript};
use crate::error::{Flaw, Result, TextError, shown};
use crate::numbers::{coordinate, coordinates};

/// How deep the choices in a word may nest. Searching recurses this deep.
const DEEPEST_CHOICE: usize = 256;

/// Whether the document is a transcript, of this version of the vocabulary or of another.
pub(crate) fn is_transcript(document: &Document) -> bool {
    let family = NAMESPACE.trim_end_matches('1');
    document.name(NodeId::ROOT).is_some_and(|root| root.namespace().starts_with(family))
}

/// What the vocabulary does not allow is refused, since passing over it could change a probability.
pub(crate) fn parse_transcript(document: &Document) -> Result<Transcript> {
    let mut parser = Parser { document, builder: Builder::default() };
    parser.expect(NodeId::ROOT, "transcript")?;
    for page in parser.content(NodeId::ROOT) {
        parser.page(page)?;
    }
    Ok(parser.builder.finish(Elements::default()))
}

struct Parser<'d> {
    document: &'d Document,
    builder: Builder,
}

impl<'d> Parser<'d> {
    fn error(&self, node: NodeId, message: impl Into<String>) -> TextError {
        Flaw::new(message).at(self.document.path(node))
    }

    fn is(&self, node: NodeId, local: &str) -> bool {
        let name = self.document.name(node).filter(|_| self.document.kind(node) == Kind::Element);
        name.is_some_and(|name| name.local() == local && name.namespace() == NAMESPACE)
    }

    fn expect(&self, node: NodeId, local: &str) -> Result<()> {
        if self.is(node, local) {
            return Ok(());
        }
        let message = if self.document.kind(node).is_ordinary() {
            format!("expected the element {local} in the namespace {NAMESPACE}")
        } else {
            format!("a {local} of a transcript is certain; only its text can be uncertain")
        };
        Err(self.error(node, message))
    }

    /// The children that are not attributes.
    fn content(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + use<'d> {
        let document = self.document;
        document.children(node).filter(|&child| document.kind(child) != Kind::Attribute)
    }

    fn attribute(&self, element: NodeId, local: &str) -> Option<&'d str> {
        let document = self.document;
        let children = document.children(element);
        let mut attributes = children.take_while(|&child| document.kind(child) == Kind::Attribute);
        let is_named = |&node: &NodeId| document.name(node).is_some_and(|n| n.local() == local);
        document.value(attributes.find(is_named)?)
    }

    fn page(&mut self, page: NodeId) -> Result<()> {
        self.expect(page, "page")?;
        // An excerpt may lack the attributes of a page, but it keeps the position.
        let number = self.attribute(page, "number").and_then(|number| number.parse().ok());
        let length = |name| self.attribute(page, name).and_then(coordinate);
        self.builder.page(Page {
            number: number.unwrap_or(self.document.position(page) as usize),
            size: length("width").zip(length("height")),
            image: self.attribute(page, "image").map(str::to_owned),
            unit: self.attribute(page, "unit").map(str::to_owned),
        });
        self.content(page).try_for_each(|line| self.line(line))
    }

    fn site(&mut self, element: NodeId) -> Result<Site> {
        let (path, id) = match self.attribute(element, "path") {
            Some(path) => {
                let id = self.attribute(element, "id").unwrap_or_default();
                (self.builder.store(path), self.builder.store(id))
            }
            None => {
                let (path, id) = (self.document.path(element), self.document.id(element));
                (self.builder.store(&path), self.builder.store(&id))
            }
        };
        let rectangle = self.attribute(element, "box").map(|text| {
            let message = || format!("the box \"{}\" is not four numbers", shown(text));
            coordinates(text).ok_or_else(|| self.error(element, message()))
        });
        Ok(Site { source: Source::Written { path, id }, rectangle: rectangle.transpose()? })
    }

    fn line(&mut self, line: NodeId) -> Result<()> {
        self.expect(line, "line")?;
        let site = self.site(line)?;
        if !self.document.subtree(line).any(|node| self.is(node, "word")) {
            self.builder.whole_line(site);
            return self.children(line, 0);
        }
        self.builder.line(site);
        for word in self.content(line) {
            probxml_model::interrupt::checkpoint();
            self.expect(word, "word")?;
            let site = self.site(word)?;
            self.builder.word(site);
            if self.attribute(word, "space") == Some("false") {
                self.builder.set_unspaced();
            }
            if self.attribute(word, "aside") == Some("true") {
                let count = self.builder.place_count();
                self.builder.set_aside(count - 1..count);
            }
            self.children(word, 0)?;
        }
        Ok(())
    }

    fn children(&mut self, node: NodeId, depth: usize) -> Result<()> {
        let space = |blanks| if blanks > 0 { " " } else { "" };
        for child in self.content(node) {
            self.builder.text(space(self.document.blanks_before(child)));
            self.piece(child, depth + 1)?;
        }
        self.builder.text(space(self.document.blanks_at_end(node)));
        Ok(())
    }

    fn piece(&mut self, node: NodeId, depth: usize) -> Result<()> {
        let document = self.document;
        if depth > 2 * DEEPEST_CHOICE {
            let path = document.path(node);
            return Err(TextError::Limit(format!(
                "limit on nesting reached: the choices in {path} are more than {DEEPEST_CHOICE} deep"
            )));
        }
        match document.kind(node) {
            Kind::Text => self.builder.text(document.value(node).unwrap_or_default()),
            Kind::Det => self.children(node, depth)?,
            Kind::Mux => self.choice(self.content(node), depth)?,
            Kind::Ind => {
                for child in self.content(node) {
                    self.choice(std::iter::once(child), depth)?;
                }
            }
            Kind::Element if self.is(node, "space") && self.content(node).next().is_none() => {
                self.builder.text(" ");
            }
            Kind::Element if self.is(node, "spelling") => {
                let text: Option<String> = self.content(node).map(|n| document.value(n)).collect();
                let text = text.ok_or_else(|| self.error(node, "a spelling holds only text"))?;
                self.builder.spelled(&text, self.attribute(node, "also").unwrap_or_default());
            }
            _ => {
                let allowed = "text, an empty space, spelling, mux, ind and det";
                return Err(self.error(node, format!("a transcript's text holds only {allowed}")));
            }
        }
        Ok(())
    }

    /// A choice of at most one of `readings`. What they leave over is a reading with no text.
    fn choice(&mut self, readings: impl Iterator<Item = NodeId>, depth: usize) -> Result<()> {
        let mut sum = Fraction::ZERO;
        self.builder.open_choice();
        for reading in readings {
            let probability = self.document.probability(reading).unwrap_or(&Fraction::ZERO);
            sum = &sum + probability;
            self.builder.open_reading(probability.clone());
            self.piece(reading, depth + 1)?;
            self.builder.close();
        }
        if !sum.is_one() {
            self.builder.reading(sum.complement(), "");
        }
        self.builder.close();
        Ok(())
    }
}
