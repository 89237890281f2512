//! hOCR, whose pages, lines, words, letters and alternatives may all have scores.
//!
//! A line's score sums up those of its words, so multiplying the two would count the same doubt
//! twice. On each path down, one level is used. It is the alternatives with `nlp`, if there are
//! any, and else the word; only where no word has a score is it the line or what stands above.

use probxml_model::Fraction;

use super::element::{Closed, Opened};
use super::text::{from_nlp, properties};
use super::values::Habit;
use super::weights::{FORMAT, Member, Weights};
use super::{Rule, Scale};
use crate::Remedy;
use crate::error::{Fault, Result, shown};
use crate::interner::Interner;
use crate::number::Arithmetic;

/// What an element's classes say.
#[derive(Clone, Copy, Debug, Default)]
struct Classes {
    is_ocr: bool,
    is_word: bool,
    is_letter: bool,
    is_alternative: bool,
    holds_alternatives: bool,
}

impl Classes {
    fn new(list: &str) -> Self {
        let mut classes = Classes::default();
        for class in list.split_ascii_whitespace() {
            classes.is_ocr |= class.starts_with("ocr_") || class.starts_with("ocrx_");
            match class {
                "ocrx_word" | "ocr_word" => classes.is_word = true,
                "ocrx_cinfo" | "ocr_cinfo" | "ocr_glyph" | "ocr_glyphs" => classes.is_letter = true,
                "alt" => classes.is_alternative = true,
                "alternatives" => classes.holds_alternatives = true,
                _ => {}
            }
        }
        classes
    }
}

/// Which scores stand on an element or above it.
#[derive(Clone, Copy, Debug, Default)]
struct Above {
    any: bool,
    word: bool,
    alternative: bool,
}

#[derive(Debug)]
struct Frame {
    member: Member,
    is_word: bool,
    is_alternative: bool,
    holds_alternatives: bool,
    above: Above,
    has_score_inside: bool,
    has_word_inside: bool,
    /// Where its own begin in `alternatives` and `unscored_words`.
    first_alternative: usize,
    first_unscored: usize,
}

/// The scores that are not used, in the order of [`UNUSED_NAMES`].
#[derive(Clone, Copy)]
enum Unused {
    Repeated,
    Confs,
    Conf,
    Cost,
}

const UNUSED_NAMES: [&str; 4] =
    ["x_wconf that another level has too", "x_confs", "x_conf", "x_cost"];

#[derive(Debug)]
pub(super) struct Hocr {
    /// The rules for `x_wconf` and `x_conf`, which give the scale and the words of messages.
    rules: [Rule; 2],
    title: u32,
    class: u32,
    ins_and_del: [u32; 2],
    open: Vec<Frame>,
    /// The closed `ins` and `del` children of open elements.
    alternatives: Vec<Member>,
    /// Closed words without a score, below an open element with one.
    unscored_words: Vec<Member>,
    unused: [u64; 4],
    /// The place of the first score between 0% and 1%, and whether any is above that.
    first_tiny_at: Option<usize>,
    has_usual_score: bool,
    pub(super) has_ocr_class: bool,
}

impl Hocr {
    pub(super) fn new(rule: Rule, locals: &mut Interner) -> Self {
        let mut number = |name| locals.insert(name).0;
        Hocr {
            has_usual_score: rule.scale != Fraction::new(100, 1).map(Scale),
            rules: [rule.clone(), Rule { key: Some("x_conf".to_owned()), ..rule }],
            title: number("title"),
            class: number("class"),
            ins_and_del: [number("ins"), number("del")],
            open: Vec::new(),
            alternatives: Vec::new(),
            unscored_words: Vec::new(),
            unused: [0; 4],
            first_tiny_at: None,
            has_ocr_class: false,
        }
    }

    pub(super) fn open(
        &mut self,
        element: &Opened<'_, '_>,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let attribute = |name| element.attributes.named(name).next();
        let classes = attribute(self.class).map(|(list, _)| Classes::new(list)).unwrap_or_default();
        self.has_ocr_class |= classes.is_ocr;
        let (title, offset) = attribute(self.title).unwrap_or_default();
        let (mut wconf, mut conf, mut nlp) = (None, None, None);
        for (key, value) in properties(title) {
            match key {
                "x_wconf" => wconf = wconf.or(Some(value)),
                "x_conf" => conf = Some(value),
                "nlp" => nlp = Some(value),
                "x_confs" => self.unused[Unused::Confs as usize] += 1,
                "x_cost" => self.unused[Unused::Cost as usize] += 1,
                _ => {}
            }
        }
        let parent = self.open.last();
        let mut above = parent.map(|parent| parent.above).unwrap_or_default();
        let is_alternative = self.ins_and_del.contains(&element.local)
            && parent
                .is_some_and(|p| p.holds_alternatives || classes.is_alternative || nlp.is_some());
        let is_covered = !is_alternative && (above.alternative || (above.word && !classes.is_word));
        // The specification has `x_conf` for letters, but some programs write it on words.
        let word_conf = conf.filter(|conf| {
            let is_one_number = !conf.contains([' ', '\t', '\n']);
            wconf.is_none() && is_one_number && !classes.is_letter && !is_covered
        });
        self.unused[Unused::Conf as usize] += u64::from(conf.is_some() && word_conf.is_none());
        let (mut member, at) = (Member::new(element.index, element.at), element.at + offset);
        if let Some(nlp) = nlp.filter(|_| is_alternative) {
            member.score = Some(read_nlp(nlp, at)?);
            weights.first_at.get_or_insert(at);
        }
        match wconf.map(|text| (text, 0)).or(word_conf.map(|text| (text, 1))) {
            Some(_) if is_covered || member.score.is_some() => {
                self.unused[Unused::Repeated as usize] += 1;
            }
            Some((text, rule)) => {
                let rule = (&self.rules[rule], Habit::NegativeIsUnknown);
                member.score = weights.read(text, rule, FORMAT, at, arithmetic)?;
                self.watch_scale(member.score.as_ref(), at);
            }
            None => {}
        }
        if member.score.is_some() {
            above.any = true;
            above.word |= classes.is_word;
            above.alternative |= is_alternative;
        }
        self.open.push(Frame {
            member,
            is_word: classes.is_word,
            is_alternative,
            holds_alternatives: classes.holds_alternatives,
            above,
            has_score_inside: false,
            has_word_inside: false,
            first_alternative: self.alternatives.len(),
            first_unscored: self.unscored_words.len(),
        });
        Ok(())
    }

