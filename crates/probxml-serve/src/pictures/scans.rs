//! Reading PNG, JPEG and TIFF files.
//!
//! A scan is always decoded and encoded again. So browsers can show TIFF, and no file that is not an
//! image is ever sent. It is turned as Tesseract turns it: by TIFF's tag, and not by JPEG's.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, ImageReader, Limits};
use probxml::model::interrupt::checkpoint;

use super::Cache;
use super::layout::Position;
use super::tiff::{self, FromPage, Result};
use crate::catalogue::Stamp;

/// The bytes of decoded scans that are kept in memory.
const KEPT_BYTES: u64 = 256 << 20;
/// The most bytes that one decoded scan may take.
const LARGEST: u64 = 512 << 20;

/// One of the images in a file. Only TIFF has more than one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Frame {
    size: (u32, u32),
    tiff: Option<tiff::Page>,
}

/// The scan of one page, not yet decoded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scan {
    file: (PathBuf, Stamp),
    frame: Frame,
}

impl Scan {
    pub(super) fn size(&self) -> (u32, u32) {
        self.frame.size
    }
}

pub(crate) struct Scans {
    frames: Cache<(PathBuf, Stamp), Arc<[Frame]>>,
    decoded: Cache<Scan, Arc<DynamicImage>>,
}

impl Scans {
    pub(crate) fn new() -> Self {
        Scans { frames: Cache::new(16 << 20), decoded: Cache::new(KEPT_BYTES) }
    }

    /// The image of a page in this file, or why it has none that can be shown.
    pub(super) fn open(
        &self,
        path: &Path,
        position: Position,
    ) -> std::result::Result<Scan, String> {
        if path.extension().is_some_and(|ending| ending == "jp2") {
            return Err(
                "its scan is JPEG 2000, which cannot be read; convert a copy to JPEG".into()
            );
        }
        let file = (path.to_owned(), Stamp::of(path));
        let frames = self.frames.get_or_make(file.clone(), || {
            frames(path).map(|frames| (Arc::from(&frames[..]), size_of_val(&frames[..]) as u64))
        });
        let frames = frames.map_err(|error| format!("its scan cannot be read: {error}"))?;
        let frame = match (&frames[..], position) {
            (&[only], Position { earlier: 0, .. }) => only,
            ([_], _) => return Err("the document names only the scan of an earlier page".into()),
            (all, Position { earlier, pages }) if all.len() == pages => all[earlier],
            (all, Position { pages, .. }) => {
                return Err(format!(
                    "its file of scans has {} pages and the document {pages}, so it is not known \
                     which is this one",
                    all.len()
                ));
            }
        };
        if frame.tiff.is_some_and(|page| !page.has_known_colours) {
            return Err("the colours of its TIFF scan cannot be read; convert a copy to PNG".into());
        }
        Ok(Scan { file, frame })
    }

    /// Its pixels, in 8 bits of grey or of each colour.
    pub(super) fn decode(&self, scan: &Scan) -> Result<Arc<DynamicImage>> {
        self.decoded.get_or_make(scan.clone(), || {
            let image = on_white(decode(&scan.file.0, scan.frame)?);
            let bytes = image.as_bytes().len() as u64;
            Ok((Arc::new(image), bytes))
        })
    }
}

fn frames(path: &Path) -> Result<Vec<Frame>> {
    let mut input = BufReader::new(Stoppable(File::open(path)?));
    if tiff::is_tiff(&mut input)? {
        let frame = |(size, page)| Frame { size, tiff: Some(page) };
        return Ok(tiff::pages(input)?.into_iter().map(frame).collect());
    }
    let size = ImageReader::new(input).with_guessed_format()?.into_dimensions()?;
    Ok(vec![Frame { size, tiff: None }])
}

fn decode(path: &Path, frame: Frame) -> Result<DynamicImage> {
    let file = Stoppable(File::open(path)?);
    let Some(page) = frame.tiff else {
        return within_limit(ImageReader::new(BufReader::new(file)).with_guessed_format()?);
    };
    let mut input = BufReader::new(FromPage::new(file, page.directory)?);
    let mut image = match tiff::decode_special(&mut input, LARGEST)? {
        Some(image) => image,
        None => {
            input.rewind()?;
            within_limit(ImageReader::with_format(input, ImageFormat::Tiff))?
        }
    };
    image.apply_orientation(page.orientation);
    Ok(image)
}

fn within_limit(mut reader: ImageReader<impl BufRead + Seek>) -> Result<DynamicImage> {
    let mut limits = Limits::default();
    limits.max_alloc = Some(LARGEST);
    reader.limits(limits);
    Ok(reader.decode()?)
}

/// What is transparent becomes paper.
fn on_white(image: DynamicImage) -> DynamicImage {
    let color = image.color();
    let image = match color.has_alpha() {
        false => image,
        true => {
            let white = image::Rgba([u8::MAX; 4]);
            let mut paper = image::RgbaImage::from_pixel(image.width(), image.height(), white);
            image::imageops::overlay(&mut paper, &image.into_rgba8(), 0, 0);
            paper.into()
        }
    };
    if color.has_color() { image.into_rgb8().into() } else { image.into_luma8().into() }
}

/// Ends the work at the next read or write, once its request is stopped.
pub(super) struct Stoppable<T>(pub(super) T);

impl<T: Read> Read for Stoppable<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        checkpoint();
        self.0.read(buffer)
    }
}

impl<T: Seek> Seek for Stoppable<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl<T: Write> Write for Stoppable<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        checkpoint();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
