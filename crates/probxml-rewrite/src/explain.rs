//! From the outcome of the search to a report.

use std::collections::BTreeSet;

use probxml_pattern::Intersection;
use probxml_xpath::Query;

use crate::factors::in_words;
use crate::gap::{self, Unsolved};
use crate::problem::Problem;
use crate::report::{ShownFactor, ShownMember};
use crate::rewriting::{CompensatedView, DeterministicRewriting};
use crate::search::{Nodes, Search, Solution};
use crate::single::Finding;
use crate::solve::Exponent;
use crate::{Member, Navigation, Options, Plan, Rejection, Report, Verdict, View, reasons};

/// Finds a cheap way to answer `query` from `views`, and explains it or its absence.
pub fn plan(query: &Query, views: &[View], options: &Options) -> Report {
    let _span = tracing::debug_span!("rewrite", views = views.len()).entered();
    let problem = &Problem::new(query, views, options);
    let mut search = Search::new(problem);
    let mut report = Report::new(problem.query);
    let name = |view: usize| problem.views[view].name().to_owned();
    let mut used = Vec::new();
    if let Some(solution) = search.solution() {
        let plan = solution.plan();
        used = plan.views();
        describe(&search, &solution, &plan, &mut report);
        (report.verdict, report.rule) = (Verdict::Rewriting, Some(solution.rule()));
        report.views = used.iter().copied().map(name).collect();
        report.plan = Some(plan);
    } else {
        let formula_limit = search.limit.take();
        let nodes = search.nodes(|_| true);
        report.rewriting = nodes.as_ref().map(|nodes| rewriting(&search, nodes));
        // Where the nodes cannot be had, no formula was missed.
        let limit = if nodes.is_some() { formula_limit } else { search.limit.take() };
        report.limit = search.unexamined().or(limit.as_ref()).map(ToString::to_string);
        if report.limit.is_some() {
            report.verdict = Verdict::Undecided;
        } else {
            // What events take from the system, another view of the same document may lack too.
            let is_local = views.iter().all(|view| view.entanglement.is_empty());
            let system = is_local.then(|| Unsolved::new(problem)).flatten();
            system.iter().for_each(|system| describe_unsolved(problem, system, &mut report));
            let unreadable = problem
                .error
                .as_ref()
                .filter(|error| !error.is_limit() && problem.stand_in.is_none());
            report.unsupported = unreadable.map(ToString::to_string);
            if let Some(nodes) = nodes {
                report.verdict = Verdict::NodesOnly;
                report.missing = Some(gap::missing(problem, system.as_ref(), &nodes.views()));
                report.need_provenance = nodes.views().into_iter().map(name).collect();
            }
        }
    }
    report.deterministic_rewriting = report.rewriting.as_ref().map(|r| written(problem, r));
    report.usable_views = search.routes().map(|(view, _)| name(view)).collect();
    let plan_has_ids = used.first().map(|&view| problem.has_ids(view));
    for view in (0..problem.views.len()).filter(|view| used.binary_search(view).is_err()) {
        let reason = reasons::rejection(&search, view, plan_has_ids);
        report.rejections.push(Rejection { index: view, view: name(view), reason });
    }
    report.with_provenance_called("provenance")
}

fn describe(search: &Search, solution: &Solution, plan: &Plan, report: &mut Report) {
    if let Solution::Provenance(nodes) = solution {
        report.rewriting = Some(rewriting(search, nodes));
    }
    let Plan::Formula(members) = plan else { return };
    let problem = search.problem;
    let read = |member: &Member| CompensatedView {
        view: member.view,
        compensation: member.navigation().map(Navigation::compensation).cloned(),
    };
    let branches = vec![members.iter().map(read).collect()];
    report.rewriting = Some(DeterministicRewriting { branches });
    for (index, member) in members.iter().enumerate() {
        let (view, navigation) = (&problem.views[member.view], member.navigation());
        // A compensated view is told from the view itself, and from its other uses, by primes.
        let uses =
            members[..=index].iter().filter(|m| m.view == member.view && m.navigation.is_some());
        let primes = navigation.map_or(0, |_| uses.count());
        report.members.push(ShownMember {
            name: format!("{}{}", view.name(), "′".repeat(primes)),
            view: view.name().to_owned(),
            definition: view.definition().to_string(),
            exponent: fraction(member.exponent),
            compensation: navigation.map(|navigation| navigation.compensation.to_string()),
            lower_matches: navigation.and_then(Navigation::lower_matches).map(Query::to_string),
            divisor: navigation.and_then(Navigation::divisor).map(Query::to_string),
        });
    }
    let names: Vec<_> = report.members.iter().map(|member| member.name.clone()).collect();
    report.formula = Some(match solution {
        Solution::Single(_, route) => route.navigation.as_ref().map_or(names[0].clone(), sum),
        _ => product(names.iter().zip(members.iter().map(Member::exponent))),
    });
    if let Solution::Formula(formula) = solution {
        let terms = names.into_iter().zip(&formula.terms);
        let products = terms.filter_map(|(name, term)| Some((name, term.factors.as_deref()?)));
        describe_system(products.collect(), &formula.target, &formula.definitions, report);
    }
}

