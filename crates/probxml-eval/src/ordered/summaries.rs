//! The circuit and the text tests of a query, as an [`Analysis`] for the fold.

use std::sync::Arc;

use probxml_model::{Document, Kind, NodeId};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate};
use super::interner::Allowance;
use super::rules::Rules;
use super::syntax::Syntax;
use super::text::{NO_TEXT, Texts};
use super::wiring::{Inputs, STRAIGHT, Wirings};
use crate::error::Bounded;
use crate::names::{Prefixes, passes};
use crate::{Analysis, EvalError, Options};

/// What a forest does to the signals, and to the automata of the text tests.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Summary {
    wiring: u32,
    text: u32,
}

const EMPTY: Summary = Summary { wiring: STRAIGHT, text: NO_TEXT };

pub(crate) struct Summaries<'a> {
    syntax: &'a Syntax,
    document: &'a Document,
    /// The answer, if it is known. If not, every candidate is marked in turn.
    answer: Option<NodeId>,
    rules: Rules,
    wirings: Wirings,
    texts: Texts<'a>,
    verdicts: FxHashMap<Summary, bool>,
    state_budget: usize,
    is_past_budget: bool,
}

impl<'a> Summaries<'a> {
    pub(crate) fn new(
        syntax: &'a Syntax,
        circuit: Arc<Circuit>,
        document: &'a Document,
        roots: impl Iterator<Item = NodeId>,
        answer: Option<NodeId>,
        options: &Options,
    ) -> Result<Self, EvalError> {
        let prefixes = Prefixes::new(&syntax.tests, document)?;
        // A large document may bring new names and numbers with every node, whatever the query.
        let per_document = document.node_count().saturating_mul(128);
        let allowance = || Allowance(options.work_budget().saturating_add(per_document));
        let build = || -> Bounded<Self> {
            Ok(Summaries {
                syntax,
                document,
                answer,
                rules: Rules::new(syntax, &circuit, prefixes, document, roots, &mut allowance())?,
                wirings: Wirings::new(circuit.clone(), allowance(), options.table_budget())?,
                texts: Texts::new(&syntax.matchers, document, allowance(), options.state_budget),
                verdicts: FxHashMap::default(),
                state_budget: options.state_budget,
                is_past_budget: false,
            })
        };
        build().map_err(|exceeded| options.describe(exceeded))
    }

    /// Whether a document is accepted whose root element has this summary.
    pub(crate) fn accepts(&mut self, root: &Summary) -> bool {
        if let Some(&known) = self.verdicts.get(root) {
            return known;
        }
        let verdict = (self.inputs(self.rules.of_document, None, *root, false))
            .and_then(|inputs| self.wirings.accepts(&self.rules, &inputs));
        self.is_past_budget |= verdict.is_err();
        *self.verdicts.entry(*root).or_insert(verdict.unwrap_or(false))
    }

    /// `node` is `None` for the document node.
    fn inputs(
        &mut self,
        rule: u32,
        node: Option<NodeId>,
        children: Summary,
        is_answer: bool,
    ) -> Bounded<Inputs> {
        let value = node.and_then(|node| self.document.value(node));
        let is_attribute = node.is_some_and(|node| self.document.kind(node) == Kind::Attribute);
        let passed = self.rules.rules[rule].value_gates.iter().map(|gate| match (*gate, value) {
            (Gate::Value(test), Some(value)) => {
                Ok(passes(&self.syntax.values[test], is_attribute, value))
            }
            (Gate::Text(matcher), Some(value)) => Ok(self.texts.accepts_value(matcher, value)),
            (Gate::Text(matcher), None) => self.texts.accepts(matcher, children.text),
            _ => unreachable!("only a node with a value has a test of it"),
        });
        Ok(Inputs {
            rule,
            children: children.wiring,
            is_answer,
            passed: passed.collect::<Bounded<_>>()?,
        })
    }

    fn tree(&mut self, node: NodeId, children: Summary, is_answer: bool) -> Bounded<Summary> {
        let rule = self.rules.of_node[node.index()];
        let inputs = self.inputs(rule, Some(node), children, is_answer)?;
        let context = self.rules.rules[rule].context;
        let tested = &self.rules.contexts[context].texts;
        let text = match self.document.value(node) {
            Some(_) if self.document.kind(node) == Kind::Attribute => NO_TEXT,
            Some(value) => self.texts.read(context, tested, value)?,
            None => self.texts.restrict(context, tested, children.text)?,
        };
        Ok(Summary { wiring: self.wirings.tree(&self.rules, inputs)?, text })
    }

    /// The summary, or any at all once a budget is passed. [`Analysis::check`] then reports that.
    fn or_give_up(&mut self, summary: Bounded<Summary>) -> Summary {
        self.is_past_budget |= summary.is_err();
        summary.unwrap_or(EMPTY)
    }
}

impl Analysis for Summaries<'_> {
    type Summary = Summary;

    fn empty(&mut self) -> Summary {
        EMPTY
    }

    #[inline]
    fn join(&mut self, left: &Summary, right: &Summary) -> Summary {
        let joined = (self.wirings.join(left.wiring, right.wiring)).and_then(|wiring| {
            Ok(Summary { wiring, text: self.texts.join(left.text, right.text)? })
        });
        self.or_give_up(joined)
    }

    fn node(&mut self, _: &Document, node: NodeId, children: &Summary) -> Summary {
        let tree = self.tree(node, *children, self.answer == Some(node));
        self.or_give_up(tree)
    }

    fn blank(&mut self, _: &Document, holder: NodeId) -> Summary {
        let context = self.rules.rules[self.rules.of_node[holder.index()]].below;
        let text = self.texts.read(context, &self.rules.contexts[context].texts, " ");
        self.or_give_up(text.map(|text| Summary { wiring: STRAIGHT, text }))
    }

    fn start(&mut self, _: &Document, element: NodeId) -> Summary {
        let number = self.rules.of_node[element.index()];
        let rule = &self.rules.rules[number];
        let [above, below] = [rule.context, rule.below].map(|c| &self.rules.contexts[c].texts);
        let start = (self.wirings.start(&self.rules, number)).and_then(|wiring| {
            Ok(Summary { wiring, text: self.texts.start(number, above, below)? })
        });
        self.or_give_up(start)
    }

    fn marked(&mut self, _: &Document, node: NodeId, children: &Summary) -> Option<Summary> {
        let is_candidate = self.rules.rules[self.rules.of_node[node.index()]].is_candidate;
        if !is_candidate || self.answer.is_some() {
            return None;
        }
        let trees = [true, false].map(|is_answer| self.tree(node, *children, is_answer));
        let [marked, unmarked] = trees.map(|tree| self.or_give_up(tree));
        // A mark that changes nothing leaves the document without an answer.
        (marked != unmarked).then_some(marked)
    }

    fn check(&self) -> Result<(), EvalError> {
        if self.is_past_budget { Err(EvalError::StateBudget(self.state_budget)) } else { Ok(()) }
    }
}
