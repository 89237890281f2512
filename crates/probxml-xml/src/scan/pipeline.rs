//! Scanning ahead on other threads, while one thread takes the tapes in order.
//!
//! A helper guesses that its chunk begins at the first `<` in it. The guess holds if the chunk
//! before ends exactly there. If not, as inside a comment, the chunk is scanned again from the right
//! place. No thread waits for another's chunk, so a busy pool or machine holds nothing up.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Tape, scan};
use crate::error::{Fault, Result};

/// Small enough that a chunk and its tape stay in the cache.
const CHUNK_SIZE: usize = 1 << 17;
/// Input with fewer chunks is scanned on one thread.
const FEWEST_PARALLEL_CHUNKS: usize = 8;
/// More would only wait for the thread that takes the tapes.
const MOST_HELPERS: usize = 3;
/// How many chunks may be scanned ahead, which bounds memory.
const WINDOW: usize = 12;

struct Scanned<'a> {
    tape: Tape,
    start: usize,
    text: &'a str,
    fault: Option<Fault>,
}

/// Scans a text that may come in several windows. Its tapes, with their hints, serve them all.
pub(crate) struct Scanner {
    chunk_size: usize,
    spare: Vec<Tape>,
}

impl Scanner {
    pub(crate) fn new(chunk_size: Option<usize>) -> Self {
        Scanner { chunk_size: chunk_size.unwrap_or(CHUNK_SIZE), spare: Vec::new() }
    }

    /// Passes each tape of `input[start..]` to `take`, with the text it covers and that text's
    /// place. `input` lies at `base` in the whole text.
    ///
    /// Returns how far it came. Unless `input` is the last window, that is short of its end, where
    /// a token may go on in the next.
    pub(crate) fn scan_in_order(
        &mut self,
        (input, base, is_last): (&[u8], usize, bool),
        start: usize,
        mut take: impl FnMut(&mut Tape, &str, usize) -> Result<()>,
    ) -> Result<usize> {
        let (chunk_size, spare) = (self.chunk_size, std::mem::take(&mut self.spare));
        let pipeline =
            Pipeline { input, chunk_size, queue: Mutex::new(Queue { spare, ..Queue::default() }) };
        let mut run = |call_helpers: &dyn Fn()| {
            let last_markup = (!is_last).then(|| last_markup(input));
            let mut at = start;
            while at < input.len() {
                probxml_model::interrupt::checkpoint();
                let Scanned { mut tape, text, fault, .. } = pipeline.chunk_from(at, call_helpers);
                let covered = at + tape.tokens.last().map_or(0, |token| token.end as usize);
                let may_hold_brackets = || matches!(input[covered..], [b'<', b'!' | b'?', ..]);
                if last_markup
                    .is_some_and(|last| covered >= last || (fault.is_some() && may_hold_brackets()))
                {
                    pipeline.lock().spare.push(tape);
                    break;
                }
                take(&mut tape, text, base + at)?;
                fault.map_or(Ok(()), |fault| Err(fault.shifted(base + at)))?;
                at += text.len();
                pipeline.lock().spare.push(tape);
            }
            Ok(at)
        };
        let reached = if input.len() / chunk_size < FEWEST_PARALLEL_CHUNKS
            || rayon::current_num_threads() == 1
        {
            run(&|| ())
        } else {
            let helpers = MOST_HELPERS.min(rayon::current_num_threads() - 1);
            rayon::in_place_scope(|scope| {
                run(&|| {
                    if pipeline.enlist(helpers) {
                        scope.spawn(|_| pipeline.help());
                    }
                })
            })
        };
        self.spare = std::mem::take(&mut pipeline.lock().spare);
        reached
    }
}

/// The last `<` of a window that has a few bytes after it. Text and tags hold no `<`, so those that
/// start before it are whole. Only a comment, an instruction or a CDATA section can reach past it.
fn last_markup(window: &[u8]) -> usize {
    memchr::memrchr(b'<', &window[..window.len().saturating_sub(16)]).unwrap_or(0)
}

