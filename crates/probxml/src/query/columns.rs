//! Attributes of an answer or its ancestors, on the answer's row.

use std::borrow::Cow;

use probxml_model::{Document, Kind, NodeId, Projection, ProjectionStep, Target};
use probxml_views::Extension;
use probxml_xpath::{self as xpath, Axis, NameTest, Namespace, NodeTest};

use super::task::Rest;
use crate::answers::Cells;
use crate::message::{Control, Message};
use crate::{Error, ErrorKind, QueryOptions, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Columns(Vec<Column>);

#[derive(Clone, Debug)]
struct Column {
    name: String,
    way_up: Vec<Up>,
    attribute: NameTest,
}

#[derive(Clone, Debug)]
enum Up {
    Parent,
    /// The nearest one of this name.
    Ancestor(NameTest),
}

impl Columns {
    pub(super) fn parse(options: &QueryOptions) -> Result<Self> {
        let mut columns: Vec<Column> = Vec::new();
        for (name, path) in &options.columns {
            let refuse = |reason: &str| {
                let column =
                    Message::default().control_set_to(Control::Column, &format!("{name}={path}"));
                Error::new(ErrorKind::Argument, column.then(": ").then(reason))
            };
            if name.is_empty() || columns.iter().any(|column| column.name == *name) {
                return Err(refuse("each column needs a name of its own"));
            }
            columns.push(Column::parse(name, path, options).ok_or_else(|| {
                refuse("expected an attribute of the answer or of an ancestor, as in @ID, ../@ID or ancestor::Page/@ID")
            })?);
        }
        Ok(Columns(columns))
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.0.iter().map(|column| column.name.clone()).collect()
    }

    /// Keeps every attribute that has the name of a column's.
    pub(super) fn extend_projection(&self, projection: &mut Projection) {
        for column in &self.0 {
            let target = Target::Attribute(column.attribute.local().map(str::to_owned));
            let step = projection.add_step(ProjectionStep::new(true, target));
            projection.add_start(step);
        }
    }

    /// The cells of these nodes of `excerpt`. XML was read with the attributes, and a stored
    /// document is asked for them now.
    pub(super) fn cells(
        &self,
        excerpt: &Document,
        answers: impl Iterator<Item = NodeId>,
        rest: Rest<'_>,
    ) -> Result<Cells> {
        if self.0.is_empty() {
            return Ok(Cells::new());
        }
        let mut projection = Projection::new();
        self.extend_projection(&mut projection);
        let holders: Vec<Holder<'_>> = match rest {
            Rest::Gone => vec![Holder::Excerpt],
            Rest::Whole(source) => vec![Holder::Whole(source.project(&projection)?)],
            Rest::Views(_, extensions) => {
                let each =
                    extensions.iter().map(|&view| Holder::of_view(view, &projection, excerpt));
                each.collect::<Result<_>>()?
            }
        };
        let mut cells = Cells::new();
        for answer in answers {
            probxml_model::interrupt::checkpoint();
            for column in &self.0 {
                let owner = column.owner(excerpt, answer)?;
                let holder = holders.iter().find(|holder| holder.knows(owner));
                let holder = holder.ok_or_else(|| column.is_not_kept())?;
                let value = match owner.and_then(|owner| holder.find(excerpt, owner)) {
                    Some((document, element)) => column.value(document, element)?,
                    None => None,
                };
                cells.push(value.map(Box::from));
            }
        }
        Ok(cells)
    }
}

/// Something that has the columns' attributes, of all elements or of some.
enum Holder<'a> {
    Excerpt,
    Whole(Cow<'a, Document>),
    /// A view has those inside its results. The flags say which nodes of the excerpt lie there.
    View(Cow<'a, Document>, Vec<bool>),
}

impl<'a> Holder<'a> {
    fn of_view(
        view: &'a dyn Extension,
        attributes: &Projection,
        excerpt: &Document,
    ) -> Result<Self> {
        let mut is_inside = vec![false; excerpt.node_count()];
        for (origin, _) in view.results(false, None)?.into_iter().flatten() {
            if let Some(result) =
                excerpt.find_origin(origin).filter(|node| !is_inside[node.index()])
            {
                is_inside[result.index()..excerpt.subtree_end(result)].fill(true);
            }
        }
        Ok(Holder::View(view.project(attributes)?, is_inside))
    }

    /// Whether it can tell the attributes of this node, or that there is no such node.
    fn knows(&self, owner: Option<NodeId>) -> bool {
        match self {
            Holder::Excerpt | Holder::Whole(_) => true,
            Holder::View(_, is_inside) => is_inside[owner.unwrap_or(NodeId::ROOT).index()],
        }
    }

    /// The node with its attributes, unless it has none of interest.
    fn find<'b>(&'b self, excerpt: &'b Document, node: NodeId) -> Option<(&'b Document, NodeId)> {
        match self {
            Holder::Excerpt => Some((excerpt, node)),
            Holder::Whole(document) | Holder::View(document, _) => {
                Some((document, document.find_origin(excerpt.origin(node))?))
            }
        }
    }
}

