//! ALTO, versions 1 to 4, read as its events go by.

use probxml_model::Fraction;
use probxml_xml::score_text::Tesseract;

use super::alto_halves::Halves;
use super::alto_order::Order;
use super::context::{Context, UNIT};
use crate::error::Flaw;
use crate::letters::SOFT_HYPHEN;
use crate::numbers::coordinate;
use crate::summary::Count;
use crate::transcript::{Page, Rectangle, Site};
use crate::weigh::{Candidate, Evidence};

/// What an open element is, for its text and its end.
#[derive(Clone, Copy, Debug)]
enum Open {
    Other,
    Word,
    Alternative,
    Unit,
    Image,
    Software,
    /// With its index in the [`Order`], if that needs it.
    Line(Option<usize>),
    Block(usize),
}

/// A `String`, until its end tag shows that it has no more alternatives.
#[derive(Debug, Default)]
struct Word {
    content: String,
    score: Option<Fraction>,
    /// `SUBS_TYPE` and `SUBS_CONTENT`.
    substitution: Option<(String, String)>,
    alternatives: Vec<String>,
    letters: Vec<Vec<Candidate<'static>>>,
}

#[derive(Debug, Default)]
pub(super) struct Alto {
    open: Vec<Open>,
    word: Word,
    is_in_word: bool,
    /// Whether the last word has its soft hyphen already.
    is_broken: bool,
    unit: String,
    image: String,
    software: String,
    tesseract: Option<Tesseract>,
    /// Whether Tesseract's scores are being put right. Its version gives a first guess.
    is_miswritten: Option<bool>,
    halves: Halves,
    order: Order,
}

/// The attributes of any element that are used.
#[derive(Default)]
struct Attributes<'a> {
    content: Option<&'a str>,
    /// `WC`, `GC` or `VC`.
    score: Option<&'a str>,
    has_letter_scores: bool,
    sides: [Option<f64>; 4],
    id: Option<&'a str>,
    /// `IDNEXT` or `REF`.
    reference: Option<&'a str>,
    substitution: [Option<&'a str>; 2],
}

impl<'a> Attributes<'a> {
    #[inline]
    fn of(attributes: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let mut own = Attributes::default();
        for (name, value) in attributes {
            match name {
                "CONTENT" => own.content = Some(value),
                "WC" | "GC" | "VC" => own.score = Some(value),
                "CC" => own.has_letter_scores = true,
                "HPOS" => own.sides[0] = coordinate(value),
                "VPOS" => own.sides[1] = coordinate(value),
                "WIDTH" => own.sides[2] = coordinate(value),
                "HEIGHT" => own.sides[3] = coordinate(value),
                "ID" => own.id = Some(value),
                "IDNEXT" | "REF" => own.reference = Some(value),
                "SUBS_TYPE" => own.substitution[0] = Some(value),
                "SUBS_CONTENT" => own.substitution[1] = Some(value),
                _ => {}
            }
        }
        own
    }

    fn rectangle(&self) -> Option<Rectangle> {
        let [x, y, width, height] = self.sides;
        Some([x?, y?, width?, height?])
    }

    fn score(&self, context: &mut Context) -> Result<Option<Fraction>, Flaw> {
        self.score.map_or(Ok(None), |text| context.parse_score(text, UNIT))
    }
}

#[inline]
fn trim(text: &str) -> &str {
    let is_visible = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    let is_trimmed = is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last());
    if is_trimmed { text } else { text.trim() }
}

impl Alto {
    /// `is_miswritten` is what a first reading found out about Tesseract's scores.
    pub(super) fn new(is_miswritten: Option<bool>) -> Self {
        Alto { is_miswritten, ..Alto::default() }
    }

    /// Whether Tesseract's scores are miswritten, if they were read on the wrong guess.
    pub(super) fn correction(&self) -> Option<bool> {
        let tesseract = self.tesseract.as_ref().filter(|tesseract| tesseract.ambiguous() > 0)?;
        Some(tesseract.is_miswritten()).filter(|&truth| Some(truth) != self.is_miswritten)
    }

