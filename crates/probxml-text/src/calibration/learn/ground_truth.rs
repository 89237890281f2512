//! Collecting files with their truth, and learning from them.

use std::path::{Path, PathBuf};

use probxml_xml::ReadOptions;

use super::fit::learn;
use super::held_out::test;
use super::lesson::Lesson;
use super::report::{Confusion, TextReport};
use crate::calibration::model::confusions::Setting;
use crate::calibration::model::parameters::{ENOUGH_WORDS, Origins, Parameters};
use crate::calibration::spelling::FINAL_HYPHEN;
use crate::calibration::text_model::TextModel;
use crate::calibration::word::{Detail, Line};
use crate::error::TextError;
use crate::read::observe;

/// Nothing is learnt from fewer words.
const FEWEST_WORDS: usize = 100;
/// A level of detail is learnt if one word in so many has it.
const ONE_IN: usize = 5;
const CONFUSIONS_SHOWN: usize = 12;

/// Recognised files with their true text, from which a [`TextModel`] is learnt.
#[derive(Debug, Default)]
pub struct GroundTruth {
    /// In the order of their names, so that the model is the same in whatever order they came.
    lessons: Vec<Lesson>,
    names: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl GroundTruth {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a recogniser's file, and aligns it with its true text. Warnings call it `name`.
    ///
    /// The truth has a form feed between pages, as [`plain_text`](crate::Transcript::plain_text)
    /// writes them, and is empty for a page that has none. Its lines need not be the file's. A page
    /// or file that does not belong with its truth is left out, and the report says so.
    pub fn add(
        &mut self,
        name: &str,
        bytes: &[u8],
        options: &ReadOptions,
        truth: &str,
    ) -> Result<(), TextError> {
        let _span = tracing::debug_span!("align", file = name).entered();
        let (transcript, observed) = observe(bytes, options)?;
        let (lesson, left_out) = Lesson::new(transcript, observed, truth);
        if let Some(lesson) = lesson {
            let place = self.names.partition_point(|earlier| earlier.as_path() <= Path::new(name));
            self.names.insert(place, name.into());
            self.lessons.insert(place, lesson);
        }
        self.warnings.extend(left_out.map(|why| format!("{name}: {why}")));
        Ok(())
    }

    /// Learns from all the truth. For the report, models that each lack a part of it are tested on
    /// that part. Too little truth is an error.
    pub fn learn(&self) -> Result<(TextModel, TextReport), TextError> {
        let _span = tracing::debug_span!("learn", files = self.lessons.len()).entered();
        let lines_of = |lesson| Lesson::lines(lesson).collect::<Vec<&Line>>();
        let files: Vec<Vec<&Line>> = self.lessons.iter().map(lines_of).collect();
        let examples = || files.iter().flatten().copied().flatten();
        let (lines, words) = (files.iter().map(Vec::len).sum(), examples().count());
        if words < FEWEST_WORDS {
            let why = self.warnings.first().map(|first| format!(" ({first})")).unwrap_or_default();
            return Err(TextError::Truth(format!(
                "there is too little truth: {words} words could be aligned{why}; a model needs \
                 {FEWEST_WORDS}, and does better with {ENOUGH_WORDS} or more"
            )));
        }
        let is_learnt = |&detail: &Detail| {
            ONE_IN * examples().filter(|example| example.word.detail() >= detail).count() >= words
        };
        let details: Vec<_> =
            [Detail::Text, Detail::Scores, Detail::Choices].into_iter().filter(is_learnt).collect();
        let origins = Origins {
            formats: self.lessons.iter().map(|lesson| lesson.observed.format.to_owned()).collect(),
            engines: self.lessons.iter().filter_map(|lesson| lesson.observed.engine()).collect(),
            lines,
            words,
            familiar_share: 0.0,
        };
        let (model, held_out) =
            rayon::join(|| learn(&files, &details, origins), || test(&self.lessons, &details));
        let mut report = TextReport {
            files: self.lessons.len(),
            pages: self.lessons.iter().map(|lesson| lesson.pages.len()).sum(),
            lines,
            words,
            misread_words: examples().filter(|example| example.is_misread()).count(),
            held_out: held_out?,
            confusions: commonest_confusions(&model),
            warnings: self.warnings.clone(),
        };
        report.warnings.extend(doubts(&report, &model.origins));
        Ok((TextModel::new(model), report))
    }
}

fn doubts(report: &TextReport, origins: &Origins) -> Vec<String> {
    let mut doubts = Vec::new();
    if report.words < ENOUGH_WORDS {
        doubts.push(format!(
            "there is too little truth for probabilities to rely on: {} words, where {ENOUGH_WORDS} \
             or more are advisable; the model may still rank hits well",
            report.words
        ));
    }
    if report.misread_words == 0 {
        doubts.push("the truth differs nowhere from the recognised text; if it was not corrected, the model is far too sure".into());
    }
    if origins.engines.len() > 1 {
        let engines = origins.engines.iter().cloned().collect::<Vec<_>>().join(", ");
        doubts.push(format!(
            "the files come from several recognisers ({engines}); a model for each would fit better"
        ));
    }
    match &report.held_out {
        None => doubts.push(
            "no page could be held out, so the model is untested; give truth for two pages or more"
                .into(),
        ),
        Some(test) if test.average_precision < test.average_precision_plain => {
            doubts.push("on the pages held out, the model ranks worse than plain search".into());
        }
        Some(_) => {}
    }
    doubts
}

fn commonest_confusions(model: &Parameters) -> Vec<Confusion> {
    let tallies =
        model.tables.statistics.confusions.iter().filter(|(key, _)| key.1 == Setting::Anywhere);
    let each = tallies.flat_map(|(&(character, _), tally)| {
        let (read, of) =
            (if character == FINAL_HYPHEN { '-' } else { character }, tally.total() as u32);
        let confusion = move |&(truth, count): &(_, u32)| Confusion {
            read: read.into(),
            truth: format!("{truth}"),
            count,
            of,
        };
        tally.wrong.iter().map(confusion)
    });
    let mut confusions: Vec<Confusion> = each.collect();
    confusions.sort_by(|a, b| {
        (b.count, &a.read, &a.truth, a.of).cmp(&(a.count, &b.read, &b.truth, b.of))
    });
    confusions.truncate(CONFUSIONS_SHOWN);
    confusions
}
