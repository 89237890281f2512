//! Counts of what was assumed in making transcripts, and the sentences about them.

use std::collections::BTreeMap;

use probxml_xml::{Remark, Remedy};
use serde::{Deserialize, Serialize};

/// Something that is counted. Its name is stored with views, so it must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    Files,
    FilesWithoutScores,
    /// Words, or lines in which none are marked.
    Places,
    Scores,
    Negative,
    Certain,
    Zero,
    Floored,
    Outranked,
    Corrected,
    Shared,
    Scaled,
    TesseractPercent,
    TesseractDoubtful,
    TesseractChoices,
    AbbyyMean,
    LineScore,
    Unused,
    IgnoredChoices,
    Inherited,
    UnknownBlanks,
    Modelled,
    Unmodelled,
    OtherFormat,
    OtherEngine,
    LacksScores,
    LacksChoices,
    UnusedDetail,
    Unfamiliar,
    LittleTruth,
}

const COUNTS: [(Count, &str); 30] = [
    (Count::Files, "files"),
    (Count::FilesWithoutScores, "files_without_scores"),
    (Count::Places, "places"),
    (Count::Scores, "scores"),
    (Count::Negative, "negative"),
    (Count::Certain, "certain"),
    (Count::Zero, "zero"),
    (Count::Floored, "floored"),
    (Count::Outranked, "outranked"),
    (Count::Corrected, "corrected"),
    (Count::Shared, "shared"),
    (Count::Scaled, "scaled"),
    (Count::TesseractPercent, "tesseract_percent"),
    (Count::TesseractDoubtful, "tesseract_doubtful"),
    (Count::TesseractChoices, "tesseract_choices"),
    (Count::AbbyyMean, "abbyy_mean"),
    (Count::LineScore, "line_score"),
    (Count::Unused, "unused"),
    (Count::IgnoredChoices, "ignored_choices"),
    (Count::Inherited, "inherited"),
    (Count::UnknownBlanks, "unknown_blanks"),
    (Count::Modelled, "modelled"),
    (Count::Unmodelled, "unmodelled"),
    (Count::OtherFormat, "other_format"),
    (Count::OtherEngine, "other_engine"),
    (Count::LacksScores, "lacks_scores"),
    (Count::LacksChoices, "lacks_choices"),
    (Count::UnusedDetail, "unused_detail"),
    (Count::Unfamiliar, "unfamiliar"),
    (Count::LittleTruth, "little_truth"),
];

/// The counts for one file, while it is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts([u64; COUNTS.len()]);

impl Counts {
    #[inline]
    pub(crate) fn add(&mut self, count: Count, more: usize) {
        self.0[count as usize] += more as u64;
    }

    pub(crate) fn clear(&mut self, count: Count) {
        self.0[count as usize] = 0;
    }

    pub(crate) fn get(&self, count: Count) -> u64 {
        self.0[count as usize]
    }
}

/// What was assumed in making the transcripts of one file, or of many.
///
/// The summaries of any number of files [merge](Self::merge), in any order, into one whose
/// [remarks](Self::remarks) are a few lines for each format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TranscriptSummary {
    /// By the format's title, then by the name of the count.
    formats: BTreeMap<String, BTreeMap<String, u64>>,
}

impl TranscriptSummary {
    pub(crate) fn of(format: &str, counts: &Counts) -> Self {
        let named = COUNTS.iter().map(|&(count, name)| (name, counts.get(count)));
        let named = named.filter(|&(_, number)| number > 0).map(|(name, n)| (name.to_owned(), n));
        TranscriptSummary { formats: BTreeMap::from([(format.to_owned(), named.collect())]) }
    }

    /// Whether there is nothing to say, as for a file that was a transcript already.
    pub fn is_empty(&self) -> bool {
        self.formats.is_empty()
    }

    /// Adds the counts of another summary.
    pub fn merge(&mut self, other: &TranscriptSummary) {
        for (format, counts) in &other.formats {
            let own = self.formats.entry(format.clone()).or_default();
            for (name, more) in counts {
                match own.get_mut(name) {
                    Some(sum) => *sum = sum.saturating_add(*more),
                    None => drop(own.insert(name.clone(), *more)),
                }
            }
        }
    }

    /// What a user should know, format by format.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for (format, counts) in &self.formats {
            let get = |count: Count| counts.get(COUNTS[count as usize].1).copied().unwrap_or(0);
            let present = COUNTS.iter().map(|&(count, _)| count).filter(|&count| get(count) > 0);
            remarks.extend(present.filter_map(|count| remark(format, count, get)));
        }
        remarks
    }
}

/// Fills in a sentence whose `{one|many}` parts depend on `number`, which stands at `#`.
fn sentence(template: &str, number: u64) -> String {
    let parts = template.split(['{', '}']).map(|part| match part.split_once('|') {
        Some((one, _)) if number == 1 => one,
        Some((_, many)) => many,
        None => part,
    });
    parts.collect::<String>().replace('#', &number.to_string())
}

