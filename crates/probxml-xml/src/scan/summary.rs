//! Summaries of elements' content, by which the parser skips what a projection cannot need.
//!
//! The parser is the one stage that cannot be spread over threads. So when it has taken a tape, it
//! teaches the tape what its names mean, and later scans onto that tape check the common cases
//! themselves: tags that match, short probabilities in their places, sums up to 1. They report
//! nothing. Content with anything else in it is marked [`UNCHECKED`], and the parser reads it.

use super::{Markup, TextClass, Token, Traits};
use crate::number::Billionths;

/// The bit of an interest that says the parser must look. The others stand for steps.
pub(crate) const UNCHECKED: u64 = 1 << 63;

/// What a name is to the native format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Ordinary,
    Det,
    Mux,
    Ind,
    Probability,
}

/// What the parser knows of a name, as an element's or as an attribute's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lesson {
    pub(crate) role: Role,
    /// The steps that it might match.
    pub(crate) interest: u64,
}

impl Lesson {
    pub(crate) const UNKNOWN: Lesson = Lesson { role: Role::Ordinary, interest: UNCHECKED };
}

/// All that lies between a start tag and its end tag.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// The steps that some node in it might match.
    pub(crate) interest: u64,
    pub(crate) elements: u32,
    pub(crate) nodes: u32,
    /// The index of the end tag's token, and how many attributes the tape has before it.
    pub(crate) end_token: u32,
    pub(crate) attributes: u32,
}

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
    pub(super) fn add(&mut self, lesson: Lesson, probability: Option<Billionths>) {
        let is_probability = lesson.role == Role::Probability;
        self.interest |= lesson.interest | unchecked_if(is_probability & probability.is_none());
        self.ordinary += u32::from(!is_probability);
        self.has_probability |= is_probability;
        self.billionths |= probability.map_or(0, |short| short.0) * u32::from(is_probability);
    }
}

#[inline(always)]
fn unchecked_if(holds: bool) -> u64 {
    UNCHECKED * u64::from(holds)
}

/// An element whose start tag is in this chunk, or what encloses the outermost of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Open {
    interest: u64,
    billionths: u64,
    token: u32,
    symbol: u32,
    elements_before: u32,
    nodes_before: u32,
    is_mux: bool,
    is_weighing: bool,
}

/// Summarises one chunk while it is scanned.
pub(super) struct Summariser {
    innermost: Open,
    outer: Vec<Open>,
    text_interest: u64,
    elements: u32,
    nodes: u32,
    pub(super) summaries: Vec<Summary>,
}

impl Summariser {
    pub(super) fn new(text_interest: u64, summaries: Vec<Summary>) -> Self {
        let innermost = Open {
            interest: UNCHECKED,
            billionths: 0,
            token: 0,
            symbol: 0,
            elements_before: 0,
            nodes_before: 0,
            is_mux: false,
            is_weighing: false,
        };
        Summariser { innermost, outer: Vec::new(), text_interest, elements: 0, nodes: 0, summaries }
    }

    /// Takes the character data of a token.
    #[inline(always)]
    pub(super) fn text(&mut self, class: TextClass) {
        let is_node = class != TextClass::Blank;
        let is_unusual = (class == TextClass::Marked) | (is_node & self.innermost.is_weighing);
        self.nodes += u32::from(is_node);
        self.innermost.interest |=
            (self.text_interest * u64::from(is_node)) | unchecked_if(is_unusual);
    }

    /// Takes markup that is not a tag.
    pub(super) fn other_markup(&mut self) {
        self.innermost.interest |= UNCHECKED;
    }

    /// Takes a start tag or an empty tag, whose token will have this index.
    #[inline(always)]
    pub(super) fn open(&mut self, token: &Token, index: usize, lesson: Lesson, tally: TagTally) {
        let (parent, is_ordinary) = (&mut self.innermost, lesson.role == Role::Ordinary);
        let is_unusual = (token.traits != Traits::default())
            | (tally.has_probability != parent.is_weighing)
            | (!is_ordinary & (tally.ordinary > 0));
        parent.interest |= lesson.interest | tally.interest | unchecked_if(is_unusual);
        parent.billionths += u64::from(tally.billionths);
        self.elements += u32::from(is_ordinary);
        self.nodes += 1 + tally.ordinary;
        if token.markup == Markup::StartTag {
            self.outer.push(self.innermost);
            self.innermost = Open {
                interest: 0,
                billionths: 0,
                token: index as u32,
                symbol: token.symbol,
                elements_before: self.elements,
                nodes_before: self.nodes,
                is_mux: lesson.role == Role::Mux,
                is_weighing: matches!(lesson.role, Role::Mux | Role::Ind),
            };
        }
    }

    /// Takes an end tag, which comes after `tokens` and this many attributes.
    #[inline(always)]
    pub(super) fn close(&mut self, symbol: u32, tokens: &mut [Token], attributes: usize) {
        let Some(parent) = self.outer.pop() else { return };
        let closed = std::mem::replace(&mut self.innermost, parent);
        let is_too_much = closed.is_mux & (closed.billionths > Billionths::ONE.into());
        let interest = closed.interest | unchecked_if(is_too_much | (closed.symbol != symbol));
        self.innermost.interest |= interest;
        tokens[closed.token as usize].summary = self.summaries.len() as u32;
        self.summaries.push(Summary {
            interest,
            elements: self.elements - closed.elements_before,
            nodes: self.nodes - closed.nodes_before,
            end_token: tokens.len() as u32,
            attributes: attributes as u32,
        });
    }
}
