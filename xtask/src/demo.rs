//! The main job, from end to end.

use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, Profile};

const QUERY: &str = r#"//person[name="Rick"]/bonus[laptop]"#;

/// Stores a view of a fixture in a scratch folder, removes the document, and queries the view.
pub(crate) fn run() -> Result<()> {
    let (binary, folder) = (workspace::binary(Profile::Debug)?, tempfile::tempdir()?);
    let probxml = |arguments: &[&str]| {
        let quote =
            |word: &&str| if word.contains('/') { format!("'{word}'") } else { word.to_string() };
        println!("\n$ probxml {}", arguments.iter().map(quote).collect::<Vec<_>>().join(" "));
        workspace::run(Command::new(&binary).current_dir(&folder).args(arguments))
    };
    let document = folder.path().join("staff.xml");
    std::fs::copy(workspace::root().join("fixtures/staff.xml"), &document)?;
    probxml(&[
        "view",
        "add",
        "ricks",
        r#"//person[name="Rick"]/bonus"#,
        "staff.xml",
        "--views",
        "views",
    ])?;
    println!("\n$ rm staff.xml");
    std::fs::remove_file(document)?;
    probxml(&["plan", QUERY, "--views", "views"])?;
    probxml(&["query", QUERY, "--views", "views", "--exact"])
}
