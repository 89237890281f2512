//! Seeded p-documents of any size, each with its certain twin.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;

use super::auction;
use super::markup::Markup;

/// A family of documents, and what its size counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Shape {
    /// An auction site in which about a third of the elements are uncertain; megabytes
    Auction,
    /// The same with every element inside a record uncertain; megabytes
    Heavy,
    /// One element with many children; children
    Wide,
    /// One line with an uncertain element for each letter; letters
    Letters,
    /// One chain of elements, each with an uncertain side; levels
    Deep,
    /// One element `d` below nested matches of `//a[e]/b`; matches
    Nested,
}

/// A p-document and its twin.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) uncertain: PathBuf,
    pub(super) twin: PathBuf,
}

pub(super) fn generate(folder: &Path, shape: Shape, size: u64, seed: u64) -> Result<Pair> {
    fs::create_dir_all(folder)?;
    let stem = format!("{shape:?}-{size}").to_lowercase();
    let [uncertain, twin] = ["", "-twin"].map(|end| folder.join(format!("{stem}{end}.xml")));
    let mut out = Markup::create(&uncertain, &twin, "site", seed)?;
    out.rate = if shape == Shape::Auction { 0.28 } else { 1.0 };
    match shape {
        Shape::Auction | Shape::Heavy => auction::write(&mut out, size * 1_000_000, seed)?,
        Shape::Wide => {
            for _ in 0..size {
                out.open("a");
                out.leaf("b", "x");
                out.close();
                out.end_record()?;
            }
        }
        Shape::Letters => {
            const TEXT: &str = "ships-lay-in-the-old-harbour-";
            out.open_certain("line");
            for index in (0..TEXT.len()).cycle().take(size as usize) {
                out.leaf("c", &TEXT[index..=index]);
            }
        }
        Shape::Deep | Shape::Nested => {
            for _ in 0..size {
                out.open_certain("a");
                out.leaf("e", "x");
                if shape == Shape::Nested {
                    out.open_certain("b");
                }
            }
            out.open_certain("d");
        }
    }
    out.finish()?;
    Ok(Pair { uncertain, twin })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each ordinary node with its depth among ordinary nodes, and its attributes but `p:prob`.
    fn ordinary_nodes(xml: &str) -> Vec<String> {
        let document = roxmltree::Document::parse(xml).unwrap();
        let is_ordinary = |node: &roxmltree::Node| node.tag_name().namespace().is_none();
        let describe = |node: roxmltree::Node| {
            let depth = node.ancestors().filter(is_ordinary).count();
            let attributes: Vec<_> = node.attributes().filter(|a| a.name() != "prob").collect();
            let text = node.text().filter(|_| node.is_text()).map(str::trim);
            (text != Some(""))
                .then(|| format!("{depth} {:?} {attributes:?} {text:?}", node.tag_name()))
        };
        document.descendants().filter(is_ordinary).filter_map(describe).collect()
    }

    #[test]
    fn a_twin_has_the_same_ordinary_nodes_and_a_seed_fixes_the_bytes() {
        let folder = tempfile::tempdir().unwrap();
        for &shape in Shape::value_variants() {
            let size = if matches!(shape, Shape::Auction | Shape::Heavy) { 1 } else { 20 };
            let texts = |seed| {
                let pair = generate(folder.path(), shape, size, seed).unwrap();
                [pair.uncertain, pair.twin].map(|path| fs::read_to_string(path).unwrap())
            };
            let [uncertain, twin] = texts(7);
            assert!(uncertain.contains("<p:mux>") && !twin.contains("p:"), "{shape:?}");
            assert!(ordinary_nodes(&uncertain) == ordinary_nodes(&twin), "{shape:?}");
            assert!(texts(7)[0] == uncertain && texts(8)[0] != uncertain, "{shape:?}");
        }
    }
}
