//! A model among the options for reading. It counts by its content, and a view stores all of it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, ErrorKind, Result};

/// The text of a model's file. Clones share it, and it is parsed at most once.
#[derive(Clone)]
pub(crate) struct ModelText(Arc<Shared>);

struct Shared {
    text: String,
    hash: u64,
    #[cfg(feature = "search")]
    parsed: std::sync::OnceLock<Result<probxml_text::Model>>,
}

impl ModelText {
    pub(crate) fn new(text: String) -> Self {
        ModelText(Arc::new(Shared {
            hash: xxh3_64(text.as_bytes()),
            text,
            #[cfg(feature = "search")]
            parsed: std::sync::OnceLock::new(),
        }))
    }

    pub(crate) fn hash(&self) -> u64 {
        self.0.hash
    }
}

#[cfg(not(feature = "search"))]
impl ModelText {
    pub(crate) fn is_of_text(&self) -> bool {
        false
    }

    pub(crate) fn added_to(&self, _: probxml_xml::ReadOptions) -> Result<probxml_xml::ReadOptions> {
        Err(Error::new(ErrorKind::Argument, "models need the feature `search`"))
    }
}

#[cfg(feature = "search")]
impl ModelText {
    pub(crate) fn parsed(&self) -> Result<&probxml_text::Model> {
        let parse = || Ok(probxml_text::Model::from_json(&self.0.text)?);
        self.0.parsed.get_or_init(parse).as_ref().map_err(Error::clone)
    }

    pub(crate) fn text_model(&self) -> Option<&probxml_text::TextModel> {
        let Ok(probxml_text::Model::Text(model)) = self.parsed() else { return None };
        Some(model)
    }

    pub(crate) fn is_of_text(&self) -> bool {
        self.text_model().is_some()
    }

    /// The options with the model's map of scores, if it is one.
    pub(crate) fn added_to(
        &self,
        options: probxml_xml::ReadOptions,
    ) -> Result<probxml_xml::ReadOptions> {
        match self.parsed()? {
            probxml_text::Model::Text(_) => Ok(options),
            probxml_text::Model::Scores(model) => Ok(options.score_map(model.map().clone())),
            _ => Err(Error::new(ErrorKind::Argument, "this kind of model cannot be applied")),
        }
    }

    /// Fails if the model is a map that was learnt from other scores than those that were read.
    pub(crate) fn check_read_as(&self, read_as: &str) -> Result<()> {
        let probxml_text::Model::Scores(model) = self.parsed()? else { return Ok(()) };
        let learnt = model.read_as();
        let why = match learnt {
            _ if ["plain", "native"].contains(&read_as) => {
                "it has no scores for the model to map".to_owned()
            }
            [] => return Ok(()),
            _ if learnt.iter().any(|own| own == read_as) => return Ok(()),
            _ => format!(
                "it is read as {read_as}, but the model was learnt from scores read as {}, and says nothing about others",
                learnt.join(" or ")
            ),
        };
        Err(Error::new(ErrorKind::Argument, why))
    }
}

impl PartialEq for ModelText {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.text == other.0.text
    }
}

impl Eq for ModelText {}

impl fmt::Debug for ModelText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({:016x})", self.0.hash)
    }
}

impl Serialize for ModelText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.text)
    }
}

impl<'de> Deserialize<'de> for ModelText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(ModelText::new)
    }
}
