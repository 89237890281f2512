//! Development tasks.

mod bench;
mod browser;
mod checks;
mod conformance;
mod corpus;
mod fixtures;
mod generated;
#[cfg(test)]
mod layering;
mod packages;
mod python;
mod release;
mod w3c;
mod workspace;

use clap::{Parser, Subcommand};

/// Development tasks of probxml. With none named, it regenerates.
#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    task: Option<Task>,
}

#[derive(Subcommand)]
enum Task {
    /// Rewrite the fixtures, the corpus and the tests' snapshots
    Regenerate {
        /// Change nothing, and fail if a fixture or the corpus is out of date
        #[arg(long)]
        check: bool,
        /// Leave the tests' snapshots, which take a run of the tests
        #[arg(long, conflicts_with = "check")]
        quick: bool,
    },
    /// Run all tests: Rust, Python, Spark and the page. Without Java or Chromium, those that need it
    /// are skipped, unless CI is set
    Test,
    /// Run every Rust example in the workspace
    Examples,
    /// Run the formatters and linters on all code
    Lint,
    /// Store a view of a fixture, remove the document, and answer a query from the view
    Demo,
    Conformance(conformance::Args),
    Api(release::api::Args),
    Compat(release::compat::Args),
    W3c(w3c::Args),
    Bench(bench::Args),
    Python(python::Args),
    Browser(browser::Args),
    /// Install the last commit in each way that a user can, and run the main job with it
    Packages,
}

fn main() -> anyhow::Result<()> {
    match Cli::parse().task.unwrap_or(Task::Regenerate { check: false, quick: false }) {
        Task::Regenerate { check: true, .. } => generated::check(),
        Task::Regenerate { quick, .. } => generated::regenerate(!quick),
        Task::Test => checks::test(),
        Task::Examples => checks::examples(),
        Task::Lint => checks::lint(),
        Task::Demo => Ok(xtask_launcher::demo()?),
        Task::Conformance(args) => conformance::run(args),
        Task::Api(args) => release::api::run(args),
        Task::Compat(args) => release::compat::run(args),
        Task::W3c(args) => w3c::run(args),
        Task::Bench(args) => bench::run(args),
        Task::Python(args) => python::run(args),
        Task::Browser(args) => browser::run(args),
        Task::Packages => packages::run(),
    }
}
