//! A page without a scan, drawn as SVG: each word stretched over its box.

use probxml::text::PlacedText;
use probxml::xml::escape_text;

use super::Layout;

/// Text without boxes is set in plain lines. These are their height, and the width of a letter.
const LINE: f64 = 36.0;
const LETTER: f64 = 14.0;

/// The size of a page whose text has no boxes.
pub(super) fn plain_size(layout: &Layout, index: usize) -> (f64, f64) {
    let lines = plain_lines(layout.text(index));
    let letters = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0).max(40);
    (2.0 * LINE + LETTER * letters as f64, LINE * (lines.len() + 2) as f64)
}

fn plain_lines(text: impl Iterator<Item = PlacedText>) -> Vec<String> {
    let text: Vec<_> = text.collect();
    let words = |line: &[PlacedText]| Vec::from_iter(line.iter().map(|w| w.text.trim())).join(" ");
    text.chunk_by(|a, b| a.line == b.line).map(words).collect()
}

/// `scale` takes the file's boxes to a page of this `size`, and `shown` is the size in pixels.
pub(super) fn svg(
    text: impl Iterator<Item = PlacedText>,
    scale: (f64, f64),
    size: (u32, u32),
    shown: (u32, u32),
) -> String {
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" viewBox="0 0 {} {}" font-family="serif"><rect width="100%" height="100%" fill="white"/>"#,
        shown.0, shown.1, size.0, size.1
    );
    let (boxed, loose): (Vec<_>, Vec<_>) = text.partition(|text| text.rectangle.is_some());
    for line in boxed.chunk_by(|a, b| a.line == b.line) {
        // The words of a line share one size, though the box of "on" is lower than that of "the".
        let boxes = line.iter().filter_map(|word| word.rectangle);
        let tallest = boxes.map(|[.., height]| height).fold(0.0, f64::max) * scale.1;
        for (word, [x, y, width, height]) in line.iter().filter_map(|w| Some((w, w.rectangle?))) {
            let (x, y, width) = (x * scale.0, (y + height / 2.0) * scale.1, width * scale.0);
            svg += &format!(
                r#"<text x="{x:.1}" y="{:.1}" font-size="{tallest:.1}" textLength="{width:.1}" lengthAdjust="spacingAndGlyphs">{}</text>"#,
                y + 0.3 * tallest,
                as_content(&word.text)
            );
        }
    }
    if boxed.is_empty() {
        for (line, number) in plain_lines(loose.into_iter()).iter().zip(1..) {
            let (y, line) = (LINE * (f64::from(number) + 0.7), as_content(line));
            svg += &format!(r#"<text x="{LINE}" y="{y}" font-size="24">{line}</text>"#);
        }
    }
    svg + "</svg>"
}

/// Escaped, with soft hyphens made visible, and without the characters that only HTML allows.
fn as_content(text: &str) -> String {
    let is_allowed = |c: &char| !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}');
    escape_text(&text.replace('\u{AD}', "-").chars().filter(is_allowed).collect::<String>())
        .to_string()
}
