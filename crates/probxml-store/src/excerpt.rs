//! Building an excerpt from stored nodes, given in ascending order.

use std::ops::Range;

use probxml_model::{Builder, Document, Fraction, Kind, NameId, NodeId};
use rustc_hash::FxHashMap;

use crate::blocks::Blocks;
use crate::error::{Damage, Decoded, require};
use crate::schema::{HINT_BITS, List, NodeRow, Schema, field, has_value};
use crate::varint::{self, Cursor};

/// A stored node.
#[derive(Clone, Copy)]
struct Found<'a> {
    list: &'a List,
    place: usize,
    row: NodeRow<'a>,
}

/// A copied node whose subtree may have more to copy.
#[derive(Clone, Copy)]
struct Open {
    index: usize,
    end: usize,
    kind: Kind,
}

/// Consecutive indexes with consecutive origins.
struct Run {
    /// The row of the next run.
    next: usize,
    indexes: Range<usize>,
    first_origin: u64,
}

pub(crate) struct Excerpt<'a> {
    blocks: Blocks<'a>,
    schema: &'a Schema,
    builder: Builder,
    names: Vec<NameId>,
    /// For each list, the row last read.
    cursors: Vec<u32>,
    run: Run,
    open: Vec<Open>,
    /// Ancestors still to be copied, the highest last.
    pending: Vec<Found<'a>>,
    /// One past the last index copied.
    copied: usize,
    large_probabilities: FxHashMap<u64, Fraction>,
    /// How many more bytes of values and blobs may be copied. Each belongs to one node, so a file
    /// that passes this is forged to share them, and could fill the memory.
    allowance: usize,
}

impl<'a> Excerpt<'a> {
    /// Starts with the root, expecting about `nodes` more and their ancestors.
    pub(crate) fn new(blocks: Blocks<'a>, schema: &'a Schema, nodes: usize) -> Decoded<Self> {
        let mut builder = Builder::excerpt();
        builder.reserve(schema.node_count().min(2 * nodes).min(1 << 24));
        let names = schema.names.iter().map(|[p, uri, local]| builder.intern(p, uri, local));
        let names = names.collect();
        schema.namespaces.iter().for_each(|[prefix, uri]| builder.declare_namespace(prefix, uri));
        let identity = if schema.runs.len() == 0 { schema.node_count() } else { 0 };
        let mut excerpt = Excerpt {
            blocks,
            schema,
            builder,
            names,
            cursors: vec![0; schema.lists.len()],
            run: Run { next: 0, indexes: 0..identity, first_origin: 0 },
            open: Vec::new(),
            pending: Vec::new(),
            copied: 0,
            large_probabilities: FxHashMap::default(),
            allowance: schema.data.len(),
        };
        let root = excerpt.find(0)?;
        excerpt.copy(root)?;
        Ok(excerpt)
    }

    /// Copies a node and its missing ancestors. An index that was passed is taken as copied.
    #[inline]
    pub(crate) fn include(&mut self, index: usize) -> Decoded<()> {
        if index < self.copied {
            return Ok(());
        }
        while self.open.pop_if(|open| open.end <= index).is_some() {
            self.builder.close();
        }
        let ancestor = self.open.last().map(|open| open.index);
        let (mut index, mut node) = (index, self.find(index)?);
        while Some(node.row.parent()) != ancestor {
            let parent = node.row.parent();
            let between = ancestor.is_some() && (self.copied..index).contains(&parent);
            require(between, node.row.offset(), "a node's parent is out of place")?;
            self.pending.push(node);
            (index, node) = (parent, self.find(parent)?);
        }
        loop {
            self.copy(node)?;
            let Some(below) = self.pending.pop() else { return Ok(()) };
            require(!has_value(node.list.kind), node.row.offset(), "a value has a child")?;
            node = below;
        }
    }

