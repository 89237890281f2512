//! The query and the views as patterns, and what it costs to read a view.

use probxml_pattern::{Budget, Intersection, Pattern, PatternError};
use probxml_xpath::{Consumer, Path, Query};
use rustc_hash::FxHashSet;

use crate::cost::Access;
use crate::tails::StandIn;
use crate::{Member, Options, Plan, PlanError, View};

/// The steps granted to a simplification that the planner can do without.
pub(crate) const SIMPLIFICATION: u64 = 100_000;
/// The most patterns that an intersection is spelled out as.
const MOST_ALTERNATIVES: usize = 64;

/// A query in two forms.
#[derive(Default)]
pub(crate) struct Forms {
    /// As a union of satisfiable intersections, each one pattern where that is possible.
    pub(crate) branches: Vec<Intersection>,
    /// As a union of minimal patterns, if that is short.
    pub(crate) alternatives: Option<Vec<Pattern>>,
}

impl Forms {
    fn new(query: &Query, budget: &mut Budget) -> Result<Self, PatternError> {
        let (mut branches, mut all, mut complete) = (Vec::new(), Vec::<Pattern>::new(), true);
        for branch in Intersection::branches_of(query, budget)? {
            let found = budget.attempt(SIMPLIFICATION, |budget| branch.alternatives(budget))?;
            match found.as_deref() {
                Some([]) => {}
                Some([only]) => branches.push(Intersection::new([only.clone()])),
                _ => branches
                    .push(Intersection::new(branch.members().iter().map(Pattern::minimized))),
            }
            let found = found.filter(|found| found.len() <= MOST_ALTERNATIVES);
            complete &= found.is_some();
            for pattern in found.into_iter().flatten() {
                budget.spend(all.len())?;
                if !all.iter().any(|other| other.contains(&pattern)) {
                    all.retain(|other| !pattern.contains(other));
                    all.push(pattern);
                }
            }
        }
        if complete && (all.len() == 1 || branches.iter().all(|b| b.members().len() == 1)) {
            branches = all.iter().map(|pattern| Intersection::new([pattern.clone()])).collect();
        }
        Ok(Forms { branches, alternatives: complete.then_some(all) })
    }
}

/// Stored results that one pattern describes.
pub(crate) struct Source {
    pub(crate) view: usize,
    pub(crate) pattern: Pattern,
    /// Whether the view has no other results. If it has, they have other names.
    pub(crate) whole: bool,
    pub(crate) may_nest: bool,
}

/// A view as the planner reads it.
#[derive(Default)]
pub(crate) struct Entry {
    /// The definition as a union of patterns, unless it is a whole source or too long.
    union: Option<Vec<Pattern>>,
    pub(crate) sources: Vec<Source>,
    /// Whether its path names a node that the query's does not. The rest is then not read.
    pub(crate) unrelated: bool,
    /// Why the definition could not be read.
    pub(crate) error: Option<PatternError>,
}

impl Entry {
    fn new(index: usize, view: &View, budget: &mut Budget) -> Result<Self, PatternError> {
        let source =
            |pattern, whole| Source { view: index, pattern, whole, may_nest: view.may_nest };
        let mut union = match view.definition() {
            Query::Path(path) => {
                let pattern = Some(Pattern::new(path)?).filter(Pattern::is_satisfiable);
                Some(pattern.iter().map(Pattern::minimized).collect())
            }
            other => Forms::new(other, budget)?.alternatives,
        };
        if let Some(only) = union.as_mut().filter(|all| all.len() == 1).and_then(Vec::pop) {
            return Ok(Entry { sources: vec![source(only, true)], ..Entry::default() });
        }
        let patterns = union.as_deref().unwrap_or_default();
        let outputs: Vec<_> = patterns.iter().map(|p| p.suffix(p.depth()).main_branch()).collect();
        let mut sources = Vec::new();
        for (own, pattern) in patterns.iter().enumerate() {
            let mut apart = true;
            for other in (0..patterns.len()).filter(|&other| other != own) {
                let both = Intersection::new([outputs[own].clone(), outputs[other].clone()]);
                apart = apart && !both.is_satisfiable(budget)?;
            }
            sources.extend(apart.then(|| source(pattern.clone(), false)));
        }
        Ok(Entry { union, sources, ..Entry::default() })
    }

    /// The definition as a union of minimal patterns, if that is short.
    pub(crate) fn alternatives(&self) -> Option<&[Pattern]> {
        match &self.sources[..] {
            [only] if only.whole => Some(std::slice::from_ref(&only.pattern)),
            _ => self.union.as_deref(),
        }
    }
}

