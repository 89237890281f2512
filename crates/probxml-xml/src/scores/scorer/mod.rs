//! Finding the scores while the document is read, also in the parts that are not kept.

mod finish;

use probxml_model::Fraction;

use super::counts::Method;
use super::element::{Closed, Opened};
use super::emma::Emma;
use super::hocr::Hocr;
use super::protxml::ProtXml;
use super::rules::Rules;
use super::text::Tesseract;
use super::unused::Unused;
use super::values::Habit;
use super::weights::{FORMAT, Weights};
use super::{Format, Rule, Scale};
use crate::ReadOptions;
use crate::error::{Result, Retry};
use crate::interner::Interner;
use crate::meaning::Attributes;
use crate::number::Arithmetic;

/// One way to read a document's scores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub(crate) format: Format,
    /// NLSML has whole numbers from 0 to 100 in MRCP version 1, and nothing says which version
    /// wrote a file. That scale is tried when the usual one fails.
    in_percent: bool,
    /// Whether Tesseract miswrote the scores, once an earlier attempt has seen them all.
    is_miswritten: Option<bool>,
}

impl Attempt {
    pub(crate) fn new(format: Format) -> Self {
        Attempt { format, in_percent: false, is_miswritten: None }
    }

    pub(crate) fn after(self, retry: Retry) -> Self {
        match retry {
            Retry::InPercent => Attempt { in_percent: true, ..self },
            Retry::AsNative => Attempt::new(Format::Native),
            Retry::AsPlain => Attempt::new(Format::Plain),
            Retry::Miswritten(found) => Attempt { is_miswritten: Some(found), ..self },
        }
    }
}

/// What a format needs beyond a rule.
#[derive(Debug)]
enum Extra {
    None,
    /// The names `alto` and `softwareName`.
    Alto {
        root: u32,
        software: u32,
    },
    /// The first element to have a reading, and whether one with another name has too.
    Page {
        first_level: Option<u32>,
        has_levels: bool,
    },
    Hocr(Box<Hocr>),
    Emma(Box<Emma>),
    ProtXml(Box<ProtXml>),
}

#[derive(Debug)]
pub(crate) struct Scorer {
    /// The format, and whether it applies even if nothing but the root speaks for it.
    preset: Option<(Format, bool)>,
    attempt: Attempt,
    /// The scale and the floor, for the summary.
    method: Method,
    rules: Rules,
    extra: Extra,
    unused: Unused,
    weights: Weights,
    /// By local name, whether an element is more than a parent to the rules and the format.
    is_followed: Vec<bool>,
    /// The local name and node index of each open element.
    open: Vec<(u32, u32)>,
}

impl Scorer {
    /// The scorer for a document with this root, unless there are no rules for it.
    pub(crate) fn new(
        options: &ReadOptions,
        attempt: Attempt,
        root_namespace: &str,
        root: &str,
        locals: &mut Interner,
    ) -> Option<Box<Self>> {
        let preset = match attempt.format {
            Format::Auto => Format::of_root(root),
            Format::Plain | Format::Native => None,
            // The other formats are recognised under any root by their namespace.
            format => Some((format, format == options.format || format != Format::Imprecise)),
        };
        if preset.is_none() && options.rules.is_empty() {
            return None;
        }
        let scaled = |rule: Rule| Rule { scale: options.scale.clone().or(rule.scale), ..rule };
        let mut rules = Rules::default();
        for (rule, account) in options.rules.iter().zip(FORMAT + 1..) {
            rules.push(scaled(rule.clone()), Habit::None, account, locals);
        }
        let format = preset.map_or(Format::Plain, |(format, _)| format);
        let extra = format.rules().pop().map_or(Extra::None, |rule| {
            let has_open_scale = options.scale.is_none() && !root_namespace.contains("mrcpv2");
            let (mut rule, mut habit, mut extra) = (scaled(rule), Habit::None, Extra::None);
            match format {
                Format::Hocr => return Extra::Hocr(Hocr::new(rule, locals).into()),
                Format::Emma => return Extra::Emma(Emma::new(rule, locals).into()),
                Format::ProtXml => return Extra::ProtXml(ProtXml::new(rule, locals).into()),
                Format::Alto if options.scale.is_none() => {
                    let (root, software) =
                        (locals.insert("alto").0, locals.insert("softwareName").0);
                    extra = Extra::Alto { root, software };
                }
                Format::Page => extra = Extra::Page { first_level: None, has_levels: false },
                Format::Nlsml if has_open_scale && attempt.in_percent => {
                    (habit, rule.scale) = (Habit::WholePercent, Fraction::new(100, 1).map(Scale));
                }
                Format::Nlsml if has_open_scale => habit = Habit::MayBePercent,
                Format::PepXml | Format::IProphet => habit = Habit::NegativeIsUnknown,
                _ => {}
            }
            rules.push(rule, habit, FORMAT, locals);
            extra
        });
        let scale = (options.scale.as_ref().map(|scale| format!("a scale of 0 to {scale}")))
            .or(attempt.in_percent.then(|| "MRCP version 1's scale of 0 to 100".to_owned()));
        let floor = options.floor.as_ref().filter(|floor| !floor.probability().is_zero());
        let floor = floor.map(ToString::to_string);
        Some(Box::new(Scorer {
            preset,
            attempt,
            method: Method {
                rule: None,
                format: format.name().to_owned(),
                scale,
                floor,
                is_mapped: options.score_map.is_some(),
            },
            rules,
            extra,
            unused: Unused::new(format, &options.rules, locals),
            weights: Weights::new(options),
            is_followed: Vec::new(),
            open: Vec::new(),
        }))
    }

