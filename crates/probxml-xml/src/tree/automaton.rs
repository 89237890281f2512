//! A lazy deterministic automaton over a projection's steps.
//!
//! A state is the set of steps that an element offers to its children. What has been found below a
//! node is one word, with a bit for each step. Past 63 steps, several share a bit, which can only
//! make more nodes look needed.

use hashbrown::HashMap;
use probxml_model::{Projection, ProjectionStep, Target};

/// Past this many states, any new one is replaced by the state that offers every step.
const MOST_STATES: usize = 2048;
/// The class of names that no step mentions.
const OTHER_NAME: u32 = 0;
const NOT_BUILT: u32 = u32::MAX;

/// The top bit is left to the scanner.
fn bit(step: usize) -> u64 {
    1 << (step % 63)
}

#[inline(always)]
pub(super) fn class_bit(class: u32) -> u64 {
    1 << (class % 64)
}

#[derive(Debug)]
pub(super) struct State {
    offered: Vec<usize>,
    /// Their bits.
    pub(super) interest: u64,
    /// The offered steps for attributes, each with the class it asks for, if any.
    pub(super) attribute_steps: Vec<(usize, Option<u32>)>,
    /// The [bits](class_bit) of the classes that they ask for.
    pub(super) attribute_classes: u64,
    pub(super) text_steps: Vec<usize>,
}

/// What follows from an element's name, in the state of its parent.
#[derive(Debug)]
pub(super) struct Transition {
    pub(super) next: u32,
    /// How many nodes of its subtree are needed if it fits a step.
    pub(super) content: u32,
    /// The steps that a node further down can still satisfy for the parent.
    passes: u64,
    /// The steps that it fits whatever is below it.
    fits: u64,
    /// The other steps that it matches, each with the steps it requires.
    conditions: Vec<(u64, u64)>,
}

impl Transition {
    /// For a distributional node, which hands on all that is found below it.
    pub(super) const THROUGH: u32 = 0;

    /// The steps that are found for the parent, given those found below the node.
    #[inline(always)]
    pub(super) fn found_above(&self, below: u64) -> u64 {
        let mut found = self.fits | (below & self.passes);
        if below != 0 {
            for &(step, required) in &self.conditions {
                found |= if below & required == required { step } else { 0 };
            }
        }
        found
    }
}

pub(super) struct Automaton<'a> {
    steps: &'a [ProjectionStep],
    classes: HashMap<&'a str, u32>,
    /// For each step, the class that its name has. `None` matches any.
    step_classes: Vec<Option<u32>>,
    /// For each class, and last for any name: the steps for such elements, and such attributes.
    interests: Vec<[u64; 2]>,
    text_interest: u64,
    pub(super) states: Vec<State>,
    state_ids: HashMap<Vec<usize>, u32>,
    pub(super) transitions: Vec<Transition>,
    /// A row for each state, with a transition for each class.
    table: Vec<u32>,
    row_length: usize,
}

impl<'a> Automaton<'a> {
    pub(super) const START: u32 = 0;

