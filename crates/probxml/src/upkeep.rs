//! Making the parts of a view or collection, at the cost of what has changed since last time.
//!
//! Each document is matched with the part that was made from the same file. If the file's size,
//! time and inode are as recorded, the part is kept and the file is not opened. Otherwise the file
//! is hashed, and it is parsed only if that differs too.

use std::collections::HashMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use probxml_store::{EncodedPart, FORMAT_VERSION, FileWriter, Part, Store};
use rayon::prelude::*;

use crate::files::{Home, Member, Record};
use crate::gather::{self, Gathering};
use crate::input::{Input, Opened};
use crate::metadata::{self, PartInfo, Tally};
use crate::notes::{Note, Notes};
use crate::reading::Reader;
use crate::remarks::Scoring;
use crate::{Document, Error, ErrorKind, Result, Sources};

/// The file that is being replaced, which was made in the same way.
pub(crate) struct Earlier {
    store: Store,
    /// The number of each part with a document, and what that is.
    parts: Vec<(usize, PartInfo)>,
    /// Whether the paths in those differ from the ones that are stored.
    has_moved: bool,
    /// Whether it has every document of the archives that it was made from.
    is_complete: bool,
}

impl Earlier {
    /// `None` if nothing of it can be kept.
    pub(crate) fn new(
        store: &Store,
        parts: Vec<(usize, PartInfo)>,
        has_moved: bool,
        is_complete: bool,
    ) -> Option<Self> {
        let is_current = store.format_version() == FORMAT_VERSION;
        is_current.then(|| Earlier { store: store.clone(), parts, has_moved, is_complete })
    }

    /// For each archive, its record and the members that it had then.
    fn archives(&self) -> HashMap<&Path, (&Record, Vec<Member>)> {
        let mut archives = HashMap::new();
        let direct = self.parts.iter().filter(|(_, info)| self.is_complete && info.index.is_none());
        for record in direct.map(|(_, info)| &info.source.record) {
            if let (Some(path), Some(member)) = (record.path.as_deref(), &record.member) {
                archives.entry(path).or_insert((record, Vec::new())).1.push(member.clone());
            }
        }
        archives
    }
}

/// What to do for one document.
struct Plan {
    input: Input,
    name: String,
    /// Which of the earlier parts was made from the same file.
    earlier: Option<usize>,
    /// Whether that part is right as it is, down to its metadata.
    is_untouched: bool,
}

/// A part that has just been made, still without its metadata.
pub(crate) struct Made<T> {
    pub(crate) part: EncodedPart,
    pub(crate) tally: Tally,
    pub(crate) extra: T,
}

/// One document's part of the new file.
pub(crate) struct Step<T> {
    pub(crate) info: PartInfo,
    pub(crate) part: NewPart,
    /// The number of the earlier part with the same content, or else what making it gave.
    pub(crate) source: Result<usize, T>,
    doubts: Vec<Note>,
}

pub(crate) enum NewPart {
    Kept(Box<Part>),
    Encoded(EncodedPart),
}

impl NewPart {
    pub(crate) fn write_to(&self, writer: &mut FileWriter) -> Result<()> {
        Ok(match self {
            NewPart::Kept(part) => writer.keep(part),
            NewPart::Encoded(part) => writer.add(part),
        }?)
    }
}

pub(crate) struct Upkeep<'a> {
    sources: &'a Sources,
    pub(crate) reader: Reader,
    home: Mutex<Home>,
    earlier: Option<Earlier>,
    plans: Vec<Plan>,
    notes: Notes,
}

