//! Making a transcript from a file or a document.

use std::cell::Cell;

use probxml_model::Document;
use probxml_xml::events::{Attribute, Handler, Name, StartTag, Stop, read_events};
use probxml_xml::{Format, ReadOptions, Remark};

use super::collect::{Collected, Collector};
use crate::calibration::{Observed, TextModel};
use crate::error::TextError;
use crate::summary::{Count, TranscriptSummary};
use crate::transcript::{Transcript, is_transcript, parse_transcript};

/// A transcript, and what a user should know about how it was made.
#[derive(Clone, Debug)]
pub struct TranscriptReading {
    transcript: Transcript,
    summary: TranscriptSummary,
    remarks: Vec<Remark>,
}

impl TranscriptReading {
    /// Reads a recogniser's file, or a transcript that was written as XML.
    ///
    /// The options mean what they do for [`probxml_xml::read`], and [`Format::Plain`] makes the
    /// recogniser's own text certain. Rules are refused, since each format has its own.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self, TextError> {
        Self::read(bytes, options, None)
    }

    /// Reads a recogniser's file, and lets a model give each word its readings.
    ///
    /// The [summary](Self::summary) warns if the file is unlike those that the model was learnt from.
    /// A floor is refused, and so is a file that is a transcript already.
    pub fn from_bytes_with_model(
        bytes: &[u8],
        options: &ReadOptions,
        model: &TextModel,
    ) -> Result<Self, TextError> {
        Self::read(bytes, options, Some(model))
    }

    fn read(
        bytes: &[u8],
        options: &ReadOptions,
        model: Option<&TextModel>,
    ) -> Result<Self, TextError> {
        let _span = tracing::debug_span!("transcript", bytes = bytes.len()).entered();
        check(options, model.is_some())?;
        if let Some((collected, remarks)) = collect(bytes, options, model.is_some())? {
            return Ok(Self::of(collected, model, remarks));
        }
        let reading = probxml_xml::read(bytes, &options.clone().format(Format::Native))?;
        let document = reading.document();
        let has_choices = document.nodes().any(|node| !document.kind(node).is_ordinary());
        let made = Self::make(document, options, model, has_choices)?;
        Ok(TranscriptReading { remarks: reading.remarks().to_vec(), ..made })
    }

    /// Makes the transcript of a document that was read with these options: of a recogniser's file,
    /// or of a transcript.
    ///
    /// An excerpt will do if it holds the whole subtree of each line that it has. Its text is then
    /// read as if the lines that it lacks were not in the file.
    pub fn from_document(document: &Document, options: &ReadOptions) -> Result<Self, TextError> {
        check(options, false)?;
        Self::make(document, options, None, false)
    }

    /// [`from_document`](Self::from_document) with a model.
    pub fn from_document_with_model(
        document: &Document,
        options: &ReadOptions,
        model: &TextModel,
    ) -> Result<Self, TextError> {
        check(options, true)?;
        Self::make(document, options, Some(model), false)
    }

    /// `has_own_choices` says that the document's distributional nodes were written in its file.
    fn make(
        document: &Document,
        options: &ReadOptions,
        model: Option<&TextModel>,
        has_own_choices: bool,
    ) -> Result<Self, TextError> {
        let _span = tracing::debug_span!("transcript", nodes = document.node_count()).entered();
        if is_transcript(document) {
            if model.is_some() {
                return Err(is_weighed());
            }
            let (transcript, summary) = (parse_transcript(document)?, TranscriptSummary::default());
            return Ok(TranscriptReading { transcript, summary, remarks: Vec::new() });
        }
        let mut collector = Collector::new(options, None).observing(model.is_some());
        collector.replay(document)?;
        if let Some(truth) = collector.correction() {
            collector = Collector::new(options, Some(truth)).observing(model.is_some());
            collector.replay(document)?;
        }
        collector.context.weigher.counts.add(Count::IgnoredChoices, has_own_choices.into());
        Ok(Self::of(collector.finish()?, model, Vec::new()))
    }

    fn of(collected: Collected, model: Option<&TextModel>, remarks: Vec<Remark>) -> Self {
        let Collected { mut transcript, title, mut counts, observed } = collected;
        if let Some((model, observed)) = model.zip(observed) {
            model.apply(&mut transcript, &observed, &mut counts);
        }
        TranscriptReading { transcript, summary: TranscriptSummary::of(title, &counts), remarks }
    }

    /// The transcript.
    pub fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    /// The transcript, without the rest.
    pub fn into_transcript(self) -> Transcript {
        self.transcript
    }

    /// What was assumed about the scores, in counts that add up over files.
    pub fn summary(&self) -> &TranscriptSummary {
        &self.summary
    }

    /// Warnings about this file's XML, such as entities that could not be read.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}

