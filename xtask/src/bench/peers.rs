//! Finding, building or installing the other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace;

/// A program that is there.
pub(super) struct Peer {
    pub(super) program: PathBuf,
    pub(super) version: String,
}

/// Names a missing peer, which is then skipped. In CI that is an error, or a check would go unrun.
fn or_skip(name: &str, remedy: &str, peer: Result<Peer>) -> Result<Option<Peer>> {
    if std::env::var_os("CI").is_some() {
        return peer.map(Some).with_context(|| format!("{name} needs {remedy}"));
    }
    Ok(peer.inspect_err(|error| eprintln!("skipping {name}, which needs {remedy}: {error:#}")).ok())
}

/// Runs a command that must succeed, and returns all that it printed.
fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim().to_owned();
    ensure!(output.status.success(), "{program} failed: {}", text.lines().last().unwrap_or(""));
    Ok(text)
}

pub(super) fn pugixml(work: &Path) -> Result<Option<Peer>> {
    let build = || {
        let (source, program) =
            (workspace::root().join("xtask/peers/pugixml.cpp"), work.join("pugixml"));
        let mut compile = Command::new("c++");
        output(
            compile.args(["-O2", "-std=c++17", "-o"]).args([&program, &source]).arg("-lpugixml"),
        )?;
        let version = format!("pugixml {}", output(Command::new(&program).arg("--version"))?);
        Ok(Peer { program, version })
    };
    or_skip("pugixml", "a C++ compiler and libpugixml-dev", build())
}

/// Builds the program in `xtask/peers/quick-xml`.
pub(super) fn quick_xml() -> Result<PathBuf> {
    workspace::run(&mut workspace::cargo(&["build", "--release", "--package=xtask-quick-xml"]))?;
    Ok(workspace::target().join("release/xtask-quick-xml"))
}

pub(super) fn xmllint() -> Result<Option<Peer>> {
    let find = || {
        let banner = output(Command::new("xmllint").arg("--version"))?;
        let number = banner.split_whitespace().find_map(|word| word.parse::<u32>().ok());
        let number = number.context("it names no version")?;
        let version =
            format!("xmllint {}.{}.{}", number / 10_000, number / 100 % 100, number % 100);
        Ok(Peer { program: "xmllint".into(), version })
    };
    or_skip("xmllint", "libxml2-utils", find())
}

/// Installs it into a virtual environment, the first time.
pub(super) fn problog() -> Result<Option<Peer>> {
    let environment = &workspace::target().join("problog");
    let install = || {
        let [program, python] = ["problog", "python"].map(|p| environment.join("bin").join(p));
        if !program.exists() {
            eprintln!("installing ProbLog into {}", environment.display());
            output(Command::new("python3").args(["-m", "venv"]).arg(environment))?;
            output(Command::new(&python).args(["-m", "pip", "install", "problog", "pysdd"]))?;
        }
        let own = output(Command::new(&program).arg("--version"))?;
        let sdd =
            output(Command::new(&python).args(["-c", "import pysdd; print(pysdd.__version__)"]))?;
        Ok(Peer { program, version: format!("ProbLog {own} with PySDD {sdd}") })
    };
    or_skip("ProbLog", "python3 with venv and pip", install())
}

pub(super) fn ripgrep() -> Result<Option<Peer>> {
    let find = || {
        let banner = output(Command::new("rg").arg("--version"))?;
        Ok(Peer { program: "rg".into(), version: banner.lines().next().unwrap_or_default().into() })
    };
    or_skip("ripgrep", "the package ripgrep", find())
}

/// A Python with tantivy's bindings, which come compiled. They are installed the first time.
pub(super) fn tantivy() -> Result<Option<Peer>> {
    let environment = &workspace::target().join("tantivy");
    let install = || {
        let program = environment.join("bin/python");
        let version = || {
            output(
                Command::new(&program).args(["-c", "import tantivy; print(tantivy.__version__)"]),
            )
        };
        if version().is_err() {
            output(Command::new("python3").args(["-m", "venv"]).arg(environment))?;
            output(Command::new(&program).args(["-m", "pip", "install", "tantivy"]))?;
        }
        let version = version()?.split(',').next().unwrap_or_default().to_owned();
        Ok(Peer { program, version })
    };
    or_skip("tantivy", "python3 with venv and pip", install())
}
