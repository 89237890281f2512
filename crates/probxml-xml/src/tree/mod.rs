//! From elements and text to a p-document.

mod automaton;
mod declared;
mod namespace;
mod native;
mod places;
mod projector;

use probxml_model::{Document, Kind, Projection};

use self::automaton::{Automaton, class_bit};
use self::native::NativeRules;
use self::places::Places;
use self::projector::{Node, Projector};
use crate::error::{Cause, Fault, Result, Retry};
use crate::interner::Interner;
use crate::meaning::{Attributes, Label, Meaning};
use crate::number::Arithmetic;
use crate::scan::{NameHint, Role, Summary};
use crate::scores::{Attempt, Scorer};
use crate::sink::Sink;
use crate::{Format, NAMESPACE, ReadOptions, ScoreSummary, limits};

/// A finished document, and what was done with its scores.
pub(crate) struct Built {
    pub(crate) document: Document,
    /// The scored format that was applied.
    pub(crate) scored_as: Option<Format>,
    pub(crate) scores: ScoreSummary,
    pub(crate) warnings: Vec<Fault>,
}

/// Takes a well-formed document piece by piece, checks its probabilities, and builds what is needed.
pub(crate) struct Tree<'a> {
    options: &'a ReadOptions,
    /// Until the root's name has settled the rules.
    attempt: Option<Attempt>,
    declares_native: bool,
    locals: Interner,
    arithmetic: Arithmetic,
    native: NativeRules,
    places: Places,
    projector: Projector<'a>,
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
            locals: Interner::for_names(),
            arithmetic: Arithmetic::new(input_size),
            native: NativeRules::new(),
            places: Places::new(),
            projector: Projector::new(projection),
            scorer: None,
        }
    }

    #[inline(always)]
    fn add_attributes(&mut self, attributes: &Attributes<'_>, count: u32) {
        let wanted = self.projector.wanted_attributes();
        if wanted == 0 {
            return self.projector.skip(count);
        }
        for (label, written) in attributes.ordinary() {
            if wanted & class_bit(label.class) == 0 {
                self.projector.skip(1);
            } else {
                self.projector.attribute(label, || written.value(attributes.text), &self.native);
            }
        }
    }

    /// `warnings` are those of the parser.
    pub(crate) fn finish(self, mut warnings: Vec<Fault>) -> Result<Built> {
        let has_choices = self.projector.has_distributions();
        let document = self.projector.builder.finish().map_err(|e| Fault::new(0, e.to_string()))?;
        let (document, scored_as, scores) = match self.scorer {
            Some(scorer) => scorer.finish(document, has_choices, &mut warnings)?,
            None => (document, None, ScoreSummary::default()),
        };
        Ok(Built { document, scored_as, scores, warnings })
    }
}

