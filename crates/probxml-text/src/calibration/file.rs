//! The file of a model: JSON, with one line for each weight, count of words, or confusion.

use std::collections::BTreeMap;

use probxml_xml::ScoreMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::model::confusions::{Confusions, Setting, Tally};
use super::model::edits::{EDIT_FEATURES, Statistics};
use super::model::language::Language;
use super::model::lattice::Tables;
use super::model::parameters::{Origins, Parameters, Weights};
use super::model::readings::READING_FEATURES;
use super::model::spaces::SPACE_FEATURES;
use super::scores::ScoreModel;
use super::spelling::{Spelling, is_letter};
use super::text_model::TextModel;
use super::word::Detail;
use crate::error::{Result, TextError, shown};

const FORMAT: &str = "probxml model";
const VERSION: u64 = 1;
/// No fit comes near this, and sums of such weights cannot overflow.
const LARGEST_WEIGHT: f32 = 1000.0;

/// What a model file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Model {
    /// A model of a recogniser's errors, for transcripts.
    Text(TextModel),
    /// A map from scores to probabilities, for any scored XML.
    Scores(ScoreModel),
}

#[derive(Deserialize)]
struct Head {
    format: Option<String>,
    version: Option<u64>,
    kind: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct NamedWeights {
    edits: BTreeMap<String, f32>,
    readings: BTreeMap<String, f32>,
    sharpness: f32,
    spaces: BTreeMap<String, f32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Where {
    Anywhere,
    After,
    Before,
    Offered,
}

/// A character, its setting, how often it was right there, and what else truly stood there.
type Row = (char, Where, Option<char>, u32, BTreeMap<String, u32>);

#[derive(Deserialize)]
struct TextBody {
    learnt_from: Origins,
    weights: BTreeMap<Detail, NamedWeights>,
    /// A count, and all words that have it, with spaces between.
    words: Vec<(u32, String)>,
    confusions: Vec<Row>,
}

#[derive(Deserialize)]
struct ScoresBody {
    learnt_from: super::scores::Origins,
    map: Vec<(f64, f64)>,
}

fn damaged(why: impl std::fmt::Display) -> TextError {
    TextError::Model(format!("the model is damaged: {why}"))
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(damaged)
}

impl Model {
    /// Reads the text of a model file. A damaged one, or one from a later release, is an error.
    pub fn from_json(text: &str) -> Result<Self, TextError> {
        let _span = tracing::debug_span!("read_model", bytes = text.len()).entered();
        let text = text.trim_start_matches('\u{FEFF}');
        let not_a_model = || TextError::Model("this is not a model that calibration wrote".into());
        let head: Head =
            if text.contains(FORMAT) { parse(text)? } else { return Err(not_a_model()) };
        match (head.format.as_deref(), head.version, head.kind.as_deref()) {
            (Some(FORMAT), Some(VERSION), Some("text")) => {
                text_model(parse(text)?).map(Model::Text)
            }
            (Some(FORMAT), Some(VERSION), Some("scores")) => {
                let ScoresBody { learnt_from, map } = parse(text)?;
                let map = ScoreMap::new(&map).map_err(damaged)?;
                Ok(Model::Scores(ScoreModel { origins: learnt_from, map }))
            }
            (Some(FORMAT), Some(newer), _) if newer > VERSION => Err(TextError::Model(format!(
                "the model has format version {newer}, and this release reads up to {VERSION}; \
                 use a newer release, or learn the model again"
            ))),
            (Some(FORMAT), ..) => Err(damaged("it has no known version and kind")),
            _ => Err(not_a_model()),
        }
    }

    /// The text of the model's file. The same truth always gives the same text.
    pub fn to_json(&self) -> String {
        let (kind, fields) = match self {
            Model::Text(model) => ("text", text_fields(&model.parameters)),
            Model::Scores(ScoreModel { origins, map }) => {
                ("scores", vec![("learnt_from", json(origins)), ("map", rows(map.points()))])
            }
        };
        let head = [("format", json(&FORMAT)), ("version", json(&VERSION)), ("kind", json(&kind))];
        let fields =
            head.into_iter().chain(fields).map(|(name, value)| format!("\"{name}\": {value}"));
        format!("{{\n{}\n}}\n", fields.collect::<Vec<_>>().join(",\n"))
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("all keys are strings")
}

fn rows<T: Serialize>(rows: impl IntoIterator<Item = T>) -> String {
    format!("[\n{}\n]", rows.into_iter().map(|row| json(&row)).collect::<Vec<_>>().join(",\n"))
}

fn text_fields(model: &Parameters) -> Vec<(&'static str, String)> {
    let name = |features: &[(&str, f32)], weights: &[f32]| {
        features
            .iter()
            .zip(weights)
            .map(|(feature, &weight)| (feature.0.to_owned(), weight))
            .collect()
    };
    let weights = model.levels.iter().map(|(detail, own, _)| {
        let (edits, spaces) =
            (name(&EDIT_FEATURES, &own.edits), name(&SPACE_FEATURES, &own.spaces));
        let readings = name(&READING_FEATURES, &own.readings);
        (detail, NamedWeights { edits, readings, sharpness: own.sharpness, spaces })
    });
    let weights = serde_json::to_string_pretty(&weights.collect::<BTreeMap<_, _>>());
    let statistics = &model.tables.statistics;
    let mut words: Vec<_> = statistics.language.words().collect();
    words.sort_unstable_by_key(|&(word, count)| (std::cmp::Reverse(count), word));
    let words = words.chunk_by(|a, b| a.1 == b.1).flat_map(|equal| equal.chunks(12));
    let words =
        words.map(|some| (some[0].1, some.iter().map(|own| own.0).collect::<Vec<_>>().join(" ")));
    let mut confusions: Vec<_> = statistics.confusions.iter().collect();
    confusions.sort_unstable_by_key(|(key, _)| **key);
    let confusions = confusions.into_iter().map(|(&(character, setting), tally)| -> Row {
        let (place, other) = match setting {
            Setting::Anywhere => (Where::Anywhere, None),
            Setting::After(other) => (Where::After, Some(other)),
            Setting::Before(other) => (Where::Before, Some(other)),
            Setting::Offered(other) => (Where::Offered, Some(other)),
        };
        let wrong = tally.wrong.iter().map(|(spelling, count)| (spelling.to_string(), *count));
        (character, place, other, tally.right, wrong.collect())
    });
    vec![
        ("learnt_from", json(&model.origins)),
        ("weights", weights.expect("all keys are strings")),
        ("words", rows(words)),
        ("confusions", rows(confusions)),
    ]
}

fn in_order<const N: usize>(
    features: [(&str, f32); N],
    named: &BTreeMap<String, f32>,
) -> Result<[f32; N]> {
    if let Some(extra) = named.keys().find(|name| features.iter().all(|own| own.0 != *name)) {
        return Err(damaged(format!("there is no weight \"{}\"", shown(extra))));
    }
    let mut weights = [0.0; N];
    for (weight, (name, _)) in weights.iter_mut().zip(features) {
        let given = named.get(name).filter(|given| given.abs() <= LARGEST_WEIGHT);
        *weight = *given
            .ok_or_else(|| damaged(format!("the weight \"{name}\" is missing or too large")))?;
    }
    Ok(weights)
}

/// Whether a transcript may hold the symbol. No XML has control characters.
fn is_printable(symbol: char) -> bool {
    !is_letter(symbol) || crate::letters::is_in_word(symbol, true)
}

fn text_model(body: TextBody) -> Result<TextModel> {
    let mut levels = Vec::new();
    for (detail, named) in &body.weights {
        if !(0.1..=10.0).contains(&named.sharpness) {
            return Err(damaged("its sharpness is not between 0.1 and 10"));
        }
        let (edits, spaces) =
            (in_order(EDIT_FEATURES, &named.edits)?, in_order(SPACE_FEATURES, &named.spaces)?);
        let readings = in_order(READING_FEATURES, &named.readings)?;
        levels.push((*detail, Weights { edits, readings, sharpness: named.sharpness, spaces }));
    }
    if levels.first().is_none_or(|level| level.0 != Detail::Text) {
        return Err(damaged("it has no weights for text without scores"));
    }
    let words =
        body.words.iter().flat_map(|(count, words)| words.split(' ').map(|word| (word, *count)));
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| is_letter(c) && is_printable(c));
    if let Some((bad, _)) = words.clone().find(|&(word, count)| count == 0 || !is_word(word)) {
        return Err(damaged(format!("\"{}\" is no word, or has no count", shown(bad))));
    }
    let mut confusions =
        Confusions::with_capacity_and_hasher(body.confusions.len(), Default::default());
    for (character, place, other, right, wrong) in body.confusions {
        let bad = || damaged(format!("a confusion of {character:?} cannot be read"));
        let setting = match (place, other) {
            (Where::Anywhere, None) => Setting::Anywhere,
            (Where::After, Some(other)) => Setting::After(other),
            (Where::Before, Some(other)) => Setting::Before(other),
            (Where::Offered, Some(other)) => Setting::Offered(other),
            _ => return Err(bad()),
        };
        let spelled = |(text, count): (String, u32)| {
            Some((Spelling::new(text.chars()).filter(|_| text.chars().all(is_printable))?, count))
        };
        let mut wrong: Vec<_> =
            wrong.into_iter().map(spelled).collect::<Option<_>>().ok_or_else(bad)?;
        wrong.sort_unstable();
        if confusions.insert((character, setting), Tally { right, wrong }).is_some() {
            return Err(bad());
        }
    }
    let tables = Tables::new(Statistics::new(Language::new(words), confusions));
    Ok(TextModel::new(Parameters::new(body.learnt_from, tables, levels)))
}
