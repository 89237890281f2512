//! One way to answer a query from views, and what it has of each document.

use std::collections::HashMap;

use probxml_model::{Content, Source};
use probxml_rewrite::Plan;
use probxml_views::StoredExtension;
use probxml_xpath as xpath;

use crate::metadata::PartInfo;
use crate::remarks::{Scoring, looks_scored};
use crate::{Error, ErrorKind, Result, View};

pub(super) enum Method {
    /// Runs this plan. The route has the views that it uses, in the order of [`Plan::views`].
    Plan(Plan),
    /// Merges the provenance views, and treats the result as the document.
    Merge,
    /// Reads the one view, which holds all the text of the document.
    #[cfg(feature = "search")]
    Whole,
}

/// It serves each document that all its views were made from.
pub(super) struct Route {
    pub(super) method: Method,
    pub(super) views: Vec<View>,
}

/// Where a route has one document.
#[derive(Clone)]
pub(super) struct Parts {
    /// The number of its part in each view.
    numbers: Vec<usize>,
    /// The view that knows best what reading it said: one that a later release made, if any.
    describer: usize,
    pub(super) is_checked: bool,
}

/// What a route has of one document.
pub(super) struct Stored {
    pub(super) extensions: Vec<StoredExtension>,
    pub(super) info: PartInfo,
    /// Whether it comes from scores as the first release read them.
    pub(super) may_be_misread: bool,
}

impl Route {
    /// The fingerprint and the parts of each document that it serves.
    pub(super) fn documents(&self) -> Result<Vec<(u128, Parts)>> {
        let all: Vec<&[PartInfo]> = self.views.iter().map(View::parts).collect::<Result<_>>()?;
        let numbers: Vec<HashMap<_, _>> = all
            .iter()
            .map(|parts| parts.iter().map(PartInfo::joining_key).zip(0..).collect())
            .collect();
        let shared = all.iter().take(1).copied().flatten().filter_map(|part| {
            let numbers = numbers.iter().map(|numbers| numbers.get(&part.joining_key()).copied());
            let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
            let checked = (all.iter().zip(&numbers))
                .position(|(parts, &n)| parts[n].source.remarks.scoring != Scoring::Unchecked);
            let (describer, is_checked) = (checked.unwrap_or(0), checked.is_some());
            Some((part.fingerprint(), Parts { numbers, describer, is_checked }))
        });
        Ok(shared.collect())
    }

    /// The parts with this number, where the views are [aligned](View::is_aligned_with).
    pub(super) fn aligned(&self, number: usize) -> Parts {
        Parts { numbers: vec![number; self.views.len()], describer: 0, is_checked: true }
    }

    /// Whether the document with this number can have an answer, where the views are aligned. A
    /// product has none where one of its views has no result.
    pub(super) fn may_answer(&self, number: usize) -> Result<bool> {
        if matches!(self.method, Method::Plan(Plan::Formula(_))) {
            for view in &self.views {
                if view.store().part(number)?.result_count() == 0 {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub(super) fn open(&self, parts: &Parts) -> Result<Stored> {
        let no_view = || Error::new(ErrorKind::Unanswerable, "the plan has no view");
        let describer = self.views.get(parts.describer).ok_or_else(no_view)?;
        let info = describer.part(parts.numbers[parts.describer])?;
        let each = self.views.iter().zip(&parts.numbers);
        let extensions: Vec<_> =
            each.map(|(view, &n)| view.extension(n, info.fingerprint())).collect::<Result<_>>()?;
        let may_be_misread = info.source.remarks.scoring == Scoring::Unchecked
            && (describer.settings().has_rules()
                || looks_scored(&*extensions[0].fetch(&[], Content::Node)?));
        Ok(Stored { extensions, info, may_be_misread })
    }

    pub(super) fn definitions(&self) -> Vec<&xpath::Query> {
        self.views.iter().map(View::definition).collect()
    }
}