struct Pipeline<'a> {
    input: &'a [u8],
    chunk_size: usize,
    queue: Mutex<Queue<'a>>,
}

#[derive(Default)]
struct Queue<'a> {
    /// The chunk that is being taken.
    current: usize,
    /// The first chunk that nobody has begun to scan.
    unclaimed: usize,
    /// Chunks scanned ahead. A scan that is of no use has a fault.
    ready: Vec<(usize, Scanned<'a>)>,
    spare: Vec<Tape>,
    helpers: usize,
}

impl<'a> Pipeline<'a> {
    fn lock(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The tokens from `at`, where markup starts, to the end of that chunk.
    fn chunk_from(&self, at: usize, call_helpers: &dyn Fn()) -> Scanned<'a> {
        let chunk = at / self.chunk_size;
        let mut queue = self.lock();
        let is_claimed = chunk < queue.unclaimed;
        (queue.current, queue.unclaimed) = (chunk, queue.unclaimed.max(chunk + 1));
        queue.ready.retain(|(ready, _)| *ready >= chunk);
        drop(queue);
        call_helpers();
        let mut tape = match is_claimed.then(|| self.collect(chunk)).flatten() {
            Some(guess) if guess.start == at && guess.fault.is_none() => return guess,
            Some(guess) => guess.tape,
            None => self.lock().spare.pop().unwrap_or_default(),
        };
        let (text, fault) = scan(&self.input[at..], (chunk + 1) * self.chunk_size - at, &mut tape);
        Scanned { tape, start: at, text, fault }
    }

    /// Scans ahead for as long as a helper is busy with the chunk. If that helper is still not done
    /// when there is nothing else to scan, it is quicker to do without it.
    fn collect(&self, chunk: usize) -> Option<Scanned<'a>> {
        let mut queue = self.lock();
        loop {
            if let Some(found) = queue.ready.iter().position(|(ready, _)| *ready == chunk) {
                return Some(queue.ready.swap_remove(found).1);
            }
            if !self.has_work(&queue, WINDOW) {
                return None;
            }
            queue = self.scan_ahead(queue);
        }
    }

    fn has_work(&self, queue: &Queue<'a>, window: usize) -> bool {
        queue.unclaimed <= queue.current + window
            && queue.unclaimed * self.chunk_size < self.input.len()
    }

    /// Whether to start another helper. Waking a thread is worth it only for several chunks.
    fn enlist(&self, most: usize) -> bool {
        let mut queue = self.lock();
        let is_needed = queue.helpers < most && self.has_work(&queue, WINDOW / 2);
        queue.helpers += usize::from(is_needed);
        is_needed
    }

    fn help(&self) {
        let mut queue = self.lock();
        while self.has_work(&queue, WINDOW) {
            queue = self.scan_ahead(queue);
        }
        queue.helpers -= 1;
    }

    fn scan_ahead<'s>(&'s self, mut queue: MutexGuard<'s, Queue<'a>>) -> MutexGuard<'s, Queue<'a>> {
        let (chunk, tape) = (queue.unclaimed, queue.spare.pop());
        queue.unclaimed += 1;
        drop(queue);
        let guess = self.guess(chunk, tape.unwrap_or_default());
        let mut queue = self.lock();
        queue.ready.push((chunk, guess));
        queue
    }

    /// Looks no further than one chunk past the end, so that wrong guesses cost linear time in all.
    fn guess(&self, chunk: usize, mut tape: Tape) -> Scanned<'a> {
        let bound = |chunk: usize| self.input.len().min(chunk * self.chunk_size);
        let (from, limit, horizon) = (bound(chunk), bound(chunk + 1), bound(chunk + 2));
        let start = memchr::memchr(b'<', &self.input[from..limit]).map_or(limit, |at| from + at);
        let (text, mut fault) = scan(&self.input[start..horizon], limit - start, &mut tape);
        if start + text.len() == horizon && horizon < self.input.len() {
            fault = Some(Fault::new(0, "the last token may go on"));
        }
        Scanned { tape, start, text, fault }
    }
}
