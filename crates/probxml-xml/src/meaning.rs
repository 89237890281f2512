//! What the names in tags mean to the tree builder and to the scores.

use probxml_model::{Kind, NameId};

use crate::scan::Attribute;

/// An ordinary name, with the numbers under which it is looked up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub(crate) name: NameId,
    /// The number of its local part.
    pub(crate) local: u32,
    /// Its class in the projection's automaton.
    pub(crate) class: u32,
}

/// An ordinary name, or one of the native format's.
#[derive(Clone, Copy, Debug, Default)]
#[repr(u32)]
pub(crate) enum Meaning {
    Ordinary(Label),
    Distribution(Kind),
    /// The default only fills the slots of names that have not been met.
    #[default]
    Subset,
    Probability,
    Id,
    Children,
    Event,
    EventName,
    When,
}

pub(crate) type Attributes<'a> = crate::sink::Attributes<'a, Meaning>;

impl<'a> Attributes<'a> {
    pub(crate) fn ordinary(&self) -> impl Iterator<Item = (Label, &'a Attribute)> {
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
