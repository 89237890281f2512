//! Running a task on one document, from its file or from views.

use std::borrow::Cow;

use probxml_store::dictionary::Bound;
use probxml_views::Extension;

use super::hints::Hints;
use super::route::{Method, Parts, Route};
use super::routes::{Need, Routes, list};
use super::split_text;
use super::task::{Place, Rest, Task, Worked};
use crate::files::Version;
use crate::input::{Input, Opened};
use crate::message::{Control, Message};
use crate::metadata::PartInfo;
use crate::notes::{Level, Note};
use crate::reading::Reader;
use crate::remarks::{MISREAD, Remarks};
use crate::schedule::Scheduled;
use crate::{Document, Error, ErrorKind, Query, Result, View, gather};

pub(super) enum Job<'a> {
    Input(Input),
    /// One of the documents that views were made from, as this view has it.
    Stored(&'a View, &'a PartInfo),
    /// The same by its number, where the views are [aligned](Routes::aligned).
    Numbered(&'a View, usize),
}

impl Scheduled for Job<'_> {
    fn size(&self) -> u64 {
        match self {
            Job::Input(input) => input.size(),
            Job::Stored(_, part) => part.source.record.xml_bytes(),
            Job::Numbered(view, number) => view.store().part(*number).map_or(0, |p| p.byte_len()),
        }
    }

    fn bound(&self) -> Option<Bound> {
        if let Job::Input(Input::Entry(entry)) = self { entry.bound } else { None }
    }
}

/// What one document gave, and what there is to say of it.
pub(super) struct Done<T> {
    pub(super) output: T,
    pub(super) file: String,
    /// Known at least where the outputs of several documents are combined.
    pub(super) version: Option<Version>,
    pub(super) remarks: Remarks,
    pub(super) notes: Vec<Note>,
    pub(super) hints: Hints,
    pub(super) from_views: bool,
}

impl<T> Done<T> {
    fn new(at: &Place<'_>, ((output, hints), remarks): Worked<T>) -> Self {
        let (file, from_views) = (at.file.to_owned(), matches!(at.rest, Rest::Views(..)));
        Done { output, file, version: None, remarks, notes: Vec::new(), hints, from_views }
    }
}

/// What all the jobs of one query share.
pub(super) struct Execution<'a, T> {
    pub(super) query: &'a Query,
    pub(super) task: &'a T,
    pub(super) reader: &'a Reader,
    pub(super) routes: Option<&'a Routes<'a>>,
    pub(super) jobs: usize,
}

