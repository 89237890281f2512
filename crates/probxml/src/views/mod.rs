//! Stored views: making, keeping and opening them.

mod definition;
mod folder;
mod freshness;
mod metadata;
mod view;

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::Path;

use probxml_rewrite::{self as rewrite, Report, Verdict};

pub use definition::ViewDefinition;
pub use folder::ViewFolder;
pub use freshness::Freshness;
pub use view::View;

use crate::{Error, Result};

/// Open views that queries can be answered from. Views are combined only for the documents that
/// they were all made from, byte for byte.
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

    pub(crate) fn plan_over(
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

    /// For each document, the views that have it, each such group once. Views of the same documents
    /// are one group, which is known without a look at their parts.
    pub(crate) fn groups(&self) -> Vec<Vec<View>> {
        let alike = group_by(self.sound.iter().map(|view| (view.joining_key(), view)));
        let documents =
            alike.iter().enumerate().filter(|_| alike.len() > 1).flat_map(|(number, views)| {
                let parts = views[0].parts().unwrap_or_default().iter();
                parts.map(move |part| (part.joining_key(), number))
            });
        let (mut sets, mut seen) = (group_by(documents), HashSet::new());
        sets.iter_mut().for_each(Vec::dedup);
        sets.retain(|set| seen.insert(set.clone()));
        let is_in_a_set: HashSet<usize> = sets.iter().flatten().copied().collect();
        sets.extend(
            (0..alike.len()).filter(|number| !is_in_a_set.contains(number)).map(|n| vec![n]),
        );
        let views =
            |set: Vec<usize>| set.iter().flat_map(|&n| &alike[n]).map(|&v| v.clone()).collect();
        sets.into_iter().map(views).collect()
    }
}

/// The values of each key, in the order in which the keys first come.
fn group_by<K: Eq + Hash, V>(pairs: impl Iterator<Item = (K, V)>) -> Vec<Vec<V>> {
    let (mut groups, mut numbers) = (Vec::<Vec<V>>::new(), HashMap::new());
    for (key, value) in pairs {
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(value);
    }
    groups
}