impl<'a> Upkeep<'a> {
    /// Finds the documents, but for the file `output` itself, and compares them with `earlier`.
    pub(crate) fn plan(
        sources: &'a Sources,
        home: Home,
        earlier: Option<Earlier>,
        output: Option<&Path>,
    ) -> Result<Self> {
        let _span = tracing::info_span!("compare").entered();
        let (mut notes, reader, home) = (Notes::default(), sources.reader()?, Mutex::new(home));
        let spell = |path: &Path| home.lock().unwrap_or_else(PoisonError::into_inner).spell(path).0;
        let archives = earlier.as_ref().map(Earlier::archives).unwrap_or_default();
        let known_members = |path: &Path, now: &Metadata| {
            let (record, members) = archives.get(&*spell(path))?;
            record.is_untouched(now).then(|| members.clone())
        };
        let gathering = Gathering { known_members: Some(&known_members), output, select: None };
        let inputs = gather::documents_with(&sources.inputs, &reader, &gathering, &mut notes);
        if inputs.is_empty() {
            return Err(Error::new(ErrorKind::Argument, "there is no document to store"));
        }
        let old = earlier.as_ref().map_or(&[][..], |earlier| &earlier.parts);
        // Bytes that were given under one name twice cannot be told apart, and are made again.
        let mut numbers = HashMap::new();
        for (number, (_, info)) in old.iter().enumerate() {
            numbers.entry(key(info)).and_modify(|first| *first = None).or_insert(Some(number));
        }
        let has_moved = earlier.as_ref().is_some_and(|earlier| earlier.has_moved);
        let plan = |input: Input| {
            probxml_model::interrupt::checkpoint();
            let name = sources.name_of(&input);
            let (file, inner) = if old.is_empty() { (None, None) } else { input.outer_file() };
            let (path, inner) = (file.map(spell), inner.unwrap_or_default());
            let inner = if path.is_some() { inner } else { &name };
            let earlier = numbers.get(&(path.as_deref(), inner)).copied().flatten();
            let info = earlier.map(|number: usize| &old[number].1);
            let is_untouched = info.zip(file).is_some_and(|(info, file)| {
                !has_moved
                    && info.file == name
                    && file.metadata().is_ok_and(|now| info.outer_record().is_untouched(&now))
            });
            Plan { input, name, earlier, is_untouched }
        };
        let mut plans: Vec<_> = inputs.into_par_iter().with_min_len(64).map(plan).collect();
        let mut is_taken = vec![false; old.len()];
        for plan in &mut plans {
            plan.earlier.take_if(|number| std::mem::replace(&mut is_taken[*number], true));
            plan.is_untouched &= plan.earlier.is_some();
        }
        drop((archives, numbers));
        Ok(Upkeep { sources, reader, home, earlier, plans, notes })
    }

    pub(crate) fn document_count(&self) -> usize {
        self.plans.len()
    }

    /// Whether the new file would have just the parts of the old, in their order.
    pub(crate) fn changes_nothing(&self) -> bool {
        self.earlier.as_ref().is_some_and(|earlier| earlier.parts.len() == self.plans.len())
            && self
                .plans
                .iter()
                .zip(0..)
                .all(|(plan, n)| plan.is_untouched && plan.earlier == Some(n))
    }

    /// Tells the writer how much of the old file stays, besides `more_bytes` of other parts. Returns
    /// whether it will write in place.
    pub(crate) fn announce(&self, writer: &mut FileWriter, more_bytes: u64) -> Result<bool> {
        let Some(Earlier { store, parts, .. }) = &self.earlier else { return Ok(false) };
        let kept = self.plans.iter().filter_map(|plan| plan.earlier.filter(|_| plan.is_untouched));
        let sizes = kept.map(|number| Ok(store.part(parts[number].0)?.byte_len()));
        Ok(writer.update(store, more_bytes + sizes.sum::<Result<u64>>()?)?)
    }

