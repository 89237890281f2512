//! An archive of many small pages: scanning it, its index, and keeping index and view up to date.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::archive::{word, write_pages};
use super::process::{Run, median, race};
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use super::{Bench, SEED, peers};
use crate::workspace;

/// The ranks of a common word, a middling one, and one that about a dozen of 20,000 pages have.
const RANKS: [usize; 3] = [20, 2_000, 45_000];

/// A folder of pages, and its index.
struct Archive {
    folder: PathBuf,
    index: PathBuf,
    pages: usize,
}

impl Archive {
    fn new(bench: &Bench, pages: usize) -> Result<Self> {
        let folder = bench.work.join(format!("archive{pages}"));
        if !folder.exists() {
            write_pages(&folder, pages, SEED)?;
        }
        Ok(Archive { index: folder.with_extension("pxi"), folder, pages })
    }

    fn update(&self, bench: &Bench) -> Run {
        bench.run(&bench.binary, "index").arg("index").arg(&self.folder).arg("-o").arg(&self.index)
    }

    /// The seconds and the peak memory of making its index from nothing.
    fn build(&self, bench: &Bench) -> Result<(f64, f64)> {
        let _ = fs::remove_file(&self.index);
        let start = Instant::now();
        let memory = self.update(bench).peak_memory()?;
        Ok((start.elapsed().as_secs_f64(), memory))
    }
}

fn pages(bench: &Bench) -> usize {
    if bench.is_quick { 200 } else { 20_000 }
}

/// A hundredth of the pages has commoner words in their stead, so that each is found.
fn ranks(bench: &Bench) -> [usize; 3] {
    RANKS.map(|rank| if bench.is_quick { rank / 100 } else { rank })
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let archive = Archive::new(bench, pages(bench))?;
    let _ = fs::remove_file(&archive.index);
    let building = archive.update(bench).time()?;
    whole_processes(bench, &archive)?;
    top_ten(bench, &archive)?;
    upkeep(bench, &archive, building)
}

fn lines(run: &Run) -> Result<usize> {
    Ok(run.output()?.lines().count())
}

fn whole_processes(bench: &mut Bench, archive: &Archive) -> Result<()> {
    let (folder, index, ripgrep) = (&archive.folder, &archive.index, peers::ripgrep()?);
    let header = [
        "Word",
        "Hits",
        "pugixml ms",
        "ripgrep ms",
        "Folder ms",
        "Index, query ms",
        "Index, search ms",
    ];
    let (mut table, mut scans, mut gains) = (Table::new(&header), Vec::new(), Vec::new());
    for (rank, word) in ranks(bench).map(|rank| (rank, word(rank))) {
        let xpath = format!("//String[@CONTENT='{word}']");
        let (scan, query) =
            (bench.query("scan", &xpath).arg(folder), bench.query("query", &xpath).arg(index));
        let search =
            bench.run(&bench.binary, "search").args(["search", &word, "--format=jsonl"]).arg(index);
        let pugixml = bench
            .pugixml
            .as_ref()
            .map(|peer| bench.run(&peer.program, "pugixml").arg(folder).arg(&xpath));
        let grep = ripgrep.as_ref().map(|peer| {
            bench
                .run(&peer.program, "ripgrep")
                .args(["--fixed-strings", &format!("CONTENT=\"{word}\"")])
                .arg(folder)
        });
        let runs: Vec<&Run> =
            [&scan, &query, &search].into_iter().chain(&pugixml).chain(&grep).collect();
        let times = race(&runs, bench.rounds.min(3))?;
        ensure!(scan.output()? == query.output()?, "the index and the folder disagree on {word}");
        let counts = runs.iter().map(|run| lines(run)).collect::<Result<BTreeSet<_>>>()?;
        ensure!(counts.len() == 1, "{word} is found in different numbers of places: {counts:?}");
        let pugixml = pugixml.as_ref().map(|_| &times[3]);
        let grep = grep.as_ref().and(times.last());
        let [theirs, grepped] =
            [pugixml, grep].map(|times| optional(times.map(|t| millis(t.median()))));
        let [scan, query, search] = [0, 1, 2].map(|run| millis(times[run].median()));
        table.row([
            format!("rank {}", count(rank)),
            count(lines(runs[0])?),
            theirs,
            grepped,
            scan,
            query,
            search,
        ]);
        scans.extend(pugixml.map(|theirs| times[0].over(theirs)));
        if rank == ranks(bench)[2] {
            gains.extend(grep.iter().flat_map(|theirs| [1, 2].map(|run| theirs.over(&times[run]))));
        }
    }
    let sizes = fs::read_dir(folder)?.map(|entry| Ok(entry?.metadata()?.len()));
    let (xml, stored) = (sizes.sum::<Result<u64>>()? as f64, fs::metadata(index)?.len() as f64);
    let note = format!(
        "{} pages of 300 words have {} MB, and their index {} MB.{}",
        count(archive.pages),
        megabytes(xml),
        megabytes(stored),
        ripgrep.map(|peer| format!(" The peer is {}.", peer.version)).unwrap_or_default()
    );
    bench.report.section("collection", &table, &note);
    bench.report.target("Time on a folder of pages ÷ pugixml's", Goal::AtMost(0.5), &scans);
    bench.report.target(
        "Times faster for a rare word in its index than ripgrep",
        Goal::AtLeast(20.0),
        &gains,
    );
    bench.report.target("Size of its index ÷ the XML's", Goal::AtMost(0.35), &[stored / xml]);
    Ok(())
}