impl<T: Task> Execution<'_, T> {
    pub(super) fn run(&self, number: usize, job: &Job<'_>) -> Result<Done<T::Output>> {
        let at = Place { file: "", number, count: self.jobs, rest: Rest::Gone };
        let no_route =
            || Error::new(ErrorKind::Storage, "the views have lost one of their documents");
        let (view, (mut done, info)) = match job {
            Job::Input(input) => {
                let file = &input.name();
                let done = self.on_input(&Place { file, ..at }, input);
                let mut done = done.map_err(|error| error.in_file(file))?;
                done.notes.extend(gather::doubt(input));
                return Ok(done);
            }
            Job::Stored(view, part) => {
                let found = self.routes.and_then(|routes| routes.find(part.fingerprint()));
                let (route, parts) = found.ok_or_else(no_route)?;
                let (done, _) = self.on_views(&at, Some(&part.file), route, parts, false)?;
                (view, (done, Cow::Borrowed(*part)))
            }
            Job::Numbered(view, number) => {
                let route = self.routes.and_then(Routes::aligned).ok_or_else(no_route)?;
                let (done, info) =
                    self.on_views(&at, None, route, &route.aligned(*number), false)?;
                (view, (done, Cow::Owned(info)))
            }
        };
        if view.is_large() && done.hints.found_something() {
            let changed = info.changed_file(|path| view.version_at(path));
            done.notes.extend(changed.map(|file| was_modified(&file, std::slice::from_ref(view))));
        }
        Ok(Done { version: Some(info.source.record.version), ..done })
    }

    fn on_input(&self, at: &Place<'_>, input: &Input) -> Result<Done<T::Output>> {
        match input.open(self.reader)? {
            Opened::Xml(file, reader) => file.read(|bytes| self.on_xml(at, bytes, reader)),
            Opened::Document(document) => {
                let done = self.on_document(at, &document);
                document.store().map_or(Ok(()), |store| store.ensure_unchanged())?;
                let mut done = done?;
                done.notes.splice(..0, document.doubts().iter().cloned());
                Ok(Done { version: Some(document.source_info().record.version), ..done })
            }
        }
    }

    fn on_xml(&self, at: &Place<'_>, bytes: &[u8], reader: &Reader) -> Result<Done<T::Output>> {
        let is_combined = T::NEED == Need::AnyAnswer && self.jobs > 1;
        let version = is_combined.then(|| Version::of(bytes, reader)).transpose()?;
        let mut done = self
            .try_views(at, || reader.fingerprint(bytes))
            .unwrap_or_else(|| Ok(Done::new(at, self.task.on_xml(at, bytes, reader)?)))?;
        if !done.from_views {
            let read = |part: &_| Some(Cow::Owned(reader.read(at.file, bytes, Some(part)).ok()?.0));
            let outcome = (bytes.len() as u64, &done.hints);
            done.notes.extend(split_text::note(self.query, at, outcome, read));
        }
        Ok(Done { version, ..done })
    }

    fn on_document(&self, at: &Place<'_>, document: &Document) -> Result<Done<T::Output>> {
        let info = document.source_info();
        self.try_views(at, || info.record.version.fingerprint).unwrap_or_else(|| {
            let mut done = Done::new(at, self.task.on_whole(at, document, self.reader)?);
            let read = |part: &_| document.source().ok()?.project(part).ok();
            done.notes.extend(split_text::note(
                self.query,
                at,
                (info.record.xml_bytes(), &done.hints),
                read,
            ));
            Ok(done)
        })
    }

    /// `None` if no views of exactly this document can answer.
    fn try_views(
        &self,
        at: &Place<'_>,
        fingerprint: impl FnOnce() -> u128,
    ) -> Option<Result<Done<T::Output>>> {
        let routes = self.routes.filter(|routes| !routes.is_empty())?;
        let (route, parts) = routes.find(fingerprint())?;
        let done = self.on_views(at, Some(at.file), route, parts, true).map(|(done, _)| done);
        Some(done).filter(|done| !done.as_ref().is_err_and(|e| e.kind() == ErrorKind::Unanswerable))
    }

    /// The document is called `name`, or else what the views call it. `has_file` says that its
    /// file can be read instead, if the views will not do.
    fn on_views(
        &self,
        at: &Place<'_>,
        name: Option<&str>,
        route: &Route,
        parts: &Parts,
        has_file: bool,
    ) -> Result<(Done<T::Output>, PartInfo)> {
        let (stored, views) = (route.open(parts)?, list(&route.views));
        let file = name.unwrap_or(&stored.info.file);
        let _span = tracing::info_span!("run plan", file).entered();
        let misread = stored
            .may_be_misread
            .then(|| Message::from(format!("{views} {MISREAD}")).control(Control::RefreshView));
        if let Some(reason) = misread.as_ref().filter(|_| has_file) {
            return Err(Error::new(ErrorKind::Unanswerable, reason.clone()));
        }
        let extensions: Vec<_> = stored.extensions.iter().map(|e| e as &dyn Extension).collect();
        let at = &Place { file, rest: Rest::Views(route, &extensions), ..*at };
        let remarks = &stored.info.source.remarks;
        let outcome = match &route.method {
            #[cfg(feature = "search")]
            Method::Whole => self.task.on_view(at, extensions[0].document()?, remarks)?,
            Method::Merge => {
                self.task.on_view(at, probxml_views::merge_provenance(&extensions)?, remarks)?
            }
            Method::Plan(plan) => {
                let (query, options) = (&self.query.syntax, &self.query.options.evaluation);
                let found = probxml_views::run(query, plan, &extensions, options)?;
                (self.task.on_plan(at, found)?, remarks.clone())
            }
        };
        let mut done = Done::new(at, outcome);
        done.notes.extend(misread.map(|reason| Note::new(Level::Warning, reason)));
        done.notes.push(Note::new(Level::Note, format!("answered from {views}")));
        Ok((done, stored.info))
    }
}

/// The warning that the source of these views has changed.
pub(super) fn was_modified(file: &str, views: &[View]) -> Note {
    stale(format!("{file} was modified after {} was made", list(views)))
}

pub(super) fn stale(reason: String) -> Note {
    let message = Message::from(reason).then(", so the answers may be stale; run ");
    Note::new(Level::Warning, message.control(Control::RefreshView))
}
