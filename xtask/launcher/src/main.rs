//! Runs the demo at once, and builds the other tasks only when one of them is asked for.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = if arguments == ["demo"] {
        xtask_launcher::demo().map(|()| ExitCode::SUCCESS)
    } else {
        let mut xtask = xtask_launcher::cargo(&["run", "--quiet", "--package", "xtask", "--"]);
        let status = xtask.current_dir(".").args(arguments).status();
        status.map(|status| ExitCode::from(status.code().map_or(1, |code| code as u8)))
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}
