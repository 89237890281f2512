//! Rules, and their one-line syntax.

use std::fmt;
use std::str::FromStr;

use super::Scale;
use crate::ParseOptionError;
use crate::error::shown;
use crate::syntax::is_local_name;

/// Says which elements are uncertain, where their score is, its scale, and whether siblings are
/// independent or exclusive.
///
/// A rule is a path from the element to its score, then options after commas. Names are local
/// names, and `*` is any element.
///
/// | Part | Meaning |
/// |---|---|
/// | `word/@conf` | an attribute of the element |
/// | `hit/result/@p`, `hit//result/@p` | an attribute of a child, or of a descendant |
/// | `hit/score/text()` | the text of a child |
/// | `independent`, `exclusive` | how siblings relate; independent by default |
/// | `scale=100` | the score that means certainty; 1 by default |
/// | `key=x_wconf` | the score follows this key in a list like `bbox 1 2 3 4; x_wconf 93` |
/// | `in=NAME` | only elements whose parent has this name |
/// | `rank=index` | if no exclusive sibling has a score, the one with the lowest `index` is certain |
/// | `dissolve` | the exclusive siblings and their parent are only markup for a choice |
///
/// ```
/// let rule: probxml_xml::Rule = "reading/@conf, exclusive, scale=100".parse()?;
/// assert_eq!(rule.to_string(), "reading/@conf,exclusive,scale=100");
/// # Ok::<(), probxml_xml::ParseOptionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// `None` is any element.
    pub(super) element: Option<String>,
    /// The element below that has the score, and whether it may be deeper than a child.
    pub(super) holder: Option<(String, bool)>,
    /// `None` is the text.
    pub(super) attribute: Option<String>,
    pub(super) is_exclusive: bool,
    pub(super) scale: Option<Scale>,
    pub(super) key: Option<String>,
    pub(super) parent: Option<String>,
    pub(super) rank: Option<String>,
    pub(super) dissolves: bool,
}

fn name(text: &str) -> Result<String, String> {
    match text {
        _ if is_local_name(text) => Ok(text.to_owned()),
        _ if text.contains(':') => Err(format!("write \"{}\" without its prefix", shown(text))),
        _ => Err(format!("\"{}\" is not a name", shown(text))),
    }
}

impl Rule {
    fn parse_path(path: &str) -> Result<Self, String> {
        let steps: Vec<&str> = path.strip_prefix("//").unwrap_or(path).split('/').collect();
        let (element, holder, score) = match steps[..] {
            [element, score] => (element, None, score),
            [element, holder, score] => (element, Some((name(holder)?, false)), score),
            [element, "", holder, score] => (element, Some((name(holder)?, true)), score),
            _ => return Err("expected the path from an element to its score".to_owned()),
        };
        let attribute = match score.strip_prefix('@') {
            Some(attribute) => Some(name(attribute)?),
            None if score == "text()" => None,
            None => return Err("the path must end in @NAME or text()".to_owned()),
        };
        let element = (element != "*").then(|| name(element)).transpose()?;
        Ok(Rule { element, holder, attribute, ..Rule::default() })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut parts = text.split(',').map(str::trim);
        let mut rule = Self::parse_path(parts.next().unwrap_or_default())?;
        let mut is_independent = false;
        for option in parts {
            match option.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                None if option == "independent" => is_independent = true,
                None if option == "exclusive" => rule.is_exclusive = true,
                None if option == "dissolve" => rule.dissolves = true,
                Some(("scale", top)) => rule.scale = Some(top.parse().map_err(|e| format!("{e}"))?),
                Some(("key", key)) => rule.key = Some(name(key)?),
                Some(("in", parent)) => rule.parent = Some(name(parent)?),
                Some(("rank", attribute)) => rule.rank = Some(name(attribute)?),
                _ => {
                    return Err(format!(
                        "\"{}\" is none of independent, exclusive, scale=, key=, in=, rank= and dissolve",
                        shown(option)
                    ));
                }
            }
        }
        if is_independent && rule.is_exclusive {
            return Err("siblings are either independent or exclusive".to_owned());
        }
        if !rule.is_exclusive && (rule.dissolves || rule.rank.is_some()) {
            return Err("rank= and dissolve need exclusive".to_owned());
        }
        Ok(rule)
    }

    /// Where the score stands, for messages.
    pub(super) fn source(&self) -> String {
        self.key.clone().unwrap_or_else(|| self.path())
    }

    /// The path from the element to its score.
    fn path(&self) -> String {
        let element = self.element.as_deref().unwrap_or("*");
        let holder = match &self.holder {
            Some((holder, true)) => format!("//{holder}"),
            Some((holder, false)) => format!("/{holder}"),
            None => String::new(),
        };
        match &self.attribute {
            Some(attribute) => format!("{element}{holder}/@{attribute}"),
            None => format!("{element}{holder}/text()"),
        }
    }
}

impl FromStr for Rule {
    type Err = ParseOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text).map_err(|why| {
            ParseOptionError(format!("{why}; a rule is like word/@conf,exclusive,scale=100"))
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path())?;
        f.write_str(if self.is_exclusive { ",exclusive" } else { "" })?;
        if let Some(scale) = &self.scale {
            write!(f, ",scale={scale}")?;
        }
        for (option, value) in [("key", &self.key), ("in", &self.parent), ("rank", &self.rank)] {
            if let Some(value) = value {
                write!(f, ",{option}={value}")?;
            }
        }
        f.write_str(if self.dissolves { ",dissolve" } else { "" })
    }
}
