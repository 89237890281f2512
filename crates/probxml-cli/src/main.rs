//! The `probxml` command: arguments in, results out.

mod commands;
mod flags;
mod help;
mod output;
mod status;
mod terminal;
mod wording;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use commands::Command;
use status::Status;

/// Query XML whose content is uncertain, with exact probabilities, directly or from stored views
#[derive(Parser)]
#[command(
    name = "probxml",
    version,
    after_help = "\
Examples:
  probxml query '//person[name=\"Rick\"]/bonus' staff.xml
  probxml view add people '//person' staff.xml --views views
  probxml query '//person[name=\"Rick\"]/bonus' --views views
  probxml search lighthouse fixtures/scans/pages

`probxml help COMMAND` shows a command's options and examples.
Exit status: 0 done or yes; 1 no, or the views cannot answer; 2 bad input or usage; 3 a limit."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    threads: Option<u16>,
    /// Show the time of each stage on standard error; RUST_LOG filters more finely
    #[cfg(feature = "timings")]
    #[arg(short, long, global = true, help_heading = "General")]
    verbose: bool,
}

fn command() -> clap::Command {
    help::by_task(Cli::command())
}

fn main() -> ExitCode {
    let cli = Cli::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit());
    #[cfg(feature = "timings")]
    start_tracing(cli.verbose);
    let run = || {
        if let Some(threads) = cli.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
        }
        cli.command.run()
    };
    ExitCode::from(run().unwrap_or_else(|error| Status::report(&error)) as u8)
}

#[cfg(feature = "timings")]
fn start_tracing(verbose: bool) {
    use tracing_subscriber::filter::{LevelFilter, Targets};
    use tracing_subscriber::fmt::format::FmtSpan;
    use tracing_subscriber::prelude::*;

    let from_environment = std::env::var("RUST_LOG").ok().and_then(|text| text.parse().ok());
    let everything = verbose.then(|| Targets::new().with_default(LevelFilter::INFO));
    if let Some(filter) = from_environment.or(everything) {
        let spans = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_span_events(FmtSpan::CLOSE);
        let spans = spans.with_target(false).with_timer(tracing_subscriber::fmt::time::uptime());
        tracing_subscriber::registry().with(spans).with(filter).init();
    }
}
