//! Which code answers which path. No part of a path is ever opened as a file: a document's name
//! is only looked up among those that are served.

use percent_encoding::percent_decode_str;

use crate::http::{Refusal, Reply, Result};
use crate::site::Visit;
use crate::{api, iiif};

/// The page, which is inside the binary.
pub(crate) fn asset(path: &str) -> Option<Reply> {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    let (media_type, text) = match path {
        "/" => ("text/html; charset=utf-8", include_str!("../page/index.html")),
        "/style.css" => ("text/css; charset=utf-8", include_str!("../page/style.css")),
        "/icon.svg" => ("image/svg+xml", include_str!("../page/icon.svg")),
        "/main.js" => (SCRIPT, include_str!("../page/main.js")),
        "/api.js" => (SCRIPT, include_str!("../page/api.js")),
        "/dom.js" => (SCRIPT, include_str!("../page/dom.js")),
        "/hits.js" => (SCRIPT, include_str!("../page/hits.js")),
        "/viewer.js" => (SCRIPT, include_str!("../page/viewer.js")),
        _ => return None,
    };
    Some(Reply::new(media_type, text))
}

pub(crate) fn answer(visit: &Visit<'_>, path: &str) -> Result<Reply> {
    let decoded: Vec<_> =
        path.split('/').skip(1).map(|step| percent_decode_str(step).decode_utf8_lossy()).collect();
    let steps: Vec<&str> = decoded.iter().map(AsRef::as_ref).collect();
    let no_route = || Refusal::not_found("there is nothing at this address");
    match steps[..] {
        ["api", "about"] => api::about(visit),
        ["api", "hits"] => api::hits(visit),
        ["api", "count"] => api::count(visit),
        ["api", "hit"] => api::hit(visit),
        ["api", "cutout"] => api::cutout(visit),
        ["iiif", "search"] => iiif::search(visit, None),
        ["iiif", "collection"] => iiif::collection(visit),
        ["iiif", name, "search"] => iiif::search(visit, Some(name)),
        ["iiif", name, "manifest"] => iiif::manifest(visit, name),
        ["iiif", name, "page", number, "image"] => {
            let document = visit.site.document(name)?;
            let picture = visit.site.picture(&document, number.parse().map_err(|_| no_route())?)?;
            picture.whole(&visit.site.scans).inspect_err(|refusal| visit.site.warn_of(refusal))
        }
        _ => Err(no_route()),
    }
}
