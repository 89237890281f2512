//! From what a search finds in each transcript to rows of counts.

use std::sync::Arc;

use probxml_eval::Options;
use probxml_eval::aggregate::Transition;
use probxml_text::{CountBy, CountTransition, CountedHits, HitCount, SearchOptions};

use super::{Function, Row, Statistics};
use crate::notes::Level;
use crate::{Error, ErrorKind, Note, Result};

/// The stretches of each transcript to count in, or why the request makes no sense.
pub(crate) fn stretch(by: Option<&str>, options: &SearchOptions) -> Result<CountBy> {
    let refuse = |reason: String| Err(Error::new(ErrorKind::Argument, reason));
    if options.given_top().is_some() || options.given_min_probability().is_some() {
        return refuse(
            "a count takes in every hit, so it has no top and no least probability".into(),
        );
    }
    match by.map(str::trim) {
        None | Some("file") => Ok(CountBy::Transcript),
        Some("page" | "//page") => Ok(CountBy::Page),
        Some("line" | "//line") => Ok(CountBy::Line),
        Some(other) => {
            refuse(format!("hits are counted by `file`, `page` or `line`, not `{other}`"))
        }
    }
}

pub(crate) fn rows(file: &str, counts: Vec<HitCount>, options: &SearchOptions) -> Result<Vec<Row>> {
    let (file, options) = (Arc::<str>::from(file), Options::new().exact(options.is_exact()));
    let transition = |t: CountTransition| Transition::new(t.from, t.to, t.hits, t.probability);
    let row = |HitCount { query, page, line, hits, .. }| {
        let statistics = match hits {
            CountedHits::Chain(steps) => {
                let steps =
                    steps.into_iter().map(|step| step.into_iter().map(transition).collect());
                Statistics::of_chain(&Vec::from_iter(steps), &options)
            }
            CountedHits::Marginals(hits) => {
                let ones = hits.into_iter().map(|probability| (1.into(), probability));
                Statistics::of_marginals(&Vec::from_iter(ones), &options)
            }
        };
        Ok(Row {
            query: Some(query),
            page,
            node: line,
            ..Row::new(statistics?, Some(file.clone()))
        })
    };
    counts.into_iter().map(row).collect()
}

/// One row for each query, over all the files.
pub(crate) fn totals(rows: Vec<Row>, queries: usize, options: &SearchOptions) -> Result<Vec<Row>> {
    let (mut parts, options) =
        (vec![Vec::new(); queries], Options::new().exact(options.is_exact()));
    rows.into_iter().for_each(|row| parts[row.query.unwrap_or(0)].push(row.statistics));
    let total = |(query, parts)| {
        let statistics = Statistics::combine(Function::Count, parts, &options)?;
        Ok(Row { query: Some(query), ..Row::new(statistics, None) })
    };
    parts.into_iter().enumerate().map(total).collect()
}

/// What the counts do not say themselves.
pub(crate) fn notes(rows: &[Row]) -> impl Iterator<Item = Note> {
    let unread = "only what some reading spells is counted, so the true text may have more";
    let tangled = "too many matches overlap to tell how the hits depend on each other, so some \
                   counts have only their mean; use a simpler pattern or a smaller gap";
    let tangled = rows.iter().any(|row| row.variance().is_none()).then_some(tangled);
    [unread].into_iter().chain(tangled).map(|text| Note::new(Level::Note, text))
}
