//! Reads a file's events with quick-xml, resolves every name, and prints how many there were.

use quick_xml::NsReader;
use quick_xml::events::Event;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(std::env::args_os().nth(1).ok_or("name a file")?)?;
    let (mut reader, mut names) = (NsReader::from_str(&text), 0_u64);
    loop {
        match std::hint::black_box(reader.read_resolved_event()?).1 {
            Event::Start(tag) | Event::Empty(tag) => {
                names += 1;
                for attribute in tag.attributes() {
                    std::hint::black_box(reader.resolver().resolve_attribute(attribute?.key));
                    names += 1;
                }
            }
            Event::Eof => break,
            _ => {}
        }
    }
    println!("{names}");
    Ok(())
}