    /// Whether the `alto` element that began last has not ended.
    pub(super) fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    #[inline]
    pub(super) fn start<'a>(
        &mut self,
        context: &mut Context,
        (element, name): (usize, &str),
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<(), Flaw> {
        let open = match name {
            "SP" => Open::Other,
            "String" if !self.is_in_word => {
                self.word(context, element, &Attributes::of(attributes))?
            }
            _ if self.is_in_word => self.inside_word(context, name, &Attributes::of(attributes))?,
            _ => self.layout(context, element, name, &Attributes::of(attributes)),
        };
        self.open.push(open);
        Ok(())
    }

    fn layout(
        &mut self,
        context: &mut Context,
        element: usize,
        name: &str,
        own: &Attributes<'_>,
    ) -> Open {
        let builder = &mut context.weigher.builder;
        let is_ordered = !self.order.listed.is_empty();
        let lines = builder.line_count();
        match (name, own.id) {
            ("TextLine", id) => {
                builder.line(Site::new(element, own.rectangle()));
                let id = id.filter(|_| is_ordered);
                return Open::Line(id.map(|id| self.order.begin(id, None, lines)));
            }
            ("TextBlock" | "ComposedBlock", id) => {
                return Open::Block(self.order.begin(id.unwrap_or_default(), own.reference, lines));
            }
            ("HYP", _) if builder.has_word_in_line() && !self.is_broken => {
                builder.text(SOFT_HYPHEN.encode_utf8(&mut [0; 4]));
            }
            ("Page", _) => {
                let named =
                    |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
                let (size, image) =
                    (own.sides[2].zip(own.sides[3]), std::mem::take(&mut self.image));
                builder.page(Page {
                    size,
                    image: named(&image),
                    unit: named(&self.unit),
                    number: 0,
                });
            }
            ("ElementRef", _) => {
                let ids = own.reference.unwrap_or_default().split_ascii_whitespace();
                self.order.listed.extend(ids.map(str::to_owned));
            }
            ("alto", _) => self.unit.clear(),
            ("MeasurementUnit", _) => return Open::Unit,
            ("fileName", _) => return Open::Image,
            ("softwareName", _) => return Open::Software,
            _ => {}
        }
        Open::Other
    }

    #[inline]
    fn word(
        &mut self,
        context: &mut Context,
        element: usize,
        own: &Attributes<'_>,
    ) -> Result<Open, Flaw> {
        let word = &mut self.word;
        word.content.clear();
        word.content.push_str(trim(own.content.unwrap_or_default()));
        word.score = own.score(context)?;
        if let (Some(tesseract), Some(written)) = (&mut self.tesseract, own.score) {
            tesseract.observe(written.trim_ascii());
            if self.is_miswritten == Some(true) && word.score.is_some() {
                word.score = Tesseract::meant(written.trim_ascii()).or(word.score.take());
            }
        }
        if own.has_letter_scores && own.score.is_none() {
            context.count(Count::Unused);
        }
        word.substitution = own.substitution[0]
            .map(|kind| (kind.to_owned(), own.substitution[1].unwrap_or_default().to_owned()));
        context.weigher.builder.word(Site::new(element, own.rectangle()));
        self.is_in_word = true;
        Ok(Open::Word)
    }

