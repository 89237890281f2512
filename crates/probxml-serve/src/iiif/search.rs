//! Content Search 1.0: a hit is one annotation for each of its boxes.

use probxml::{Hit, Hits, Level, Search};
use serde_json::{Value, json};

use super::{Addresses, PRESENTATION, SEARCH, inert};
use crate::api::{MOST_HITS, search_options};
use crate::http::{Parameters, Refusal, Reply, Result};
use crate::site::Visit;
use crate::words;

/// The hits on one page of results.
const PAGE: usize = 100;
/// The parameters that choose the hits. `page` is known too, and all others are ignored.
const CHOOSING: [&str; 5] = ["q", "motivation", "min", "regex", "gap"];

/// Searches one document, a folder, or with no name all that is served.
pub(crate) fn search(visit: &Visit<'_>, name: Option<&str>) -> Result<Reply> {
    let (all, mut remarks) = find(visit, name)?;
    let (is_cut, listed) = (all.len() > MOST_HITS, &all[..all.len().min(MOST_HITS)]);
    let last = listed.len().div_ceil(PAGE).max(1);
    let page = visit.parameters.number("page")?.unwrap_or(1);
    if !(1..=last).contains(&page) {
        return Err(Refusal::not_found(format!("the pages of these results are 1 to {last}")));
    }
    let own = Addresses::new(&visit.base, name).search();
    let address = |page: usize| {
        let chosen = visit.parameters.iter().filter(|(name, _)| CHOOSING.contains(name));
        let mut parameters = form_urlencoded::Serializer::new(String::new());
        parameters.extend_pairs(chosen).append_pair("page", &page.to_string());
        format!("{own}?{}", parameters.finish())
    };

    let start = (page - 1) * PAGE;
    let (mut annotations, mut hits) = (Vec::new(), Vec::new());
    for (rank, hit) in listed.iter().enumerate().skip(start).take(PAGE) {
        let own = annotations_of(
            visit,
            hit,
            &format!("{}#hit-{}", address(page), rank + 1),
            &mut remarks,
        )?;
        hits.push(json!({
            "@type": "search:Hit",
            "annotations": Vec::from_iter(own.iter().map(|annotation| &annotation["@id"])),
            "before": inert(hit.before()),
            "match": inert(hit.text()),
            "after": inert(hit.after()),
            "probability": hit.probability().to_f64(),
        }));
        annotations.extend(own);
    }

    let mut layer = json!({ "@type": "sc:Layer", "first": address(1), "last": address(last) });
    if is_cut {
        remarks.push(format!("warning: only the {MOST_HITS} most probable hits are listed"));
    } else {
        layer["total"] = listed.len().into();
    }
    if let ignored @ [_, ..] = &ignored(&visit.parameters)[..] {
        layer["ignored"] = ignored.into();
    }
    let mut list = json!({
        "@context": [PRESENTATION, SEARCH],
        "@id": address(page),
        "@type": "sc:AnnotationList",
        "within": layer,
        "startIndex": start,
        "resources": annotations,
        "hits": hits,
    });
    if page > 1 {
        list["prev"] = address(page - 1).into();
    }
    if page < last {
        list["next"] = address(page + 1).into();
    }
    if !remarks.is_empty() {
        list["description"] = inert(&remarks.join("\n")).into();
    }
    Ok(Reply::json(&list))
}

/// The hits, with one more than can be listed if there are so many, and the remarks on them.
fn find(visit: &Visit<'_>, name: Option<&str>) -> Result<(Hits, Vec<String>)> {
    let (site, parameters) = (visit.site, &visit.parameters);
    let scope = name.map(|name| site.catalogue.scope(&site.sources, name)).transpose()?;
    // All our annotations are text that is painted on the page.
    let is_painting = |term| ["painting", "sc:painting"].contains(&term);
    let is_wanted = parameters.get("motivation").is_none_or(|all| all.split(' ').any(is_painting));
    let text = parameters.query()?;
    if !is_wanted || text.is_empty() {
        return Ok(Default::default());
    }
    let least = parameters.least(&site.options.min_probability)?;
    let options = search_options(parameters)?.min_probability(least).top(MOST_HITS + 1);
    let part = scope.map(|documents| site.sources.only(&documents));
    let hits =
        Search::with_options([text], &options)?.hits(part.as_ref().unwrap_or(&site.sources))?;
    // A search of single documents does not hear what their index lacks.
    let listing = part.and_then(|_| site.catalogue.latest());
    let mut notes = listing.map_or(Vec::new(), |listing| listing.notes.clone());
    notes.retain(|note| note.level() == Level::Warning && !hits.notes().contains(note));
    notes.extend_from_slice(hits.notes());
    let remarks = site.remarks(&notes, hits.failures());
    Ok((hits, remarks))
}

fn ignored(parameters: &Parameters) -> Vec<&str> {
    let mut names = Vec::from_iter(parameters.iter().map(|(name, _)| name));
    names.retain(|name| *name != "page" && !CHOOSING.contains(name));
    names.sort_unstable();
    names.dedup();
    names
}

/// A hit without boxes is one annotation on its whole page. What is doubtful about their places is
/// added to `remarks`.
fn annotations_of(
    visit: &Visit<'_>,
    hit: &Hit,
    id: &str,
    remarks: &mut Vec<String>,
) -> Result<Vec<Value>> {
    let site = visit.site;
    let mut places = Vec::from_iter(hit.boxes().iter().map(|&own| (hit.page(), Some(own))));
    places.extend(places.is_empty().then_some((hit.page(), None)));
    places.extend(hit.later_boxes().iter().map(|&(page, own)| (page, Some(own))));
    // Each box has its own word where they pair up, and otherwise the whole match.
    let words = Vec::from_iter(hit.text().split(' '));
    let chars = |index: usize| if words.len() == places.len() { words[index] } else { hit.text() };
    // Viewers have no place for a probability, but they show a label.
    let label = format!("probability {}", words::probability(hit.probability()));
    let manifest = Addresses::new(&visit.base, Some(hit.file())).manifest();
    let document = site.document(hit.file())?;
    let annotation = |(index, &(page, rectangle)): (usize, &(usize, Option<_>))| {
        let picture = site.picture(&document, page)?;
        let canvas = site.canvases.of(visit, hit.file(), page, &picture);
        for warning in picture.warning.iter().chain(&canvas.warning) {
            remarks.extend((!remarks.contains(warning)).then(|| warning.clone()));
        }
        let region = rectangle.map(|rectangle| picture.region(rectangle, canvas.size));
        let [x, y, width, height] = region.unwrap_or([0, 0, canvas.size.0, canvas.size.1]);
        Ok(json!({
            "@id": format!("{id}-{}", index + 1),
            "@type": "oa:Annotation",
            "motivation": "sc:painting",
            "label": label,
            "resource": { "@type": "cnt:ContentAsText", "format": "text/plain", "chars": chars(index) },
            "on": format!("{}#xywh={x},{y},{width},{height}", canvas.id),
            "within": { "@id": manifest, "@type": "sc:Manifest" },
        }))
    };
    places.iter().enumerate().map(annotation).collect()
}
