//! A manifest for each document and folder, and the collection that lists them.

use std::collections::BTreeMap;

use probxml::listed::Listed;
use serde_json::{Value, json};

use super::{Addresses, PRESENTATION, inert};
use crate::http::{Refusal, Reply, Result};
use crate::site::Visit;

/// The most documents in a folder that has a manifest.
const LARGEST_FOLDER: usize = 5_000;
/// The manifests on one page of the collection.
const PAGE: usize = 1_000;

pub(crate) fn manifest(visit: &Visit<'_>, name: &str) -> Result<Reply> {
    let site = visit.site;
    let documents = site.catalogue.scope(&site.sources, name)?;
    if documents.len() > LARGEST_FOLDER {
        let reason = format!("a folder's manifest may have at most {LARGEST_FOLDER} documents");
        return Err(Refusal::cannot(reason));
    }
    let mut canvases = Vec::new();
    for document in &documents {
        let layout = match site.layout(document) {
            // One bad file does not take its book away. A search of the book names it too.
            Err(Refusal::Engine(error)) if documents.len() > 1 => {
                site.remarks(&[], &[error]);
                None
            }
            layout => layout?,
        };
        for page in layout.iter().flat_map(|layout| layout.page_numbers()) {
            let label = match document.name().strip_prefix(name).unwrap_or_default() {
                "" => format!("Page {page}"),
                file if layout.as_ref().is_some_and(|own| own.page_count() == 1) => inert(file),
                file => format!("{}, page {page}", inert(file)),
            };
            canvases.push(canvas(visit, document, page, &label)?);
        }
    }
    if canvases.is_empty() {
        return Err(Refusal::not_found("that has no pages of recognised text"));
    }
    let addresses = Addresses::new(&visit.base, Some(name));
    Ok(Reply::json(&json!({
        "@context": PRESENTATION,
        "@id": addresses.manifest(),
        "@type": "sc:Manifest",
        "label": inert(name),
        "service": addresses.search_service(),
        "sequences": [{ "@type": "sc:Sequence", "canvases": canvases }],
    })))
}

fn canvas(visit: &Visit<'_>, document: &Listed, page: usize, label: &str) -> Result<Value> {
    let picture = visit.site.picture(document, page)?;
    let canvas = visit.site.canvases.of(visit, document.name(), page, &picture);
    Ok(json!({
        "@id": canvas.id,
        "@type": "sc:Canvas",
        "label": label,
        "width": canvas.size.0,
        "height": canvas.size.1,
        "images": [{
            "@type": "oa:Annotation",
            "motivation": "sc:painting",
            "on": canvas.id,
            "resource": {
                "@id": Addresses::new(&visit.base, Some(document.name())).image(page),
                "@type": "dctypes:Image",
                "format": picture.media_type(),
                "width": picture.sent_size().0,
                "height": picture.sent_size().1,
            },
        }],
    }))
}

/// The manifests of the folders that hold several documents, and then of the documents.
pub(crate) fn collection(visit: &Visit<'_>) -> Result<Reply> {
    let listing = visit.site.catalogue.current(&visit.site.sources)?;
    let files = listing.documents().iter().map(Listed::name);
    let mut folders = BTreeMap::<&str, usize>::new();
    for folder in files.clone().filter_map(|name| Some(&name[..=name.rfind('/')?])) {
        *folders.entry(folder).or_default() += 1;
    }
    folders.retain(|_, documents| (2..=LARGEST_FOLDER).contains(documents));
    let total = folders.len() + files.len();
    let page = visit.parameters.number("page")?.unwrap_or(1).clamp(1, total.div_ceil(PAGE).max(1));
    let names = folders.into_keys().chain(files).skip((page - 1) * PAGE).take(PAGE);
    let manifests = names.map(|name| {
        let id = Addresses::new(&visit.base, Some(name)).manifest();
        json!({ "@id": id, "@type": "sc:Manifest", "label": inert(name) })
    });
    let address = |page| match page {
        1 => format!("{}/iiif/collection", visit.base),
        _ => format!("{}/iiif/collection?page={page}", visit.base),
    };
    let mut collection = json!({
        "@context": PRESENTATION,
        "@id": address(page),
        "@type": "sc:Collection",
        "label": "Recognised text",
        "service": Addresses::new(&visit.base, None).search_service(),
        "total": total,
        "startIndex": (page - 1) * PAGE,
        "manifests": Vec::from_iter(manifests),
    });
    if page * PAGE < total {
        collection["next"] = address(page + 1).into();
    }
    Ok(Reply::json(&collection))
}