    /// Copies the first `limit` nodes of the subtree of the node with this origin.
    pub(crate) fn include_origin(&mut self, origin: u32, limit: usize) -> Decoded<()> {
        let index = self.index_of(origin.into())?;
        self.include(index)?;
        if limit > 1 {
            let end = self.find(index)?.row.end().min(index.saturating_add(limit));
            (self.copied..end).try_for_each(|below| self.include(below))?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Decoded<Document> {
        self.open.iter().for_each(|_| self.builder.close());
        let invalid = |error| format!("the stored nodes are not a document ({error})");
        self.builder.finish().map_err(|error| Damage::at(self.schema.data.start, &invalid(error)))
    }

    #[inline(always)]
    fn find(&mut self, index: usize) -> Decoded<Found<'a>> {
        let entry = self.schema.locator.row(self.blocks, index)?;
        let located = entry.get(0);
        let number = (located >> HINT_BITS) as usize;
        let (Some(list), Some(cursor)) =
            (self.schema.lists.get(number), self.cursors.get_mut(number))
        else {
            return Err(Damage::at(entry.offset(), "a node's list does not exist"));
        };
        let ahead = (located as u32).wrapping_sub(*cursor) % (1 << HINT_BITS);
        let mut place = (*cursor as usize + ahead as usize).min(list.nodes.len().wrapping_sub(1));
        let mut row = list.nodes.row(self.blocks, place)?;
        if row.index() != index {
            place = list.nodes.seek(self.blocks, field::INDEX, index as u64, place)?;
            row = list.nodes.row(self.blocks, place)?;
            require(row.index() == index, entry.offset(), "a node is not in its list")?;
        }
        *cursor = place as u32;
        Ok(Found { list, place, row })
    }

    #[inline(always)]
    fn copy(&mut self, Found { list, place, row }: Found<'a>) -> Decoded<()> {
        let (kind, index) = (list.kind, row.index());
        let node = if has_value(kind) {
            let value = list.value(self.blocks, place)?;
            self.spend(value.len(), row)?;
            match kind {
                Kind::Text => self.builder.text(value),
                _ => self.builder.attribute(self.names[list.name], value),
            }
        } else if kind == Kind::Element {
            self.builder.open_element(self.names[list.name])
        } else {
            self.builder.open_distribution(kind)
        };
        self.builder.set_place(
            node,
            row.get(field::DETAIL) as u32,
            row.get(field::POSITION) as u32,
        );
        let origin = self.origin_of(index)?;
        self.builder.set_origin(origin);
        match self.open.last().map(|parent| parent.kind) {
            Some(Kind::Mux | Kind::Ind) => {
                let probability = self.probability(row.get(field::EDGE))?;
                self.builder.set_probability(node, probability);
            }
            Some(Kind::Exp) => self.builder.set_ordinal(node, row.get(field::EDGE) as u32),
            _ => {}
        }
        if let Some(blob) = row.get(field::BLOB).checked_sub(1) {
            self.copy_blob(node, kind, blob, row)?;
        }
        if !has_value(kind) {
            self.open.push(Open { index, end: row.end(), kind });
        }
        self.copied = index + 1;
        Ok(())
    }

    fn copy_blob(&mut self, node: NodeId, kind: Kind, blob: u64, row: NodeRow) -> Decoded<()> {
        let range = self.schema.blob(self.blocks, blob)?;
        self.spend(range.len(), row)?;
        if kind != Kind::Exp {
            let id = varint::utf8(self.blocks.get(range.clone())?, range.start)?;
            self.builder.set_persistent_id(node, id);
            return Ok(());
        }
        let (mut cursor, mut ordinals) = (Cursor::new(self.blocks, range)?, Vec::new());
        while !cursor.is_done() {
            let probability = self.probability(cursor.number()?)?;
            ordinals.clear();
            for _ in 0..cursor.count()? {
                ordinals.push(cursor.below(u32::MAX as usize)? as u32);
            }
            self.builder.add_subset(node, probability, &ordinals);
        }
        Ok(())
    }

    #[inline]
    fn spend(&mut self, bytes: usize, row: NodeRow) -> Decoded<()> {
        require(bytes <= self.allowance, row.offset(), "values overlap")?;
        self.allowance -= bytes;
        Ok(())
    }

    #[inline]
    fn probability(&mut self, place: u64) -> Decoded<Fraction> {
        let row = self.schema.probabilities.row(self.blocks, place as usize)?;
        Fraction::new(row.joined(0), row.joined(2)).map_or_else(|| self.large(row.joined(0)), Ok)
    }

    #[cold]
    fn large(&mut self, blob: u64) -> Decoded<Fraction> {
        if let Some(known) = self.large_probabilities.get(&blob) {
            return Ok(known.clone());
        }
        let fraction =
            Cursor::new(self.blocks, self.schema.blob(self.blocks, blob)?)?.fraction()?;
        self.large_probabilities.insert(blob, fraction.clone());
        Ok(fraction)
    }

    #[inline]
    fn origin_of(&mut self, index: usize) -> Decoded<u32> {
        if !self.run.indexes.contains(&index) {
            self.enter_run(0, index as u64)?;
        }
        let origin = (index.checked_sub(self.run.indexes.start))
            .and_then(|offset| u32::try_from(self.run.first_origin + offset as u64).ok());
        origin.ok_or_else(|| Damage::at(self.schema.runs.offset(), "an origin is out of range"))
    }

    fn index_of(&mut self, origin: u64) -> Decoded<usize> {
        let within = |run: &Run| {
            let offset = usize::try_from(origin.checked_sub(run.first_origin)?).ok()?;
            run.indexes.clone().nth(offset)
        };
        if within(&self.run).is_none() && self.schema.runs.len() > 0 {
            self.enter_run(1, origin)?;
        }
        let missing = || format!("the document has no node with origin {origin}");
        within(&self.run).ok_or_else(|| Damage::at(self.schema.runs.offset(), &missing()))
    }

    /// Moves to the last run whose `field` is at most `key`, or else the first.
    fn enter_run(&mut self, field: usize, key: u64) -> Decoded<()> {
        let (runs, blocks) = (&self.schema.runs, self.blocks);
        let next = runs.seek(blocks, field, key + 1, self.run.next)?.max(1);
        let row = runs.row(blocks, next - 1)?;
        let end = if next < runs.len() {
            runs.row(blocks, next)?.get(0) as usize
        } else {
            self.schema.node_count()
        };
        self.run = Run { next, indexes: row.get(0) as usize..end, first_origin: row.get(1) };
        Ok(())
    }
}
