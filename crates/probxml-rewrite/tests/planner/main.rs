//! Plans, held against possible worlds.

mod choices;
mod examples;
mod execute;
mod random;
mod toolkit;

use probxml_rewrite::{Options, Report, View, plan};

/// Views named v1, v2, and so on.
fn views(definitions: &[&str]) -> Vec<View> {
    let view =
        |(index, text): (usize, &&str)| View::new(format!("v{index}"), text.parse().unwrap());
    (1..).zip(definitions).map(view).collect()
}

fn report(query: &str, views: &[View]) -> Report {
    plan(&query.parse().unwrap(), views, &Options::new())
}
