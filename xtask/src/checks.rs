//! The tests, the examples and the lints.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, cargo, output, root, run, target};
use crate::{browser, python};

/// The most crates that `cargo xtask demo` may build. It stands in for the time of a cold build,
/// which CI cannot measure steadily. Put a new dependency behind a feature before you raise it.
const MOST_DEMO_CRATES: usize = 105;

pub(crate) fn test() -> Result<()> {
    run(&mut cargo(&["test", "--workspace", "--locked"]))?;
    let skips_nothing = std::env::var_os("CI").is_some();
    python::test(skips_nothing)?;
    browser::test(skips_nothing)
}

/// Runs every Rust example from the root of the workspace, and shows the output of one that fails.
pub(crate) fn examples() -> Result<()> {
    let mut owners = BTreeMap::new();
    for package in workspace::packages(root())? {
        for example in package.targets_of("example") {
            let other = owners.insert(example.to_owned(), package.name.clone());
            ensure!(
                other.is_none(),
                "two examples are named {example}, so one overwrites the other"
            );
        }
    }
    // One build for the workspace shares its crates with the tests. One for each package would not.
    run(&mut cargo(&["build", "--workspace", "--examples", "--locked"]))?;
    for (example, package) in &owners {
        let program = target().join("debug/examples").join(example);
        output(Command::new(program).current_dir(root()))
            .with_context(|| format!("the example {example} of {package}"))?;
        println!("ok: cargo run -p {package} --example {example}");
    }
    Ok(())
}

pub(crate) fn lint() -> Result<()> {
    let packages = workspace::packages(root())?;
    let published = || packages.iter().filter(|package| package.is_published());
    let bare = Vec::from_iter(published().filter(|p| p.readme.is_none()).map(|p| &p.name));
    ensure!(bare.is_empty(), "these crates are published and have no README.md: {bare:?}");
    check_demo_size()?;

    for manifest in ["--manifest-path=Cargo.toml", "--manifest-path=fuzz/Cargo.toml"] {
        run(&mut cargo(&["fmt", manifest, "--all", "--check"]))?;
    }
    let clippy = |what: &[&str]| run(cargo(&["clippy"]).args(what).args(["--", "-Dwarnings"]));
    // The Python crate's one feature needs an interpreter, so it is linted with the Python code.
    let everything = ["--workspace", "--exclude=probxml-python", "--all-features"];
    clippy(&[&everything[..], &["--all-targets"]].concat())?;
    // One at a time, as cargo would otherwise give each crate the features that the others ask for.
    for package in published().filter(|package| !package.features.is_empty()) {
        clippy(&["--package", &package.name, "--no-default-features"])?;
    }
    clippy(&["--manifest-path=fuzz/Cargo.toml", "--all-targets"])?;
    run(cargo(&["doc", "--no-deps"]).args(everything).env("RUSTDOCFLAGS", "-Dwarnings"))?;
    python::lint()?;
    browser::lint()
}

/// Counts for Linux, so that the number is the same on every machine.
fn check_demo_size() -> Result<()> {
    let mut tree = cargo(&["tree", "--edges=normal,build", "--prefix=none"]);
    tree.arg("--target=x86_64-unknown-linux-gnu").args(xtask_launcher::DEMO_PACKAGE);
    let tree = output(&mut tree)?;
    let crates = BTreeSet::from_iter(tree.lines().filter_map(|line| line.split(" (").next()));
    let count = crates.len();
    ensure!(
        count <= MOST_DEMO_CRATES,
        "the demo builds {count} crates, not at most {MOST_DEMO_CRATES}: {crates:?}"
    );
    let launcher = output(&mut cargo(&["tree", "--package=xtask-launcher"]))?;
    ensure!(launcher.lines().count() == 1, "the demo waits for the launcher's dependencies");
    Ok(())
}

#[test]
fn the_demo_builds_few_crates() {
    check_demo_size().unwrap();
}
