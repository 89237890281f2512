//! The workload on XML and on the index, against the deterministic engines.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Result, ensure};

use super::generate::{Pair, Shape};
use super::peers::{self, Peer};
use super::process::{Run, Times, agree, race};
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use super::workload::{QUERIES, Query};
use super::{Bench, plot};

/// The seconds that xmllint gets for a query; it is quadratic on some.
const XMLLINT_LIMIT: u32 = 10;

struct Measured {
    answers: usize,
    certain_answers: usize,
    xml: Times,
    one_thread: Times,
    index: Times,
    memory: f64,
    pugixml: Option<Times>,
    /// `Some(None)` if it was stopped.
    xmllint: Option<Option<f64>>,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (pair, index) = (bench.pair(Shape::Auction, bench.megabytes)?, bench.index()?);
    let xmllint = peers::xmllint()?;
    let all = QUERIES.iter().map(|query| measure(bench, &pair, query, xmllint.as_ref()));
    let all = all.collect::<Result<Vec<Measured>>>()?;

    let mut texts = Table::new(&["Query", "XPath", "Answers", "On the twin"]).with_text_columns(2);
    let mut table = Table::new(&[
        "Query",
        "xmllint ms",
        "pugixml ms",
        "XML ms",
        "XML ÷ pugixml",
        "One thread ÷ two",
        "XML peak MB",
        "Index ms",
        "pugixml ÷ index",
    ]);
    for (query, m) in QUERIES.iter().zip(&all) {
        let xpath = format!("`{}`", query.xpath);
        texts.row([query.name.into(), xpath, count(m.answers), count(m.certain_answers)]);
        let stopped = || format!("over {}", millis(XMLLINT_LIMIT.into()));
        table.row([
            query.name.into(),
            optional(m.xmllint.map(|seconds| seconds.map_or_else(stopped, millis))),
            optional(m.pugixml.as_ref().map(|times| millis(times.median()))),
            millis(m.xml.median()),
            optional(m.pugixml.as_ref().map(|times| ratio(m.xml.over(times)))),
            ratio(m.one_thread.over(&m.xml)),
            megabytes(m.memory),
            millis(m.index.median()),
            optional(m.pugixml.as_ref().map(|times| ratio(times.over(&m.index)))),
        ]);
    }
    let size = |path| fs::metadata(path).map(|about| about.len() as f64);
    let (xml_size, twin, index) = (size(&pair.uncertain)?, size(&pair.twin)?, size(&index)?);
    let [xml, twin, index] = [xml_size, twin, index].map(megabytes);
    let note = format!("The document has {xml} MB, its twin {twin} MB and its index {index} MB.");
    bench.report.section("workload", &texts, &note);
    let peers = [("pugixml", &bench.pugixml), ("xmllint", &xmllint)].map(|(name, peer)| {
        peer.as_ref().map_or_else(|| format!("{name} was missing"), |peer| peer.version.clone())
    });
    bench.report.section("queries", &table, &format!("Peers: {}.", peers.join("; ")));

    let each = |figure: &dyn Fn(&Measured) -> Option<f64>| -> Vec<f64> {
        all.iter().filter_map(figure).collect()
    };
    let report = &mut bench.report;
    let figures = each(&|m| Some(m.xml.over(m.pugixml.as_ref()?)));
    report.target("Time on uncertain XML ÷ pugixml's on the twin", Goal::AtMost(1.0), &figures);
    let figures = each(&|m| Some(m.memory / xml_size));
    report.target("Peak memory, mapped input aside ÷ the file's size", Goal::AtMost(1.0), &figures);
    let figures = each(&|m| Some(m.one_thread.over(&m.xml)));
    report.target("Times faster on two threads than on one", Goal::AtLeast(1.5), &figures);
    let figures = each(&|m| Some(m.pugixml.as_ref()?.over(&m.index)));
    report.target("Times faster on the index than pugixml", Goal::AtLeast(10.0), &figures);

    let points = QUERIES.iter().zip(&all).map(|(query, m)| {
        let pugixml = m.pugixml.as_ref().map(Times::median);
        (query.name, [Some(m.index.median()), Some(m.xml.median()), pugixml, m.xmllint.flatten()])
    });
    report.plot(plot::draw(bench.megabytes, &points.collect::<Vec<_>>()));
    Ok(())
}

fn measure(bench: &Bench, pair: &Pair, query: &Query, xmllint: Option<&Peer>) -> Result<Measured> {
    eprintln!("  {}", query.name);
    let xpath = query.xpath;
    let threads = |n| bench.query(n, xpath).arg(&pair.uncertain).args(["--threads", n]);
    let (two, one) = (threads("2"), threads("1"));
    let index = bench.query("index", xpath).arg(bench.index_path());
    let pugixml = bench.pugixml(pair, xpath);
    let runs: Vec<&Run> = [&two, &one, &index].into_iter().chain(&pugixml).collect();
    let mut times = race(&runs, bench.rounds)?;
    ensure!(two.output()? == one.output()?, "the output of {xpath} depends on the threads");
    let certain_answers = check_twin(bench, pair, xpath, &two)?;
    let xmllint = xmllint.map(|peer| {
        let run = bench.run(&peer.program, "xmllint").args(["--xpath", xpath]).arg(&pair.twin);
        let seconds = run.time_within(XMLLINT_LIMIT)?;
        let lines = run.output()?.lines().count();
        ensure!(seconds.is_none() || lines == certain_answers, "xmllint disagrees on {xpath}");
        Ok(seconds)
    });
    Ok(Measured {
        answers: agree(&two, &index)?,
        certain_answers,
        memory: two.peak_memory()?,
        xmllint: xmllint.transpose()?,
        xml: times.remove(0),
        one_thread: times.remove(0),
        index: times.remove(0),
        pugixml: times.pop(),
    })
}

/// Checks that on the twin, probxml selects what pugixml does, for certain, and that this includes
/// every answer of `uncertain`. Returns the number of answers on the twin.
pub(super) fn check_twin(
    bench: &Bench,
    pair: &Pair,
    xpath: &str,
    uncertain: &Run,
) -> Result<usize> {
    let on_twin = bench.query("twin", xpath).arg(&pair.twin);
    on_twin.time()?;
    let answers = on_twin.answers()?;
    ensure!(answers.iter().all(|a| a.probability == 1.0), "{xpath} is uncertain on the twin");
    let paths: BTreeSet<&str> = answers.iter().map(|answer| &*answer.path).collect();
    let included = uncertain.answers()?.iter().all(|answer| paths.contains(&*answer.path));
    ensure!(included, "{xpath} has an answer that the twin lacks");
    if let Some(pugixml) = bench.pugixml(pair, xpath).map(|run| run.arg("--paths")) {
        pugixml.time()?;
        let theirs = pugixml.output()?;
        ensure!(paths == theirs.lines().collect(), "pugixml disagrees on {xpath}");
    }
    Ok(paths.len())
}
