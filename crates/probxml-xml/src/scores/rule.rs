//! Rules, and their one-line syntax.

use std::fmt;
use std::str::FromStr;

use super::Scale;
use super::rule_path::{Path, name, split};
use crate::ParseOptionError;
use crate::error::shown;
use crate::spelling::is_near;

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
/// | `item/cvParam[@name="p"]/@value` | only elements with this attribute, or with this value of it |
/// | `independent`, `exclusive` | how siblings relate; independent by default |
/// | `scale=100` | the score that means certainty; 1 by default |
/// | `complement` | the score is the chance of being wrong |
/// | `key=x_wconf` | the score follows this key in a list like `bbox 1 2 3 4; x_wconf 93` |
/// | `in=NAME` | only elements whose parent has this name |
/// | `missing=0` | an element without a score gets 0, unless the file has no scores at all |
/// | `rank=index` | an exclusive sibling without a score is certain if its `index` is the lowest |
/// | `ordered` | of exclusive siblings with neither scores nor ranks, the first is certain |
/// | `dissolve` | the exclusive siblings and their parent are only markup for a choice |
///
/// ```
/// let rule: probxml_xml::Rule = "reading/@conf, exclusive, scale=100".parse()?;
/// assert_eq!(rule.to_string(), "reading/@conf,exclusive,scale=100");
/// # Ok::<(), probxml_xml::ParseOptionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    pub(super) path: Path,
    pub(super) is_exclusive: bool,
    pub(super) scale: Option<Scale>,
    pub(super) is_complement: bool,
    pub(super) key: Option<String>,
    pub(super) parent: Option<String>,
    pub(super) missing_is_zero: bool,
    pub(super) rank: Option<String>,
    pub(super) is_ordered: bool,
    pub(super) dissolves: bool,
}

fn unknown_option(option: &str) -> String {
    const OPTIONS: [&str; 6] =
        ["independent", "exclusive", "complement", "missing=0", "ordered", "dissolve"];
    let text = shown(option);
    match OPTIONS.iter().find(|known| is_near(option, known)) {
        Some(meant) => format!("\"{text}\" is not an option, but {meant} is"),
        None => format!(
            "\"{text}\" is none of independent, exclusive, scale=, key=, in=, rank= and dissolve"
        ),
    }
}

impl Rule {
    fn parse(text: &str) -> Result<Self, String> {
        let mut parts = split(text, ',').map(str::trim);
        let path = Path::parse(parts.next().unwrap_or_default())?;
        let (mut rule, mut is_independent) = (Rule { path, ..Rule::default() }, false);
        for option in parts {
            match option.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                None if option == "independent" => is_independent = true,
                None if option == "exclusive" => rule.is_exclusive = true,
                None if option == "complement" => rule.is_complement = true,
                None if option == "ordered" => rule.is_ordered = true,
                None if option == "dissolve" => rule.dissolves = true,
                Some(("scale", top)) => rule.scale = Some(top.parse().map_err(|e| format!("{e}"))?),
                Some(("key", key)) => rule.key = Some(name(key)?),
                Some(("in", parent)) => rule.parent = Some(name(parent)?),
                Some(("missing", "0")) => rule.missing_is_zero = true,
                Some(("rank", attribute)) => rule.rank = Some(name(attribute)?),
                _ => return Err(unknown_option(option)),
            }
        }
        let refusal = match rule.is_exclusive {
            true if is_independent => "siblings are either independent or exclusive",
            false if rule.dissolves || rule.rank.is_some() => "rank= and dissolve need exclusive",
            false if rule.is_ordered => "ordered needs exclusive",
            _ if rule.missing_is_zero && rule.matches_anything() => {
                "missing=0 needs an element with a name or a test"
            }
            _ => return Ok(rule),
        };
        Err(refusal.to_owned())
    }

    /// Whether only a score shows that an element is meant.
    pub(super) fn matches_anything(&self) -> bool {
        self.path.element.name.is_none() && self.path.element.tests.is_empty()
    }

    /// Where the score stands, for messages.
    pub(super) fn source(&self) -> String {
        self.key.clone().unwrap_or_else(|| self.path.to_string())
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
        write!(f, "{}{}", self.path, if self.is_exclusive { ",exclusive" } else { "" })?;
        if let Some(scale) = &self.scale {
            write!(f, ",scale={scale}")?;
        }
        for (option, value) in [("key", &self.key), ("in", &self.parent), ("rank", &self.rank)] {
            if let Some(value) = value {
                write!(f, ",{option}={value}")?;
            }
        }
        let flags = [
            (self.is_complement, ",complement"),
            (self.missing_is_zero, ",missing=0"),
            (self.is_ordered, ",ordered"),
            (self.dissolves, ",dissolve"),
        ];
        flags.iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, flag)| f.write_str(flag))
    }
}
