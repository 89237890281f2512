//! How XML is read, in a form that a view can store and replay.

use std::fmt::Display;
use std::str::FromStr;

use probxml_model::{Document, Projection};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::message::{Control, Message};
use crate::model_text::ModelText;
use crate::remarks::Remarks;
use crate::{Error, ErrorKind, Result};

/// How to read XML. The values are given as text, and checked when they are used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions(pub(crate) Settings);

/// Stored in views, and hashed into fingerprints: a new field must be skipped at its default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    format: Option<String>,
    rules: Vec<String>,
    scale: Option<String>,
    strict: bool,
    dtd: Option<String>,
    encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    floor: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) transcript: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) model: Option<ModelText>,
}

impl Settings {
    /// A hash of them, or `None` for the defaults.
    pub(crate) fn digest(&self) -> Option<u64> {
        (*self != Settings::default()).then(|| self.seed())
    }

    /// Whether they turn scores into probabilities, whatever the document looks like.
    pub(crate) fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    fn seed(&self) -> u64 {
        match &self.model {
            Some(model) => Settings { model: None, ..self.clone() }.seed() ^ model.hash(),
            None => xxh3_64(&serde_json::to_vec(self).unwrap_or_default()),
        }
    }

    /// Whether they have a model of recognised text, which makes every reading a transcript.
    pub(crate) fn has_text_model(&self) -> bool {
        self.model.as_ref().is_some_and(ModelText::is_of_text)
    }

    #[cfg(feature = "search")]
    pub(crate) fn text_model(&self) -> Option<&probxml_text::TextModel> {
        self.model.as_ref()?.text_model()
    }

    /// The same, without what changes the scores that a file gives.
    #[cfg(feature = "search")]
    pub(crate) fn as_written(&self) -> ReadOptions {
        ReadOptions(Settings { floor: None, transcript: false, model: None, ..self.clone() })
    }

    /// Words for which scores they read, in a document of this format.
    #[cfg(feature = "search")]
    pub(crate) fn read_as(&self, format: probxml_xml::Format) -> String {
        let scores =
            if self.has_rules() { self.rules.join(" and ") } else { format.name().to_owned() };
        self.scale
            .as_ref()
            .map_or(scores.clone(), |scale| format!("{scores} on a scale of {scale}"))
    }
}

impl ReadOptions {
    /// Recognises the format from each document.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads documents as this format, such as `alto`; `plain` turns scores off.
    #[must_use]
    pub fn format(mut self, format: &str) -> Self {
        self.0.format = Some(format.to_ascii_lowercase()).filter(|format| format != "auto");
        self
    }

    /// Adds a rule that says which elements are uncertain and where their score is.
    #[must_use]
    pub fn rule(mut self, rule: &str) -> Self {
        self.0.rules.push(rule.to_owned());
        self
    }

    /// Sets the score that means certain, such as `100`.
    #[must_use]
    pub fn scale(mut self, scale: &str) -> Self {
        self.0.scale = Some(scale.to_owned());
        self
    }

    /// Counts a score below this probability, such as `0.01`, as that probability. An element
    /// that is scored 0 can then still be an answer.
    #[must_use]
    pub fn floor(mut self, floor: &str) -> Self {
        self.0.floor = Some(floor.to_owned());
        self
    }

    /// Reads recognised text as its transcript: the same p-document of pages, lines and words for
    /// every OCR and speech format. It needs the feature `search`.
    #[must_use]
    pub fn transcript(mut self, transcript: bool) -> Self {
        self.0.transcript = transcript || self.0.has_text_model();
        self
    }

    /// Refuses exclusive scores that sum above 1, instead of scaling them.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.0.strict = strict;
        self
    }

    /// Reads documents in this encoding, whatever they declare.
    #[must_use]
    pub fn encoding(mut self, encoding: &str) -> Self {
        self.0.encoding = Some(encoding.to_owned());
        self
    }

    /// Takes entities and attribute defaults from this DTD file, which is read now.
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
    pub(crate) options: probxml_xml::ReadOptions,
    pub(crate) settings: Settings,
    seed: u64,
}

fn parse<T: FromStr<Err: Display>>(control: Control, text: &str) -> Result<T> {
    text.parse().map_err(|error| {
        let message = Message::default().control_set_to(control, text).then(format!(": {error}"));
        Error::new(ErrorKind::Argument, message)
    })
}

impl Reader {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let mut options = probxml_xml::ReadOptions::new().strict(settings.strict);
        if let Some(format) = &settings.format {
            options = options.format(parse(Control::Format, format)?);
        }
        for rule in &settings.rules {
            options = options.rule(parse(Control::Rule, rule)?);
        }
        if let Some(scale) = &settings.scale {
            options = options.scale(parse(Control::Scale, scale)?);
        }
        if let Some(floor) = &settings.floor {
            options = options.floor(parse(Control::Floor, floor)?);
        }
        if let Some(encoding) = &settings.encoding {
            options = options.encoding(parse(Control::Encoding, encoding)?);
        }
        if let Some(dtd) = &settings.dtd {
            options = options.dtd(dtd.as_str());
        }
        if let Some(model) = &settings.model {
            options = model.added_to(options)?;
        }
        Ok(Reader { options, settings: settings.clone(), seed: settings.seed() })
    }

    /// Identifies the p-document that these bytes are read as.
    pub(crate) fn fingerprint(&self, bytes: &[u8]) -> u128 {
        crate::interrupt::hash(bytes, self.seed)
    }

    /// The document, whole or projected, and what there is to say of it. Remarks call it `name`.
    pub(crate) fn read(
        &self,
        name: &str,
        bytes: &[u8],
        projection: Option<&Projection>,
    ) -> Result<(Document, Remarks)> {
        let _span = tracing::info_span!("read", file = name, bytes = bytes.len()).entered();
        if self.settings.transcript {
            #[cfg(feature = "search")]
            return crate::search::read_as_document(
                name,
                bytes,
                &self.options,
                self.settings.text_model(),
            );
            #[cfg(not(feature = "search"))]
            return Err(Error::new(ErrorKind::Argument, "transcripts need the feature `search`"));
        }
        let reading = match projection {
            Some(projection) => probxml_xml::read_projected(bytes, &self.options, projection),
            None => probxml_xml::read(bytes, &self.options),
        };
        let reading = reading.map_err(|error| Error::from(error).in_file(name))?;
        #[cfg(feature = "search")]
        if let Some(model) = &self.settings.model {
            model
                .check_read_as(&self.settings.read_as(reading.format()))
                .map_err(|e| e.in_file(name))?;
        }
        let remarks = Remarks::new(name, &reading);
        Ok((reading.into_document(), remarks))
    }
}
