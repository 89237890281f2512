//! How many hits to expect, over all that are possible and not only those that are listed.

use probxml::aggregate::{Aggregate, Function, Rows};
use probxml::{Query, Search};
use serde_json::json;

use super::question::{is_xpath, search_options};
use crate::http::{Reply, Result};
use crate::site::Visit;

pub(crate) fn count(visit: &Visit<'_>) -> Result<Reply> {
    let rows = rows(visit)?;
    let total = rows.first();
    let interval = total.and_then(|row| row.interval());
    Ok(Reply::json(&json!({
        "function": rows.function().name(),
        "mean": total.and_then(|row| row.mean()).map(|mean| mean.to_f64()),
        "interval": interval.map(|(low, high)| [low.to_f64(), high.to_f64()]),
        "notes": visit.site.remarks(rows.notes(), rows.failures()),
    })))
}

fn rows(visit: &Visit<'_>) -> Result<Rows> {
    let (text, sources) = (visit.parameters.query()?, &visit.site.sources);
    if !is_xpath(text) {
        let search = Search::with_options([text], &search_options(&visit.parameters)?)?;
        return Ok(search.count(sources, None)?);
    }
    let aggregate = match Function::of(text) {
        Some(_) => Aggregate::new(text)?,
        None => Aggregate::new(&format!("count({})", Query::new(text)?.syntax()))?,
    };
    Ok(aggregate.rows(sources)?)
}
