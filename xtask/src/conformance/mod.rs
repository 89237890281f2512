//! Runs a folder of expected results through the `probxml` command.
//!
//! The folder has one file `KIND.jsonl` for each kind of case, with one case a line.
//! docs/development.md describes their fields.

mod aggregates;
mod answers;
mod evaluation;
mod planning;
mod scored;
mod session;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::from_str as case;

use crate::workspace::{self, Profile};
use session::Session;

/// The kinds of case that are run. Add one here once its feature is built and its cases pass.
const BUILT: &[&str] = &[
    "aggregates",
    "algebra",
    "evaluation",
    "evaluation-xpath",
    "events",
    "impossible",
    "large",
    "order",
    "rewriting",
    "scores",
    "search",
    "strings",
    "xmark",
];

/// Checks one line of a file.
type Check = fn(&Session<'_>, &str) -> Result<()>;

fn check_of(kind: &str) -> Option<Check> {
    Some(match kind {
        "evaluation" | "evaluation-xpath" | "events" => {
            |s, line| evaluation::every_engine(s, case(line)?)
        }
        "strings" | "order" => |s, line| evaluation::xml_and_index(s, case(line)?),
        "aggregates" => |s, line| aggregates::check(s, case(line)?),
        "large" => |s, line| evaluation::large(s, case(line)?),
        "xmark" => |s, line| evaluation::xmark(s, case(line)?),
        "algebra" => |s, line| planning::algebra(s, case(line)?),
        "rewriting" => |s, line| planning::rewriting(s, case(line)?),
        "impossible" => |s, line| planning::impossible(s, case(line)?),
        "scores" => |s, line| scored::scores(s, case(line)?),
        "search" => |s, line| scored::search(s, case(line)?),
        _ => return None,
    })
}

/// Check the command against a folder of expected results
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder, or the one that has it as `cases` [default: fixtures/corpus]
    folder: Option<PathBuf>,
    /// Run only this kind of case, even if its feature is not built; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Check this binary instead of building one
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let folder = args.folder.unwrap_or_else(|| workspace::root().join("fixtures/corpus"));
    let folder = Some(folder.join("cases")).filter(|cases| cases.is_dir()).unwrap_or(folder);
    let (kinds, not_built) = match args.only.is_empty() {
        true => kinds_in(&folder)?.into_iter().partition(|kind| BUILT.contains(&kind.as_str())),
        false => (args.only, Vec::new()),
    };
    ensure!(!kinds.is_empty(), "{} has no cases to run", folder.display());
    let binary = args.binary.map_or_else(|| workspace::binary(Profile::Debug), Ok)?;
    let binary = binary.canonicalize().with_context(|| binary.display().to_string())?;

    let (mut passed, mut failed) = (0, 0);
    for kind in kinds {
        let counts = run_file(&binary, &folder, kind.trim_end_matches(".jsonl"))?;
        (passed, failed) = (passed + counts.0, failed + counts.1);
    }
    for kind in &not_built {
        let hint = check_of(kind).map(|_| format!("; `--only {kind}` runs it anyway"));
        println!("{kind}.jsonl: NOT RUN, as its feature is not built{}", hint.unwrap_or_default());
    }
    println!("conformance: {passed} passed, {failed} failed, {} files not run", not_built.len());
    ensure!(failed == 0, "some cases failed");
    Ok(())
}

fn kinds_in(folder: &Path) -> Result<Vec<String>> {
    let mut kinds = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        kinds.extend(entry?.file_name().to_string_lossy().strip_suffix(".jsonl").map(String::from));
    }
    kinds.sort();
    Ok(kinds)
}

/// The numbers of cases passed and failed.
fn run_file(binary: &Path, folder: &Path, kind: &str) -> Result<(usize, usize)> {
    let check = check_of(kind).with_context(|| format!("no check is written for `{kind}`"))?;
    let path = folder.join(format!("{kind}.jsonl"));
    let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
    let lines: Vec<&str> = text.lines().collect();
    ensure!(!lines.is_empty(), "{} is empty", path.display());
    let attempt = |line: &str| check(&Session::new(binary, folder)?, line);
    let failures: Vec<_> = (lines.par_iter().enumerate())
        .filter_map(|(index, line)| Some((index + 1, attempt(line).err()?)))
        .collect();
    failures.iter().for_each(|(line, error)| println!("{}:{line}: {error:#}", path.display()));
    println!("{kind}.jsonl: {} of {} cases pass", lines.len() - failures.len(), lines.len());
    Ok((lines.len() - failures.len(), failures.len()))
}
