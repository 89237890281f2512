//! Node tests against the names of one document.

use probxml_model::{Document, Kind, Name, Target};
use probxml_xpath::{Namespace, NodeTest, ValueTest};
use rustc_hash::FxHashMap;

use crate::EvalError;
use crate::error::UNKNOWN;

/// The nodes that a test may accept, or a refusal if the test is of a kind that is not known here.
/// Every test passes through this before it is compiled.
pub(crate) fn target(test: &NodeTest) -> Result<Target, EvalError> {
    let local = match test.name().map(|name| (name.namespace(), name.local())) {
        Some((Namespace::Any | Namespace::Prefix(_) | Namespace::Uri(_), local)) => local,
        Some(_) => return Err(UNKNOWN),
        None => None,
    };
    match test {
        NodeTest::Element(_) => Ok(Target::Element(local.map(str::to_owned))),
        NodeTest::Attribute(_) => Ok(Target::Attribute(local.map(str::to_owned))),
        NodeTest::Text => Ok(Target::Text),
        _ => Err(UNKNOWN),
    }
}

/// Whether a test of single values reads all the text nodes below an element, and not only its own.
pub(crate) fn reads_descendants(test: &ValueTest) -> Result<bool, EvalError> {
    match test {
        ValueTest::Contains(_) => Ok(true),
        ValueTest::Compare(..) | ValueTest::StartsWith(_) => Ok(false),
        _ => Err(UNKNOWN),
    }
}

/// Whether a value passes a test, by the rules for attributes or for text.
pub(crate) fn passes(test: &ValueTest, is_attribute: bool, value: &str) -> bool {
    if is_attribute { test.accepts_attribute(value) } else { test.accepts_text(value) }
}

/// The namespace that a document binds each of a query's prefixes to.
pub(crate) struct Prefixes<'a>(FxHashMap<&'a str, &'a str>);

impl<'a> Prefixes<'a> {
    pub(crate) fn new(
        tests: impl IntoIterator<Item = &'a NodeTest>,
        document: &'a Document,
    ) -> Result<Self, EvalError> {
        let mut namespaces = FxHashMap::default();
        for name in tests.into_iter().filter_map(NodeTest::name) {
            if let Namespace::Prefix(prefix) = name.namespace() {
                namespaces.insert(prefix.as_str(), resolve(document, prefix)?);
            }
        }
        Ok(Prefixes(namespaces))
    }

    /// Whether a node of this kind and name passes a test that [`target`] has accepted.
    pub(crate) fn matches(&self, test: &NodeTest, kind: Kind, name: Option<&Name>) -> bool {
        match (test, kind, name) {
            (NodeTest::Element(test), Kind::Element, Some(name))
            | (NodeTest::Attribute(test), Kind::Attribute, Some(name)) => {
                test.local().is_none_or(|local| local == name.local())
                    && match test.namespace() {
                        Namespace::Uri(uri) => uri == name.namespace(),
                        Namespace::Prefix(prefix) => {
                            self.0.get(prefix.as_str()) == Some(&name.namespace())
                        }
                        other => *other == Namespace::Any,
                    }
            }
            _ => *test == NodeTest::Text && kind == Kind::Text,
        }
    }
}

fn resolve<'a>(document: &'a Document, prefix: &str) -> Result<&'a str, EvalError> {
    if prefix == "xml" {
        return Ok("http://www.w3.org/XML/1998/namespace");
    }
    let mut bound = document.namespaces().filter(|binding| binding.0 == prefix);
    match (bound.next(), bound.next()) {
        (Some((_, uri)), None) => Ok(uri),
        (None, _) => Err(EvalError::UnboundPrefix(prefix.to_owned())),
        _ => Err(EvalError::AmbiguousPrefix(prefix.to_owned())),
    }
}
