//! What stands in for `archive.rs` without the feature `collections`.

use std::io::Read;

use probxml_store::FileBytes;

use super::record::Member;
use crate::Result;

/// There is no value of this type.
pub(crate) struct Archive {
    never: std::convert::Infallible,
    pub(crate) members: Vec<Member>,
    pub(crate) skipped: usize,
}

pub(crate) fn is_archive(_: impl Read) -> bool {
    false
}

impl Archive {
    pub(crate) fn open(_: String, _: FileBytes, _: Option<Vec<Member>>) -> Result<Self> {
        Err(crate::Error::not_built("archives"))
    }

    pub(crate) fn name_of(&self, _: usize) -> String {
        match self.never {}
    }

    pub(crate) fn file(&self) -> &FileBytes {
        match self.never {}
    }

    pub(crate) fn read(&self, _: usize) -> Result<Vec<u8>> {
        match self.never {}
    }
}
