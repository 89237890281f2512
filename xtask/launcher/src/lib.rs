//! The demo, and where the workspace is. This uses only the standard library, to build at once.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What the demo builds: the real command, without the optional parts that it does not use.
pub const DEMO_PACKAGE: [&str; 3] = ["--package", "probxml-cli", "--no-default-features"];

const VIEW: &str = r#"//person[name="Rick"]/bonus"#;
const QUERY: &str = r#"//person[name="Rick"]/bonus[laptop]"#;

/// The root of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new("."))
}

/// Cargo's target folder.
pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Cargo, in the workspace.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root()).args(arguments);
    cargo
}

/// Stores a view of a fixture in a scratch folder, removes the document, and queries the view.
pub fn demo() -> io::Result<()> {
    run(cargo(&["build", "--profile", "demo"]).args(DEMO_PACKAGE))?;
    let binary = target().join(format!("demo/probxml{}", env::consts::EXE_SUFFIX));
    let folder = target().join("demo/scratch");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    let probxml = |arguments: &[&str]| {
        let quote =
            |word: &&str| if word.contains('/') { format!("'{word}'") } else { word.to_string() };
        println!("\n$ probxml {}", arguments.iter().map(quote).collect::<Vec<_>>().join(" "));
        run(Command::new(&binary).current_dir(&folder).args(arguments))
    };

    let document = folder.join("staff.xml");
    fs::copy(root().join("fixtures/staff.xml"), &document)?;
    probxml(&["view", "add", "ricks", VIEW, "staff.xml", "--views", "views"])?;
    println!("\n$ rm staff.xml");
    fs::remove_file(document)?;
    probxml(&["plan", QUERY, "--views", "views"])?;
    probxml(&["query", QUERY, "--views", "views", "--exact"])
}

fn run(command: &mut Command) -> io::Result<()> {
    match command.status()?.success() {
        true => Ok(()),
        false => Err(io::Error::other(format!("{command:?} failed"))),
    }
}
