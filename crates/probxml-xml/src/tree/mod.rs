//! From elements and text to a p-document.

mod automaton;
mod keeper;
mod native;
mod places;

use probxml_model::{Document, Kind, NameId, Projection};

use self::automaton::Automaton;
use self::keeper::{Keeper, Node};
use self::native::Choices;
use self::places::Places;
use crate::error::{Cause, Fault, Result, shown};
use crate::interner::Interner;
use crate::number::Arithmetic;
use crate::scan::{Attribute, Lesson, Role, Summary};
use crate::scores::{Attempt, Scorer};
use crate::{Format, NAMESPACE, ReadOptions, limits};

/// An ordinary name, with the numbers under which it is looked up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    name: NameId,
    /// The number of its local part.
    local: u32,
    /// Its class in the projection's automaton.
    class: u32,
}

/// What a name in a tag stands for.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(crate) enum Meaning {
    Ordinary(Label),
    Distribution(Kind),
    Subset,
    Probability,
    Id,
    Children,
}

/// The attributes of a start tag, with final values.
pub(crate) struct Attributes<'a> {
    pub(crate) meanings: &'a [Meaning],
    pub(crate) written: &'a [Attribute],
    pub(crate) text: &'a str,
}

impl<'a> Attributes<'a> {
    fn ordinary(&self) -> impl Iterator<Item = (Label, &'a Attribute)> {
        self.meanings.iter().zip(self.written).filter_map(|(meaning, written)| match meaning {
            Meaning::Ordinary(label) => Some((*label, written)),
            _ => None,
        })
    }

    /// The values of the attributes with this local name, and their offsets in the tag.
    pub(crate) fn named(&self, local: u32) -> impl Iterator<Item = (&'a str, usize)> {
        let text = self.text;
        (self.ordinary().filter(move |(label, _)| label.local == local))
            .map(move |(_, written)| (written.value(text), written.offset as usize))
    }
}

