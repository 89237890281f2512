//! The compensated views that contain the query, and so can be members of an intersection.

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use rustc_hash::FxHashSet;

use crate::cost::Access;
use crate::navigation::{divided_route, route};
use crate::nodes::is_within;
use crate::problem::{Problem, Source, rests};
use crate::solve::Exponent;
use crate::{Member, Navigation};

/// The second round takes compensations from this many candidates, and lays them on this many views.
const WIDENING: usize = 32;

#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) view: usize,
    /// The view unfolded with its compensation.
    pub(crate) pattern: Pattern,
    pub(crate) navigation: Option<Navigation>,
    /// Whether the values are the pattern's probabilities. Otherwise they only tell the nodes.
    pub(crate) exact: bool,
    /// The factors of an exact candidate, once it has been cut into them.
    pub(crate) factors: Option<Vec<usize>>,
    pub(crate) cost: u128,
}

impl Candidate {
    /// The member of a formula that reads it. To filter takes only the compensation.
    pub(crate) fn member(&self, exponent: Exponent) -> Member {
        let navigation = self.navigation.clone().map(|navigation| match exponent.0 {
            0 => Navigation::new(navigation.compensation),
            _ => navigation,
        });
        Member { view: self.view, exponent, navigation }
    }
}

/// Whether a node that all these patterns may select passes the certain part of the query. The
/// equations hold for such nodes only.
pub(crate) fn fixes_path<'a>(
    patterns: impl Iterator<Item = &'a Pattern>,
    certain_part: &Intersection,
    budget: &mut Budget,
) -> Result<bool, PatternError> {
    is_within(patterns.map(Pattern::certain_part).collect(), certain_part.members(), budget)
}

/// Candidates, cheapest first.
pub(crate) struct Candidates<'a> {
    problem: &'a Problem<'a>,
    targets: &'a [Pattern],
    sources: &'a [&'a Source],
    /// Candidates that cost this much are of no interest.
    ceiling: u128,
    seen: FxHashSet<(usize, String)>,
    pub(crate) all: Vec<Candidate>,
}

impl<'a> Candidates<'a> {
    /// Each view alone, with the rest of the query, and with only the certain part of that rest.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        targets: &'a [Pattern],
        sources: &'a [&'a Source],
        ceiling: u128,
        budget: &mut Budget,
    ) -> Result<Self, PatternError> {
        let (seen, all) = Default::default();
        let mut candidates = Candidates { problem, targets, sources, ceiling, seen, all };
        for (source, rest) in candidates.rests() {
            if rest.depth() == 1 {
                candidates.add(source, &source.pattern.suffix(source.pattern.depth()), budget)?;
            }
            candidates.add(source, &rest, budget)?;
            candidates.add(source, &rest.certain_part(), budget)?;
        }
        candidates.sort();
        Ok(candidates)
    }

    /// Adds compensations that keep only some predicates: those of one step of the query, or those
    /// of another candidate. Adds too the views with their output's predicates divided away.
    pub(crate) fn widen(&mut self, budget: &mut Budget) -> Result<(), PatternError> {
        let mut keys = FxHashSet::default();
        let distinct = self.all.iter().filter(|c| c.exact && keys.insert(c.pattern.key()));
        let models: Vec<_> = distinct.take(WIDENING).map(|c| c.pattern.clone()).collect();
        let mut rests: Vec<_> = self.rests().collect();
        rests.retain(|(source, rest)| {
            keys.insert(format!("{} {}", source.pattern.key(), rest.depth()))
        });
        for (source, rest) in rests.into_iter().take(WIDENING) {
            let partial =
                rest.uncertain_depths().map(|kept| rest.keep_predicates_at(|d| d == kept));
            let borrowed = (models.iter().filter(|model| model.depth() >= rest.depth()))
                .map(|model| model.suffix(model.depth() - rest.depth() + 1))
                .filter(|compensation| compensation.contains(&rest));
            for compensation in [rest.certain_part()].into_iter().chain(partial).chain(borrowed) {
                self.add(source, &compensation, budget)?;
                self.add_divided(source, &compensation, budget)?;
            }
        }
        self.sort();
        Ok(())
    }

    /// Each source with each suffix of the query whose prefix it contains.
    fn rests(&self) -> impl Iterator<Item = (&'a Source, Pattern)> + use<'a> {
        let targets = self.targets;
        self.sources
            .iter()
            .flat_map(move |&source| rests(source, targets).map(move |rest| (source, rest)))
    }

    fn sort(&mut self) {
        self.all.retain(|candidate| candidate.cost < self.ceiling);
        // Among equals, larger patterns come first, since fewer of them are needed.
        self.all.sort_by_cached_key(|c| (c.cost, std::cmp::Reverse(c.pattern.size())));
    }

    fn add(
        &mut self,
        source: &Source,
        compensation: &Pattern,
        budget: &mut Budget,
    ) -> Result<(), PatternError> {
        let Some(unfolded) = source.pattern.compensate(compensation) else { return Ok(()) };
        let Some(pattern) = self.if_new(source, &unfolded, budget)? else { return Ok(()) };
        let (navigation, exact) = match route(source, std::slice::from_ref(&unfolded), budget)? {
            Ok(route) => (route.navigation, true),
            Err(_) => (Some(Navigation::new(compensation.to_query())), false),
        };
        self.push(source, pattern, navigation, exact);
        Ok(())
    }

    fn add_divided(
        &mut self,
        source: &Source,
        compensation: &Pattern,
        budget: &mut Budget,
    ) -> Result<(), PatternError> {
        if let Some(unfolded) = source.pattern.without_output_predicates().compensate(compensation)
            && let Some(pattern) = self.if_new(source, &unfolded, budget)?
            && let Some(navigation) = divided_route(&source.pattern, &unfolded, budget)?
        {
            self.push(source, pattern, Some(navigation), true);
        }
        Ok(())
    }

    /// The minimal form of `unfolded`, unless the source has given it before.
    fn if_new(
        &mut self,
        source: &Source,
        unfolded: &Pattern,
        budget: &mut Budget,
    ) -> Result<Option<Pattern>, PatternError> {
        // Candidates are kept, so they are priced by their memory.
        budget.spend(8 * unfolded.size())?;
        let pattern = unfolded.minimized();
        Ok(self.seen.insert((source.view, pattern.key())).then_some(pattern))
    }

    fn push(
        &mut self,
        source: &Source,
        pattern: Pattern,
        navigation: Option<Navigation>,
        exact: bool,
    ) {
        let entanglement = &self.problem.views[source.view].entanglement;
        if entanglement.obstacle(navigation.as_ref(), false).is_some() {
            return;
        }
        let access = if navigation.is_some() { Access::Navigate } else { Access::List };
        let cost = self.problem.cost(source.view, access);
        self.all.push(Candidate {
            view: source.view,
            pattern,
            navigation,
            exact,
            factors: None,
            cost,
        });
    }
}

/// The sources with ids that contain a prefix of a target, cheapest first.
pub(crate) fn related<'a>(problem: &'a Problem, targets: &[Pattern]) -> Vec<&'a Source> {
    let contains_a_prefix = |source: &&Source| {
        targets.iter().any(|target| !source.pattern.contained_prefixes(target).is_empty())
    };
    let mut sources: Vec<_> = problem.sources_with_ids().filter(contains_a_prefix).collect();
    sources.sort_by_cached_key(|source| problem.cost(source.view, Access::List));
    sources
}
