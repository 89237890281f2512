//! The names that a query mentions, and the binding of their prefixes.

use crate::{NameTest, Namespace, NodeTest, Operand, OrderedPath, Path, Predicate, Query, Step};

impl Query {
    /// Replaces `prefix:name` by `Q{uri}name`, so that the document has no say in the prefix.
    pub fn bind(&mut self, prefix: &str, uri: &str) {
        let binding = Binding { prefix, uri };
        match self {
            Query::Path(path) => binding.plain(path),
            Query::Ordered(path) => binding.ordered(path),
            Query::Union(members) | Query::Intersect(members) => {
                members.iter_mut().for_each(|member| member.bind(prefix, uri));
            }
        }
    }

    /// Every step of a plain [`Path`], those inside predicates included, in the order of the text.
    /// The steps of an [`OrderedPath`] are of another type; [`names`](Self::names) covers both.
    pub fn all_steps(&self) -> Vec<&Step> {
        let mut mentions = Mentions::default();
        mentions.query(self);
        mentions.steps
    }

    /// The tests of element and attribute names, sorted, each once.
    pub fn names(&self) -> Vec<&NameTest> {
        let mut mentions = Mentions::default();
        mentions.query(self);
        mentions.names.sort();
        mentions.names.dedup();
        mentions.names
    }

    /// The names that stand alone on the right of a join, as `Rick` does in `[name=Rick]`.
    #[doc(hidden)]
    pub fn bare_words(&self) -> Vec<&str> {
        let mut mentions = Mentions::default();
        mentions.query(self);
        mentions.bare_words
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

#[derive(Default)]
struct Mentions<'q> {
    steps: Vec<&'q Step>,
    names: Vec<&'q NameTest>,
    bare_words: Vec<&'q str>,
}

impl<'q> Mentions<'q> {
    fn query(&mut self, query: &'q Query) {
        match query {
            Query::Path(path) => self.plain(path),
            Query::Ordered(path) => self.ordered(path),
            Query::Union(all) | Query::Intersect(all) => all.iter().for_each(|q| self.query(q)),
        }
    }

    fn plain(&mut self, path: &'q Path) {
        for step in &path.steps {
            self.steps.push(step);
            self.names.extend(step.test.name());
            step.predicates.iter().for_each(|predicate| self.predicate(predicate));
        }
    }

    fn ordered(&mut self, path: &'q OrderedPath) {
        for step in &path.steps {
            self.names.extend(step.test().and_then(NodeTest::name));
            step.predicates.iter().for_each(|predicate| self.predicate(predicate));
        }
    }

    fn predicate(&mut self, predicate: &'q Predicate) {
        match predicate {
            Predicate::Exists(path) | Predicate::Value(path, _) => self.plain(path),
            Predicate::Ordered(path) | Predicate::Text(path, _) => self.ordered(path),
            Predicate::Absolute(path) => self.ordered(path),
            Predicate::Join(left, _, right) => {
                self.bare_words.extend(right.iter().filter_map(Operand::bare_word));
                left.iter().chain(right).for_each(|o| self.ordered(&o.path))
            }
            Predicate::Count(all, ..) => all.iter().for_each(|o| self.ordered(&o.path)),
            Predicate::Position(..) => {}
            Predicate::Not(inner) => self.predicate(inner),
            Predicate::And(all) | Predicate::Or(all) => all.iter().for_each(|p| self.predicate(p)),
        }
    }
}

struct Binding<'a> {
    prefix: &'a str,
    uri: &'a str,
}

impl Binding<'_> {
    fn step(&self, test: Option<&mut NodeTest>, predicates: &mut [Predicate]) {
        if let Some(NodeTest::Element(name) | NodeTest::Attribute(name)) = test
            && matches!(&name.namespace, Namespace::Prefix(own) if own == self.prefix)
        {
            name.namespace = Namespace::Uri(self.uri.to_owned());
        }
        predicates.iter_mut().for_each(|predicate| self.predicate(predicate));
    }

    fn plain(&self, path: &mut Path) {
        path.steps.iter_mut().for_each(|s| self.step(Some(&mut s.test), &mut s.predicates));
    }

    fn ordered(&self, path: &mut OrderedPath) {
        path.steps.iter_mut().for_each(|s| self.step(s.test.as_mut(), &mut s.predicates));
    }

    fn predicate(&self, predicate: &mut Predicate) {
        match predicate {
            Predicate::Exists(path) | Predicate::Value(path, _) => self.plain(path),
            Predicate::Ordered(path) | Predicate::Text(path, _) => self.ordered(path),
            Predicate::Absolute(path) => self.ordered(path),
            Predicate::Join(left, _, right) => {
                left.iter_mut().chain(right).for_each(|o| self.ordered(&mut o.path))
            }
            Predicate::Count(all, ..) => all.iter_mut().for_each(|o| self.ordered(&mut o.path)),
            Predicate::Position(..) => {}
            Predicate::Not(inner) => self.predicate(inner),
            Predicate::And(parts) | Predicate::Or(parts) => self.step(None, parts),
        }
    }
}
