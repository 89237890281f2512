//! The documents of [`Sources`] one by one, for a front end that shows them. Not a stable interface.

use std::path::{Path, PathBuf};

use probxml_text::{TextError, Transcript};

use crate::input::{Input, Opened};
use crate::notes::Notes;
use crate::search::{Material, transcript};
use crate::{Error, Note, Result, Sources, gather};

/// One document, which has not been read.
#[derive(Clone)]
pub struct Listed {
    name: String,
    input: Input,
}

impl Listed {
    /// What hits and answers call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that is opened for it: its own, an archive or a collection.
    pub fn opened_file(&self) -> Option<&Path> {
        self.input.outer_file().0
    }
}

/// What [`Sources::recognised_text`] finds.
pub struct RecognisedText {
    /// Its first readings and boxes are the file's. No model has been applied to it.
    pub transcript: Transcript,
    /// Where its XML is or was, unless that came from an archive or from memory.
    pub xml_path: Option<PathBuf>,
    /// The size of that XML.
    pub xml_bytes: u64,
}

#[doc(hidden)]
impl Sources {
    /// The files and folders that were added.
    pub fn given_paths(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().filter_map(Input::path)
    }

    /// Each document once, and what there is to say of them all. What cannot be listed is an error.
    pub fn list(&self) -> Result<(Vec<Listed>, Vec<Note>)> {
        for path in self.given_paths() {
            path.metadata().map_err(|error| Error::io("read", path, error))?;
        }
        let mut notes = Notes::default();
        let listed = |input: Input| match input {
            Input::Unreadable(error) => Err(*error),
            // A clone is asked, so that an entry of a collection does not keep what it decodes.
            _ => Ok(Listed { name: input.clone().name(), input }),
        };
        let documents = gather::documents(&self.inputs, &self.reader()?, &mut notes);
        Ok((documents.into_iter().map(listed).collect::<Result<_>>()?, notes.finish()))
    }

    /// These of its documents, read in the same way.
    #[must_use]
    pub fn only<'a>(&self, documents: impl IntoIterator<Item = &'a Listed>) -> Sources {
        Sources {
            inputs: documents.into_iter().map(|document| document.input.clone()).collect(),
            views: self.views.clone(),
            read: self.read.clone(),
            keep_going: self.keep_going,
            progress: self.progress.clone(),
            aliases: self.aliases.clone(),
        }
    }

    /// The pages of one of its documents, or `None` if that is not recognised text.
    pub fn recognised_text(&self, document: &Listed) -> Result<Option<RecognisedText>> {
        let (reader, input) =
            (self.only([document]).for_search().reader()?, document.input.clone());
        let opened = input.open(&reader)?;
        let reading = match &opened {
            Opened::Xml(file, reader) => {
                file.read(|bytes| Ok(transcript(Material::Xml(bytes), &reader.options, None)))?
            }
            Opened::Document(whole) => {
                transcript(Material::Nodes(whole.model()?), &reader.options, None)
            }
        };
        let transcript = match reading {
            Ok(reading) => reading.into_transcript(),
            Err(TextError::NotText) => return Ok(None),
            Err(error) => return Err(Error::from(error).in_file(&document.name)),
        };
        let record = opened.record()?;
        let xml_path = record.path.as_deref().filter(|_| record.member.is_none()).map(Into::into);
        Ok(Some(RecognisedText { transcript, xml_path, xml_bytes: record.xml_bytes() }))
    }
}
