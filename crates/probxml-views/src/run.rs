//! Running a plan on extensions.

use std::borrow::Cow;
use std::collections::BTreeMap;

use probxml_eval::{Evaluator, Navigator, Options};
use probxml_model::{
    Content, Document, Float, Fraction, NodeId, Probability, Projection, SourceError,
};
use probxml_rewrite::{Member, Navigation, Plan, ViewKind};
use probxml_xpath::Query;

use crate::formula::{NO_PROBABILITY, Product, probability};
use crate::{Extension, ViewError, separation};

/// Nodes by origin, ascending, each with a positive probability.
type Values = Vec<(u32, Probability)>;

/// Nodes of one document, each with its probability.
pub type Located = Vec<(NodeId, Probability)>;

/// The answers of a plan, and a way to their paths and content.
pub struct Found<'a> {
    answers: Values,
    /// An extension that holds the subtrees of all the answers.
    holder: Option<&'a dyn Extension>,
    /// Nodes that the plan has read already, the answers among them.
    excerpt: Option<Cow<'a, Document>>,
}

impl<'a> Found<'a> {
    /// The [origin](Document::origin) and probability of each answer, in document order.
    pub fn answers(&self) -> &[(u32, Probability)] {
        &self.answers
    }

    /// Lets `select` remove answers, and then reads the rest with their `content`. Returns a
    /// document and the answers as its nodes.
    pub fn locate(
        mut self,
        content: Content,
        select: impl FnOnce(&mut Vec<(u32, Probability)>),
    ) -> Result<(Cow<'a, Document>, Located), ViewError> {
        select(&mut self.answers);
        let document = match (self.excerpt, self.holder) {
            (Some(excerpt), holder) if holder.is_none() || content == Content::Node => excerpt,
            (_, Some(holder)) => {
                let mut origins: Vec<u32> = self.answers.iter().map(|answer| answer.0).collect();
                origins.sort_unstable();
                holder.fetch(&origins, content)?
            }
            (_, None) => return Err(ViewError::Inconsistent("it has no members")),
        };
        let answers =
            self.answers.into_iter().map(|(origin, p)| Some((document.find_origin(origin)?, p)));
        let answers = answers.collect::<Option<_>>();
        Ok((document, answers.ok_or(ViewError::Inconsistent("a result is missing from its view"))?))
    }
}

/// Answers `query` by its plan. `extensions` has one for each of [`Plan::views`], in that order.
///
/// A plan of your own is run as it stands; [`check_plan`](probxml_rewrite::check_plan) says whether
/// it answers the query. It is an error if it is malformed, divides by 0 or gives a number above 1.
pub fn run<'a>(
    query: &Query,
    plan: &Plan,
    extensions: &[&'a dyn Extension],
    options: &Options,
) -> Result<Found<'a>, ViewError> {
    let _span = tracing::debug_span!("run plan", views = extensions.len()).entered();
    plan.validate()?;
    let views = plan.views();
    if views.len() != extensions.len() {
        return Err(ViewError::Inconsistent("it needs one extension for each view that it uses"));
    }
    check_sources(extensions)?;
    separation::check(plan, extensions)?;
    match plan {
        Plan::Formula(members) => run_formula(
            members,
            &views.into_iter().zip(extensions.iter().copied()).collect(),
            options,
        ),
        Plan::Provenance(_) => {
            let merged = merge_provenance(extensions)?;
            let answers = by_origin(&merged, Evaluator::new(query)?.answers(&merged, options)?);
            Ok(Found { answers, holder: None, excerpt: Some(merged) })
        }
        _ => Err(ViewError::Inconsistent("it is of an unknown kind")),
    }
}

