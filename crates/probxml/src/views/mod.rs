//! Stored views: making, keeping and opening them.

mod definition;
mod folder;
mod metadata;
mod view;

use std::collections::HashMap;
use std::path::Path;

use probxml_rewrite::{self as rewrite, Report, Verdict};

pub use definition::ViewDefinition;
pub use folder::ViewFolder;
pub(crate) use metadata::PartInfo;
pub use view::{Freshness, View};

use crate::{Error, Query, Result};

/// Open views that queries can be answered from. Only views that were made from the same
/// documents, byte for byte, are ever combined.
#[derive(Clone, Debug, Default)]
pub struct Views {
    sound: Vec<View>,
    damaged: Vec<Error>,
}

impl Views {
    /// These views.
    pub fn new(views: impl IntoIterator<Item = View>) -> Self {
        Views { sound: views.into_iter().collect(), damaged: Vec::new() }
    }

    /// The views in a folder. One that cannot be opened is [left out](Self::damaged), and queries
    /// warn of it. It is an error only if no other can be opened either.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let mut views = Views::default();
        for view in ViewFolder::new(folder).list()? {
            match view {
                Ok(view) => views.sound.push(view),
                Err(error) => views.damaged.push(error),
            }
        }
        match views.damaged.first().filter(|_| views.is_empty()) {
            Some(error) => Err(error.clone()),
            None => Ok(views),
        }
    }

    /// What is wrong with each view that was left out.
    pub fn damaged(&self) -> &[Error] {
        &self.damaged
    }

    /// The number of views.
    pub fn len(&self) -> usize {
        self.sound.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.sound.is_empty()
    }

    /// The views.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &View> {
        self.sound.iter()
    }

    /// The plan for the query over the [best group](Self::best_group), or why there is none.
    pub fn plan(&self, query: &Query) -> Report {
        let (query, options) = (&query.syntax, &query.options.planning);
        Self::plan_over(&self.best_group(query, options).sound, query, options)
    }

    /// Of the groups of views that were made from the same documents, the one that comes nearest
    /// to a plan for the query.
    pub fn best_group(&self, query: &probxml_xpath::Query, options: &rewrite::Options) -> Views {
        let mut groups = self.groups();
        groups.sort_by_cached_key(|group| {
            let verdict = Self::plan_over(group, query, options).verdict();
            [Verdict::Rewriting, Verdict::Undecided, Verdict::NodesOnly].map(|near| near != verdict)
        });
        Views::new(groups.into_iter().next().unwrap_or_default())
    }

    fn plan_over(
        views: &[View],
        query: &probxml_xpath::Query,
        options: &rewrite::Options,
    ) -> Report {
        rewrite::plan(query, &views.iter().map(View::for_planner).collect::<Vec<_>>(), options)
    }

    /// Leaves out each view that `check` finds damaged. Returns whether there was one.
    pub(crate) fn drop_damaged(&mut self, check: impl Fn(&View) -> Result<()>) -> bool {
        let before = self.damaged.len();
        self.sound.retain(|view| check(view).map_err(|error| self.damaged.push(error)).is_ok());
        self.damaged.len() > before
    }

    /// Keeps only the views that `keep` accepts.
    pub(crate) fn retain(&mut self, keep: impl FnMut(&View) -> bool) {
        self.sound.retain(keep);
    }

    /// The views, grouped by the documents they were made from.
    pub(crate) fn groups(&self) -> Vec<Vec<View>> {
        let (mut groups, mut indexes) = (Vec::<Vec<View>>::new(), HashMap::new());
        for view in &self.sound {
            let index = *indexes.entry(view.joining_key()).or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(view.clone());
        }
        groups
    }
}
