//! The command, as a user meets it.
#![cfg(unix)]

mod aggregates;
mod calibration;
mod collections;
mod documents;
mod events;
mod examples;
mod faults;
mod guide;
mod messages;
mod nothing_lost;
mod order;
mod outputs;
mod paper;
mod released;
mod scores;
mod search;
mod server;
mod text;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A scratch folder with copies of the fixtures, and a shell with `probxml` on its path.
struct Desk(tempfile::TempDir);

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

impl Desk {
    fn new() -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        let fixtures = root().join("fixtures");
        desk.ok(&format!(
            "cp -R '{}' fixtures && cp fixtures/staff.xml fixtures/paper/* .",
            fixtures.display()
        ));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn command(&self, script: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_probxml")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(&self.0).env("PATH", path).env_remove("RUST_LOG");
        shell
    }

    fn run(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// The standard output of a script that must succeed.
    #[track_caller]
    fn ok(&self, script: &str) -> String {
        let output = self.run(script);
        assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Each line of the script, with all that it prints and any status but 0. A server is stopped
    /// once it is ready.
    fn transcript(&self, script: &str) -> String {
        let mut text = String::new();
        for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
            if line.starts_with("probxml serve ") {
                text += &format!("$ {line}\n{}", server::Server::start(self, line).said());
                continue;
            }
            let output = self.run(&format!("exec 2>&1; {line}"));
            text += &format!("$ {line}\n{}", String::from_utf8(output.stdout).unwrap());
            if !output.status.success() {
                text += &format!("[exit {}]\n", output.status.code().unwrap());
            }
        }
        text.replace(self.0.path().canonicalize().unwrap().to_str().unwrap(), "…")
    }

    /// The exact probabilities that a `probxml query` prints.
    #[track_caller]
    fn fractions(&self, arguments: &str) -> Vec<String> {
        let lines = self.ok(&format!("probxml query {arguments} --exact --format jsonl"));
        let exact = |line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["exact"]
                .as_str()
                .unwrap()
                .to_owned()
        };
        lines.lines().map(exact).collect()
    }
}
