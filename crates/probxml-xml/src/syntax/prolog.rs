//! Everything before the root element.

use super::declarations::external_id;
use super::dtd::{Dtd, Subset};
use super::{Cursor, check_characters};
use crate::ReadOptions;
use crate::error::{Fault, Result, shown};

/// Returns the DTD, which is empty if there is none, and the place of the root's start tag.
/// `text` is the start of a document of `size` bytes.
pub(crate) fn read_prolog(text: &[u8], size: usize, options: &ReadOptions) -> Result<(Dtd, usize)> {
    let mut dtd = Dtd::new(size + options.dtd.as_deref().map_or(0, str::len), options.strict);
    let mut cursor = Cursor::new(text, 0);
    let outcome = prolog(&mut cursor, &mut dtd, options.dtd.as_deref());
    let end = outcome.as_ref().map_or_else(Fault::at, |()| cursor.at);
    // A bad character comes first, even the one at which the syntax fails.
    match check_characters(&text[..text.len().min(end + 4)]).1 {
        Some(fault) if fault.at() <= end => Err(fault),
        _ => outcome.map(|()| (dtd, end)),
    }
}

fn prolog(cursor: &mut Cursor<'_>, dtd: &mut Dtd, external: Option<&str>) -> Result<()> {
    if sees_declaration(cursor) {
        dtd.entities.is_standalone = declaration(cursor)?;
    }
    miscellany(cursor)?;
    let doctype_at = cursor.at;
    if cursor.eat("<!DOCTYPE") {
        doctype(cursor, dtd)?;
        miscellany(cursor)?;
    }
    if let Some(text) = external {
        external_subset(text, dtd)
            .map_err(|fault| fault.in_other_file("the given DTD", text.as_bytes(), doctype_at))?;
    }
    match cursor.rest() {
        [] => Err(Fault::new(cursor.at, "the document has no root element")),
        [b'<', b'!' | b'/', ..] => {
            Err(Fault::new(cursor.at, "expected the root element, a comment or one '<!DOCTYPE'"))
        }
        [b'<', ..] => Ok(()),
        _ => Err(cursor.expected("the root element of an XML document")),
    }
}

fn sees_declaration(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat("<?xml") && ahead.skip_space()
}

/// Production 23, `XMLDecl`. Returns whether the document is standalone.
fn declaration(cursor: &mut Cursor<'_>) -> Result<bool> {
    let is_version = |value: &str| {
        let minor = value.strip_prefix("1.").unwrap_or_default();
        !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_encoding = |value: &str| {
        value.starts_with(|c: char| c.is_ascii_alphabetic())
            && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    };
    cursor.expect("<?xml")?;
    if setting(cursor, "version", is_version)?.is_none() {
        cursor.skip_space();
        return Err(cursor.expected("'version' first in the XML declaration"));
    }
    setting(cursor, "encoding", is_encoding)?;
    let standalone = setting(cursor, "standalone", |value| matches!(value, "yes" | "no"))?;
    cursor.skip_space();
    cursor.expect("?>")?;
    Ok(standalone == Some("yes"))
}

/// The value of the XML declaration's next setting, if that has this name.
fn setting<'a>(
    cursor: &mut Cursor<'a>,
    name: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Result<Option<&'a str>> {
    let mut ahead = cursor.clone();
    if !(ahead.skip_space() && ahead.eat(name)) {
        return Ok(None);
    }
    ahead.equals()?;
    let (value, at) = ahead.literal()?;
    if !is_valid(value) {
        return Err(Fault::new(at, format!("\"{}\" is no valid value for {name}", shown(value))));
    }
    *cursor = ahead;
    Ok(Some(value))
}

/// Any number of production 27, `Misc`.
fn miscellany(cursor: &mut Cursor<'_>) -> Result<()> {
    loop {
        cursor.skip_space();
        if cursor.sees("<!--") {
            cursor.comment()?;
        } else if cursor.sees("<?") {
            cursor.instruction()?;
        } else {
            return Ok(());
        }
    }
}

/// Production 28, `doctypedecl`, after its keyword.
fn doctype(cursor: &mut Cursor<'_>, dtd: &mut Dtd) -> Result<()> {
    cursor.require_space()?;
    cursor.name()?;
    if cursor.skip_space() && !matches!(cursor.peek(), Some(b'[' | b'>')) {
        external_id(cursor, false)?;
        (dtd.entities.points_outside, dtd.entities.may_lack_declarations) = (true, true);
        cursor.skip_space();
    }
    if cursor.eat("[") {
        dtd.read_subset(cursor, Subset::INTERNAL)?;
        cursor.expect("]")?;
        cursor.skip_space();
    }
    cursor.expect(">")
}

/// Production 30, `extSubset`.
fn external_subset(text: &str, dtd: &mut Dtd) -> Result<()> {
    check_characters(text.as_bytes()).1.map_or(Ok(()), Err)?;
    let mut cursor = Cursor::new(text.as_bytes(), 0);
    cursor.eat("\u{FEFF}");
    if sees_declaration(&cursor) {
        cursor.until("?>", "text declaration", 0)?;
    }
    dtd.read_subset(&mut cursor, Subset::EXTERNAL)
}
