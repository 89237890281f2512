//! Searches one file of recognised text, and explains the best hit. Without arguments, it does
//! the same as this:
//!
//! ```text
//! cargo run -p probxml-text --example search -- "harbour master" fixtures/transcripts/glyphs.page.xml
//! ```

use probxml_text::{Search, SearchOptions, TranscriptReading};
use probxml_xml::ReadOptions;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let query = arguments.next().unwrap_or("harbour master".into());
    let file = arguments.next().unwrap_or("fixtures/transcripts/glyphs.page.xml".into());

    // Any of the formats becomes the same kind of transcript.
    let reading = TranscriptReading::from_bytes(&std::fs::read(file)?, &ReadOptions::new())?;
    // The remarks say how scores became probabilities. Show them: they can change what a hit means.
    for remark in reading.summary().remarks() {
        eprintln!("{remark}");
    }

    // A search is prepared once, and can then be used on many transcripts.
    let search = Search::new([query], &SearchOptions::new().top(10))?;
    let hits = search.find(reading.transcript())?;
    for hit in &hits {
        let (before, text, after) = (hit.before(), hit.text(), hit.after());
        println!("{:.4}  page {}  {before}[{text}]{after}", hit.probability().to_f64(), hit.page());
    }

    // Which letters or words does the best hit depend on, and how much?
    let Some(best) = hits.first() else { return Ok(()) };
    for choice in search.explain(reading.transcript(), best)?.choices() {
        println!("\n{}", choice.context());
        for reading in choice.readings() {
            let text = if reading.is_other() { "something else" } else { reading.text() };
            let (chance, then) = (reading.probability(), reading.hit_probability());
            println!("  {text}: chance {chance}, and then the hit has {then}");
        }
    }
    Ok(())
}
