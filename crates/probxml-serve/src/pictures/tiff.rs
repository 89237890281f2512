//! TIFF: the pages of a file, and the kinds that scanners write but the `image` crate does not read.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use hayro_ccitt::{DecodeSettings, EncodingMode};
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, RgbImage};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

pub(super) type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const MOST_PAGES: usize = 100_000;
/// The version in the header of a file with offsets of 64 bits.
const BIG_TIFF: u8 = 43;
const T4_OPTIONS: Tag = Tag::Unknown(292);

pub(super) fn is_tiff(input: &mut impl BufRead) -> io::Result<bool> {
    let start = input.fill_buf()?;
    Ok(matches!(start, [b'I', b'I', 42 | BIG_TIFF, 0, ..] | [b'M', b'M', 0, 42 | BIG_TIFF, ..]))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Page {
    /// The offset of its directory.
    pub(super) directory: u64,
    /// How it must be turned to stand as recognisers see it.
    pub(super) orientation: Orientation,
    pub(super) has_known_colours: bool,
}

/// Each page, with its size once it is turned.
pub(super) fn pages(input: impl Read + Seek) -> Result<Vec<((u32, u32), Page)>> {
    use ColorType::{CMYK, Gray, RGB, RGBA, YCbCr};
    let (mut tiff, mut pages) = (Decoder::new(input)?, Vec::new());
    for _ in 0..MOST_PAGES {
        // The lowest bit marks a smaller copy of another image, which is no page.
        if tiff.find_tag_unsigned::<u32>(Tag::NewSubfileType)?.is_none_or(|kind| kind & 1 == 0) {
            let turn = tiff.find_tag_unsigned::<u8>(Tag::Orientation)?.unwrap_or(1);
            let page = Page {
                directory: tiff.ifd_pointer().ok_or("an image has no directory")?.0,
                orientation: Orientation::from_exif(turn).unwrap_or(Orientation::NoTransforms),
                has_known_colours: matches!(
                    tiff.colortype(),
                    Ok(Gray(_) | RGB(_) | RGBA(_) | CMYK(_) | YCbCr(_))
                ),
            };
            let (width, height) = tiff.dimensions()?;
            let is_on_its_side = (5..=8).contains(&turn);
            pages.push((if is_on_its_side { (height, width) } else { (width, height) }, page));
        }
        if !tiff.more_images() {
            break;
        }
        tiff.next_image()?;
    }
    Ok(pages)
}

/// Decoders read the image that a file's header points to. This reads a file as if its header
/// pointed to another.
pub(super) struct FromPage<R> {
    file: R,
    position: u64,
    header: Vec<u8>,
}

impl<R: Read + Seek> FromPage<R> {
    pub(super) fn new(mut file: R, directory: u64) -> io::Result<Self> {
        let mut header = vec![0; 8];
        file.read_exact(&mut header)?;
        file.rewind()?;
        // The header ends with the offset: its last 4 of 8 bytes, or in BigTIFF 8 of 16.
        let width = if header[..4].contains(&BIG_TIFF) { 8 } else { 4 };
        header.truncate(width);
        match header[0] {
            b'I' => header.extend(&directory.to_le_bytes()[..width]),
            _ => header.extend(&directory.to_be_bytes()[8 - width..]),
        }
        Ok(FromPage { file, position: 0, header })
    }
}

impl<R: Read> Read for FromPage<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let header = self.header.get(self.position as usize..).unwrap_or_default();
        buffer[..count].iter_mut().zip(header).for_each(|(byte, own)| *byte = *own);
        self.position += count as u64;
        Ok(count)
    }
}

impl<R: Seek> Seek for FromPage<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

