//! Queries answered from stored views, with no source given.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::Bench;
use super::generate::Shape;
use super::process::{Run, Times, agree, race};
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use super::workload::{INTERSECTIONS, QUERIES, SINGLE_VIEWS};

/// A folder of views, empty at first.
struct Views(PathBuf);

impl Views {
    fn new(bench: &Bench) -> Result<Self> {
        let folder = bench.work.join("views");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir(&folder)?;
        Ok(Views(folder))
    }

    fn of(bench: &Bench, source: &Path, definitions: &[&str]) -> Result<Self> {
        let views = Views::new(bench)?;
        for (number, xpath) in definitions.iter().enumerate() {
            views.add(bench, &format!("v{number}"), xpath, source).time()?;
        }
        Ok(views)
    }

    fn add(&self, bench: &Bench, name: &str, xpath: &str, source: &Path) -> Run {
        let command = bench.run(&bench.binary, "add").args(["view", "add", name, xpath]);
        command.arg(source).arg("--views").arg(&self.0)
    }

    fn query(&self, bench: &Bench, xpath: &str) -> Run {
        bench.query("views", xpath).arg("--views").arg(&self.0)
    }

    fn size(&self) -> Result<u64> {
        fs::read_dir(&self.0)?.map(|entry| Ok(entry?.metadata()?.len())).sum()
    }
}

/// These runs take milliseconds, so they get more rounds.
fn short_rounds(bench: &Bench) -> usize {
    4 * bench.rounds + 1
}

pub(super) fn single(bench: &mut Bench) -> Result<()> {
    let pair = bench.pair(Shape::Auction, bench.megabytes)?;
    let header = ["View", "Query", "View MB", "Answers", "pugixml ms", "View ms", "Times faster"];
    let (mut table, mut gains) = (Table::new(&header).with_text_columns(2), Vec::new());
    for case in SINGLE_VIEWS {
        let views = Views::of(bench, &pair.uncertain, case.views)?;
        let (ours, pugixml) = (views.query(bench, case.xpath), bench.pugixml(&pair, case.xpath));
        let runs: Vec<&Run> = [&ours].into_iter().chain(&pugixml).collect();
        let times = race(&runs, bench.rounds)?;
        let direct = bench.query("xml", case.xpath).arg(&pair.uncertain);
        direct.time()?;
        let gain = times.get(1).map(|theirs| theirs.over(&times[0]));
        table.row([
            format!("`{}`", case.views[0]),
            format!("`{}`", case.xpath.replacen(case.views[0], "…", 1)),
            megabytes(views.size()? as f64),
            count(agree(&direct, &ours)?),
            optional(times.get(1).map(|theirs| millis(theirs.median()))),
            millis(times[0].median()),
            optional(gain.map(ratio)),
        ]);
        gains.extend(gain);
    }
    bench.report.section("view", &table, "");
    let measure = "Times faster from a view of about 1% than pugixml";
    bench.report.target(measure, Goal::AtLeast(30.0), &gains);
    Ok(())
}

pub(super) fn intersections(bench: &mut Bench) -> Result<()> {
    let (pair, index) = (bench.pair(Shape::Auction, bench.megabytes)?, bench.index()?);
    let mut table = Table::new(&["Query", "Answers", "Index ms", "Views ms", "Times faster"]);
    let mut gains = Vec::new();
    for case in INTERSECTIONS {
        let views = Views::of(bench, &pair.uncertain, case.views)?;
        let direct = bench.query("index", case.xpath).arg(&index);
        let joined = views.query(bench, case.xpath);
        let times = race(&[&direct, &joined], short_rounds(bench))?;
        let gain = times[0].over(&times[1]);
        table.row([
            format!("`{}`", case.xpath),
            count(agree(&direct, &joined)?),
            millis(times[0].median()),
            millis(times[1].median()),
            ratio(gain),
        ]);
        gains.push(gain);
    }
    bench.report.section("intersections", &table, "");
    let measure = "Times faster by only intersecting views than on the index";
    bench.report.target(measure, Goal::AtLeast(3.0), &gains);
    Ok(())
}

