//! One page as it is shown, and where the file's boxes fall on it.

use std::sync::Arc;

use image::DynamicImage;
use image::codecs::jpeg::JpegEncoder;
use probxml::text::Rectangle;

use super::scans::{Scan, Stoppable};
use super::{Layout, ScanFolders, Scans, drawing, union};
use crate::http::{Refusal, Reply, Result};

/// The most pixels along a side of a page that is sent, and of a cut-out.
const PAGE_SIDE: u32 = 4_000;
const CUTOUT_SIDE: u32 = 1_000;
const JPEG_QUALITY: u8 = 85;
/// A scan whose proportions differ from the page's by more than this factor is another picture.
const PROPORTIONS: f64 = 1.03;

/// A box in whole pixels: `[x, y, width, height]`.
pub(crate) type Region = [u32; 4];

pub(crate) struct Picture {
    layout: Arc<Layout>,
    /// The page's index in the layout.
    index: usize,
    scan: Option<Scan>,
    /// The width and height of the page, in the unit of the file's boxes.
    extent: (f64, f64),
    /// Whether the file or the scan tells that. Otherwise it is just wide enough for the text.
    is_sized: bool,
    /// Why a scan is not used, or why its boxes may be misplaced.
    pub(crate) warning: Option<String>,
}

impl Picture {
    /// The layout must have a page of this number. `namesakes` are the other documents that have
    /// this one's file name.
    pub(crate) fn new(
        layout: Arc<Layout>,
        number: usize,
        (folders, scans): (&ScanFolders, &Scans),
        namesakes: &[&str],
    ) -> Self {
        const CONTESTED: &str = "another document of this name would have the same scan, so it may \
                                 be the wrong one";
        let index = layout.index_of(number).unwrap_or_default();
        let (mut scan, mut problem) = (None, None);
        for candidate in folders.candidates(&layout, index, namesakes) {
            match scans.open(&candidate.path, candidate.position) {
                Ok(own) => {
                    (scan, problem) = (Some(own), candidate.is_contested.then(|| CONTESTED.into()));
                    break;
                }
                Err(reason) => problem = problem.or(Some(reason)),
            }
        }
        let mut picture =
            Picture { layout, index, scan, extent: (1.0, 1.0), is_sized: true, warning: None };
        let problem = picture.measure().map(str::to_owned).or(problem);
        let name = &picture.layout.name;
        picture.warning =
            problem.map(|problem| format!("warning: {name}, page {number}: {problem}"));
        picture
    }

