//! Summaries of elements' content, by which the parser skips what a projection cannot need.
//!
//! The parser is the one stage that cannot be spread over threads. So when it has taken a tape, it
//! leaves hints on it of what its names mean, and later scans onto that tape check the common cases
//! themselves: tags that match, short probabilities in their places, sums up to 1. They report
//! nothing. Content with anything else in it gets no summary, and the parser reads it.

use super::hints::{NameHint, Role, Summary, UNCHECKED};
use super::{Tape, TextClass, Token, Traits};
use crate::number::Billionths;

/// What the attributes of the current tag add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TagTally {
    interest: u64,
    ordinary: u32,
    has_probability: bool,
    billionths: u32,
}

impl TagTally {
    #[inline(always)]
    pub(super) fn add(&mut self, hint: NameHint, probability: Option<Billionths>) {
        let is_probability = hint.role == Role::Probability;
        self.interest |= hint.interest | unchecked_if(is_probability & probability.is_none());
        self.ordinary += u32::from(!is_probability);
        self.has_probability |= is_probability;
        self.billionths |= probability.map_or(0, |short| short.0) * u32::from(is_probability);
    }
}

#[inline(always)]
fn unchecked_if(holds: bool) -> u64 {
    UNCHECKED * u64::from(holds)
}

/// An element whose start tag is in this chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenElement {
    pub(super) symbol: u32,
    pub(super) name_start: u32,
    pub(super) name_length: u32,
    token: u32,
    elements_before: u32,
    nodes_before: u32,
    /// The summariser's values for the parent, to go on with after the end tag.
    outer_interest: u64,
    outer_billionths: u64,
    outer_role: Role,
}

/// Summarises one chunk while it is scanned.
pub(super) struct Summariser {
    pub(super) open: Vec<OpenElement>,
    /// Of the innermost open element: its role, its content's interest, its children's sum.
    role: Role,
    interest: u64,
    billionths: u64,
    text_interest: u64,
    elements: u32,
    nodes: u32,
}

impl Summariser {
    pub(super) fn new(text_interest: Option<u64>) -> Self {
        let text_interest = text_interest.unwrap_or(UNCHECKED);
        let (open, role, interest) = (Vec::new(), Role::Ordinary, UNCHECKED);
        Summariser { open, role, interest, billionths: 0, text_interest, elements: 0, nodes: 0 }
    }

    #[inline(always)]
    fn is_weighing(&self) -> bool {
        matches!(self.role, Role::Mux | Role::Ind)
    }

    #[inline(always)]
    pub(super) fn text(&mut self, class: TextClass) {
        let is_node = class != TextClass::Blank;
        let is_unusual = (class == TextClass::Marked) | (is_node & self.is_weighing());
        self.nodes += u32::from(is_node);
        self.interest |= (self.text_interest * u64::from(is_node)) | unchecked_if(is_unusual);
    }

    /// Takes markup that is not a tag.
    #[inline(always)]
    pub(super) fn other_markup(&mut self) {
        self.interest |= UNCHECKED;
    }

    /// Takes a start tag or an empty tag.
    #[inline(always)]
    pub(super) fn tag(&mut self, hint: NameHint, tally: TagTally, traits: Traits) {
        let is_ordinary = hint.role == Role::Ordinary;
        let is_unusual = (traits.need_rewriting | traits.may_clash)
            | (tally.has_probability != self.is_weighing())
            | (!is_ordinary & (tally.ordinary > 0));
        self.interest |= hint.interest | tally.interest | unchecked_if(is_unusual);
        self.billionths += u64::from(tally.billionths);
        self.elements += u32::from(is_ordinary);
        self.nodes += 1 + tally.ordinary;
    }

    /// Goes into the content of the start tag just taken, whose token will have this index.
    #[inline(always)]
    pub(super) fn enter(&mut self, token: &Token, index: usize, name_length: usize, role: Role) {
        self.open.push(OpenElement {
            symbol: token.symbol,
            name_start: token.start + 1,
            name_length: name_length as u32,
            token: index as u32,
            elements_before: self.elements,
            nodes_before: self.nodes,
            outer_interest: self.interest,
            outer_billionths: self.billionths,
            outer_role: self.role,
        });
        (self.role, self.interest, self.billionths) = (role, 0, 0);
    }

    /// Takes an end tag whose token is the next on the tape.
    #[inline(always)]
    pub(super) fn leave(&mut self, symbol: u32, tape: &mut Tape) {
        let Some(open) = self.open.pop() else { return };
        let is_too_much = (self.role == Role::Mux) & (self.billionths > Billionths::ONE.into());
        self.interest |= unchecked_if(is_too_much | (open.symbol != symbol));
        if self.interest & UNCHECKED == 0 {
            tape.tokens[open.token as usize].summary = tape.summaries.len() as u32;
            tape.summaries.push(Summary {
                interest: self.interest,
                elements: self.elements - open.elements_before,
                nodes: self.nodes - open.nodes_before,
                end_token: tape.tokens.len() as u32,
                attributes: tape.attributes.len() as u32,
            });
        }
        self.interest |= open.outer_interest;
        (self.role, self.billionths) = (open.outer_role, open.outer_billionths);
    }
}
