//! The pieces of a scan that show a hit among its neighbours.

use probxml::text::Rectangle;
use serde_json::{Value, json};

use super::found::Found;
use crate::http::{Refusal, Reply, Result};
use crate::pictures::{Picture, Region, union};
use crate::site::{Site, Visit};
use crate::words::encoded;

/// A hit has a cut-out for each of its lines, up to this many.
const MOST_LINES: usize = 3;

/// For each line of the hit that is on a scan, the address of its cut-out and the hit's place in it.
/// What is doubtful about the scan is added to `notes`.
pub(super) fn of(site: &Site, found: &Found, notes: &mut Vec<String>) -> Result<Vec<Value>> {
    let mut cutouts = Vec::new();
    let goes_on = |a: &(usize, Rectangle), b: &(usize, Rectangle)| {
        let middle = b.1[1] + b.1[3] / 2.0;
        a.0 == b.0 && (middle - (a.1[1] + a.1[3] / 2.0)).abs() < a.1[3].max(b.1[3]) * 0.6
    };
    for line in found.boxes.chunk_by(goes_on).take(MOST_LINES) {
        let page = line[0].0;
        let picture = site.picture(&site.document(&found.file)?, page)?;
        notes.extend(picture.warning.clone().filter(|warning| !notes.contains(warning)));
        let around = union(line.iter().map(|own| &own.1)).filter(|_| picture.has_scan());
        let Some(hit) = around.map(|around| picture.region(around, picture.size())) else {
            continue;
        };
        let region @ [x, y, width, height] = with_margins(hit, &picture);
        let file = encoded(&found.file);
        cutouts.push(json!({
            "url": format!("api/cutout?file={file}&page={page}&region={x},{y},{width},{height}"),
            "width": width,
            "height": height,
            "box": shares(hit, region),
        }));
    }
    Ok(cutouts)
}

fn with_margins([x, y, width, height]: Region, picture: &Picture) -> Region {
    // The height of a line of text, also where the hit is a whole block.
    let line = height.min(width);
    let widen = |start: u32, length: u32, margin: u32, size: u32| {
        let first = start.saturating_sub(margin);
        (first, (start + length).saturating_add(margin).min(size).saturating_sub(first))
    };
    let (x, width) = widen(x, width, line.saturating_mul(4), picture.size().0);
    let (y, height) = widen(y, height, line / 3, picture.size().1);
    [x, y, width, height]
}

/// A region as shares of the width and height of one that holds it.
pub(super) fn shares(inner: Region, outer: Region) -> [f64; 4] {
    let ([x, y, width, height], [left, top, across, down]) =
        (inner.map(f64::from), outer.map(f64::from));
    [(x - left) / across, (y - top) / down, width / across, height / down]
}

pub(crate) fn cutout(visit: &Visit<'_>) -> Result<Reply> {
    let (site, parameters) = (visit.site, &visit.parameters);
    let numbers: Option<Vec<u32>> =
        parameters.require("region")?.split(',').map(|number| number.parse().ok()).collect();
    let region = numbers.and_then(|numbers| Region::try_from(numbers).ok());
    let region = region.ok_or_else(|| Refusal::bad_request("`region` must be x,y,width,height"))?;
    let document = site.document(parameters.require("file")?)?;
    let picture = site.picture(&document, parameters.number("page")?.unwrap_or(1))?;
    picture.cutout(region, &site.scans)
}