fn local_names(path: &Path) -> impl Iterator<Item = &str> {
    path.steps().iter().filter_map(|step| step.test().name()?.local())
}

/// Collects the local names on the main branches of the query.
fn main_names<'q>(query: &'q Query, names: &mut FxHashSet<&'q str>) {
    match query {
        Query::Path(path) => names.extend(local_names(path)),
        Query::Ordered(path) => {
            names.extend(path.steps().iter().filter_map(|step| step.test()?.name()?.local()));
        }
        Query::Union(members) | Query::Intersect(members) => {
            members.iter().for_each(|member| main_names(member, names));
        }
        // `Problem::new` refuses every other form, so its names do not matter.
        _ => {}
    }
}

pub(crate) struct Problem<'a> {
    pub(crate) query: &'a Query,
    /// Empty, and without alternatives, if `error` is set.
    pub(crate) forms: Forms,
    pub(crate) error: Option<PatternError>,
    /// If the query is no tree pattern, one that can stand in for it before a single view.
    pub(crate) stand_in: Option<StandIn>,
    pub(crate) views: &'a [View],
    pub(crate) entries: Vec<Entry>,
    pub(crate) options: &'a Options,
    /// The size taken for a view that has none: the largest that is known.
    unknown_size: u64,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(query: &'a Query, views: &'a [View], options: &'a Options) -> Self {
        let supported = query.check_support(Consumer::TreePatterns).map_err(PatternError::Feature);
        let forms = supported.and_then(|()| Forms::new(query, &mut options.stage_budget(0)));
        let (forms, error) = match forms {
            Ok(forms) => (forms, None),
            Err(error) => (Forms::default(), Some(error)),
        };
        let mut names = FxHashSet::default();
        main_names(query, &mut names);
        let entry = |(index, view): (usize, &View)| {
            if let Err(error) = view.definition().check_support(Consumer::TreePatterns) {
                return Entry { error: Some(PatternError::Feature(error)), ..Entry::default() };
            }
            if let Query::Path(path) = view.definition()
                && local_names(path).any(|name| !names.contains(name))
            {
                return Entry { unrelated: true, ..Entry::default() };
            }
            Entry::new(index, view, &mut options.stage_budget(0))
                .unwrap_or_else(|error| Entry { error: Some(error), ..Entry::default() })
        };
        let entries = views.iter().enumerate().map(entry).collect();
        let unknown_size = views.iter().filter_map(|view| view.size).max().unwrap_or(0);
        let stand_in = error.as_ref().and_then(|_| StandIn::new(query));
        Problem { query, forms, error, stand_in, views, entries, options, unknown_size }
    }

    /// The budget of one stage of the search.
    pub(crate) fn budget(&self) -> Budget {
        self.options.stage_budget(self.views.len())
    }

    /// The patterns whose intersection the query is, unless it is a union.
    pub(crate) fn targets(&self) -> Option<&[Pattern]> {
        match &self.forms.branches[..] {
            [only] => Some(only.members()),
            _ => None,
        }
    }

    /// The [targets](Self::targets), or why the query is no product of factors.
    pub(crate) fn product_targets(&self) -> Result<&[Pattern], PlanError> {
        self.targets().ok_or_else(|| self.error.clone().map_or(PlanError::NoSystem, Into::into))
    }

    pub(crate) fn has_ids(&self, view: usize) -> bool {
        self.views[view].kind().keeps_ids()
    }

    /// The sources that can be intersected.
    pub(crate) fn sources_with_ids(&self) -> impl Iterator<Item = &Source> {
        let sources = self.entries.iter().flat_map(|entry| &entry.sources);
        sources.filter(|source| self.has_ids(source.view))
    }

    pub(crate) fn cost(&self, view: usize, access: Access) -> u128 {
        let size = self.views[view].size.unwrap_or(self.unknown_size);
        self.options.cost(&self.views[view], size, access)
    }

    pub(crate) fn plan_cost(&self, plan: &Plan) -> u128 {
        let access =
            |member: &Member| member.navigation().map_or(Access::List, |_| Access::Navigate);
        match plan {
            Plan::Formula(members) => members.iter().map(|m| self.cost(m.view, access(m))).sum(),
            Plan::Provenance(views) => views.iter().map(|&v| self.cost(v, Access::Merge)).sum(),
        }
    }
}

/// The suffixes of the targets whose prefixes the source contains.
pub(crate) fn rests(source: &Source, targets: &[Pattern]) -> impl Iterator<Item = Pattern> {
    targets.iter().flat_map(|target| {
        source.pattern.contained_prefixes(target).into_iter().map(|depth| target.suffix(depth))
    })
}
