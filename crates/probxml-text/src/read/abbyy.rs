//! ABBYY FineReader XML, versions 6 to 10, which has an element for each character and none for words.

use std::borrow::Cow;

use probxml_model::Fraction;

use super::context::{Context, PERCENT};
use super::tree::{Node, trimmed};
use crate::error::Result;
use crate::numbers::{around, coordinate};
use crate::transcript::{Page, Rectangle, Site};
use crate::weigh::{Candidate, Evidence, LetterScores};

pub(super) fn is_abbyy(node: Node<'_>) -> bool {
    node.name() == "charParams" || node.name() == "line" && node.child("formatting").is_some()
}

pub(super) fn read(context: &mut Context, root: Node<'_>) -> Result<()> {
    for node in root.subtree() {
        match node.name() {
            "page" => {
                let length = |name| node.attribute(name).and_then(coordinate);
                let size = length("width").zip(length("height"));
                context.weigher.builder.page(Page { size, ..Page::default() });
            }
            "line" => line(context, node)?,
            _ => {}
        }
    }
    Ok(())
}

fn rectangle<'t>(nodes: impl IntoIterator<Item = Node<'t>>) -> Option<Rectangle> {
    let corner = |node: Node<'_>, x, y| {
        Some([coordinate(node.attribute(x)?)?, coordinate(node.attribute(y)?)?])
    };
    around(nodes.into_iter().flat_map(|n| [corner(n, "l", "t"), corner(n, "r", "b")]).flatten())
}

/// The character, which is a space if the element shows none.
fn character(node: Node<'_>) -> Cow<'_, str> {
    Some(trimmed(node.own_text())).filter(|text| !text.is_empty()).unwrap_or(Cow::Borrowed(" "))
}

fn line(context: &mut Context, line: Node<'_>) -> Result<()> {
    let site = Site::new(line.element(), rectangle([line]));
    let formattings = line.children_named("formatting");
    let parts = formattings.clone().flat_map(Node::children).chain(line.children());
    if !parts.clone().any(|part| part.name() == "charParams") {
        let text: String = formattings.map(Node::own_text).collect();
        if !text.trim().is_empty() {
            context.weigher.builder.whole_line(site);
            context.weigher.weigh(&Evidence { is_line: true, ..Evidence::of(text.trim(), None) });
        }
        return Ok(());
    }
    context.weigher.builder.line(site);
    // The variants of a word come before its first character.
    let (mut characters, mut variants) = (Vec::new(), None);
    for part in parts {
        match part.name() {
            "wordRecVariants" => {
                word(context, &mut characters, variants)?;
                variants = Some(part);
            }
            "charParams" if character(part) != " " => characters.push(part),
            "charParams" if !characters.is_empty() => {
                word(context, &mut characters, variants.take())?
            }
            _ => {}
        }
    }
    word(context, &mut characters, variants)
}

/// Writes the word that `characters` spell, if they are any, and empties them.
fn word(
    context: &mut Context,
    characters: &mut Vec<Node<'_>>,
    variants: Option<Node<'_>>,
) -> Result<()> {
    let Some(first) = characters.first() else { return Ok(()) };
    context.weigher.builder.word(Site::new(first.element(), rectangle(characters.iter().copied())));
    let mut evidence = Evidence { letter_scores: LetterScores::Abbyy, ..Evidence::default() };
    for node in characters.drain(..) {
        let mut letter = vec![Candidate::new(character(node), confidence(context, node)?)];
        for variant in node
            .children_named("charRecVariants")
            .flat_map(|all| all.children_named("charRecVariant"))
        {
            let (text, score) = (character(variant), confidence(context, variant)?);
            if text != letter[0].text {
                letter.push(Candidate::new(text, score));
            } else if letter[0].score.is_none() {
                letter[0].score = score;
            }
        }
        evidence.letters.push(letter);
    }
    for text in variants.into_iter().flat_map(Node::subtree).filter(|n| n.name() == "variantText") {
        let own = trimmed(text.own_text());
        let spelled =
            || text.children_named("charParams").map(character).collect::<String>().into();
        evidence.readings.push(Candidate::new(if own.is_empty() { spelled() } else { own }, None));
    }
    context.weigher.weigh(&evidence);
    Ok(())
}

/// Besides -1, 255 stands for an unknown confidence: it is -1 in a byte.
fn confidence(context: &mut Context, node: Node<'_>) -> Result<Option<Fraction>> {
    let text = node.attribute("charConfidence").map(|text| if text == "255" { "-1" } else { text });
    context.score(node, text, PERCENT)
}
