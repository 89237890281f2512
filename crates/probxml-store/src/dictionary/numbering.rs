//! From serial numbers, which never change, to the places of documents, which do.

use crate::table::{self, Table};
use crate::{EncodedPart, Error, Part, Store};

/// For each serial number, the place of its document now. One that was removed has none.
#[derive(Debug)]
pub struct Numbering {
    store: Store,
    /// 0, or one more than the place.
    places: Table<1>,
}

impl Numbering {
    /// The raw part that gives these places to the serial numbers from 0 on.
    pub fn encode(places: &[Option<u32>]) -> EncodedPart {
        let rows = places.iter().map(|place| [place.map_or(0, |place| u64::from(place) + 1)]);
        EncodedPart::raw(&[], table::write_section(rows))
    }

    /// Opens a part from [`encode`](Self::encode).
    pub fn open(part: &Part) -> Result<Self, Error> {
        let store = part.store().clone();
        let places = store.named(Table::read_section(store.blocks(), &mut part.data()))?;
        Ok(Numbering { store, places })
    }

    /// The first serial number that has not been given out.
    pub fn next_serial(&self) -> u32 {
        self.places.len() as u32
    }

    /// The place of the document with this serial number, unless it was removed.
    pub fn place(&self, serial: u32) -> Result<Option<usize>, Error> {
        let row = self.store.named(self.places.row(self.store.blocks(), serial as usize))?;
        Ok((row.get(0) as usize).checked_sub(1))
    }
}
