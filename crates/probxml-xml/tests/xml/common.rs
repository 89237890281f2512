use std::collections::BTreeMap;

use probxml_model::{Document, Fraction, Kind, NodeId};
use probxml_xml::{ReadError, ReadOptions, Reading};

/// The seeds of a property test. `PROBXML_SOAK=100` runs a hundred times as many.
pub(crate) fn seeds(count: u64) -> impl Iterator<Item = fastrand::Rng> {
    let factor = std::env::var("PROBXML_SOAK").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(fastrand::Rng::with_seed)
}

pub(crate) fn try_read(text: impl AsRef<[u8]>) -> Result<Reading, ReadError> {
    probxml_xml::read(text.as_ref(), &ReadOptions::new())
}

pub(crate) fn read(text: impl AsRef<[u8]>) -> Document {
    let lossy = String::from_utf8_lossy(text.as_ref()).into_owned();
    try_read(text).unwrap_or_else(|error| panic!("{error}\n{lossy}")).into_document()
}

pub(crate) fn written(document: &Document) -> String {
    let mut out = Vec::new();
    probxml_xml::write(document, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// All that a document says of one node.
pub(crate) fn facts(document: &Document, node: NodeId) -> String {
    format!(
        "{:?} {} #{} {:?} {:?} {:?} {:?} {:?}",
        document.kind(node),
        document.path(node),
        document.id(node),
        document.name(node),
        document.value(node),
        document.probability(node),
        document.ordinal(node),
        document.subsets(node),
    )
}

pub(crate) fn all_facts(document: &Document) -> Vec<String> {
    document.nodes().map(|node| facts(document, node)).collect()
}

/// The probability of each set of ordinary nodes, which `describe` names.
pub(crate) fn worlds(
    document: &Document,
    describe: impl Fn(NodeId) -> String,
) -> BTreeMap<Vec<String>, Fraction> {
    let mut all = BTreeMap::new();
    for world in document.worlds() {
        let kept =
            document.nodes().filter(|&n| world.contains(n) && document.kind(n).is_ordinary());
        let sum = all.entry(kept.map(&describe).collect()).or_insert(Fraction::ZERO);
        *sum = &*sum + world.probability();
    }
    all
}

/// Each element that is not certain given its parent, with that probability.
pub(crate) fn uncertain_elements(document: &Document) -> Vec<String> {
    let edge = |node: NodeId| match (document.probability(node), document.ordinal(node)) {
        (Some(probability), _) => probability.clone(),
        (_, Some(ordinal)) => (document.subsets(document.parent(node).unwrap()).iter())
            .filter(|subset| subset.ordinals().contains(&ordinal))
            .map(|subset| subset.probability())
            .sum(),
        _ => Fraction::ONE,
    };
    let above = |&node: &NodeId| document.parent(node).filter(|&p| !document.kind(p).is_ordinary());
    let describe = |node: NodeId| {
        let chain = std::iter::successors(Some(node), above);
        let probability = chain.fold(Fraction::ONE, |product, link| &product * &edge(link));
        let path = document.path(node);
        let step = path.rsplit('/').next().unwrap();
        (!probability.is_one()).then(|| format!("{step} {}", probability.to_decimal()))
    };
    document.nodes().filter(|&n| document.kind(n) == Kind::Element).filter_map(describe).collect()
}
