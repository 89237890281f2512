//! The one place where a recogniser's file becomes a transcript.

use probxml_model::Document;
use probxml_text::{TextError, TranscriptReading};

use crate::message::Message;
use crate::remarks::Remarks;
use crate::{Error, ErrorKind, Result};

/// What a transcript is made from.
#[derive(Clone, Copy)]
pub(crate) enum Material<'a> {
    Xml(&'a [u8]),
    Nodes(&'a Document),
}

pub(crate) fn transcript(
    material: Material<'_>,
    options: &probxml_xml::ReadOptions,
) -> Result<TranscriptReading, TextError> {
    match material {
        Material::Xml(bytes) => TranscriptReading::from_bytes(bytes, options),
        Material::Nodes(document) => TranscriptReading::from_document(document, options),
    }
}

/// The p-document of a file's transcript, and what there is to say of it.
pub(crate) fn read_as_document(
    name: &str,
    bytes: &[u8],
    options: &probxml_xml::ReadOptions,
) -> Result<(Document, Remarks)> {
    let reading =
        transcript(Material::Xml(bytes), options).map_err(|e| Error::from(e).in_file(name))?;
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
            _ => ErrorKind::Document,
        };
        Error::new(kind, error)
    }
}
