//! One module for each command: its flags, its help, and what it does.

mod advise;
#[cfg(feature = "search")]
mod calibrate;
mod draw;
mod explain;
#[cfg(feature = "search")]
mod explain_hit;
mod files;
mod lineage;
#[cfg(feature = "manual")]
mod manual;
mod pattern;
mod plan;
mod query;
mod sample;
#[cfg(feature = "search")]
mod search;
#[cfg(feature = "serve")]
mod serve;
mod view;

use anyhow::Result;
use clap::Subcommand;

use crate::status::Status;

#[derive(Subcommand)]
pub(crate) enum Command {
    Query(query::Query),
    #[cfg(feature = "search")]
    Search(search::Search),
    #[cfg(feature = "search")]
    Calibrate(calibrate::Calibrate),
    #[cfg(feature = "serve")]
    Serve(serve::Serve),
    #[command(subcommand)]
    View(view::View),
    Plan(plan::Plan),
    #[command(subcommand)]
    Pattern(pattern::Pattern),
    Index(files::Index),
    Check(files::Check),
    Convert(files::Convert),
    Explain(explain::Explain),
    Lineage(lineage::Lineage),
    Sample(sample::Sample),
    Advise(advise::Advise),
    Draw(draw::Draw),
    #[cfg(feature = "manual")]
    Completions(manual::Completions),
    #[cfg(feature = "manual")]
    Man(manual::Man),
}

impl Command {
    pub(crate) fn run(self) -> Result<Status> {
        match self {
            Command::Query(command) => command.run(),
            #[cfg(feature = "search")]
            Command::Search(command) => command.run(),
            #[cfg(feature = "search")]
            Command::Calibrate(command) => command.run(),
            #[cfg(feature = "serve")]
            Command::Serve(command) => command.run(),
            Command::View(command) => command.run(),
            Command::Plan(command) => command.run(),
            Command::Pattern(command) => command.run(),
            Command::Index(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Lineage(command) => command.run(),
            Command::Sample(command) => command.run(),
            Command::Advise(command) => command.run(),
            Command::Draw(command) => command.run(),
            #[cfg(feature = "manual")]
            Command::Completions(command) => command.run(),
            #[cfg(feature = "manual")]
            Command::Man(command) => command.run(),
        }
    }
}
