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
pub(crate) use metadata::Origin;
pub(crate) use view::StoredExtension;
pub use view::{Freshness, View};

use crate::{Query, Result};

/// Open views that queries can be answered from. Only views that were made from the same
/// documents, byte for byte, are ever combined.
#[derive(Clone, Debug, Default)]
pub struct Views(Vec<View>);

impl Views {
    /// These views.
    pub fn new(views: impl IntoIterator<Item = View>) -> Self {
        Views(views.into_iter().collect())
    }

    /// All the views in a folder.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Views(ViewFolder::new(folder).list()?.into_iter().collect::<Result<_>>()?))
    }

    /// The number of views.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The views.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &View> {
        self.0.iter()
    }

    /// The plan for the query over the [best group](Self::best_group), or why there is none.
    pub fn plan(&self, query: &Query) -> Report {
        let (query, options) = (&query.syntax, &query.options.planning);
        Self::plan_over(&self.best_group(query, options).0, query, options)
    }

    /// Of the groups of views that were made from the same documents, the one that comes nearest
    /// to a plan for the query.
    pub fn best_group(&self, query: &probxml_xpath::Query, options: &rewrite::Options) -> Views {
        let mut groups = self.groups();
        groups.sort_by_cached_key(|group| {
            let verdict = Self::plan_over(group, query, options).verdict();
            [Verdict::Rewriting, Verdict::Undecided, Verdict::NodesOnly].map(|near| near != verdict)
        });
        Views(groups.into_iter().next().unwrap_or_default())
    }

    pub(crate) fn plan_over(
        views: &[View],
        query: &probxml_xpath::Query,
        options: &rewrite::Options,
    ) -> Report {
        rewrite::plan(query, &views.iter().map(View::for_planner).collect::<Vec<_>>(), options)
    }

    /// The views, grouped by the documents they were made from.
    pub(crate) fn groups(&self) -> Vec<Vec<View>> {
        let (mut groups, mut indexes) = (Vec::<Vec<View>>::new(), HashMap::new());
        for view in &self.0 {
            let index = *indexes.entry(view.fingerprint()).or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(view.clone());
        }
        groups
    }
}
