//! The rules of the native format, checked for every node, kept or not.

use std::num::NonZeroU32;

use probxml_model::{Builder, Fraction, Kind, NodeId};

use super::declared::Declared;
use crate::error::{Fault, Result, shown};
use crate::interner::Interner;
use crate::meaning::{Attributes, Meaning};
use crate::number::{Arithmetic, Billionths, shown_sum};
use crate::scan::Attribute;

/// What a name in the native namespace stands for.
pub(super) fn meaning(prefix: &str, local: &str, is_attribute: bool, at: usize) -> Result<Meaning> {
    Ok(match (local, is_attribute) {
        ("mux", false) => Meaning::Distribution(Kind::Mux),
        ("ind", false) => Meaning::Distribution(Kind::Ind),
        ("det", false) => Meaning::Distribution(Kind::Det),
        ("exp", false) => Meaning::Distribution(Kind::Exp),
        ("cond", false) => Meaning::Distribution(Kind::Cond),
        ("event", false) => Meaning::Event,
        ("name", true) => Meaning::EventName,
        ("when", true) => Meaning::When,
        ("subset", false) => Meaning::Subset,
        ("prob", true) => Meaning::Probability,
        ("id", true) => Meaning::Id,
        ("children", true) => Meaning::Children,
        _ => {
            let (what, known) = match is_attribute {
                true => ("attribute", "prob, id, children, name and when"),
                false => ("element", "mux, ind, det, exp, subset, event and cond"),
            };
            let name = shown(format!("{prefix}:{local}").trim_start_matches(':'));
            let message = format!("unknown {what} {name}; {} has {known}", crate::NAMESPACE);
            return Err(Fault::new(at, message));
        }
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Document,
    Node(Kind),
    Subset,
    Event,
}

#[derive(Clone, Copy, Debug)]
struct OpenNode {
    role: Role,
    /// Whether its probability is the last of `long_probabilities`.
    has_long_probability: bool,
}

/// The probabilities of an open `mux` or `exp`, added up so far.
#[derive(Debug)]
struct ExclusiveSum {
    at: usize,
    /// The sum of its short probabilities, and of the others if there are any.
    billionths: u64,
    rest: Option<Fraction>,
    /// For `exp`: the number of its children, and the index of its first subset.
    children: u32,
    first_subset: usize,
}

#[derive(Debug)]
struct Subset {
    at: usize,
    probability: Fraction,
    ordinals: std::ops::Range<usize>,
}

/// How a node hangs below its parent.
#[derive(Clone, Copy, Debug)]
pub(super) enum Edge {
    Certain,
    Short(Billionths),
    /// A probability that [`NativeRules`] holds while the node is open.
    Long(u32),
    Ordinal(u32),
    /// The number of a [declared](Declared) condition.
    Condition(u32),
}

/// What the native attributes of a tag say.
pub(super) struct Marks {
    pub(super) edge: Edge,
    pub(super) id: Option<NonZeroU32>,
    pub(super) ordinary_attributes: u32,
}

/// Follows the open nodes, and refuses what the native format does not allow.
#[derive(Debug)]
pub(super) struct NativeRules {
    open: Vec<OpenNode>,
    sums: Vec<ExclusiveSum>,
    long_probabilities: Vec<Fraction>,
    subsets: Vec<Subset>,
    ordinals: Vec<u32>,
    ids: Interner,
    pub(super) declared: Declared,
}

impl NativeRules {
    pub(super) fn new() -> Self {
        NativeRules {
            open: vec![OpenNode { role: Role::Document, has_long_probability: false }],
            sums: Vec::new(),
            long_probabilities: Vec::new(),
            subsets: Vec::new(),
            ordinals: Vec::new(),
            ids: Interner::default(),
            declared: Declared::default(),
        }
    }

    pub(super) fn long_probability(&self, slot: u32) -> Fraction {
        self.long_probabilities[slot as usize].clone()
    }

    pub(super) fn persistent_id(&self, id: NonZeroU32) -> &str {
        self.ids.get(id.get() - 1)
    }

    #[inline(always)]
    fn role(&self) -> Role {
        self.open[self.open.len() - 1].role
    }

    /// The kind of the innermost open node, or `None` inside a `subset` or an `event`.
    #[inline(always)]
    pub(super) fn innermost(&self) -> Option<Kind> {
        match self.role() {
            Role::Node(kind) => Some(kind),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn open(
        &mut self,
        kind: Kind,
        attributes: &Attributes<'_>,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Marks> {
        let parent = self.role();
        let is_weighed = matches!(parent, Role::Node(Kind::Mux | Kind::Ind));
        let mut marks = Marks { edge: Edge::Certain, id: None, ordinary_attributes: 0 };
        for (&meaning, written) in attributes.meanings.iter().zip(attributes.written) {
            let at = at + written.offset as usize;
            match meaning {
                Meaning::Ordinary(_) if kind == Kind::Element => marks.ordinary_attributes += 1,
                Meaning::Probability if is_weighed => {
                    marks.edge = self.weigh(written, attributes.text, at, arithmetic)?;
                }
                Meaning::Id if kind == Kind::Element => {
                    marks.id = self.register_id(written.value(attributes.text), at)?;
                }
                Meaning::When if parent == Role::Node(Kind::Cond) => {
                    let text = written.value(attributes.text);
                    marks.edge = Edge::Condition(self.declared.read_condition(text, at)?);
                }
                _ => return Err(misplaced(meaning, at)),
            }
        }
        let refusal = match parent {
            Role::Node(Kind::Exp) => {
                marks.edge = self.next_ordinal();
                None
            }
            Role::Node(Kind::Cond) => {
                matches!(marks.edge, Edge::Certain).then_some("a child of p:cond needs a p:when")
            }
            Role::Node(_) => (is_weighed & matches!(marks.edge, Edge::Certain))
                .then_some("a child of p:mux or p:ind needs a p:prob"),
            Role::Document => {
                (kind != Kind::Element).then_some("the root must be an ordinary element")
            }
            Role::Subset => Some("p:subset must be empty"),
            Role::Event => Some("p:event must be empty"),
        };
        if let Some(message) = refusal {
            return Err(Fault::new(at, message));
        }
        let has_long_probability = matches!(marks.edge, Edge::Long(_));
        self.open.push(OpenNode { role: Role::Node(kind), has_long_probability });
        if matches!(kind, Kind::Mux | Kind::Exp) {
            let first_subset = self.subsets.len();
            self.sums.push(ExclusiveSum {
                at,
                billionths: 0,
                rest: None,
                children: 0,
                first_subset,
            });
        }
        Ok(marks)
    }

    #[inline(always)]
    fn weigh(
        &mut self,
        written: &Attribute,
        text: &str,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Edge> {
        let is_exclusive = self.role() == Role::Node(Kind::Mux);
        let Some(short) = written.probability else {
            let long = self.read_probability(written.value(text), is_exclusive, at, arithmetic)?;
            self.long_probabilities.push(long);
            return Ok(Edge::Long(self.long_probabilities.len() as u32 - 1));
        };
        if let Some(sum) = self.sums.last_mut().filter(|_| is_exclusive) {
            sum.billionths += u64::from(short.0);
        }
        Ok(Edge::Short(short))
    }

    /// Parses any probability, and adds an exclusive one to the innermost sum.
    #[inline(never)]
    fn read_probability(
        &mut self,
        value: &str,
        is_exclusive: bool,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<Fraction> {
        let refuse = |why: &dyn std::fmt::Display| {
            Fault::new(at, format!("p:prob=\"{}\" is not a probability: {why}", shown(value)))
        };
        let probability = arithmetic.parse(value, at)?.map_err(|error| refuse(&error))?;
        if probability > Fraction::ONE {
            return Err(refuse(&"it is above 1"));
        }
        if let Some(sum) = self.sums.last_mut().filter(|_| is_exclusive) {
            arithmetic.add(sum.rest.get_or_insert(Fraction::ZERO), &probability, at)?;
        }
        Ok(probability)
    }

    #[inline(never)]
    fn register_id(&mut self, id: &str, at: usize) -> Result<Option<NonZeroU32>> {
        match self.ids.insert(id) {
            _ if id.is_empty() => Err(Fault::new(at, "p:id must not be empty")),
            (index, true) => Ok(NonZeroU32::new(index + 1)),
            _ => Err(Fault::new(at, format!("p:id=\"{}\" is given to two elements", shown(id)))),
        }
    }

    fn next_ordinal(&mut self) -> Edge {
        self.sums.last_mut().map_or(Edge::Certain, |exp| {
            exp.children += 1;
            Edge::Ordinal(exp.children)
        })
    }

    #[inline(never)]
    pub(super) fn open_subset(
        &mut self,
        attributes: &Attributes<'_>,
        at: usize,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        if self.role() != Role::Node(Kind::Exp) {
            return Err(Fault::new(at, "p:subset must be a child of p:exp"));
        }
        let (mut probability, mut ordinals) = (None, None);
        for (&meaning, written) in attributes.meanings.iter().zip(attributes.written) {
            let (value, at) = (written.value(attributes.text), at + written.offset as usize);
            match meaning {
                Meaning::Probability => {
                    probability = Some(self.read_probability(value, true, at, arithmetic)?);
                }
                Meaning::Children => ordinals = Some(self.read_ordinals(value, at)?),
                _ => return Err(misplaced(meaning, at)),
            }
        }
        let (Some(probability), Some(ordinals)) = (probability, ordinals) else {
            return Err(Fault::new(at, "p:subset needs a p:prob and a p:children"));
        };
        self.subsets.push(Subset { at, probability, ordinals });
        self.open.push(OpenNode { role: Role::Subset, has_long_probability: false });
        Ok(())
    }

    #[inline(never)]
    pub(super) fn open_event(
        &mut self,
        attributes: &Attributes<'_>,
        at: usize,
        arithmetic: &mut Arithmetic,
        builder: &mut Builder,
    ) -> Result<()> {
        if self.open.len() != 2 {
            return Err(Fault::new(at, "p:event must be a child of the root"));
        }
        let (mut name, mut probability) = (None, None);
        for (&meaning, written) in attributes.meanings.iter().zip(attributes.written) {
            let (value, at) = (written.value(attributes.text), at + written.offset as usize);
            match meaning {
                Meaning::EventName => name = Some((value, at)),
                Meaning::Probability => {
                    probability = Some(self.read_probability(value, false, at, arithmetic)?);
                }
                Meaning::Ordinary(_) => {
                    return Err(Fault::new(
                        at,
                        "p:event takes p:name and p:prob, with their prefix",
                    ));
                }
                _ => return Err(misplaced(meaning, at)),
            }
        }
        let (Some((name, at)), Some(probability)) = (name, probability) else {
            return Err(Fault::new(at, "p:event needs a p:name and a p:prob"));
        };
        self.open.push(OpenNode { role: Role::Event, has_long_probability: false });
        self.declared.add_event(name, probability, at, builder)
    }

    fn read_ordinals(&mut self, list: &str, at: usize) -> Result<std::ops::Range<usize>> {
        let start = self.ordinals.len();
        for item in list.split_ascii_whitespace() {
            let ordinal = item.parse().ok().filter(|&ordinal| ordinal > 0).ok_or_else(|| {
                let item = shown(item);
                Fault::new(at, format!("p:children counts children from 1, but has \"{item}\""))
            })?;
            self.ordinals.push(ordinal);
        }
        self.ordinals[start..].sort_unstable();
        match self.ordinals[start..].windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Fault::new(at, format!("p:children lists {} twice", pair[0]))),
            None => Ok(start..self.ordinals.len()),
        }
    }

    #[inline(always)]
    pub(super) fn check_text<'v>(&self, value: impl Fn() -> &'v str, at: usize) -> Result<()> {
        match self.role() {
            Role::Node(Kind::Element | Kind::Det) => Ok(()),
            role => Err(misplaced_text(role, value(), at)),
        }
    }

    /// Checks the `mux` or `exp` that is about to close, and completes its node if that was built.
    #[inline(always)]
    pub(super) fn settle(
        &mut self,
        built: Option<(&mut Builder, NodeId)>,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        match self.sums.pop() {
            Some(sum) if sum.rest.is_some() || sum.billionths > Billionths::ONE.into() => {
                self.settle_exactly(sum, built, arithmetic)
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn settle_exactly(
        &mut self,
        sum: ExclusiveSum,
        mut built: Option<(&mut Builder, NodeId)>,
        arithmetic: &mut Arithmetic,
    ) -> Result<()> {
        let mut total = sum.rest.unwrap_or(Fraction::ZERO);
        arithmetic.add(&mut total, &Billionths::fraction(sum.billionths), sum.at)?;
        let is_mux = self.role() == Role::Node(Kind::Mux);
        if !total.is_valid_total() {
            let (name, total) = (if is_mux { "mux" } else { "exp" }, shown_sum(&total));
            let message = format!("the probabilities of this p:{name} sum to {total}, more than 1");
            return Err(Fault::new(sum.at, message));
        }
        let first_ordinal = self.subsets.get(sum.first_subset).map(|first| first.ordinals.start);
        for subset in self.subsets.drain(sum.first_subset..) {
            let ordinals = &self.ordinals[subset.ordinals];
            if let Some(last) = ordinals.last().filter(|&&last| last > sum.children) {
                let count = sum.children;
                let message = format!("p:children lists child {last}, but the p:exp has {count}");
                return Err(Fault::new(subset.at, message));
            }
            if let Some((builder, exp)) = &mut built {
                builder.add_subset(*exp, subset.probability, ordinals);
            }
        }
        self.ordinals.truncate(first_ordinal.unwrap_or(usize::MAX));
        // The builder scales a sum above 1 too, but sees only the children that are kept.
        if let (true, Some((builder, _))) = (is_mux && total > Fraction::ONE, built) {
            builder.divide_children(&total);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn close(&mut self) {
        if self.open.pop().is_some_and(|open| open.has_long_probability) {
            self.long_probabilities.pop();
        }
    }
}

#[cold]
fn misplaced(meaning: Meaning, at: usize) -> Fault {
    let message = match meaning {
        Meaning::Probability => "p:prob belongs on a child of p:mux or p:ind, or on p:subset",
        Meaning::Id => "p:id belongs on an ordinary element",
        Meaning::Children => "p:children belongs on p:subset",
        Meaning::EventName => "p:name belongs on p:event",
        Meaning::When => "p:when belongs on a child of p:cond",
        _ => "a distributional element takes no ordinary attributes; p:prob needs its prefix",
    };
    Fault::new(at, message)
}

#[cold]
fn misplaced_text(parent: Role, value: &str, at: usize) -> Fault {
    let text = shown(value.trim_ascii());
    let message = match parent {
        Role::Subset => "p:subset must be empty".to_owned(),
        Role::Event => "p:event must be empty".to_owned(),
        Role::Node(Kind::Cond) => {
            format!("the text \"{text}\" needs a p:det around it inside p:cond")
        }
        _ => format!("the text \"{text}\" needs a p:det around it inside p:mux, p:ind or p:exp"),
    };
    Fault::new(at, message)
}
