//! Aggregates from XML, indexes and views.

mod digits;
mod large;
mod values;
mod worlds;

use probxml::aggregate::{Aggregate, Row, Rows};
use probxml::{QueryOptions, Sources};

fn document(content: &str) -> Sources {
    Sources::new().bytes("test.xml", format!(r#"<r xmlns:p="urn:probxml:1">{content}</r>"#))
}

fn rows(xpath: &str, content: &str, options: QueryOptions) -> Rows {
    Aggregate::with_options(xpath, options).unwrap().rows(&document(content)).unwrap()
}

fn total(xpath: &str, content: &str) -> Row {
    rows(xpath, content, QueryOptions::new())[0].clone()
}

/// The distribution, as in `none:0.5 3:0.5`.
fn shown(row: &Row) -> String {
    let entries = row.distribution().unwrap().map(|(value, probability)| match value {
        Some(value) => format!("{value}:{probability}"),
        None => format!("none:{probability}"),
    });
    entries.collect::<Vec<_>>().join(" ")
}

fn moments(row: &Row) -> (f64, f64) {
    (row.mean().unwrap().to_f64(), row.variance().unwrap().to_f64())
}

#[track_caller]
fn assert_close(found: f64, truth: f64) {
    assert!((found - truth).abs() <= 1e-10 * truth.abs(), "{found} is not {truth}");
}
