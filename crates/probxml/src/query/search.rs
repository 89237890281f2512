//! Search as a task, so that it finds its documents as a query does.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use probxml_model::{Document, Projection};
use probxml_store::dictionary::{Dictionary, Postings};
use probxml_text::{
    self as text, CountBy, HitExplanation, SearchOptions, TextError, TranscriptReading,
};
use probxml_views::Found;

use super::hints::Hints;
use super::routes::Need;
use super::task::{Place, Rest, Task, Worked};
use super::whole_text;
use crate::aggregate::{Function, Row, Rows, hit_counts};
use crate::message::{Control, Message};
use crate::notes::{Level, count};
use crate::reading::Reader;
use crate::remarks::Remarks;
use crate::schedule::Wanted;
use crate::search::{Hit, Hits, Material, is_transcript, transcript, words};
use crate::{Error, ErrorKind, Query, Result, Sources};

/// Words, phrases or patterns to find in recognised text. It serves any number of sources and threads.
///
/// ```
/// use probxml::{Search, Sources};
///
/// let alto = r#"<alto><String CONTENT="Old" WC="0.9"/><String CONTENT="Harbour," WC="0.5"/></alto>"#;
/// let hits = Search::new("old harbour")?.hits(&Sources::new().bytes("page.xml", alto))?;
/// assert_eq!((hits[0].file(), hits[0].text()), ("page.xml", "Old Harbour"));
/// assert_eq!(hits[0].probability().to_f64(), 0.45);
/// # Ok::<(), probxml::Error>(())
/// ```
#[derive(Debug)]
pub struct Search {
    search: text::Search,
    /// A search reads documents whole, as this query does.
    whole: Query,
}

impl Search {
    /// A search for one word or phrase, with the default options.
    pub fn new(text: &str) -> Result<Self> {
        Self::with_options([text], &SearchOptions::new())
    }

    /// A search for any number of queries at once.
    pub fn with_options(
        queries: impl IntoIterator<Item = impl Into<String>>,
        options: &SearchOptions,
    ) -> Result<Self> {
        Ok(Search { search: text::Search::new(queries, options)?, whole: Query::new("/*")? })
    }

    /// The queries, as they were given. A hit's [`query`](text::Hit::query) is an index into them.
    pub fn queries(&self) -> &[String] {
        self.search.queries()
    }

    /// The places where a match may begin, with their probabilities.
    ///
    /// A file that is not recognised text is skipped with a warning, unless all are such. Views are
    /// used only if there are no documents, and must hold every line.
    pub fn hits(&self, sources: &Sources) -> Result<Hits> {
        Ok(self.run(sources, Goal::List)?.0)
    }

    /// A hit, and the choices behind its probability. It is the most probable one, or the most
    /// probable of those with the path or id `wanted`.
    pub fn explain(&self, sources: &Sources, wanted: Option<&str>) -> Result<ExplainedHit> {
        let (Hits { hits, notes, .. }, explanation, _) =
            self.run(sources, Goal::Explain(wanted))?;
        let Some((hit, explanation)) = hits.into_iter().next().zip(explanation) else {
            let place = wanted.map(|wanted| format!(" at {wanted}")).unwrap_or_default();
            return Err(Error::new(
                ErrorKind::Argument,
                format!("there is no hit{place} to explain"),
            ));
        };
        Ok(ExplainedHit { hit, explanation, notes })
    }

    /// How many hits each query has: over all the documents, or `by` each `"file"`, `"page"` or
    /// `"line"`. The last two may be written `//page` and `//line`, as in a query of the transcript.
    ///
    /// ```
    /// use probxml::{Search, Sources};
    ///
    /// let alto = r#"<alto><String CONTENT="la" WC="1"/><String CONTENT="la" WC="0.5"/>
    ///     <String CONTENT="la" WC="1"/></alto>"#;
    /// let count = Search::new("la la")?.count(&Sources::new().bytes("song.xml", alto), None)?;
    /// // Both hits need the word in the middle, so there are two or none.
    /// let values: Vec<_> = count[0].distribution().unwrap().map(|(n, _)| n.unwrap().to_f64()).collect();
    /// assert_eq!(values, [0.0, 2.0]);
    /// # Ok::<(), probxml::Error>(())
    /// ```
    pub fn count(&self, sources: &Sources, by: Option<&str>) -> Result<Rows> {
        let options = self.search.options();
        let stretch = hit_counts::stretch(by, options)?;
        let sources = sources.clone().keep_going(sources.keep_going && by.is_some());
        let goal = Goal::Count { stretch, is_total: by.is_none() };
        let (Hits { mut notes, failures, .. }, _, mut rows) = self.run(&sources, goal)?;
        if by.is_none() {
            rows = hit_counts::totals(rows, self.queries().len(), options)?;
        }
        notes.extend(hit_counts::notes(&rows));
        Ok(Rows::new(Function::Count, options.is_exact(), rows, notes, failures))
    }

