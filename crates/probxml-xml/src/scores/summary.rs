//! Counts of what was done with scores, for one file or for many, and the sentences about them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Format, Remark, Remedy};

/// What was done with the scores of one file, or of many.
///
/// The summaries of any number of files [merge](Self::merge), in any order, into one whose
/// [remarks](Self::remarks) are a few lines for each format. The serialised form may gain fields:
/// missing ones count as 0, and unknown ones are ignored.
///
/// ```
/// use probxml_xml::{ReadOptions, ScoreSummary, read};
///
/// let page = br#"<alto><String WC="0.9"/><String WC="0"/></alto>"#;
/// let mut all = ScoreSummary::default();
/// for _ in 0..3 {
///     all.merge(read(page, &ReadOptions::new())?.scores());
/// }
/// assert_eq!(all.remarks()[1].text(), "3 of 6 ALTO words have the score 0, and cannot be answers");
/// # Ok::<(), probxml_xml::ReadError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ScoreSummary {
    /// Sorted by method, with each method once.
    methods: Vec<Entry>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
struct Entry {
    method: Method,
    counts: Counts,
}

/// How scores were read: by a format, or by one of the user's rules.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Method {
    #[serde(skip_serializing_if = "is_default")]
    pub(super) rule: Option<String>,
    /// The format's name, so that a format of a later release can still be shown.
    pub(super) format: String,
    /// Words for a scale that is not the usual one.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) scale: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) floor: Option<String>,
}

/// Unless they say otherwise, the fields count elements.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Counts {
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files_without_scores: u64,
    /// Files with readings of the same text at several levels.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) files_with_levels: u64,
    /// All that a score was looked for on.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) elements: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) scored: u64,
    /// With the score 0.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) zero: u64,
    /// With a score below the floor.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) floored: u64,
    /// With a negative score that stands for none.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) unknown: u64,
    /// Without a score: taken as certain, given 0, or given the score of what holds them.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) certain: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) outranked: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) inherited: u64,
    /// With a score, but replaced by a correction.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) corrected: u64,
    /// Groups of alternatives with neither scores nor ranks.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) groups_in_order: u64,
    /// Groups that were raised to a member's score, and members that were lowered to a group's.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) raised: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) lowered: u64,
    /// With a score that Tesseract miswrote, and with one that it may have.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) miswritten: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) maybe_miswritten: u64,
    /// Readings that stand in the world of the reading that they compete with.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) inseparable: u64,
    /// Scores that were not used, by what they are called.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) unused: BTreeMap<String, u64>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What the unused scores that another format reads are called.
pub(super) const PEPTIDE_PROPHET: &str = "PeptideProphet's probability";
pub(super) const I_PROPHET: &str = "iProphet's probability";

impl Counts {
    pub(super) fn add_unused(&mut self, name: &str, count: u64) {
        if count > 0 {
            let sum = self.unused.entry(name.to_owned()).or_default();
            *sum = sum.saturating_add(count);
        }
    }

    fn add(&mut self, other: &Counts) {
        macro_rules! add {
            ($($field:ident)*) => {
                // The pattern has no `..`, so that a new field cannot be forgotten.
                let Counts { $($field,)* unused } = other;
                $(self.$field = self.$field.saturating_add(*$field);)*
                unused.iter().for_each(|(name, count)| self.add_unused(name, *count));
            };
        }
        add!(files files_without_scores files_with_levels elements scored zero floored unknown
            certain outranked inherited corrected groups_in_order raised lowered miswritten
            maybe_miswritten inseparable);
    }
}

impl ScoreSummary {
    pub(super) fn add(&mut self, method: &Method, counts: &Counts) {
        match self.methods.binary_search_by(|entry| entry.method.cmp(method)) {
            Ok(found) => self.methods[found].counts.add(counts),
            Err(place) => {
                self.methods.insert(place, Entry { method: method.clone(), counts: counts.clone() })
            }
        }
    }

