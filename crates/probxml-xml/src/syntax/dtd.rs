//! Reading a DTD for its entities and attribute lists. Nothing is validated.

use std::rc::Rc;

use hashbrown::HashMap;

use super::cursor::Reference;
use super::entities::Definition;
use super::{Cursor, Entities, Entity, LineEnds, declarations};
use crate::error::{Fault, Result, shown};

/// What the DTD says of one element's attributes.
#[derive(Debug, Default)]
pub(crate) struct AttributeList {
    /// For each declared attribute, whether its value is tokens.
    is_tokens: HashMap<Box<str>, bool>,
    pub(crate) defaults: Vec<(Box<str>, Box<str>)>,
}

impl AttributeList {
    pub(crate) fn changes_values(&self) -> bool {
        !self.defaults.is_empty() || self.is_tokens.values().any(|&is_tokens| is_tokens)
    }

    /// Collapses the spaces of `text[start..]`, the value of `name`, if its type asks for that.
    pub(crate) fn normalise(&self, name: &str, text: &mut String, start: usize) {
        if text[start..].contains(' ') && self.is_tokens.get(name) == Some(&true) {
            let value = text.split_off(start);
            let tokens: Vec<&str> = value.split(' ').filter(|token| !token.is_empty()).collect();
            text.push_str(&tokens.join(" "));
        }
    }
}

/// Where some declarations stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Subset {
    /// The external subset allows conditional sections, and references inside declarations.
    is_external: bool,
    /// Normalised exactly when the text comes from a parameter entity.
    line_ends: LineEnds,
}

impl Subset {
    pub(super) const INTERNAL: Self = Subset { is_external: false, line_ends: LineEnds::AsWritten };
    pub(super) const EXTERNAL: Self = Subset { is_external: true, line_ends: LineEnds::AsWritten };
}

#[derive(Debug)]
pub(crate) struct Dtd {
    pub(crate) entities: Entities,
    pub(crate) attribute_lists: HashMap<Box<str>, AttributeList>,
    parameters: HashMap<Box<str>, Definition>,
    /// Whether a parameter entity was left unread. It might override any later declaration of the
    /// internal subset, so those do not count (section 5.1).
    has_gap: bool,
}

impl Dtd {
    pub(super) fn new(input_size: usize, strict: bool) -> Self {
        Dtd {
            entities: Entities::new(input_size, strict),
            attribute_lists: HashMap::new(),
            parameters: HashMap::new(),
            has_gap: false,
        }
    }

    /// Reads declarations to the end of the text, or to the `]` that ends the internal subset.
    pub(super) fn read_subset(&mut self, cursor: &mut Cursor<'_>, subset: Subset) -> Result<()> {
        let mut open_sections = 0usize;
        loop {
            cursor.skip_space();
            let at = cursor.at;
            if cursor.sees("<!--") {
                cursor.comment()?;
            } else if cursor.sees("<?") {
                cursor.instruction()?;
            } else if cursor.sees("%") {
                self.with_parameter(cursor, |dtd, text| {
                    let inner = Subset { line_ends: LineEnds::Normalised, ..subset };
                    dtd.read_subset(&mut Cursor::new(text.as_bytes(), 0), inner)
                })?;
            } else if subset.is_external && cursor.eat("<![") {
                match self.substitute_until(cursor, b'[')?.trim_end_matches('[').trim_ascii() {
                    "INCLUDE" => open_sections += 1,
                    "IGNORE" => skip_ignored_section(cursor, at)?,
                    _ => return Err(Fault::new(at, "expected '<![INCLUDE[' or '<![IGNORE['")),
                }
            } else if open_sections > 0 && cursor.eat("]]>") {
                open_sections -= 1;
            } else if subset.is_external && cursor.sees("<!") {
                let text = self.substitute_until(cursor, b'>')?;
                let mut inner = Cursor::new(text.as_bytes(), 0);
                self.declaration(&mut inner, subset).map_err(|fault| fault.moved_to(at))?;
            } else if cursor.sees("<!") {
                self.declaration(cursor, subset)?;
            } else {
                let end = (subset == Subset::INTERNAL).then_some(b']');
                let is_over = cursor.peek() == end && open_sections == 0;
                return if is_over { Ok(()) } else { Err(cursor.expected("a declaration")) };
            }
        }
    }