/// Takes a well-formed document piece by piece, checks its probabilities, and builds what is needed.
pub(crate) struct Tree<'a> {
    options: &'a ReadOptions,
    /// Until the root's name has settled the rules.
    attempt: Option<Attempt>,
    declares_native: bool,
    locals: Interner,
    arithmetic: Arithmetic,
    choices: Choices,
    places: Places,
    keeper: Keeper<'a>,
    scorer: Option<Box<Scorer>>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(
        input_size: usize,
        options: &'a ReadOptions,
        projection: Option<&'a Projection>,
        attempt: Attempt,
    ) -> Self {
        Tree {
            options,
            attempt: Some(attempt),
            declares_native: false,
            locals: Interner::default(),
            arithmetic: Arithmetic::new(input_size),
            choices: Choices::new(),
            places: Places::new(),
            keeper: Keeper::new(projection),
            scorer: None,
        }
    }

    pub(crate) fn declare_namespace(&mut self, prefix: &str, uri: &str, at: usize) -> Result<()> {
        if uri.starts_with("urn:probxml:") && uri != NAMESPACE {
            let message = format!("unknown namespace \"{}\"; expected \"{NAMESPACE}\"", shown(uri));
            return Err(Fault::new(at, message));
        }
        self.declares_native |= uri == NAMESPACE;
        let has_guessed =
            |scorer: &Scorer| self.options.format == Format::Auto && scorer.has_preset();
        if self.declares_native && self.scorer.as_deref().is_some_and(has_guessed) {
            return Err(Fault::new(at, "this document is native").caused_by(Cause::Native));
        }
        if !uri.is_empty() {
            self.keeper.builder.declare_namespace(prefix, uri);
        }
        Ok(())
    }

    /// Called once for each name, and first for the root's.
    pub(crate) fn meaning(
        &mut self,
        prefix: &str,
        namespace: &str,
        local: &str,
        is_attribute: bool,
        at: usize,
    ) -> Result<Meaning> {
        if let Some(mut attempt) = self.attempt.take() {
            if attempt.format == Format::Auto && self.declares_native {
                attempt.format = Format::Native;
            }
            self.scorer = Scorer::new(self.options, attempt, namespace, local, &mut self.locals);
            match &self.scorer {
                Some(scorer) if scorer.changes_paths() => self.keeper.keep_all(),
                Some(_) => self.keeper.record_origins(),
                None => {}
            }
        }
        if namespace == NAMESPACE {
            return native::meaning(prefix, local, is_attribute, at);
        }
        let name = self.keeper.builder.intern(prefix, namespace, local);
        let (local, class) = (self.locals.insert(local).0, self.keeper.class(local));
        self.places.make_room(self.locals.len());
        Ok(Meaning::Ordinary(Label { name, local, class }))
    }

    #[inline(always)]
    pub(crate) fn open(
        &mut self,
        meaning: Meaning,
        attributes: &Attributes<'_>,
        at: usize,
    ) -> Result<()> {
        if self.keeper.node_count() > limits::NODES {
            let most = limits::NODES;
            return Err(Fault::limit(at, format!("limit on size reached: {most} nodes")));
        }
        let (label, kind) = match meaning {
            Meaning::Ordinary(label) => (Some(label), Kind::Element),
            Meaning::Distribution(kind) => (None, kind),
            _ => return self.choices.open_subset(attributes, at, &mut self.arithmetic),
        };
        let marks = self.choices.open(kind, attributes, at, &mut self.arithmetic)?;
        let Some(label) = label else {
            let node =
                Node { kind, name: None, number: 0, position: 0, edge: marks.edge, id: None };
            self.keeper.open_distribution(node);
            return Ok(());
        };
        let (number, position) = self.places.open_element(label.local);
        let index = self.keeper.node_count() as u32;
        let node =
            Node { kind, name: Some(label.name), number, position, edge: marks.edge, id: marks.id };
        self.keeper.open_element(node, label.class);
        if marks.ordinary_attributes > 0 {
            self.add_attributes(attributes, marks.ordinary_attributes);
        }
        match &mut self.scorer {
            Some(scorer) => scorer.open(label.local, index, attributes, at, &mut self.arithmetic),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn add_attributes(&mut self, attributes: &Attributes<'_>, count: u32) {
        if !self.keeper.may_keep_attributes() {
            return self.keeper.skip(count);
        }
        for (label, written) in attributes.ordinary() {
            self.keeper.attribute(label, || written.value(attributes.text), &self.choices);
        }
    }

    /// Adds a text node that is not blank. Its value is asked for only if it matters.
    #[inline(always)]
    pub(crate) fn text<'v>(&mut self, value: impl Fn() -> &'v str, at: usize) -> Result<()> {
        self.choices.check_text(&value, at)?;
        self.keeper.text(self.places.text(), &value, &self.choices);
        match &mut self.scorer {
            Some(scorer) => scorer.text(&value, at, &mut self.arithmetic),
            None => Ok(()),
        }
    }

    #[inline(always)]
    pub(crate) fn close(&mut self) -> Result<()> {
        let Some(kind) = self.choices.innermost() else {
            self.choices.close();
            return Ok(());
        };
        if matches!(kind, Kind::Mux | Kind::Exp) {
            self.keeper.build_if_content(&self.choices);
            self.choices.settle(self.keeper.innermost_built(), &mut self.arithmetic)?;
        }
        let is_kept = self.keeper.close(&self.choices);
        self.choices.close();
        if kind == Kind::Element {
            self.places.close_element();
            if let Some(scorer) = &mut self.scorer {
                scorer.close(self.keeper.node_count() as u32, is_kept, &mut self.arithmetic)?;
            }
        }
        Ok(())
    }

    /// The steps that text might match, or `None` if no content can ever be skipped.
    pub(crate) fn text_interest(&self) -> Option<u64> {
        self.keeper.automaton_if_projecting().map(Automaton::text_interest)
    }

    /// What a scanner may assume of a name when it summarises content.
    pub(crate) fn lesson(&self, meaning: Meaning, is_attribute: bool) -> Lesson {
        let role = match (meaning, self.keeper.automaton_if_projecting()) {
            (Meaning::Ordinary(label), Some(automaton))
                if self.scorer.as_ref().is_none_or(|s| !s.looks_at(label.local, is_attribute)) =>
            {
                let interest = automaton.name_interest(label.class, is_attribute);
                return Lesson { role: Role::Ordinary, interest };
            }
            _ if self.scorer.is_some() => return Lesson::UNKNOWN,
            (Meaning::Distribution(Kind::Det), _) => Role::Det,
            (Meaning::Distribution(Kind::Mux), _) => Role::Mux,
            (Meaning::Distribution(Kind::Ind), _) => Role::Ind,
            (Meaning::Probability, _) => Role::Probability,
            _ => return Lesson::UNKNOWN,
        };
        Lesson { role, interest: 0 }
    }

    /// Only counts the content of the node just opened, if that is an element and needs none of it.
    #[inline(always)]
    pub(crate) fn try_to_skip(&mut self, summary: &Summary) -> bool {
        let is_skipped = (self.choices.innermost() == Some(Kind::Element))
            & self.keeper.needs_none_of(summary.interest)
            && self.scorer.as_ref().is_none_or(|scorer| !scorer.awaits_text());
        if is_skipped {
            self.keeper.skip(summary.nodes);
            self.places.skip(summary.elements);
        }
        is_skipped
    }

    /// The document, and the scored format that was applied to it.
    pub(crate) fn finish(self, warnings: &mut Vec<Fault>) -> Result<(Document, Option<Format>)> {
        let has_choices = self.keeper.has_distributions();
        let document = self.keeper.builder.finish().map_err(|e| Fault::new(0, e.to_string()))?;
        match self.scorer {
            Some(scorer) => scorer.finish(document, has_choices, warnings),
            None => Ok((document, None)),
        }
    }
}
