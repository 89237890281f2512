//! An HTML page as a source of events that XML could have given.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::arena::{Content, DOCUMENT, Node};
use super::tokens;
use crate::error::Fault;
use crate::input::{Encoding, to_utf8};
use crate::stream::{Attribute, Handler, Name, Source, Stop};
use crate::syntax::{check_characters, is_character, is_local_name};
use crate::{ReadError, ReadOptions, Remark, Remedy, limits};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XHTML: &str = "http://www.w3.org/1999/xhtml";
/// The head of a page is looked for in this many bytes.
const HEAD_SIZE: usize = 4096;

struct Page {
    text: String,
    nodes: Vec<Node>,
    line_starts: Vec<usize>,
    /// XHTML's namespace if the page declares it, as its well-formed twin would have.
    namespace: &'static str,
}

/// Parses `bytes`, which are not XML because of `xml_fault`. Returns warnings too.
pub(crate) fn parse(
    bytes: &[u8],
    options: &ReadOptions,
    xml_fault: Fault,
) -> Result<(Box<dyn Source>, Vec<Remark>), ReadError> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_SIZE)]).to_ascii_lowercase();
    let text = decode(bytes, &head, options)?;
    if u32::try_from(text.len()).is_err() {
        return Err(limits::too_long(0).locate(b""));
    }
    let parsed = tokens::parse(&text);
    let line_starts = line_starts(&text);
    let has_namespace = head.contains("xmlns=") && head.contains(XHTML);
    let namespace = if has_namespace { XHTML } else { "" };
    let page = Page { text, nodes: parsed.nodes, line_starts, namespace };
    let text = page.text.as_bytes();
    if let Some(line) = parsed.limit_at {
        return Err(limits::too_much_html(page.offset(line)).locate(text));
    }
    let ends_in_tag = page.text.rfind('<') > page.text.rfind('>');
    let damage = match parsed.unpaired {
        Some(name) => Some(format!("its <{name}> and </{name}> tags do not pair up")),
        None => ends_in_tag.then(|| "it ends inside a tag".to_owned()),
    };
    let warning = if has_namespace || head.trim_start().starts_with("<?xml") {
        let is_whole =
            text.windows(7).rev().take(HEAD_SIZE).any(|end| end.eq_ignore_ascii_case(b"</html>"));
        if damage.is_some() || !is_whole || options.strict {
            return Err(xml_fault.locate(bytes));
        }
        let message =
            format!("this XHTML is not XML, and was read as HTML: {}", xml_fault.message());
        Some(
            Fault::new(xml_fault.at(), message)
                .with_remedy(Remedy::Strict)
                .locate(bytes)
                .into_warning(),
        )
    } else if let Some(damage) = damage {
        let fault =
            Fault::new(text.len(), format!("this HTML may be cut short or broken: {damage}"));
        if options.strict {
            return Err(fault.locate(text));
        }
        Some(fault.with_remedy(Remedy::Strict).locate(text).into_warning())
    } else {
        None
    };
    Ok((Box::new(page), Vec::from_iter(warning)))
}

/// `bytes` are decoded already if the options, a mark or an XML declaration named an encoding. If
/// they are not UTF-8, a `meta` element must name one.
fn decode(bytes: &[u8], head: &str, options: &ReadOptions) -> Result<String, ReadError> {
    let declared = || {
        let mut tags = head.split("<meta").skip(1).filter_map(|rest| rest.split('>').next());
        let value =
            tags.find_map(|tag| tag.split_once("charset")?.1.trim_start().strip_prefix('='))?;
        let label =
            value.split(['"', '\'', ';', '/', ' ', '\t', '\r', '\n']).find(|l| !l.is_empty());
        Encoding::of_html_label(label?).filter(|_| options.encoding.is_none())
    };
    let bytes = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(_) => to_utf8(bytes, declared())?,
    };
    String::from_utf8(bytes.into_owned()).map_err(|error| {
        let (bytes, at) = (error.as_bytes(), error.utf8_error().valid_up_to());
        let fault = check_characters(&bytes[at..]).1.unwrap_or_else(|| Fault::new(0, "not UTF-8"));
        fault.shifted(at).locate(bytes)
    })
}

