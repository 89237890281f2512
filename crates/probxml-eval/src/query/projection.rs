//! The part of a document that a program can see.

use std::sync::Arc;

use probxml_model::{Content, Document, Projection, ProjectionStep, Target, ValueFilter};
use probxml_xpath::{Comparison, Literal, NodeTest, ValueTest};

use super::{Formula, Program, Test};
use crate::names::{passes, target};

impl Program {
    /// Adds the program's steps to the projection, with `content` below its answers. With
    /// `anywhere`, any node may stand for the root.
    pub(crate) fn project(&self, projection: &mut Projection, content: Content, anywhere: bool) {
        // Steps that test values become filters, and have no index in the projection.
        let mut indexes: Vec<Option<usize>> = Vec::new();
        for step in self.steps.iter() {
            let Test::Node(tests) = &step.test else {
                indexes.push(None);
                continue;
            };
            let mut projected = ProjectionStep::new(step.descendant, narrowest(tests));
            if matches!(projected.target, Target::Element(_)) {
                projected.next = step.formula.steps().iter().filter_map(|&s| indexes[s]).collect();
                let required = step.formula.conjuncts().iter().filter_map(|part| match part {
                    Formula::Step(step) => indexes[*step],
                    _ => None,
                });
                projected.required = required.collect();
            } else {
                projected.filter = self.filter(&step.formula, projected.target != Target::Text);
                projected.equals = self.required_value(&step.formula);
            }
            if step.formula.is_output() {
                projected.content = content;
            }
            indexes.push(Some(projection.add_step(projected)));
        }
        for mut start in self.accept.steps().into_iter().filter_map(|step| indexes[step]) {
            if anywhere && !projection.steps()[start].descendant {
                let mut loose = projection.steps()[start].clone();
                loose.descendant = true;
                start = projection.add_step(loose);
            }
            projection.add_start(start);
        }
    }

    pub(crate) fn begins_at_element(&self) -> bool {
        self.accept.steps().into_iter().map(|step| &self.steps[step]).all(|step| {
            let Test::Node(tests) = &step.test else { return false };
            !step.descendant && matches!(narrowest(tests), Target::Element(_))
        })
    }

    /// An upper bound on the number of answers.
    pub(crate) fn candidates(&self, document: &Document) -> usize {
        let outputs = self.steps.iter().filter_map(|step| match &step.test {
            Test::Node(tests) if step.formula.is_output() => Some(narrowest(tests)),
            _ => None,
        });
        let outputs: Vec<Target> = outputs.collect();
        let local = |node| document.name(node).map_or("", |name| name.local());
        let fits = |&node: &_| outputs.iter().any(|t| t.matches(document.kind(node), local(node)));
        document.nodes().filter(fits).count()
    }

    /// The string that the formula of an attribute or text step requires the value to equal.
    fn required_value(&self, formula: &Formula) -> Option<Arc<str>> {
        formula.conjuncts().iter().find_map(|part| {
            let Formula::Step(step) = part else { return None };
            let Test::Value(value) = self.steps[*step].test else { return None };
            let ValueTest::Compare(Comparison::Equal, Literal::String(text)) = &self.values[value]
            else {
                return None;
            };
            Some(text.as_str().into())
        })
    }

    /// The formula of an attribute or text step, as a test of the node's value.
    fn filter(&self, formula: &Formula, is_attribute: bool) -> Option<ValueFilter> {
        let tests: Vec<_> = (formula.steps().into_iter())
            .filter_map(|step| match self.steps[step].test {
                Test::Value(value) => Some((step, self.values[value].clone())),
                Test::Node(_) => None,
            })
            .collect();
        if tests.is_empty() {
            return None;
        }
        let formula = formula.clone();
        Some(Arc::new(move |value| {
            formula.holds(true, &|step| {
                let found = tests.binary_search_by_key(&step, |test| test.0);
                found.is_ok_and(|index| passes(&tests[index].1, is_attribute, value))
            })
        }))
    }
}

/// A target for the nodes that pass all the tests, which are of one kind.
fn narrowest(tests: &[NodeTest]) -> Target {
    let named = tests.iter().find(|test| test.name().is_some_and(|name| name.local().is_some()));
    let known = named.or(tests.first()).and_then(|test| target(test).ok());
    known.expect("the compiler gives each step a test, and refuses unknown ones")
}
