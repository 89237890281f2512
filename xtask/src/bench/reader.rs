//! probxml's scanner against a general pull parser.

use anyhow::Result;

use super::generate::Shape;
use super::process::{Run, race};
use super::report::{Table, millis, ratio};
use super::workload::SAMPLE;
use super::{Bench, peers};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (pair, xpath) = (bench.pair(Shape::Auction, bench.megabytes)?, SAMPLE[0].xpath);
    let ours = bench.query("xml", xpath).arg(&pair.uncertain).args(["--threads", "1"]);
    let events = bench.run(peers::quick_xml()?, "quick-xml").arg(&pair.uncertain);
    let pugixml = bench.pugixml(&pair, xpath);
    let runs: Vec<&Run> = [&ours, &events].into_iter().chain(&pugixml).collect();
    let times = race(&runs, bench.rounds)?;
    let jobs = [
        "probxml reads, checks and queries the document",
        "quick-xml only reads its events, with namespaces and attributes",
        "pugixml loads and queries the twin",
    ];
    let mut table = Table::new(&["On one thread", "ms", "÷ probxml's"]);
    for (job, own) in jobs.into_iter().zip(&times) {
        table.row([job.into(), millis(own.median()), ratio(own.over(&times[0]))]);
    }
    bench.report.section("reader", &table, &format!("The query is \"{}\".", SAMPLE[0].name));
    Ok(())
}