fn line_starts(text: &str) -> Vec<usize> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
    let ends = ends.filter(|&end| !text[end..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|end| end + 1)).collect()
}

/// HTML lets names and text have characters that XML does not. They are replaced.
fn xml_name(name: &str) -> Cow<'_, str> {
    if is_local_name(name) && name != "xmlns" {
        return Cow::Borrowed(name);
    }
    let fitting = |c: char| if is_local_name(&format!("_{c}")) { c } else { '_' };
    let name: String = name.chars().map(fitting).collect();
    Cow::Owned(if is_local_name(&name) && name != "xmlns" { name } else { format!("_{name}") })
}

/// In an attribute's value, tabs and line ends become spaces, as they do in XML.
fn xml_text(text: &str, is_attribute: bool) -> Cow<'_, str> {
    let fitting = |character: char| match character {
        '\u{C}' => ' ',
        '\t' | '\n' if is_attribute => ' ',
        _ if is_character(character) => character,
        _ => char::REPLACEMENT_CHARACTER,
    };
    let fits = text.chars().all(|character| fitting(character) == character);
    if fits { Cow::Borrowed(text) } else { text.chars().map(fitting).collect() }
}

impl Page {
    fn offset(&self, line: u64) -> usize {
        self.line_starts.get((line as usize).saturating_sub(1)).copied().unwrap_or(self.text.len())
    }

    fn start(
        &self,
        node: &Node,
        attributes: &[html5ever::Attribute],
        handler: &mut dyn Handler,
    ) -> Result<(), Stop> {
        let (mut kept, mut seen) = (Vec::new(), HashSet::new());
        for attribute in attributes {
            let (prefix, local) = match attribute.name.local.split_once(':') {
                Some(("xml", local)) => ("xml", xml_name(local)),
                Some(("xmlns", _)) => continue,
                None if &*attribute.name.local == "xmlns" => continue,
                _ => ("", xml_name(&attribute.name.local)),
            };
            if seen.insert((prefix, local.clone())) {
                kept.push((prefix, local, xml_text(&attribute.value, true)));
            }
        }
        let attributes = kept.iter().map(|(prefix, local, value)| {
            let namespace = if prefix.is_empty() { "" } else { XML };
            Attribute::new(Name::new(prefix, namespace, local), value)
        });
        let local = xml_name(&node.name.local);
        handler.start(Name::new("", self.namespace, &local), &attributes.collect::<Vec<_>>())
    }
}

impl Source for Page {
    fn send(&self, handler: &mut dyn Handler) -> Result<(), Stop> {
        if !self.namespace.is_empty() {
            handler.namespace("", self.namespace)?;
        }
        // For each open element, its children that are still to come.
        let mut open = vec![self.nodes[DOCUMENT].children.iter()];
        let (mut run, mut at) = (String::new(), 0);
        while let Some(children) = open.last_mut() {
            probxml_model::interrupt::checkpoint();
            let node = children.next().map(|&child| &self.nodes[child]);
            let is_tag = node.is_none_or(|node| matches!(node.content, Content::Element(_)));
            if is_tag && !run.is_empty() {
                handler.text(&xml_text(&run, false)).map_err(|stop| Stop(stop.placed(at)))?;
                run.clear();
            }
            let Some(node) = node else {
                open.pop();
                if !open.is_empty() {
                    handler.end().map_err(|stop| Stop(stop.placed(at)))?;
                }
                continue;
            };
            at = self.offset(node.line);
            handler.place(at);
            match &node.content {
                Content::Element(attributes) => {
                    self.start(node, attributes, handler).map_err(|stop| Stop(stop.placed(at)))?;
                    open.push(node.children.iter());
                }
                Content::Text(text) => run.push_str(text),
                Content::Nothing => {}
            }
        }
        Ok(())
    }

    fn text(&self) -> &str {
        &self.text
    }
}