    pub(crate) fn has_preset(&self) -> bool {
        self.preset.is_some()
    }

    /// Whether an element with this local name may have a score, or say something of others'.
    fn reads(&self, local: u32) -> bool {
        self.rules.looks_at(local)
            || match &self.extra {
                Extra::None | Extra::Page { .. } => false,
                Extra::Alto { root, software } => [*root, *software].contains(&local),
                Extra::Hocr(_) => true,
                Extra::Emma(emma) => emma.looks_at(local),
                Extra::ProtXml(protxml) => protxml.looks_at(local),
            }
    }

    /// Call it for each name, before its first use.
    pub(crate) fn meet(&mut self, local: u32) {
        self.unused.meet(local);
        self.is_followed.resize(self.is_followed.len().max(local as usize + 1), false);
        self.is_followed[local as usize] =
            self.reads(local) || matches!(self.extra, Extra::Emma(_));
    }

    /// Whether a node with this local name might have a score, or be counted. Content without any
    /// such node can be skipped, and the summary is the same.
    pub(crate) fn looks_at(&self, local: u32, is_attribute: bool) -> bool {
        self.unused.looks_at(local, is_attribute) || (!is_attribute && self.reads(local))
    }

    /// Whether it must be told of an element that has no content and is not kept.
    #[inline(always)]
    pub(crate) fn must_see(&self, local: u32) -> bool {
        self.is_followed[local as usize] || self.unused.is_counting()
    }

    #[inline]
    fn is_in_software_name(&self) -> bool {
        matches!((&self.extra, self.open.last()), (Extra::Alto { software, .. }, Some((local, _))) if software == local)
    }

    /// Whether the text of the innermost open element matters to the scores.
    #[inline]
    pub(crate) fn awaits_text(&self) -> bool {
        self.rules.awaits_text(self.open.len().wrapping_sub(1)) || self.is_in_software_name()
    }

    /// Whether elements vanish, so that a projection cannot be followed while reading.
    pub(crate) fn changes_paths(&self) -> bool {
        self.rules.dissolves()
    }

    #[inline(never)]
    pub(crate) fn open(
        &mut self,
        local: u32,
        index: u32,
        attributes: &Attributes<'_>,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let (depth, parent) = (self.open.len(), self.open.last().map(|open| open.0));
        self.open.push((local, index));
        let (element, weights) =
            (Opened { local, parent, depth, index, attributes, at }, &mut self.weights);
        self.unused.open(&element);
        if !self.is_followed[local as usize] {
            return Ok(());
        }
        self.rules.open(&element, weights, arithmetic)?;
        match &mut self.extra {
            Extra::Hocr(hocr) => hocr.open(&element, weights, arithmetic)?,
            Extra::Emma(emma) => emma.open(&element, weights, arithmetic)?,
            Extra::ProtXml(protxml) => protxml.open(&element, weights, arithmetic)?,
            // In a METS file, the next ALTO may come from another program.
            Extra::Alto { root, .. } if *root == local => self.rules.repairs_tesseract = None,
            Extra::None | Extra::Alto { .. } | Extra::Page { .. } => {}
        }
        Ok(())
    }

    /// Takes the text of an element for which [`awaits_text`](Self::awaits_text) holds.
    #[inline(never)]
    pub(crate) fn text(
        &mut self,
        value: &str,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        if self.is_in_software_name()
            && let Some(named) = Tesseract::named(value)
        {
            // Until its scores have all been seen, the version decides.
            let assumed = *self.attempt.is_miswritten.get_or_insert(named.is_miswritten());
            self.rules.repairs_tesseract = Some(assumed);
            self.rules.tesseract.get_or_insert(named);
        }
        self.rules.text(value, (self.open.len() - 1, at), &mut self.weights, arithmetic)
    }

    /// `end` is the index after the element's last node.
    #[inline(never)]
    pub(crate) fn close(
        &mut self,
        end: u32,
        is_kept: bool,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Some((local, start)) = self.open.pop() else { return Ok(()) };
        let (depth, weights) = (self.open.len(), &mut self.weights);
        if !self.is_followed[local as usize] && !self.rules.has_siblings_below(depth) {
            weights.layout.close_element(start, is_kept);
            return Ok(());
        }
        self.rules.close_children((local, depth), &(start..end), weights, arithmetic)?;
        let found = self.rules.close(depth, end);
        let closed = || {
            let user_score =
                found.as_ref().and_then(|f| Some((f.member.score.clone()?, f.is_exclusive)));
            Closed { depth, end, user_score }
        };
        let is_settled = match &mut self.extra {
            Extra::Hocr(hocr) => hocr.close(closed(), weights, arithmetic)?,
            Extra::Emma(emma) => emma.close(closed(), weights, arithmetic)?,
            Extra::ProtXml(protxml) => protxml.close(closed(), weights)?,
            Extra::Page { first_level, has_levels } => {
                if found.as_ref().is_some_and(|found| self.rules.is_of_format(found))
                    && let Some(&(level, _)) = self.open.last()
                {
                    *has_levels |= *first_level.get_or_insert(level) != level;
                }
                false
            }
            Extra::None | Extra::Alto { .. } => false,
        };
        weights.layout.close_element(start, is_kept);
        match found.filter(|_| !is_settled) {
            Some(found) => self.rules.apply(found, depth, is_kept, weights),
            None => Ok(()),
        }
    }
}
