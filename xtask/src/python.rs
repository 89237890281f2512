//! The Python package: its environment, tests, lints and benchmark.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, Profile, cargo, output, root, run as execute, target};

const PACKAGE: &str = "crates/probxml-python";
const SPARK_TESTS: &str = "tests/test_spark.py";
/// The oldest Java that PySpark 4 runs on.
const JAVA: u32 = 17;

/// Test, lint or measure the Python package, in an environment under the target folder
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    task: Task,
}

#[derive(clap::Subcommand)]
enum Task {
    /// Build the package and run its tests
    Test {
        /// Fail without Java, instead of skipping the Spark tests
        #[arg(long)]
        require_spark: bool,
    },
    /// Run ruff on all Python, mypy on the source, and clippy on the compiled module
    Lint,
    /// Measure Spark's throughput as a ratio to the command line's
    Bench {
        /// Passed to the script: --pages N, --words N, --rounds N
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.task {
        Task::Test { require_spark } => test(require_spark),
        Task::Lint => lint(),
        Task::Bench { options } => bench(&options),
    }
}

/// Builds the package and the command line, and runs pytest.
pub(crate) fn test(require_spark: bool) -> Result<()> {
    test_in(root(), &[], require_spark)
}

/// Runs the tests of another checkout, with these options for pytest, on this one's package.
pub(crate) fn test_in(checkout: &Path, options: &[String], require_spark: bool) -> Result<()> {
    let has_java = java_version().is_some_and(|version| version >= JAVA);
    ensure!(has_java || !require_spark, "the Spark tests need Java {JAVA} or later");
    let environment = Environment::shared()?;
    environment.require("test")?;
    if has_java {
        environment.require("spark")?;
    }
    let mut pytest = environment.with_builds(Profile::Debug)?;
    pytest.args(["-m", "pytest", "-q"]).current_dir(checkout.join(PACKAGE));
    pytest.args(options.iter().filter(|option| has_java || *option != SPARK_TESTS));
    if !has_java {
        pytest.args(["--ignore", SPARK_TESTS]);
    }
    execute(&mut pytest)?;
    if !has_java {
        println!("skipped the Spark tests: they need Java {JAVA} or later");
    }
    Ok(())
}

/// Runs ruff on all Python in the repository, mypy on all but tests, and clippy on the compiled
/// module, which `cargo clippy --workspace` leaves empty.
pub(crate) fn lint() -> Result<()> {
    let environment = Environment::shared()?;
    environment.require("test")?;
    environment.require("spark")?;
    let mut list = Command::new("git");
    list.args(["ls-files", "--cached", "--others", "--exclude-standard", "*.py", "*.pyi"]);
    let list = output(list.current_dir(root()))?;
    let files = || list.lines().filter(|file| root().join(file).exists());
    for check in [&["check"][..], &["format", "--check"]] {
        execute(environment.module("ruff").args(check).arg("--no-cache").args(files()))?;
    }
    let mut mypy = environment.module("mypy");
    mypy.args(["--strict", "--config-file", &format!("{PACKAGE}/pyproject.toml")]);
    mypy.arg("--cache-dir").arg(target().join("python/mypy"));
    execute(mypy.args(files().filter(|file| !file.contains("/tests/"))))?;
    let mut clippy = cargo(&["clippy", "-p", "probxml-python", "--features=python"]);
    execute(clippy.args(["--no-deps", "--", "-Dwarnings"]).env("PYO3_PYTHON", environment.python()))
}

fn bench(options: &[String]) -> Result<()> {
    let environment = Environment::shared()?;
    environment.require("test")?;
    environment.require("spark")?;
    let mut script = environment.with_builds(Profile::Release)?;
    execute(script.arg(root().join(PACKAGE).join("benches/spark_throughput.py")).args(options))
}

/// A Python virtual environment.
pub(crate) struct Environment(PathBuf);

impl Environment {
    /// The environment in this folder, which is made if need be. `PYTHON` chooses the interpreter.
    pub(crate) fn at(folder: PathBuf) -> Result<Self> {
        let environment = Environment(folder);
        if output(environment.module("pip").arg("--version")).is_err() {
            let mut venv = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()));
            execute(venv.args(["-m", "venv", "--clear"]).arg(&environment.0))
                .context("this needs Python 3.10 or later, with its venv module")?;
        }
        Ok(environment)
    }

    fn shared() -> Result<Self> {
        Self::at(target().join("python/venv"))
    }

    pub(crate) fn python(&self) -> PathBuf {
        self.0.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
    }

    /// `python -m name`, in the repository's root.
    pub(crate) fn module(&self, name: &str) -> Command {
        let mut command = Command::new(self.python());
        command.args(["-m", name]).current_dir(root());
        command
    }

    /// `pip install`, quietly.
    pub(crate) fn install(&self, what: impl AsRef<OsStr>) -> Command {
        let mut command = self.module("pip");
        command.args(["install", "--quiet", "--disable-pip-version-check"]).arg(what);
        command
    }

    /// Installs a file of `requirements/`. With all of it installed, pip asks no registry.
    pub(crate) fn require(&self, name: &str) -> Result<()> {
        let file = root().join(PACKAGE).join(format!("requirements/{name}.txt"));
        execute(self.install("--requirement").arg(file))
    }

    /// Builds the wheel of the checkout at `source`, and installs it in place of any other.
    pub(crate) fn install_wheel(
        &self,
        source: &Path,
        configure: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<()> {
        let folder = self.0.join("wheel");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        let mut maturin = self.module("maturin");
        maturin.args(["build", "--out"]).arg(&folder).arg("--interpreter").arg(self.python());
        execute(configure(maturin.current_dir(source.join(PACKAGE))))?;
        let wheel = fs::read_dir(&folder)?.next().context("maturin built no wheel")??.path();
        execute(self.install(wheel).args(["--force-reinstall", "--no-deps"]))
    }

    /// Builds the package and the command line, and gives an interpreter that finds both.
    fn with_builds(&self, profile: Profile) -> Result<Command> {
        let flag = match profile {
            Profile::Debug => "--profile=dev",
            Profile::Release => "--profile=release",
        };
        self.install_wheel(root(), |maturin| maturin.arg(flag).env("CARGO_TARGET_DIR", target()))?;
        let mut python = Command::new(self.python());
        python.env("PROBXML_BIN", workspace::binary(profile)?);
        python.env("PYTHONDONTWRITEBYTECODE", "1");
        Ok(python)
    }
}

/// The major version of the Java that Spark would take.
fn java_version() -> Option<u32> {
    let java =
        env::var_os("JAVA_HOME").map_or("java".into(), |home| Path::new(&home).join("bin/java"));
    let said = Command::new(java).arg("-version").output().ok()?.stderr;
    major_version(&String::from_utf8_lossy(&said))
}

fn major_version(said: &str) -> Option<u32> {
    let (_, version) = said.split_once(" version \"")?;
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::major_version;

    #[test]
    fn old_and_missing_javas_are_told_from_new_ones() {
        assert_eq!(major_version("openjdk version \"17.0.15\" 2025-04-15"), Some(17));
        assert_eq!(major_version("Picked up JAVA_TOOL_OPTIONS\njava version \"21\""), Some(21));
        assert_eq!(major_version("java version \"1.8.0_402\""), Some(1));
        assert_eq!(major_version("Unable to locate a Java Runtime."), None);
    }
}
