//! The one place where a recogniser's file becomes a transcript.

use probxml_model::{Document, NodeId};
use probxml_text::{TextError, TextModel, TranscriptReading};

use crate::message::Message;
use crate::remarks::Remarks;
use crate::{Error, ErrorKind, Result};

/// What a transcript is made from.
#[derive(Clone, Copy)]
pub(crate) enum Material<'a> {
    Xml(&'a [u8]),
    Nodes(&'a Document),
}

pub(crate) fn is_transcript(document: &Document) -> bool {
    document.name(NodeId::ROOT).is_some_and(|root| root.namespace() == probxml_text::NAMESPACE)
}

pub(crate) fn transcript(
    material: Material<'_>,
    options: &probxml_xml::ReadOptions,
    model: Option<&TextModel>,
) -> Result<TranscriptReading, TextError> {
    match (material, model) {
        (Material::Xml(bytes), None) => TranscriptReading::from_bytes(bytes, options),
        (Material::Xml(bytes), Some(model)) => {
            TranscriptReading::from_bytes_with_model(bytes, options, model)
        }
        (Material::Nodes(nodes), None) => TranscriptReading::from_document(nodes, options),
        (Material::Nodes(nodes), Some(model)) => {
            TranscriptReading::from_document_with_model(nodes, options, model)
        }
    }
}

/// The p-document of a file's transcript, and what there is to say of it.
pub(crate) fn read_as_document(
    name: &str,
    bytes: &[u8],
    options: &probxml_xml::ReadOptions,
    model: Option<&TextModel>,
) -> Result<(Document, Remarks)> {
    let reading = transcript(Material::Xml(bytes), options, model)
        .map_err(|e| Error::from(e).in_file(name))?;
    Ok((reading.transcript().to_document(), Remarks::of_transcript(name, &reading)))
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        let kind = match error {
            TextError::Read(error) => return error.into(),
            TextError::Content { path, message, remedy, .. } => {
                let message = Message::from(format!("at {path}: {message}")).with_remedy(remedy);
                return Error::new(ErrorKind::Document, message);
            }
            _ if error.is_limit() => ErrorKind::Limit,
            TextError::Request(_) => ErrorKind::Query,
            TextError::Model(_) | TextError::Truth(_) => ErrorKind::Argument,
            _ => ErrorKind::Document,
        };
        Error::new(kind, error)
    }
}
