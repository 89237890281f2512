//! The tree that html5ever builds. It must be a tree, since HTML's repairs move finished nodes.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, QualName, local_name, ns};

/// The index of the node above the root element.
pub(super) const DOCUMENT: usize = 0;

#[derive(Debug)]
pub(super) enum Content {
    Element(Vec<Attribute>),
    Text(StrTendril),
    /// The document, or a comment.
    Nothing,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) name: QualName,
    pub(super) content: Content,
    pub(super) children: Vec<usize>,
    pub(super) line: u64,
    parent: Option<usize>,
    /// Its depth when it was attached.
    depth: usize,
}

#[derive(Debug, Default)]
pub(super) struct Arena {
    pub(super) nodes: RefCell<Vec<Node>>,
    pub(super) line: Cell<u64>,
    pub(super) greatest_depth: Cell<usize>,
    /// The nodes, attributes and bytes of values so far. Repairs copy elements, so this can outgrow
    /// the input.
    pub(super) size: Cell<usize>,
}

impl Arena {
    pub(super) fn new() -> Self {
        let arena = Arena::default();
        arena.add_unnamed(Content::Nothing);
        arena
    }

    fn add(&self, name: QualName, content: Content) -> usize {
        let (mut nodes, line) = (self.nodes.borrow_mut(), self.line.get());
        nodes.push(Node { name, content, children: Vec::new(), line, parent: None, depth: 0 });
        self.size.set(self.size.get() + 8);
        nodes.len() - 1
    }

    fn add_unnamed(&self, content: Content) -> usize {
        self.add(QualName::new(None, ns!(), local_name!("")), content)
    }

    /// Makes `child` a child of `parent`, before `next` or else last.
    fn attach(&self, parent: usize, child: NodeOrText<usize>, next: Option<usize>) {
        let child = match child {
            NodeOrText::AppendNode(node) => node,
            NodeOrText::AppendText(text) => self.add_unnamed(Content::Text(text)),
        };
        self.remove_from_parent(&child);
        let mut nodes = self.nodes.borrow_mut();
        let depth = nodes[parent].depth + 1;
        (nodes[child].parent, nodes[child].depth) = (Some(parent), depth);
        self.greatest_depth.set(self.greatest_depth.get().max(depth));
        let siblings = &mut nodes[parent].children;
        let place = next.and_then(|next| siblings.iter().rposition(|&sibling| sibling == next));
        siblings.insert(place.unwrap_or(siblings.len()), child);
    }
}

impl TreeSink for Arena {
    type Handle = usize;
    type Output = Self;
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) -> Self {
        self
    }

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn get_document(&self) -> usize {
        DOCUMENT
    }

    fn elem_name<'a>(&'a self, target: &'a usize) -> Ref<'a, QualName> {
        Ref::map(self.nodes.borrow(), |nodes| &nodes[*target].name)
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, _: ElementFlags) -> usize {
        let bytes: usize = attributes.iter().map(|attribute| 4 + attribute.value.len()).sum();
        self.size.set(self.size.get() + bytes);
        self.add(name, Content::Element(attributes))
    }

    fn create_comment(&self, _: StrTendril) -> usize {
        self.add_unnamed(Content::Nothing)
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> usize {
        self.add_unnamed(Content::Nothing)
    }

    fn append(&self, parent: &usize, child: NodeOrText<usize>) {
        self.attach(*parent, child, None);
    }

    fn append_before_sibling(&self, sibling: &usize, child: NodeOrText<usize>) {
        let parent = self.nodes.borrow()[*sibling].parent;
        parent.into_iter().zip([child]).for_each(|(p, c)| self.attach(p, c, Some(*sibling)));
    }

    fn append_based_on_parent_node(&self, table: &usize, other: &usize, child: NodeOrText<usize>) {
        let has_parent = self.nodes.borrow()[*table].parent.is_some();
        if has_parent {
            self.append_before_sibling(table, child)
        } else {
            self.append(other, child)
        }
    }

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    /// A template's content stays its children, as in XHTML.
    fn get_template_contents(&self, template: &usize) -> usize {
        *template
    }

    fn same_node(&self, one: &usize, other: &usize) -> bool {
        one == other
    }

    fn set_quirks_mode(&self, _: QuirksMode) {}

    /// A second `<html>` or `<body>` tag adds to the first. The first of a name wins when the tree
    /// is sent.
    fn add_attrs_if_missing(&self, target: &usize, more: Vec<Attribute>) {
        if let Content::Element(attributes) = &mut self.nodes.borrow_mut()[*target].content {
            attributes.extend(more);
        }
    }

    fn remove_from_parent(&self, target: &usize) {
        let mut nodes = self.nodes.borrow_mut();
        if let Some(parent) = nodes[*target].parent.take()
            && let Some(place) = nodes[parent].children.iter().rposition(|child| child == target)
        {
            nodes[parent].children.remove(place);
        }
    }

    fn reparent_children(&self, old: &usize, new: &usize) {
        let mut nodes = self.nodes.borrow_mut();
        let children = std::mem::take(&mut nodes[*old].children);
        children.iter().for_each(|&child| nodes[child].parent = Some(*new));
        nodes[*new].children.extend(children);
    }
}
