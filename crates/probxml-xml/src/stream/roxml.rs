//! A roxmltree document as a source of events.

use roxmltree::{Document, Node};

use super::handler::{Attribute, Handler, Name, Source, Stop};

impl Source for Document<'_> {
    fn send(&self, handler: &mut dyn Handler) -> Result<(), Stop> {
        // For each open element, its children that are still to come.
        let mut open = vec![self.root().children()];
        let mut run = String::new();
        while let Some(children) = open.last_mut() {
            let node = children.next();
            let is_split = |node: Node<'_, '_>| {
                node.pi().is_some_and(|instruction| {
                    instruction.target == "probxml"
                        && instruction.value.map(str::trim_ascii) == Some("split")
                })
            };
            if !run.is_empty() && node.is_none_or(|node| node.is_element() || is_split(node)) {
                handler.text(&run)?;
                run.clear();
            }
            match node {
                Some(element) if element.is_element() => {
                    start(element, handler)?;
                    open.push(element.children());
                }
                Some(text) if text.is_text() => {
                    if run.is_empty() {
                        handler.place(text.range().start);
                    }
                    run.push_str(text.text().unwrap_or_default());
                }
                Some(_) => {}
                None => {
                    open.pop();
                    if !open.is_empty() {
                        handler.end()?;
                    }
                }
            }
        }
        Ok(())
    }

    fn text(&self) -> &str {
        self.input_text()
    }
}

/// The prefix of the name that is written at `at`. roxmltree keeps only the namespace.
fn prefix(text: &str, at: usize) -> &str {
    let rest = text.get(at..).unwrap_or_default();
    let end = rest.find([':', ' ', '\t', '\r', '\n', '=', '/', '>']).unwrap_or(0);
    if rest[end..].starts_with(':') { &rest[..end] } else { "" }
}

fn start(element: Node<'_, '_>, handler: &mut dyn Handler) -> Result<(), Stop> {
    let (text, at) = (element.document().input_text(), element.range().start);
    handler.place(at);
    // roxmltree lists the namespaces in scope, and not those that the element declares.
    let parent = element.parent_element();
    if parent.is_none_or(|parent| !parent.namespaces().eq(element.namespaces())) {
        for bound in element.namespaces() {
            if parent.and_then(|p| p.lookup_namespace_uri(bound.name())) != Some(bound.uri()) {
                handler.namespace(bound.name().unwrap_or_default(), bound.uri())?;
            }
        }
    }
    let attributes = element.attributes().map(|attribute| {
        let prefix = prefix(text, attribute.range().start);
        let name = Name::new(prefix, attribute.namespace().unwrap_or_default(), attribute.name());
        Attribute::new(name, attribute.value())
    });
    let tag = element.tag_name();
    let name = Name::new(prefix(text, at + 1), tag.namespace().unwrap_or_default(), tag.name());
    handler.start(name, &attributes.collect::<Vec<_>>())
}