    /// The hits; and the explanation of the first, or the counts, if that is the goal.
    fn run(
        &self,
        sources: &Sources,
        goal: Goal<'_>,
    ) -> Result<(Hits, Option<HitExplanation>, Vec<Row>)> {
        let task = FindHits {
            search: &self.search,
            fast_model: OnceLock::new(),
            goal,
            nothing: Projection::new(),
            index_has_text: AtomicBool::new(false),
        };
        let (sources, top) = (sources.clone().for_search(), self.search.options().given_top());
        let (mut all, mut best) = (Hits::default(), None::<HitExplanation>);
        let (mut searched, mut skipped, mut rows) = (0, Vec::new(), Vec::new());
        let (mut notes, _) = self.whole.run(&sources, &task, |round| {
            for done in round {
                match done.map(|done| (done.output, done.file)) {
                    Ok((None, file)) => skipped.push(file),
                    Ok((Some(InDocument { hits, explanation, counts }), _)) => {
                        rows.extend(counts);
                        searched += 1;
                        all.hits.extend(hits);
                        let is_better = |new: &HitExplanation| {
                            best.as_ref().is_none_or(|old| {
                                new.probability().compare(old.probability()).is_gt()
                            })
                        };
                        best = explanation.filter(is_better).or(best.take());
                    }
                    Err(error) if sources.keep_going && !sources.inputs.is_empty() => {
                        all.failures.push(error)
                    }
                    Err(error) => return Err(error),
                }
            }
            Ok(top.and_then(|top| all.rank(Some(top))))
        })?;
        if let Some(first) = skipped.first() {
            if searched == 0 && all.failures.is_empty() && !task.index_has_text.into_inner() {
                return Err(Error::from(TextError::NotText).in_file(first));
            }
            let files = count(skipped.len(), "file");
            notes.add(
                Level::Warning,
                format!("skipped {files} with no recognised text, such as {first}"),
            );
        }
        all.rank(top);
        all.notes = notes.finish();
        Ok((all, best, rows))
    }
}

/// What [`Search::explain`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedHit {
    /// The hit.
    pub hit: Hit,
    /// The choices that it depends on.
    pub explanation: HitExplanation,
    /// As [`Hits::notes`].
    pub notes: Vec<crate::Note>,
}

impl Sources {
    /// A search always reads transcripts. So that option must not make an index refuse it, and must
    /// not keep other options from choosing among views.
    pub(crate) fn for_search(mut self) -> Sources {
        self.read.0.transcript = self.read.0.has_text_model();
        if self.inputs.is_empty() {
            self.read.0.transcript = self.read.0.digest().is_some();
        } else {
            self.views = None;
        }
        self
    }
}

#[derive(Clone, Copy)]
enum Goal<'a> {
    List,
    /// With the path or id of the hit, if one is given.
    Explain(Option<&'a str>),
    Count {
        stretch: CountBy,
        is_total: bool,
    },
}

struct InDocument {
    hits: Vec<Hit>,
    explanation: Option<HitExplanation>,
    counts: Vec<Row>,
}

struct FindHits<'a> {
    search: &'a text::Search,
    /// The first model that documents are read with, made fast for this search, and its hash.
    fast_model: OnceLock<(text::TextModel, u64)>,
    goal: Goal<'a>,
    nothing: Projection,
    /// Whether a collection has recognised text, though none of it may need to be read.
    index_has_text: AtomicBool,
}