    /// Reads the parameter-entity reference at the cursor, and passes its text to `read` if known.
    fn with_parameter(
        &mut self,
        cursor: &mut Cursor<'_>,
        read: impl FnOnce(&mut Self, &str) -> Result<()>,
    ) -> Result<()> {
        let at = cursor.at;
        let Some(entity) = self.parameter(cursor)? else {
            self.has_gap = !self.entities.is_standalone;
            return Ok(());
        };
        self.entities.enter(&entity, at)?;
        read(self, &entity.text).map_err(|fault| fault.inside(&entity.label, at))?;
        self.entities.leave(&entity);
        Ok(())
    }

    fn parameter(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Rc<Entity>>> {
        let at = cursor.at;
        cursor.expect("%")?;
        let name = cursor.name()?;
        cursor.expect(";")?;
        self.entities.may_lack_declarations = true;
        match self.parameters.get(name) {
            Some(Definition::Internal(entity)) => return Ok(Some(entity.clone())),
            Some(_) => self.entities.points_outside = true,
            None if self.entities.is_standalone => {
                return Err(Fault::new(
                    at,
                    format!("the entity %{}; is not declared", shown(name)),
                ));
            }
            None => {}
        }
        Ok(None)
    }

    /// The text up to and with `end`, with the parameter entities outside of quotes replaced.
    fn substitute_until(&mut self, cursor: &mut Cursor<'_>, end: u8) -> Result<String> {
        let (start, mut out) = (cursor.at, String::new());
        if !self.substitute(cursor, end, &mut out)? {
            return Err(Fault::new(start, "this declaration is not closed"));
        }
        Ok(out)
    }

    /// Returns whether `end` came before the end of the text.
    fn substitute(&mut self, cursor: &mut Cursor<'_>, end: u8, out: &mut String) -> Result<bool> {
        loop {
            let is_plain = |byte: &&u8| ![end, b'%', b'"', b'\''].contains(byte);
            out.push_str(cursor.take(cursor.rest().iter().take_while(is_plain).count())?);
            match cursor.rest() {
                [] => return Ok(false),
                [quote @ (b'"' | b'\''), ..] => {
                    let quote = char::from(*quote);
                    out.extend(
                        [quote].into_iter().chain(cursor.literal()?.0.chars()).chain([quote]),
                    );
                }
                [b'%', next, ..] if !super::is_space(*next) => {
                    out.push(' ');
                    self.with_parameter(cursor, |dtd, text| {
                        match dtd.substitute(&mut Cursor::new(text.as_bytes(), 0), end, out)? {
                            true => Err(Fault::new(0, "a declaration must end where it began")),
                            false => Ok(()),
                        }
                    })?;
                    out.push(' ');
                }
                [byte, ..] => {
                    out.push_str(cursor.take(1)?);
                    if *byte == end {
                        return Ok(true);
                    }
                }
            }
        }
    }

    fn declaration(&mut self, cursor: &mut Cursor<'_>, subset: Subset) -> Result<()> {
        if cursor.eat("<!ELEMENT") {
            declarations::element(cursor)?;
        } else if cursor.eat("<!ATTLIST") {
            self.attribute_list(cursor, subset)?;
        } else if cursor.eat("<!ENTITY") {
            self.entity(cursor, subset)?;
        } else if cursor.eat("<!NOTATION") {
            declarations::notation(cursor)?;
        } else {
            cursor.at += 2;
            return Err(cursor.expected("ELEMENT, ATTLIST, ENTITY, NOTATION or a comment"));
        }
        cursor.skip_space();
        cursor.expect(">")
    }

    /// A file that the user named counts in full.
    fn counts(&self, subset: Subset) -> bool {
        subset.is_external || !self.has_gap
    }

    /// Production 52, `AttlistDecl`, between its keyword and its end.
    fn attribute_list(&mut self, cursor: &mut Cursor<'_>, subset: Subset) -> Result<()> {
        cursor.require_space()?;
        let element = cursor.name()?;
        let mut ignored = AttributeList::default();
        let list = match self.counts(subset) {
            true => self.attribute_lists.entry(element.into()).or_default(),
            false => &mut ignored,
        };
        while cursor.skip_space() && !cursor.sees(">") {
            let name = cursor.name()?;
            cursor.require_space()?;
            let is_tokens = declarations::attribute_type(cursor)?;
            cursor.require_space()?;
            let is_first = list.is_tokens.try_insert(name.into(), is_tokens).is_ok();
            if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
                continue;
            }
            if cursor.eat("#FIXED") {
                cursor.require_space()?;
            }
            let ((literal, at), mut value) = (cursor.literal()?, String::new());
            self.entities.append_attribute_value(literal, at, subset.line_ends, &mut value)?;
            if is_first {
                list.normalise(name, &mut value, 0);
                list.defaults.push((name.into(), value.into()));
            }
        }
        Ok(())
    }

