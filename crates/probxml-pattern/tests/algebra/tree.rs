//! Random tree patterns, in a form of the tests' own.

use std::fmt;

use fastrand::Rng;
use probxml_model::{Builder, Document, NodeId};

#[derive(Clone, Debug)]
pub(crate) struct Twig {
    pub(crate) descendant: bool,
    pub(crate) name: char,
    pub(crate) branches: Vec<Twig>,
}

/// The steps of a main branch.
#[derive(Clone, Debug)]
pub(crate) struct Tree(pub(crate) Vec<Twig>);

impl fmt::Display for Twig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.descendant { "//" } else { "/" }, self.name)?;
        self.branches.iter().try_for_each(|branch| write!(f, "[.{branch}]"))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| step.fmt(f))
    }
}

impl Twig {
    fn random(rng: &mut Rng, names: &[char], loose: u8, height: usize) -> Twig {
        let count = if height == 0 { 0 } else { [0, 0, 0, 1, 1, 2][rng.usize(..6)] };
        let branches = (0..count).map(|_| Twig::random(rng, &['a', 'b', 'x'], 2, height - 1));
        let branches = branches.collect();
        Twig { descendant: rng.u8(..10) < loose, name: names[rng.usize(..names.len())], branches }
    }

    fn weaken(&mut self, rng: &mut Rng, rate: u8) {
        self.descendant |= rng.u8(..20) < rate;
        self.branches.retain(|_| rng.u8(..15) >= rate);
        self.branches.iter_mut().for_each(|branch| branch.weaken(rng, rate / 2));
    }

    /// Opens this node, below a `z` if its edge is `//`, and adds its branches.
    fn open(&self, builder: &mut Builder) -> (NodeId, usize) {
        let mut open = |name: char| {
            let name = builder.intern("", "", &name.to_string());
            builder.open_element(name)
        };
        let opened = 1 + usize::from(self.descendant.then(|| open('z')).is_some());
        let node = open(self.name);
        for branch in &self.branches {
            (0..branch.open(builder).1).for_each(|_| builder.close());
        }
        (node, opened)
    }
}

impl Tree {
    /// At most `longest` steps, `loose` in ten of them after `//`.
    pub(crate) fn random(rng: &mut Rng, longest: usize, loose: u8) -> Tree {
        Tree(
            (0..rng.usize(1..=longest)).map(|_| Twig::random(rng, &['a', 'b'], loose, 2)).collect(),
        )
    }

    /// A pattern that contains this one.
    pub(crate) fn weakened(&self, rng: &mut Rng) -> Tree {
        let (mut steps, rate) = (self.0.clone(), rng.u8(1..8));
        steps.iter_mut().for_each(|step| step.weaken(rng, rate));
        while steps.len() > 1 && rng.u8(..12) < rate {
            let gone = rng.usize(..steps.len() - 1);
            steps.remove(gone);
            steps[gone].descendant = true;
        }
        Tree(steps)
    }

    /// The document that spells the pattern out, and its output. A pattern without `z` contains
    /// this one exactly if it selects that node.
    pub(crate) fn canonical(&self) -> (Document, NodeId) {
        let mut builder = Builder::new();
        let opened: Vec<_> = self.0.iter().map(|step| step.open(&mut builder)).collect();
        (0..opened.iter().map(|step| step.1).sum()).for_each(|_: usize| builder.close());
        (builder.finish().unwrap(), opened[opened.len() - 1].0)
    }
}