/// The first image, if it is a fax in strips, or in colour as JPEG has it. It may take `most_bytes`.
pub(super) fn decode_special(
    input: impl Read + Seek,
    most_bytes: u64,
) -> Result<Option<DynamicImage>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = most_bytes.try_into()?;
    let mut tiff = Decoder::new(input)?.with_limits(limits);
    let compression = tiff.find_tag_unsigned::<u16>(Tag::Compression)?.unwrap_or(1);
    let has_strips = tiff.find_tag(Tag::StripOffsets)?.is_some();
    Ok(match tiff.colortype()? {
        ColorType::Gray(1) if has_strips && (2..=4).contains(&compression) => {
            Some(fax(&mut tiff, compression, most_bytes)?.into())
        }
        ColorType::YCbCr(8) => Some(from_luma_and_chroma(&mut tiff)?.into()),
        _ => None,
    })
}

/// Rows of black and white, as the places where the colour changes.
struct FaxRows {
    pixels: Vec<u8>,
    width: usize,
    /// The shade of what the fax calls white, with which each row begins.
    paper: u8,
}

impl hayro_ccitt::Decoder for FaxRows {
    fn push_row(&mut self, changes: &[u32]) {
        let (start, mut shade) = (self.pixels.len(), self.paper);
        for end in changes.iter().map(|&change| change as usize).chain([self.width]) {
            self.pixels.resize(start + end.min(self.width), shade);
            shade = !shade;
        }
    }
}

/// Compression 2 is Group 3 without its line ends, 3 is Group 3, and 4 is Group 4.
fn fax<R: Read + Seek>(
    tiff: &mut Decoder<R>,
    compression: u16,
    most_bytes: u64,
) -> Result<GrayImage> {
    let (width, height) = tiff.dimensions()?;
    if u64::from(width) * u64::from(height) > most_bytes {
        return Err("it is too large".into());
    }
    let mut number = |tag| tiff.find_tag_unsigned::<u32>(tag);
    let encoding = match (compression, number(T4_OPTIONS)?.unwrap_or(0) & 1) {
        (4, _) => EncodingMode::Group4,
        (3, 1) => EncodingMode::Group3_2D,
        _ => EncodingMode::Group3_1D,
    };
    let is_reversed = number(Tag::FillOrder)? == Some(2);
    let paper = if number(Tag::PhotometricInterpretation)? == Some(1) { 0 } else { u8::MAX };
    let strip_rows = number(Tag::RowsPerStrip)?.unwrap_or(height).max(1);
    let offsets = tiff.get_tag_u64_vec(Tag::StripOffsets)?;
    let strips = offsets.into_iter().zip(tiff.get_tag_u64_vec(Tag::StripByteCounts)?);

    let mut rows = FaxRows { pixels: Vec::new(), width: width as usize, paper };
    for ((offset, length), first_row) in strips.zip((0..height).step_by(strip_rows as usize)) {
        let mut strip = Vec::new();
        tiff.goto_offset_u64(offset)?;
        tiff.inner().take(length.min(most_bytes)).read_to_end(&mut strip)?;
        strip.iter_mut().filter(|_| is_reversed).for_each(|byte| *byte = byte.reverse_bits());
        let settings = DecodeSettings {
            columns: width,
            rows: strip_rows.min(height - first_row),
            end_of_block: compression != 2,
            end_of_line: compression == 3,
            rows_are_byte_aligned: compression == 2,
            encoding,
            strict: false,
            cancel: None,
        };
        hayro_ccitt::decode(&strip, &mut rows, &settings)?;
    }
    Ok(GrayImage::from_vec(width, height, rows.pixels).ok_or("some of its rows are missing")?)
}

/// With the coefficients of JPEG, which are also TIFF's defaults.
fn from_luma_and_chroma<R: Read + Seek>(tiff: &mut Decoder<R>) -> Result<RgbImage> {
    let (width, height) = tiff.dimensions()?;
    let DecodingResult::U8(mut samples) = tiff.read_image()? else {
        return Err("its samples are not bytes".into());
    };
    for pixel in samples.as_chunks_mut().0 {
        let [luma, blue, red] = pixel.map(f32::from);
        let (blue, red) = (blue - 128.0, red - 128.0);
        let shifts = [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue];
        *pixel = shifts.map(|shift| (luma + shift + 0.5) as u8);
    }
    Ok(RgbImage::from_vec(width, height, samples).ok_or("its colours are in separate planes")?)
}
