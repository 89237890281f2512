//! The ranked list, a stretch at a time.

use serde_json::json;

use super::cutouts;
use super::question::{MOST_HITS, Question};
use crate::http::{Refusal, Reply, Result};
use crate::site::Visit;

const STRETCH: usize = 20;

pub(crate) fn hits(visit: &Visit<'_>) -> Result<Reply> {
    let (site, offset) = (visit.site, visit.parameters.number("offset")?.unwrap_or(0));
    if offset >= MOST_HITS {
        return Err(Refusal::cannot(format!(
            "only the {MOST_HITS} most probable hits are listed; `probxml search` lists them all"
        )));
    }
    // One more than is shown tells whether there are more.
    let question = Question::new(visit, offset + STRETCH + 1)?;
    let (found, mut notes) = question.ask(site, &site.sources, offset)?;
    let mut hits = Vec::new();
    for found in found.iter().take(STRETCH) {
        let mut hit = found.to_json();
        hit["cutouts"] = cutouts::of(site, found, &mut notes)?.into();
        hits.push(hit);
    }
    Ok(Reply::json(&json!({ "hits": hits, "more": found.len() > STRETCH, "notes": notes })))
}
