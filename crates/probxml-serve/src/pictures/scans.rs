//! Reading PNG, JPEG and TIFF files.
//!
//! A scan is always decoded and encoded again. So browsers can show TIFF, no camera's note on
//! orientation turns it away from its boxes, and no file that is not an image is ever sent.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, ImageReader, Limits};
use probxml::Interrupt;
use tiff::tags::Tag;

use super::Cache;
use crate::catalogue::Stamp;

/// The bytes of decoded scans that are kept in memory.
const KEPT_BYTES: u64 = 256 << 20;
/// The most bytes that one decoded scan may take.
const LARGEST: u64 = 512 << 20;
const MOST_FRAMES: usize = 100_000;
/// The version in the header of a TIFF file with offsets of 64 bits.
const BIG_TIFF: u8 = 43;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// One of the images in a file. Only TIFF has more than one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Frame {
    size: (u32, u32),
    /// In a TIFF file, the offset of its directory.
    directory: Option<u64>,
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

    /// The image that has `earlier` others before it in this file, if there are so many.
    pub(super) fn open(&self, path: &Path, earlier: usize) -> Result<Option<Scan>> {
        let file = (path.to_owned(), Stamp::of(path));
        let frames = self.frames.get_or_make(file.clone(), || {
            frames(path).map(|frames| (Arc::from(&frames[..]), size_of_val(&frames[..]) as u64))
        })?;
        Ok(frames.get(earlier).map(|&frame| Scan { file, frame }))
    }

    /// Its pixels, in 8 bits of grey or of each colour.
    pub(super) fn decode(&self, scan: &Scan, interrupt: &Interrupt) -> Result<Arc<DynamicImage>> {
        self.decoded.get_or_make(scan.clone(), || {
            let input = FrameReader::open(&scan.file.0, scan.frame.directory, interrupt)?;
            let mut reader = image_reader(input)?;
            let mut limits = Limits::default();
            limits.max_alloc = Some(LARGEST);
            reader.limits(limits);
            let image = on_white(reader.decode()?);
            let bytes = image.as_bytes().len() as u64;
            Ok((Arc::new(image), bytes))
        })
    }
}

/// A reader for the format that the first bytes tell.
fn image_reader<R: Read + Seek>(input: R) -> io::Result<ImageReader<BufReader<R>>> {
    let mut input = BufReader::new(input);
    // The decoder reads BigTIFF, but does not know its signature.
    match input.fill_buf()? {
        [b'I', b'I', BIG_TIFF, 0, ..] | [b'M', b'M', 0, BIG_TIFF, ..] => {
            Ok(ImageReader::with_format(input, ImageFormat::Tiff))
        }
        _ => ImageReader::new(input).with_guessed_format(),
    }
}

fn frames(path: &Path) -> Result<Vec<Frame>> {
    let reader = image_reader(File::open(path)?)?;
    if reader.format() != Some(ImageFormat::Tiff) {
        return Ok(vec![Frame { size: reader.into_dimensions()?, directory: None }]);
    }
    let (mut tiff, mut frames) = (tiff::decoder::Decoder::new(reader.into_inner())?, Vec::new());
    for _ in 0..MOST_FRAMES {
        // The lowest bit marks a smaller copy of another image, which is no page.
        if tiff.find_tag_unsigned::<u32>(Tag::NewSubfileType)?.is_none_or(|kind| kind & 1 == 0) {
            let directory = tiff.ifd_pointer().map(|pointer| pointer.0);
            frames.push(Frame { size: tiff.dimensions()?, directory });
        }
        if !tiff.more_images() {
            break;
        }
        tiff.next_image()?;
    }
    Ok(frames)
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

/// An image file that fails once the request is stopped.
///
/// The decoder reads only the first image of a TIFF file, the one that the header points to. So the
/// header is read as if it pointed to the one that is wanted.
struct FrameReader<'a> {
    file: File,
    position: u64,
    header: Vec<u8>,
    interrupt: &'a Interrupt,
}

impl<'a> FrameReader<'a> {
    fn open(path: &Path, directory: Option<u64>, interrupt: &'a Interrupt) -> io::Result<Self> {
        let (mut file, mut header) = (File::open(path)?, Vec::new());
        if let Some(directory) = directory {
            let mut start = [0; 4];
            file.read_exact(&mut start)?;
            // The header ends with the offset: its last 4 of 8 bytes, or in BigTIFF 8 of 16.
            let width = if start.contains(&BIG_TIFF) { 8 } else { 4 };
            header.resize(width, 0);
            file.rewind()?;
            file.read_exact(&mut header)?;
            match start[0] {
                b'I' => header.extend(&directory.to_le_bytes()[..width]),
                _ => header.extend(&directory.to_be_bytes()[8 - width..]),
            }
            file.rewind()?;
        }
        Ok(FrameReader { file, position: 0, header, interrupt })
    }
}

impl Read for FrameReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.interrupt.is_stopped() {
            return Err(io::Error::other("the request was stopped"));
        }
        let count = self.file.read(buffer)?;
        let header = self.header.get(self.position as usize..).unwrap_or_default();
        buffer[..count].iter_mut().zip(header).for_each(|(byte, own)| *byte = *own);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FrameReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
