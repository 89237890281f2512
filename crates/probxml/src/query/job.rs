//! Running a task on one document, from its file or from views.

use probxml_views::Extension;

use super::hints::Hints;
use super::routes::{Method, Need, Route, Routes, list};
use super::task::{Place, Rest, Task, Worked};
use crate::files::Version;
use crate::input::{Input, Opened};
use crate::message::{Control, Message};
use crate::notes::{Level, Note};
use crate::reading::Reader;
use crate::remarks::{MISREAD, Remarks};
use crate::views::PartInfo;
use crate::{Document, Error, ErrorKind, Query, Result};

pub(super) enum Job<'a> {
    Input(Input),
    /// One of the documents that a route's views were made from.
    Stored(&'a Route, &'a PartInfo),
}

impl Job<'_> {
    pub(super) fn size(&self) -> u64 {
        match self {
            Job::Input(input) => input.size(),
            Job::Stored(_, part) => part.source.record.bytes,
        }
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
        let place = |file| Place { file, number, count: self.jobs, rest: Rest::Gone };
        match job {
            Job::Stored(route, part) => {
                let done =
                    self.on_sound_views(&place(&part.file), route, part.fingerprint(), false)?;
                Ok(Done { version: Some(part.source.record.version), ..done })
            }
            Job::Input(input) => {
                let file = input.name();
                self.on_input(&place(&file), input).map_err(|error| error.in_file(&file))
            }
        }
    }

    fn on_input(&self, at: &Place<'_>, input: &Input) -> Result<Done<T::Output>> {
        match input.open(self.reader)? {
            Opened::Xml(file) => file.read(|bytes| self.on_xml(at, bytes)),
            Opened::Document(document) => {
                let done = self.on_document(at, &document);
                document.store().map_or(Ok(()), |store| store.ensure_unchanged())?;
                let mut done = done?;
                done.notes.splice(..0, document.doubts().iter().cloned());
                Ok(Done { version: Some(document.source_info().record.version), ..done })
            }
        }
    }

    fn on_xml(&self, at: &Place<'_>, bytes: &[u8]) -> Result<Done<T::Output>> {
        let is_combined = T::NEED == Need::AnyAnswer && self.jobs > 1;
        let unpacked = if is_combined { probxml_xml::unpack(bytes)? } else { bytes.into() };
        let version = is_combined.then(|| Version::of(bytes, &unpacked, self.reader));
        let done = self
            .try_views(at, || self.reader.fingerprint(bytes))
            .unwrap_or_else(|| Ok(Done::new(at, self.task.on_xml(at, &unpacked, self.reader)?)))?;
        Ok(Done { version, ..done })
    }

    fn on_document(&self, at: &Place<'_>, document: &Document) -> Result<Done<T::Output>> {
        let info = document.source_info();
        self.try_views(at, || info.record.version.fingerprint)
            .unwrap_or_else(|| Ok(Done::new(at, self.task.on_whole(at, document, self.reader)?)))
    }

    /// `None` if no views of exactly this document can answer.
    fn try_views(
        &self,
        at: &Place<'_>,
        fingerprint: impl FnOnce() -> u128,
    ) -> Option<Result<Done<T::Output>>> {
        let routes = self.routes.filter(|routes| !routes.is_empty())?;
        let fingerprint = fingerprint();
        let done = self.on_sound_views(at, routes.find(fingerprint)?, fingerprint, true);
        let file_will_do = |error: &Error| match error.kind() {
            ErrorKind::Storage => routes.without_damage().is_some(),
            kind => kind == ErrorKind::Unanswerable,
        };
        Some(done).filter(|done| !done.as_ref().is_err_and(file_will_do))
    }

    /// Takes another route if this one meets damage.
    fn on_sound_views(
        &self,
        at: &Place<'_>,
        route: &Route,
        fingerprint: u128,
        has_file: bool,
    ) -> Result<Done<T::Output>> {
        self.on_views(at, route, fingerprint, has_file).or_else(|error| {
            let routes = self.routes.filter(|_| error.kind() == ErrorKind::Storage);
            let other = routes.and_then(|routes| routes.without_damage()?.find(fingerprint));
            self.on_views(at, other.ok_or(error)?, fingerprint, has_file)
        })
    }

    fn on_views(
        &self,
        at: &Place<'_>,
        route: &Route,
        fingerprint: u128,
        has_file: bool,
    ) -> Result<Done<T::Output>> {
        let _span = tracing::info_span!("run plan", file = at.file).entered();
        let (stored, views) = (route.open(fingerprint)?, list(&route.views));
        let misread = stored
            .may_be_misread
            .then(|| Message::from(format!("{views} {MISREAD}")).control(Control::RefreshView));
        if let Some(reason) = misread.as_ref().filter(|_| has_file) {
            return Err(Error::new(ErrorKind::Unanswerable, reason.clone()));
        }
        let extensions: Vec<_> = stored.extensions.iter().map(|e| e as &dyn Extension).collect();
        let at = &Place { rest: Rest::Views(route, &extensions), ..*at };
        let outcome = match &route.method {
            Method::Merge => self.task.on_view(
                at,
                probxml_views::merge_provenance(&extensions)?,
                stored.remarks,
            )?,
            Method::Plan(plan) => {
                let (query, options) = (&self.query.syntax, &self.query.options.evaluation);
                let found = probxml_views::run(query, plan, &extensions, options)?;
                (self.task.on_plan(at, found)?, stored.remarks.clone())
            }
        };
        let mut done = Done::new(at, outcome);
        done.notes.extend(misread.map(|reason| Note::new(Level::Warning, reason)));
        done.notes.push(Note::new(Level::Note, format!("answered from {views}")));
        Ok(done)
    }
}
