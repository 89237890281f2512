//! An element as the readers of scores see it.

use crate::meaning::Attributes;

/// An element whose start tag has just been read.
pub(super) struct Opened<'a, 'v> {
    /// The numbers of its local name and its parent's.
    pub(super) local: u32,
    pub(super) parent: Option<u32>,
    /// How many ancestors it has.
    pub(super) depth: usize,
    /// Its node index in the plain document.
    pub(super) index: u32,
    pub(super) attributes: &'a Attributes<'v>,
    pub(super) at: usize,
}

/// An element whose end tag has just been read.
pub(super) struct Closed {
    pub(super) depth: usize,
    /// The node index after its subtree.
    pub(super) end: u32,
    /// The score from one of the user's rules, and whether that rule is exclusive.
    pub(super) user_score: Option<(probxml_model::Fraction, bool)>,
}

impl Closed {
    /// Whether the user's rule, and not the format, decides about the element. The format's
    /// alternatives stay in their group when an exclusive rule scores them.
    pub(super) fn is_taken_by_user(&self, is_alternative: bool) -> bool {
        self.user_score.as_ref().is_some_and(|(_, is_exclusive)| !(is_alternative && *is_exclusive))
    }
}
