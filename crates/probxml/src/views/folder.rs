//! A folder of views.

use std::path::Path;

use probxml_store::{FileWriter, Folder, Store};

use super::metadata::Recipe;
use crate::files::{Home, identity};
use crate::message::{Control, Message};
use crate::notes::{Level, Note};
use crate::{Error, ErrorKind, Result, Sources, View, ViewDefinition};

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
        let writer = match self.get(name) {
            Ok(old) if is_made_by(&old, &recipe) => self.0.replace(name)?,
            Ok(old) => {
                let message = Message::from(format!(
                    "there is already a view {name}, of {}; its definition or files differ, \
                     so drop it or add with ",
                    old.xpath()
                ));
                return Err(Error::new(ErrorKind::Argument, message.control(Control::ReplaceView)));
            }
            Err(_) => self.0.create(name)?,
        };
        self.write(name, writer, definition, sources)
    }

    /// Makes a view and stores it, in place of any view of this name.
    pub fn replace(
        &self,
        name: &str,
        definition: &ViewDefinition,
        sources: &Sources,
    ) -> Result<View> {
        self.write(name, self.0.replace(name)?, definition, sources)
    }

    /// Makes a view again from its files. If that fails, the old view stays.
    ///
    /// If the folder has been moved or copied together with the files, those beside it are read.
    pub fn refresh(&self, name: &str) -> Result<View> {
        let Refresh { writer, definition, sources, warning } = self.start_refresh(name)?;
        let view = self.write(name, writer, &definition, &sources)?;
        let notes = warning.into_iter().chain(view.notes().iter().cloned()).collect();
        Ok(view.with_notes(notes))
    }

    /// Takes what is needed from the old view, and closes it: Windows replaces no mapped file.
    fn start_refresh(&self, name: &str) -> Result<Refresh> {
        let old = self.get(name)?;
        let warning = old.left_behind().map(|path| {
            let path = path.display();
            let text =
                format!("the view {name} has moved without {path}, which was read from there");
            Note::new(Level::Warning, text)
        });
        let (sources, definition) = (old.sources()?, ViewDefinition::of(&old));
        Ok(Refresh { writer: self.0.refresh(name, old.store())?, definition, sources, warning })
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

    fn write(
        &self,
        name: &str,
        mut writer: FileWriter,
        definition: &ViewDefinition,
        sources: &Sources,
    ) -> Result<View> {
        let home = Home::new(self.0.path());
        let (metadata, notes) = definition.write(sources, home, |part| Ok(writer.add(part)?))?;
        writer.commit(&metadata)?;
        Ok(self.get(name)?.with_notes(notes))
    }
}

/// A refresh that has yet to read its files.
struct Refresh {
    writer: FileWriter,
    definition: ViewDefinition,
    sources: Sources,
    warning: Option<Note>,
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
    fn a_refresh_has_unmapped_the_old_view_before_it_writes() {
        let scratch = tempfile::tempdir().unwrap();
        let (file, folder) = (scratch.path().join("a.xml"), ViewFolder::new(scratch.path()));
        std::fs::write(&file, format!("<a>{}</a>", "x".repeat(100_000))).unwrap();
        let is_mapped = || std::fs::read_to_string("/proc/self/maps").unwrap().contains("big.pxv");
        let view =
            folder.add("big", &ViewDefinition::new("a").unwrap(), &Sources::new().path(file));
        assert!(is_mapped());
        drop(view);
        let _refresh = folder.start_refresh("big").unwrap();
        assert!(!is_mapped());
    }
}
