//! The routes that the page's own script calls. `page/api.js` has the shapes of their replies.

mod count;
mod cutouts;
mod found;
mod hit;
mod hits;
mod question;

use serde_json::json;

pub(crate) use count::count;
pub(crate) use cutouts::cutout;
pub(crate) use hit::hit;
pub(crate) use hits::hits;
pub(crate) use question::{MOST_HITS, search_options};

use crate::http::{Reply, Result};
use crate::site::Visit;

/// What the page needs before its first search.
pub(crate) fn about(visit: &Visit<'_>) -> Result<Reply> {
    let site = visit.site;
    let documents = site.catalogue.current(&site.sources)?.documents().len();
    let least = site.options.min_probability.to_float().to_f64();
    Ok(Reply::json(&json!({ "documents": documents, "min": least })))
}
