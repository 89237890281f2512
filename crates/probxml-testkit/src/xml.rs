//! Small documents as XML, written without `probxml-xml` so that its reader can be tested on them.

use std::collections::BTreeMap;

use probxml_model::{Document, Kind, Name, NodeId};

/// A whole document in the native format, on one line.
///
/// The document must leave the prefix `p` free. This recurses on the depth, so it is for documents
/// as small as the oracle's; `probxml-xml` writes any other.
pub fn to_xml(document: &Document) -> String {
    let mut out = String::new();
    write(document, NodeId::ROOT, &BTreeMap::from([("", "")]), &mut out);
    out
}

/// `outer` maps each prefix in scope to its namespace.
fn write(document: &Document, node: NodeId, outer: &BTreeMap<&str, &str>, out: &mut String) {
    let kind = document.kind(node);
    let probability = document.probability(node);
    let condition = document.condition(node);
    let tag = match (kind, document.name(node)) {
        (Kind::Element, Some(name)) => qualified(name),
        (Kind::Text, _) if probability.is_none() && condition.is_none() => {
            return write_text(document, node, out);
        }
        (Kind::Text | Kind::Det, _) => "p:det".into(),
        (Kind::Mux, _) => "p:mux".into(),
        (Kind::Ind, _) => "p:ind".into(),
        (Kind::Exp, _) => "p:exp".into(),
        (Kind::Cond, _) => "p:cond".into(),
        (other, _) => panic!("the testkit cannot write a node of kind {other:?}"),
    };
    let (attributes, children): (Vec<_>, Vec<_>) =
        document.children(node).partition(|&child| document.kind(child) == Kind::Attribute);

    *out += &format!("<{tag}");
    let mut bindings = Vec::new();
    if node == NodeId::ROOT {
        bindings.push(("p", "urn:probxml:1"));
        bindings.extend(document.namespaces().filter(|(prefix, _)| !prefix.is_empty()));
    }
    let prefixed = attributes.iter().filter_map(|&attribute| document.name(attribute));
    let names = document.name(node).into_iter().chain(prefixed.filter(|n| !n.prefix().is_empty()));
    bindings.extend(names.map(|name| (name.prefix(), name.namespace())));
    let mut scope = outer.clone();
    for (prefix, uri) in BTreeMap::from_iter(bindings) {
        if scope.insert(prefix, uri) != Some(uri) {
            let colon = if prefix.is_empty() { "" } else { ":" };
            *out += &format!(" xmlns{colon}{prefix}='{}'", escape(uri));
        }
    }
    out.extend(probability.map(|probability| format!(" p:prob='{probability}'")));
    out.extend(condition.map(|when| format!(" p:when='{}'", when.to_text(document.events()))));
    out.extend(document.persistent_id(node).map(|id| format!(" p:id='{}'", escape(id))));
    for attribute in attributes {
        let name = document.name(attribute).map(qualified).unwrap_or_default();
        *out += &format!(" {name}='{}'", escape(document.value(attribute).unwrap_or_default()));
    }

    let mut content = String::new();
    for event in document.events().iter().filter(|_| node == NodeId::ROOT) {
        content +=
            &format!("<p:event p:name='{}' p:prob='{}'/>", event.name(), event.probability());
    }
    if kind == Kind::Text {
        write_text(document, node, &mut content);
    }
    for child in children {
        write_blanks(document.blanks_before(child), &mut content);
        // Only elements count as the children of `exp`.
        let needs_wrapper = kind == Kind::Exp && document.kind(child) == Kind::Text;
        content += if needs_wrapper { "<p:det>" } else { "" };
        write(document, child, &scope, &mut content);
        content += if needs_wrapper { "</p:det>" } else { "" };
    }
    write_blanks(document.blanks_at_end(node), &mut content);
    for subset in if kind == Kind::Exp { document.subsets(node) } else { &[] } {
        let kept = Vec::from_iter(subset.ordinals().iter().map(u32::to_string)).join(" ");
        content += &format!("<p:subset p:prob='{}' p:children='{kept}'/>", subset.probability());
    }
    *out += &if content.is_empty() { "/>".into() } else { format!(">{content}</{tag}>") };
}

fn write_text(document: &Document, node: NodeId, out: &mut String) {
    write_run(&escape(document.value(node).unwrap_or_default()), out);
}

fn write_blanks(count: u32, out: &mut String) {
    (0..count).for_each(|_| write_run(" ", out));
}

/// Two runs of text in a row would be read as one, unless they are kept apart.
fn write_run(text: &str, out: &mut String) {
    if !out.is_empty() && !out.ends_with('>') {
        *out += "<?probxml split?>";
    }
    *out += text;
}

fn qualified(name: &Name) -> String {
    match name.prefix() {
        "" => name.local().to_owned(),
        prefix => format!("{prefix}:{}", name.local()),
    }
}

fn escape(text: &str) -> String {
    let escape = |character| match character {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\'' | '\t' | '\r' | '\n' => format!("&#{};", u32::from(character)),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