impl FindHits<'_> {
    /// The reader's model of text. A collection has its own reader, so they need not all be one.
    fn model<'r>(&'r self, reader: &'r Reader) -> Option<&'r text::TextModel> {
        let (model, hash) = (reader.settings.text_model()?, reader.settings.model.as_ref()?.hash());
        let fast = self.fast_model.get_or_init(|| (model.only_for(self.search), hash));
        Some(if fast.1 == hash { &fast.0 } else { model })
    }

    fn find(
        &self,
        at: &Place<'_>,
        material: Material<'_>,
        reader: &Reader,
    ) -> Result<Worked<Option<InDocument>>> {
        // A document or view that was read with the model has its probabilities already.
        let model = self.model(reader).filter(|_| matches!(material, Material::Xml(_)));
        let reading = match transcript(material, &reader.options, model) {
            Err(TextError::NotText) => return Ok(((None, Hints::none()), Remarks::default())),
            other => other?,
        };
        let found = self.in_transcript(at, &reading)?;
        Ok(((Some(found), Hints::none()), Remarks::of_transcript(at.file, &reading)))
    }

    fn in_transcript(&self, at: &Place<'_>, reading: &TranscriptReading) -> Result<InDocument> {
        if let Goal::Count { stretch, .. } = self.goal {
            let counts = self.search.count(reading.transcript(), stretch)?;
            let counts = hit_counts::rows(at.file, counts, self.search.options())?;
            return Ok(InDocument { hits: Vec::new(), explanation: None, counts });
        }
        let (mut hits, mut explanation) = (self.search.find(reading.transcript())?, None);
        if let Goal::Explain(wanted) = self.goal {
            hits.retain(|hit| wanted.is_none_or(|wanted| [hit.path(), hit.id()].contains(&wanted)));
            hits.truncate(1);
            explanation = hits
                .first()
                .map(|hit| self.search.explain(reading.transcript(), hit))
                .transpose()?;
        }
        Ok(InDocument {
            hits: Hit::all_in(at.file, at.number, hits),
            explanation,
            counts: Vec::new(),
        })
    }
}

impl Task for FindHits<'_> {
    /// `None` for a document that is not recognised text.
    type Output = Option<InDocument>;

    const NEED: Need = Need::WholeText;

    fn wanted(&self) -> Wanted<'_> {
        let options = self.search.options();
        let top = options.given_top().filter(|_| matches!(self.goal, Goal::List));
        Wanted { top, least: options.given_min_probability(), is_exact: options.is_exact() }
    }

    fn needs_every_document(&self) -> bool {
        matches!(self.goal, Goal::Count { is_total: false, .. })
    }

    fn select(&self, dictionary: &Dictionary) -> Result<Option<Postings>> {
        let (candidates, has_text) = words::candidates(self.search, dictionary)?;
        self.index_has_text.fetch_or(has_text, Ordering::Relaxed);
        Ok(Some(candidates))
    }

    fn projection(&self, _: bool) -> &Projection {
        &self.nothing
    }

    fn on_xml(
        &self,
        at: &Place<'_>,
        bytes: &[u8],
        reader: &Reader,
    ) -> Result<Worked<Self::Output>> {
        let _span = tracing::info_span!("search", file = at.file, bytes = bytes.len()).entered();
        self.find(at, Material::Xml(bytes), reader)
    }

    fn on_whole(
        &self,
        at: &Place<'_>,
        document: &crate::Document,
        reader: &Reader,
    ) -> Result<Worked<Self::Output>> {
        let _span = tracing::info_span!("search", file = at.file).entered();
        let (nodes, info) = (document.model()?, document.source_info());
        if is_transcript(nodes)
            && (!reader.settings.has_text_model() || info.options == reader.settings.digest())
        {
            return Ok((self.find(at, Material::Nodes(nodes), reader)?.0, info.remarks.clone()));
        }
        // The transcript is made from the scores as they are written, and the options are not kept.
        if info.options != reader.settings.digest() {
            let text = "it was read with options that a search cannot apply again; read it with \
                        those and ";
            return Err(Error::new(
                ErrorKind::Argument,
                Message::from(text).control(Control::Transcript),
            ));
        }
        self.find(at, Material::Nodes(nodes), reader)
    }

    fn on_view(
        &self,
        at: &Place<'_>,
        nodes: Cow<'_, Document>,
        stored: &Remarks,
    ) -> Result<Worked<Self::Output>> {
        let Rest::Views(route, extensions) = at.rest else { return Err(no_whole_text(at)) };
        let view = &route.views[0];
        let has_all = match whole_text::selects_root(view) {
            true => extensions[0].result_count() == 1,
            false => is_transcript(&nodes),
        };
        if !has_all {
            return Err(no_whole_text(at));
        }
        let (output, fresh) =
            self.find(at, Material::Nodes(&nodes), &Reader::new(view.settings())?)?;
        Ok((output, if is_transcript(&nodes) { stored.clone() } else { fresh }))
    }

    fn on_document(&self, at: &Place<'_>, _: Cow<'_, Document>) -> Result<(Self::Output, Hints)> {
        Err(no_whole_text(at))
    }

    fn on_plan(&self, at: &Place<'_>, _: Found<'_>) -> Result<(Self::Output, Hints)> {
        Err(no_whole_text(at))
    }
}

fn no_whole_text(at: &Place<'_>) -> Error {
    Error::new(ErrorKind::Unanswerable, whole_text::what_is_needed()).in_file(at.file)
}
