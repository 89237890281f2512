//! Random XML text that uses all of the syntax, and random damage to it.

use fastrand::Rng;

pub(crate) fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

const TEXTS: &[&str] = &[
    "x",
    "1",
    "x y",
    " ",
    "\n  ",
    "\r\n",
    "a\rb",
    "é€😀",
    "&amp;",
    "&#x20AC;",
    "&#32;",
    "&lt;b>",
    "]]",
    "a long run of text that fills more than one block of the scanner",
    "<!-- <a> - </b> -->",
    "<![CDATA[<a k='1'>&]]]>",
    "<![CDATA[]]>",
    "<?pi <a> ?>",
    "\"'",
];
const VALUES: &[&str] =
    &["x", "1", "", "a\tb\r\nc", "&#10;&quot;", "é>", "a value longer than sixteen bytes"];
const NAMES: &[&str] =
    &["a", "a", "b", "b", "c", "n:a", "m:b", "é", "a-name-of-twenty-bytes", "a.1"];
const DECLARATIONS: &[&str] =
    &[" xmlns='urn:d'", " xmlns=''", " xmlns:n=\"urn:other\"", " xmlns:m='urn:d'"];

fn element(rng: &mut Rng, depth: usize, entities: bool, extra: &str, out: &mut String) {
    let name = pick(rng, NAMES);
    out.extend(["<", name, extra]);
    if extra.is_empty() && rng.u8(..6) == 0 {
        out.push_str(pick(rng, DECLARATIONS));
    }
    for attribute in ["k", "n:k", "xml:lang", "m:l"] {
        if rng.u8(..4) == 0 {
            let (space, equals) = (pick(rng, &[" ", " ", "\n\t"]), pick(rng, &["=", "=", " = "]));
            let quote = pick(rng, &["'", "\""]);
            let value = if entities && rng.u8(..5) == 0 { "&word;" } else { pick(rng, VALUES) };
            out.extend([space, attribute, equals, quote, value, quote]);
        }
    }
    if depth == 0 || rng.u8(..5) == 0 {
        return out.push_str(pick(rng, &["/>", " />"]));
    }
    out.push('>');
    for _ in 0..rng.usize(..6) {
        match rng.u8(..10) {
            0 if entities => out.push_str(pick(rng, &["&word;", "&tag;"])),
            0..5 => out.push_str(pick(rng, TEXTS)),
            _ => element(rng, depth - 1, entities, "", out),
        }
    }
    out.extend(["</", name, pick(rng, &[">", ">", " >"])]);
}

/// A well-formed document without uncertainty.
pub(crate) fn ordinary(rng: &mut Rng, entities: bool) -> String {
    let mut out = String::from(pick(rng, &["", "", "<!-- c -->\n", "<?pi?>"]));
    if entities {
        out.push_str("<!DOCTYPE a [<!ENTITY word 'one two'><!ENTITY tag \"<c>&word;</c> t\">]>");
    }
    element(rng, 4, entities, " xmlns:n='urn:n' xmlns:m='urn:m'", &mut out);
    out + pick(rng, &["", "\n", "<!-- end --> "])
}

/// A document in the native format.
pub(crate) fn native(rng: &mut Rng) -> String {
    let size = rng.usize(1..60);
    let text = crate::common::written(&probxml_testkit::random_document(rng, size, 30));
    // Some elements get persistent ids.
    let (mut out, mut ids) = (String::new(), 0..);
    for piece in text.split_inclusive("<b") {
        out.push_str(piece);
        if piece.ends_with("<b") && text.contains("xmlns:p") && rng.bool() {
            out += &format!(" p:id='i{}'", ids.next().unwrap());
        }
    }
    out
}

/// Rules of every kind, for [`scored`] documents.
pub(crate) const RULES: [&str; 3] = ["a/@s,exclusive,rank=k", "b/@s", "c//d/@t"];

/// A document with at most about `scores` scores, in tenths.
pub(crate) fn scored(rng: &mut Rng, scores: usize) -> String {
    fn children(rng: &mut Rng, depth: usize, scores: &mut usize, out: &mut String) {
        for _ in 0..if depth == 0 { 0 } else { rng.usize(..5) } {
            let name = pick(rng, &["a", "a", "a", "b", "c", "e", ""]);
            if name.is_empty() {
                out.push('x');
                continue;
            }
            let score = (*scores > 0 && rng.u8(..4) > 0).then(|| f64::from(rng.u8(..=10)) / 10.0);
            *scores -= usize::from(score.is_some());
            let rank = if rng.bool() { format!(" k='{}'", rng.u8(..3)) } else { String::new() };
            *out += &match score {
                Some(score) if name == "c" => format!("<c><e><d t='{score}'/></e>"),
                Some(score) => format!("<{name}{rank} s='{score}'>"),
                None => format!("<{name}{rank}>"),
            };
            children(rng, depth - 1, scores, out);
            *out += &format!("</{name}>");
        }
    }
    let mut out = String::from("<a>");
    children(rng, 3, &mut { scores }, &mut out);
    out + "</a>"
}

/// One or two small changes, most of which break the document.
pub(crate) fn damage(rng: &mut Rng, text: &str) -> Vec<u8> {
    const PIECES: &[&[u8]] = &[
        b"<",
        b">",
        b"&",
        b"/",
        b"'",
        b"\"",
        b" ",
        b"=",
        b":",
        b"-",
        b"]]>",
        b"<a>",
        b"</a>",
        b"<a/>",
        b"<!--",
        b"-->",
        b"<?",
        b"?>",
        b"<![CDATA[",
        b"\x01",
        b"\xFF",
        b"\xEF\xBF\xBF",
        b" k='2'",
        b"9",
        b"x",
        b";",
        b"&#0;",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.u8(1..=2) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + pick(rng, &[0, 0, 1, 1, 7]));
        let piece = if end > at && rng.bool() { &[][..] } else { pick(rng, PIECES) };
        bytes.splice(at..end, piece.iter().copied());
    }
    bytes
}
