//! Finding the scores while the document is read, also in the parts that are not kept.

use probxml_model::{Document, Fraction};

use super::groups::{Groups, Member};
use super::values::Values;
use super::weigh::weigh;
use super::{Format, Rule, Scale};
use crate::error::{Fault, Result, shown};
use crate::interner::Interner;
use crate::number::Arithmetic;
use crate::tree::Attributes;
use crate::{ReadOptions, Remedy};

/// One way to read a document's scores.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub(crate) format: Format,
    /// NLSML has whole numbers from 0 to 100 in MRCP version 1, and nothing says which version
    /// wrote a file. That scale is tried when the usual one fails.
    pub(crate) in_percent: bool,
}

/// A rule with the numbers of its local names.
#[derive(Debug)]
struct Matcher {
    rule: Rule,
    element: Option<u32>,
    parent: Option<u32>,
    holder: Option<(u32, bool)>,
    attribute: Option<u32>,
    rank: Option<u32>,
    /// Whether this is NLSML's rule, and the scale is not known.
    is_nlsml: bool,
    /// The innermost of its candidates.
    innermost: Option<usize>,
    has_found_score: bool,
}

/// An open element that a rule matches.
#[derive(Debug)]
struct Candidate {
    matcher: usize,
    depth: usize,
    outer: Option<usize>,
    member: Member,
}

