//! Pairing recognised files with their true text.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use probxml_text::{GroundTruth, TextError, TextModel, TextReport, TranscriptReading};

use crate::files::identity::is_same_file;
use crate::gather;
use crate::input::Opened;
use crate::message::Message;
use crate::notes::{Level, Notes, count};
use crate::{Error, ErrorKind, Result, Sources};

/// What may follow `NAME` in the name of a file of truth, the most telling first.
const ENDINGS: [&str; 7] =
    [".gt.txt", ".gt.xml", ".page.xml", ".alto.xml", ".xml", ".xml.gz", ".txt"];

/// The truth for a file. Of `a.b.xml`, the name `a.b` is tried before `a`.
fn truth_for(file: &str, folder: &Path) -> Option<PathBuf> {
    let name = Path::new(file).file_name()?.to_str()?;
    let stems = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]).chain([name]);
    let mut paths =
        stems.flat_map(|stem| ENDINGS.map(|ending| folder.join(format!("{stem}{ending}"))));
    paths.find(|path| path.is_file() && !is_same_file(path, Path::new(file)))
}

/// UTF-8, or UTF-16 with a byte-order mark. The decoder for XML would refuse a form feed.
fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| "this is not valid UTF-16".to_owned())
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            format!("line {line} is not UTF-8; save the truth in that encoding")
        }),
    };
    text.map_err(|why| Error::new(ErrorKind::Document, why))
}

/// Plain text as it is, or the text of a corrected file with a form feed between its pages.
fn read_truth(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, error))?;
    let read = || -> Result<String> {
        if path.extension().is_some_and(|extension| extension == "txt") {
            return decode(&bytes);
        }
        let reading = TranscriptReading::from_bytes(&bytes, &probxml_xml::ReadOptions::new())?;
        Ok(reading.transcript().plain_text())
    };
    read().map_err(|error| error.in_file(&path.to_string_lossy()))
}

fn refusal(why: impl Into<Message>, file: &str) -> Error {
    Error::new(ErrorKind::Argument, why).in_file(file)
}

pub(super) fn learn(
    sources: &Sources,
    truth: &Path,
    notes: &mut Notes,
) -> Result<(TextModel, TextReport)> {
    let about = std::fs::metadata(truth).map_err(|error| Error::io("read", truth, error))?;
    let (reader, truth_name) = (sources.reader()?, truth.to_string_lossy());
    let inputs = gather::documents(&sources.inputs, &reader, notes);
    if inputs.is_empty() || !about.is_dir() && inputs.len() > 1 {
        return Err(refusal(
            "true text needs the recognised files: one for a file of truth, or any number for a folder",
            &truth_name,
        ));
    }
    let (mut all, mut without, mut users) = (GroundTruth::new(), Vec::new(), BTreeMap::new());
    for input in &inputs {
        probxml_model::interrupt::checkpoint();
        let (name, opened) = (input.name(), input.open(&reader)?);
        let Some(path) =
            (if about.is_dir() { truth_for(&name, truth) } else { Some(truth.to_owned()) })
        else {
            without.push(name);
            continue;
        };
        // The same text twice would be tested on itself.
        if let Some(other) = users.insert(path.clone(), name.clone()) {
            let why = format!(
                "this is the truth for both {other} and {name}; give one reading of each text"
            );
            return Err(refusal(why, &path.to_string_lossy()));
        }
        let Opened::Xml(file, reader) = opened else {
            return Err(refusal(
                "a model is learnt from the recogniser's own file, not from an index or a document in memory",
                &name,
            ));
        };
        let text = read_truth(&path)?;
        file.read(|bytes| match all.add(&name, bytes, &reader.options, &text) {
            Err(TextError::Request(why)) => Err(refusal(why, &name)),
            added => added.map_err(|error| Error::from(error).in_file(&name)),
        })?;
    }
    if let Some(first) = without.first() {
        if users.is_empty() {
            return Err(refusal(
                format!(
                    "there is no truth here for any file: for {first}, expected its name with .gt.txt, or corrected PAGE or ALTO"
                ),
                &truth_name,
            ));
        }
        let files = count(without.len(), "file");
        notes.add(
            Level::Warning,
            format!("left out {files} with no truth in {truth_name}, such as {first}"),
        );
    }
    Ok(all.learn()?)
}