fn remark(format: &str, count: Count, get: impl Fn(Count) -> u64) -> Option<Remark> {
    let (files, places) = (get(Count::Files), get(Count::Places));
    let text = |template: &str| {
        let of_all = format!("# of {places} {format} words or lines");
        sentence(&template.replace("SOME", &of_all).replace("FORMAT", format), get(count))
    };
    let (note, warning) = (|t| Remark::note(text(t)), |t| Remark::warning(text(t)));
    Some(match count {
        Count::Files if get(Count::Scores) == 0 || get(Count::Modelled) == files => return None,
        Count::Files => note(
            "read as FORMAT: each reading has its score as its probability, and what the scores \
             leave over is some other word or letter",
        )
        .with_remedy(Remedy::ReadAsPlain),
        Count::FilesWithoutScores if files == 1 => {
            warning("this FORMAT file has no scores, so a probability of 1 there is no evidence")
        }
        Count::FilesWithoutScores => Remark::warning(text(&format!(
            "# of {files} FORMAT files {{has|have}} no scores, so a probability of 1 there is no evidence"
        ))),
        Count::Places | Count::Scores => return None,
        Count::Modelled => note("read as FORMAT, with a model that gives each word its readings and their probabilities"),
        Count::Unmodelled => warning(
            "SOME {has|have} a correction, or alternatives of a kind that a model does not take, and \
             {is|are} weighed as without the model",
        ),
        Count::OtherFormat => warning("the model was not learnt from FORMAT, so its probabilities may be off in # {file|files}"),
        Count::OtherEngine => warning(
            "# FORMAT {file comes|files come} from another recogniser or version than the model was \
             learnt from, so its probabilities there are not calibrated",
        ),
        Count::LacksScores => warning(
            "# FORMAT {file has|files have} no scores, unlike those that the model was learnt from; it \
             judges by the text alone, less well than its report says",
        ),
        Count::LacksChoices => warning(
            "# FORMAT {file has|files have} no character choices, unlike those that the model was \
             learnt from; it judges without them, less well than its report says",
        ),
        Count::UnusedDetail => warning(
            "# FORMAT {file has|files have} scores or character choices of a kind that the model was \
             not learnt with, and does not use",
        ),
        Count::Unfamiliar => warning(
            "in # FORMAT {file|files}, far fewer words are known to the model than in those that it \
             was learnt from; if the language or the print is another, its probabilities are not calibrated",
        ),
        Count::LittleTruth => warning("the model was learnt from too little truth for probabilities to rely on"),
        Count::Negative => warning("# FORMAT {score is|scores are} negative, which means unknown"),
        Count::Certain => {
            warning("in FORMAT, # {word, letter or line has|words, letters or lines have} no score, and {counts|count} as certain")
        }
        Count::Zero => note("SOME {has|have} the score 0, so a hit there has probability 0")
            .with_remedy(Remedy::Floor),
        Count::Floored => note("# FORMAT {reading was|readings were} raised to the floor"),
        Count::Outranked => note(
            "# alternative FORMAT {reading has|readings have} no score, so a hit that needs \
             {it|one} has probability 0",
        )
        .with_remedy(Remedy::Floor),
        Count::Corrected => note(
            "SOME {has|have} a correction, which counts as certain; the scored readings there have \
             probability 0",
        ),
        Count::Shared => note(
            "SOME {has|have} alternatives without scores; as a guess, they share equally with \
             \"some other word\" what the word's own score leaves over",
        ),
        Count::Scaled => warning(
            "in FORMAT, the scores of # {group|groups} of alternatives sum to more than 1, and were \
             scaled to 1",
        )
        .with_remedy(Remedy::Strict),
        Count::TesseractPercent => note(
            "Tesseract's ALTO writes 7% as 0.7 and 100% as 0.100; # such {score was|scores were} put right",
        ),
        Count::TesseractDoubtful => warning(
            "Tesseract's ALTO may write 7% as 0.7; # such {score was|scores were} read as written, \
             in ALTO that names Tesseract but seems to come from another version or program",
        ),
        Count::TesseractChoices => note(
            "SOME {has|have} Tesseract's character choices, whose x_confs are not probabilities; a \
             built-in estimate from their scores and ranks is used, which is not calibrated for these files",
        ),
        Count::AbbyyMean => note(
            "ABBYY's charConfidence is not a probability; for SOME, the mean over the letters is \
             taken as the chance that the word is among its readings",
        ),
        Count::LineScore => note(
            "# FORMAT {line has|lines have} a score while {its|their} words have none, so a hit \
             there is the whole line",
        ),
        Count::Unused => note(
            "SOME {has|have} scores for letters (CC, x_confs or time steps) that cannot be matched \
             to letters or read as probabilities, and are not used",
        ),
        Count::Inherited => note("SOME {has|have} no score, and {takes|take} that of the line"),
        Count::UnknownBlanks => warning(
            "# FORMAT {file was|files were} stored without the spaces between elements, so words \
             there may run together; store {it|them} again",
        ),
        Count::IgnoredChoices => warning(
            "# FORMAT {file has|files have} distributional elements such as mux, which are passed \
             over; a transcript is made from the format's own scores",
        ),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_count_is_listed_at_its_own_index() {
        assert!(super::COUNTS.iter().enumerate().all(|(i, (count, _))| *count as usize == i));
    }
}
