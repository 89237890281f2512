//! The counts of one format or rule, as remarks.

use super::counts::{Counts, Entry, I_PROPHET, PEPTIDE_PROPHET};
use crate::{Format, Remark, Remedy};

/// `"1 word has"` or `"2 words have"`, from `"word has|words have"`.
fn counted(count: u64, forms: &str) -> String {
    let (one, many) = forms.split_once('|').unwrap_or((forms, forms));
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Entry {
    pub(super) fn format(&self) -> Option<Format> {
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

    pub(super) fn remarks(&self) -> Vec<Remark> {
        let mut remarks = Vec::from_iter(self.method_note());
        let mapped = "each score is first turned into a probability by the model's map";
        remarks.extend(self.method.is_mapped.then(|| Remark::note(mapped)));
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
            (_, 1) => format!("the {title} file has"),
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
            some(counts.inseparable, "alternative reading gets|alternative readings get").map(
                |readings| {
                    let whole =
                        if self.format() == Some(Format::Emma) { "lattice" } else { "word" };
                    Remark::note(format!(
                        "in {title}, {readings} the probability of the whole {whole}"
                    ))
                },
            ),
            some(counts.files_with_levels, "file has|files have").map(|files| {
                Remark::note(format!(
                    "{files} {title} readings at several levels, such as line and word, which are \
                     separate choices; ask about one level, or the same text counts twice"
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
