//! The path in a rule, from an element to its score.

use std::fmt;

use crate::error::shown;
use crate::syntax::is_local_name;

/// An element's name and the tests of its attributes, as in `cvParam[@name="p"]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Step {
    /// `None` is any element.
    pub(super) name: Option<String>,
    /// An attribute that must be there, and perhaps its value.
    pub(super) tests: Vec<(String, Option<String>)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Path {
    pub(super) element: Step,
    /// The element below that has the score, and whether it may be deeper than a child.
    pub(super) holder: Option<(Step, bool)>,
    /// `None` is the text.
    pub(super) attribute: Option<String>,
}

pub(super) fn name(text: &str) -> Result<String, String> {
    match text {
        _ if is_local_name(text) => Ok(text.to_owned()),
        _ if text.contains(':') => Err(format!("write \"{}\" without its prefix", shown(text))),
        _ => Err(format!("\"{}\" is not a name", shown(text))),
    }
}

/// Splits at each `separator` that is not in quotes.
pub(super) fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut quote = None;
    text.split(move |character| {
        match quote {
            Some(open) if open == character => quote = None,
            None if matches!(character, '"' | '\'') => quote = Some(character),
            _ => {}
        }
        quote.is_none() && character == separator
    })
}

impl Step {
    fn parse(text: &str) -> Result<Self, String> {
        let mut parts = split(text, '[');
        let element = parts.next().unwrap_or_default();
        let name = (element != "*").then(|| name(element)).transpose()?;
        Ok(Step { name, tests: parts.map(Self::parse_test).collect::<Result<_, _>>()? })
    }

    /// `text` is what follows the opening bracket.
    fn parse_test(text: &str) -> Result<(String, Option<String>), String> {
        let wrong = || format!("a test is like [@name=\"value\"], not [{}", shown(text));
        let test = text.strip_suffix(']').and_then(|test| test.trim().strip_prefix('@'));
        let test = test.ok_or_else(wrong)?;
        let Some((attribute, literal)) = test.split_once('=') else {
            return Ok((name(test)?, None));
        };
        let unquoted = |quote: char| {
            literal.trim().strip_prefix(quote)?.strip_suffix(quote).filter(|v| !v.contains(quote))
        };
        let value = unquoted('"').or_else(|| unquoted('\'')).ok_or_else(wrong)?;
        Ok((name(attribute.trim())?, Some(value.to_owned())))
    }
}

impl Path {
    pub(super) fn parse(path: &str) -> Result<Self, String> {
        let steps: Vec<&str> = split(path.strip_prefix("//").unwrap_or(path), '/').collect();
        let holder = |text| match Step::parse(text)? {
            Step { name: None, .. } => Err("the element with the score needs a name".to_owned()),
            step => Ok(step),
        };
        let (element, holder, score) = match steps[..] {
            [element, score] => (element, None, score),
            [element, child, score] => (element, Some((holder(child)?, false)), score),
            [element, "", below, score] => (element, Some((holder(below)?, true)), score),
            _ => return Err("expected the path from an element to its score".to_owned()),
        };
        let attribute = match score.strip_prefix('@') {
            Some(attribute) => Some(name(attribute)?),
            None if score == "text()" => None,
            None => return Err("the path must end in @NAME or text()".to_owned()),
        };
        Ok(Path { element: Step::parse(element)?, holder, attribute })
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name.as_deref().unwrap_or("*"))?;
        self.tests.iter().try_for_each(|(attribute, value)| match value {
            Some(value) if value.contains('"') => write!(f, "[@{attribute}='{value}']"),
            Some(value) => write!(f, "[@{attribute}=\"{value}\"]"),
            None => write!(f, "[@{attribute}]"),
        })
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.element)?;
        if let Some((holder, is_deep)) = &self.holder {
            write!(f, "{}{holder}", if *is_deep { "//" } else { "/" })?;
        }
        match &self.attribute {
            Some(attribute) => write!(f, "/@{attribute}"),
            None => f.write_str("/text()"),
        }
    }
}
