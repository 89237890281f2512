//! The part of a document that an ordered query can see.
//!
//! The steps of a projection only go down. So a step that goes up or sideways is asked for from
//! above, anywhere in the document: `a/following-sibling::b` needs the `a` and `b` children of every
//! element that has both. That may keep too much, but never too little.

use probxml_model::{Content, Document, Projection, ProjectionStep, Target};

use super::logic::Logic;
use super::syntax::{Axis, Operand, Selection, Step, Syntax, Test};

const ANY_ELEMENT: Target = Target::Element(None);

/// What must be kept at and below one node.
#[derive(Clone, Default)]
struct Needs {
    next: Vec<usize>,
    /// Those of `next` without which the node is of no use.
    required: Vec<usize>,
    content: Content,
    joins_text: bool,
}

impl Needs {
    fn and(mut self, other: Needs) -> Needs {
        self.next.extend(other.next);
        self.required.extend(other.required);
        let (content, joins_text) =
            (self.content.max(other.content), self.joins_text | other.joins_text);
        Needs { content, joins_text, ..self }
    }

    fn optional(self) -> Needs {
        Needs { required: Vec::new(), ..self }
    }

    fn requiring(step: usize) -> Needs {
        Needs { next: vec![step], required: vec![step], ..Needs::default() }
    }
}

struct Projector<'a> {
    syntax: &'a Syntax,
    projection: &'a mut Projection,
    /// Whether any node may stand for the root.
    anywhere: bool,
}

pub(super) fn project(
    syntax: &Syntax,
    projection: &mut Projection,
    content: Content,
    anywhere: bool,
) {
    let mut projector = Projector { syntax, projection, anywhere };
    let unseen = syntax.conditions.iter().flat_map(Logic::atoms).chain(&syntax.except);
    let selections =
        unseen.map(|s| (s, Content::Node)).chain(syntax.selects.iter().map(|s| (s, content)));
    for (selection, content) in selections {
        for path in selection.paths() {
            let needs = projector.path(path, &ANY_ELEMENT, Needs { content, ..Needs::default() });
            projector.at_document_node(needs, &ANY_ELEMENT);
        }
    }
}

/// An upper bound on the number of answers.
pub(super) fn candidates(syntax: &Syntax, document: &Document) -> usize {
    let paths = syntax.selects.iter().flat_map(Selection::paths);
    let outputs: Vec<_> = paths.filter_map(|path| path.last()).map(|step| step.test).collect();
    let fits = |&node: &_| {
        let (kind, local) =
            (document.kind(node), document.name(node).map_or("", |name| name.local()));
        outputs.iter().any(|test| test.is_none_or(|test| syntax.targets[test].matches(kind, local)))
    };
    document.nodes().filter(fits).count()
}

impl Projector<'_> {
    /// What a node that matches `host` needs for the path, whose end needs `last`.
    fn path(&mut self, steps: &[Step], host: &Target, last: Needs) -> Needs {
        let mut targets = vec![host.clone()];
        for (index, step) in steps.iter().enumerate() {
            targets.push(match step.test {
                Some(test) => self.syntax.targets[test].clone(),
                None if step.axis == Axis::Itself => targets[index].clone(),
                None => ANY_ELEMENT,
            });
        }
        steps.iter().zip(targets.windows(2)).rev().fold(last, |rest, (step, targets)| {
            let own = step
                .predicates
                .iter()
                .fold(rest, |needs, p| needs.and(self.predicate(p, &targets[1])));
            // A position counts also the nodes that lead nowhere.
            let own = if step.is_positional() { own.optional() } else { own };
            self.step(step, &targets[0], &targets[1], own)
        })
    }

    /// What a node that matches `host` needs for a step to nodes that match `target` and need `own`.
    fn step(&mut self, step: &Step, host: &Target, target: &Target, own: Needs) -> Needs {
        let as_itself = match step.axis {
            Axis::DescendantOrSelf | Axis::AncestorOrSelf => own.clone().optional(),
            _ => Needs::default(),
        };
        let start = match step.axis {
            Axis::Itself => return own,
            Axis::Child => return Needs::requiring(self.add(false, target, own)),
            Axis::Descendant => return Needs::requiring(self.add(true, target, own)),
            Axis::DescendantOrSelf => {
                return as_itself.and(Needs::requiring(self.add(true, target, own)).optional());
            }
            Axis::Following | Axis::Preceding => self.add(true, target, own),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let siblings =
                    [self.add(false, host, Needs::default()), self.add(false, target, own)];
                let [first, second] = siblings.map(Needs::requiring);
                self.add(true, &ANY_ELEMENT, first.and(second))
            }
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => {
                if step.test.is_none() {
                    self.at_document_node(own.clone(), host);
                }
                if !matches!(target, Target::Element(_)) {
                    return as_itself;
                }
                let below = self.add(step.axis != Axis::Parent, host, Needs::default());
                self.add(true, target, own.and(Needs::requiring(below)))
            }
        };
        self.projection.add_start(start);
        as_itself
    }

    fn predicate(&mut self, predicate: &Logic<Test>, host: &Target) -> Needs {
        let mut all = |parts: &[Logic<Test>]| {
            parts.iter().fold(Needs::default(), |needs, part| needs.and(self.predicate(part, host)))
        };
        match predicate {
            Logic::All(parts) => all(parts),
            Logic::Any(parts) => all(parts).optional(),
            Logic::Not(inner) => self.predicate(inner, host).optional(),
            Logic::Atom(Test::Value(_) | Test::Position(_)) => Needs::default(),
            Logic::Atom(Test::Exists(steps)) => self.path(steps, host, Needs::default()),
            Logic::Atom(Test::Count(nodes, ..)) => self.operands(nodes, host),
            Logic::Atom(Test::Join(left, _, right)) => {
                self.operands(left, host).and(self.operands(right, host))
            }
            Logic::Atom(Test::Text(steps, _)) => {
                self.path(steps, host, Needs { joins_text: true, ..Needs::default() }).optional()
            }
        }
    }

    fn operands(&mut self, operands: &[Operand], host: &Target) -> Needs {
        operands.iter().fold(Needs::default(), |all, Operand { is_absolute, steps }| {
            if !is_absolute {
                return all.and(self.path(steps, host, Needs::default()).optional());
            }
            let needs = self.path(steps, &ANY_ELEMENT, Needs::default());
            self.at_document_node(needs, &ANY_ELEMENT);
            all
        })
    }

    /// Keeps what the document node needs. Its text matters only if the root matches `root`.
    fn at_document_node(&mut self, mut needs: Needs, root: &Target) {
        if needs.joins_text {
            needs.next.push(self.add(false, root, Needs { joins_text: true, ..Needs::default() }));
        }
        for mut start in needs.next {
            if self.anywhere && !self.projection.steps()[start].descendant {
                let mut loose = self.projection.steps()[start].clone();
                loose.descendant = true;
                start = self.projection.add_step(loose);
            }
            self.projection.add_start(start);
        }
    }

    fn add(&mut self, descendant: bool, target: &Target, needs: Needs) -> usize {
        let mut step = ProjectionStep::new(descendant, target.clone());
        step.content = if needs.joins_text { Content::Subtree } else { needs.content };
        if matches!(target, Target::Element(_)) {
            (step.next, step.required) = (needs.next, needs.required);
            for steps in [&mut step.next, &mut step.required] {
                steps.sort_unstable();
                steps.dedup();
            }
        }
        self.projection.add_step(step)
    }
}
