//! From the events of a file, or of a document, to the reader of its format.

use probxml_model::{Document, Kind, NodeId};
use probxml_xml::{Format, ReadOptions};

use super::alto::Alto;
use super::context::Context;
use super::tree::{Node, Tree};
use super::{abbyy, emma, hocr, page, simple};
use crate::calibration::{Observations, Observed};
use crate::error::{Flaw, Result, TextError};
use crate::summary::{Count, Counts};
use crate::transcript::{Elements, Transcript};

/// How deep elements may nest, outside ALTO. The readers recurse this deep.
const DEEPEST: usize = 512;

/// A format that is read from the tree.
struct TreeFormat {
    title: &'static str,
    /// The format that asks for this one, if there is one.
    asked_as: Option<Format>,
    is_marker: fn(Node<'_>) -> bool,
    read: fn(&mut Context, Node<'_>) -> Result<()>,
}

const TREE_FORMATS: [TreeFormat; 6] = [
    TreeFormat {
        title: "PAGE",
        asked_as: Some(Format::Page),
        is_marker: page::is_page,
        read: page::read,
    },
    TreeFormat {
        title: "hOCR",
        asked_as: Some(Format::Hocr),
        is_marker: hocr::is_hocr,
        read: hocr::read,
    },
    TreeFormat {
        title: "EMMA",
        asked_as: Some(Format::Emma),
        is_marker: emma::is_emma,
        read: emma::read_emma,
    },
    TreeFormat {
        title: "NLSML",
        asked_as: Some(Format::Nlsml),
        is_marker: emma::is_nlsml,
        read: emma::read_nlsml,
    },
    TreeFormat { title: "ABBYY", asked_as: None, is_marker: abbyy::is_abbyy, read: abbyy::read },
    TreeFormat {
        title: "DjVu",
        asked_as: None,
        is_marker: simple::is_djvu,
        read: simple::read_djvu,
    },
];

const MINI_OCR: TreeFormat = TreeFormat {
    title: "MiniOCR",
    asked_as: None,
    is_marker: simple::is_mini_ocr,
    read: simple::read_mini_ocr,
};

/// A file that has been read.
pub(super) struct Collected {
    pub(super) transcript: Transcript,
    /// Of its format.
    pub(super) title: &'static str,
    pub(super) counts: Counts,
    /// Its words, if they were noted for a model and not weighed.
    pub(super) observed: Option<Observed>,
}

/// The program that a file names as its writer.
fn engine(root: Node<'_>) -> Option<String> {
    root.subtree().take(100).find_map(|node| match node.name() {
        "meta" if node.attribute("name") == Some("ocr-system") => {
            node.attribute("content").map(Into::into)
        }
        "Creator" => Some(node.text().into()),
        _ => node.attribute("producer").map(Into::into),
    })
}

#[derive(Debug)]
pub(super) struct Collector {
    format: Format,
    is_strict: bool,
    pub(super) context: Context,
    elements: Elements,
    open: Vec<usize>,
    deepest: usize,
    /// Once there is ALTO, nothing else is read.
    alto: Option<Alto>,
    is_miswritten: Option<bool>,
    tree: Tree,
}

impl Collector {
    /// `is_miswritten` is `None`, or the [`correction`](Self::correction) of a first reading.
    pub(super) fn new(options: &ReadOptions, is_miswritten: Option<bool>) -> Self {
        Collector {
            format: options.given_format(),
            is_strict: options.is_strict(),
            context: Context::new(options),
            elements: Elements::default(),
            open: Vec::new(),
            deepest: 0,
            alto: None,
            is_miswritten,
            tree: Tree::default(),
        }
    }

    #[inline]
    pub(super) fn start<'a>(
        &mut self,
        name: &str,
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<(), Flaw> {
        let element = self.elements.push(self.open.last().copied().unwrap_or(0), name);
        self.open.push(element);
        let is_in_alto = self.alto.as_ref().is_some_and(Alto::is_open);
        if is_in_alto || name == "alto" || element == 0 && self.format == Format::Alto {
            return self.alto.get_or_insert_with(|| Alto::new(self.is_miswritten)).start(
                &mut self.context,
                (element, name),
                attributes,
            );
        }
        if self.alto.is_none() {
            self.deepest = self.deepest.max(self.open.len());
            self.tree.start(element, attributes);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) {
        match &mut self.alto {
            Some(alto) => alto.text(text),
            None => self.tree.text(text),
        }
    }

    #[inline]
    pub(super) fn end(&mut self) {
        self.open.pop();
        match &mut self.alto {
            Some(alto) => alto.end(&mut self.context),
            None => self.tree.end(),
        }
    }

    /// Gives a document's ordinary nodes as events. Its distributional ones are passed over: they
    /// were made from the same scores that the transcript is made from.
    pub(super) fn replay(&mut self, document: &Document) -> Result<()> {
        let mut open: Vec<NodeId> = Vec::new();
        for node in document.nodes().map(Some).chain([None]) {
            let has_ended =
                |outer: &mut NodeId| node.is_none_or(|n| document.subtree_end(*outer) <= n.index());
            while let Some(outer) = open.pop_if(has_ended) {
                self.blanks(document.blanks_at_end(outer));
                if document.kind(outer) == Kind::Element {
                    self.end();
                }
            }
            let Some(node) = node.filter(|&node| document.kind(node) != Kind::Attribute) else {
                continue;
            };
            self.blanks(document.blanks_before(node));
            if let Some(text) = document.value(node) {
                self.text(text);
                continue;
            }
            open.push(node);
            if let Some(name) = document.name(node).filter(|_| document.kind(node) == Kind::Element)
            {
                let own =
                    document.children(node).take_while(|&n| document.kind(n) == Kind::Attribute);
                self.elements.give(document.position(node), document.id(node));
                self.start(
                    name.local(),
                    own.filter_map(|n| Some((document.name(n)?.local(), document.value(n)?))),
                )
                .map_err(|flaw| flaw.at(document.path(node)))?;
            }
        }
        let lacks_blanks = !document.knows_blanks() && self.alto.is_none();
        self.context.weigher.counts.add(Count::UnknownBlanks, usize::from(lacks_blanks));
        Ok(())
    }

    /// Only the end of an ALTO file shows for sure whether Tesseract miswrote its scores. If they
    /// were read on the wrong guess, this is the truth, with which the file must be read again.
    pub(super) fn correction(&self) -> Option<bool> {
        self.alto.as_ref()?.correction()
    }

    fn blanks(&mut self, count: u32) {
        if count > 0 {
            self.text(" ");
        }
    }

    /// Makes room for a file of this size, as growing takes a tenth of the time for a page.
    pub(super) fn expecting(mut self, bytes: usize) -> Self {
        let words = bytes.min(1 << 20) / 90;
        self.context.weigher.builder.reserve(words);
        self.elements.reserve(5 * words / 2);
        self
    }

    /// Notes each word for a model, in place of weighing it.
    pub(super) fn observing(mut self, is_observing: bool) -> Self {
        self.context.weigher.observations = is_observing.then(Observations::default);
        self
    }

    pub(super) fn finish(mut self) -> Result<Collected> {
        let title = match self.alto.take() {
            Some(alto) => {
                alto.finish(&mut self.context);
                "ALTO"
            }
            None => self.read_tree()?,
        };
        let (builder, mut counts) = (self.context.weigher.builder, self.context.weigher.counts);
        if self.is_strict && counts.get(Count::Scaled) > 0 {
            let message =
                "the scores of some alternatives sum to more than 1, which strict reading refuses";
            return Err(Flaw::new(message).at(self.elements.path(0)));
        }
        counts.add(Count::Files, 1);
        counts.add(Count::Places, builder.place_count());
        if counts.get(Count::Scores) == 0 && builder.place_count() > 0 {
            // One warning about the file says what one about each word would.
            counts.clear(Count::Certain);
            counts.add(Count::FilesWithoutScores, usize::from(self.format != Format::Plain));
        }
        let transcript = builder.finish(self.elements);
        let observed =
            self.context.weigher.observations.map(|own| Observed::new(&transcript, own, title));
        Ok(Collected { transcript, title, counts, observed })
    }

    fn read_tree(&mut self) -> Result<&'static str> {
        let root = self.tree.root(&self.elements).ok_or(TextError::NotText)?;
        let asked = TREE_FORMATS.iter().find(|format| format.asked_as == Some(self.format));
        let marked =
            || root.subtree().find_map(|node| TREE_FORMATS.iter().find(|f| (f.is_marker)(node)));
        let mini = || Some(&MINI_OCR).filter(|format| (format.is_marker)(root));
        let format = asked.or_else(marked).or_else(mini).ok_or(TextError::NotText)?;
        if self.deepest > DEEPEST {
            return Err(TextError::Limit(format!(
                "limit on nesting reached: recognised text is read from elements at most {DEEPEST} deep"
            )));
        }
        if let Some(observations) = &mut self.context.weigher.observations {
            observations.engine = engine(root).unwrap_or_default();
        }
        (format.read)(&mut self.context, root)?;
        Ok(format.title)
    }
}
