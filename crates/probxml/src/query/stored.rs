//! With views alone: which documents they hold, and which version of each to answer from.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use super::job::{Job, stale, was_modified};
use super::route::Route;
use super::routes::{Routes, list};
use crate::files::identity::{self, Mention};
use crate::files::{Record, listing};
use crate::input::Input;
use crate::metadata::PartInfo;
use crate::notes::{Level, Notes, count};
use crate::reading::{Reader, Settings};
use crate::repeats::Evidence;
use crate::{Error, ErrorKind, Result, View};

/// One part of one view: a version of some document.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    part: &'a PartInfo,
    view: &'a View,
    /// The number of the view among those that are looked at.
    holder: usize,
    /// How the query is answered for this version, if it can be.
    route: Option<&'a Route>,
}

impl Candidate<'_> {
    fn record(&self) -> &Record {
        &self.part.source.record
    }

    /// The views that would answer for it.
    fn views(&self) -> &[View] {
        self.route.map_or(std::slice::from_ref(self.view), |route| &route.views)
    }
}

/// A job for each document that some route covers, but for those known to have no answer unless
/// `needs_all`. Warns of all that is doubtful.
pub(super) fn documents<'a>(
    routes: &'a Routes<'_>,
    needs_all: bool,
    notes: &mut Notes,
) -> Result<Vec<Job<'a>>> {
    let views = of_distinct_sources(routes);
    let changed = views.iter().find_map(|view| Some((view.name(), view.changed_folder()?)));
    notes.extend(changed.map(|(view, folder)| {
        stale(format!(
            "{} has gained or lost files since the view {view} was made",
            folder.display()
        ))
    }));
    if let Some(route) = routes.aligned() {
        let view = &route.views[0];
        // Damage shows again when the document is read, and is dealt with then.
        let numbers = (0..view.document_count())
            .filter(|&n| needs_all || route.may_answer(n).unwrap_or(true));
        return Ok(numbers.map(|number| Job::Numbered(view, number)).collect());
    }
    // A view that is of no use to this query may still be damaged where it lists its documents.
    if views.iter().any(|view| view.parts().is_err())
        && let Some(sound) = routes.without_damage()
    {
        return documents(sound, needs_all, notes);
    }
    if routes.is_empty() {
        return Err(routes.refusal());
    }
    let mut candidates = Vec::new();
    for (holder, &view) in views.iter().enumerate() {
        let route = |part: &PartInfo| routes.find(part.fingerprint()).map(|found| found.0);
        let parts = view.parts()?.iter();
        candidates.extend(parts.map(|part| Candidate { part, view, holder, route: route(part) }));
    }
    let newcomers = newcomers(&views, &candidates);
    let (mut chosen, mut unknown, mut gained) = (Vec::new(), BTreeMap::new(), Vec::new());
    for group in group(&candidates, &newcomers, views.len())? {
        let versions: Vec<_> = group.iter().filter_map(|&i| candidates.get(i).copied()).collect();
        match versions.first() {
            None => gained.push(&newcomers[group[0] - candidates.len()]),
            Some(first) if versions.iter().all(|version| version.route.is_none()) => {
                unknown.entry(first.holder).or_insert_with(Vec::new).push(&first.part.file);
            }
            Some(_) => chosen.extend(choose(versions, notes)?),
        }
    }
    warn_if_stale(&chosen, notes);
    if let Some((input, view)) = gained.first() {
        let others = Some(gained.len() - 1).filter(|&others| others > 0);
        let others = others.map(|others| format!(" and {}", count(others, "more file")));
        let (view, file, others) = (view.name(), input.name(), others.unwrap_or_default());
        notes.extend([stale(format!("the folder of the view {view} has gained {file}{others}"))]);
    }
    for (holder, files) in unknown {
        let what = if let [only] = files[..] { only.clone() } else { count(files.len(), "file") };
        let views = list(&[views[holder].clone()]);
        notes.add(
            Level::Warning,
            format!("nothing is known of {what}: {views} cannot answer the query"),
        );
    }
    Ok(chosen.iter().map(|candidate| Job::Stored(candidate.view, candidate.part)).collect())
}

/// One view for each set of source files, those that answer first.
fn of_distinct_sources<'a>(routes: &'a Routes<'_>) -> Vec<&'a View> {
    let (mut seen_views, mut seen_sources) = (HashSet::new(), HashSet::new());
    let all = routes.iter().flat_map(|route| &route.views).chain(routes.views.iter());
    all.filter(|view| seen_views.insert(view.store().metadata().as_ptr()))
        .filter(|view| view.sources_key().is_none_or(|key| seen_sources.insert(key)))
        .collect()
}

/// The files in the views' folders that no view has under that name, each with such a view.
fn newcomers<'a>(views: &[&'a View], candidates: &[Candidate<'_>]) -> Vec<(Input, &'a View)> {
    let small = views.iter().filter(|view| !view.is_large());
    let roots = small.flat_map(|&view| view.roots().into_iter().map(move |root| (root, view)));
    let folders: BTreeMap<_, _> = roots.filter(|(root, _)| root.is_dir()).collect();
    if folders.is_empty() {
        return Vec::new();
    }
    let records = candidates.iter().flat_map(|candidate| candidate.part.records());
    let known: HashSet<&Path> = records.filter_map(|record| record.path.as_deref()).collect();
    let files = folders.into_iter().flat_map(|(folder, view)| {
        listing::list(&folder).files.into_iter().flatten().map(move |file| (file, view))
    });
    files
        .filter(|(file, _)| !known.contains(&**file))
        .map(|(f, view)| (Input::Path(f), view))
        .collect()
}

