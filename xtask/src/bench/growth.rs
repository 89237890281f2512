//! Documents of other shapes, and ten times the data.

use anyhow::Result;

use super::Bench;
use super::generate::Shape;
use super::process::{Run, race};
use super::queries::check_twin;
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use super::workload::SAMPLE;

const WIDE: &str = "/site/a[b]";
/// With a second `//`, pugixml would take time quadratic in the depth.
const DEEP: &str = "/site[.//a[e]/d]";
/// Queries that depend on order, each with the shape that is hard for it.
const ORDERED: [(Shape, &str); 3] = [
    (Shape::Wide, "/site/a/following-sibling::*[1]"),
    (Shape::Wide, "/site/a[last()]"),
    (Shape::Letters, "/site/line[contains(string(.), 'the-old-harbour')]"),
];

pub(super) fn label(shape: Shape, size: u64) -> String {
    let unit = match shape {
        Shape::Auction | Shape::Heavy => "MB",
        Shape::Wide => "children",
        Shape::Letters => "letters",
        Shape::Deep | Shape::Nested => "levels",
    };
    format!("{}, {} {unit}", format!("{shape:?}").to_lowercase(), count(size as usize))
}

/// The larger document of each shape, with a query's name and text.
pub(super) fn unusual(bench: &Bench) -> Vec<(Shape, u64, String, &'static str)> {
    let heavy = SAMPLE.map(|query| (Shape::Heavy, bench.megabytes, query.name.into(), query.xpath));
    let wide = (Shape::Wide, bench.megabytes * 10_000, format!("`{WIDE}`"), WIDE);
    let deep = (Shape::Deep, bench.megabytes * 1_000, format!("`{DEEP}`"), DEEP);
    heavy.into_iter().chain([wide, deep]).collect()
}

pub(super) fn shapes(bench: &mut Bench) -> Result<()> {
    let header = ["Document", "Query", "Answers", "pugixml ms", "XML ms", "XML ÷ pugixml"];
    let mut table = Table::new(&header).with_text_columns(2);
    let mut extremes = Vec::new();
    for (shape, size, name, xpath) in unusual(bench) {
        let pair = bench.pair(shape, size)?;
        let (ours, pugixml) =
            (bench.query("xml", xpath).arg(&pair.uncertain), bench.pugixml(&pair, xpath));
        let runs: Vec<&Run> = [&ours].into_iter().chain(&pugixml).collect();
        let times = race(&runs, bench.rounds.min(3))?;
        check_twin(bench, &pair, xpath, &ours)?;
        extremes.extend(times.get(1).filter(|_| shape != Shape::Heavy).map(|t| times[0].over(t)));
        table.row([
            label(shape, size),
            name,
            count(ours.output()?.lines().count()),
            optional(times.get(1).map(|theirs| millis(theirs.median()))),
            millis(times[0].median()),
            optional(times.get(1).map(|theirs| ratio(times[0].over(theirs)))),
        ]);
    }
    bench.report.section("shapes", &table, "");
    let measure = "Time for a million answers, or 100,000 levels ÷ pugixml's";
    bench.report.target(measure, Goal::AtMost(1.5), &extremes);
    Ok(())
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let auctions = [bench.megabytes, bench.megabytes * 10].into_iter().flat_map(|size| {
        SAMPLE.map(|query| (Shape::Auction, size, query.name.to_owned(), query.xpath))
    });
    let ordered =
        ORDERED.map(|(shape, xpath)| (shape, bench.megabytes * 1_000, format!("`{xpath}`"), xpath));
    let header = ["Document", "Query", "Answers", "ms", "÷ a tenth's", "Peak MB", "÷ a tenth's"];
    let mut table = Table::new(&header).with_text_columns(2);
    let (mut time_growth, mut memory_growth) = (Vec::new(), Vec::new());
    for (shape, size, name, xpath) in auctions.chain(unusual(bench)).chain(ordered) {
        let small = bench.pair(shape, size / 10)?.uncertain;
        let large = bench.pair(shape, size)?.uncertain;
        let (small, large) =
            (bench.query("small", xpath).arg(small), bench.query("large", xpath).arg(large));
        let times = race(&[&small, &large], bench.rounds.min(3))?;
        let memory = large.peak_memory()?;
        let growth = (times[1].over(&times[0]), memory / small.peak_memory()?);
        table.row([
            label(shape, size),
            name,
            count(large.output()?.lines().count()),
            millis(times[1].median()),
            ratio(growth.0),
            megabytes(memory),
            ratio(growth.1),
        ]);
        time_growth.push(growth.0);
        memory_growth.push(growth.1);
    }
    let report = &mut bench.report;
    report.section("growth", &table, "");
    report.target("Growth in time for ten times the data", Goal::AtMost(12.0), &time_growth);
    report.target("Growth in memory for ten times the data", Goal::AtMost(12.0), &memory_growth);
    Ok(())
}
