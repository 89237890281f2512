//! Finding the score of each marked answer.
//!
//! An answer's probability need not be its score: it may rest on several, or have been scaled. So the
//! files are read with a *probe*, a map that takes the score `s` to `(1 + s) / 1000`. An answer that
//! rests on exactly one score then has a probability from 1/1000 to 2/1000, which gives `s` back.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use probxml_text::{Model, ScoreModel, ScoreReport};
use probxml_xml::ScoreMap;

use super::table::{self, Row, fault};
use crate::files::identity::is_same_file;
use crate::gather;
use crate::input::{Input, Opened};
use crate::notes::{Level, Notes, count};
use crate::{Error, ErrorKind, Query, ReadOptions, Result, Sources};

const PROBE: f64 = 0.001;

pub(super) fn learn(
    sources: &Sources,
    path: &Path,
    notes: &mut Notes,
) -> Result<(ScoreModel, ScoreReport)> {
    let (rows, unmarked) = table::read(path)?;
    if unmarked > 0 {
        notes.add(Level::Note, format!("left out {} without a mark", count(unmarked, "row")));
    }
    let (answers, read_as) = if sources.inputs.is_empty() {
        let text = "the table's numbers are taken as the scores, and the model cannot tell which files it \
                    suits; give the files too, to have both checked";
        notes.add(Level::Warning, text);
        (
            rows.iter()
                .map(|row| Ok((given_score(path, row)?, row.is_right)))
                .collect::<Result<_>>()?,
            Vec::new(),
        )
    } else {
        from_files(sources, path, &rows, notes)?
    };
    ScoreModel::learn(&answers, &read_as)
        .map_err(|error| Error::from(error).in_file(&path.to_string_lossy()))
}

fn given_score(path: &Path, row: &Row) -> Result<f64> {
    let cell = row.get("score").or(row.get("probability"));
    let cell =
        cell.ok_or_else(|| fault(path, row.line, "there is no \"score\" or \"probability\""))?;
    let score = cell.replace(',', ".").parse().ok().filter(|score| (0.0..=1.0).contains(score));
    score.ok_or_else(|| fault(path, row.line, format!("a score is from 0 to 1, not {cell:?}")))
}

/// Scores with their marks, and how the files were read.
type Marked = (Vec<(f64, bool)>, Vec<String>);

fn from_files(sources: &Sources, path: &Path, rows: &[Row], notes: &mut Notes) -> Result<Marked> {
    let reader = sources.reader()?;
    if reader.settings.transcript || reader.options.given_floor().is_some() {
        return Err(Error::new(
            ErrorKind::Argument,
            "a map is learnt from the scores as they are written, with no floor or transcript",
        ));
    }
    let inputs = gather::documents(&sources.inputs, &reader, notes);
    let mut by_file = BTreeMap::<Option<&str>, Vec<&Row>>::new();
    rows.iter().for_each(|row| by_file.entry(row.get("file")).or_default().push(row));
    let names: BTreeMap<String, &Input> =
        inputs.iter().map(|input| (input.name(), input)).collect();
    let (mut answers, mut read_as, mut seen) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for (file, rows) in by_file {
        probxml_model::interrupt::checkpoint();
        let same_file = |file: &str| {
            inputs
                .iter()
                .find(|own| own.path().is_some_and(|own| is_same_file(own, Path::new(file))))
        };
        let input = match file {
            Some(file) => names.get(file).copied().or_else(|| same_file(file)),
            None => inputs.first().filter(|_| inputs.len() == 1),
        };
        let input = input.ok_or_else(|| {
            fault(path, rows[0].line, "its \"file\" is missing, or is none of the files given")
        })?;
        let name = input.name();
        let Opened::Xml(xml, reader) = input.open(&reader)? else {
            return Err(Error::new(ErrorKind::Argument, "a map is learnt from the XML itself")
                .in_file(&name));
        };
        let format = xml.read(|bytes| Ok(probxml_xml::read(bytes, &reader.options)?.format()));
        read_as.insert(reader.settings.read_as(format.map_err(|error| error.in_file(&name))?));
        // A collection has its own options for reading.
        let probed = probe(reader.settings.as_written(), input)?;
        for row in rows {
            let answer =
                row.get("path").ok_or_else(|| fault(path, row.line, "there is no \"path\""))?;
            if !seen.insert((name.clone(), answer)) {
                return Err(fault(path, row.line, format!("{answer} is marked twice")));
            }
            let score = score_of(answer, &probed)
                .map_err(|why| fault(path, row.line, format!("in {name}, {answer} {why}")))?;
            answers.push((score, row.is_right));
        }
    }
    if read_as.len() > 1 {
        notes.add(
            Level::Warning,
            "the files have scores of several formats; a map for each would fit better",
        );
    }
    Ok((answers, read_as.into_iter().collect()))
}

/// The probability of each element under the probe, by its path.
fn probe(read: ReadOptions, input: &Input) -> Result<BTreeMap<String, f64>> {
    let map = ScoreMap::new(&[(0.0, PROBE), (1.0, 2.0 * PROBE)]).expect("the points rise");
    let mut only =
        Sources::new().read_options(read.model(&Model::Scores(ScoreModel::from_map(map))));
    only.inputs.push(input.clone());
    let answers = Query::new("//*")?.answers(&only)?;
    Ok(answers
        .iter()
        .map(|answer| (answer.path().to_string(), answer.probability().to_f64()))
        .collect())
}

fn score_of(answer: &str, probed: &BTreeMap<String, f64>) -> Result<f64, &'static str> {
    let is_leaf = |step: &str| step.starts_with('@') || step.starts_with("text()");
    let element =
        answer.rsplit_once('/').filter(|(_, last)| is_leaf(last)).map_or(answer, |parts| parts.0);
    let probability = probed.get(element).ok_or("is not there, or cannot exist")?;
    match ((probability / PROBE - 1.0) * 1e6).round() / 1e6 {
        score if (0.0..=1.0).contains(&score) => Ok(score.abs()),
        score if score > 1.0 => Err("has no score of its own"),
        _ => Err("rests on several scores, so its mark cannot be laid to one"),
    }
}
