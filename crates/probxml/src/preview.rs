//! A few words that tell a person which node is meant.

use probxml_model::{Content, Document, Kind, NodeId};

const MAX_CHARS: usize = 60;

/// The start of the node's text, with exclusive readings apart by `|`; without text, its
/// attributes. ALTO keeps its words in `CONTENT` attributes, so those count as text.
pub(crate) fn preview(document: &Document, node: NodeId) -> String {
    let nodes = || document.subtree(node).take(Content::PREVIEW_NODES);
    let (mut text, mut last) = (String::new(), None);
    for inner in nodes() {
        let is_text = inner == node || document.name(inner).is_none_or(|n| n.local() == "CONTENT");
        let Some(value) = document.value(inner).filter(|_| is_text) else { continue };
        if let Some(last) = last {
            let mut above = std::iter::successors(Some(inner), |&n| document.parent(n));
            let common = above.find(|&above| above < last);
            text += if common.is_some_and(|n| document.kind(n) == Kind::Mux) { " | " } else { " " };
        }
        text.extend(value.trim_ascii().chars().take(4 * MAX_CHARS));
        last = Some(inner);
    }
    if last.is_none() {
        for attribute in nodes().filter(|&inner| document.parent(inner) == Some(node)) {
            if let (Some(name), Some(value)) = (document.name(attribute), document.value(attribute))
            {
                text += &format!(" {}=\"{value:.MAX_CHARS$}\"", name.local());
            }
        }
    }
    if !text.is_empty() && nodes().len() == Content::PREVIEW_NODES {
        text += " …";
    }
    shorten(&text, MAX_CHARS)
}

/// The text with white space collapsed, cut to `limit` characters.
pub(crate) fn shorten(text: &str, limit: usize) -> String {
    let mut characters =
        text.split_ascii_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut short: String = characters.by_ref().take(limit).collect();
    if characters.next().is_some() {
        short.pop();
        short.push('…');
    }
    short
}