impl Sink for Tree<'_> {
    type Meaning = Meaning;

    fn declare_namespace(&mut self, prefix: &str, uri: &str, at: usize) -> Result<()> {
        namespace::check_declaration(uri, at)?;
        self.declares_native |= uri == NAMESPACE;
        let has_guessed =
            |scorer: &Scorer| self.options.format == Format::Auto && scorer.has_preset();
        if self.declares_native && self.scorer.as_deref().is_some_and(has_guessed) {
            return Err(
                Fault::new(at, "this document is native").caused_by(Cause::Retry(Retry::AsNative))
            );
        }
        if !uri.is_empty() {
            self.projector.builder.declare_namespace(prefix, uri);
        }
        Ok(())
    }

    fn meaning(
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
                Some(scorer) if scorer.changes_paths() => self.projector.keep_all(),
                Some(_) => self.projector.record_origins(),
                None => {}
            }
        }
        if namespace == NAMESPACE {
            return native::meaning(prefix, local, is_attribute, at);
        }
        namespace::check_name(namespace, local, is_attribute, at)?;
        let name = self.projector.builder.intern(prefix, namespace, local);
        let (local, class) = (self.locals.insert(local).0, self.projector.class(local));
        self.places.make_room(self.locals.len());
        if let Some(scorer) = &mut self.scorer {
            scorer.meet(local);
        }
        Ok(Meaning::Ordinary(Label { name, local, class }))
    }

    #[inline(always)]
    fn open(&mut self, meaning: Meaning, attributes: &Attributes<'_>, at: usize) -> Result<()> {
        if self.projector.node_count() > limits::NODES {
            let most = limits::NODES;
            return Err(Fault::limit(at, format!("limit on size reached: {most} nodes")));
        }
        let (label, kind) = match meaning {
            Meaning::Ordinary(label) => (Some(label), Kind::Element),
            Meaning::Distribution(kind) => (None, kind),
            Meaning::Event => {
                let builder = &mut self.projector.builder;
                return self.native.open_event(attributes, at, &mut self.arithmetic, builder);
            }
            _ => return self.native.open_subset(attributes, at, &mut self.arithmetic),
        };
        let marks = self.native.open(kind, attributes, at, &mut self.arithmetic)?;
        let Some(label) = label else {
            let node =
                Node { kind, name: None, number: 0, position: 0, edge: marks.edge, id: None };
            self.projector.open_distribution(node);
            return Ok(());
        };
        let (number, position) = self.places.open_element(label.local);
        let index = self.projector.node_count() as u32;
        let node =
            Node { kind, name: Some(label.name), number, position, edge: marks.edge, id: marks.id };
        self.projector.open_element(node, label.class);
        if marks.ordinary_attributes > 0 {
            self.add_attributes(attributes, marks.ordinary_attributes);
        }
        match &mut self.scorer {
            Some(scorer) => scorer.open(label.local, index, attributes, at, &mut self.arithmetic),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn may_skip_empty(&self) -> bool {
        self.native.innermost() == Some(Kind::Element)
            && !self.projector.is_in_content()
            && self.projector.node_count() <= limits::NODES
    }

    #[inline(always)]
    fn try_to_skip_empty(
        &mut self,
        meaning: Meaning,
        attributes: &Attributes<'_>,
        at: usize,
    ) -> Result<bool> {
        let Meaning::Ordinary(label) = meaning else { return Ok(false) };
        if !self.projector.can_do_without(label.class, attributes) {
            return Ok(false);
        }
        self.places.empty_element(label.local);
        let index = self.projector.node_count() as u32;
        self.projector.skip(1 + attributes.written.len() as u32);
        if let Some(scorer) = self.scorer.as_mut().filter(|scorer| scorer.must_see(label.local)) {
            scorer.open(label.local, index, attributes, at, &mut self.arithmetic)?;
            scorer.close(self.projector.node_count() as u32, false, &mut self.arithmetic)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn text<'v>(&mut self, value: impl Fn() -> &'v str, at: usize) -> Result<()> {
        self.native.check_text(&value, at)?;
        self.projector.text(self.places.text(), &value, &self.native);
        match &mut self.scorer {
            Some(scorer) if scorer.awaits_text() => scorer.text(value(), at, &mut self.arithmetic),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn wants_blanks(&self) -> bool {
        self.projector.keeps_blanks()
    }

    #[inline]
    fn blank(&mut self, _: &str, _: usize) -> Result<()> {
        self.projector.blank(&self.native);
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        let Some(kind) = self.native.innermost() else {
            self.native.close();
            return Ok(());
        };
        if matches!(kind, Kind::Mux | Kind::Exp) {
            self.projector.build_if_content(&self.native);
            self.native.settle(self.projector.innermost_built(), &mut self.arithmetic)?;
        }
        let is_kept = self.projector.close(&self.native);
        self.native.close();
        if kind == Kind::Element {
            self.places.close_element();
            if let Some(scorer) = &mut self.scorer {
                scorer.close(self.projector.node_count() as u32, is_kept, &mut self.arithmetic)?;
            }
        }
        Ok(())
    }

    fn text_interest(&self) -> Option<u64> {
        self.projector.automaton_if_projecting().map(Automaton::text_interest)
    }

    fn hint(&self, meaning: Meaning, is_attribute: bool) -> NameHint {
        let role = match (meaning, self.projector.automaton_if_projecting()) {
            (Meaning::Ordinary(label), Some(automaton))
                if self.scorer.as_ref().is_none_or(|s| !s.looks_at(label.local, is_attribute)) =>
            {
                let interest = automaton.name_interest(label.class, is_attribute);
                return NameHint { role: Role::Ordinary, interest };
            }
            _ if self.scorer.is_some() => return NameHint::UNKNOWN,
            (Meaning::Distribution(Kind::Det), _) => Role::Det,
            (Meaning::Distribution(Kind::Mux), _) => Role::Mux,
            (Meaning::Distribution(Kind::Ind), _) => Role::Ind,
            (Meaning::Probability, _) => Role::Probability,
            _ => return NameHint::UNKNOWN,
        };
        NameHint { role, interest: 0 }
    }

    #[inline(always)]
    fn try_to_skip(&mut self, summary: &Summary) -> bool {
        let is_skipped = (self.native.innermost() == Some(Kind::Element))
            & self.projector.needs_none_of(summary.interest)
            && self.scorer.as_ref().is_none_or(|scorer| !scorer.awaits_text());
        if is_skipped {
            self.projector.skip(summary.nodes);
            self.places.skip(summary.elements);
        }
        is_skipped
    }
}
