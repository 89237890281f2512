//! hOCR: its pages, lines and words.

use super::context::Context;
use super::hocr_word::{
    self, confidence, has_alternatives, has_class, has_scores, is_word, property,
};
use super::layout::{self, Leaf, Markup, Role};
use super::tree::Node;
use crate::error::Result;
use crate::letters::is_hyphen;
use crate::numbers::between_corners;
use crate::summary::Count;
use crate::transcript::{Page, Rectangle};

/// Tesseract gives the last three to lines of headings, captions and floating text.
const LINES: [&str; 6] =
    ["ocr_line", "ocrx_line", "ocr_footer", "ocr_header", "ocr_caption", "ocr_textfloat"];

pub(super) fn is_hocr(node: Node<'_>) -> bool {
    is_word(node) || has_class(node, &["ocr_page", "ocr_line", "ocrx_line", "ocr_par", "ocr_carea"])
}

pub(super) fn read(context: &mut Context, root: Node<'_>) -> Result<()> {
    context.allows_any_negative = true;
    let is_plain = context.weigher.is_plain;
    layout::read(context, root, Hocr { letter_scale: hocr_word::letter_scale(root), is_plain })
}

struct Hocr {
    letter_scale: u64,
    is_plain: bool,
}

impl Markup for Hocr {
    fn role(&self, node: Node<'_>) -> Role {
        let has_words = || node.subtree().any(is_word);
        let is_only_score = || {
            let has_own = !self.is_plain && confidence(node).is_some_and(|c| !c.starts_with('-'));
            has_own && has_words() && !node.children().any(has_scores)
        };
        match node.name() {
            "" => Role::Other,
            "head" | "script" | "style" => Role::Ignored,
            _ if is_word(node) => Role::Word,
            _ if has_class(node, &["ocr_page"]) => Role::Page,
            _ if has_class(node, &LINES) && (has_alternatives(node) || is_only_score()) => {
                Role::WholeLine
            }
            _ if has_class(node, &LINES) => Role::Line,
            // Alternatives that span words are one place, as they are one choice.
            _ if has_alternatives(node) => Role::Whole,
            _ => Role::Other,
        }
    }

    fn page(&mut self, node: Node<'_>) -> Page {
        let size = self.rectangle(node).map(|[x, y, width, height]| (x + width, y + height));
        let image = property(node, "image").map(|name| name.trim_matches('"').to_owned());
        Page { size, image: image.filter(|name| !name.is_empty()), ..Page::default() }
    }

    fn rectangle(&self, node: Node<'_>) -> Option<Rectangle> {
        between_corners(property(node, "bbox")?)
    }

    fn weigh(&self, context: &mut Context, leaf: Leaf<'_>) -> Result<()> {
        if leaf.is_line && confidence(leaf.node).is_some() && leaf.node.subtree().any(is_word) {
            context.count(Count::LineScore);
        }
        hocr_word::weigh(context, leaf, self.letter_scale)
    }

    /// Kraken makes a word of each space and each punctuation mark. There, a line's last word is
    /// the hyphen of the one before if no space stands between them.
    fn is_hyphen_of_previous(&self, line: Node<'_>, word: Node<'_>) -> bool {
        if !word.text().trim().chars().all(is_hyphen) || word.following(line).any(is_word) {
            return false;
        }
        let words: Vec<Node<'_>> = line.children().filter(|&child| is_word(child)).collect();
        let is_space = |word: &Node<'_>| word.text().trim().is_empty();
        matches!(&words[..], [.., before, _] if !is_space(before) && words.iter().any(is_space))
    }
}
