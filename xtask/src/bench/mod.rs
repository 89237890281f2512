//! `cargo xtask bench`: the release binary against its peers, all as whole processes.

mod aggregates;
mod archive;
mod auction;
mod calibration;
mod collection;
mod compare;
mod events;
mod generate;
mod growth;
mod markup;
mod peers;
mod plot;
mod problog;
mod process;
mod queries;
mod reader;
mod report;
mod search;
mod serve;
mod views;
mod workload;

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Subcommand, ValueEnum};

use crate::workspace::{self, Profile};
use generate::{Pair, Shape};
use peers::Peer;
use process::Run;
use report::Report;

const SEED: u64 = 1;

/// Times probxml against its peers, and rewrites the figures in docs/performance.md
#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// Run only these sections
    #[arg(long, value_delimiter = ',', value_name = "SECTIONS")]
    only: Vec<Section>,
    /// Use a tenth of the data and one round, and leave the docs alone
    #[arg(long)]
    quick: bool,
    /// Leave the docs alone
    #[arg(long)]
    no_write: bool,
    /// Time this probxml, and build none
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// The recognised lines with their truth, for the calibration sections
    #[arg(long, value_name = "FILE", default_value = "../shared/data/archiscribe.tar.gz")]
    archiscribe: PathBuf,
    /// Only compare with this older probxml, case by case, and leave the docs alone
    #[arg(long, value_name = "PATH", conflicts_with = "only")]
    against: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Action {
    /// Only write a p-document and its certain twin
    Generate {
        shape: Shape,
        /// In the shape's unit
        size: u64,
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
        #[arg(long, default_value_t = SEED)]
        seed: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Section {
    Queries,
    Reader,
    View,
    Intersections,
    Advised,
    Nested,
    Problog,
    Events,
    Collection,
    CollectionGrowth,
    Shapes,
    Growth,
    Search,
    Serve,
    Aggregates,
    Calibration,
    CalibrationCost,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if let Some(Action::Generate { shape, size, out, seed }) = args.action {
        let pair = generate::generate(&out, shape, size, seed)?;
        println!("{}\n{}", pair.uncertain.display(), pair.twin.display());
        return Ok(());
    }
    let (mut bench, start) = (Bench::new(&args)?, Instant::now());
    if let Some(old) = &args.against {
        compare::run(&mut bench, &fs::canonicalize(old).context("cannot find the older binary")?)?;
        return Ok(fs::remove_dir_all(&bench.work)?);
    }
    // Calibration has no smaller form, and no peer to agree with.
    let is_slow = |section| matches!(section, Section::Calibration | Section::CalibrationCost);
    let chosen = |section: &&Section| match args.only.is_empty() {
        true => !(args.quick && is_slow(**section)),
        false => args.only.contains(section),
    };
    for section in Section::value_variants().iter().filter(chosen) {
        eprintln!("{section:?}, after {} s", start.elapsed().as_secs());
        match section {
            Section::Queries => queries::run(&mut bench),
            Section::Reader => reader::run(&mut bench),
            Section::View => views::single(&mut bench),
            Section::Intersections => views::intersections(&mut bench),
            Section::Advised => views::advised(&mut bench),
            Section::Nested => views::nested(&mut bench),
            Section::Problog => problog::run(&mut bench),
            Section::Events => events::run(&mut bench),
            Section::Collection => collection::run(&mut bench),
            Section::CollectionGrowth => collection::growth(&mut bench),
            Section::Shapes => growth::shapes(&mut bench),
            Section::Calibration => calibration::accuracy(&mut bench),
            Section::CalibrationCost => calibration::cost(&mut bench),
            Section::Growth => growth::run(&mut bench),
            Section::Search => search::run(&mut bench),
            Section::Serve => serve::run(&mut bench),
            Section::Aggregates => aggregates::run(&mut bench),
        }?;
    }
    bench.report.print_targets();
    if !(args.quick || args.no_write) {
        bench.report.write(&workspace::root().join("docs"))?;
    }
    // After a failure the files stay, to be looked at.
    Ok(fs::remove_dir_all(&bench.work)?)
}

/// What the sections share.
struct Bench {
    binary: PathBuf,
    archiscribe: PathBuf,
    pugixml: Option<Peer>,
    /// For documents and outputs, all made in this run.
    work: PathBuf,
    /// The size of the main document.
    megabytes: u64,
    rounds: usize,
    is_quick: bool,
    generated: Vec<((Shape, u64), Pair)>,
    report: Report,
}

impl Bench {
    fn new(args: &Args) -> Result<Self> {
        let work = workspace::target().join("bench");
        if work.exists() {
            fs::remove_dir_all(&work)?;
        }
        fs::create_dir_all(&work)?;
        let binary = match &args.binary {
            Some(binary) => fs::canonicalize(binary).context("cannot find the binary")?,
            None => workspace::binary(Profile::Release)?,
        };
        let (megabytes, rounds) = if args.quick { (10, 1) } else { (100, 5) };
        let (pugixml, generated) = (peers::pugixml(&work)?, Vec::new());
        let (report, is_quick) = (Report::new(), args.quick);
        let archiscribe = args.archiscribe.clone();
        Ok(Bench {
            binary,
            archiscribe,
            pugixml,
            work,
            megabytes,
            rounds,
            is_quick,
            generated,
            report,
        })
    }

    fn pair(&mut self, shape: Shape, size: u64) -> Result<Pair> {
        if let Some((_, pair)) = self.generated.iter().find(|entry| entry.0 == (shape, size)) {
            return Ok(pair.clone());
        }
        let pair = generate::generate(&self.work, shape, size, SEED)?;
        self.generated.push(((shape, size), pair.clone()));
        Ok(pair)
    }

    fn index_path(&self) -> PathBuf {
        self.work.join("auction.pxi")
    }

    /// The index of the main document.
    fn index(&mut self) -> Result<PathBuf> {
        let (file, index) =
            (self.pair(Shape::Auction, self.megabytes)?.uncertain, self.index_path());
        if !index.exists() {
            self.run(&self.binary, "index").arg("index").arg(file).arg("-o").arg(&index).time()?;
        }
        Ok(index)
    }

    /// A command. Those whose outputs are compared need different names.
    fn run(&self, program: impl AsRef<OsStr>, name: &str) -> Run {
        Run::new(program, self.work.join(format!("{name}.out")))
    }

    /// `probxml query`, still without its input.
    fn query(&self, name: &str, xpath: &str) -> Run {
        self.run(&self.binary, name).args(["query", xpath, "--format", "jsonl"])
    }

    fn pugixml(&self, pair: &Pair, xpath: &str) -> Option<Run> {
        Some(self.run(&self.pugixml.as_ref()?.program, "pugixml").arg(&pair.twin).arg(xpath))
    }
}
