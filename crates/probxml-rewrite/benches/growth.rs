//! How planning time grows. Run with `cargo bench -p probxml-rewrite`.

use std::time::{Duration, Instant};

use fastrand::Rng;
use probxml_pattern::{Budget, equivalent};
use probxml_rewrite::{Options, View, plan};
use probxml_xpath::Query;

const RUNS: usize = 5;

/// Work of one size, which says what it found.
type Work = Box<dyn Fn() -> String>;

fn parse(text: &str) -> Query {
    text.parse().expect("the benchmark's queries are valid")
}

/// A main branch with `//` before its fifth step, and the predicates that `keep` accepts.
fn path(steps: usize, mut keep: impl FnMut(usize) -> bool) -> String {
    let step = |index: usize| {
        let own = (3 * index..3 * index + 3).filter(|&predicate| keep(predicate));
        let predicates: String = own.map(|predicate| format!("[p{predicate}]")).collect();
        format!("{}s{index}{predicates}", if index == 4 { "//" } else { "/" })
    };
    (0..steps).map(step).collect()
}

/// Planning for the full path over `count` views, whose definitions `define` draws.
fn planning(count: usize, define: fn(&mut Rng) -> String) -> Work {
    let mut rng = Rng::with_seed(1);
    let view = |index| {
        View::new(format!("v{index}"), parse(&define(&mut rng))).with_size(rng.u64(1000..9000))
    };
    let (query, views) = (parse(&path(8, |_| true)), (0..count).map(view).collect::<Vec<_>>());
    Box::new(move || plan(&query, &views, &Options::new()).verdict().to_string())
}

/// Every view contains the query, with all or none of each step's predicates.
fn sharing_factors(rng: &mut Rng) -> String {
    let kept = rng.u8(..) & !(1 << rng.u8(..7));
    path(8, |predicate| kept >> (predicate / 3) & 1 == 1)
}

/// Every view contains a prefix of the query, but none has the root's predicates together.
fn lacking_a_factor(rng: &mut Rng) -> String {
    let (steps, dropped) = (rng.usize(2..=8), rng.usize(..3));
    path(steps, |predicate| predicate != dropped && rng.bool())
}

/// One view in a hundred has to do with the query.
fn mostly_unrelated(rng: &mut Rng) -> String {
    let definition = sharing_factors(rng);
    let other = format!("t{}", rng.u32(..));
    if rng.u8(..100) == 0 { definition } else { definition.replace("s5", &other) }
}

/// The equivalence of a query and the intersection of `count` extended skeletons with four `//` each.
/// No member has both ends' predicates, and none contains another.
fn skeletons(count: usize) -> Work {
    let pattern = |ends: &dyn Fn(usize) -> bool, middle: &str| {
        let predicates = |name: &str| -> String {
            (0..count)
                .filter(|&index| ends(index))
                .map(|index| format!("[{name}{index}/x]"))
                .collect()
        };
        format!("r{}/a//{middle}//d/e{}", predicates("p"), predicates("q"))
    };
    let whole = "b[x]/a//c[y]//a/b[z]";
    let member = |own: usize| {
        let middle = [whole, "b[x]//c//b", "a//c[y]//b", "b//a//b[z]"]
            [if own == 0 { 0 } else { 1 + own % 3 }];
        pattern(&|index| index == own, middle)
    };
    let members = parse(&(0..count).map(member).collect::<Vec<_>>().join(" intersect "));
    let query = parse(&pattern(&|_| true, whole));
    Box::new(move || match equivalent(&members, &query, &mut Budget::default()) {
        Ok(true) => "equivalent".to_owned(),
        other => format!("{other:?}"),
    })
}

/// Prints a row for each size. The sizes take turns, so that a slow moment hits them all.
fn measure(name: &str, sizes: &[usize], work: impl Fn(usize) -> Work) {
    let works: Vec<_> = sizes.iter().map(|&size| work(size)).collect();
    let mut runs = vec![Vec::<(Duration, String)>::new(); sizes.len()];
    for _ in 0..RUNS {
        for (work, runs) in works.iter().zip(&mut runs) {
            let start = Instant::now();
            let found = work();
            runs.push((start.elapsed(), found));
        }
    }
    runs.iter_mut().for_each(|runs| runs.sort());
    for (size, (time, found)) in sizes.iter().zip(runs.iter().map(|runs| &runs[RUNS / 2])) {
        let ratio = time.div_duration_f64(runs[0][RUNS / 2].0);
        println!("| {name} | {size} | {found} | {:.2} | {ratio:.1} |", time.as_secs_f64() * 1e3);
    }
}

fn main() {
    println!("| Work | Size | Result | Median ms | Ratio to the smallest |\n|---|--:|---|--:|--:|");
    let views = [1000, 10_000];
    measure("plan, views share the query's factors", &views, |n| planning(n, sharing_factors));
    measure("plan, views lack a factor", &views, |n| planning(n, lacking_a_factor));
    measure("plan, 99% of views unrelated", &views, |n| planning(n, mostly_unrelated));
    measure("equivalence of extended skeletons", &[10, 25, 50], skeletons);
}
