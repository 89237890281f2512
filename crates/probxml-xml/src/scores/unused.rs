//! Counting the scores and readings that a format has, but that do not become probabilities.

use super::counts::{Counts, I_PROPHET, PEPTIDE_PROPHET};
use super::element::Opened;
use super::{Format, Rule, emma};
use crate::interner::Interner;

/// The elements that may have an unused score.
#[derive(Clone, Copy)]
enum On {
    Element(&'static str),
    AllBut(&'static [&'static str]),
}

/// The elements, the attribute, and what the summary calls it. With no attribute, the element is a
/// reading that competes with its parent's, which no p-document with the same paths can say.
type Kind = (On, Option<&'static str>, &'static str);

fn kinds(format: Format) -> &'static [Kind] {
    use On::{AllBut, Element};
    const MODIFICATIONS: Kind =
        (Element("mod_aminoacid_probability"), Some("probability"), "PTMProphet's probability");
    match format {
        Format::Alto => &[
            (Element("String"), Some("CC"), "String/@CC"),
            (Element("Glyph"), Some("GC"), "Glyph/@GC"),
            (Element("Variant"), Some("VC"), "Variant/@VC"),
            (Element("Page"), Some("PC"), "Page/@PC"),
            (Element("ALTERNATIVE"), None, ""),
            (Element("Variant"), None, ""),
        ],
        Format::Page => &[(AllBut(&["TextEquiv"]), Some("conf"), "@conf outside TextEquiv")],
        Format::Emma => &[
            (AllBut(&emma::SCORED), Some("confidence"), "@confidence inside an interpretation"),
            (Element("arc"), Some("cost"), "arc/@cost"),
            (Element("arc"), None, ""),
        ],
        Format::Nlsml => &[(
            AllBut(&["interpretation"]),
            Some("confidence"),
            "@confidence inside an interpretation",
        )],
        Format::PepXml => {
            &[(Element("interprophet_result"), Some("probability"), I_PROPHET), MODIFICATIONS]
        }
        Format::IProphet => &[
            (Element("peptideprophet_result"), Some("probability"), PEPTIDE_PROPHET),
            MODIFICATIONS,
        ],
        Format::ProtXml => &[
            (Element("peptide"), Some("initial_probability"), "peptide/@initial_probability"),
            (
                Element("peptide"),
                Some("nsp_adjusted_probability"),
                "peptide/@nsp_adjusted_probability",
            ),
        ],
        Format::Hocr | Format::Imprecise | Format::Auto | Format::Plain | Format::Native => &[],
    }
}

#[derive(Debug)]
struct Counter {
    /// The one element that it counts on, or else those that it does not.
    element: Option<u32>,
    exceptions: Vec<u32>,
    attribute: Option<u32>,
    name: &'static str,
    count: u64,
}

#[derive(Debug, Default)]
pub(super) struct Unused {
    active: Vec<Counter>,
    /// Those whose name the document has not used yet. Most never cost anything.
    dormant: Vec<Counter>,
}

impl Unused {
    /// What one of the user's `rules` reads is not unused.
    pub(super) fn new(format: Format, rules: &[Rule], locals: &mut Interner) -> Self {
        let is_read = |(on, attribute, _): &Kind| {
            rules.iter().any(|rule| {
                let holder = rule.path.holder.as_ref().map_or(&rule.path.element, |(step, _)| step);
                let is_on_it = match (on, &holder.name) {
                    (On::Element(element), Some(name)) => element == name,
                    (On::AllBut(exceptions), Some(name)) => !exceptions.contains(&name.as_str()),
                    (_, None) => attribute.is_some(),
                };
                is_on_it && (attribute.is_none() || rule.path.attribute.as_deref() == *attribute)
            })
        };
        let mut number = |name: &str| locals.insert(name).0;
        let counter = |&(on, attribute, name): &Kind| {
            let (element, exceptions) = match on {
                On::Element(element) => (Some(number(element)), Vec::new()),
                On::AllBut(names) => (None, names.iter().map(|name| number(name)).collect()),
            };
            Counter { element, exceptions, attribute: attribute.map(&mut number), name, count: 0 }
        };
        let dormant = kinds(format).iter().filter(|kind| !is_read(kind)).map(counter).collect();
        Unused { active: Vec::new(), dormant }
    }

    /// Call it for each name, before its first use.
    pub(super) fn meet(&mut self, local: u32) {
        let is_it = |counter: &mut Counter| counter.attribute.or(counter.element) == Some(local);
        self.active.extend(self.dormant.extract_if(.., is_it));
    }

    /// Whether content with this name must not be skipped.
    pub(super) fn looks_at(&self, local: u32, is_attribute: bool) -> bool {
        self.active.iter().chain(&self.dormant).any(|counter| match counter.attribute {
            Some(attribute) if counter.element.is_none() => is_attribute && attribute == local,
            _ => !is_attribute && counter.element == Some(local),
        })
    }

    #[inline(always)]
    pub(super) fn is_counting(&self) -> bool {
        !self.active.is_empty()
    }

    #[inline(always)]
    pub(super) fn open(&mut self, element: &Opened<'_, '_>) {
        for counter in &mut self.active {
            if counter.element.is_none_or(|name| name == element.local)
                && !counter.exceptions.contains(&element.local)
            {
                let has = |name| element.attributes.named(name).next().is_some();
                counter.count += u64::from(counter.attribute.is_none_or(has));
            }
        }
    }

    pub(super) fn finish(&self, counts: &mut Counts) {
        for counter in &self.active {
            match counter.attribute {
                Some(_) => counts.add_unused(counter.name, counter.count),
                None => counts.inseparable += counter.count,
            }
        }
    }
}
