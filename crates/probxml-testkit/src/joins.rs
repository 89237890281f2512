//! Random queries with joins, counts and absolute paths.

use fastrand::Rng;
use probxml_xpath::Query;

fn pick(rng: &mut Rng, items: &[&str]) -> String {
    items[rng.usize(..items.len())].to_owned()
}

/// A random query over the names of the random documents, with a join, a `count()` or an absolute
/// path in a predicate.
pub fn random_join_query(rng: &mut Rng) -> Query {
    let (head, predicate) = (pick(rng, &["//*", "//*", "//a", "//b", "*/*"]), predicate(rng, 1));
    let tail = pick(rng, &["", "", "", "/*", "//b", "[1]", "/@k", "/.."]);
    format!("{head}[{predicate}]{tail}").parse().expect("the generator keeps the grammar")
}

fn predicate(rng: &mut Rng, depth: usize) -> String {
    let comparison = pick(rng, &["=", "=", "=", "!=", "<", "<=", ">", ">="]);
    match rng.u8(..if depth == 0 { 7 } else { 10 }) {
        0..4 => format!("{} {comparison} {}", values(rng), values(rng)),
        4 | 5 => {
            let number = pick(rng, &["0", "1", "1", "2", "2", "3", "7", "1.5", "-1"]);
            format!("count({}) {comparison} {number}", nodes(rng))
        }
        6 => pick(rng, &["//c", "/*/b[a]", "//@k = 1", "/a//b = 'x'", "string(/*/*) = 'x'"]),
        7 => format!("not({})", predicate(rng, 0)),
        8 => format!("{} or {}", predicate(rng, 0), predicate(rng, 0)),
        _ => format!("*[{}]", predicate(rng, 0)),
    }
}

fn nodes(rng: &mut Rng) -> String {
    let paths = ["*", "*", "a", ".//*", ".//b", "//a", "//*", "../*", "..", "a | *[b]", "b | //c"];
    pick(rng, &[&paths[..], &["following::*", "*/..", "text()"]].concat())
}

fn values(rng: &mut Rng) -> String {
    let near = ["@k", ".", "*", "*/@k", ".//text()", ".//@k", "@k | b", "*[1]"];
    pick(rng, &[&near[..], &["//@k", "//b", "//a/@k", "../*/@k", "..", "preceding::*"]].concat())
}
