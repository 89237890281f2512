//! The words of recognised text in a collection's dictionary, and the documents that a search
//! must read.

use probxml_store::dictionary::{Dictionary, Postings, Terms};
use probxml_text::{Search, Vocabulary, WordTest};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::transcripts::{Material, is_transcript, transcript};
use crate::reading::Reader;
use crate::{Document, Result};

/// What the terms for a whole word and for a stem begin with.
const WORD: &[u8] = b"w";
const STEM: &[u8] = b"s";
/// The terms for two words in a row are this and two bytes of a hash. Some phrases then share a
/// term, which costs less than a term for each would.
const PAIR: u8 = b'p';
/// The term of a transcript that lists no pairs, and so may have any phrase of its words.
const HAS_NO_PAIRS: &[u8] = b"?";
/// Every document has one of these terms. One without a transcript is always read, so that a search
/// says of it what it would say of its file.
const HAS_TRANSCRIPT: &[u8] = b"+";
const HAS_NO_TRANSCRIPT: &[u8] = b"-";

fn term(letters: &str, is_stem: bool) -> Vec<u8> {
    [if is_stem { STEM } else { WORD }, letters.as_bytes()].concat()
}

fn pair_term([first, second]: [&str; 2]) -> [u8; 3] {
    let hash = xxh3_64_with_seed(second.as_bytes(), xxh3_64(first.as_bytes())).to_le_bytes();
    [PAIR, hash[0], hash[1]]
}

/// Adds the terms for a document's transcript, which is made as a search will make it: from `xml`
/// if the collection keeps that, and else from the nodes.
pub(crate) fn add_words(
    terms: &mut Terms,
    document: &Document,
    xml: Option<&[u8]>,
    reader: &Reader,
) -> Result<()> {
    let nodes = document.model()?;
    let has_same_options = document.source_info().options == reader.settings.digest();
    let material = match xml {
        _ if is_transcript(nodes) => Some(Material::Nodes(nodes)),
        Some(bytes) => Some(Material::Xml(bytes)),
        None => has_same_options.then_some(Material::Nodes(nodes)),
    };
    let reading = material.and_then(|material| transcript(material, &reader.options, None).ok());
    let Some(Vocabulary { spellings, pairs, .. }) =
        reading.and_then(|reading| reading.transcript().vocabulary().ok())
    else {
        terms.add(HAS_NO_TRANSCRIPT, 1.0);
        return Ok(());
    };
    terms.add(HAS_TRANSCRIPT, 1.0);
    for spelling in &spellings {
        terms.add(&term(&spelling.letters, spelling.is_stem), spelling.bound);
    }
    for pair in pairs.iter().flatten() {
        terms.raise(&pair_term(pair.words.map(|word| &*spellings[word].letters)), pair.bound);
    }
    if pairs.is_none() {
        terms.add(HAS_NO_PAIRS, 1.0);
    }
    Ok(())
}

/// The documents that a search must read, and whether any document of all has a transcript.
pub(crate) fn candidates(search: &Search, dictionary: &Dictionary) -> Result<(Postings, bool)> {
    let mut all = vec![dictionary.get(HAS_NO_TRANSCRIPT)?];
    let has_text = all[0].iter().len() == 0 || dictionary.get(HAS_TRANSCRIPT)?.iter().len() > 0;
    for query in 0..search.queries().len() {
        let mut tests = search.terms(query).map(|test| passing(test, dictionary));
        let first = tests.next().transpose()?.unwrap_or_default();
        // A hit is where its first word begins, so only that word's bound holds for it.
        let mut found =
            tests.try_fold(first, |so_far, next| next.map(|next| so_far.within(&next)))?;
        let tests =
            Vec::from_iter(search.terms(query).filter(|_| search.options().given_gap() == 0));
        for (number, two) in tests.windows(2).enumerate() {
            if let (Some(first), Some(second)) = (two[0].word(), two[1].word()) {
                let listed = dictionary.get(&pair_term([first, second]))?;
                let possible = Postings::any([listed, dictionary.get(HAS_NO_PAIRS)?]);
                found = if number == 0 { found.and(&possible) } else { found.within(&possible) };
            }
        }
        all.push(found);
    }
    Ok((Postings::any(all), has_text))
}

/// The documents with a word that may pass the test.
fn passing(test: WordTest<'_>, dictionary: &Dictionary) -> Result<Postings> {
    let found: Result<Vec<_>, _> = match test.word() {
        Some(word) => {
            let ends = word.char_indices().map(|(start, letter)| start + letter.len_utf8());
            let terms = ends.map(|end| term(&word[..end], true)).chain([term(word, false)]);
            terms.map(|term| dictionary.get(&term)).collect()
        }
        None => {
            let allows = |rest: &[u8], is_stem| {
                str::from_utf8(rest).is_ok_and(|letters| test.allows(letters, is_stem))
            };
            let scan = |is_stem| dictionary.scan(&term("", is_stem), |rest| allows(rest, is_stem));
            [false, true].into_iter().map(scan).collect()
        }
    };
    Ok(Postings::any(found?))
}
