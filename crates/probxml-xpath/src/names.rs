//! The names that a query mentions, and the binding of their prefixes.

use crate::{NameTest, Namespace, NodeTest, Path, Predicate, Query, Step};

impl Query {
    /// Replaces `prefix:name` by `Q{uri}name`, so that the document has no say in the prefix.
    pub fn bind(&mut self, prefix: &str, uri: &str) {
        match self {
            Query::Path(path) => bind_path(path, prefix, uri),
            Query::Union(members) | Query::Intersect(members) => {
                members.iter_mut().for_each(|member| member.bind(prefix, uri));
            }
        }
    }

    /// Every step, those inside predicates included, in the order of the text.
    pub fn all_steps(&self) -> Vec<&Step> {
        match self {
            Query::Path(path) => {
                let mut steps = Vec::new();
                collect_path(path, &mut steps);
                steps
            }
            Query::Union(members) | Query::Intersect(members) => {
                members.iter().flat_map(Query::all_steps).collect()
            }
        }
    }

    /// The tests of element and attribute names, sorted, each once.
    pub fn names(&self) -> Vec<&NameTest> {
        let steps = self.all_steps();
        let mut names: Vec<_> = steps.into_iter().filter_map(|step| step.test.name()).collect();
        names.sort();
        names.dedup();
        names
    }
}

impl NodeTest {
    /// The test of the name, or `None` for `text()`.
    pub fn name(&self) -> Option<&NameTest> {
        match self {
            NodeTest::Element(name) | NodeTest::Attribute(name) => Some(name),
            NodeTest::Text => None,
        }
    }
}

fn collect_path<'q>(path: &'q Path, steps: &mut Vec<&'q Step>) {
    for step in &path.steps {
        steps.push(step);
        step.predicates.iter().for_each(|predicate| collect_predicate(predicate, steps));
    }
}

fn collect_predicate<'q>(predicate: &'q Predicate, steps: &mut Vec<&'q Step>) {
    match predicate {
        Predicate::Exists(path) | Predicate::Value(path, _) => collect_path(path, steps),
        Predicate::Not(inner) => collect_predicate(inner, steps),
        Predicate::And(parts) | Predicate::Or(parts) => {
            parts.iter().for_each(|part| collect_predicate(part, steps));
        }
    }
}

fn bind_path(path: &mut Path, prefix: &str, uri: &str) {
    for step in &mut path.steps {
        if let NodeTest::Element(name) | NodeTest::Attribute(name) = &mut step.test
            && matches!(&name.namespace, Namespace::Prefix(own) if own == prefix)
        {
            name.namespace = Namespace::Uri(uri.to_owned());
        }
        step.predicates.iter_mut().for_each(|predicate| bind_predicate(predicate, prefix, uri));
    }
}

fn bind_predicate(predicate: &mut Predicate, prefix: &str, uri: &str) {
    match predicate {
        Predicate::Exists(path) | Predicate::Value(path, _) => bind_path(path, prefix, uri),
        Predicate::Not(inner) => bind_predicate(inner, prefix, uri),
        Predicate::And(parts) | Predicate::Or(parts) => {
            parts.iter_mut().for_each(|part| bind_predicate(part, prefix, uri));
        }
    }
}
