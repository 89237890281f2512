//! Paths and ids, which tell a reader where a node is.

use smallvec::SmallVec;

use crate::{Document, Kind, NodeId};

impl Document {
    /// The node's path, like `/staff[1]/person[2]/@id` or `/p[1]/text()[2]`: local names, with
    /// positions among all possible siblings. A distributional node has its element's path.
    pub fn path(&self, node: NodeId) -> String {
        let mut path = String::new();
        self.push_path(node, &mut path);
        path
    }

    /// Appends the node's [path](Self::path).
    pub fn push_path(&self, node: NodeId, out: &mut String) {
        let (mut chain, mut above) = (SmallVec::<[NodeId; 32]>::new(), Some(node));
        while let Some(step) = above {
            chain.push(step);
            above = self.parent_element(step);
        }
        chain.iter().rev().for_each(|&step| self.push_path_step(step, out));
    }

    #[inline]
    fn push_path_step(&self, node: NodeId, out: &mut String) {
        match (self.kind(node), self.name(node)) {
            (Kind::Attribute, Some(name)) => return out.extend(["/@", name.local()]),
            (Kind::Text, _) => out.push_str("/text()"),
            (_, Some(name)) => {
                out.push('/');
                out.push_str(name.local());
            }
            (_, None) => return,
        }
        match self.position(node) {
            1 => out.push_str("[1]"),
            position => {
                out.push('[');
                out.push_str(itoa::Buffer::new().format(position));
                out.push(']');
            }
        }
    }

    /// The node's id. An element's is its `p:id`, or else its [number](Self::number). An attribute
    /// or text node adds its step to its element's id: `5/@lang`, `5/text()[1]`.
    pub fn id(&self, node: NodeId) -> String {
        let mut id = String::new();
        self.push_id(node, &mut id);
        id
    }

    /// Appends the node's [id](Self::id).
    pub fn push_id(&self, node: NodeId, out: &mut String) {
        match (self.persistent_id(node), self.number(node)) {
            (Some(id), _) => out.push_str(id),
            (None, Some(number)) => out.push_str(itoa::Buffer::new().format(number)),
            (None, None) => {
                self.push_id(self.parent_element(node).unwrap_or(NodeId::ROOT), out);
                self.push_path_step(node, out);
            }
        }
    }
}
