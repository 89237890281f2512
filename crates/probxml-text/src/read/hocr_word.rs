//! The text and the scores inside an hOCR word, or a line in which no words are marked.

use std::borrow::Cow;

use probxml_model::Fraction;
use probxml_xml::score_text;

use super::context::{Context, PERCENT, UNIT};
use super::layout::Leaf;
use super::tree::{Node, trimmed};
use crate::error::{Flaw, Result, shown};
use crate::summary::Count;
use crate::weigh::{Candidate, Evidence, LetterScores, Unscored, Weigher, choose, other_than};

pub(super) fn has_class(node: Node<'_>, classes: &[&str]) -> bool {
    let own = node.attribute("class").unwrap_or_default();
    own.split_ascii_whitespace().any(|class| classes.contains(&class))
}

pub(super) fn property<'t>(node: Node<'t>, key: &str) -> Option<&'t str> {
    score_text::property(node.attribute("title")?, key)
}

pub(super) fn is_word(node: Node<'_>) -> bool {
    has_class(node, &["ocrx_word", "ocr_word"])
}

fn is_character(node: Node<'_>) -> bool {
    has_class(node, &["ocrx_cinfo", "ocr_cinfo", "ocr_glyph", "ocrx_glyph"])
}

fn is_alternative(node: &Node<'_>) -> bool {
    matches!(node.name(), "ins" | "del")
}

pub(super) fn has_alternatives(node: Node<'_>) -> bool {
    node.children().any(|child| is_alternative(&child))
}

/// Tesseract's choices for each moment of a letter, which do not spell the word.
fn is_time_steps(node: Node<'_>) -> bool {
    has_class(node, &["ocr_symbol"])
        || node.attribute("id").is_some_and(|id| id.starts_with("timestep"))
}

/// Tesseract's choices for one letter.
fn is_choices(node: Node<'_>) -> bool {
    let is_choice = |child| is_character(child) && property(child, "x_confs").is_some();
    is_character(node) && node.children().any(is_choice)
}

/// The score of the element as a whole, as it is written.
pub(super) fn confidence(node: Node<'_>) -> Option<&str> {
    property(node, "x_wconf").or_else(|| property(node, "x_conf"))
}

/// Whether the element or one inside it has any score.
pub(super) fn has_scores(node: Node<'_>) -> bool {
    let keys = ["x_wconf", "x_conf", "x_confs", "nlp", "x_cost"];
    let is_known = |score: &str| !score.is_empty() && !score.starts_with('-');
    node.subtree().any(|inner| keys.iter().any(|key| property(inner, key).is_some_and(is_known)))
}

/// The text as the recogniser gave it, without its alternatives.
pub(super) fn first_reading(node: Node<'_>) -> Cow<'_, str> {
    fn push(node: Node<'_>, out: &mut String) {
        let (has_characters, mut has_reading) = (node.children().any(is_character), false);
        for child in node.children() {
            match child.as_text() {
                // Between single letters, white space is the layout of the file.
                Some(text) if has_characters && !text.contains(char::is_alphanumeric) => {
                    out.push_str(text.trim())
                }
                Some(text) => out.push_str(text),
                None if is_time_steps(child) || is_choices(child) => {}
                None if is_alternative(&child) && std::mem::replace(&mut has_reading, true) => {}
                None if child.name() == "br" => out.push('\n'),
                None => {
                    out.extend(
                        (is_word(child) && !out.is_empty() && !out.ends_with(' ')).then_some(' '),
                    );
                    push(child, out);
                }
            }
        }
    }
    if node.children().all(|child| child.as_text().is_some()) {
        return trimmed(node.text());
    }
    let mut text = String::new();
    push(node, &mut text);
    trimmed(Cow::Owned(text))
}

/// Writes the text of a word or line into the place that was just begun.
pub(super) fn weigh(context: &mut Context, leaf: Leaf<'_>, letter_scale: u64) -> Result<()> {
    let Leaf { node, is_line, line } = leaf;
    let mut score = context.score(node, confidence(node), PERCENT)?;
    if let Some(line) = line.filter(|_| score.is_none() && !has_scores(node)) {
        score = context.score(line, confidence(line), PERCENT)?;
        context.weigher.counts.add(Count::Inherited, usize::from(score.is_some()));
    }
    let groups = node.subtree().filter(|&inner| has_alternatives(inner));
    if groups.clone().next().is_some() {
        if groups.flat_map(Node::children).any(|reading| cost(reading).is_some()) {
            score = None;
        }
        return Alternatives { context, score, is_line }.content(node);
    }
    let mut evidence = Evidence { is_line, ..Evidence::of(first_reading(node), score) };
    add_letters(context, node, letter_scale, &mut evidence)?;
    context.weigher.weigh(&evidence);
    Ok(())
}

/// Finds the scores of single letters: Tesseract's choices, or an element for each letter, or a
/// list in the word's title.
fn add_letters<'t>(
    context: &mut Context,
    node: Node<'t>,
    scale: u64,
    evidence: &mut Evidence<'t>,
) -> Result<()> {
    for choices in node.subtree().filter(|&inner| is_choices(inner) && !is_time_steps(inner)) {
        let mut letter = Vec::new();
        for choice in choices.children().filter(|&child| is_character(child)) {
            let score = context.score(choice, property(choice, "x_confs"), PERCENT)?;
            let text = Some(choice.text()).filter(|text| !text.trim().is_empty());
            letter.push(Candidate::new(text.unwrap_or(Cow::Borrowed(" ")), score));
        }
        evidence.letters.push(letter);
        evidence.letter_scores = LetterScores::Tesseract;
    }
    if !evidence.letters.is_empty() || evidence.readings[0].score.is_some() {
        return Ok(());
    }
    let text = evidence.readings[0].text.clone();
    if let Some(list) = property(node, "x_confs") {
        let scores = list.split_ascii_whitespace();
        if scores.clone().count() == text.chars().count() {
            for (letter, score) in text.chars().zip(scores) {
                let score = context.score(node, Some(score), scale)?;
                evidence.letters.push(vec![Candidate::new(letter.to_string(), score)]);
            }
        }
    } else {
        for letter in node.subtree().skip(1).filter(|&inner| is_character(inner)) {
            let score = confidence(letter).or_else(|| property(letter, "x_confs"));
            let score = context.score(letter, score.filter(|one| !one.contains(' ')), PERCENT)?;
            evidence.letters.push(vec![Candidate::new(letter.text(), score)]);
        }
    }
    if evidence.spelled_by_letters() != text {
        evidence.letters.clear();
        if has_scores(node) && !context.weigher.is_plain {
            context.count(Count::Unused);
        }
    }
    Ok(())
}

