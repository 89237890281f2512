//! The choices behind one answer, in words.

use probxml_model::{self as model, Float, Kind, NodeId, Probability};

use crate::preview::preview;
use crate::{Document, Error, ErrorKind, Query, Result};

/// An outcome names at most this many of the nodes that it keeps.
const MAX_NAMED: usize = 3;

/// The choices that one answer depends on, the one most worth checking first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The answer's path.
    pub path: String,
    /// The answer's id.
    pub id: String,
    /// The answer's probability.
    pub probability: Probability,
    /// By falling expected shift, up to the query's `top`.
    pub choices: Vec<Choice>,
    /// The number of choices, those past `top` included. In floats, one whose effect is below a
    /// relative `1e-12` does not count.
    pub choice_count: usize,
}

/// One random choice of the document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// `mux`, `exp`, `ind` or `event`. An `ind` makes one choice for each child.
    pub kind: &'static str,
    /// The path of the element whose children it chooses, or the name of the event.
    pub path: String,
    /// How far the answer's probability moves, on average, when this choice is settled.
    pub expected_shift: Float,
    /// The ways that it can fall.
    pub outcomes: Vec<Outcome>,
}

/// One way that a choice can fall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The paths of the topmost nodes that it keeps or leaves to further choices; the first three.
    pub keeps: Vec<String>,
    /// The start of their content. For an event it is `true` or `false`.
    pub preview: String,
    /// For an event, whether it happens.
    pub happens: Option<bool>,
    /// The probability that the choice falls this way.
    pub probability: Probability,
    /// The probability of the answer if it does.
    pub answer_probability: Probability,
}

impl Query {
    /// Explains the answer with this path or id, or else the most probable answer.
    pub fn explain(&self, document: &Document, answer: Option<&str>) -> Result<Explanation> {
        self.explain_in(document.model()?, answer).map_err(|error| error.in_file(document.name()))
    }

    fn explain_in(&self, document: &model::Document, wanted: Option<&str>) -> Result<Explanation> {
        let answers = self.evaluator.answers(document, &self.options.evaluation)?;
        let answer = match wanted {
            Some(wanted) => answers.iter().find(|(node, _)| is_called(document, *node, wanted)),
            None => answers.iter().min_by(|a, b| b.1.compare(&a.1)),
        };
        let Some(&(node, _)) = answer else {
            let what =
                wanted.map_or(String::new(), |wanted| format!(" with the path or id {wanted}"));
            return Err(Error::new(
                ErrorKind::Argument,
                format!("the query has no answer{what} to explain"),
            ));
        };
        let explanation = self.evaluator.explain(document, node, &self.options.evaluation)?;
        let choices = explanation.choices().iter().take(self.options.top.unwrap_or(usize::MAX));
        Ok(Explanation {
            path: document.path(node),
            id: document.id(node),
            probability: explanation.probability().clone(),
            choice_count: explanation.choices().len(),
            choices: choices.map(|choice| describe(document, choice)).collect(),
        })
    }
}

/// Whether the node has this path or id.
pub(crate) fn is_called(document: &model::Document, node: NodeId, wanted: &str) -> bool {
    wanted == if wanted.starts_with('/') { document.path(node) } else { document.id(node) }
}

/// The name of a distributional node.
pub(crate) fn kind_name(kind: Kind) -> &'static str {
    // A kind that is added must be given its name here.
    const _: () = assert!(Kind::ALL.len() == 8);
    match kind {
        Kind::Mux => "mux",
        Kind::Ind => "ind",
        Kind::Exp => "exp",
        Kind::Det => "det",
        Kind::Cond => "cond",
        _ => "node",
    }
}

fn describe(document: &model::Document, choice: &probxml_eval::Choice) -> Choice {
    let element = document.parent_element(choice.node());
    let outcomes = choice.settlements().iter().map(|settlement| {
        let topmost = |&node: &NodeId| {
            document.kind(node).is_ordinary() && document.parent_element(node) == element
        };
        let nodes =
            settlement.kept().iter().flat_map(|&kept| document.subtree(kept)).filter(topmost);
        let nodes: Vec<_> = nodes.take(MAX_NAMED).collect();
        let previews =
            nodes.iter().map(|&node| preview(document, node)).filter(|text| !text.is_empty());
        Outcome {
            keeps: nodes.iter().map(|&node| document.path(node)).collect(),
            preview: previews
                .chain(settlement.happens().map(|h| h.to_string()))
                .collect::<Vec<_>>()
                .join(", "),
            happens: settlement.happens(),
            probability: settlement.probability().clone(),
            answer_probability: settlement.answer_probability().clone(),
        }
    });
    let (kind, path) = match choice.event() {
        Some(event) => ("event", document.events()[event.index()].name().to_owned()),
        None => (kind_name(document.kind(choice.node())), document.path(choice.node())),
    };
    Choice {
        kind,
        path,
        expected_shift: Probability::from(choice.expected_shift()).float(),
        outcomes: outcomes.collect(),
    }
}
