//! Telling when a file is unlike those that a model was learnt from.

use super::model::language::Language;
use super::model::parameters::Parameters;
use super::observed::Observed;
use super::spelling::{Spelling, spell};
use super::word::Detail;
use crate::summary::{Count, Counts};

/// So many words of a file are looked up.
const SAMPLE: usize = 100;

/// Whether the recogniser's word is one of the true words that were seen.
pub(super) fn is_familiar(
    language: &Language,
    characters: impl Iterator<Item = char>,
    text: &mut String,
) -> bool {
    spell(characters.map(Spelling::of_character), text);
    language.log_share(text).is_some()
}

/// Counts the file under each way in which it differs.
pub(super) fn compare(model: &Parameters, observed: &Observed, counts: &mut Counts) {
    counts.add(Count::Unmodelled, observed.unnoted);
    counts.add(Count::Modelled, usize::from(observed.unnoted == 0 || !observed.tokens.is_empty()));
    let (origins, tokens) = (&model.origins, &observed.tokens);
    if tokens.is_empty() {
        return;
    }
    // The model gives every word a probability below 1, with or without a score.
    counts.clear(Count::FilesWithoutScores);
    let sample = tokens.iter().step_by(tokens.len().div_ceil(SAMPLE));
    let mut details: Vec<Detail> = sample.clone().map(|token| observed.detail(token)).collect();
    details.sort_unstable();
    let (usual, learnt) = (details[details.len() / 2], model.level(Detail::Choices).0);
    let is_other_engine =
        |engine| !origins.engines.is_empty() && !origins.engines.contains(&engine);
    let (language, mut text) = (&model.tables.statistics.language, String::new());
    let familiar =
        sample.filter(|token| is_familiar(language, observed.characters(token), &mut text));
    let (familiar, expected) =
        (familiar.count() as f32, origins.familiar_share * details.len() as f32);
    // Under half as many as expected, and by more than chance would explain.
    let is_unfamiliar = familiar < expected / 2.0 && expected - familiar > 3.0 * expected.sqrt();
    let findings = [
        (Count::OtherFormat, !origins.formats.contains(observed.format)),
        (Count::OtherEngine, observed.engine().is_some_and(is_other_engine)),
        (Count::LacksScores, usual < learnt && usual == Detail::Text),
        (Count::LacksChoices, usual < learnt && learnt == Detail::Choices),
        (Count::UnusedDetail, usual > learnt),
        (Count::Unfamiliar, is_unfamiliar),
        (Count::LittleTruth, origins.words < super::model::parameters::ENOUGH_WORDS),
    ];
    findings.into_iter().for_each(|(count, holds)| counts.add(count, holds.into()));
}