/// Reads a recogniser's file as its events go by. `None` if it turns out to be a p-document.
fn collect(
    bytes: &[u8],
    options: &ReadOptions,
    is_observing: bool,
) -> Result<Option<(Collected, Vec<Remark>)>, TextError> {
    let is_native = Cell::new(false);
    let collect = |guess| {
        let collector =
            || Collector::new(options, guess).expecting(bytes.len()).observing(is_observing);
        let listener = || Listener { collector: collector(), is_native: &is_native };
        read_events(bytes, options, listener).map(|(done, remarks)| (done.collector, remarks))
    };
    let collected = collect(None).and_then(|first| match first.0.correction() {
        None => Ok(first),
        truth => collect(truth),
    });
    if is_native.get() {
        return Ok(None);
    }
    let (collector, remarks) = collected?;
    Ok(Some((collector.finish()?, remarks)))
}

/// The text of a recogniser's file with its words noted, to learn from.
pub(crate) fn observe(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(Transcript, Observed), TextError> {
    check(options, true)?;
    let (collected, _) = collect(bytes, options, true)?.ok_or_else(is_weighed)?;
    Ok((collected.transcript, collected.observed.expect("it was observing")))
}

fn is_weighed() -> TextError {
    let why = "this has its probabilities already; a model needs the recogniser's own file";
    TextError::Request(why.to_owned())
}

/// Passes a file's events on, or stops at one that shows it to be a p-document.
struct Listener<'a> {
    collector: Collector,
    is_native: &'a Cell<bool>,
}

impl Listener<'_> {
    #[inline(always)]
    fn open<'a>(
        &mut self,
        name: Name<'_>,
        attributes: impl Iterator<Item = Attribute<'a>>,
    ) -> Result<(), Stop> {
        let attributes = attributes.map(|own| (own.name().local(), own.value()));
        self.collector.start(name.local(), attributes).map_err(|flaw| {
            flaw.remedy.into_iter().fold(Stop::new(flaw.message), Stop::with_remedy)
        })
    }
}

impl Handler for Listener<'_> {
    fn namespace(&mut self, _: &str, uri: &str) -> Result<(), Stop> {
        if uri.starts_with("urn:probxml") {
            self.is_native.set(true);
            return Err(Stop::new("this is read as a document"));
        }
        Ok(())
    }

    #[inline]
    fn start(&mut self, name: Name<'_>, attributes: &[Attribute<'_>]) -> Result<(), Stop> {
        self.open(name, attributes.iter().copied())
    }

    fn start_tag(&mut self, tag: &StartTag<'_>) -> Result<(), Stop> {
        self.open(tag.name(), tag.attributes())
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.collector.text(text);
        Ok(())
    }

    #[inline]
    fn end(&mut self) -> Result<(), Stop> {
        self.collector.end();
        Ok(())
    }
}

fn check(options: &ReadOptions, has_model: bool) -> Result<(), TextError> {
    let refuse = |why: &str| Err(TextError::Request(why.to_owned()));
    if has_model && options.given_floor().is_some() {
        return refuse(
            "a floor does not go with a model, which gives a word's own text a chance anyway",
        );
    }
    if options.given_score_map().is_some() {
        return refuse(
            "a map of scores does not apply to a transcript; learn a model from true text",
        );
    }
    if options.given_rules().is_empty() {
        return Ok(());
    }
    let why =
        "rules do not apply to a transcript, which takes its scores as its format defines them";
    Err(TextError::Request(why.to_owned()))
}
