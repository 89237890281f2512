//! How a document is laid out: its nodes in *lists*, one for each label path.
//!
//! A node's *index* is its place in the stored document, and its *owner* is the nearest element
//! above it. The nodes of a list have one kind and name, and ascend by index.

use std::ops::Range;

use probxml_model::{Fraction, Kind};

use crate::blocks::Blocks;
use crate::conditions;
use crate::error::{Damage, Decoded, require};
use crate::table::{self, Row, Table};
use crate::varint::{self, Cursor};

/// The fields of a node's row.
pub(crate) mod field {
    pub(crate) const INDEX: usize = 0;
    /// The number of nodes below it.
    pub(crate) const DESCENDANTS: usize = 1;
    /// Its index less its parent's; 0 for the root.
    pub(crate) const TO_PARENT: usize = 2;
    /// Its parent's index less its owner's.
    pub(crate) const TO_OWNER: usize = 3;
    /// Below `mux` and `ind`, the row of its probability; below `exp`, its ordinal; below
    /// `cond`, the blob that holds its condition.
    pub(crate) const EDGE: usize = 4;
    /// An element's number, or the end of a value among the list's values.
    pub(crate) const DETAIL: usize = 5;
    pub(crate) const POSITION: usize = 6;
    /// 0, or one more than the blob that holds its persistent id or its subsets.
    pub(crate) const BLOB: usize = 7;
    /// The runs of white space before it, and at the end of its content. Format 1 has neither.
    pub(crate) const BLANKS_BEFORE: usize = 8;
    pub(crate) const BLANKS_AT_END: usize = 9;
    pub(crate) const COUNT: usize = 10;
}

pub(crate) type NodeRow<'a> = Row<'a, { field::COUNT }>;

impl NodeRow<'_> {
    #[inline]
    pub(crate) fn index(&self) -> usize {
        self.get(field::INDEX) as usize
    }

    /// The index just past its subtree.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        (self.get(field::INDEX) + self.get(field::DESCENDANTS) + 1) as usize
    }

    #[inline]
    pub(crate) fn parent(&self) -> usize {
        self.get(field::INDEX).wrapping_sub(self.get(field::TO_PARENT)) as usize
    }

    #[inline]
    pub(crate) fn owner(&self) -> usize {
        self.parent().wrapping_sub(self.get(field::TO_OWNER) as usize)
    }
}

/// A kind is stored as its place here. A new kind does not compile until it has one.
pub(crate) const KINDS: [Kind; Kind::ALL.len()] = [
    Kind::Element,
    Kind::Attribute,
    Kind::Text,
    Kind::Mux,
    Kind::Ind,
    Kind::Det,
    Kind::Exp,
    Kind::Cond,
];

/// The list that holds the root and nothing else.
pub(crate) const ROOT_LIST: usize = 0;

/// The locator keeps this many low bits of a node's row below its list. With the row last read
/// from that list, they nearly always give the row without a search.
pub(crate) const HINT_BITS: u32 = 4;

pub(crate) fn has_name(kind: Kind) -> bool {
    matches!(kind, Kind::Element | Kind::Attribute)
}

pub(crate) fn has_value(kind: Kind) -> bool {
    matches!(kind, Kind::Attribute | Kind::Text)
}

#[derive(Debug)]
pub(crate) struct List {
    pub(crate) kind: Kind,
    /// 0 for kinds that have none.
    pub(crate) name: usize,
    /// The earlier list that holds all its nodes' owners. The root's list has none, and nor has a
    /// *pooled* list, which gathers a name's nodes from paths too long or too many to tell apart.
    pub(crate) owners: Option<usize>,
    pub(crate) nodes: Table<{ field::COUNT }>,
    pub(crate) values: Range<usize>,
}

impl List {
    /// The value of the node in this row.
    #[inline]
    pub(crate) fn value<'a>(&self, blocks: Blocks<'a>, row: usize) -> Decoded<&'a str> {
        let range = piece(&self.nodes, field::DETAIL, blocks, row, &self.values)?;
        varint::utf8(blocks.get(range.clone())?, range.start)
    }
}

