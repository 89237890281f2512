//! `probxml search`: over a folder of ALTO, with many queries, and in one long uncertain line.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::archive::{Zipf, word, write_pages};
use super::process::{Run, race};
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use super::{Bench, SEED};

const QUERIES: usize = 5_000;

fn search(bench: &Bench, name: &str, source: &Path) -> Run {
    bench.run(&bench.binary, name).args(["search", "--format", "jsonl"]).arg(source)
}

fn with_queries(bench: &Bench, name: &str, source: &Path, queries: &[String]) -> Result<Run> {
    let file = bench.work.join(format!("{name}.txt"));
    fs::write(&file, queries.join("\n"))?;
    Ok(search(bench, name, source).arg("--queries").arg(file))
}

fn hits(run: &Run) -> Result<usize> {
    Ok(run.output()?.lines().count())
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (folder, pages) = (bench.work.join("pages"), bench.megabytes as usize * 40);
    write_pages(&folder, pages, SEED)?;
    over_a_folder(bench, &folder, pages)?;
    growth(bench, folder, pages)
}

/// Phrases of two words, drawn as the text's own words are.
fn phrases() -> Vec<String> {
    let (zipf, mut rng, mut phrases) = (Zipf::new(), Rng::with_seed(SEED), BTreeSet::new());
    while phrases.len() < QUERIES {
        phrases.insert(format!("{} {}", word(zipf.draw(&mut rng)), word(zipf.draw(&mut rng))));
    }
    phrases.into_iter().collect()
}

fn over_a_folder(bench: &mut Bench, folder: &Path, pages: usize) -> Result<()> {
    let (rare, phrase) = (word(2_000), format!("{} {}", word(20), word(30)));
    let words = |ranks: std::ops::Range<usize>| ranks.map(word).collect::<Vec<_>>();
    let cases = [
        ("a phrase", vec![phrase]),
        ("a word", vec![rare.clone()]),
        ("a phrase that begins with the commonest word", vec![format!("{} {rare}", word(0))]),
        ("5,000 phrases", phrases()),
        ("5,000 rare words", words(10_000..10_000 + QUERIES)),
        ("the 5,000 commonest words", words(0..QUERIES)),
    ];
    let each = cases
        .iter()
        .enumerate()
        .map(|(i, case)| with_queries(bench, &format!("search{i}"), folder, &case.1));
    let ours: Vec<Run> = each.collect::<Result<_>>()?;
    let xpath = format!("//String[@CONTENT='{rare}']");
    let pugixml = bench
        .pugixml
        .as_ref()
        .map(|peer| bench.run(&peer.program, "pugixml").arg(folder).arg(xpath));
    let times = race(&ours.iter().chain(&pugixml).collect::<Vec<_>>(), bench.rounds.min(3))?;
    if let Some(pugixml) = &pugixml {
        ensure!(
            hits(pugixml)? == hits(&ours[1])?,
            "search and pugixml find {rare} in different places"
        );
    }
    let mut table = Table::new(&["Search", "Hits", "ms", "÷ pugixml's word", "÷ a phrase"]);
    let theirs = times.get(ours.len());
    for ((case, run), own) in cases.iter().zip(&ours).zip(&times) {
        let against_peer = optional(theirs.map(|theirs| ratio(own.over(theirs))));
        table.row([
            case.0.to_owned(),
            count(hits(run)?),
            millis(own.median()),
            against_peer,
            ratio(own.over(&times[0])),
        ]);
    }
    let peer = theirs.map(|theirs| format!(" pugixml takes {} ms.", millis(theirs.median())));
    let note = format!("{} pages of 300 words.{}", count(pages), peer.unwrap_or_default());
    bench.report.section("search", &table, &note);
    let phrases: Vec<f64> =
        theirs.iter().flat_map(|theirs| [0, 2].map(|case| times[case].over(theirs))).collect();
    bench.report.target(
        "A phrase in a folder of ALTO ÷ pugixml's time for a word",
        Goal::AtMost(1.0),
        &phrases,
    );
    let many: Vec<f64> = times[3..ours.len()].iter().map(|own| own.over(&times[0])).collect();
    bench.report.target("5,000 searches at once ÷ one", Goal::AtMost(5.0), &many);
    Ok(())
}

/// A transcript of one line, in which each letter may be `a`, `b`, a space or something else.
fn long_line(bench: &Bench, letters: usize) -> Result<PathBuf> {
    let mut rng = Rng::with_seed(SEED);
    let mut letter = |_| {
        let readings = [("a", rng.u8(1..5)), ("b", rng.u8(1..4)), ("<space/>", 1), ("\u{FFFD}", 1)];
        let readings =
            readings.map(|(text, tenths)| format!(r#"<p:det p:prob="0.{tenths}">{text}</p:det>"#));
        format!("<p:mux>{}</p:mux>", readings.concat())
    };
    let text: String = (0..letters).map(&mut letter).collect();
    let root = r#"<transcript xmlns="urn:probxml-transcript:1" xmlns:p="urn:probxml:1">"#;
    let file = bench.work.join(format!("line{letters}.xml"));
    fs::write(&file, format!("{root}<page><line>{text}</line></page></transcript>"))?;
    Ok(file)
}

fn growth(bench: &mut Bench, folder: PathBuf, pages: usize) -> Result<()> {
    let (tenth, letters) = (bench.work.join("tenth"), bench.megabytes as usize * 1_000);
    write_pages(&tenth, pages / 10, SEED)?;
    let line = [long_line(bench, letters / 10)?, long_line(bench, letters)?];
    let cases = [
        (format!("{} pages", count(pages)), [tenth, folder], format!("{} {}", word(20), word(30))),
        (
            format!("one line of {} uncertain letters", count(letters)),
            line,
            "abba baba abab".to_owned(),
        ),
    ];
    let mut table = Table::new(&["A phrase in", "ms", "÷ a tenth's", "Peak MB", "÷ a tenth's"]);
    let (mut slower, mut larger) = (Vec::new(), Vec::new());
    for (name, [small, large], phrase) in cases {
        let queries = [phrase];
        let (small, large) = (
            with_queries(bench, "small", &small, &queries)?,
            with_queries(bench, "large", &large, &queries)?,
        );
        let times = race(&[&small, &large], bench.rounds.min(3))?;
        let memory = large.peak_memory()?;
        let ratios = [times[1].over(&times[0]), memory / small.peak_memory()?];
        table.row([
            name,
            millis(times[1].median()),
            ratio(ratios[0]),
            megabytes(memory),
            ratio(ratios[1]),
        ]);
        slower.push(ratios[0]);
        larger.push(ratios[1]);
    }
    bench.report.section("search-growth", &table, "");
    bench.report.target("Search in ten times the text, time", Goal::AtMost(12.0), &slower);
    bench.report.target("Search in ten times the text, memory", Goal::AtMost(12.0), &larger);
    Ok(())
}
