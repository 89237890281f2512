//! Random queries, and views made by weakening them.

use std::fmt;

use fastrand::Rng;
use probxml_xpath::Query;

/// Predicates, each with weaker forms of it.
const PLAIN: [&[&str]; 9] = [
    &["x"],
    &["y"],
    &["x/y", "x", ".//y"],
    &["a", ".//a"],
    &["b[x]", "b", ".//x"],
    &["a/b", "a"],
    &[".//x"],
    &["@k='1'", "@k"],
    &["x='1'", "x", "x/text()"],
];
const RICH: [&[&str]; 9] = [
    &["not(x)", "not(x/y)"],
    &["not(a)", "not(a[x])"],
    &["not(.//y)", "not(y)"],
    &["x or b", "*"],
    &["y", "y or a/x"],
    &["*/x", "*"],
    &["@k>1", "@k>=1", "@k"],
    &["not(@k='1')"],
    &["contains(., 'x y')", "contains(., 'x')"],
];

#[derive(Clone, Debug)]
struct Step {
    descendant: bool,
    test: &'static str,
    predicates: Vec<(&'static [&'static str], usize)>,
}

/// A path whose few names repeat, so that matches overlap.
///
/// It is for tests of planners: [`weakened`](Self::weakened), [`loosened`](Self::loosened) and
/// [`share`](Self::share) make views that have a fair chance to answer it.
#[derive(Clone, Debug)]
pub struct Sketch {
    steps: Vec<Step>,
    rich: bool,
}

impl fmt::Display for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in &self.steps {
            write!(f, "{}{}", if step.descendant { "//" } else { "/" }, step.test)?;
            step.predicates.iter().try_for_each(|(forms, form)| write!(f, "[{}]", forms[*form]))?;
        }
        Ok(())
    }
}

impl Sketch {
    /// A random path; with `rich`, one that may go beyond tree patterns.
    pub fn random(rng: &mut Rng, rich: bool) -> Sketch {
        let mut sketch = Sketch { steps: Vec::new(), rich };
        let length = rng.usize(2..=5);
        sketch.grow(rng, length);
        sketch
    }

    fn grow(&mut self, rng: &mut Rng, length: usize) {
        while self.steps.len() < length {
            let tests = ["a", "a", "a", "b", "b", if self.rich { "*" } else { "a" }];
            let count = [0, 0, 1, 1, 1, 2][rng.usize(..6)];
            let table = |rng: &mut Rng| if self.rich && rng.bool() { RICH } else { PLAIN };
            let predicates = (0..count).map(|_| (table(rng)[rng.usize(..9)], 0)).collect();
            let (descendant, test) = (rng.u8(..10) < 3, tests[rng.usize(..6)]);
            self.steps.push(Step { descendant, test, predicates });
        }
        if rng.u8(..6) == 0 {
            let predicates = Vec::from_iter(rng.bool().then_some((&[".='1'"][..], 0)));
            let (descendant, test) = (rng.u8(..5) == 0, ["@k", "text()"][rng.usize(..2)]);
            self.steps.push(Step { descendant, test, predicates });
        }
    }

    /// A path that starts as this one does, and goes on in its own way.
    pub fn sibling(&self, rng: &mut Rng) -> Sketch {
        let mut other = self.clone();
        other.steps.truncate(rng.usize(..self.steps.len()));
        let length = (other.steps.len() + rng.usize(..3)).max(1);
        other.grow(rng, length);
        other
    }

    /// A path that has all answers of this one at or below its own.
    pub fn weakened(&self, rng: &mut Rng) -> Sketch {
        let mut view = self.clone();
        if rng.bool() {
            view.steps.truncate(rng.usize(1..=self.steps.len()));
        }
        view.loosened(rng)
    }

    /// A path that has all answers of this one.
    pub fn loosened(&self, rng: &mut Rng) -> Sketch {
        let mut view = self.clone();
        let (last, rate) = (view.steps.len() - 1, [0, 3, 5, 10][rng.usize(..4)]);
        for (index, step) in view.steps.iter_mut().enumerate() {
            step.predicates.retain(|_| rng.u8(..10) >= if index == last { 5 } else { rate });
            for (forms, form) in &mut step.predicates {
                *form = if rng.u8(..30) < rate { rng.usize(..forms.len()) } else { *form };
            }
            step.descendant |= rng.u8(..60) < rate;
            if self.rich && step.test.len() == 1 && rng.u8(..12) == 0 {
                step.test = "*";
            }
        }
        if last > 0 && rng.u8(..60) < rate {
            let gone = rng.usize(..last);
            view.steps.remove(gone);
            view.steps[gone].descendant = true;
        }
        view
    }

    /// The same path, or its start, with about half of the predicates.
    pub fn share(&self, rng: &mut Rng) -> Sketch {
        let mut view = self.clone();
        if rng.u8(..4) == 0 {
            view.steps.truncate(rng.usize(1..=self.steps.len()));
        }
        for step in &mut view.steps {
            step.predicates.truncate([0, 0, 1, 2][rng.usize(..4)]);
        }
        view
    }

    /// The path as a query.
    pub fn query(&self) -> Query {
        self.to_string().parse().expect("a sketch prints as a query")
    }
}