    /// Production 70, `EntityDecl`, between its keyword and its end.
    fn entity(&mut self, cursor: &mut Cursor<'_>, subset: Subset) -> Result<()> {
        cursor.require_space()?;
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.require_space()?;
        }
        let name = cursor.name_without_colon()?;
        cursor.require_space()?;
        let definition = if matches!(cursor.peek(), Some(b'"' | b'\'')) {
            let ((literal, at), mut text) = (cursor.literal()?, String::new());
            self.entity_value(literal, subset, &mut text).map_err(|fault| fault.shifted(at))?;
            Definition::internal(if is_parameter { '%' } else { '&' }, name, text)
        } else {
            declarations::external_id(cursor, false)?;
            if cursor.skip_space() && !is_parameter && cursor.eat("NDATA") {
                cursor.require_space()?;
                cursor.name()?;
                Definition::Unparsed
            } else {
                Definition::External
            }
        };
        match (self.counts(subset), is_parameter) {
            (false, _) => {}
            (true, true) => _ = self.parameters.try_insert(name.into(), definition),
            (true, false) => self.entities.declare(name, definition, subset == Subset::INTERNAL),
        }
        Ok(())
    }

    /// Appends the replacement text (section 4.5) for the literal of production 9, `EntityValue`.
    fn entity_value(&mut self, literal: &str, subset: Subset, out: &mut String) -> Result<()> {
        let mut cursor = Cursor::new(literal.as_bytes(), 0);
        loop {
            let length = memchr::memchr2(b'&', b'%', cursor.rest()).unwrap_or(cursor.rest().len());
            subset.line_ends.append(cursor.take(length)?, out);
            let at = cursor.at;
            match cursor.peek() {
                None => return Ok(()),
                Some(b'&') => match cursor.reference()? {
                    Reference::Character(character) => out.push(character),
                    Reference::Entity(_) => out.push_str(&literal[at..cursor.at]),
                },
                Some(_) if subset.is_external => {
                    self.with_parameter(&mut cursor, |dtd, text| {
                        dtd.entity_value(
                            text,
                            Subset { line_ends: LineEnds::Normalised, ..subset },
                            out,
                        )
                    })?
                }
                Some(_) => {
                    let message =
                        "the internal subset allows no '%' in an entity value; write &#37;";
                    return Err(Fault::new(at, message));
                }
            }
        }
    }
}

/// Moves past the `]]>` of an ignored section, inside which only other sections count.
fn skip_ignored_section(cursor: &mut Cursor<'_>, opened_at: usize) -> Result<()> {
    let mut depth = 1;
    while depth > 0 {
        let skipped = cursor.until("]]>", "section", opened_at)?;
        depth = depth + memchr::memmem::find_iter(skipped, "<![").count() - 1;
    }
    Ok(())
}
