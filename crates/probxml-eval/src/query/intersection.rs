//! "The query has an answer" as a formula.
//!
//! For `A intersect B` it is not enough that both have answers: they must share one. So the paths
//! walk down together, and a step is made for each combination of places they can be in.

use probxml_xpath::{self as xpath, Axis, NodeTest, Path, Query};
use rustc_hash::FxHashMap;

use super::compile::MAX_STEPS;
use super::{Compiler, Formula, Step, Test};
use crate::EvalError;
use crate::error::UNKNOWN;

/// The most main-branch steps in the members of one intersection. It bounds the recursion here.
const MAX_JOINT_STEPS: usize = 256;
const TOO_LARGE: EvalError = EvalError::QuerySize(MAX_STEPS);

impl Compiler {
    /// True at the document node when the query selects any node.
    pub(super) fn has_answer(&mut self, query: &Query) -> Result<Formula, EvalError> {
        let each = alternatives(query)?.into_iter().map(|paths| match paths[..] {
            [path] => self.path(path, Formula::all([]), false),
            _ if paths.iter().map(|path| path.steps().len()).sum::<usize>() > MAX_JOINT_STEPS => {
                Err(EvalError::QuerySize(MAX_JOINT_STEPS))
            }
            _ => {
                let mut tests = paths.iter().flat_map(|path| path.steps()).map(xpath::Step::test);
                tests.try_for_each(|test| crate::names::target(test).map(drop))?;
                let start = vec![0; paths.len()];
                JointWalk { compiler: self, paths, known: FxHashMap::default() }.from(start)
            }
        });
        Ok(Formula::any(each.collect::<Result<Vec<_>, _>>()?))
    }
}

/// The query as a union of intersections of paths.
fn alternatives(query: &Query) -> Result<Vec<Vec<&Path>>, EvalError> {
    match query {
        Query::Path(path) if !path.steps().is_empty() => Ok(vec![vec![path]]),
        Query::Union(members) => members.iter().try_fold(Vec::new(), |mut all, member| {
            all.extend(alternatives(member)?);
            if all.len() > MAX_STEPS { Err(TOO_LARGE) } else { Ok(all) }
        }),
        Query::Intersect(members) if !members.is_empty() => {
            members.iter().try_fold(vec![Vec::new()], |left, member| {
                let right = alternatives(member)?;
                if left.len() * right.len() > MAX_STEPS {
                    return Err(TOO_LARGE);
                }
                let joined = |a: &Vec<_>, b: &Vec<_>| [&a[..], &b[..]].concat();
                Ok(left.iter().flat_map(|a| right.iter().map(move |b| joined(a, b))).collect())
            })
        }
        _ => Err(UNKNOWN),
    }
}

struct JointWalk<'a> {
    compiler: &'a mut Compiler,
    paths: Vec<&'a Path>,
    known: FxHashMap<Vec<usize>, Formula>,
}

impl<'a> JointWalk<'a> {
    /// True where the paths, having taken `taken` steps each, go on to one common node.
    fn from(&mut self, taken: Vec<usize>) -> Result<Formula, EvalError> {
        let next: Vec<&'a xpath::Step> =
            self.paths.iter().zip(&taken).filter_map(|(path, &n)| path.steps().get(n)).collect();
        if next.len() < taken.len() {
            return Ok(if next.is_empty() { Formula::all([]) } else { Formula::any([]) });
        }
        if let Some(formula) = self.known.get(&taken) {
            return Ok(formula.clone());
        }
        let descendant = next.iter().all(|step| step.axis() == Axis::Descendant);
        let mut ways = Vec::new();
        for movers in movers(&next)? {
            let (mut after, mut tests, mut parts) = (taken.clone(), Vec::new(), Vec::new());
            for member in movers {
                let step = next[member];
                after[member] += 1;
                tests.push(step.test().clone());
                parts.extend(self.compiler.predicates(step.predicates(), step.test())?);
            }
            let rest = self.from(after)?;
            if rest != Formula::any([]) {
                let formula = Formula::all(parts.into_iter().chain([rest]));
                let test = Test::Node(tests);
                ways.push(self.compiler.add(Step { descendant, test, formula, on_path: false })?);
            }
        }
        if self.known.len() > MAX_STEPS {
            return Err(TOO_LARGE);
        }
        Ok(self.known.entry(taken).or_insert(Formula::any(ways)).clone())
    }
}

/// The sets of members that can take their next step at one node. A `/` step must; a `//` may wait.
fn movers(next: &[&xpath::Step]) -> Result<Vec<Vec<usize>>, EvalError> {
    let mut sets = vec![Vec::new()];
    for (member, step) in next.iter().enumerate() {
        let fits =
            |set: &&Vec<usize>| set.iter().all(|&m| may_overlap(next[m].test(), step.test()));
        let moved: Vec<_> =
            sets.iter().filter(fits).map(|s| [&s[..], &[member]].concat()).collect();
        if step.axis() == Axis::Child {
            sets.clear();
        }
        sets.extend(moved);
        if sets.len() > MAX_STEPS {
            return Err(TOO_LARGE);
        }
    }
    sets.retain(|set| !set.is_empty());
    Ok(sets)
}

fn may_overlap(left: &NodeTest, right: &NodeTest) -> bool {
    match (left, right) {
        (NodeTest::Element(a), NodeTest::Element(b))
        | (NodeTest::Attribute(a), NodeTest::Attribute(b)) => {
            a.local().zip(b.local()).is_none_or(|(a, b)| a == b)
        }
        _ => left == right,
    }
}
