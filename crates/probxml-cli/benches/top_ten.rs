//! The top hits from an index, in a process that is already running.
//!
//! `cargo xtask bench` runs this with an index, a number of hits and some searches. For each it
//! prints the median time in seconds, and the number of hits.

use std::time::Instant;

use probxml::text::SearchOptions;
use probxml::{Search, Sources};

const ROUNDS: usize = 51;

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (Some(index), Some(top)) = (arguments.next(), arguments.next()) else { return Ok(()) };
    let (sources, options) = (Sources::new().path(index), SearchOptions::new().top(top.parse()?));
    for text in arguments {
        let (mut times, mut hits) = (Vec::new(), 0);
        for _ in 0..ROUNDS {
            let start = Instant::now();
            hits = Search::with_options([text.as_str()], &options)?.hits(&sources)?.len();
            times.push(start.elapsed());
        }
        times.sort();
        println!("{} {hits}", times[ROUNDS / 2].as_secs_f64());
    }
    Ok(())
}
