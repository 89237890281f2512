//! Runs a folder of expected results through the `probxml` command.
//!
//! The folder has `cases/*.jsonl`, one case a line, and `data/xmark-uncertain.xml`.

mod cases;
mod session;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde::de::DeserializeOwned;

use crate::workspace::{self, Profile};
use session::Session;

/// Check the command against a folder of expected results
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder, or its `cases`
    #[arg(default_value = "../shared")]
    folder: PathBuf,
    /// Check this binary instead of building one
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let binary =
        args.binary.map_or_else(|| workspace::binary(Profile::Debug), Ok)?.canonicalize()?;
    let folder =
        Some(args.folder.join("cases")).filter(|cases| cases.is_dir()).unwrap_or(args.folder);
    let xmark = folder.join("../data/xmark-uncertain.xml");
    let xmark = std::fs::read_to_string(&xmark).with_context(|| xmark.display().to_string())?;
    let file = |name: &str| folder.join(format!("{name}.jsonl"));
    let counts = [
        run_file(&binary, &file("evaluation"), cases::evaluation)?,
        run_file(&binary, &file("evaluation-xpath"), cases::evaluation)?,
        run_file(&binary, &file("xmark"), |session, case| cases::xmark(session, case, &xmark))?,
        run_file(&binary, &file("algebra"), cases::algebra)?,
        run_file(&binary, &file("rewriting"), cases::rewriting)?,
        run_file(&binary, &file("impossible"), cases::impossible)?,
    ];
    let (passed, failed) =
        counts.iter().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    println!("conformance: {passed} passed, {failed} failed");
    ensure!(failed == 0, "some cases failed");
    Ok(())
}

/// The numbers of cases passed and failed.
fn run_file<Case: DeserializeOwned>(
    binary: &Path,
    path: &Path,
    check: impl Fn(&Session<'_>, Case) -> Result<()> + Sync,
) -> Result<(usize, usize)> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let lines: Vec<&str> = text.lines().collect();
    let attempt = |line: &str| check(&Session::new(binary)?, serde_json::from_str(line)?);
    let failures: Vec<_> = (lines.par_iter().enumerate())
        .filter_map(|(index, line)| Some((index + 1, attempt(line).err()?)))
        .collect();
    failures.iter().for_each(|(line, error)| println!("{}:{line}: {error:#}", path.display()));
    println!("{}: {} of {} cases pass", path.display(), lines.len() - failures.len(), lines.len());
    Ok((lines.len() - failures.len(), failures.len()))
}
