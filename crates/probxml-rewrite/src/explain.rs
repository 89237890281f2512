//! From the outcome of the search to a report.

use std::collections::BTreeSet;

use num_traits::{Signed, Zero};
use probxml_xpath::Query;

use crate::factors::EXISTENCE;
use crate::formula::Formula;
use crate::problem::Problem;
use crate::report::{Factor, ShownMember};
use crate::search::{Nodes, Search, Solution};
use crate::single::Finding;
use crate::system::Exponent;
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
        report.deterministic_rewriting = nodes.as_ref().map(|nodes| rewriting(&search, nodes));
        // Where the nodes cannot be had, no formula was missed.
        let limit = if nodes.is_some() { formula_limit } else { search.limit.take() };
        report.limit = search.unexamined().or(limit.as_ref()).map(ToString::to_string);
        if report.limit.is_some() {
            report.verdict = Verdict::Undecided;
        } else if let Some(nodes) = nodes {
            report.verdict = Verdict::NodesOnly;
            report.missing = Some(reasons::missing(problem, &nodes.views()));
            report.suggest_provenance(&nodes.views().into_iter().map(name).collect::<Vec<_>>());
        }
    }
    report.usable_views = search.routes().map(|(view, _)| name(view)).collect();
    let plan_has_ids = used.first().map(|&view| problem.has_ids(view));
    for view in (0..problem.views.len()).filter(|view| used.binary_search(view).is_err()) {
        let reason = reasons::rejection(&search, view, plan_has_ids);
        report.rejections.push(Rejection { index: view, view: name(view), reason });
    }
    report
}

fn describe(search: &Search, solution: &Solution, plan: &Plan, report: &mut Report) {
    if let Solution::Provenance(nodes) = solution {
        report.deterministic_rewriting = Some(rewriting(search, nodes));
    }
    let Plan::Formula(members) = plan else { return };
    let problem = search.problem;
    let read = |member: &Member| {
        reading(problem, member.view, member.navigation().map(Navigation::compensation))
    };
    report.deterministic_rewriting = Some(joined(members.iter().map(read), " intersect "));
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
            exponent: exponent(member).to_string(),
            compensation: navigation.map(|navigation| navigation.compensation.to_string()),
            lower_matches: navigation.and_then(Navigation::lower_matches).map(Query::to_string),
            divisor: navigation.and_then(Navigation::divisor).map(Query::to_string),
        });
    }
    let names: Vec<_> = report.members.iter().map(|member| member.name.clone()).collect();
    report.formula = Some(match solution {
        Solution::Single(_, route) => route.navigation.as_ref().map_or(names[0].clone(), sum),
        _ => product(names.iter().zip(members.iter().map(exponent))),
    });
    if let Solution::Formula(formula) = solution {
        describe_system(formula, &names, report);
    }
}

fn exponent(member: &Member) -> Exponent {
    Exponent::new(member.exponent.0, member.exponent.1.into())
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

/// `doc(v)/b[c]/d`, in the paper's notation.
fn reading(problem: &Problem, view: usize, compensation: Option<&Query>) -> String {
    let name = problem.views[view].name();
    match (compensation, problem.entries[view].alternatives()) {
        (Some(path @ Query::Path(_)), _) => format!("doc({name})/{path}"),
        (Some(union), _) => format!("doc({name})/({union})"),
        (None, Some([only])) => format!("doc({name})/{}", only.suffix(only.depth()).main_branch()),
        (None, _) => format!("doc({name})/node()"),
    }
}

fn rewriting(search: &Search, nodes: &Nodes) -> String {
    let read = |view, compensation: Option<&Query>| reading(search.problem, view, compensation);
    match nodes {
        Nodes::Single(view) => match &search.findings[*view] {
            Finding::Nodes { compensation, .. } => read(*view, Some(compensation)),
            _ => read(*view, None),
        },
        Nodes::Several(union) => {
            let branches = union.iter().map(|members| {
                let each = members.iter().map(|(view, rest)| read(*view, Some(&rest.to_query())));
                joined(each, " intersect ")
            });
            joined(branches, " | ")
        }
    }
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
    let denominators = terms.clone().map(|(_, exponent)| *exponent.denom());
    let root = (1..=12).find(|root| denominators.clone().all(|d| root % d == 0)).unwrap_or(1);
    let side = |sign: fn(&Exponent) -> bool| -> Vec<String> {
        let power = |(name, exponent): (&String, Exponent)| match exponent.abs() * root {
            power if !power.is_integer() => format!("{name}^({power})"),
            power if power == 1.into() => name.clone(),
            power => format!("{name}^{power}"),
        };
        terms.clone().filter(|(_, e)| !e.is_zero() && sign(e)).map(power).collect()
    };
    let (above, below) = (side(Exponent::is_positive).join("·"), side(Exponent::is_negative));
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

/// A factor in words.
pub(crate) fn factor(factor: usize, definition: &Query) -> String {
    match factor {
        EXISTENCE => "Pr(n exists)".to_owned(),
        _ => format!("Pr({definition} selects n, given that n exists)"),
    }
}

fn describe_system(formula: &Formula, names: &[String], report: &mut Report) {
    let terms = formula.terms.iter().zip(names);
    let products = terms.filter_map(|(term, name)| Some((name.as_str(), term.factors.as_ref()?)));
    let products: Vec<_> = products.chain([("query", &formula.target)]).collect();
    let used: BTreeSet<_> = products.iter().flat_map(|(_, factors)| *factors).copied().collect();
    let name = |factor: &usize| format!("f{}", used.range(..factor).count());
    for index in &used {
        let meaning = factor(*index, &formula.definitions[*index].to_query());
        report.factors.push(Factor { name: name(index), meaning });
    }
    for (left, factors) in products {
        report.equations.push(format!("{left} = {}", joined(factors.iter().map(name), "·")));
    }
}