    pub(super) fn new(projection: Option<&'a Projection>) -> Self {
        let (steps, starts) = projection.map_or((&[][..], &[][..]), |p| (p.steps(), p.starts()));
        let mut classes = HashMap::new();
        let mut class_of = |step: &'a ProjectionStep| match &step.target {
            Target::Element(Some(name)) | Target::Attribute(Some(name)) => {
                let next = classes.len() as u32 + 1;
                Some(*classes.entry(name.as_str()).or_insert(next))
            }
            _ => None,
        };
        let step_classes: Vec<_> = steps.iter().map(&mut class_of).collect();
        let row_length = classes.len() + 1;
        let (mut interests, mut text_interest) = (vec![[0; 2]; row_length + 1], 0);
        for (index, (step, class)) in steps.iter().zip(&step_classes).enumerate() {
            let [element, attribute] = &mut interests[class.map_or(row_length, |c| c as usize)];
            *match step.target {
                Target::Element(_) => element,
                Target::Attribute(_) => attribute,
                _ => &mut text_interest,
            } |= bit(index);
        }
        let through =
            Transition { next: 0, content: 0, passes: u64::MAX, fits: 0, conditions: Vec::new() };
        let mut automaton = Automaton {
            steps,
            row_length,
            interests,
            text_interest,
            classes,
            step_classes,
            states: Vec::new(),
            state_ids: HashMap::new(),
            transitions: vec![through],
            table: Vec::new(),
        };
        automaton.state(starts.to_vec());
        automaton
    }

    pub(super) fn class(&self, local: &str) -> u32 {
        self.classes.get(local).copied().unwrap_or(OTHER_NAME)
    }

    /// The steps that an element or attribute of this class might match.
    pub(super) fn name_interest(&self, class: u32, is_attribute: bool) -> u64 {
        let [any, own] = [self.row_length, class as usize].map(|index| self.interests[index]);
        any[usize::from(is_attribute)] | own[usize::from(is_attribute)]
    }

    pub(super) fn text_interest(&self) -> u64 {
        self.text_interest
    }

    /// The index of the transition for an element of this class.
    #[inline(always)]
    pub(super) fn transition(&mut self, state: u32, class: u32) -> u32 {
        let cell = state as usize * self.row_length + class as usize;
        if self.table[cell] == NOT_BUILT {
            self.table[cell] = self.build_transition(state, class);
        }
        self.table[cell]
    }

    /// The step's bit if an attribute or text node with this value passes its filter, else 0.
    #[inline]
    pub(super) fn test<'v>(&self, step: usize, value: impl Fn() -> &'v str) -> u64 {
        let passes = self.steps[step].filter.as_ref().is_none_or(|filter| filter(value()));
        if passes { bit(step) } else { 0 }
    }

    /// The steps that a state offers and that an attribute fits.
    #[inline(always)]
    pub(super) fn fitting<'v>(
        &self,
        state: &State,
        class: u32,
        value: impl Fn() -> &'v str,
    ) -> u64 {
        let mut found = 0;
        for &(step, wanted) in &state.attribute_steps {
            let may_pass = || self.steps[step].equals.as_deref().is_none_or(|only| only == value());
            if wanted.is_none_or(|wanted| wanted == class) && may_pass() {
                found |= self.test(step, &value);
            }
        }
        found
    }

    #[cold]
    #[inline(never)]
    fn build_transition(&mut self, state: u32, class: u32) -> u32 {
        let mut made = Transition { next: 0, content: 0, passes: 0, fits: 0, conditions: vec![] };
        let mut below = Vec::new();
        for &index in &self.states[state as usize].offered {
            let step = &self.steps[index];
            if step.descendant {
                made.passes |= bit(index);
                below.push(index);
            }
            let is_element = matches!(step.target, Target::Element(_));
            if is_element && self.step_classes[index].is_none_or(|wanted| wanted == class) {
                below.extend(&step.next);
                let content = step.content.node_limit().try_into().unwrap_or(u32::MAX);
                made.content = made.content.max(content);
                match step.required.iter().fold(0, |all, &required| all | bit(required)) {
                    0 => made.fits |= bit(index),
                    required => made.conditions.push((bit(index), required)),
                }
            }
        }
        made.next = self.state(below);
        self.transitions.push(made);
        self.transitions.len() as u32 - 1
    }

    fn state(&mut self, mut offered: Vec<usize>) -> u32 {
        offered.sort_unstable();
        offered.dedup();
        if self.states.len() >= MOST_STATES && !self.state_ids.contains_key(&offered) {
            offered = (0..self.steps.len()).collect();
        }
        if let Some(&id) = self.state_ids.get(&offered) {
            return id;
        }
        let (mut attribute_steps, mut text_steps) = (Vec::new(), Vec::new());
        for &step in &offered {
            match self.steps[step].target {
                Target::Attribute(_) => attribute_steps.push((step, self.step_classes[step])),
                Target::Text => text_steps.push(step),
                _ => {}
            }
        }
        let id = self.states.len() as u32;
        self.state_ids.insert(offered.clone(), id);
        let interest = offered.iter().fold(0, |all, &step| all | bit(step));
        let classes = attribute_steps.iter().map(|step| step.1.map_or(u64::MAX, class_bit));
        let attribute_classes = classes.fold(0, |all, bits| all | bits);
        self.states.push(State {
            offered,
            interest,
            attribute_steps,
            attribute_classes,
            text_steps,
        });
        self.table.resize(self.states.len() * self.row_length, NOT_BUILT);
        id
    }
}
