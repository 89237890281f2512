//! Views whose definitions are no tree patterns, such as `//line/w[1]`.
//!
//! Such a view serves a query that is written as its definition and then goes on inside the result,
//! as `//line/w[1][@lang]/b` does. That gives the answer nodes. For their probabilities, Theorem 1
//! needs that the result is selected independently of its own subtree. A position or a step to a
//! sibling depends only on nodes beside the path to the result, so for that question it is as good
//! as certain. With those taken out, the definition is a tree pattern that the usual test can judge.

use probxml_pattern::{Budget, Pattern, PatternError};
use probxml_xpath::{
    Axis, Direction, NameTest, Namespace, NodeTest, OrderedPath, OrderedStep, Path, Predicate,
    Query, Step,
};

use crate::navigation::{Obstacle, Route, adds_only_certain, output_probe};
use crate::tails::{any_element, descent, has_placeholder, last_test, placeholder, steps_of};
use crate::{Navigation, Rule, View};

/// What a query adds to a view's definition.
pub(crate) struct Continuation {
    definition: Vec<OrderedStep>,
    predicates: Vec<Predicate>,
    steps: Vec<OrderedStep>,
}

impl Continuation {
    /// `None` unless the query is the definition with more predicates and steps, all of which stay
    /// inside the result.
    pub(crate) fn new(query: &Query, definition: &Query) -> Option<Self> {
        let (wanted, definition) =
            (steps_of(query).filter(|_| !has_placeholder(query))?, steps_of(definition)?);
        let (output, above) = definition.split_last()?;
        let (own, steps) = wanted.strip_prefix(above)?.split_first()?;
        let predicates = own.predicates().strip_prefix(output.predicates())?.to_vec();
        // `..` also reaches the document node. That is never a result, and it has children.
        let is_attribute = |step: &OrderedStep| {
            step.direction() == Direction::Child
                && matches!(step.test(), Some(NodeTest::Attribute(_)))
        };
        let continues = (output.test().is_some() || steps.first().is_none_or(is_attribute))
            && (own.direction(), own.test()) == (output.direction(), output.test())
            && predicates.iter().all(Predicate::stays_inside)
            && OrderedPath::new(steps.to_vec()).stays_inside();
        continues.then(|| Continuation { definition, predicates, steps: steps.to_vec() })
    }

    /// What to evaluate from each result to get the answer nodes.
    pub(crate) fn compensation(&self) -> Query {
        self.on_result(self.predicates.clone(), &self.steps)
    }

    fn on_result(&self, predicates: Vec<Predicate>, steps: &[OrderedStep]) -> Query {
        let test = last_test(&self.definition, &any_element());
        let result = [OrderedStep::new(Direction::Child, Some(test), predicates)];
        OrderedPath::new([&result, steps].concat()).into()
    }

    pub(crate) fn route(
        &self,
        view: &View,
        budget: &mut Budget,
    ) -> Result<Result<Route, Obstacle>, PatternError> {
        if let Query::Path(added) = self.compensation()
            && Pattern::new(&added).is_ok_and(|added| adds_only_certain(&added))
        {
            let navigation = Some(Navigation::new(Query::Path(added)));
            return Ok(Ok(Route { rule: Rule::CertainCompensation, navigation }));
        }
        let Some(outline) = outline(&self.definition) else { return Ok(Err(Obstacle::Order)) };
        let outline = Pattern::new(&outline)?;
        let probe = output_probe(&outline, outline.depth())?;
        if !outline.without_output_predicates().is_independent_of(&probe, budget)? {
            return Ok(Err(Obstacle::Order));
        }
        let rule = match descent(&self.steps) {
            Some((_, is_fixed)) if is_fixed || outline.has_fixed_depth() => Rule::Restricted,
            _ if !view.may_nest => Rule::UnnestedResults,
            _ => return Ok(Err(Obstacle::Nested)),
        };
        // The result's own predicates are in its stored probability, and are divided away.
        let own = self.definition.last().map(inner_predicates).unwrap_or_default();
        let mut navigation =
            Navigation::new(self.on_result([&own[..], &self.predicates].concat(), &self.steps));
        navigation.divisor = (!own.is_empty()).then(|| self.on_result(own, &[]));
        Ok(Ok(Route { rule, navigation: Some(navigation) }))
    }
}

fn inner_predicates(step: &OrderedStep) -> Vec<Predicate> {
    step.predicates().iter().filter(|predicate| predicate.stays_inside()).cloned().collect()
}

fn is_only_positional(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::And(parts) | Predicate::Or(parts) => parts.iter().all(is_only_positional),
        Predicate::Not(inner) => is_only_positional(inner),
        other => matches!(other, Predicate::Position(..)),
    }
}

/// The tree pattern of the path from the root to a result. What depends on the nodes beside that path
/// becomes a placeholder on an attribute. `None` if such a part may also look into the path's nodes.
fn outline(steps: &[OrderedStep]) -> Option<Path> {
    let is_sideways = |step: &OrderedStep| {
        matches!(step.direction(), Direction::FollowingSibling | Direction::PrecedingSibling)
    };
    let attribute = NodeTest::Attribute(NameTest::new(Namespace::Any, None));
    let attribute =
        OrderedPath::new(vec![OrderedStep::new(Direction::Child, Some(attribute), vec![])]);
    // Each run is one step down and then some sideways. Only its last node lies on the path.
    let runs = steps.chunk_by(|_, next| is_sideways(next)).enumerate().map(|(number, run)| {
        let (last, passed) = run.split_last()?;
        let axis = match run[0].direction() {
            Direction::Child => Axis::Child,
            Direction::ChildAtAnyDepth => Axis::Descendant,
            _ => run[0].plain_axis()?,
        };
        let mut all = run.iter().flat_map(OrderedStep::predicates);
        // A position on a node that is passed also counts the path's node, so that must be untested.
        let is_beside = all.all(|p| p.stays_inside() || is_only_positional(p))
            && run[1..].iter().all(|step| step.direction() == last.direction())
            && passed.iter().all(|step| !step.is_positional() || inner_predicates(step).is_empty());
        let mut predicates = inner_predicates(last);
        if last.is_positional() || !passed.is_empty() {
            predicates.push(placeholder(attribute.clone(), number));
        }
        Some(Step::new(axis, last.test()?.clone(), predicates)).filter(|_| is_beside)
    });
    runs.collect::<Option<_>>().map(Path::new)
}
