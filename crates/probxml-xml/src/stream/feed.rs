//! From any source of events to a sink, with the checks that our own parser would have made.

use super::handler::{Attribute, Handler, Name, Source, Stop};
use crate::error::{Fault, Result};
use crate::interner::Interner;
use crate::sink::{Attributes, Sink};
use crate::syntax::{check_characters, is_local_name, is_space};
use crate::{limits, scan};

const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// Gives the whole of `source` to `sink`.
pub(crate) fn feed(source: &dyn Source, sink: &mut impl Sink) -> Result<()> {
    let mut feed = Feed {
        sink,
        names: Interner::default(),
        meanings: Vec::new(),
        key: String::new(),
        depth: 0,
        has_root: false,
        at: 0,
        values: String::new(),
    };
    source.send(&mut feed).map_err(|stop| stop.placed(feed.at))?;
    match (feed.has_root, feed.depth) {
        (true, 0) => Ok(()),
        (true, _) => Err(Fault::new(feed.at, "the events end before the root is closed")),
        (false, _) => Err(Fault::new(feed.at, "the document has no root element")),
    }
}

struct Feed<'s, S: Sink> {
    sink: &'s mut S,
    /// The names met so far, each as one key, and what they mean to the sink.
    names: Interner,
    meanings: Vec<S::Meaning>,
    key: String,
    depth: usize,
    has_root: bool,
    at: usize,
    values: String,
}

impl<S: Sink> Feed<'_, S> {
    fn check_text(&self, text: &str) -> Result<()> {
        check_characters(text.as_bytes()).1.map_or(Ok(()), |fault| Err(fault.moved_to(self.at)))
    }

    fn meaning(&mut self, name: Name<'_>, is_attribute: bool) -> Result<S::Meaning> {
        let (prefix, namespace, local) = (name.prefix(), name.namespace(), name.local());
        self.key.clear();
        let kind = if is_attribute { "@" } else { "<" };
        self.key.extend([kind, prefix, "\0", local, "\0", namespace]);
        let number = self.names.insert(&self.key).0 as usize;
        if let Some(&meaning) = self.meanings.get(number) {
            return Ok(meaning);
        }
        // Only what XML can say is let in, so that the document can be written and read back.
        let is_valid = is_local_name(local)
            && (prefix == "xml") == (namespace == XML)
            && match prefix {
                "" => !is_attribute || (namespace.is_empty() && local != "xmlns"),
                _ => is_local_name(prefix) && prefix != "xmlns" && !namespace.is_empty(),
            };
        if !is_valid {
            let message = format!("\"{}\" with its namespace is not a name of XML", name.shown());
            return Err(Fault::new(self.at, message));
        }
        self.check_text(namespace)?;
        // A source need not announce its namespaces, but they tell the format.
        if !namespace.is_empty() && prefix != "xml" {
            self.sink.declare_namespace(prefix, namespace, self.at)?;
        }
        let meaning = self.sink.meaning(prefix, namespace, local, is_attribute, self.at)?;
        self.meanings.push(meaning);
        Ok(meaning)
    }

    /// In one tag, no attribute comes twice, and no prefix has two namespaces.
    fn check_distinct(&self, element: Name<'_>, attributes: &[Attribute<'_>]) -> Result<()> {
        let mut names: Vec<Name<'_>> = attributes.iter().map(Attribute::name).collect();
        names.sort_unstable_by_key(|name| (name.local(), name.namespace()));
        let are_same = |pair: &&[Name<'_>]| {
            (pair[0].local(), pair[0].namespace()) == (pair[1].local(), pair[1].namespace())
        };
        if let Some(pair) = names.windows(2).find(are_same) {
            let message = format!("the attribute {} is given twice", pair[1].shown());
            return Err(Fault::new(self.at, message));
        }
        names.push(element);
        names.retain(|name| !name.prefix().is_empty());
        names.sort_unstable_by_key(Name::prefix);
        let clash = |pair: &&[Name<'_>]| {
            pair[0].prefix() == pair[1].prefix() && pair[0].namespace() != pair[1].namespace()
        };
        names.windows(2).find(clash).map_or(Ok(()), |pair| {
            let message = format!("the prefix of {} has two namespaces here", pair[1].shown());
            Err(Fault::new(self.at, message))
        })
    }

    fn open(&mut self, name: Name<'_>, attributes: &[Attribute<'_>]) -> Result<()> {
        if self.depth == limits::DEPTH {
            return Err(limits::too_deep(self.at));
        }
        if self.depth == 0 && std::mem::replace(&mut self.has_root, true) {
            return Err(Fault::new(self.at, "a second root element; a document has only one"));
        }
        self.depth += 1;
        self.check_distinct(name, attributes)?;
        let element = self.meaning(name, false)?;
        let (mut meanings, mut written) = (Vec::new(), Vec::new());
        self.values.clear();
        for attribute in attributes {
            self.check_text(attribute.value())?;
            meanings.push(self.meaning(attribute.name(), true)?);
            let value_start = self.values.len() as u32;
            self.values.push_str(attribute.value());
            let value_end = self.values.len().try_into().map_err(|_| limits::too_long(self.at))?;
            let probability = None;
            written.push(scan::Attribute {
                symbol: 0,
                offset: 0,
                value_start,
                value_end,
                probability,
            });
        }
        let attributes = Attributes { meanings: &meanings, written: &written, text: &self.values };
        self.sink.open(element, &attributes, self.at)
    }

    fn add_text(&mut self, text: &str) -> Result<()> {
        self.check_text(text)?;
        match (text.bytes().all(is_space), self.depth) {
            (true, 1..) if !text.is_empty() && self.sink.wants_blanks() => {
                self.sink.blank(text, self.at)
            }
            (true, _) => Ok(()),
            (false, 0) => Err(Fault::new(self.at, "text outside the root element")),
            (false, _) => self.sink.text(|| text, self.at),
        }
    }
}

impl<S: Sink> Handler for Feed<'_, S> {
    fn start(&mut self, name: Name<'_>, attributes: &[Attribute<'_>]) -> Result<(), Stop> {
        self.open(name, attributes).map_err(Stop)
    }

    fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.add_text(text).map_err(Stop)
    }

    fn end(&mut self) -> Result<(), Stop> {
        self.depth = self.depth.checked_sub(1).ok_or_else(|| Stop::new("an end has no start"))?;
        self.sink.close().map_err(Stop)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<(), Stop> {
        if !prefix.is_empty() && (!is_local_name(prefix) || prefix == "xmlns" || uri.is_empty()) {
            return Err(Stop::new("this is not a namespace declaration of XML"));
        }
        self.check_text(uri).map_err(Stop)?;
        self.sink.declare_namespace(prefix, uri, self.at).map_err(Stop)
    }

    fn place(&mut self, offset: usize) {
        self.at = offset;
    }
}
