//! What the parser and the scanners tell each other, so that content can be skipped.

/// The bit of an interest that says the parser must look. The others stand for steps.
pub(super) const UNCHECKED: u64 = 1 << 63;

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
pub(crate) struct NameHint {
    pub(crate) role: Role,
    /// The steps that it might match.
    pub(crate) interest: u64,
}

impl NameHint {
    pub(crate) const UNKNOWN: NameHint = NameHint { role: Role::Ordinary, interest: UNCHECKED };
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
