//! Installs the last commit in each way that a user can, and runs the main job with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::python::Environment;
use crate::workspace::{Package, cargo, output, packages, root, run as execute, target};

const DOCUMENT: &str = r#"<staff xmlns:p="urn:probxml:1"><person>
  <name><p:mux><p:det p:prob="0.75">Rick</p:det><p:det p:prob="0.25">John</p:det></p:mux></name>
  <p:ind><bonus p:prob="0.9"/></p:ind>
</person></staff>"#;
const VIEW: &str = "//person";
const QUERY: &str = "//person[name='Rick']/bonus";
const ANSWER: &str = "27/40 /staff[1]/person[1]/bonus[1]";

const STORE_IN_PYTHON: &str =
    "import probxml, sys; probxml.ViewFolder('views').add('people', sys.argv[1], 'staff.xml')";
const QUERY_IN_PYTHON: &str = "\
import probxml, sys
for answer in probxml.query(sys.argv[1], views='views', exact=True):
    print(answer.exact, answer.path)";

/// Checks `cargo install --git`, the packaged crates, a wheel and `pip install git+…`.
pub(crate) fn run() -> Result<()> {
    let folder = tempfile::Builder::new().prefix("probxml-packages-").tempdir()?;
    let scratch = Scratch(folder.path());
    let mut status = Command::new("git");
    if !output(status.args(["status", "--porcelain"]).current_dir(root()))?.is_empty() {
        println!("note: this checks the last commit, without the uncommitted changes");
    }
    execute(Command::new("git").args(["clone", "--quiet"]).arg(root()).arg(scratch.checkout()))?;

    forget_own_crates()?;
    scratch.check_command("cargo install --git", &scratch.install_from_git()?)?;
    scratch.check_command("the packaged crates", &scratch.build_from_archives()?)?;

    let python = Environment::at(scratch.0.join("venv"))?;
    python.require("build")?;
    python.install_wheel(&scratch.checkout(), |maturin| cheaply(maturin).arg("--profile=dev"))?;
    scratch.check_python("a built wheel", &python)?;

    execute(python.module("pip").args(["uninstall", "--quiet", "--yes", "probxml", "maturin"]))?;
    let mut pip =
        python.install(format!("git+{}#subdirectory=crates/probxml-python", scratch.url()));
    pip.arg("--no-cache-dir").env("MATURIN_PEP517_ARGS", "--profile=dev");
    execute(cheaply(&mut pip).current_dir(scratch.0))?;
    scratch.check_python("pip install git+…", &python)
}

/// `cargo install --git` would take what an earlier check built from another commit for fresh.
fn forget_own_crates() -> Result<()> {
    let Ok(built) = fs::read_dir(target().join("packages/debug/.fingerprint")) else {
        return Ok(());
    };
    for entry in built {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("probxml") {
            fs::remove_dir_all(entry.path())?;
        }
    }
    Ok(())
}

/// All builds share a target folder, and so their dependencies. Optimising would prove no more.
fn cheaply(command: &mut Command) -> &mut Command {
    command
        .env("CARGO_TARGET_DIR", target().join("packages"))
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
}

/// A folder outside the checkout.
struct Scratch<'a>(&'a Path);

impl Scratch<'_> {
    fn checkout(&self) -> PathBuf {
        self.0.join("checkout")
    }

    fn url(&self) -> String {
        format!("file://{}", self.checkout().display())
    }

    fn cargo(&self, folder: &Path, words: &[&str]) -> Command {
        let mut command = cargo(words);
        cheaply(&mut command).current_dir(folder);
        command
    }

    fn install_from_git(&self) -> Result<PathBuf> {
        let words = ["install", "--git", &self.url(), "probxml-cli", "--debug", "--locked"];
        execute(self.cargo(self.0, &words).args(["--root", "from-git"]))?;
        Ok(self.0.join("from-git/bin/probxml"))
    }

    /// Unpacks the archives into a workspace of their own, where they stand in for the registry's.
    fn build_from_archives(&self) -> Result<PathBuf> {
        let (checkout, unpacked) = (self.checkout(), self.0.join("unpacked"));
        let (published, private): (Vec<_>, Vec<_>) =
            packages(&checkout)?.into_iter().partition(Package::is_published);
        let words = ["package", "--workspace", "--no-verify", "--allow-dirty"];
        let excluded = private.iter().map(|package| format!("--exclude={}", package.name));
        execute(self.cargo(&checkout, &words).args(excluded))?;

        fs::create_dir(&unpacked)?;
        let mut manifest =
            "[workspace]\nresolver = \"3\"\nmembers = [\"probxml*\"]\n\n[patch.crates-io]\n"
                .to_owned();
        for Package { name, version, .. } in published {
            let archive = target().join(format!("packages/package/{name}-{version}.crate"));
            // With the archive's own old dates, cargo would take an earlier build for fresh.
            execute(Command::new("tar").arg("-xzmf").arg(archive).current_dir(&unpacked))?;
            for needed in ["LICENSE-APACHE", "LICENSE-MIT", "README.md"] {
                let file = unpacked.join(format!("{name}-{version}/{needed}"));
                ensure!(file.is_file(), "the archive of {name} lacks {needed}");
            }
            if name != "probxml-cli" {
                manifest += &format!("{name} = {{ path = \"{name}-{version}\" }}\n");
            }
        }
        fs::write(unpacked.join("Cargo.toml"), manifest)?;
        fs::copy(checkout.join("Cargo.lock"), unpacked.join("Cargo.lock"))?;
        // The whole workspace, as the command does not use every crate, such as the testkit.
        execute(&mut self.cargo(&unpacked, &["build", "--workspace"]))?;
        Ok(target().join("packages/debug/probxml"))
    }

    fn check_command(&self, way: &str, probxml: &Path) -> Result<()> {
        #[derive(Deserialize)]
        struct Answer {
            exact: String,
            path: String,
        }
        let (mut store, mut query) = (Command::new(probxml), Command::new(probxml));
        store.args(["view", "add", "people", VIEW, "staff.xml", "--views", "views"]);
        query.args(["query", QUERY, "--views", "views", "--exact", "--format", "jsonl"]);
        let printed = self.main_job(store, query).context(way.to_owned())?;
        let Answer { exact, path } = serde_json::from_str(&printed).context(printed)?;
        check(way, &format!("{exact} {path}"))
    }

    fn check_python(&self, way: &str, python: &Environment) -> Result<()> {
        let (mut store, mut query) = (Command::new(python.python()), Command::new(python.python()));
        store.args(["-I", "-c", STORE_IN_PYTHON, VIEW]);
        query.args(["-I", "-c", QUERY_IN_PYTHON, QUERY]);
        check(way, self.main_job(store, query).context(way.to_owned())?.trim_end())
    }

    /// Stores a view, deletes the document, and gives what the query prints.
    fn main_job(&self, mut store: Command, mut query: Command) -> Result<String> {
        let folder = tempfile::tempdir_in(self.0)?;
        let document = folder.path().join("staff.xml");
        fs::write(&document, DOCUMENT)?;
        output(store.current_dir(&folder))?;
        fs::remove_file(&document)?;
        output(query.current_dir(&folder))
    }
}

fn check(way: &str, answer: &str) -> Result<()> {
    ensure!(answer == ANSWER, "{way}: the view answered `{answer}`, not `{ANSWER}`");
    println!("ok: {way}");
    Ok(())
}