    fn inside_word(
        &mut self,
        context: &mut Context,
        name: &str,
        own: &Attributes<'_>,
    ) -> Result<Open, Flaw> {
        let content = own.content.unwrap_or_default();
        match (name, self.word.letters.last_mut()) {
            ("ALTERNATIVE", _) => {
                self.word.alternatives.push(String::new());
                return Ok(Open::Alternative);
            }
            ("Glyph", _) => {
                let letter = Candidate::new(content.to_owned(), own.score(context)?);
                self.word.letters.push(vec![letter]);
            }
            // Some programs list the glyph itself among its variants.
            ("Variant", Some(letter)) if letter[0].text == content => {
                letter[0].score = letter[0].score.take().or(own.score(context)?);
            }
            ("Variant", Some(letter)) => {
                letter.push(Candidate::new(content.to_owned(), own.score(context)?));
            }
            _ => {}
        }
        Ok(Open::Other)
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) {
        match (self.open.last(), self.word.alternatives.last_mut()) {
            (Some(Open::Alternative), Some(alternative)) => alternative.push_str(text),
            (Some(Open::Unit), _) => self.unit.push_str(text),
            (Some(Open::Image), _) => self.image.push_str(text),
            (Some(Open::Software), _) => self.software.push_str(text),
            _ => {}
        }
    }

    #[inline]
    pub(super) fn end(&mut self, context: &mut Context) {
        let builder = &mut context.weigher.builder;
        match self.open.pop() {
            Some(Open::Word) => self.end_word(context),
            Some(Open::Line(None)) => builder.end_line(),
            Some(Open::Line(Some(block)) | Open::Block(block)) => {
                builder.end_line();
                self.order.end(block, builder.line_count());
            }
            Some(Open::Software) => {
                if let Some(own) =
                    context.weigher.observations.as_mut().filter(|o| o.engine.is_empty())
                {
                    own.engine.clone_from(&self.software);
                }
                let named = Tesseract::named(&std::mem::take(&mut self.software));
                self.is_miswritten =
                    self.is_miswritten.or(named.as_ref().map(Tesseract::is_miswritten));
                self.tesseract = self.tesseract.take().or(named);
            }
            Some(Open::Other | Open::Alternative | Open::Unit | Open::Image) | None => {}
        }
    }

    #[inline]
    fn end_word(&mut self, context: &mut Context) {
        let (word, weigher) = (&mut self.word, &mut context.weigher);
        if let (Some(score), None, [], []) =
            (&word.score, &word.substitution, &word.alternatives[..], &word.letters[..])
            && weigher.weigh_simple(&word.content, score)
        {
            (self.is_broken, self.is_in_word) = (false, false);
            return;
        }
        let (kind, whole) =
            word.substitution.as_ref().map_or(("", ""), |(k, whole)| (&**k, &**whole));
        let also = match kind {
            "HypPart1" => self.halves.first(&weigher.builder, &word.content, whole),
            "HypPart2" => self.halves.second(&mut weigher.builder, &word.content, whole),
            _ => (!whole.is_empty()).then(|| whole.to_owned()),
        };
        let mut evidence = Evidence::of(&*word.content, word.score.take());
        let alternatives = word.alternatives.iter().map(|text| text.trim());
        let alternatives = alternatives.filter(|text| !text.is_empty() && *text != word.content);
        evidence.readings.extend(alternatives.map(|text| Candidate::new(text, None)));
        (evidence.letters, evidence.also) = (std::mem::take(&mut word.letters), also.as_deref());
        if word.content.is_empty() && evidence.readings.len() == 1 {
            evidence.readings.clear();
        }
        weigher.weigh(&evidence);
        drop(evidence);
        (self.is_broken, self.is_in_word) = (kind == "HypPart1", false);
        if self.is_broken {
            weigher.builder.text(SOFT_HYPHEN.encode_utf8(&mut [0; 4]));
        }
        word.alternatives.clear();
    }

    /// Puts the lines in reading order, at the end of the file.
    pub(super) fn finish(self, context: &mut Context) {
        if let Some(tesseract) = self.tesseract.filter(|_| !context.weigher.is_plain) {
            let (counts, ambiguous) = (&mut context.weigher.counts, tesseract.ambiguous() as usize);
            if tesseract.is_miswritten() {
                counts.add(Count::TesseractPercent, ambiguous);
            } else if !tesseract.is_surely_right() {
                counts.add(Count::TesseractDoubtful, ambiguous);
            }
        }
        if let Some(ranges) = self.order.ranges() {
            context.weigher.builder.reorder(ranges);
        }
    }
}