pub(super) fn nested(bench: &mut Bench) -> Result<()> {
    let (view, xpath) = ("/site//a[e]/b", "/site//a[e]/b//d");
    let mut table = Table::new(&["Nested results", "Answers", "View ms", "÷ the row above"]);
    let mut before: Option<Times> = None;
    for levels in [10, 100, 1000] {
        let file = bench.pair(Shape::Nested, levels)?.uncertain;
        let from_view = Views::of(bench, &file, &[view])?.query(bench, xpath);
        let direct = bench.query("xml", xpath).arg(&file);
        let times = race(&[&from_view, &direct], short_rounds(bench))?.remove(0);
        table.row([
            count(levels as usize),
            count(agree(&direct, &from_view)?),
            millis(times.median()),
            optional(before.map(|before| ratio(times.over(&before)))),
        ]);
        before = Some(times);
    }
    bench.report.section("nested", &table, &format!("The view is `{view}`, the query `{xpath}`."));
    Ok(())
}

#[derive(Deserialize)]
struct Advice {
    views: Vec<Advised>,
}

#[derive(Deserialize)]
struct Advised {
    name: String,
    xpath: String,
    provenance: bool,
    serves: Vec<String>,
}

pub(super) fn advised(bench: &mut Bench) -> Result<()> {
    let (file, index) = (bench.pair(Shape::Auction, bench.megabytes)?.uncertain, bench.index()?);
    let (queries, budget) = (bench.work.join("queries.txt"), fs::metadata(&file)?.len() / 5);
    fs::write(&queries, QUERIES.map(|query| format!("{}\n", query.xpath)).concat())?;
    let advise = bench.run(&bench.binary, "advise").arg("advise").arg(&file);
    let advise = advise.arg("--queries").arg(&queries);
    let advise = advise.args(["--budget", &budget.to_string(), "--format", "json"]);
    advise.time()?;
    let advice: Advice = serde_json::from_str(&advise.output()?)?;
    let views = Views::new(bench)?;
    for view in &advice.views {
        let add = views.add(bench, &view.name, &view.xpath, &file);
        add.args(view.provenance.then_some("--provenance")).time()?;
    }
    ensure!(views.size()? <= budget, "the advised views pass their budget");

    let mut totals = [(); 3].map(|()| Times::zero(bench.rounds));
    let mut served = 0;
    for xpath in QUERIES.map(|query| query.xpath) {
        let is_served = advice.views.iter().flat_map(|view| &view.serves).any(|text| text == xpath);
        served += usize::from(is_served);
        let on_index = |name| bench.query(name, xpath).arg(&index);
        let best = if is_served { views.query(bench, xpath) } else { on_index("fallback") };
        let xml = bench.query("xml", xpath).arg(&file);
        let times = race(&[&xml, &on_index("index"), &best], bench.rounds)?;
        agree(&xml, &best)?;
        totals.iter_mut().zip(&times).for_each(|(total, times)| total.add(times));
    }
    let mut table = Table::new(&["Workload from", "Total ms", "÷ the advised views'"]);
    for (name, total) in ["XML", "the index", "the advised views"].into_iter().zip(&totals) {
        table.row([name.into(), millis(total.median()), ratio(total.over(&totals[2]))]);
    }
    let [size, budget] = [views.size()?, budget].map(|bytes| megabytes(bytes as f64));
    let (chosen, all) = (advice.views.len(), QUERIES.len());
    let note = format!(
        "The {chosen} advised views take {size} MB of a budget of {budget} MB, and serve {served} of \
         the {all} queries."
    );
    bench.report.section("advised", &table, &note);
    for (name, total) in ["XML", "the index"].into_iter().zip(&totals) {
        let measure = format!("Times faster from advised views than on {name}, whole workload");
        bench.report.target(&measure, Goal::AtLeast(1.0), &[total.over(&totals[2])]);
    }
    Ok(())
}
