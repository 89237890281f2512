//! The files in the repository that are made from its code.

use std::fs;

use anyhow::{Result, ensure};

use crate::{api, fixtures, workspace};

fn files() -> Result<Vec<(String, String)>> {
    Ok([fixtures::all(), api::all()?].concat())
}

/// Writes the fixtures and API snapshots, and lets the tests rewrite their snapshots.
pub(crate) fn regenerate(snapshots: bool) -> Result<()> {
    for (path, text) in files()? {
        let path = workspace::root().join(path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, text)?;
    }
    if snapshots {
        let mut tests = workspace::cargo(&["test", "--workspace", "--tests", "--no-fail-fast"]);
        workspace::run(tests.env("INSTA_UPDATE", "always").env_remove("CI"))?;
    }
    println!(
        "Read `git diff` before you commit. A line that leaves a public-api.txt breaks users."
    );
    Ok(())
}

/// Fails if a fixture or an API snapshot is out of date. The tests check their own snapshots.
pub(crate) fn check() -> Result<()> {
    let mut stale = String::new();
    for (path, text) in files()? {
        let old = fs::read_to_string(workspace::root().join(&path)).unwrap_or_default();
        if old != text {
            stale += &format!("\n{path}");
            for (sign, from, to) in [('-', &old, &text), ('+', &text, &old)] {
                let changed = from.lines().filter(|line| !to.lines().any(|other| other == *line));
                stale.extend(changed.map(|line| format!("\n  {sign} {line}")));
            }
        }
    }
    ensure!(stale.is_empty(), "out of date; run `cargo xtask` and read the diff:{stale}");
    Ok(())
}