/// One of the consecutive pieces of `heap`, whose ends are in `field`.
#[inline]
pub(crate) fn piece<const N: usize>(
    ends: &Table<N>,
    field: usize,
    blocks: Blocks,
    row: usize,
    heap: &Range<usize>,
) -> Decoded<Range<usize>> {
    let start = if row == 0 { 0 } else { ends.row(blocks, row - 1)?.get(field) };
    let last = ends.row(blocks, row)?;
    let end = last.get(field);
    require(start <= end && end <= heap.len() as u64, last.offset(), "a value is out of range")?;
    Ok(heap.start + start as usize..heap.start + end as usize)
}

#[derive(Debug)]
pub(crate) struct Schema {
    /// Prefix, namespace and local name.
    pub(crate) names: Vec<[Box<str>; 3]>,
    /// Prefix and URI.
    pub(crate) namespaces: Vec<[Box<str>; 2]>,
    pub(crate) lists: Vec<List>,
    /// For each index: the node's list, and the low bits of its row.
    pub(crate) locator: Table<1>,
    /// The first index and first origin of each run of consecutive origins. It is empty when every
    /// index is its own origin.
    pub(crate) runs: Table<2>,
    /// Numerator and denominator in halves. With the denominator 0, the numerator is a blob.
    pub(crate) probabilities: Table<4>,
    blob_ends: Table<1>,
    blobs: Range<usize>,
    /// Whether the rows tell where white space stood between the nodes.
    pub(crate) knows_blanks: bool,
    /// Name and probability.
    pub(crate) events: Vec<(Box<str>, Fraction)>,
    /// Where all the tables are.
    pub(crate) data: Range<usize>,
}

impl Schema {
    pub(crate) fn read(
        blocks: Blocks,
        version: u16,
        head: Range<usize>,
        data: Range<usize>,
    ) -> Decoded<Self> {
        let (head, rest) = (&mut Cursor::new(blocks, head)?, &mut data.clone());
        let names = (0..head.count()?)
            .map(|_| Ok([head.text()?.into(), head.text()?.into(), head.text()?.into()]))
            .collect::<Decoded<Vec<_>>>()?;
        let namespaces = (0..head.count()?)
            .map(|_| Ok([head.text()?.into(), head.text()?.into()]))
            .collect::<Decoded<_>>()?;
        let count = head.count()?;
        let mut lists: Vec<List> = Vec::with_capacity(count.min(1 << 16));
        for index in 0..count {
            let kind = KINDS[head.below(KINDS.len())?];
            let name = if has_name(kind) { head.below(names.len())? } else { 0 };
            let back = head.below(index + 1)?;
            let owners = (back > 0).then_some(index - back);
            let is_path = |list: usize| list == ROOT_LIST || lists[list].owners.is_some();
            require(owners.is_none_or(is_path), head.offset(), "a label path starts in a pool")?;
            let nodes = Table::read(head, rest)?;
            let values = table::take(rest, if has_value(kind) { head.number()? } else { 0 })?;
            lists.push(List { kind, name, owners, nodes, values });
        }
        let (locator, runs) = (Table::read(head, rest)?, Table::read(head, rest)?);
        let (probabilities, blob_ends) = (Table::read(head, rest)?, Table::read(head, rest)?);
        let knows_blanks = version > 1 && head.below(2)? == 1;
        let events = if version > 1 { conditions::read_events(head)? } else { Vec::new() };
        let rows: u64 = lists.iter().map(|list| list.nodes.len() as u64).sum();
        let has_root = lists.get(ROOT_LIST).is_some_and(|list| list.nodes.len() == 1);
        if !(head.is_done() && has_root && rows == locator.len() as u64) {
            return Err(Damage::at(head.offset(), "the lists do not add up to the document"));
        }
        let blobs = rest.clone();
        Ok(Schema {
            names,
            namespaces,
            lists,
            locator,
            runs,
            probabilities,
            blob_ends,
            blobs,
            knows_blanks,
            events,
            data,
        })
    }

    pub(crate) fn node_count(&self) -> usize {
        self.locator.len()
    }

    /// The local name of a list's nodes, or `""`.
    pub(crate) fn local_name(&self, list: &List) -> &str {
        if has_name(list.kind) { &self.names[list.name][2] } else { "" }
    }

    pub(crate) fn blob(&self, blocks: Blocks, index: u64) -> Decoded<Range<usize>> {
        let row = usize::try_from(index).unwrap_or(usize::MAX);
        piece(&self.blob_ends, 0, blocks, row, &self.blobs)
    }
}
