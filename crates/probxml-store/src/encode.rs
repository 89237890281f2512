//! Turning a document into the lists that [`Schema`](crate::schema::Schema) describes.

use std::sync::Arc;

use probxml_model::{Document, Fraction, Kind, NameId, NodeId, When};
use rustc_hash::FxHashMap;

use crate::schema::{HINT_BITS, KINDS, field, has_value};
use crate::{Error, conditions, table, varint};

/// Longer label paths are pooled by name.
const MAX_PATH_LEN: usize = 32;

/// How many label paths are told apart. Each costs some bytes, and some time in every query.
fn path_budget(node_count: usize) -> usize {
    (16 + node_count / 16).min(8192)
}

/// The schema section and the data section of a document.
pub(crate) fn encode(document: &Document) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let (mut head, mut data) = (Vec::new(), Vec::new());
    write_names(document, &mut head);
    let clusters = Clusters::new(document);
    let mut shared = Shared::default();
    let mut rows = Vec::new();
    varint::put(&mut head, clusters.lists.len() as u64);
    for (index, List { key, nodes, .. }) in clusters.lists.iter().enumerate() {
        probxml_model::interrupt::checkpoint();
        let kind = KINDS.iter().position(|&kind| kind == key.kind);
        let unknown =
            Error::InvalidArgument("the document has a kind of node that no file can hold");
        varint::put(&mut head, kind.ok_or(unknown)? as u64);
        if let Some(name) = key.name {
            varint::put(&mut head, name.index() as u64);
        }
        varint::put(&mut head, key.owners.map_or(0, |owners| index as u64 - u64::from(owners)));
        let mut value_end = 0;
        rows.clear();
        rows.extend(nodes.iter().map(|&node| {
            let owner = clusters.places[node.index()].owner;
            shared.row(document, node, owner, &mut value_end)
        }));
        table::write(rows.iter().copied(), &mut head, &mut data);
        if has_value(key.kind) {
            varint::put(&mut head, value_end);
            let values = nodes.iter().filter_map(|&node| document.value(node));
            values.for_each(|value| data.extend_from_slice(value.as_bytes()));
        }
    }
    let locator = clusters.places.iter().map(|p| [u64::from(p.list) << HINT_BITS | p.hint as u64]);
    table::write(locator, &mut head, &mut data);
    table::write(runs(document).into_iter(), &mut head, &mut data);
    table::write(shared.probabilities.into_iter(), &mut head, &mut data);
    table::write(shared.blob_ends.into_iter(), &mut head, &mut data);
    varint::put(&mut head, document.knows_blanks().into());
    conditions::put_events(&mut head, document.events());
    data.append(&mut shared.blobs);
    Ok((head, data))
}

fn write_names(document: &Document, head: &mut Vec<u8>) {
    varint::put(head, document.names().len() as u64);
    let names = document.names().iter().flat_map(|n| [n.prefix(), n.namespace(), n.local()]);
    names.for_each(|text| varint::put_text(head, text));
    varint::put(head, document.namespaces().count() as u64);
    let bindings = document.namespaces().flat_map(|(prefix, uri)| [prefix, uri]);
    bindings.for_each(|text| varint::put_text(head, text));
}

fn runs(document: &Document) -> Vec<[u64; 2]> {
    let mut runs: Vec<[u64; 2]> = Vec::new();
    for node in document.nodes() {
        probxml_model::interrupt::checkpoint();
        let (index, origin) = (node.index() as u64, u64::from(document.origin(node)));
        if runs.last().is_none_or(|run| run[1] + (index - run[0]) != origin) {
            runs.push([index, origin]);
        }
    }
    if runs == [[0, 0]] { Vec::new() } else { runs }
}

/// What the nodes of one list have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    kind: Kind,
    name: Option<NameId>,
    owners: Option<u32>,
}

struct List {
    key: Key,
    /// `None` if it is pooled.
    path_len: Option<usize>,
    nodes: Vec<NodeId>,
}

#[derive(Clone, Copy)]
struct Place {
    list: u32,
    hint: u8,
    owner: NodeId,
}

/// The nodes, sorted into lists.
struct Clusters {
    lists: Vec<List>,
    /// By node.
    places: Vec<Place>,
}

