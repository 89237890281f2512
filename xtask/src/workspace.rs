//! Where things are, and running other programs.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
pub(crate) use xtask_launcher::{cargo, root, target};

/// Runs the command, which must succeed.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// The command's standard output.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let done = command.output().with_context(|| format!("cannot start {command:?}"))?;
    if !done.status.success() {
        bail!("{command:?} failed: {}\n{}", done.status, String::from_utf8_lossy(&done.stderr));
    }
    Ok(String::from_utf8(done.stdout)?)
}

#[derive(Clone, Copy)]
pub(crate) enum Profile {
    Debug,
    Release,
}

/// Builds the `probxml` command, and returns its path.
pub(crate) fn binary(profile: Profile) -> Result<PathBuf> {
    let (name, folder) = match profile {
        Profile::Debug => ("dev", "debug"),
        Profile::Release => ("release", "release"),
    };
    run(&mut cargo(&["build", "--package", "probxml-cli", "--profile", name]))?;
    Ok(target().join(folder).join(format!("probxml{}", std::env::consts::EXE_SUFFIX)))
}