fn fraction(exponent: Exponent) -> String {
    match exponent {
        (whole, 1) => whole.to_string(),
        (above, below) => format!("{above}/{below}"),
    }
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

/// `doc(v)/b[c]/d`, in the paper's notation.
fn reading(problem: &Problem, view: usize, compensation: Option<&Query>) -> String {
    let name = problem.views[view].name();
    match (compensation, problem.entries[view].alternatives()) {
        (Some(path @ (Query::Path(_) | Query::Ordered(_))), _) => format!("doc({name})/{path}"),
        (Some(union), _) => format!("doc({name})/({union})"),
        (None, Some([only])) => format!("doc({name})/{}", only.suffix(only.depth()).main_branch()),
        (None, _) => format!("doc({name})/node()"),
    }
}

/// The rewriting in the paper's notation.
fn written(problem: &Problem, rewriting: &DeterministicRewriting) -> String {
    let read = |member: &CompensatedView| reading(problem, member.view, member.compensation());
    let branches = rewriting.branches.iter();
    joined(branches.map(|members| joined(members.iter().map(read), " intersect ")), " | ")
}

fn rewriting(search: &Search, nodes: &Nodes) -> DeterministicRewriting {
    let read = |view, compensation| CompensatedView { view, compensation };
    let branches = match nodes {
        Nodes::Single(view) => match &search.findings[*view] {
            Finding::Nodes { compensation, .. } => {
                vec![vec![read(*view, Some(compensation.clone()))]]
            }
            _ => vec![vec![read(*view, None)]],
        },
        Nodes::Several(union) => (union.iter())
            .map(|all| all.iter().map(|(view, rest)| read(*view, Some(rest.to_query()))).collect())
            .collect(),
    };
    DeterministicRewriting { branches }
}

/// The value of a compensated view.
fn sum(navigation: &Navigation) -> String {
    let Navigation { compensation, lower_matches, divisor } = navigation;
    let divided = divisor.as_ref().map(|divisor| format!(" / Pr({divisor} selects r)"));
    let lower = lower_matches.as_ref().map(|_| ", and no lower match does");
    format!(
        "Σ over results r: stored(r){} · Pr({compensation} selects n from r{})",
        divided.unwrap_or_default(),
        lower.unwrap_or_default()
    )
}

/// `√(v1·v2·v3/v4)`
fn product<'a>(terms: impl Iterator<Item = (&'a String, Exponent)> + Clone) -> String {
    // A common root is taken out only while it is small enough to help a reader.
    let denominators = terms.clone().map(|(_, exponent)| exponent.1);
    let root = (1..=12).find(|root| denominators.clone().all(|d| root % d == 0)).unwrap_or(1);
    let side = |sign: i64| -> Vec<String> {
        let power = |(name, (above, below)): (&String, Exponent)| {
            if root % below != 0 {
                return format!("{name}^({}/{below})", above.abs());
            }
            match above.abs() * i64::from(root / below) {
                1 => name.clone(),
                power => format!("{name}^{power}"),
            }
        };
        terms.clone().filter(|(_, exponent)| exponent.0.signum() == sign).map(power).collect()
    };
    let (above, below) = (side(1).join("·"), side(-1));
    let quotient = match &below[..] {
        [] => above,
        [only] => format!("{above}/{only}"),
        all => format!("{above}/({})", all.join("·")),
    };
    match root {
        1 => quotient,
        2 => format!("√({quotient})"),
        _ => format!("({quotient})^(1/{root})"),
    }
}

/// There are no members to name the equations after, so a compensated view is written out.
fn describe_unsolved(problem: &Problem, system: &Unsolved, report: &mut Report) {
    let mut basis: Vec<_> = system.basis.iter().collect();
    basis.sort_by_key(|(candidate, _)| candidate.view);
    let products = basis.into_iter().map(|(candidate, factors)| {
        let name = match &candidate.navigation {
            Some(navigation) => reading(problem, candidate.view, Some(&navigation.compensation)),
            None => problem.views[candidate.view].name().to_owned(),
        };
        (name, &factors[..])
    });
    describe_system(products.collect(), &system.target, &system.definitions, report);
}

/// Shows named products of factors, the query's, and the factors that any of them has.
fn describe_system<'a>(
    mut products: Vec<(String, &'a [usize])>,
    target: &'a [usize],
    definitions: &[Intersection],
    report: &mut Report,
) {
    products.push(("query".to_owned(), target));
    let used: BTreeSet<_> = products.iter().flat_map(|(_, factors)| *factors).copied().collect();
    let name = |factor: &usize| format!("f{}", used.range(..factor).count());
    for index in &used {
        let meaning = in_words(*index, &definitions[*index].to_query());
        report.factors.push(ShownFactor { name: name(index), meaning });
    }
    for (left, factors) in products {
        report.equations.push(format!("{left} = {}", joined(factors.iter().map(name), "·")));
    }
}