impl Column {
    fn parse(name: &str, path: &str, options: &QueryOptions) -> Option<Self> {
        let (mut rest, mut way_up) = (path.trim(), Vec::new());
        while let Some((step, after)) = rest.split_once('/').filter(|_| !rest.starts_with('@')) {
            match step.trim() {
                "." => {}
                ".." => way_up.push(Up::Parent),
                step => match single_step(step.strip_prefix("ancestor::")?, options)? {
                    NodeTest::Element(name) => way_up.push(Up::Ancestor(name)),
                    _ => return None,
                },
            }
            rest = after.trim_start();
        }
        match single_step(rest, options)? {
            NodeTest::Attribute(attribute) if attribute.local().is_some() => {
                Some(Column { name: name.to_owned(), way_up, attribute })
            }
            _ => None,
        }
    }

    /// The node whose attribute is wanted.
    fn owner(&self, document: &Document, answer: NodeId) -> Result<Option<NodeId>> {
        let mut node = answer;
        for up in &self.way_up {
            loop {
                let Some(parent) = document.parent_element(node) else { return Ok(None) };
                node = parent;
                match up {
                    Up::Ancestor(name) if !is_named(document, node, name)? => {}
                    Up::Ancestor(_) | Up::Parent => break,
                }
            }
        }
        Ok(Some(node))
    }

    fn value<'a>(&self, document: &'a Document, element: NodeId) -> Result<Option<&'a str>> {
        let children = document.children(element);
        for attribute in children.take_while(|&child| document.kind(child) == Kind::Attribute) {
            if is_named(document, attribute, &self.attribute)? {
                return Ok(document.value(attribute));
            }
        }
        Ok(None)
    }

    fn is_not_kept(&self) -> Error {
        let message = format!(
            "the views cannot give the column {}: they keep no attributes above their results; \
             store a view of that ancestor, or give the documents too",
            self.name
        );
        Error::new(ErrorKind::Unanswerable, message)
    }
}

/// The test of a query that is one child step without predicates.
fn single_step(text: &str, options: &QueryOptions) -> Option<NodeTest> {
    let xpath::Query::Path(path) = options.parse(text).ok()? else { return None };
    let [step] = path.steps() else { return None };
    (step.axis() == Axis::Child && step.predicates().is_empty()).then(|| step.test().clone())
}

fn is_named(document: &Document, node: NodeId, test: &NameTest) -> Result<bool> {
    let has_local = |name: &&probxml_model::Name| test.local().is_none_or(|l| l == name.local());
    let Some(name) = document.name(node).filter(has_local) else { return Ok(false) };
    match test.namespace() {
        Namespace::Any => Ok(true),
        Namespace::Uri(uri) => Ok(uri == name.namespace()),
        Namespace::Prefix(prefix) => Ok(bound_to(document, prefix)? == name.namespace()),
        other => Err(Error::new(ErrorKind::Query, format!("a column cannot test {other:?}"))),
    }
}

fn bound_to<'a>(document: &'a Document, prefix: &str) -> Result<&'a str> {
    use probxml_eval::EvalError::{AmbiguousPrefix, UnboundPrefix};
    let mut uris = document.namespaces().filter(|binding| binding.0 == prefix);
    match (uris.next(), uris.next()) {
        (None, _) if prefix == "xml" => Ok("http://www.w3.org/XML/1998/namespace"),
        (Some((_, uri)), None) => Ok(uri),
        (None, _) => Err(UnboundPrefix(prefix.to_owned()).into()),
        (Some(_), Some(_)) => Err(AmbiguousPrefix(prefix.to_owned()).into()),
    }
}
