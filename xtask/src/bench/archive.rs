//! A seeded archive of ALTO pages, whose words follow Zipf's law.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use rayon::prelude::*;

const VOCABULARY: usize = 50_000;
const LINES: usize = 30;
const WORDS_IN_LINE: usize = 10;

/// The made-up word of this rank, from 0. Commoner words are shorter, and no two are the same.
pub(super) fn word(rank: usize) -> String {
    const CONSONANTS: &[u8] = b"tnsrhldcmfpgwbvk";
    const VOWELS: &[u8] = b"eaoiu";
    let (mut word, mut rest) = (String::new(), rank + 1);
    while rest > 0 {
        let syllable = (rest - 1) % 80;
        word.extend([CONSONANTS[syllable % 16], VOWELS[syllable % 5]].map(char::from));
        rest = (rest - 1) / 80;
    }
    word
}

/// Draws ranks, each with a probability in proportion to 1 / (rank + 1).
pub(super) struct Zipf(Vec<f64>);

impl Zipf {
    pub(super) fn new() -> Self {
        let sums = (1..=VOCABULARY).scan(0.0, |sum, rank| {
            *sum += 1.0 / rank as f64;
            Some(*sum)
        });
        Zipf(sums.collect())
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> usize {
        let point = rng.f64() * self.0[VOCABULARY - 1];
        self.0.partition_point(|&sum| sum < point)
    }
}

/// Writes pages of 300 words, about 29 kB each, into a new folder.
pub(super) fn write_pages(folder: &Path, pages: usize, seed: u64) -> Result<()> {
    fs::create_dir_all(folder)?;
    let zipf = Zipf::new();
    (0..pages).into_par_iter().try_for_each(|number| {
        let text = page(&zipf, &mut Rng::with_seed(seed << 32 | number as u64))?;
        Ok(fs::write(folder.join(format!("{number:06}.xml")), text)?)
    })
}

fn page(zipf: &Zipf, rng: &mut Rng) -> Result<String> {
    let mut page = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <alto xmlns=\"http://www.loc.gov/standards/alto/ns-v3#\"><Layout>\
         <Page WIDTH=\"2400\" HEIGHT=\"3300\"><PrintSpace><TextBlock>\n",
    );
    for line in 0..LINES {
        let (mut x, y) = (100, 100 + 100 * line);
        writeln!(page, r#"<TextLine HPOS="{x}" VPOS="{y}" WIDTH="2200" HEIGHT="60">"#)?;
        for index in 0..WORDS_IN_LINE {
            let (id, word, score) =
                (line * WORDS_IN_LINE + index, word(zipf.draw(rng)), rng.u8(30..100));
            let width = 30 * word.len();
            let place = format!(r#"HPOS="{x}" VPOS="{y}" WIDTH="{width}" HEIGHT="60""#);
            writeln!(page, r#"<String ID="s{id}" {place} WC="0.{score}" CONTENT="{word}"/><SP/>"#)?;
            x += width + 30;
        }
        page += "</TextLine>\n";
    }
    Ok(page + "</TextBlock></PrintSpace></Page></Layout></alto>\n")
}
