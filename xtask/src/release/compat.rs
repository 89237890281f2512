//! Runs the latest release's own integration and Python tests, unchanged, against today's code.
//!
//! They are the largest programs that were written against the release. They run in a copy of the
//! working tree, in which the release's tests and fixtures have replaced today's.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::python;
use crate::workspace::{self, Package, cargo, output, root, target};

const PYTHON: &str = "probxml-python";

/// Run the latest release's tests against the current code
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only the tests of these crates; those of Python are probxml-python's
    crates: Vec<String>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (released, copy) = (super::files()?, target().join("compat/checkout"));
    let mut packages = workspace::packages(&released)?;
    packages.retain(|package| {
        released.join("crates").join(&package.name).join("tests").exists()
            && (args.crates.is_empty() || args.crates.contains(&package.name))
    });
    ensure!(packages.len() >= args.crates.len().max(1), "the release has no tests of such a crate");
    assemble(&released, &copy)?;

    let exceptions = super::exceptions("tests.txt")?;
    let skipped = |name: &str| -> Vec<&str> {
        exceptions.iter().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' ')).collect()
    };
    let (python, rust): (Vec<_>, Vec<_>) = packages.iter().partition(|p| p.name == PYTHON);
    let mut outcomes = Vec::new();
    if !rust.is_empty() {
        let current = workspace::packages(&copy)?;
        let mut tests = cargo(&["test", "--no-fail-fast", "--target-dir=../target"]);
        for package in &rust {
            restore_dependencies(package, &current, &copy)?;
            tests.args(["--package", &package.name]);
            tests.args(package.targets_of("test").map(|name| format!("--test={name}")));
        }
        tests.args(["--", "--exact"]);
        tests.args(rust.iter().flat_map(|p| skipped(&p.name)).flat_map(|test| ["--skip", test]));
        tests.env("INSTA_UPDATE", "no").env("CARGO_INCREMENTAL", "0");
        outcomes.push(workspace::run(tests.current_dir(&copy)));
    }
    if !python.is_empty() {
        let mut options = Vec::from_iter(skipped(PYTHON).iter().map(|t| format!("--deselect={t}")));
        for entry in fs::read_dir(released.join("crates").join(PYTHON).join("tests"))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            options.extend(name.starts_with("test_").then(|| format!("tests/{name}")));
        }
        outcomes.push(python::test_in(&copy, &options, false));
    }
    outcomes.into_iter().collect::<Result<()>>()?;
    let count: usize = packages.iter().map(|package| skipped(&package.name).len()).sum();
    println!("compat: the release's tests pass; xtask/exceptions/tests.txt left out {count}");
    Ok(())
}

/// Copies the working tree, and then the release's tests and fixtures over it.
fn assemble(released: &Path, copy: &Path) -> Result<()> {
    if copy.exists() {
        fs::remove_dir_all(copy)?;
    }
    let place = |from: &Path, file: &str| -> Result<()> {
        let destination = copy.join(file);
        destination.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::copy(from.join(file), destination)?;
        Ok(())
    };
    let listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
    for file in output(super::git().args(listing))?.split_terminator('\0') {
        // The release's tests run the commands of every page, and would wait for ever on a server.
        let is_new_page = file.starts_with("docs/") && !released.join(file).exists();
        if root().join(file).is_file() && !is_new_page {
            place(root(), file)?;
        }
    }
    let listing = ["ls-tree", "-r", "-z", "--name-only", super::RELEASE];
    (output(super::git().args(listing))?.split_terminator('\0'))
        .filter(|file| file.starts_with("fixtures/") || file.contains("/tests/"))
        .try_for_each(|file| place(released, file))
}

/// A user's program has its own manifest, but the old tests use their crate's. So that gets back,
/// for tests only, each dependency that it has since dropped or made optional.
fn restore_dependencies(old: &Package, current: &[Package], copy: &Path) -> Result<()> {
    let kept = current.iter().filter(|new| new.name == old.name).flat_map(|new| &new.dependencies);
    let kept = Vec::from_iter(kept.filter(|dependency| !dependency.optional).map(|d| &d.name));
    for dependency in old.dependencies.iter().filter(|d| !kept.contains(&&d.name)) {
        let mut add = cargo(&["add", "--quiet", "--dev", "--package", &old.name]);
        match dependency.name.starts_with("probxml") {
            true => add.arg(format!("--path=crates/{}", dependency.name)),
            false => add.arg(format!("{}@{}", dependency.name, dependency.req)),
        };
        add.args(dependency.features.iter().map(|feature| format!("--features={feature}")));
        workspace::run(add.current_dir(copy))?;
    }
    Ok(())
}
