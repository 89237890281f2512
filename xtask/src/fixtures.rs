//! The documents of the paper's examples, rebuilt from its text and its numbers.

/// A node of a document.
enum Node {
    /// A tag, its attributes and its children.
    Element(&'static str, String, Vec<Node>),
    Text(&'static str),
}

fn element<const N: usize>(tag: &'static str, children: [Node; N]) -> Node {
    Node::Element(tag, String::new(), children.into())
}

fn leaf(tag: &'static str) -> Node {
    element(tag, [])
}

fn value(tag: &'static str, text: &'static str) -> Node {
    element(tag, [Node::Text(text)])
}

/// The child of an `ind` that has no other.
fn maybe(probability: &str, node: Node) -> Node {
    element("p:ind", [node.chance(probability)])
}

impl Node {
    fn with(self, name: &str, value: &str) -> Node {
        match self {
            Node::Element(tag, attributes, children) => {
                Node::Element(tag, format!("{attributes} {name}=\"{value}\""), children)
            }
            text => element("p:det", [text]).with(name, value),
        }
    }

    fn chance(self, probability: &str) -> Node {
        self.with("p:prob", probability)
    }

    /// The node's number in the paper.
    fn numbered(self, number: u32) -> Node {
        self.with("p:id", &format!("n{number}"))
    }

    fn write(&self, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        match self {
            Node::Text(text) => *out += &format!("{indent}{text}\n"),
            Node::Element(tag, attributes, children) => match &children[..] {
                [] => *out += &format!("{indent}<{tag}{attributes}/>\n"),
                [Node::Text(text)] => {
                    *out += &format!("{indent}<{tag}{attributes}>{text}</{tag}>\n")
                }
                _ => {
                    *out += &format!("{indent}<{tag}{attributes}>\n");
                    children.iter().for_each(|child| child.write(depth + 1, out));
                    *out += &format!("{indent}</{tag}>\n");
                }
            },
        }
    }
}

fn personnel() -> Node {
    let amount = |text| value("amount", text);
    let names =
        element("p:mux", [Node::Text("Rick").chance("0.75"), Node::Text("John").chance("0.25")]);
    let laptop = element("laptop", [amount("44"), amount("50")]).chance("0.9");
    let projects = element("p:mux", [element("pda", [amount("25")]).chance("0.1"), laptop]);
    let first = element("bonus", [projects, element("pda", [amount("25")])]).numbered(5);
    let both = element("p:ind", [amount("15").chance("1"), amount("44").chance("1")]);
    let amounts = element("p:mux", [both.chance("0.7"), amount("15").chance("0.3")]);
    let second = element("bonus", [element("pda", [amounts])]).numbered(7);
    let people = [
        element("person", [element("name", [names]).numbered(4), first]).numbered(2),
        element("person", [value("name", "Mary").numbered(6), second]).numbered(3),
    ];
    element("IT-personnel", people).numbered(1)
}

/// `a/b/c/b/c/b/c/d`, with the chances of the first `b` and of an `e` below the first two.
fn overlapping([b, upper, lower]: [&str; 3]) -> Node {
    let bottom = element("c", [element("b", [element("c", [leaf("d")])])]);
    let middle = element("c", [element("b", [maybe(lower, leaf("e")), bottom])]);
    element("a", [maybe(b, element("b", [maybe(upper, leaf("e")), middle]))])
}

fn three_predicates() -> Node {
    let c = element("c", [maybe("1/3", leaf("p3")), maybe("0.9", leaf("d"))]);
    let b = element("b", [maybe("0.6", leaf("p2")), c]);
    element("a", [maybe("0.5", leaf("p1")), maybe("0.8", b)])
}

/// Each fixture's path and text.
pub(crate) fn all() -> Vec<(String, String)> {
    let b = || element("b", [maybe("0.5", leaf("c"))]);
    let documents = [
        ("staff", "Examples 1 to 10, 13 and 15", personnel()),
        ("paper/example-11-first", "Example 11, P1", element("a", [leaf("c"), maybe("0.65", b())])),
        ("paper/example-11-second", "Example 11, P2", element("a", [maybe("0.3", leaf("c")), b()])),
        ("paper/example-12-first", "Example 12, P3", overlapping(["0.4", "0.3", "0.6"])),
        ("paper/example-12-second", "Example 12, P4", overlapping(["0.3", "0.4", "0.8"])),
        ("paper/example-16", "Example 16", three_predicates()),
    ];
    let write = |(name, examples, root): (&str, &str, Node)| {
        let mut text =
            format!("<!-- After Cautis and Kharlamov, {examples}. Written by `cargo xtask`. -->\n");
        root.with("xmlns:p", "urn:probxml:1").write(0, &mut text);
        (format!("fixtures/{name}.xml"), text)
    };
    documents.into_iter().map(write).collect()
}