/// Joins provenance views by id. Any query with a deterministic rewriting over them has the same
/// answers in each world of the result as in the source, and so the same probabilities.
pub fn merge_provenance<'a>(
    extensions: &[&'a dyn Extension],
) -> Result<Cow<'a, Document>, ViewError> {
    check_sources(extensions)?;
    if extensions.iter().filter_map(|e| e.view_kind()).any(|kind| kind != ViewKind::Provenance) {
        return Err(ViewError::Inconsistent("it merges a view that keeps no provenance"));
    }
    if let [only] = extensions {
        return Ok(only.document()?);
    }
    let documents = extensions.iter().map(|e| e.document()).collect::<Result<Vec<_>, _>>()?;
    let merged = Document::merge(&documents.iter().map(|d| &**d).collect::<Vec<_>>());
    Ok(Cow::Owned(merged.map_err(SourceError::from)?))
}

fn check_sources(extensions: &[&dyn Extension]) -> Result<(), ViewError> {
    let same = extensions.windows(2).all(|pair| pair[0].fingerprint() == pair[1].fingerprint());
    if same { Ok(()) } else { Err(ViewError::DifferentSources) }
}

fn by_origin(document: &Document, answers: Located) -> Values {
    answers.into_iter().map(|(node, probability)| (document.origin(node), probability)).collect()
}

/// The answers are the nodes that every member returns, whatever its exponent.
fn run_formula<'a>(
    members: &[Member],
    extensions: &BTreeMap<usize, &'a dyn Extension>,
    options: &Options,
) -> Result<Found<'a>, ViewError> {
    let mut kinds = extensions.values().filter_map(|extension| extension.view_kind());
    if members.len() > 1 && kinds.any(|kind| !kind.keeps_ids()) {
        return Err(ViewError::Inconsistent("it joins a copy, whose nodes have no ids"));
    }
    // The shortest plain list comes first, so that the others need only give its nodes.
    let mut members: Vec<&Member> = members.iter().collect();
    members.sort_by_key(|m| (m.navigation().is_some(), extensions[&m.view()].result_count()));
    let mut each: Vec<Found<'a>> = Vec::new();
    for member in &members {
        let extension = extensions[&member.view()];
        let previous = each.last().filter(|_| member.navigation().is_none());
        let among: Option<Vec<u32>> =
            previous.map(|found| found.answers.iter().map(|a| a.0).collect());
        let results =
            extension.results(options.is_exact(), among.as_deref())?.ok_or(ViewError::NotExact)?;
        if results.iter().any(|result| result.1.float().is_zero()) {
            return Err(ViewError::Inconsistent("a result has probability 0"));
        }
        each.push(match member.navigation() {
            Some(navigation) => {
                let only_filters = member.exponent().0 == 0;
                navigate(navigation, only_filters, extension, results, options)?
            }
            None => Found { answers: results, holder: Some(extension), excerpt: None },
        });
    }
    let exponents: Vec<_> = members.iter().map(|member| member.exponent()).collect();
    let answers =
        (exponents != [(1, 1)]).then(|| join(&each, &Product::new(&exponents)?)).transpose()?;
    let cheapest = each
        .into_iter()
        .min_by_key(|found| (found.excerpt.is_none(), found.holder.map(Extension::result_count)));
    let cheapest = cheapest.ok_or(ViewError::Inconsistent("it has no members"))?;
    Ok(Found { answers: answers.unwrap_or(cheapest.answers), ..cheapest })
}

