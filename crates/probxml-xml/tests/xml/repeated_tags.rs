//! Tags that repeat a list of attributes take a shorter way, which must change nothing.

use fastrand::Rng;
use probxml_xml::ReadOptions;

use crate::common::seeds;
use crate::generate::damage;
use crate::parallel::outcome;
use crate::projected::check_many;

/// Tags of a few patterns, in which `_` stands for a value.
fn repeated_tags(rng: &mut Rng) -> String {
    const PATTERNS: [&str; 7] = [
        r#"<a k="_" v="_" WC="0.5"/>"#,
        r#"<a k="_" v="_" WC="0.5" x="_" />"#,
        "<a v='_'\n k = '_' x='_'><c/>t</a>",
        r#"<b q:k="_" r:v="_" k="_"/>"#,
        r#"<b k="_" a_name_longer_than_a_block="_" v="_"/>"#,
        r#"<c xmlns:q="urn:other"><b q:k="_" r:v="_" k="_"/></c>"#,
        r#"<c k="_" v="_" xml:lang="_"></c>"#,
    ];
    const VALUES: [&str; 9] = [
        "1",
        "2",
        "",
        "x",
        "é>",
        "fifteen letters",
        "a value of more than a block",
        "&amp;",
        "a\tb",
    ];
    let patterns = [(); 2].map(|()| PATTERNS[rng.usize(..PATTERNS.len())]);
    let mut text = String::from(r#"<a xmlns:q="urn:q" xmlns:r="urn:r">"#);
    for _ in 0..rng.usize(2..14) {
        for piece in patterns[usize::from(rng.u8(..4) == 0)].split_inclusive("_\"") {
            let value = VALUES[rng.usize(..VALUES.len())];
            text +=
                &piece.replace("_\"", &format!("{value}\"")).replace("_'", &format!("{value}'"));
        }
    }
    text + "</a>"
}

#[test]
fn they_read_as_they_do_one_at_a_time() {
    for mut rng in seeds(1500) {
        let text = repeated_tags(&mut rng);
        let bytes = if rng.bool() { damage(&mut rng, &text) } else { text.into_bytes() };
        // What a scanner has learnt of tags ends with its chunk.
        let one_at_a_time = outcome(&bytes, &ReadOptions::new().chunk_size(1));
        let together = outcome(&bytes, &ReadOptions::new());
        assert_eq!(together, one_at_a_time, "{:?}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_projection_keeps_what_it_needs_of_them() {
    check_many(&ReadOptions::new().rule("a/@WC".parse().unwrap()), repeated_tags);
}
