//! Pictures of documents, patterns and plans, as Graphviz DOT in the style of the paper.
//!
//! Distributional nodes are grey, and probabilities and conditions stand on the edges. In a
//! pattern, `//` is a double line and the output is circled.

mod document;
mod pattern;

pub use document::{DrawOptions, document};
pub use pattern::{pattern, plan};

/// A DOT file being written.
struct Graph {
    text: String,
    nodes: usize,
}

impl Graph {
    fn new() -> Self {
        let text = "digraph {\n  graph [ordering=out, nodesep=0.2, ranksep=0.3, fontname=Helvetica, compound=true];\n  \
            node [shape=plaintext, fontname=Helvetica, fontsize=12, margin=0.04, width=0, height=0];\n  \
            edge [arrowhead=none, fontname=Helvetica, fontsize=10];\n";
        Graph { text: text.to_owned(), nodes: 0 }
    }

    /// Adds a node. `style` is empty, or attributes that each begin with a comma.
    fn node(&mut self, label: &str, style: &str) -> usize {
        self.nodes += 1;
        self.text += &format!("  n{} [label={}{style}];\n", self.nodes, quote(label));
        self.nodes
    }

    fn edge(&mut self, from: usize, to: usize, label: &str, style: &str) {
        let label = if label.is_empty() { String::new() } else { format!(" {label}") };
        self.text += &format!("  n{from} -> n{to} [label={}{style}];\n", quote(&label));
    }

    /// Puts a titled frame around what `draw` adds.
    fn framed<T>(&mut self, title: &str, draw: impl FnOnce(&mut Self) -> T) -> T {
        self.text += &format!(
            "  subgraph cluster{} {{\n  label={}; color=grey60; style=rounded;\n",
            self.nodes,
            quote(title)
        );
        let drawn = draw(self);
        self.text += "  }\n";
        drawn
    }

    fn finish(self) -> String {
        self.text + "}\n"
    }
}

const GREY: &str =
    ", shape=box, style=\"filled,rounded\", fillcolor=grey85, color=grey85, margin=0.06";

/// A DOT string that shows the text as it is. Graphviz reads `\` escapes and `&` entities.
fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            '\n' => quoted += "\\n",
            _ if character.is_control() => quoted.push(char::REPLACEMENT_CHARACTER),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
