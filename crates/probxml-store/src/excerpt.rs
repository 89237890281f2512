//! Building an excerpt from stored nodes, given in ascending order.

use std::sync::Arc;

use probxml_model::{BuildError, Builder, Document, Fraction, Kind, NameId, NodeId, When};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::blocks::Blocks;
use crate::conditions;
use crate::error::{Damage, Decoded, require};
use crate::finder::{Finder, Found};
use crate::schema::{NodeRow, Schema, field, has_value};
use crate::varint::{self, Cursor};

/// Fewer nodes than this are not worth a thread.
const MIN_PIECE: usize = 2048;

/// Pieces are joined on one thread, so more of them gain little.
const MAX_PIECES: usize = 4;

/// The excerpt with the root, the nodes with these indexes, which ascend, and their ancestors.
pub(crate) fn build(blocks: Blocks, schema: &Schema, indexes: &[u32]) -> Decoded<Document> {
    // The first piece makes room for those that will be appended to it.
    let piece = |(number, own): (usize, &[u32])| {
        let expected = if number == 0 { indexes.len() } else { own.len() };
        let mut excerpt = Excerpt::new(blocks, schema, expected)?;
        own.iter().try_for_each(|&index| excerpt.include(index as usize))?;
        excerpt.finish()
    };
    let count = (indexes.len() / MIN_PIECE).min(MAX_PIECES);
    if count < 2 {
        return piece((0, indexes));
    }
    let chunks =
        indexes.par_chunks(indexes.len().div_ceil(count.min(rayon::current_num_threads())));
    let mut pieces: Vec<_> = chunks.enumerate().map(piece).collect();
    let first = pieces.remove(0)?;
    pieces.into_iter().try_fold(first, |earlier, later| {
        earlier.append(later?).map_err(|error| not_a_document(schema, &error))
    })
}

fn not_a_document(schema: &Schema, error: &BuildError) -> Damage {
    Damage::at(schema.data.start, &format!("the stored nodes are not a document ({error})"))
}

/// A copied node whose subtree may have more to copy.
#[derive(Clone, Copy)]
struct Ancestor {
    index: usize,
    end: usize,
    kind: Kind,
    blanks_at_end: u32,
}

struct Excerpt<'a> {
    blocks: Blocks<'a>,
    schema: &'a Schema,
    builder: Builder,
    names: Vec<NameId>,
    finder: Finder<'a>,
    open: Vec<Ancestor>,
    /// Ancestors still to be copied, the highest last.
    pending: Vec<Found<'a>>,
    /// One past the last index copied.
    copied: usize,
    large_probabilities: FxHashMap<u64, Fraction>,
    /// By blob.
    conditions: FxHashMap<u64, Arc<When>>,
    /// How many more bytes of values and blobs may be copied. Each belongs to one node, so a file
    /// that passes this is forged to share them, and could fill the memory.
    allowance: usize,
}

impl<'a> Excerpt<'a> {
    /// Starts with the root, expecting about `nodes` more and their ancestors.
    fn new(blocks: Blocks<'a>, schema: &'a Schema, nodes: usize) -> Decoded<Self> {
        let mut builder = Builder::excerpt();
        builder.set_knows_blanks(schema.knows_blanks);
        builder.reserve(schema.node_count().min(4 * nodes).min(1 << 24));
        let names = schema.names.iter().map(|[p, uri, local]| builder.intern(p, uri, local));
        let names = names.collect();
        schema.namespaces.iter().for_each(|[prefix, uri]| builder.declare_namespace(prefix, uri));
        schema.events.iter().for_each(|(name, p)| _ = builder.declare_event(name, p.clone()));
        let mut excerpt = Excerpt {
            blocks,
            schema,
            builder,
            names,
            finder: Finder::new(blocks, schema),
            open: Vec::new(),
            pending: Vec::new(),
            copied: 0,
            large_probabilities: FxHashMap::default(),
            conditions: FxHashMap::default(),
            allowance: schema.data.len(),
        };
        let root = excerpt.finder.find(0)?;
        excerpt.copy(root)?;
        Ok(excerpt)
    }

    /// Copies a node and its missing ancestors. An index that was passed is taken as copied.
    #[inline]
    fn include(&mut self, index: usize) -> Decoded<()> {
        probxml_model::interrupt::checkpoint();
        if index < self.copied {
            return Ok(());
        }
        self.close_up_to(index);
        let ancestor = self.open.last().map(|open| open.index);
        let (mut index, mut node) = (index, self.finder.find(index)?);
        while Some(node.row.parent()) != ancestor {
            let parent = node.row.parent();
            let between = ancestor.is_some() && (self.copied..index).contains(&parent);
            require(between, node.row.offset(), "a node's parent is out of place")?;
            self.pending.push(node);
            (index, node) = (parent, self.finder.find(parent)?);
        }
        loop {
            self.copy(node)?;
            let Some(below) = self.pending.pop() else { return Ok(()) };
            require(!has_value(node.list.kind), node.row.offset(), "a value has a child")?;
            node = below;
        }
    }

    /// Closes the ancestors whose subtrees end at or before this index.
    #[inline]
    fn close_up_to(&mut self, index: usize) {
        while let Some(ended) = self.open.pop_if(|open| open.end <= index) {
            self.builder.add_blanks(ended.blanks_at_end);
            self.builder.close();
        }
    }

    fn finish(mut self) -> Decoded<Document> {
        self.close_up_to(usize::MAX);
        self.builder.finish().map_err(|error| not_a_document(self.schema, &error))
    }

    #[inline(always)]
    fn copy(&mut self, Found { list, place, row }: Found<'a>) -> Decoded<()> {
        let (kind, index) = (list.kind, row.index());
        self.builder.add_blanks(row.get(field::BLANKS_BEFORE) as u32);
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
        let origin = self.finder.origin_of(index)?;
        self.builder.set_origin(origin);
        match self.open.last().map(|parent| parent.kind) {
            Some(Kind::Mux | Kind::Ind) => {
                let probability = self.probability(row.get(field::EDGE))?;
                self.builder.set_probability(node, probability);
            }
            Some(Kind::Exp) => self.builder.set_ordinal(node, row.get(field::EDGE) as u32),
            Some(Kind::Cond) => self.copy_condition(node, row)?,
            _ => {}
        }
        if let Some(blob) = row.get(field::BLOB).checked_sub(1) {
            self.copy_blob(node, kind, blob, row)?;
        }
        if !has_value(kind) {
            let blanks_at_end = row.get(field::BLANKS_AT_END) as u32;
            self.open.push(Ancestor { index, end: row.end(), kind, blanks_at_end });
        }
        self.copied = index + 1;
        Ok(())
    }

    #[inline(never)]
    fn copy_condition(&mut self, node: NodeId, row: NodeRow) -> Decoded<()> {
        let blob = row.get(field::EDGE);
        if !self.conditions.contains_key(&blob) {
            let range = self.schema.blob(self.blocks, blob)?;
            self.spend(range.len(), row)?;
            let when = conditions::read(&mut Cursor::new(self.blocks, range)?, When::MAX_DEPTH)?;
            self.conditions.insert(blob, Arc::new(when));
        }
        self.builder.set_condition(node, self.conditions[&blob].clone());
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
}