/// The highest score in the file's `x_confs` lists: a percentage by the standard, but some
/// recognisers write probabilities.
pub(super) fn letter_scale(root: Node<'_>) -> u64 {
    let lists = root.subtree().filter_map(|node| property(node, "x_confs"));
    let mut scores = lists.flat_map(str::split_ascii_whitespace);
    if scores.all(|score| score.parse().is_ok_and(|score: f64| score <= 1.0)) {
        UNIT
    } else {
        PERCENT
    }
}

/// The negative logarithm of a reading's probability.
fn cost(reading: Node<'_>) -> Option<&str> {
    property(reading, "nlp").filter(|_| is_alternative(&reading))
}

/// Writes text with `ins` and `del`, which may stand for any part of it, and may nest.
struct Alternatives<'c> {
    context: &'c mut Context,
    /// The score of the whole, until the first alternatives without scores of their own take it.
    score: Option<Fraction>,
    is_line: bool,
}

impl Alternatives<'_> {
    fn content(&mut self, node: Node<'_>) -> Result<()> {
        let (is_group, mut is_written) = (has_alternatives(node), false);
        let count = node.children().count();
        for (index, child) in node.children().enumerate() {
            let builder = &mut self.context.weigher.builder;
            match child.as_text() {
                Some(text) if text.trim().is_empty() && (is_group || !self.is_line) => {}
                Some(text) if count == 1 && !self.is_line => builder.text(text.trim()),
                Some(text) => builder.text(text),
                None if is_alternative(&child) => {
                    if !std::mem::replace(&mut is_written, true) {
                        self.choice(node)?;
                    }
                }
                None if is_word(child) => {
                    builder.text(if index > 0 { " " } else { "" });
                    self.inner_word(child)?;
                }
                None => self.content(child)?,
            }
        }
        Ok(())
    }

    /// A word inside alternatives. These have weighed it already, so its own score is passed over.
    fn inner_word(&mut self, word: Node<'_>) -> Result<()> {
        if word.subtree().any(has_alternatives) {
            return self.content(word);
        }
        self.context.weigher.builder.text(&first_reading(word));
        Ok(())
    }

    fn choice(&mut self, group: Node<'_>) -> Result<()> {
        let readings: Vec<Node<'_>> = group.children().filter(is_alternative).collect();
        let mut scores = Vec::new();
        for &reading in &readings {
            let cost = cost(reading).filter(|_| !self.context.weigher.is_plain);
            let error = |text| {
                let message = format!("the nlp \"{}\" is not a number of at least 0", shown(text));
                Flaw::new(message).at(reading.path())
            };
            let score = cost.map(|text| score_text::from_nlp(text).ok_or_else(|| error(text)));
            scores.push(score.transpose()?);
        }
        let scored = scores.iter().flatten().count();
        self.context.weigher.counts.add(Count::Scores, scored);
        let unscored = if scored == 0 { Unscored::Share } else { Unscored::Zero };
        if scored == 0 {
            scores[0] = self.score.take();
        }
        let shares = self.context.weigher.shares(scores.iter().map(Option::as_ref), unscored);
        let text = first_reading(readings[0]);
        let other = other_than(&text, self.is_line || text.contains(' '));
        choose(self, shares, &other, |writer, index| writer.content(readings[index]))
    }
}

impl AsMut<Weigher> for Alternatives<'_> {
    fn as_mut(&mut self) -> &mut Weigher {
        &mut self.context.weigher
    }
}
