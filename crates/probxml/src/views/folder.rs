//! A folder of views.

use std::path::Path;

use probxml_store::{FileWriter, Folder};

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
        let recipe = definition.recipe(sources);
        let writer = match self.get(name) {
            Ok(old) if old.summary().recipe == recipe && recipe.paths.is_some() => {
                self.0.replace(name)?
            }
            Ok(old) => {
                let message = format!(
                    "there is already a view {name}, of {}; its definition or files differ, \
                     so drop it or add with --replace",
                    old.xpath()
                );
                return Err(Error::new(ErrorKind::Argument, message));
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
    pub fn refresh(&self, name: &str) -> Result<View> {
        let old = self.get(name)?;
        let sources = old.sources()?;
        self.write(name, self.0.refresh(name, old.store())?, &ViewDefinition::of(&old), &sources)
    }

    /// Removes a view, even a damaged one.
    pub fn remove(&self, name: &str) -> Result<()> {
        Ok(self.0.remove(name)?)
    }

    /// Opens a view.
    pub fn get(&self, name: &str) -> Result<View> {
        View::new(name, self.0.open(name)?)
    }

    /// The names of the views, sorted.
    pub fn names(&self) -> Result<Vec<String>> {
        Ok(self.0.names()?)
    }

    /// Every view by name, or what is wrong with it. One dropped meanwhile is left out.
    pub fn list(&self) -> Result<Vec<Result<View>>> {
        let open = |name: String| match self.0.open(&name) {
            Err(probxml_store::Error::NoSuchView { .. }) => None,
            store => Some(store.map_err(Error::from).and_then(|store| View::new(&name, store))),
        };
        Ok(self.names()?.into_iter().filter_map(open).collect())
    }

    fn write(
        &self,
        name: &str,
        mut writer: FileWriter,
        definition: &ViewDefinition,
        sources: &Sources,
    ) -> Result<View> {
        let (metadata, notes) = definition.write(sources, |part| Ok(writer.add(part)?))?;
        writer.commit(&metadata)?;
        Ok(self.get(name)?.with_notes(notes))
    }
}