fn join(members: &[Found<'_>], product: &Product) -> Result<Values, ViewError> {
    let mut lists: Vec<&[(u32, Probability)]> = members.iter().map(Found::answers).collect();
    let shortest = lists.iter().copied().min_by_key(|list| list.len()).unwrap_or_default();
    let (mut answers, mut values) = (Vec::new(), Vec::new());
    for &(origin, _) in shortest {
        probxml_model::interrupt::checkpoint();
        values.clear();
        for list in &mut lists {
            *list = &list[list.iter().take_while(|entry| entry.0 < origin).count()..];
            values.extend(list.first().filter(|entry| entry.0 == origin).map(|entry| &entry.1));
        }
        if values.len() == members.len() {
            answers.push((origin, product.of(&values)?));
        }
    }
    Ok(answers)
}

/// The polynomial form of the paper's Equation 1: each result, weighted by its probability without
/// the view's output predicates, selects a node unless a lower match of the view does.
fn navigate<'a>(
    navigation: &Navigation,
    only_filters: bool,
    extension: &'a dyn Extension,
    results: Values,
    options: &Options,
) -> Result<Found<'a>, ViewError> {
    let navigator = Navigator::new(navigation.compensation(), navigation.lower_matches())?;
    let divisor = navigation.divisor().map(|divisor| Navigator::new(divisor, None)).transpose()?;
    let mut projection = Projection::new();
    match &divisor {
        Some(divisor) => projection = navigator.projection_with(divisor),
        None => navigator.extend_projection(&mut projection, Content::Node),
    }
    let excerpt = extension.project(&projection)?;

    let located = |(origin, weight)| Some((excerpt.find_origin(origin)?, weight));
    let mut starts: Located = results.into_iter().filter_map(located).collect();
    if let Some(divisor) = divisor {
        starts = divide(starts, (&divisor, &navigator), &excerpt, options)?;
    }
    // The values of a filter are never used, so they need not be probabilities.
    let sums = match only_filters {
        true => navigator.answers(&excerpt, &starts, options)?,
        false => checked_sums(&navigator, &excerpt, starts, options)?,
    };
    let answers = by_origin(&excerpt, sums);
    Ok(Found { answers, holder: Some(extension), excerpt: Some(excerpt) })
}

/// Divides each result's weight by the probability that `divisor` selects it from itself.
///
/// That may fail for a result from which `navigator` selects nothing: it is one of another branch
/// of a union, or the excerpt lacks what its divisor needs. Such a result is left out.
fn divide(
    results: Located,
    (divisor, navigator): (&Navigator, &Navigator),
    excerpt: &Document,
    options: &Options,
) -> Result<Located, ViewError> {
    let certain = Probability::from(Fraction::ONE);
    let roots: Located = results.iter().map(|result| (result.0, certain.clone())).collect();
    let mut divisors = divisor.answers(excerpt, &roots, options)?.into_iter().peekable();
    let quotient = Product::new(&[(1, 1), (-1, 1)])?;
    let (mut divided, mut failed, mut first_error) = (Vec::new(), Vec::new(), None);
    for (node, weight) in results {
        probxml_model::interrupt::checkpoint();
        let by_zero = ViewError::Inconsistent("it divides by a probability of 0");
        let own = divisors.next_if(|divisor| divisor.0 == node).ok_or(by_zero);
        match own.and_then(|(_, own)| quotient.of(&[&weight, &own])) {
            Ok(weight) => divided.push((node, weight)),
            Err(error) => {
                first_error.get_or_insert(error);
                failed.push((node, weight));
            }
        }
    }
    match first_error {
        _ if divisors.next().is_some() => {
            Err(ViewError::Inconsistent("a divisor is not a result's"))
        }
        Some(error) if !navigator.answers(excerpt, &failed, options)?.is_empty() => Err(error),
        _ => Ok(divided),
    }
}

/// The navigator's sums, or an error if one is above 1, as when a plan forgets its lower matches.
///
/// Only results that lie inside one another can add up to that much. The navigator caps floats at
/// 1, so it is given half of each weight, which leaves room to see an excess.
fn checked_sums(
    navigator: &Navigator,
    excerpt: &Document,
    mut starts: Located,
    options: &Options,
) -> Result<Located, ViewError> {
    if !starts.windows(2).any(|pair| pair[1].0.index() < excerpt.subtree_end(pair[0].0)) {
        return Ok(navigator.answers(excerpt, &starts, options)?);
    }
    let two = Float::ONE + Float::ONE;
    if !options.is_exact() {
        starts.iter_mut().for_each(|start| start.1 = (start.1.float() / two).into());
    }
    let check = |(node, sum): (NodeId, Probability)| match sum.exact() {
        Some(exact) if *exact <= Fraction::ONE => Ok((node, sum)),
        Some(_) => Err(NO_PROBABILITY),
        None => Ok((node, probability(sum.float() * two, 1.0)?)),
    };
    navigator.answers(excerpt, &starts, options)?.into_iter().map(check).collect()
}
