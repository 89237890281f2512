//! Where shared events break a formula.
//!
//! Every formula rests on one fact: given that a node exists, its subtree and what hangs off each
//! node above it are independent. An event that two of those parts mention ties them together.

use std::fmt;

use probxml_pattern::Pattern;
use probxml_xpath::{NodeTest, Query};
use serde::{Deserialize, Serialize};

use crate::navigation::adds_only_certain;
use crate::single::contradiction;
use crate::{Member, Navigation, Plan};

/// The events that tie a view's results to their surroundings. Each field names one such event, and
/// with local choices all are `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Entanglement {
    /// It is mentioned both inside a result and outside it. If there is none, the results are
    /// *separate*, and a compensation can be evaluated inside them.
    pub across_results: Option<String>,
    /// It is mentioned in two sides of the path to a result, or in a side and on the path. If there
    /// is none, the results can be intersected with those of other views.
    pub across_sides: Option<String>,
    /// The same for the paths to the nodes inside the results, and so for intersecting those.
    pub across_inner_sides: Option<String>,
}

/// An event that keeps a formula from holding. It prints as a reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EventInTheWay {
    event: String,
    is_across_sides: bool,
}

impl EventInTheWay {
    /// The event's name.
    pub fn event(&self) -> &str {
        &self.event
    }
}

impl fmt::Display for EventInTheWay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match self.is_across_sides {
            true => {
                "at two places along the path to one of its nodes, which are then not independent"
            }
            false => "both inside one of its results and outside it",
        };
        write!(f, "the event {} is mentioned {place}", self.event)
    }
}

impl Entanglement {
    /// Whether no event is in the way of any formula.
    pub fn is_empty(&self) -> bool {
        *self == Entanglement::default()
    }

    /// Takes from `other` the events that this lacks, as for a view of several documents.
    #[doc(hidden)]
    pub fn absorb(&mut self, other: &Entanglement) {
        let fill = |own: &mut Option<String>, new: &Option<String>| {
            *own = own.take().or_else(|| new.clone())
        };
        fill(&mut self.across_results, &other.across_results);
        fill(&mut self.across_sides, &other.across_sides);
        fill(&mut self.across_inner_sides, &other.across_inner_sides);
    }

    /// What keeps a member of a plan from reading the view that has this entanglement.
    #[doc(hidden)]
    pub fn in_the_way(&self, plan: &Plan, member: &Member) -> Option<EventInTheWay> {
        let is_alone =
            matches!(plan, Plan::Formula(all) if all.len() == 1) && member.exponent == (1, 1);
        self.obstacle(member.navigation(), is_alone)
    }

    pub(crate) fn obstacle(
        &self,
        navigation: Option<&Navigation>,
        is_alone: bool,
    ) -> Option<EventInTheWay> {
        if self.is_empty() {
            return None;
        }
        let named = |event: &Option<String>, is_across_sides| {
            event.clone().map(|event| EventInTheWay { event, is_across_sides })
        };
        let goes_below = navigation.is_some_and(|n| !selects_only_results(&n.compensation));
        let sides = if goes_below { &self.across_inner_sides } else { &self.across_sides };
        let inside =
            named(&self.across_results, false).filter(|_| !navigation.is_none_or(is_certain));
        inside.or_else(|| named(sides, true).filter(|_| !is_alone))
    }
}

/// Whether it gives each node its result's stored probability or 0, whatever the choices inside.
fn is_certain(navigation: &Navigation) -> bool {
    fn reads_no_choice(query: &Query) -> bool {
        match query {
            Query::Path(path) => Pattern::new(path).is_ok_and(|added| adds_only_certain(&added)),
            Query::Union(all) | Query::Intersect(all) => all.iter().all(reads_no_choice),
            _ => false,
        }
    }
    let Navigation { compensation, lower_matches: None, divisor: None } = navigation else {
        return false;
    };
    reads_no_choice(compensation) || *compensation == contradiction()
}

/// Whether it selects only the results themselves or their attributes.
fn selects_only_results(compensation: &Query) -> bool {
    let Query::Path(path) = compensation else { return false };
    path.steps().iter().enumerate().all(|(index, step)| {
        step.axis() == probxml_xpath::Axis::Child
            && (index == 0 || matches!(step.test(), NodeTest::Attribute(_)))
    })
}
