//! The formats: their rules, and how each is recognised.

use std::fmt;
use std::str::FromStr;

use probxml_model::{Document, Name, NodeId};

use super::Rule;
use crate::ParseOptionError;
use crate::error::shown;

/// Which built-in rules turn scores into probabilities. It parses from its [name](Self::name).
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
    /// pepXML with iProphet's probabilities.
    IProphet,
}

pub(super) struct Preset {
    format: Format,
    pub(super) title: &'static str,
    /// What its scored elements are called.
    pub(super) things: &'static str,
    rules: &'static [&'static str],
    pub(super) explanation: &'static str,
    /// Root elements that only this format has, and ones that other documents have too.
    own_roots: &'static [&'static str],
    common_roots: &'static [&'static str],
    /// An element that marks the format under any root, and a part of its namespace in lower case.
    marker: Option<(&'static str, &'static str)>,
}

const PRESETS: [Preset; 9] = [
    Preset {
        format: Format::Alto,
        title: "ALTO",
        things: "words",
        rules: &["String/@WC"],
        explanation: "each String exists with probability @WC, independently",
        own_roots: &["alto"],
        common_roots: &[],
        marker: Some(("String", "/alto")),
    },
    Preset {
        format: Format::Page,
        title: "PAGE",
        things: "readings",
        rules: &["TextEquiv/@conf,exclusive,rank=index,ordered"],
        explanation: "sibling TextEquivs exclude each other, by @conf or else the lowest @index",
        own_roots: &["PcGts"],
        common_roots: &[],
        marker: Some(("TextEquiv", "primaresearch.org/page")),
    },
    Preset {
        format: Format::Hocr,
        title: "hOCR",
        things: "words and alternatives",
        rules: &["*/@title,scale=100,key=x_wconf"],
        explanation: "each word exists with its x_wconf as a percentage, independently",
        own_roots: &[],
        common_roots: &["html", "body", "div"],
        marker: None,
    },
    Preset {
        format: Format::Emma,
        title: "EMMA",
        things: "interpretations",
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
        things: "interpretations",
        rules: &["interpretation/@confidence,exclusive,ordered"],
        explanation: "sibling interpretations exclude each other, by @confidence",
        own_roots: &[],
        common_roots: &["result"],
        marker: Some(("interpretation", "mrcp")),
    },
    Preset {
        format: Format::PepXml,
        title: "pepXML",
        things: "hits",
        rules: &["search_hit//peptideprophet_result/@probability,missing=0"],
        explanation: "each search_hit exists with its PeptideProphet probability, independently",
        own_roots: &["msms_pipeline_analysis"],
        common_roots: &[],
        marker: Some(("search_hit", "/pepxml")),
    },
    Preset {
        format: Format::IProphet,
        title: "pepXML",
        things: "hits",
        rules: &["search_hit//interprophet_result/@probability,missing=0"],
        explanation: "each search_hit exists with its iProphet probability, independently",
        own_roots: &[],
        common_roots: &[],
        marker: None,
    },
    Preset {
        format: Format::ProtXml,
        title: "protXML",
        things: "proteins and groups",
        rules: &["protein/@probability"],
        explanation: "each protein_group and each protein exists with its own @probability",
        own_roots: &["protein_summary"],
        common_roots: &[],
        marker: Some(("protein", "/protxml")),
    },
    Preset {
        format: Format::Imprecise,
        title: "IMPrECISE",
        things: "alternatives",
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
        Format::IProphet,
    ];

    /// A short name in lower case, such as `alto`.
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
            Format::IProphet => "iprophet",
        }
    }

    /// The rules that the format stands for.
    ///
    /// Some formats do more than a rule can say: hOCR, EMMA and protXML where their scores nest,
    /// and ALTO where Tesseract wrote it.
    pub fn rules(self) -> Vec<Rule> {
        let rules = self.preset().map_or(&[][..], |preset| preset.rules);
        rules.iter().map(|rule| rule.parse().expect("built-in rules are valid")).collect()
    }

    pub(super) fn preset(self) -> Option<&'static Preset> {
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

    /// Whether reading the document as XML would make some of its elements uncertain, as in a world
    /// that was drawn from a scored file and still has the scores.
    pub(crate) fn would_score(document: &Document) -> bool {
        let by_root = document.name(NodeId::ROOT).and_then(|root| Format::of_root(root.local()));
        let formats = [by_root.map(|(format, _)| format), Format::of_names(document.names())];
        let is_used = |local: &str| document.names().iter().any(|name| name.local() == local);
        let is_hocr_score = |node: NodeId| {
            let value = document.name(node).and(document.value(node)).unwrap_or_default();
            ["x_wconf", "x_conf ", "nlp ", "ocrx_word"].iter().any(|key| value.contains(key))
        };
        formats.into_iter().flatten().any(|format| match format {
            Format::Alto => is_used("WC"),
            Format::Page => is_used("TextEquiv"),
            Format::Hocr => document.nodes().any(is_hocr_score),
            Format::Emma | Format::Nlsml => is_used("interpretation"),
            Format::PepXml | Format::IProphet | Format::ProtXml => is_used("probability"),
            Format::Imprecise => is_used("poss"),
            Format::Auto | Format::Plain | Format::Native => false,
        })
    }

    /// The scored format that a document, or an excerpt of one, was probably read as, if the format
    /// was left to be recognised. It goes by the root, the names and the namespaces, so it also
    /// works for stored documents whose file is gone. When in doubt it names a format.
    #[doc(hidden)]
    pub fn probably_read_as(document: &Document) -> Option<Format> {
        let uris = || document.namespaces().map(|(_, uri)| uri);
        if uris().any(|uri| uri == crate::NAMESPACE) {
            return None;
        }
        let by_root = || Some(Format::of_root(document.name(NodeId::ROOT)?.local())?.0);
        let is_used = |local: &str| document.names().iter().any(|name| name.local() == local);
        let has_traces = |preset: &&Preset| {
            let is_declared = |part| uris().any(|uri| uri.to_ascii_lowercase().contains(part));
            preset.own_roots.iter().any(|root| is_used(root))
                || preset.marker.is_some_and(|(_, part)| is_declared(part))
        };
        // A copy of some subtrees has a root of its own, but lists the names of the whole document.
        let by_other_names = || match () {
            () if is_used("html") && is_used("title") => Some(Format::Hocr),
            () if is_used("result") && is_used("interpretation") => Some(Format::Nlsml),
            () => None,
        };
        (by_root().or_else(|| Format::of_names(document.names())))
            .or_else(|| PRESETS.iter().find(has_traces).map(|preset| preset.format))
            .or_else(by_other_names)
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