/// The seconds and the number of results on each line that a warm program prints.
fn warm_times(output: &str) -> Result<Vec<(f64, usize)>> {
    let parse = |line: &str| {
        let (seconds, results) = line.split_once(' ').context("expected seconds and a count")?;
        Ok((seconds.parse()?, results.parse()?))
    };
    output.lines().map(parse).collect()
}

/// For each search in a warm process, the seconds that its `top` hits take, and their number.
pub(super) fn library_times(
    bench: &Bench,
    index: &Path,
    top: usize,
    searches: &[String],
) -> Result<Vec<(f64, usize)>> {
    let mut ours = workspace::cargo(&["bench", "--quiet", "-p", "probxml-cli", "--bench=top_ten"]);
    ours.args(bench.is_quick.then_some("--profile=dev")).arg("--");
    warm_times(&workspace::output(ours.arg(index).arg(top.to_string()).args(searches))?)
}

fn top_ten(bench: &mut Bench, archive: &Archive) -> Result<()> {
    let Some(tantivy) = peers::tantivy()? else { return Ok(()) };
    let phrases =
        [(20, 30), (200, 300)].map(|(first, second)| format!("{} {}", word(first), word(second)));
    let searches = [&ranks(bench).map(word)[..], &phrases].concat();
    let folder = bench.work.join("tantivy");
    fs::create_dir(&folder)?;
    let script = workspace::root().join("xtask/peers/tantivy_top_ten.py");
    let theirs =
        bench.run(&tantivy.program, "tantivy").arg(script).arg(&archive.folder).arg(folder);
    let theirs = theirs.args(searches.iter().map(String::as_str));
    theirs.time()?;
    let ours = library_times(bench, &archive.index, 10, &searches)?;
    let names = [
        "a common word",
        "a middling word",
        "a rare word",
        "a phrase of common words",
        "a rare phrase",
    ];
    let (mut table, mut ratios) =
        (Table::new(&["Top ten for", "tantivy ms", "probxml ms", "÷ tantivy"]), Vec::new());
    for ((name, ours), theirs) in names.iter().zip(ours).zip(warm_times(&theirs.output()?)?) {
        ensure!(ours.1 >= theirs.1, "tantivy finds more pages for {name} than probxml finds hits");
        ratios.push(ours.0 / theirs.0);
        let [own, other] = [ours, theirs].map(|(seconds, _)| format!("{:.3}", 1e3 * seconds));
        table.row([(*name).to_owned(), other, own, ratio(ours.0 / theirs.0)]);
    }
    bench.report.section("top-ten", &table, &format!("The peer is {}.", tantivy.version));
    bench.report.target("Top ten from that index ÷ tantivy's time", Goal::AtMost(5.0), &ratios);
    Ok(())
}

/// The median time of `update` after one page is added.
fn one_more_page(folder: &Path, update: &Run, rounds: usize) -> Result<f64> {
    let added = |round| folder.join(format!("added{round}.xml"));
    let times = (0..rounds).map(|round| {
        fs::write(
            added(round),
            format!("<alto><TextLine><String CONTENT='new{round}'/></TextLine></alto>"),
        )?;
        update.time()
    });
    let time = median(times.collect::<Result<Vec<_>>>()?);
    (0..rounds).try_for_each(|round| fs::remove_file(added(round)))?;
    Ok(time)
}

fn upkeep(bench: &mut Bench, archive: &Archive, building: f64) -> Result<()> {
    let views = bench.work.join("archive-views");
    let view =
        |words: &[&str]| bench.run(&bench.binary, "view").arg("view").args(words.iter().copied());
    let making = view(&["add", "lines", "//TextLine"])
        .arg(&archive.folder)
        .arg("--views")
        .arg(&views)
        .time()?;
    let refresh = view(&["refresh"]).arg("--views").arg(&views);
    let mut table =
        Table::new(&["Kept up", "Anew ms", "No change ms", "One more page ms", "÷ anew"]);
    let mut shares = Vec::new();
    for (name, anew, update) in
        [("the index", building, archive.update(bench)), ("a view of the lines", making, refresh)]
    {
        let unchanged = race(&[&update], bench.rounds)?[0].median();
        let one_more = one_more_page(&archive.folder, &update, bench.rounds)?;
        table.row([
            name.to_owned(),
            millis(anew),
            millis(unchanged),
            millis(one_more),
            ratio(one_more / anew),
        ]);
        shares.push(one_more / anew);
    }
    bench.report.section("upkeep", &table, "");
    bench.report.target(
        "One more page ÷ making the index or view anew",
        Goal::AtMost(0.05),
        &shares,
    );
    Ok(fs::remove_dir_all(views)?)
}

pub(super) fn growth(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(&["Pages", "Index anew ms", "Peak MB"]);
    let mut costs = Vec::new();
    for pages in [pages(bench), 10 * pages(bench)] {
        let archive = Archive::new(bench, pages)?;
        let (seconds, memory) = archive.build(bench)?;
        table.row([count(pages), millis(seconds), megabytes(memory)]);
        costs.push((seconds, memory));
        fs::remove_dir_all(archive.folder).and(fs::remove_file(archive.index))?;
    }
    bench.report.section("collection-growth", &table, "");
    let (time, memory) = (costs[1].0 / costs[0].0, costs[1].1 / costs[0].1);
    bench.report.target("Indexing ten times the pages, time", Goal::AtMost(12.0), &[time]);
    bench.report.target("Indexing ten times the pages, memory", Goal::AtMost(2.0), &[memory]);
    Ok(())
}