    /// Sets the extent, and says what is wrong with the scan.
    fn measure(&mut self) -> Option<&'static str> {
        let pixels = self.scan.as_ref().map(|scan| as_floats(scan.size()));
        let page = self.layout.page(self.index);
        if let Some((width, height)) = page.size().filter(|size| size.0 > 0.0 && size.1 > 0.0) {
            self.extent = (width, height);
            return (!have_same_proportions(pixels?, self.extent)).then_some(
                "its scan has other proportions than the page, so the boxes may be misplaced",
            );
        }
        let boxes = Vec::from_iter(self.layout.text(self.index).filter_map(|text| text.rectangle));
        let Some([x, y, width, height]) = union(&boxes) else {
            self.extent = pixels.unwrap_or_else(|| drawing::plain_size(&self.layout, self.index));
            return None;
        };
        let (right, bottom) = (x + width, y + height);
        if right <= 1.0 && bottom <= 1.0 {
            // The boxes are shares of the page.
            return None;
        }
        // The text, with margins as wide after it as before.
        self.extent = ((right + x.max(0.0)).max(1.0), (bottom + y.max(0.0)).max(1.0));
        self.is_sized = false;
        let pixels = pixels?;
        if !self.is_in_pixels() {
            self.scan = None;
            return Some("its boxes are not in pixels and it has no size, so its scan is not used");
        }
        (self.extent, self.is_sized) = (pixels, true);
        (right > pixels.0 * PROPORTIONS || bottom > pixels.1 * PROPORTIONS)
            .then_some("its text goes past the edge of its scan, so the boxes may be misplaced")
    }

    fn is_in_pixels(&self) -> bool {
        self.layout.page(self.index).unit().is_none_or(|unit| unit == "pixel")
    }

    /// Whether the boxes can be trusted on another picture of the page that has this size.
    pub(crate) fn fits(&self, size: (u32, u32)) -> bool {
        let is_in_shares = self.extent == (1.0, 1.0) && !self.has_scan();
        match self.is_sized {
            true => is_in_shares || have_same_proportions(as_floats(self.size()), as_floats(size)),
            false => self.is_in_pixels(),
        }
    }

    pub(crate) fn has_scan(&self) -> bool {
        self.scan.is_some()
    }

    /// The size of the scan, or else of the page in the file's own unit.
    pub(crate) fn size(&self) -> (u32, u32) {
        let drawn = || match self.extent {
            (..=1.0, ..=1.0) => (1_000, 1_400),
            (width, height) => (width.ceil() as u32, height.ceil() as u32),
        };
        self.scan.as_ref().map_or_else(drawn, Scan::size)
    }

    /// The size of what [`whole`](Self::whole) sends.
    pub(crate) fn sent_size(&self) -> (u32, u32) {
        shrunk(self.size(), PAGE_SIDE)
    }

    pub(crate) fn media_type(&self) -> &'static str {
        if self.has_scan() { "image/jpeg" } else { "image/svg+xml" }
    }

    /// Where a box of the file falls on a picture of the page that has this size. It is cut to the
    /// picture, and is never empty.
    pub(crate) fn region(&self, [x, y, width, height]: Rectangle, size: (u32, u32)) -> Region {
        let span = |start: f64, length: f64, extent: f64, size: u32| {
            let pixel = |value: f64| (value * f64::from(size) / extent).round() as u32;
            let first = pixel(start).min(size.saturating_sub(1));
            (first, pixel(start + length).min(size).saturating_sub(first).max(1))
        };
        let extent = if self.is_sized { self.extent } else { as_floats(size) };
        let (x, width) = span(x, width, extent.0, size.0);
        let (y, height) = span(y, height, extent.1, size.1);
        [x, y, width, height]
    }

    /// The whole page.
    pub(crate) fn whole(&self, scans: &Scans) -> Result<Reply> {
        let (width, height) = self.size();
        if self.has_scan() {
            return self.cut([0, 0, width, height], PAGE_SIDE, scans);
        }
        let scale = (f64::from(width) / self.extent.0, f64::from(height) / self.extent.1);
        let text = self.layout.text(self.index);
        Ok(Reply::new(self.media_type(), drawing::svg(text, scale, self.size(), self.sent_size())))
    }

    /// A part of the scan.
    pub(crate) fn cutout(&self, region: Region, scans: &Scans) -> Result<Reply> {
        self.cut(region, CUTOUT_SIDE, scans)
    }

    fn cut(&self, region: Region, side: u32, scans: &Scans) -> Result<Reply> {
        let scan = self.scan.as_ref().ok_or_else(|| Refusal::not_found("the page has no scan"))?;
        let unreadable = |error: &dyn std::fmt::Display| {
            Refusal::cannot(format!("the scan of {} cannot be read: {error}", self.layout.name))
        };
        let whole = scans.decode(scan).map_err(|error| unreadable(&error))?;
        let [x, y, width, height] = region;
        let is_whole = region == [0, 0, whole.width(), whole.height()];
        let part = if is_whole { whole } else { Arc::new(whole.crop_imm(x, y, width, height)) };
        if part.width() == 0 || part.height() == 0 {
            return Err(Refusal::bad_request("the region is not on the scan"));
        }
        let jpeg = encode(&part, side).map_err(|error| unreadable(&error))?;
        Ok(Reply::new(self.media_type(), jpeg))
    }
}

fn encode(image: &DynamicImage, side: u32) -> image::ImageResult<Vec<u8>> {
    let (width, height) = shrunk((image.width(), image.height()), side);
    let smaller = (width < image.width() || height < image.height())
        .then(|| image.thumbnail_exact(width, height));
    let mut jpeg = Vec::new();
    let encoder = JpegEncoder::new_with_quality(Stoppable(&mut jpeg), JPEG_QUALITY);
    smaller.as_ref().unwrap_or(image).write_with_encoder(encoder)?;
    Ok(jpeg)
}

fn have_same_proportions(first: (f64, f64), second: (f64, f64)) -> bool {
    let ratio = (first.0 / first.1) / (second.0 / second.1);
    ratio.max(1.0 / ratio) <= PROPORTIONS
}

fn as_floats((width, height): (u32, u32)) -> (f64, f64) {
    (width.into(), height.into())
}

/// The same proportions, with no side longer than `side`.
fn shrunk((width, height): (u32, u32), side: u32) -> (u32, u32) {
    let scale = (f64::from(side) / f64::from(width.max(height))).min(1.0);
    let scaled = |length: u32| ((f64::from(length) * scale).round() as u32).max(1);
    (scaled(width), scaled(height))
}
