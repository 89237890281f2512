//! What is settled once the whole document has been read: the format, the counts, the warnings.

use probxml_model::Document;

use super::{Extra, Scorer};
use crate::error::{Cause, Fault, Result, Retry};
use crate::scores::counts::{Counts, Method};
use crate::scores::weigh::weigh;
use crate::scores::weights::FORMAT;
use crate::{Format, Remedy, ScoreSummary};

impl Scorer {
    /// Whether a document whose root suggested the format has more to show for it.
    fn is_confirmed(&self, format: Format, document: &Document) -> bool {
        let is_used = |local: &str| document.names().iter().any(|name| name.local() == local);
        let is_marked = || Format::of_names(document.names()) == Some(format);
        self.weights.counts[FORMAT].scored > 0
            || match (&self.extra, format) {
                (Extra::Hocr(hocr), _) => hocr.has_ocr_class,
                (_, Format::Nlsml) => {
                    is_marked() || (is_used("interpretation") && is_used("instance"))
                }
                (_, Format::Imprecise) => false,
                _ => is_marked(),
            }
    }

    /// Completes the counts of the format. Returns a warning, if it has one.
    fn finish_format(&mut self) -> Result<Option<Fault>> {
        let counts = &mut self.weights.counts[FORMAT];
        self.unused.finish(counts);
        if let Some(tesseract) = self.rules.tesseract.as_ref().filter(|t| t.ambiguous() > 0) {
            let is_miswritten = tesseract.is_miswritten();
            if self.attempt.is_miswritten != Some(is_miswritten) {
                let fault = Fault::new(0, "Tesseract's scores must be read again");
                return Err(fault.caused_by(Cause::Retry(Retry::Miswritten(is_miswritten))));
            } else if is_miswritten {
                counts.miswritten = tesseract.ambiguous();
            } else if !tesseract.is_surely_right() {
                counts.maybe_miswritten = tesseract.ambiguous();
            }
        }
        match &self.extra {
            Extra::Page { has_levels, .. } => {
                counts.files_with_levels = u64::from(*has_levels && counts.scored > 0);
            }
            Extra::Hocr(hocr) => return Ok(hocr.finish(&mut self.weights)),
            Extra::Emma(emma) => emma.finish(&mut self.weights),
            Extra::None | Extra::Alto { .. } | Extra::ProtXml(_) => {}
        }
        Ok(None)
    }

    /// Adds the distributional nodes to the plain document, and says what was done.
    pub(crate) fn finish(
        mut self,
        document: Document,
        has_choices: bool,
        warnings: &mut Vec<Fault>,
    ) -> Result<(Document, Option<Format>, ScoreSummary)> {
        let _span = tracing::debug_span!("apply_scores", format = self.method.format).entered();
        warnings.extend(self.weights.values.finish()?);
        let preset = self
            .preset
            .filter(|&(format, is_sure)| is_sure || self.is_confirmed(format, &document));
        if preset.is_none() && self.weights.counts[FORMAT].elements > 0 {
            return Err(
                Fault::new(0, "this document is plain").caused_by(Cause::Retry(Retry::AsPlain))
            );
        }
        if has_choices && let Some(at) = self.weights.first_at {
            let message = "a rule finds this score, but the document already has distributional \
                           elements, so it might count twice";
            return Err(Fault::new(at, message).with_remedy(Remedy::NoRules));
        }
        warnings.extend(self.finish_format()?);
        let mut has_scores =
            vec![self.weights.counts[FORMAT].scored > 0 || self.rules.replaces_format];
        for (rule, _, has_found_score) in self.rules.of_user() {
            has_scores.push(has_found_score);
            if !has_found_score {
                warnings.push(Fault::new(
                    0,
                    format!("the rule {rule} finds no score in this document"),
                ));
            }
        }
        warnings.extend(self.weights.warning_of_sums());
        self.weights.settle_unscored(|account| has_scores[account]);
        let mut summary = ScoreSummary::default();
        for (rule, account, _) in self.rules.of_user() {
            let method = Method {
                rule: Some(rule.to_string()),
                format: String::new(),
                ..self.method.clone()
            };
            let counts = std::mem::take(&mut self.weights.counts[account]);
            let certain = if has_scores[account] { counts.certain } else { 0 };
            summary.add(&method, &Counts { files: 1, certain, ..counts });
        }
        if preset.is_some() {
            let mut counts =
                Counts { files: 1, ..std::mem::take(&mut self.weights.counts[FORMAT]) };
            // One warning then says it all. A user's rule may have given scores to other elements.
            if !has_scores.contains(&true) {
                (counts.files_without_scores, counts.certain) = (1, 0);
            }
            summary.add(&self.method, &counts);
        }
        let document = weigh(document, self.weights.layout.into_wraps())?;
        Ok((document, preset.map(|(format, _)| format), summary))
    }
}
