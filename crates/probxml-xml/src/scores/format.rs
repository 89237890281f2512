//! The formats: their rules, and how each is recognised.

use std::fmt;
use std::str::FromStr;

use probxml_model::Name;

use super::{Rule, Scale};
use crate::ParseOptionError;
use crate::error::shown;

/// Which built-in rules turn scores into probabilities. It parses from the names that `--as` takes.
///
/// Elements in the native namespace are understood under every format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Recognised from the document. One that declares the native namespace is native.
    #[default]
    Auto,
    /// No built-in rules: scores are ordinary attributes.
    Plain,
    /// No built-in rules: all uncertainty is written with `mux`, `ind`, `det` and `exp`.
    Native,
    /// ALTO 1 to 4, from OCR.
    Alto,
    /// PAGE, from OCR and handwriting recognition.
    Page,
    /// hOCR.
    Hocr,
    /// EMMA, from speech and ink recognition, also inside InkML.
    Emma,
    /// NLSML, from MRCP speech recognisers.
    Nlsml,
    /// pepXML with PeptideProphet's probabilities.
    PepXml,
    /// protXML, from ProteinProphet.
    ProtXml,
    /// The probabilistic XML of IMPrECISE.
    Imprecise,
}

struct Preset {
    format: Format,
    title: &'static str,
    rules: &'static [&'static str],
    explanation: &'static str,
    /// Root elements that only this format has, and ones that other documents have too.
    own_roots: &'static [&'static str],
    common_roots: &'static [&'static str],
    /// An element that marks the format under any root, and a part of its namespace in lower case.
    marker: Option<(&'static str, &'static str)>,
}

const PRESETS: [Preset; 8] = [
    Preset {
        format: Format::Alto,
        title: "ALTO",
        rules: &["String/@WC"],
        explanation: "each String exists with probability @WC, independently",
        own_roots: &["alto"],
        common_roots: &[],
        marker: Some(("String", "/alto")),
    },
    Preset {
        format: Format::Page,
        title: "PAGE",
        rules: &["TextEquiv/@conf,exclusive,rank=index"],
        explanation: "sibling TextEquivs exclude each other, by @conf or else the lowest @index",
        own_roots: &["PcGts"],
        common_roots: &[],
        marker: Some(("TextEquiv", "primaresearch.org/page")),
    },
    Preset {
        format: Format::Hocr,
        title: "hOCR",
        rules: &["*/@title,scale=100,key=x_wconf"],
        explanation: "each word exists with its x_wconf as a percentage, independently",
        own_roots: &[],
        common_roots: &["html", "body", "div"],
        marker: None,
    },
    Preset {
        format: Format::Emma,
        title: "EMMA",
        // Only `one-of` offers alternatives; these three hold interpretations that go together.
        rules: &[
            "interpretation/@confidence,in=group",
            "interpretation/@confidence,in=sequence",
            "interpretation/@confidence,in=derivation",
            "interpretation/@confidence,exclusive",
        ],
        explanation: "alternative interpretations exclude each other, by @confidence",
        own_roots: &["emma"],
        common_roots: &["ink"],
        marker: Some(("interpretation", "/emma")),
    },
    Preset {
        format: Format::Nlsml,
        title: "NLSML",
        rules: &["interpretation/@confidence,exclusive"],
        explanation: "sibling interpretations exclude each other, by @confidence",
        own_roots: &[],
        common_roots: &["result"],
        marker: Some(("interpretation", "mrcp")),
    },
    Preset {
        format: Format::PepXml,
        title: "pepXML",
        rules: &["search_hit//peptideprophet_result/@probability"],
        explanation: "each search_hit exists with its PeptideProphet probability, independently",
        own_roots: &["msms_pipeline_analysis"],
        common_roots: &[],
        marker: Some(("search_hit", "/pepxml")),
    },
    Preset {
        format: Format::ProtXml,
        title: "protXML",
        rules: &["protein/@probability"],
        explanation: "each protein exists with its @probability, independently",
        own_roots: &["protein_summary"],
        common_roots: &[],
        marker: Some(("protein", "/protxml")),
    },
    Preset {
        format: Format::Imprecise,
        title: "IMPrECISE",
        rules: &["poss/@prob,exclusive,in=prob,dissolve"],
        explanation: "each prob chooses one of its poss children, by @prob",
        own_roots: &[],
        common_roots: &["prob"],
        marker: None,
    },
];

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Auto,
        Format::Plain,
        Format::Native,
        Format::Alto,
        Format::Page,
        Format::Hocr,
        Format::Emma,
        Format::Nlsml,
        Format::PepXml,
        Format::ProtXml,
        Format::Imprecise,
    ];

    /// The name that `--as` takes.
    pub fn name(self) -> &'static str {
        match self {
            Format::Auto => "auto",
            Format::Plain => "plain",
            Format::Native => "native",
            Format::Alto => "alto",
            Format::Page => "page",
            Format::Hocr => "hocr",
            Format::Emma => "emma",
            Format::Nlsml => "nlsml",
            Format::PepXml => "pepxml",
            Format::ProtXml => "protxml",
            Format::Imprecise => "imprecise",
        }
    }

    /// The rules that the format stands for.
    pub fn rules(self) -> Vec<Rule> {
        let rules = self.preset().map_or(&[][..], |preset| preset.rules);
        rules.iter().map(|rule| rule.parse().expect("built-in rules are valid")).collect()
    }

    fn preset(self) -> Option<&'static Preset> {
        PRESETS.iter().find(|preset| preset.format == self)
    }

    /// The format that a root element suggests, and whether it is sure even if no score is found.
    pub(super) fn of_root(local: &str) -> Option<(Format, bool)> {
        let has = |roots: &[&str]| roots.iter().any(|root| root.eq_ignore_ascii_case(local));
        let preset = PRESETS.iter().find(|p| has(p.own_roots) || has(p.common_roots))?;
        Some((preset.format, has(preset.own_roots)))
    }

    /// The format that the names of a document suggest, when its root did not.
    pub(crate) fn of_names(names: &[Name]) -> Option<Format> {
        let is_marked = |(local, part): (&str, &str)| {
            let mut candidates = names.iter().filter(|name| name.local() == local);
            candidates.any(|name| name.namespace().to_ascii_lowercase().contains(part))
        };
        let marked = PRESETS.iter().find(|preset| preset.marker.is_some_and(is_marked));
        let is_imprecise = || is_marked(("poss", "")) && is_marked(("prob", ""));
        marked.map(|preset| preset.format).or_else(|| is_imprecise().then_some(Format::Imprecise))
    }

    pub(crate) fn note(self, scale: Option<&Scale>, in_percent: bool) -> String {
        let (title, explanation) = self.preset().map_or(("", ""), |p| (p.title, p.explanation));
        let scale = match scale {
            Some(scale) => format!(", on a scale of 0 to {scale}"),
            None if in_percent => ", on MRCP version 1's scale of 0 to 100".to_owned(),
            None => String::new(),
        };
        format!("read as {title}: {explanation}{scale} (--as plain turns this off)")
    }
}

impl FromStr for Format {
    type Err = ParseOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = if text.eq_ignore_ascii_case("inkml") { "emma" } else { text };
        let found = Format::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
            let (text, names) = (shown(text), names.join(", "));
            ParseOptionError(format!("unknown format \"{text}\"; the formats are {names}"))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
