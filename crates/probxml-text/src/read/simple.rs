//! DjVu XML and MiniOCR, which have little more than words and their boxes.

use super::context::{Context, PERCENT};
use super::layout::{self, Leaf, Markup, Role};
use super::tree::{Node, trimmed};
use crate::error::Result;
use crate::numbers::{between_corners, coordinate, coordinates};
use crate::transcript::{Page, Rectangle};
use crate::weigh::{Candidate, Evidence};

pub(super) fn is_djvu(node: Node<'_>) -> bool {
    matches!(node.name(), "DjVuXML" | "HIDDENTEXT")
}

pub(super) fn read_djvu(context: &mut Context, root: Node<'_>) -> Result<()> {
    layout::read(context, root, DjVu)
}

struct DjVu;

impl Markup for DjVu {
    fn role(&self, node: Node<'_>) -> Role {
        match node.name() {
            "OBJECT" => Role::Page,
            "LINE" => Role::Line,
            "WORD" => Role::Word,
            "HEAD" | "MAP" | "METADATA" => Role::Ignored,
            _ => Role::Other,
        }
    }

    fn page(&mut self, node: Node<'_>) -> Page {
        let length = |name| node.attribute(name).and_then(coordinate);
        let file = node.children_named("PARAM").find(|p| p.attribute("name") == Some("PAGE"));
        let image = file.and_then(|file| file.attribute("value")).map(str::to_owned);
        Page { size: length("width").zip(length("height")), image, ..Page::default() }
    }

    /// The coordinates are left, bottom, right, top, and perhaps the baseline.
    fn rectangle(&self, node: Node<'_>) -> Option<Rectangle> {
        between_corners(node.attribute("coords")?)
    }

    fn weigh(&self, context: &mut Context, Leaf { node, is_line, .. }: Leaf<'_>) -> Result<()> {
        let score = context.score(node, node.attribute("x-confidence"), PERCENT)?;
        let text = match node.child("CHARACTER") {
            Some(_) => node.children_named("CHARACTER").map(Node::text).collect::<String>().into(),
            None => trimmed(node.text()),
        };
        context.weigher.weigh(&Evidence { is_line, ..Evidence::of(text, score) });
        Ok(())
    }
}

pub(super) fn is_mini_ocr(root: Node<'_>) -> bool {
    let is_word = |node: Node<'_>| node.name() == "w" && node.attribute("x").is_some();
    match root.name() {
        "ocr" => root.subtree().any(|node| matches!(node.name(), "p" | "l" | "w")),
        "p" | "b" | "l" => root.subtree().any(is_word),
        _ => false,
    }
}

pub(super) fn read_mini_ocr(context: &mut Context, root: Node<'_>) -> Result<()> {
    layout::read(context, root, MiniOcr { size: None })
}

struct MiniOcr {
    /// That of the current page.
    size: Option<(f64, f64)>,
}

impl Markup for MiniOcr {
    fn role(&self, node: Node<'_>) -> Role {
        match node.name() {
            "p" => Role::Page,
            "l" => Role::Line,
            "w" => Role::Word,
            _ => Role::Other,
        }
    }

    fn page(&mut self, node: Node<'_>) -> Page {
        self.size =
            node.attribute("wh").and_then(coordinates).map(|[width, height]| (width, height));
        Page { size: self.size, ..Page::default() }
    }

    /// Numbers with a point are shares of the page, and are scaled if its size is known.
    fn rectangle(&self, node: Node<'_>) -> Option<Rectangle> {
        let text = node.attribute("x")?;
        let numbers: Rectangle = coordinates(text)?;
        let are_shares = text.contains('.') && numbers.iter().all(|&number| number <= 1.0);
        let Some((width, height)) = self.size.filter(|_| are_shares) else { return Some(numbers) };
        let sides = [width, height, width, height];
        Some(std::array::from_fn(|index| (numbers[index] * sides[index]).round()))
    }

    fn weigh(&self, context: &mut Context, Leaf { node, is_line, .. }: Leaf<'_>) -> Result<()> {
        let text = node.text();
        let readings = text.split('⇿').map(|reading| Candidate::new(reading.trim(), None));
        context.weigher.weigh(&Evidence {
            readings: readings.collect(),
            is_line,
            ..Evidence::default()
        });
        Ok(())
    }
}