    /// Calls `make` for each new or changed document, on any thread, and hands every document's
    /// step to `take` in order. Returns what there is to say of them all.
    pub(crate) fn run<T: Send>(
        mut self,
        make: impl Fn(&Opened<'_>, &Document) -> Result<Made<T>> + Sync,
        mut take: impl FnMut(Result<Step<T>>) -> Result<()>,
    ) -> Result<Notes> {
        let mut notes = std::mem::take(&mut self.notes);
        let size = |plan: &Plan| if plan.is_untouched { 0 } else { plan.input.size() };
        let work = |_, plan: &Plan| self.step(plan, &make).map_err(|e| e.in_file(&plan.name));
        self.sources.in_rounds(&self.plans, size, work, |round| {
            round.into_iter().try_for_each(|mut step| {
                if let Ok(step) = &mut step {
                    step.info.source.remarks.add_to(&mut notes);
                    notes.extend(step.doubts.drain(..));
                }
                take(step)
            })
        })?;
        self.earlier.map_or(Ok(()), |earlier| earlier.store.ensure_unchanged())?;
        Ok(notes)
    }

    fn step<T>(
        &self,
        plan: &Plan,
        make: impl Fn(&Opened<'_>, &Document) -> Result<Made<T>>,
    ) -> Result<Step<T>> {
        let earlier = self.earlier.as_ref().zip(plan.earlier).map(|(earlier, number)| {
            let (part, info) = &earlier.parts[number];
            (&earlier.store, *part, info)
        });
        if let Some((store, number, info)) = earlier.filter(|_| plan.is_untouched) {
            let part = NewPart::Kept(store.part(number)?.into());
            return Ok(Step { info: info.clone(), part, source: Ok(number), doubts: Vec::new() });
        }
        // Taken before the file is read, so that a change during the reading shows later.
        let before = plan.input.outer_file().0.and_then(|path| Some((path, path.metadata().ok()?)));
        let opened = plan.input.open(&self.reader)?;
        let (mut info, part, source, doubts) = match earlier {
            Some((store, number, old)) if let Some(record) = same_version(&opened, old)? => {
                let mut info = old.clone();
                info.source.record = record;
                (info, store.part(number)?.encoded()?, Ok(number), Vec::new())
            }
            _ => {
                let document = opened.document(plan.name.clone())?;
                let Made { part, tally, extra } = make(&opened, &document)?;
                let source = document.source_info().clone();
                let info = PartInfo { file: String::new(), source, index: None, tally };
                (info, part, Err(extra), document.doubts().to_vec())
            }
        };
        info.file.clone_from(&plan.name);
        let is_stored = matches!(plan.input, Input::Entry(_)) || opened.store().is_some();
        info.index =
            before.filter(|(_, about)| is_stored && about.is_file()).map(|(path, about)| {
                let name = plan.input.outer_file().1.map(|name| Member::named(name, 0));
                Box::new(Record::of_file(path, &about, info.source.record.version).of_member(name))
            });
        info.map_paths(|path| self.home.lock().unwrap_or_else(PoisonError::into_inner).spell(path));
        let part = NewPart::Encoded(part.with_metadata(&metadata::encode(&info)?));
        Ok(Step { info, part, source, doubts })
    }
}

/// What matches a part with an input: the file that was opened for it, and its name in there.
fn key(info: &PartInfo) -> (Option<&Path>, &str) {
    let Record { path, member, .. } = info.outer_record();
    let inner = member.as_ref().map_or("", |member| &member.name);
    (path.as_deref(), if path.is_some() { inner } else { &info.file })
}

/// The record of a document, if it is the very one that the part was made from.
fn same_version(opened: &Opened<'_>, old: &PartInfo) -> Result<Option<Record>> {
    let is_same = |now: &Record| now.version.fingerprint == old.fingerprint();
    let is_checked = old.source.remarks.scoring != Scoring::Unchecked;
    Ok(Some(opened.record()?).filter(|now| is_same(now) && is_checked))
}

/// The folders among the sources.
pub(crate) fn folders(sources: &Sources) -> Vec<PathBuf> {
    let paths = sources.inputs.iter().filter_map(Input::path);
    paths.filter(|path| path.is_dir()).map(Path::to_owned).collect()
}
