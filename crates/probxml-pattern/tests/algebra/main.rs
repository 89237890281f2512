//! The pattern algebra, held against brute force.

mod containment;
mod examples;
mod independence;
mod tree;

use probxml_pattern::Pattern;
use probxml_xpath::Query;

fn query(text: impl ToString) -> Query {
    text.to_string().parse().unwrap()
}

fn pattern(text: impl ToString) -> Pattern {
    let Query::Path(path) = query(text) else { panic!("not a path") };
    Pattern::new(&path).unwrap()
}
