//! What the planner knows of a view.

use probxml_xpath::Query;

use crate::Entanglement;

/// What a view stores beside its results and their probabilities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewKind {
    /// The ids of the source's nodes, by which views can be intersected.
    #[default]
    Plain,
    /// Nothing (the paper's copy semantics), so it is only ever used alone.
    Copy,
    /// Ids, and every node that its definition can see.
    Provenance,
}

impl ViewKind {
    /// Whether its nodes keep the ids of the source, by which views are joined.
    #[doc(hidden)]
    pub fn keeps_ids(self) -> bool {
        match self {
            ViewKind::Plain | ViewKind::Provenance => true,
            ViewKind::Copy => false,
        }
    }
}

/// The definition of a view, and what is known of its stored form.
#[derive(Clone, Debug)]
pub struct View {
    name: String,
    definition: Query,
    kind: ViewKind,
    pub(crate) size: Option<u64>,
    pub(crate) may_nest: bool,
    pub(crate) has_exact_fractions: bool,
    pub(crate) entanglement: Entanglement,
}

impl View {
    /// A plain view of unknown size, whose results may be nested.
    pub fn new(name: impl Into<String>, definition: Query) -> Self {
        View {
            name: name.into(),
            definition,
            kind: ViewKind::Plain,
            size: None,
            may_nest: true,
            has_exact_fractions: true,
            entanglement: Entanglement::default(),
        }
    }

    /// Sets what the view stores.
    #[must_use]
    pub fn with_kind(self, kind: ViewKind) -> Self {
        View { kind, ..self }
    }

    /// Sets the stored size, by which plans are compared.
    #[must_use]
    pub fn with_size(self, bytes: u64) -> Self {
        View { size: Some(bytes), ..self }
    }

    /// Says whether any stored result lies below another. If none does, more queries have a plan.
    #[must_use]
    pub fn with_nested_results(self, nested: bool) -> Self {
        View { may_nest: nested, ..self }
    }

    /// Says whether its probabilities are stored as fractions too, which is assumed otherwise.
    #[must_use]
    pub fn with_exact_fractions(self, has_exact_fractions: bool) -> Self {
        View { has_exact_fractions, ..self }
    }

    /// Says which shared events tie its results to their surroundings. No formula that they break
    /// is then planned. Without this, all choices are taken to be local.
    #[must_use]
    pub fn with_entanglement(self, entanglement: Entanglement) -> Self {
        View { entanglement, ..self }
    }

    /// The name by which reports call the view.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The query whose answers the view stores.
    pub fn definition(&self) -> &Query {
        &self.definition
    }

    /// The stored size in bytes, if it is known.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// What the view stores.
    pub fn kind(&self) -> ViewKind {
        self.kind
    }
}