    /// Adds the counts of other files.
    pub fn merge(&mut self, other: &ScoreSummary) {
        other.methods.iter().for_each(|entry| self.add(&entry.method, &entry.counts));
    }

    /// Whether no scored format and no rule was applied.
    pub fn is_empty(&self) -> bool {
        self.methods.is_empty()
    }

    /// Whether the first release may have made another document of the same file.
    pub(crate) fn is_corrected(&self) -> bool {
        self.methods.iter().any(|entry| {
            let Counts { outranked, corrected, miswritten, floored, .. } = entry.counts;
            [outranked, corrected, miswritten, floored] != [0; 4]
                || matches!(entry.format(), Some(Format::Hocr | Format::Emma | Format::ProtXml))
        })
    }

    /// For each format, the note that says how scores became probabilities, and then a line for
    /// each kind of score that was missing, changed or not used.
    pub fn remarks(&self) -> Vec<Remark> {
        self.methods.iter().flat_map(Entry::remarks).collect()
    }
}

/// `"1 word has"` or `"2 words have"`, from `"word has|words have"`.
fn counted(count: u64, forms: &str) -> String {
    let (one, many) = forms.split_once('|').unwrap_or((forms, forms));
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Entry {
    fn format(&self) -> Option<Format> {
        self.method.format.parse().ok().filter(|_| self.method.rule.is_none())
    }

    fn title(&self) -> &str {
        self.format().and_then(Format::preset).map_or(&self.method.format, |preset| preset.title)
    }

    /// A sentence like "2 of 9 ALTO words have …", whose verb phrase is given as `"has…|have…"`.
    fn share(&self, count: u64, verbs: &str) -> Option<String> {
        let (one, many) = verbs.split_once('|').unwrap_or((verbs, verbs));
        let things = match (&self.method.rule, self.format().and_then(Format::preset)) {
            (Some(rule), _) => format!("elements under the rule {rule}"),
            (None, Some(preset)) => format!("{} {}", preset.title, preset.things),
            (None, None) => format!("{} elements", self.title()),
        };
        let (all, verb) = (self.counts.elements, if count == 1 { one } else { many });
        (count > 0).then(|| format!("{count} of {all} {things} {verb}"))
    }

    fn remarks(&self) -> Vec<Remark> {
        let mut remarks = Vec::from_iter(self.method_note());
        remarks.extend(self.no_scores());
        remarks.extend(self.missing_and_low_scores());
        remarks.extend(self.changed_scores());
        remarks.extend(self.unused_scores());
        remarks
    }

    fn method_note(&self) -> Option<Remark> {
        let preset = self.format()?.preset()?;
        let scale = self.method.scale.as_ref().map_or(String::new(), |on| format!(", on {on}"));
        let text = format!("read as {}: {}{scale}", preset.title, preset.explanation);
        Some(Remark::note(text).with_remedy(Remedy::ReadAsPlain))
    }

    fn no_scores(&self) -> Option<Remark> {
        let (Counts { files, files_without_scores, .. }, title) = (&self.counts, self.title());
        let subject = match (files_without_scores, files) {
            (0, _) => return None,
            (_, 1) => format!("this {title} file has"),
            (1, _) => format!("1 of {files} {title} files has"),
            (some, _) => format!("{some} of {files} {title} files have"),
        };
        Some(Remark::warning(format!(
            "{subject} no score that the format uses, so a probability of 1 there is no evidence"
        )))
    }

    fn missing_and_low_scores(&self) -> Vec<Remark> {
        let counts = &self.counts;
        let lost = |count, verbs: [&str; 2]| {
            let ends = match &self.method.floor {
                Some(floor) => [format!("counts as {floor}"), format!("count as {floor}")],
                None => ["cannot be an answer".to_owned(), "cannot be answers".to_owned()],
            };
            let verbs = format!("{}, and {}|{}, and {}", verbs[0], ends[0], verbs[1], ends[1]);
            let note = Remark::note(self.share(count, &verbs)?);
            Some(if self.method.floor.is_some() { note } else { note.with_remedy(Remedy::Floor) })
        };
        let unknown =
            "has a negative score, which means none|have a negative score, which means none";
        let certain = "has no score, and counts as certain|have no score, and count as certain";
        let inherited = "has no score, and takes that of its line or block|\
                         have no score, and take that of their line or block";
        let in_order = (counts.groups_in_order > 0).then(|| {
            let groups = counted(counts.groups_in_order, "group|groups");
            let title = self.method.rule.as_deref().unwrap_or(self.title());
            format!(
                "in {groups} of alternatives with no score ({title}), the first was taken as right"
            )
        });
        let remarks = [
            self.share(counts.unknown, unknown).map(Remark::warning),
            in_order.map(Remark::warning),
            self.share(counts.certain, certain).map(Remark::note),
            self.share(counts.inherited, inherited).map(Remark::note),
            lost(
                counts.outranked,
                ["gives way for want of a score", "give way for want of a score"],
            ),
            lost(counts.corrected, ["gives way to a correction", "give way to a correction"]),
            lost(counts.zero, ["has the score 0", "have the score 0"]),
            lost(counts.floored, ["has a score below the floor", "have a score below the floor"]),
        ];
        remarks.into_iter().flatten().collect()
    }

    fn changed_scores(&self) -> Vec<Remark> {
        let (counts, title) = (&self.counts, self.title());
        let tesseract = "writes 7% as 0.7 and 100% as 0.100";
        let some = |count: u64, forms: &str| (count > 0).then(|| counted(count, forms));
        let remarks = [
            some(counts.miswritten, "such score was|such scores were").map(|scores| {
                Remark::note(format!("Tesseract's ALTO {tesseract}; {scores} put right"))
            }),
            some(counts.maybe_miswritten, "score like 0.7 was|scores like 0.7 were").map(
                |scores| {
                    Remark::warning(format!(
                        "Tesseract up to 5.5.2 {tesseract}; {scores} read as written, in ALTO that \
                     names Tesseract but seems to come from another version or program"
                    ))
                },
            ),
            some(counts.raised, "group was|groups were").map(|groups| {
                Remark::note(format!("in {title}, {groups} raised to the score of a member"))
            }),
            some(counts.lowered, "group has|groups have").map(|groups| {
                Remark::note(format!(
                    "in {title}, {groups} a lower score than the members, which were lowered to fit"
                ))
            }),
            some(counts.inseparable, "alternative reading exists|alternative readings exist").map(
                |readings| {
                    Remark::note(format!(
                        "in {title}, {readings} whenever the word or interpretation around does, \
                         and with its probability"
                    ))
                },
            ),
            some(counts.files_with_levels, "file has|files have").map(|files| {
                Remark::note(format!(
                    "{files} {title} readings at several levels, such as line and word, which are \
                     separate choices; a query over more than one level counts the same text twice"
                ))
            }),
        ];
        remarks.into_iter().flatten().collect()
    }

    fn unused_scores(&self) -> Option<Remark> {
        let unused = &self.counts.unused;
        let names: Vec<_> =
            unused.iter().map(|(name, count)| format!("{name} ({count})")).collect();
        let text = format!("{} scores that are not used: {}", self.title(), names.join(", "));
        let others = [(I_PROPHET, Format::IProphet), (PEPTIDE_PROPHET, Format::PepXml)];
        match others.into_iter().find(|(name, _)| unused.contains_key(*name)) {
            Some((_, format)) => Some(Remark::note(text).with_remedy(Remedy::ReadAs(format))),
            None => (!names.is_empty()).then(|| Remark::note(text)),
        }
    }
}

impl ScoreSummary {
    /// The summary of one file that was read as this format.
    pub(crate) fn of_format(format: Format, scale: Option<String>) -> Self {
        let method = Method { format: format.name().to_owned(), scale, ..Method::default() };
        let mut summary = ScoreSummary::default();
        summary.add(&method, &Counts { files: 1, ..Counts::default() });
        summary
    }
}
