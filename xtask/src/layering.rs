//! Holds the crates to the layers that docs/architecture.md describes.

use std::collections::BTreeSet;

use crate::workspace;

/// The crates of ours in each row's "Uses" column are exactly those that its manifest names.
#[test]
fn each_crate_uses_what_the_architecture_page_says() {
    let page = std::fs::read_to_string(workspace::root().join("docs/architecture.md")).unwrap();
    let output =
        workspace::cargo(&["metadata", "--no-deps", "--format-version=1"]).output().unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    assert!(packages.len() > 10);
    for package in
        packages.iter().filter(|package| !package["name"].as_str().unwrap().starts_with("xtask"))
    {
        let name = package["name"].as_str().unwrap();
        let row = page.lines().find(|line| line.starts_with(&format!("| `{name}` |")));
        let uses = row.unwrap_or_else(|| panic!("{name} has no row")).split('|').nth(3).unwrap();
        let allowed: BTreeSet<_> =
            uses.split(',').map(str::trim).filter(|s| !s.is_empty()).collect();
        let dependencies = package["dependencies"].as_array().unwrap().iter();
        let used = (dependencies.filter(|dependency| dependency["kind"].is_null()))
            .filter_map(|dependency| dependency["name"].as_str()?.strip_prefix("probxml"))
            .map(|rest| rest.strip_prefix('-').unwrap_or("facade"));
        assert_eq!(used.collect::<BTreeSet<_>>(), allowed, "{name}");
    }
}
