//! The text of a file, held whole or decoded a window at a time.
//!
//! A file that is UTF-8 already is read where it lies, and a small one is decoded whole. A large one
//! that is gzipped or in another encoding is *streamed*: only a window of its text is in memory.
//! Whatever needs more, such as the line of an error, decodes the file again. Results, errors and
//! places are the same either way.

use std::borrow::Cow;
use std::cell::Cell;

use super::encoding::{self, Decoder, Encoding};
use super::gzip::{Unpacker, is_gzip};
use crate::error::{Cause, Fault, Result};
use crate::{ReadError, ReadOptions};

/// A window has this many bytes, or more while a single token is longer.
const WINDOW_SIZE: usize = 1 << 22;
/// The encoding is looked for in this many bytes.
const HEAD_SIZE: usize = 1 << 12;

pub(crate) enum Text<'a> {
    Whole(Cow<'a, [u8]>),
    Streamed(Stream<'a>),
}

pub(crate) struct Stream<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    /// The length of the byte-order mark.
    mark: usize,
    window_size: usize,
    /// The size of the text once it has been measured, and 0 until then.
    size: Cell<usize>,
}

/// The part of the text that is in memory.
pub(crate) struct Window<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    /// Its offset in the text.
    pub(crate) base: usize,
    /// Where more comes from, unless the window reaches the end.
    rest: Option<(Unpacker<'a>, Decoder)>,
    size: usize,
}

impl Window<'_> {
    pub(crate) fn is_last(&self) -> bool {
        self.rest.is_none()
    }

    /// Drops the first `used` bytes, and adds at least as many as are left.
    pub(crate) fn advance(&mut self, used: usize) -> Result<()> {
        let (bytes, mut raw) = (self.bytes.to_mut(), Vec::new());
        bytes.drain(..used);
        self.base += used;
        let wanted = self.size.max(2 * bytes.len());
        while let Some((unpacker, decoder)) = self.rest.as_mut().filter(|_| bytes.len() < wanted) {
            raw.clear();
            // Four bytes at a time never cut a character of UTF-32.
            let has_more = unpacker.append((self.size / 16).max(1) * 4, &mut raw)?;
            decoder.append(&raw, !has_more, bytes).map_err(|fault| fault.shifted(self.base))?;
            self.rest = self.rest.take().filter(|_| has_more);
        }
        Ok(())
    }
}

impl<'a> Stream<'a> {
    /// An empty window before the text.
    fn start(&self) -> Result<Window<'a>> {
        let mut unpacker = Unpacker::new(self.bytes);
        unpacker.append(self.mark, &mut Vec::new())?;
        let rest = Some((unpacker, Decoder::new(self.encoding)));
        Ok(Window { bytes: Cow::Owned(Vec::new()), base: 0, rest, size: self.window_size })
    }

    /// The size of the text. Bad gzip anywhere comes before a bad encoding, as when it is held whole.
    fn measure(&self) -> Result<usize> {
        let mut window = self.start()?;
        while !window.is_last() {
            if let Err(fault) = window.advance(window.bytes.len()) {
                let (mut unpacker, mut piece) = (Unpacker::new(self.bytes), Vec::new());
                while unpacker.append(WINDOW_SIZE, &mut piece)? {
                    piece.clear();
                }
                return Err(fault);
            }
        }
        Ok(window.base + window.bytes.len())
    }

    /// Lines end at LF, CRLF or a lone CR.
    fn line_and_column(&self, at: usize) -> (usize, usize) {
        let (mut line, mut column, mut previous) = (1, 1, 0);
        let Ok(mut window) = self.start() else { return (line, column) };
        loop {
            // After a fault in the encoding, the window has the text up to that.
            let is_last = window.advance(window.bytes.len()).is_err() || window.is_last();
            for (&byte, offset) in window.bytes.iter().zip(window.base..) {
                let ends_pair = byte == b'\n' && previous == b'\r';
                if offset == at {
                    return (line - usize::from(ends_pair), column);
                }
                match byte {
                    b'\n' | b'\r' => (line, column) = (line + usize::from(!ends_pair), 1),
                    _ => column += usize::from(byte & 0xC0 != 0x80),
                }
                previous = byte;
            }
            if is_last {
                return (line, column);
            }
        }
    }
}

impl<'a> Text<'a> {
    pub(crate) fn open(bytes: &'a [u8], options: &ReadOptions) -> Result<Self, ReadError> {
        let window_size = options.chunk_size.map_or(WINDOW_SIZE, |chunk| chunk * 4);
        let whole = || super::to_utf8(bytes, options.encoding).map(Text::Whole);
        let mut unpacked = Vec::new();
        if is_gzip(bytes) {
            // Only unpacking tells whether a small file stays small.
            let wanted = if bytes.len() > window_size { 0 } else { window_size };
            let has_more = Unpacker::new(bytes).append(wanted.max(HEAD_SIZE), &mut unpacked);
            if !has_more.map_err(|fault| fault.locate(b""))? && unpacked.len() < window_size {
                return super::decode_owned(unpacked, options.encoding).map(Text::Whole);
            }
        } else if bytes.len() < window_size {
            return whole();
        }
        let head = if is_gzip(bytes) { &unpacked[..] } else { bytes };
        match encoding::choose(&head[..head.len().min(HEAD_SIZE)], options.encoding) {
            Some((encoding, mark)) if is_gzip(bytes) || !encoding.leaves_as_it_is(bytes) => {
                Ok(Text::Streamed(Stream {
                    bytes,
                    encoding,
                    mark,
                    window_size,
                    size: Cell::new(0),
                }))
            }
            _ => whole(),
        }
    }

    /// The size from which limits are reckoned. That of a stream is too low until it matters.
    pub(crate) fn size(&self) -> usize {
        match self {
            Text::Whole(text) => text.len(),
            Text::Streamed(stream) => stream.size.get(),
        }
    }

    pub(crate) fn first_window(&self) -> Result<Window<'_>> {
        match self {
            Text::Whole(text) => {
                Ok(Window { bytes: Cow::Borrowed(text), base: 0, rest: None, size: 0 })
            }
            Text::Streamed(stream) => {
                let mut window = stream.start()?;
                window.advance(0).map(|()| window)
            }
        }
    }

    /// Runs `work`, which reads the text to its end unless it fails.
    ///
    /// If it fails on a stream, that is measured. A fault in the gzip or the encoding then comes
    /// first, wherever it is. And a limit that was reached is tried again with the true size.
    pub(crate) fn run<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<T> {
        match (work(), self) {
            (Err(fault), Text::Streamed(stream)) => {
                stream.size.set(stream.measure()?);
                if fault.cause() == Cause::Limit { work() } else { Err(fault) }
            }
            (outcome, _) => outcome,
        }
    }

    pub(crate) fn locate(&self, fault: Fault) -> ReadError {
        match self {
            Text::Whole(text) => fault.locate(text),
            Text::Streamed(stream) => {
                let place = stream.line_and_column(fault.at());
                fault.placed_at(place)
            }
        }
    }
}
