//! Two builds of probxml on the benchmark's cases, in turn, to see whether one is slower.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Bench;
use super::generate::Shape;
use super::growth::{label, unusual};
use super::process::{Run, agree, median, race};
use super::report::{Table, millis, ratio};
use super::workload::{FromViews, INTERSECTIONS, QUERIES, SINGLE_VIEWS};

/// A case of a few milliseconds gets more rounds, until it has run for about this many seconds.
const SECONDS_FOR_A_CASE: f64 = 0.6;

/// One of the two builds. Each reads the index and the views that it wrote itself.
struct Build {
    binary: PathBuf,
    /// The start of the names of its files.
    files: String,
}

impl Build {
    fn file(&self, name: &str) -> String {
        format!("{}-{name}", self.files)
    }

    fn command(&self, words: &[&str]) -> Run {
        Run::new(&self.binary, self.file("output").into()).args(words.iter().copied())
    }

    fn query(&self, xpath: &str) -> Run {
        self.command(&["query", xpath, "--format=jsonl"])
    }

    fn add_view(&self, folder: &str, number: usize, xpath: &str, source: &Path) -> Run {
        let name = format!("v{number}");
        self.command(&["view", "add", &name, xpath, "--views", &self.file(folder)]).arg(source)
    }
}

struct Comparison {
    /// The old build and the new.
    builds: [Build; 2],
    rounds: usize,
    table: Table,
    /// Each case's group, and the new build's time over the old one's.
    ratios: Vec<(&'static str, f64)>,
}

impl Comparison {
    fn time(
        &mut self,
        group: &'static str,
        case: &str,
        run: impl Fn(&Build) -> Run,
    ) -> Result<[Run; 2]> {
        eprintln!("  {group}: {case}");
        let [old, new] = self.builds.each_ref().map(run);
        let rounds =
            ((SECONDS_FOR_A_CASE / old.time()?) as usize).clamp(self.rounds, 8 * self.rounds);
        let times = race(&[&old, &new], rounds)?;
        let slowdown = times[1].over(&times[0]);
        let [before, after] = [0, 1].map(|side| millis(times[side].median()));
        self.table.row([group.into(), case.into(), before, after, ratio(slowdown)]);
        self.ratios.push((group, slowdown));
        Ok([old, new])
    }

    /// Times a query, on whose answers the builds must agree.
    fn query(
        &mut self,
        group: &'static str,
        case: &str,
        run: impl Fn(&Build) -> Run,
    ) -> Result<()> {
        let [old, new] = self.time(group, case, run)?;
        if old.output()? != new.output()? {
            agree(&old, &new)?;
        }
        Ok(())
    }

    fn query_views(
        &mut self,
        group: &'static str,
        cases: &[FromViews],
        source: &Path,
    ) -> Result<()> {
        for (place, case) in (1..).zip(cases) {
            let folder = format!("{group} {place}");
            for (number, xpath) in case.views.iter().enumerate() {
                for build in &self.builds {
                    build.add_view(&folder, number, xpath, source).time()?;
                }
            }
            self.query(group, &format!("query {place}"), |build| {
                build.query(case.xpath).args(["--views", &build.file(&folder)])
            })?;
        }
        Ok(())
    }
}

pub(super) fn run(bench: &mut Bench, old: &Path) -> Result<()> {
    let builds = [("old", old), ("new", &bench.binary)].map(|(name, binary)| Build {
        binary: binary.to_owned(),
        files: bench.work.join(name).display().to_string(),
    });
    let table = Table::new(&["From", "Case", "Old ms", "New ms", "New ÷ old"]).with_text_columns(2);
    let mut both = Comparison { builds, rounds: bench.rounds, table, ratios: Vec::new() };

    let file = bench.pair(Shape::Auction, bench.megabytes)?.uncertain;
    both.time("storing", "an index", |b| b.command(&["index", "-o", &b.file("index")]).arg(&file))?;
    both.time("storing", "a view", |b| b.add_view("stored", 0, SINGLE_VIEWS[0].views[0], &file))?;
    for query in &QUERIES {
        both.query("XML", query.name, |build| build.query(query.xpath).arg(&file))?;
    }
    for query in &QUERIES {
        both.query("index", query.name, |build| build.query(query.xpath).arg(build.file("index")))?;
    }
    both.query_views("one view", &SINGLE_VIEWS, &file)?;
    both.query_views("intersection", &INTERSECTIONS, &file)?;
    for (shape, size, name, xpath) in unusual(bench) {
        let (file, case) =
            (bench.pair(shape, size)?.uncertain, format!("{}: {name}", label(shape, size)));
        both.query("other shapes", &case, |build| build.query(xpath).arg(&file))?;
    }

    let mut summary = Table::new(&["From", "Median of new ÷ old", "Worst"]);
    for group in both.ratios.chunk_by(|a, b| a.0 == b.0) {
        let ratios = || group.iter().map(|case| case.1);
        summary.row([
            group[0].0.into(),
            ratio(median(ratios())),
            ratio(ratios().fold(0.0, f64::max)),
        ]);
    }
    println!("{}\n{}", both.table.render(), summary.render());
    Ok(())
}