    fn watch_scale(&mut self, score: Option<&Fraction>, at: usize) {
        if let Some(score) = score.filter(|score| !self.has_usual_score && !score.is_zero()) {
            let one_percent = Fraction::new(1, 100).unwrap_or(Fraction::ZERO);
            self.has_usual_score = *score > one_percent;
            self.first_tiny_at = self.first_tiny_at.or((*score < one_percent).then_some(at));
        }
    }

    /// Returns whether the element is the format's, so that no rule of the user's applies to it.
    pub(super) fn close(
        &mut self,
        closed: Closed,
        weights: &mut Weights,
        arithmetic: &mut Arithmetic,
    ) -> Result<bool> {
        let Some(mut frame) = self.open.pop() else { return Ok(false) };
        frame.member.nodes.end = closed.end;
        if frame.first_alternative < self.alternatives.len() {
            let members = self.alternatives.split_off(frame.first_alternative);
            weights.add_exclusive(members, FORMAT, true, arithmetic)?;
        }
        let is_ours = !closed.is_taken_by_user(frame.is_alternative);
        let has_score = frame.member.score.is_some() || closed.user_score.is_some();
        if let Some(parent) = self.open.last_mut() {
            let counts_for_parent = has_score && (is_ours || frame.is_word);
            parent.has_score_inside |= frame.has_score_inside || counts_for_parent;
            parent.has_word_inside |= frame.has_word_inside || frame.is_word;
        }
        if !is_ours {
            self.unscored_words.truncate(frame.first_unscored);
            return Ok(false);
        }
        if let Some((score, _)) = closed.user_score {
            frame.member.score = Some(score);
        }
        self.place(frame, weights)
    }

    fn place(&mut self, mut frame: Frame, weights: &mut Weights) -> Result<bool> {
        match (frame.member.score.clone(), frame.has_score_inside) {
            (score, _) if frame.is_alternative => {
                self.unscored_words.truncate(score.map_or(usize::MAX, |_| frame.first_unscored));
                weights.admit(&mut frame.member, FORMAT);
                self.alternatives.push(frame.member);
            }
            (Some(_), false) => {
                self.unscored_words.truncate(frame.first_unscored);
                weights.admit(&mut frame.member, FORMAT);
                weights.add_independent(frame.member, FORMAT)?;
            }
            // A word without a score must not beat its neighbours, and this is all that is known.
            (Some(score), true) => {
                self.unused[Unused::Repeated as usize] += 1;
                for mut word in self.unscored_words.drain(frame.first_unscored..) {
                    word.score = Some(score.clone());
                    weights.counts[FORMAT].inherited += 1;
                    weights.admit(&mut word, FORMAT);
                    weights.add_independent(word, FORMAT)?;
                }
            }
            (None, false) if frame.is_word && !frame.has_word_inside => {
                if frame.above.any {
                    self.unscored_words.push(frame.member);
                } else {
                    weights.admit(&mut frame.member, FORMAT);
                    weights.add_independent(frame.member, FORMAT)?;
                }
            }
            (None, _) => return Ok(false),
        }
        Ok(true)
    }

    /// Counts the unused scores. Returns a warning if the scale seems to be another.
    pub(super) fn finish(&self, weights: &mut Weights) -> Option<Fault> {
        for (name, count) in UNUSED_NAMES.into_iter().zip(self.unused) {
            weights.counts[FORMAT].add_unused(name, count);
        }
        let at = self.first_tiny_at.filter(|_| !self.has_usual_score)?;
        let message = "hOCR's scores are percentages, but none here is above 1";
        Some(Fault::new(at, message).with_remedy(Remedy::Scale))
    }
}

fn read_nlp(text: &str, at: usize) -> Result<Fraction> {
    from_nlp(text).ok_or_else(|| {
        let message =
            format!("\"{}\" in nlp is no negative logarithm of a probability", shown(text));
        Fault::new(at, message).with_remedy(Remedy::ReadAsPlain)
    })
}
