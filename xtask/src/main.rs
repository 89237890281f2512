//! Development tasks.

mod bench;

use clap::Parser;

/// Development tasks of probxml
#[derive(Parser)]
enum Task {
    Bench(bench::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
    }
}
