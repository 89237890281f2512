//! The grammar of declarations that are checked but change nothing in the document.

use super::Cursor;
use crate::error::{Fault, Result};

/// Production 75, `ExternalID`, or for a notation also 83, `PublicID`.
pub(super) fn external_id(cursor: &mut Cursor<'_>, is_notation: bool) -> Result<()> {
    if cursor.eat("PUBLIC") {
        cursor.require_space()?;
        let (id, at) = cursor.literal()?;
        let allowed = |b: u8| b.is_ascii_alphanumeric() || b" \r\n-'()+,./:=?;!*#@$_%".contains(&b);
        if let Some(offset) = id.bytes().position(|byte| !allowed(byte)) {
            return Err(Fault::new(
                at + offset,
                "a public identifier must not have this character",
            ));
        }
        let mut ahead = cursor.clone();
        ahead.skip_space();
        if is_notation && ahead.sees(">") {
            return Ok(());
        }
    } else if !cursor.eat("SYSTEM") {
        return Err(cursor.expected("SYSTEM or PUBLIC"));
    }
    cursor.require_space()?;
    cursor.literal().map(drop)
}

/// Production 82, `NotationDecl`, between its keyword and its end.
pub(super) fn notation(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.require_space()?;
    cursor.name_without_colon()?;
    cursor.require_space()?;
    external_id(cursor, true)
}

/// Production 45, `elementdecl`, between its keyword and its end.
pub(super) fn element(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.require_space()?;
    cursor.name()?;
    cursor.require_space()?;
    if cursor.eat("EMPTY") || cursor.eat("ANY") {
        return Ok(());
    }
    if !cursor.eat("(") {
        return Err(cursor.expected("EMPTY, ANY or '('"));
    }
    cursor.skip_space();
    if cursor.eat("#PCDATA") { mixed_content(cursor) } else { element_content(cursor) }
}

/// Production 51, `Mixed`, after `#PCDATA`.
fn mixed_content(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.skip_space();
    if cursor.eat(")*") || cursor.eat(")") {
        return Ok(());
    }
    while cursor.eat("|") {
        cursor.skip_space();
        cursor.name()?;
        cursor.skip_space();
    }
    cursor.expect(")*")
}

/// Production 47, `children`, after its first parenthesis.
fn element_content(cursor: &mut Cursor<'_>) -> Result<()> {
    let repetition =
        |cursor: &mut Cursor<'_>| cursor.eat("?") || cursor.eat("*") || cursor.eat("+");
    // For each open group, its separator once it has one.
    let mut groups = vec![None];
    loop {
        cursor.skip_space();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.name()?;
        repetition(cursor);
        loop {
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.skip_space();
            match cursor.peek() {
                Some(b')') => {
                    cursor.at += 1;
                    repetition(cursor);
                    groups.pop();
                }
                Some(found @ (b'|' | b',')) if *separator.get_or_insert(found) == found => {
                    cursor.at += 1;
                    break;
                }
                _ => return Err(cursor.expected("')' or the group's one separator, '|' or ','")),
            }
        }
    }
}

/// Production 54, `AttType`. Returns whether values are tokens, whose spaces collapse.
pub(super) fn attribute_type(cursor: &mut Cursor<'_>) -> Result<bool> {
    if cursor.sees("(") {
        return enumeration(cursor, Cursor::name_token).map(|()| true);
    }
    let start = cursor.clone();
    match cursor.name() {
        Ok("CDATA") => Ok(false),
        Ok("ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS") => Ok(true),
        Ok("NOTATION") => {
            cursor.require_space()?;
            enumeration(cursor, Cursor::name).map(|()| true)
        }
        _ => Err(start.expected("an attribute type such as CDATA")),
    }
}

fn enumeration<'a>(
    cursor: &mut Cursor<'a>,
    item: fn(&mut Cursor<'a>) -> Result<&'a str>,
) -> Result<()> {
    cursor.expect("(")?;
    loop {
        cursor.skip_space();
        item(cursor)?;
        cursor.skip_space();
        if !cursor.eat("|") {
            return cursor.expect(")");
        }
    }
}