impl Clusters {
    fn new(document: &Document) -> Self {
        let (root, budget) = (NodeId::ROOT, path_budget(document.node_count()));
        let key = Key { kind: Kind::Element, name: document.name_id(root), owners: None };
        let mut lists = vec![List { key, path_len: Some(1), nodes: vec![root] }];
        let mut places = Vec::with_capacity(document.node_count());
        places.push(Place { list: 0, hint: 0, owner: root });
        let mut by_key: FxHashMap<Key, u32> = FxHashMap::default();
        for node in document.nodes().skip(1) {
            probxml_model::interrupt::checkpoint();
            let parent = document.parent(node).unwrap_or(root);
            let is_owner = document.kind(parent) == Kind::Element;
            let owner = if is_owner { parent } else { places[parent.index()].owner };
            let owners = places[owner.index()].list;
            let (kind, name) = (document.kind(node), document.name_id(node));
            let key = Key { kind, name, owners: Some(owners) };
            let list = by_key.get(&key).copied().unwrap_or_else(|| {
                let path_len = (lists[owners as usize].path_len.map(|len| len + 1))
                    .filter(|&len| len <= MAX_PATH_LEN && lists.len() < budget);
                let own = Key { owners: path_len.and(key.owners), ..key };
                let list = *by_key.entry(own).or_insert_with(|| {
                    lists.push(List { key: own, path_len, nodes: Vec::new() });
                    lists.len() as u32 - 1
                });
                by_key.insert(key, list);
                list
            });
            let nodes = &mut lists[list as usize].nodes;
            places.push(Place { list, hint: (nodes.len() % (1 << HINT_BITS)) as u8, owner });
            nodes.push(node);
        }
        Clusters { lists, places }
    }
}

/// The tables that all lists refer to.
#[derive(Default)]
struct Shared {
    probabilities: Vec<[u64; 4]>,
    /// By numerator and denominator.
    small_rows: FxHashMap<(u64, u64), u64>,
    large_rows: std::collections::BTreeMap<Fraction, u64>,
    /// The blob of each condition.
    conditions: FxHashMap<Arc<When>, u64>,
    blobs: Vec<u8>,
    blob_ends: Vec<[u64; 1]>,
}

impl Shared {
    fn row(
        &mut self,
        document: &Document,
        node: NodeId,
        owner: NodeId,
        value_end: &mut u64,
    ) -> [u64; field::COUNT] {
        let (index, parent) = (node.index(), document.parent(node).unwrap_or(node).index());
        *value_end += document.value(node).map_or(0, str::len) as u64;
        let mut row = [0; field::COUNT];
        row[field::INDEX] = index as u64;
        row[field::DESCENDANTS] = (document.subtree_end(node) - index - 1) as u64;
        row[field::TO_PARENT] = (index - parent) as u64;
        row[field::TO_OWNER] = (parent - owner.index()) as u64;
        row[field::EDGE] = match (document.probability(node), document.condition(node)) {
            (Some(probability), _) => self.probability(probability),
            (_, Some(when)) => self.condition(when),
            (None, None) => document.ordinal(node).unwrap_or(0).into(),
        };
        row[field::DETAIL] = document.number(node).map_or(*value_end, u64::from);
        row[field::POSITION] = document.position(node).into();
        row[field::BLANKS_BEFORE] = document.blanks_before(node).into();
        row[field::BLANKS_AT_END] = document.blanks_at_end(node).into();
        if document.kind(node) == Kind::Exp {
            row[field::BLOB] = self.subsets(document, node) + 1;
        } else if let Some(id) = document.persistent_id(node) {
            row[field::BLOB] = self.blob(id.as_bytes()) + 1;
        }
        row
    }

    fn condition(&mut self, when: &Arc<When>) -> u64 {
        if let Some(&blob) = self.conditions.get(when) {
            return blob;
        }
        let mut bytes = Vec::new();
        conditions::put(&mut bytes, when);
        let blob = self.blob(&bytes);
        self.conditions.insert(when.clone(), blob);
        blob
    }

    fn subsets(&mut self, document: &Document, exp: NodeId) -> u64 {
        let mut bytes = Vec::new();
        for subset in document.subsets(exp) {
            varint::put(&mut bytes, self.probability(subset.probability()));
            varint::put(&mut bytes, subset.ordinals().len() as u64);
            subset.ordinals().iter().for_each(|&ordinal| varint::put(&mut bytes, ordinal.into()));
        }
        self.blob(&bytes)
    }

    fn probability(&mut self, probability: &Fraction) -> u64 {
        let fresh = self.probabilities.len() as u64;
        let row = match probability.to_parts() {
            Some(parts) => *self.small_rows.entry(parts).or_insert(fresh),
            None => *self.large_rows.entry(probability.clone()).or_insert(fresh),
        };
        if row == fresh {
            let (numerator, denominator) = probability.to_parts().unwrap_or_else(|| {
                let mut bytes = Vec::new();
                varint::put_fraction(&mut bytes, probability);
                (self.blob(&bytes), 0)
            });
            self.probabilities.push(table::halves(numerator, denominator));
        }
        row
    }

    fn blob(&mut self, bytes: &[u8]) -> u64 {
        self.blobs.extend_from_slice(bytes);
        self.blob_ends.push([self.blobs.len() as u64]);
        self.blob_ends.len() as u64 - 1
    }
}