#[derive(Debug)]
pub(crate) struct Scorer {
    matchers: Vec<Matcher>,
    user_rules: usize,
    /// The format, and whether it applies even if none of its scores is found.
    preset: Option<(Format, bool)>,
    values: Values,
    /// The local name and node index of each open element.
    open: Vec<(u32, u32)>,
    candidates: Vec<Candidate>,
    /// The depths of open elements whose text is a score, with the candidate it is for.
    listeners: Vec<(usize, usize)>,
    groups: Groups,
    first_score_at: Option<usize>,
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
            format => Some((format, format == options.format)),
        };
        let built_in = preset.map(|(format, _)| format.rules()).unwrap_or_default();
        let is_open_scale = matches!(preset, Some((Format::Nlsml, _)))
            && options.scale.is_none()
            && !root_namespace.contains("mrcpv2");
        let mut matchers = Vec::new();
        for mut rule in options.rules.iter().cloned().chain(built_in) {
            let is_nlsml = is_open_scale && matchers.len() >= options.rules.len();
            let percent = Fraction::new(100, 1).filter(|_| is_nlsml && attempt.in_percent);
            rule.scale = options.scale.clone().or(percent.map(Scale)).or(rule.scale);
            let mut number = |name: &String| locals.insert(name).0;
            matchers.push(Matcher {
                element: rule.element.as_ref().map(&mut number),
                parent: rule.parent.as_ref().map(&mut number),
                holder: rule.holder.as_ref().map(|(name, is_deep)| (number(name), *is_deep)),
                attribute: rule.attribute.as_ref().map(&mut number),
                rank: rule.rank.as_ref().map(&mut number),
                rule,
                is_nlsml,
                innermost: None,
                has_found_score: false,
            });
        }
        (!matchers.is_empty()).then(|| {
            Box::new(Scorer {
                matchers,
                user_rules: options.rules.len(),
                preset,
                values: Values::new(options.strict, attempt.in_percent),
                open: Vec::new(),
                candidates: Vec::new(),
                listeners: Vec::new(),
                groups: Groups::new(options.strict),
                first_score_at: None,
            })
        })
    }

    pub(crate) fn has_preset(&self) -> bool {
        self.preset.is_some()
    }

    /// Whether a rule might make something of a node with this local name. Attributes matter only
    /// through their elements.
    pub(crate) fn looks_at(&self, local: u32, is_attribute: bool) -> bool {
        let names = |matcher: &Matcher| {
            matcher.element.is_none_or(|element| element == local)
                || matcher.holder.is_some_and(|(holder, _)| holder == local)
        };
        !is_attribute && self.matchers.iter().any(names)
    }

    /// Whether the text of the innermost open element is a score.
    pub(crate) fn awaits_text(&self) -> bool {
        self.listeners.last().is_some_and(|listener| listener.0 == self.open.len())
    }

    /// Whether elements vanish, so that a projection cannot be followed while reading.
    pub(crate) fn changes_paths(&self) -> bool {
        self.matchers.iter().any(|matcher| matcher.rule.dissolves)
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
        for matcher in 0..self.matchers.len() {
            if let Matcher { holder: Some((holder, is_deep)), innermost: Some(candidate), .. } =
                self.matchers[matcher]
                && holder == local
                && (is_deep || self.candidates[candidate].depth + 1 == depth)
            {
                self.look_for_score(candidate, attributes, at, arithmetic)?;
            }
        }
        for number in 0..self.matchers.len() {
            let matcher = &mut self.matchers[number];
            let is_match = matcher.element.is_none_or(|element| element == local)
                && (matcher.parent.is_none() || matcher.parent == parent);
            if !is_match {
                continue;
            }
            let rank = matcher.rank.and_then(|rank| attributes.named(rank).next());
            let rank = rank.map(|(value, _)| value.trim_ascii().parse().map_err(|_| shown(value)));
            let member = Member { start: index, end: index, at, score: None, rank };
            let candidate = self.candidates.len();
            let outer = matcher.innermost.replace(candidate);
            self.candidates.push(Candidate { matcher: number, depth, outer, member });
            if matcher.holder.is_none() {
                self.look_for_score(candidate, attributes, at, arithmetic)?;
                if self.candidates[candidate].member.score.is_some() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The element just opened holds the candidate's score, if it has one.
    fn look_for_score(
        &mut self,
        candidate: usize,
        attributes: &Attributes<'_>,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Some(attribute) = self.matchers[self.candidates[candidate].matcher].attribute else {
            self.listeners.push((self.open.len(), candidate));
            return Ok(());
        };
        (attributes.named(attribute))
            .try_for_each(|(value, offset)| self.record(candidate, value, at + offset, arithmetic))
    }

    #[inline(never)]
    pub(crate) fn text<'v>(
        &mut self,
        value: impl Fn() -> &'v str,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        for listener in (0..self.listeners.len()).rev() {
            let (depth, candidate) = self.listeners[listener];
            if depth != self.open.len() {
                break;
            }
            self.record(candidate, value(), at, arithmetic)?;
        }
        Ok(())
    }

    fn record(
        &mut self,
        candidate: usize,
        value: &str,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let Candidate { matcher, member, .. } = &mut self.candidates[candidate];
        let matcher = &mut self.matchers[*matcher];
        let Some(score) =
            self.values.read(value, &matcher.rule, matcher.is_nlsml, at, arithmetic)?
        else {
            return Ok(());
        };
        if member.score.as_ref().is_some_and(|first| *first != score) {
            let source = matcher.rule.source();
            return Err(Fault::new(at, format!("{source} gives one element two scores")));
        }
        member.score = Some(score);
        matcher.has_found_score = true;
        self.first_score_at.get_or_insert(at);
        Ok(())
    }

    /// `end` is the index after the element's last node.
    #[inline(never)]
    pub(crate) fn close(
        &mut self,
        end: u32,
        is_kept: bool,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        while self.listeners.pop_if(|listener| listener.0 == self.open.len()).is_some() {}
        let Some((local, start)) = self.open.pop() else { return Ok(()) };
        let depth = self.open.len();
        self.groups.close_parent(depth, start..end, is_kept, arithmetic)?;
        if self.matchers.iter().any(|m| m.rule.dissolves && m.parent == Some(local)) {
            self.groups.add_choice(start..end);
        }
        // The first rule with a score wins, and else the first that has a use for no score.
        let mut chosen: Option<Candidate> = None;
        while let Some(candidate) = self.candidates.pop_if(|candidate| candidate.depth == depth) {
            let matcher = &mut self.matchers[candidate.matcher];
            matcher.innermost = candidate.outer;
            let has_use = candidate.member.rank.is_some() || matcher.rule.dissolves;
            let is_open = chosen.as_ref().is_none_or(|chosen| chosen.member.score.is_none());
            if candidate.member.score.is_some() || (has_use && is_open) {
                chosen = Some(candidate);
            }
        }
        let Some(Candidate { matcher, mut member, .. }) = chosen else { return Ok(()) };
        member.end = end;
        self.groups.add(member, depth, matcher, &self.matchers[matcher].rule, is_kept)
    }

    /// Adds the distributional nodes to the plain document, and says which format was applied.
    pub(crate) fn finish(
        self,
        document: Document,
        has_choices: bool,
        warnings: &mut Vec<Fault>,
    ) -> Result<(Document, Option<Format>)> {
        warnings.extend(self.values.finish()?);
        if has_choices && let Some(at) = self.first_score_at.or(self.groups.first_at()) {
            let message = "a rule finds this score, but the document already has distributional \
                           elements, so it might count twice";
            return Err(Fault::new(at, message).with_remedy(Remedy::NoRules));
        }
        let (own, built_in) = self.matchers.split_at(self.user_rules);
        for matcher in own.iter().filter(|matcher| !matcher.has_found_score) {
            let message = format!("the rule {} finds no score in this document", matcher.rule);
            warnings.push(Fault::new(0, message));
        }
        warnings.extend(self.groups.warning());
        let is_used = built_in.iter().any(|matcher| matcher.has_found_score)
            || (own.is_empty() && self.groups.first_at().is_some());
        let preset = self.preset.filter(|&(_, is_sure)| is_sure || is_used);
        Ok((weigh(document, self.groups.into_wraps())?, preset.map(|(format, _)| format)))
    }
}
