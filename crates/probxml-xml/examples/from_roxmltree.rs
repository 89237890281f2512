//! Builds a p-document from a tree that roxmltree has parsed, and queries it.
//!
//! Run it with `cargo run -p probxml-xml --example from_roxmltree`.

use probxml_eval::{Evaluator, Options};
use probxml_xml::ReadOptions;

/// A program's own XML, in no format that probxml knows. Each call has readings with percentages.
const LOG: &str = r#"
<log station="Skomer">
  <call><heard sure="70">puffin</heard><heard sure="20">razorbill</heard></call>
  <call><heard sure="50">puffin</heard><heard sure="50">guillemot</heard></call>
</log>"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The program already parses its files with roxmltree, and uses the tree for other things.
    let tree = roxmltree::Document::parse(LOG)?;
    let station = tree.root_element().attribute("station").unwrap_or("?");

    // A rule says where the scores are, and that one call is at most one bird.
    let options = ReadOptions::new().rule("heard/@sure,exclusive,scale=100".parse()?);

    // The tree is a source of events. It need not be parsed again, and the result is the one that
    // `probxml_xml::read` gives for the same text. Always show what the reader had to assume.
    let reading = probxml_xml::events::build(&tree, &options)?;
    reading.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    // Was a puffin heard at all? Only if both calls were something else was it not: 1 - 0.3 × 0.5.
    let query = Evaluator::new(&r#"/log[call/heard="puffin"]"#.parse()?)?;
    let answers = query.answers(reading.document(), &Options::new().exact(true))?;
    let (_, probability) = &answers[0];
    println!("a puffin was heard on {station} with probability {probability}");
    assert_eq!(probability.to_string(), "17/20");
    Ok(())
}
