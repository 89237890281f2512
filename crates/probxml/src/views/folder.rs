//! A folder of views.

use std::path::Path;

use probxml_store::{FileWriter, Folder, Store};

use super::metadata::Recipe;
use crate::files::{Home, identity};
use crate::message::{Control, Message};
use crate::notes::{Level, Note};
use crate::{Error, ErrorKind, Result, Sources, View, ViewDefinition, metadata};

/// A folder that keeps one file for each view. Every change is atomic, so any number of readers
/// and writers may use it at once.
#[derive(Clone, Debug)]
pub struct ViewFolder(Folder);

impl ViewFolder {
    /// The folder at `path`. It is created with its first view.
    pub fn new(path: impl AsRef<Path>) -> Self {
        ViewFolder(Folder::new(path.as_ref()))
    }

    /// Makes a view and stores it. A view of this name is replaced only if it has the same
    /// definition and files.
    pub fn add(&self, name: &str, definition: &ViewDefinition, sources: &Sources) -> Result<View> {
        Folder::check_name(name)?;
        let recipe = definition.recipe(sources, &mut Home::default())?;
        let change = match self.get(name) {
            Ok(old) if is_made_by(&old, &recipe) => {
                self.prepare(self.0.replace(name)?, definition, sources, Some(old))
            }
            Ok(old) => {
                let message = Message::from(format!(
                    "there is already a view {name}, of {}; its definition or files differ, \
                     so drop it or add with ",
                    old.xpath()
                ));
                return Err(Error::new(ErrorKind::Argument, message.control(Control::ReplaceView)));
            }
            Err(_) => self.prepare(self.0.create(name)?, definition, sources, None),
        };
        self.commit(name, change?)
    }

    /// Makes a view and stores it, in place of any view of this name.
    pub fn replace(
        &self,
        name: &str,
        definition: &ViewDefinition,
        sources: &Sources,
    ) -> Result<View> {
        self.commit(name, self.prepare(self.0.replace(name)?, definition, sources, None)?)
    }

    /// Brings a view up to date with its files. Only those that have changed are read. If that
    /// fails, the old view stays.
    ///
    /// If the folder has been moved or copied together with the files, those beside it are read.
    pub fn refresh(&self, name: &str) -> Result<View> {
        self.commit(name, self.prepare_refresh(name, |sources| sources)?)
    }

    /// As [`refresh`](Self::refresh), with a report as for [`Sources::on_progress`].
    pub fn refresh_with_progress(
        &self,
        name: &str,
        report: impl Fn(u64, u64) + Send + Sync + 'static,
    ) -> Result<View> {
        self.commit(name, self.prepare_refresh(name, |sources| sources.on_progress(report))?)
    }

    fn prepare_refresh(
        &self,
        name: &str,
        adjust: impl FnOnce(Sources) -> Sources,
    ) -> Result<Change> {
        let old = self.get(name)?;
        let warning = old.left_behind().map(|path| {
            let path = path.display();
            let text =
                format!("the view {name} has moved without {path}, which was read from there");
            Note::new(Level::Warning, text)
        });
        let (sources, definition) = (adjust(old.sources()?), ViewDefinition::of(&old));
        let writer = self.0.refresh(name, old.store())?;
        let mut change = self.prepare(writer, &definition, &sources, Some(old))?;
        change.notes.splice(..0, warning);
        Ok(change)
    }

    /// Removes a view, even a damaged one.
    pub fn remove(&self, name: &str) -> Result<()> {
        Ok(self.0.remove(name)?)
    }

    /// Opens a view.
    pub fn get(&self, name: &str) -> Result<View> {
        self.view(name, self.0.open(name)?)
    }

    /// The names of the views, sorted.
    pub fn names(&self) -> Result<Vec<String>> {
        Ok(self.0.names()?)
    }

    /// Every view by name, or what is wrong with it. One dropped meanwhile is left out.
    pub fn list(&self) -> Result<Vec<Result<View>>> {
        let open = |name: String| match self.0.open(&name) {
            Err(probxml_store::Error::NoSuchView { .. }) => None,
            store => Some(store.map_err(Error::from).and_then(|store| self.view(&name, store))),
        };
        Ok(self.names()?.into_iter().filter_map(open).collect())
    }

    fn view(&self, name: &str, store: Store) -> Result<View> {
        View::new(name, store, Some(&self.0.file(name)?))
    }

    /// Writes the parts, keeping what it can of `old`, and closes that: Windows replaces no mapped
    /// file.
    fn prepare(
        &self,
        mut writer: FileWriter,
        definition: &ViewDefinition,
        sources: &Sources,
        old: Option<View>,
    ) -> Result<Change> {
        // Keeping parts in place would keep any damage in them too, and a refresh is how it is mended.
        let old = old.filter(|old| old.store().has_sound_checksums());
        let earlier = old.as_ref().and_then(View::as_earlier);
        let (upkeep, summary) = definition.plan(sources, Home::new(self.0.path()), earlier)?;
        let is_same = upkeep.changes_nothing()
            && old.as_ref().is_some_and(|old| old.summary().watch.has_same_files(&summary.watch));
        if is_same {
            return Ok(Change { written: None, notes: Vec::new() });
        }
        upkeep.announce(&mut writer, 0)?;
        let (summary, notes) =
            definition.write(upkeep, summary, |part| part.write_to(&mut writer))?;
        Ok(Change { written: Some((writer, metadata::encode(&summary)?)), notes })
    }

    fn commit(&self, name: &str, change: Change) -> Result<View> {
        if let Some((writer, metadata)) = change.written {
            writer.commit(&metadata)?;
        }
        Ok(self.get(name)?.with_notes(change.notes))
    }
}

/// A view that is ready to take its name.
struct Change {
    /// All but its metadata, and that. `None` if the old view is up to date.
    written: Option<(FileWriter, Vec<u8>)>,
    notes: Vec<Note>,
}

/// Whether the view has this definition and these options, and its sources are these files.
fn is_made_by(view: &View, recipe: &Recipe) -> bool {
    let (old, Some(new)) = (view.roots(), &recipe.paths) else { return false };
    let without_paths = |recipe: &Recipe| Recipe { paths: None, ..recipe.clone() };
    without_paths(&view.summary().recipe) == without_paths(recipe)
        && old.len() == new.len()
        && old.iter().zip(new).all(|(old, new)| identity::is_same_file(old, new))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_refresh_has_unmapped_the_old_view_before_it_commits() {
        let scratch = tempfile::tempdir().unwrap();
        let (file, folder) = (scratch.path().join("a.xml"), ViewFolder::new(scratch.path()));
        std::fs::write(&file, format!("<a>{}</a>", "x".repeat(100_000))).unwrap();
        let is_mapped = || std::fs::read_to_string("/proc/self/maps").unwrap().contains("big.pxv");
        let view =
            folder.add("big", &ViewDefinition::new("a").unwrap(), &Sources::new().path(file));
        assert!(is_mapped());
        drop(view);
        std::fs::write(scratch.path().join("a.xml"), "<a/>").unwrap();
        let change = folder.prepare_refresh("big", |sources| sources).unwrap();
        assert!(change.written.is_some() && !is_mapped());
    }
}
