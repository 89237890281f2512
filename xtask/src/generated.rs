//! The files in the repository that are made from its code.

use std::fs;

use anyhow::{Result, ensure};

use crate::{corpus, fixtures, workspace};

fn files() -> Vec<(String, String)> {
    [fixtures::all(), corpus::all()].concat()
}

/// Writes the fixtures and the corpus, and lets the tests rewrite their snapshots.
pub(crate) fn regenerate(snapshots: bool) -> Result<()> {
    for (path, text) in files() {
        let path = workspace::root().join(path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, text)?;
    }
    if snapshots {
        let mut tests = workspace::cargo(&["test", "--workspace", "--tests", "--no-fail-fast"]);
        workspace::run(tests.env("INSTA_UPDATE", "always").env_remove("CI"))?;
    }
    println!("Read `git diff` before you commit. A flag that leaves a snapshot breaks users.");
    Ok(())
}

/// Fails if a fixture or the corpus is out of date. The tests check their own snapshots.
pub(crate) fn check() -> Result<()> {
    let mut stale = String::new();
    for (path, text) in files() {
        if fs::read_to_string(workspace::root().join(&path)).unwrap_or_default() != text {
            stale += &format!("\n{path}");
        }
    }
    ensure!(
        stale.is_empty(),
        "out of date; run `cargo xtask regenerate --quick` and read the diff:{stale}"
    );
    Ok(())
}
