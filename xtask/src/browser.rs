//! The page of `probxml serve`: its tests in Chromium, and its lints.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::workspace::{self, Profile, output, root, run as execute, target};

const PACKAGE: &str = "crates/probxml-serve";
const MIRADOR: &str = "4.0.0";
/// The oldest Node.js that the tools run on.
const NODE: u32 = 20;

/// Test or lint the page of `probxml serve`
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    task: Task,
}

#[derive(clap::Subcommand)]
enum Task {
    /// Run the page and Mirador in headless Chromium, and keep screenshots in the target folder
    Test,
    /// Run ESLint, html-validate and TypeScript's checker
    Lint,
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.task {
        Task::Test => test(true),
        Task::Lint => lint(),
    }
}

/// Without a browser, this fails if it is `required`, and otherwise says that it skips.
pub(crate) fn test(required: bool) -> Result<()> {
    let Some(chromium) = chromium().filter(|_| has_node()) else {
        let needs =
            format!("they need Chromium (or CHROMIUM set), npm and Node.js {NODE} or later");
        ensure!(!required, "cannot run the browser tests: {needs}");
        println!("skipped the browser tests: {needs}");
        return Ok(());
    };
    install()?;
    let screenshots = target().join("browser/screenshots");
    fs::create_dir_all(&screenshots)?;
    let mut test = npm(&["test"]);
    test.env("PROBXML_BIN", workspace::binary(Profile::Debug)?).env("CHROMIUM", chromium);
    execute(test.env("MIRADOR", mirador()?).env("SCREENSHOTS", &screenshots))?;
    println!("the screenshots are in {}", screenshots.display());
    Ok(())
}

pub(crate) fn lint() -> Result<()> {
    ensure!(has_node(), "linting the page needs npm and Node.js {NODE} or later");
    install()?;
    execute(&mut npm(&["run", "lint"]))
}

fn npm(words: &[&str]) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.args(words).current_dir(root().join(PACKAGE));
    npm
}

fn has_node() -> bool {
    let said = output(Command::new("node").arg("--version")).unwrap_or_default();
    let major = said.trim_start_matches('v').split('.').next().and_then(|n| n.parse::<u32>().ok());
    major.is_some_and(|major| major >= NODE) && output(&mut npm(&["--version"])).is_ok()
}

fn chromium() -> Option<PathBuf> {
    let folders = Vec::from_iter(env::split_paths(&env::var_os("PATH")?));
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let mut files = names.iter().flat_map(|name| folders.iter().map(move |own| own.join(name)));
    env::var_os("CHROMIUM").map(PathBuf::from).or_else(|| files.find(|file| file.is_file()))
}

/// Installs the tools, unless that was done from the same lock file.
fn install() -> Result<()> {
    let lock = fs::read(root().join(PACKAGE).join("package-lock.json"))?;
    let installed = root().join(PACKAGE).join("node_modules/.installed-lock.json");
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        execute(&mut npm(&["ci", "--ignore-scripts"]))?;
        fs::write(installed, lock)?;
    }
    Ok(())
}

/// Mirador's bundle. It holds all that it needs, so its package's many dependencies are not fetched.
fn mirador() -> Result<PathBuf> {
    let folder = target().join(format!("browser/mirador-{MIRADOR}"));
    let bundle = "package/dist/mirador.min.js";
    if !folder.join(bundle).exists() {
        fs::create_dir_all(&folder)?;
        output(npm(&["pack", &format!("mirador@{MIRADOR}"), "--pack-destination"]).arg(&folder))?;
        let archive = format!("mirador-{MIRADOR}.tgz");
        execute(Command::new("tar").args(["-xzf", &archive, bundle]).current_dir(&folder))?;
    }
    Ok(folder.join(bundle))
}