/// Groups the candidates, and after them the newcomers, by document.
fn group(
    candidates: &[Candidate<'_>],
    newcomers: &[(Input, &View)],
    views: usize,
) -> Result<Vec<Vec<usize>>> {
    // A view has each document once, unless the first release made it.
    if views == 1 && newcomers.is_empty() && !candidates.iter().any(|c| c.record().is_bare()) {
        return Ok((0..candidates.len()).map(|index| vec![index]).collect());
    }
    let evidence: Vec<_> = newcomers.iter().map(|(input, _)| Evidence::of(input)).collect();
    let stored = candidates.iter().map(|candidate| Mention::Made {
        record: candidate.record(),
        place: candidate.record().path.as_deref(),
        holder: candidate.holder,
    });
    let found = (evidence.iter().zip(newcomers).zip(views..))
        .map(|((evidence, (input, _)), holder)| evidence.mention(input, holder));
    Ok(identity::group(&Vec::from_iter(stored.chain(found)), &Reader::new(&Settings::default())?))
}

/// Of the versions of one document, some of which have a route, those to answer from.
fn choose<'a>(mut versions: Vec<Candidate<'a>>, notes: &mut Notes) -> Result<Vec<Candidate<'a>>> {
    if versions.len() == 1 {
        return Ok(versions);
    }
    let options = choose_options(&versions, notes)?;
    versions.retain(|version| version.route.is_some() && version.part.source.options == options);
    let holder = choose_version(&versions, notes).holder;
    // Where one view has several, they were separate documents that passed through one path.
    let mut seen = HashSet::new();
    versions.retain(|version| version.holder == holder && seen.insert(version.part.fingerprint()));
    Ok(versions)
}

/// Views that read one file with different options hold different probabilities. The defaults win,
/// since they are what reading the file itself would use; between others, the user must say.
fn choose_options(versions: &[Candidate<'_>], notes: &mut Notes) -> Result<Option<u64>> {
    let options = |version: &Candidate<'_>| version.part.source.options;
    let mut usable: Vec<_> = versions.iter().filter(|version| version.route.is_some()).collect();
    usable.sort_by_key(|version| options(version));
    let best = usable[0];
    let mut others = usable.iter().copied().chain(versions);
    let Some(other) = others.find(|other| options(other) != options(best)) else {
        return Ok(options(best));
    };
    let (used, unused, file) = (list(best.views()), list(other.views()), &best.part.file);
    let conflict = format!("{used} and {unused} read {file} with different options");
    let remedy = "give a view's options for reading with the query to choose it";
    if options(best).is_some() && other.route.is_some() {
        return Err(Error::new(ErrorKind::Argument, format!("{conflict}; {remedy}")));
    }
    notes.add(Level::Warning, format!("{conflict}, and the answers are from the former; {remedy}"));
    Ok(options(best))
}

/// The version that matches the file, whatever the dates. Without one, the latest.
fn choose_version<'a>(versions: &[Candidate<'a>], notes: &mut Notes) -> Candidate<'a> {
    let first = versions[0];
    let differs =
        |a: &Candidate<'_>, b: &Candidate<'_>| a.part.fingerprint() != b.part.fingerprint();
    if !versions.iter().any(|version| differs(version, &first)) {
        return first;
    }
    let places: BTreeSet<_> = versions.iter().filter_map(|v| v.record().path.as_deref()).collect();
    let now: Vec<_> = places.into_iter().filter_map(|place| first.view.version_at(place)).collect();
    let matches =
        |v: &&Candidate<'_>| now.iter().any(|now| now.has_same_content(&v.record().version));
    if let Some(&matching) = versions.iter().find(matches) {
        return matching;
    }
    let latest = versions.iter().copied().max_by_key(|v| v.record().modified).unwrap_or(first);
    if let Some(other) = versions.iter().find(|v| v.holder != latest.holder && differs(v, &latest))
    {
        let (used, unused, file) = (list(latest.views()), list(other.views()), &latest.part.file);
        let text = format!(
            "{used} and {unused} hold different versions of {file}, and the answers are from the former, whose version is the later"
        );
        notes.add(Level::Warning, text);
    }
    latest
}

/// Names the first changed file of each view. A large view's files are looked at only where they
/// have answers.
fn warn_if_stale(chosen: &[Candidate<'_>], notes: &mut Notes) {
    let mut warned = HashSet::new();
    for candidate @ Candidate { part, view, holder, .. } in chosen {
        probxml_model::interrupt::checkpoint();
        if !view.is_large()
            && !warned.contains(holder)
            && let Some(file) = part.changed_file(|path| view.version_at(path))
        {
            warned.insert(*holder);
            notes.extend([was_modified(&file, candidate.views())]);
        }
    }
}
