//! How XML is read, in a form that a view can store and replay.

use std::fmt::Display;
use std::str::FromStr;

use probxml_model::{Document, Projection};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use crate::notes::{Level, Note};
use crate::{Error, ErrorKind, Result};

/// How to read XML. The values are those of the command line's flags, and are checked when used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions(pub(crate) Settings);

/// Stored in views, and hashed into fingerprints: a new field must be skipped at its default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    format: Option<String>,
    rules: Vec<String>,
    scale: Option<String>,
    pub(crate) strict: bool,
    dtd: Option<String>,
    encoding: Option<String>,
}

impl ReadOptions {
    /// Recognises the format from each document.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads documents as this format, such as `alto`; `plain` turns scores off (`--as`).
    #[must_use]
    pub fn format(mut self, format: &str) -> Self {
        self.0.format = Some(format.to_ascii_lowercase()).filter(|format| format != "auto");
        self
    }

    /// Adds a rule that says which elements are uncertain and where their score is (`--rule`).
    #[must_use]
    pub fn rule(mut self, rule: &str) -> Self {
        self.0.rules.push(rule.to_owned());
        self
    }

    /// Sets the score that means certain, such as `100` (`--scale`).
    #[must_use]
    pub fn scale(mut self, scale: &str) -> Self {
        self.0.scale = Some(scale.to_owned());
        self
    }

    /// Refuses exclusive scores that sum above 1, instead of scaling them (`--strict`).
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.0.strict = strict;
        self
    }

    /// Reads documents in this encoding, whatever they declare (`--encoding`).
    #[must_use]
    pub fn encoding(mut self, encoding: &str) -> Self {
        self.0.encoding = Some(encoding.to_owned());
        self
    }

    /// Takes entities and attribute defaults from this DTD file, which is read now (`--dtd`).
    pub fn dtd(mut self, path: impl AsRef<std::path::Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, error))?;
        let text = probxml_xml::decode(&bytes)
            .map_err(|e| Error::from(e).in_file(&path.to_string_lossy()))?;
        self.0.dtd = Some(text.to_string());
        Ok(self)
    }
}

/// Checked options, ready for many documents.
pub(crate) struct Reader {
    options: probxml_xml::ReadOptions,
    pub(crate) settings: Settings,
    seed: u64,
}

fn parse<T: FromStr<Err: Display>>(flag: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::new(ErrorKind::Argument, format!("{flag} {text}: {error}")))
}

impl Reader {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let mut options = probxml_xml::ReadOptions::new().strict(settings.strict);
        if let Some(format) = &settings.format {
            options = options.format(parse("--as", format)?);
        }
        for rule in &settings.rules {
            options = options.rule(parse("--rule", rule)?);
        }
        if let Some(scale) = &settings.scale {
            options = options.scale(parse("--scale", scale)?);
        }
        if let Some(encoding) = &settings.encoding {
            options = options.encoding(parse("--encoding", encoding)?);
        }
        if let Some(dtd) = &settings.dtd {
            options = options.dtd(dtd.as_str());
        }
        let seed = xxh3_64(&serde_json::to_vec(settings).unwrap_or_default());
        Ok(Reader { options, settings: settings.clone(), seed })
    }

    /// Identifies the p-document that these bytes are read as.
    pub(crate) fn fingerprint(&self, bytes: &[u8]) -> u128 {
        xxh3_128_with_seed(bytes, self.seed)
    }

    pub(crate) fn read(
        &self,
        name: &str,
        bytes: &[u8],
        projection: Option<&Projection>,
    ) -> Result<(Document, Vec<Note>)> {
        let _span = tracing::info_span!("read", file = name, bytes = bytes.len()).entered();
        let reading = match projection {
            Some(projection) => probxml_xml::read_projected(bytes, &self.options, projection),
            None => probxml_xml::read(bytes, &self.options),
        };
        let reading = reading.map_err(|error| Error::from(error).in_file(name))?;
        let note = reading.note().map(|note| Note::new(Level::Note, note));
        let warnings =
            reading.warnings().iter().map(|w| Note::new(Level::Warning, format!("{name}: {w}")));
        let notes = note.into_iter().chain(warnings).collect();
        Ok((reading.into_document(), notes))
    }
}
