//! From the syntax tree to patterns, and back.

use std::fmt;
use std::sync::Arc;

use probxml_xpath::{Axis, Consumer, Namespace, NodeTest, Path, Predicate, Query, Step, ValueTest};

use crate::node::{Condition, Node};
use crate::opaque::Opaque;
use crate::{Pattern, PatternError, labels};

/// The most steps from the root of a pattern to a leaf. It bounds recursion.
pub const MAX_HEIGHT: usize = 500;

impl Pattern {
    /// The pattern of a path.
    pub fn new(path: &Path) -> Result<Self, PatternError> {
        if path.steps().is_empty() {
            return Err(PatternError::Unsupported(path.to_string()));
        }
        read_steps(path, 0).map(Pattern::from_steps).map_err(|e| refusal(&path.clone().into(), e))
    }

    /// The path that selects the same nodes.
    pub fn to_path(&self) -> Path {
        Path::new(self.steps.iter().map(|node| write_step(node, &node.conditions)).collect())
    }

    /// The query that selects the same nodes.
    pub fn to_query(&self) -> Query {
        Query::Path(self.to_path())
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_query().fmt(f)
    }
}

/// Why a query has no pattern: the first feature that patterns lack, or else `otherwise`.
///
/// A predicate is kept as an [`Opaque`] condition only if it is known to stay inside its node. That
/// matters: all of the algebra assumes that a condition looks only below its node.
pub(crate) fn refusal(query: &Query, otherwise: PatternError) -> PatternError {
    query.check_support(Consumer::TreePatterns).map_or_else(PatternError::Feature, |()| otherwise)
}

fn is_known(test: &NodeTest) -> bool {
    match test {
        NodeTest::Element(name) | NodeTest::Attribute(name) => {
            matches!(name.namespace(), Namespace::Any | Namespace::Prefix(_) | Namespace::Uri(_))
        }
        other => *other == NodeTest::Text,
    }
}

fn read_steps(path: &Path, above: usize) -> Result<Vec<Node>, PatternError> {
    if above + path.steps().len() > MAX_HEIGHT {
        return Err(PatternError::TooHigh);
    }
    let mut nodes = Vec::with_capacity(path.steps().len());
    for (index, step) in path.steps().iter().enumerate() {
        if !is_known(step.test()) {
            return Err(PatternError::Unsupported(step.test().to_string()));
        }
        let mut conditions = Vec::new();
        for predicate in step.predicates() {
            conditions.extend(read(predicate, step.test(), above + index + 1)?);
        }
        nodes.push(Node { axis: step.axis(), test: Arc::new(step.test().clone()), conditions });
    }
    Ok(nodes)
}

/// The conjunction that a predicate on a `host` node at `depth` stands for.
fn read(
    predicate: &Predicate,
    host: &NodeTest,
    depth: usize,
) -> Result<Vec<Condition>, PatternError> {
    read_parts(predicate, host, depth).or_else(|error| {
        let opaque = Opaque::new(predicate, host).filter(|_| !error.is_limit()).ok_or(error)?;
        Ok(vec![Condition::Opaque(Arc::new(opaque))])
    })
}

fn read_parts(
    predicate: &Predicate,
    host: &NodeTest,
    depth: usize,
) -> Result<Vec<Condition>, PatternError> {
    let each = |parts: &[Predicate]| -> Result<Vec<_>, _> {
        parts.iter().map(|part| read(part, host, depth)).collect()
    };
    Ok(match predicate {
        Predicate::Exists(path) => Vec::from_iter(chain(read_steps(path, depth)?, None)),
        Predicate::Value(
            path,
            test @ (ValueTest::Compare(..) | ValueTest::Contains(_) | ValueTest::StartsWith(_)),
        ) => {
            let last = path.steps().last().map_or(host, Step::test);
            Vec::from_iter(chain(read_steps(path, depth)?, Some(read_value(last, test))))
        }
        Predicate::And(parts) => each(parts)?.concat(),
        Predicate::Or(parts) => {
            let flatten = |alternative: Vec<Condition>| match &alternative[..] {
                [Condition::Any(inner)] => inner.to_vec(),
                _ => vec![alternative],
            };
            vec![Condition::Any(each(parts)?.into_iter().flat_map(flatten).collect())]
        }
        Predicate::Not(inner) => negate(&read(inner, host, depth)?),
        other => return Err(PatternError::Unsupported(other.to_string())),
    })
}

fn negate(body: &[Condition]) -> Vec<Condition> {
    match body {
        [Condition::Not(inner)] => inner.to_vec(),
        [Condition::Any(alternatives)] => alternatives.iter().flat_map(|a| negate(a)).collect(),
        _ => vec![Condition::Not(body.into())],
    }
}

fn read_value(host: &NodeTest, test: &ValueTest) -> Condition {
    match host {
        NodeTest::Attribute(_) => Condition::Value(Arc::new(test.clone())),
        NodeTest::Text => Condition::Value(Arc::new(labels::for_text(test))),
        _ => Condition::Branch(Arc::new(Node {
            axis: text_axis(test),
            test: Arc::new(NodeTest::Text),
            conditions: vec![read_value(&NodeTest::Text, test)],
        })),
    }
}

/// Where an element keeps the text nodes that `test` reads.
fn text_axis(test: &ValueTest) -> Axis {
    if matches!(test, ValueTest::Contains(_)) { Axis::Descendant } else { Axis::Child }
}

/// Hangs each step below the one before, and `last` below them all.
pub(crate) fn chain(steps: Vec<Node>, last: Option<Condition>) -> Option<Condition> {
    steps.into_iter().rev().fold(last, |below, mut node| {
        node.conditions.extend(below);
        node.join_attributes(None);
        Some(Condition::Branch(Arc::new(node)))
    })
}

fn write_step(node: &Node, conditions: &[Condition]) -> Step {
    Step::new(node.axis, (*node.test).clone(), conditions.iter().map(write).collect())
}

fn write_all(conditions: &[Condition]) -> Predicate {
    match conditions {
        [only] => write(only),
        _ => Predicate::And(conditions.iter().map(write).collect()),
    }
}

pub(crate) fn write(condition: &Condition) -> Predicate {
    match condition {
        Condition::Branch(node) => write_branch(node),
        Condition::Value(test) => Predicate::Value(Path::default(), (**test).clone()),
        Condition::Any(all) => Predicate::Or(all.iter().map(|each| write_all(each)).collect()),
        Condition::Not(body) => Predicate::Not(Box::new(write_all(body))),
        Condition::Opaque(opaque) => opaque.predicate.clone(),
    }
}

/// Writes a branch as people do: `b/c="x"` rather than `b[c[text()[.="x"]]]`.
fn write_branch(mut node: &Node) -> Predicate {
    let mut steps: Vec<Step> = Vec::new();
    loop {
        match &node.conditions[..] {
            [Condition::Value(test)] => {
                let implicit = *node.test == NodeTest::Text
                    && node.axis == text_axis(test)
                    && steps.last().is_some_and(|step| labels::is_element(step.test()));
                if !implicit {
                    steps.push(write_step(node, &[]));
                }
                return Predicate::Value(Path::new(steps), (**test).clone());
            }
            [others @ .., Condition::Branch(next)]
                if others.is_empty() || !next.conditions.is_empty() =>
            {
                steps.push(write_step(node, others));
                node = next;
            }
            all => {
                steps.push(write_step(node, all));
                return Predicate::Exists(Path::new(steps));
            }
        }
    }
}
