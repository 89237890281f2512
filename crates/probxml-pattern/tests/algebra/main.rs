//! The pattern algebra, held against brute force.

mod containment;
mod examples;
mod independence;
mod tree;

use fastrand::Rng;
use probxml_pattern::Pattern;
use probxml_xpath::Query;

/// `PROBXML_SOAK=20` runs twenty times as many seeds.
fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let soak = std::env::var("PROBXML_SOAK").map_or(1, |times| times.parse().unwrap());
    (0..count * soak).map(Rng::with_seed)
}

fn query(text: impl ToString) -> Query {
    text.to_string().parse().unwrap()
}

fn pattern(text: impl ToString) -> Pattern {
    let Query::Path(path) = query(text) else { panic!("not a path") };
    Pattern::new(&path).unwrap()
}
