//! Compares the public API of each library with that of the latest release.
//!
//! The `public-api` crate lists every item by its full path, with its signature and its trait
//! implementations, automatic ones such as `Send` included. A line that is gone is a break. Some
//! additions break users too, such as a variant of an exhaustive enum, so each such closed set of
//! names is given a line of its own, which then changes.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use public_api::tokens::Token;
use serde_json::Value;

use crate::workspace::{self, Package, cargo, root, target};

/// Fail if the public API has lost or changed anything since the latest release
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also list what was added, all of which must be kept once it is released
    #[arg(long)]
    added: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let released = super::files()?;
    let (old, new) = (describe(&released, "released")?, describe(root(), "current")?);
    if args.added {
        new.difference(&old).for_each(|line| println!("+ {line}"));
    }
    let harmless = super::exceptions("api.txt")?;
    let breaks: Vec<_> = old.difference(&new).filter(|line| !harmless.contains(line)).collect();
    breaks.iter().for_each(|line| println!("- {line}"));
    ensure!(
        breaks.is_empty(),
        "these released items are gone or changed. `--added` shows what they have become. \
         If no program can notice a change, say why in xtask/exceptions/api.txt"
    );
    println!("api: all {} released items are kept, and {} are new", old.len(), (&new - &old).len());
    Ok(())
}

/// The API of all published libraries in a checkout, with their default features.
fn describe(checkout: &Path, name: &str) -> Result<BTreeSet<String>> {
    let mut libraries = workspace::packages(checkout)?;
    libraries.retain(|package| package.is_published() && package.targets_of("lib").count() > 0);
    // Cargo would take one checkout's crates for the other's, if they shared a target folder.
    let folder = target().join("api").join(name);
    let mut doc = cargo(&["doc", "--quiet", "--no-deps", "--lib", "--target-dir"]);
    doc.arg(&folder).args(libraries.iter().map(|library| format!("--package={}", library.name)));
    // JSON is an unstable output of rustdoc, which this variable allows on a stable toolchain.
    doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", "-Zunstable-options --output-format=json");
    workspace::run(doc.env("CARGO_INCREMENTAL", "0").current_dir(checkout))?;

    let mut lines = BTreeSet::new();
    for Package { name, .. } in libraries {
        let file = folder.join(format!("doc/{}.json", name.replace('-', "_")));
        lines.extend(items(&file).with_context(|| {
            format!("cannot read {}; the version of public-api must fit Rust's", file.display())
        })?);
    }
    Ok(lines)
}

fn items(file: &Path) -> Result<Vec<String>> {
    let json: Value = serde_json::from_str(&fs::read_to_string(file)?)?;
    let own_crate = file.file_stem().unwrap_or_default().to_string_lossy();
    let api = public_api::Builder::from_rustdoc_json(file).omit_blanket_impls(true).build()?;
    let mut lines = Vec::new();
    for item in api.items() {
        let details = &json["index"][item.id().0.to_string()];
        let mut tokens: Vec<&Token> = item.tokens().collect();
        if details["inner"]["function"].is_object() {
            tokens = without_parameter_names(&tokens);
        }
        let words: Vec<&str> = tokens.into_iter().map(Token::text).collect();
        let line = without_foreign_modules(&words, &own_crate);
        let closed = closed_set(&json["index"], details);
        lines.extend(closed.map(|names| format!("{line}: {names}")));
        // Only the compiler can name these traits.
        let is_unstable = ["Freeze for", "UnsafeUnpin for", "StructuralPartialEq for"];
        lines.extend((!is_unstable.iter().any(|name| line.contains(name))).then_some(line));
    }
    Ok(lines)
}

/// A caller cannot depend on the name of a parameter.
fn without_parameter_names<'a>(mut rest: &[&'a Token]) -> Vec<&'a Token> {
    let mut kept = Vec::new();
    loop {
        rest = match rest {
            [Token::Identifier(_), colon, Token::Whitespace, after @ ..] if colon.text() == ":" => {
                after
            }
            [token, after @ ..] => {
                kept.push(*token);
                after
            }
            [] => return kept,
        };
    }
}

/// Rustdoc names another crate's type by the private module that defines it, which may change.
/// So `probxml_model::document::NodeId` becomes `probxml_model::NodeId`, outside that crate.
fn without_foreign_modules(words: &[&str], own_crate: &str) -> String {
    let (mut line, mut rest) = (String::new(), words);
    while let [word, after @ ..] = rest {
        line += word;
        rest = after;
        while let ["::", module, "::", ..] = rest
            && word.starts_with("probxml")
            && *word != own_crate
            && module.starts_with(char::is_lowercase)
        {
            rest = &rest[2..];
        }
    }
    line
}

/// The names that a user's code may list in full: the variants of an exhaustive enum, the fields
/// of a struct or variant that can be built by a literal, or what a trait's implementer must write.
fn closed_set(index: &Value, item: &Value) -> Option<String> {
    if item["attrs"].as_array()?.iter().any(|attribute| attribute == "non_exhaustive") {
        return None;
    }
    let (kind, inner) = item["inner"].as_object()?.iter().next()?;
    let (what, members) = match kind.as_str() {
        "enum" => ("has only the variants", &inner["variants"]),
        "trait" => ("requires only", &inner["items"]),
        "struct" | "variant" => {
            let shape = &inner["kind"][if kind == "struct" { "plain" } else { "struct" }];
            (shape["has_stripped_fields"] == false)
                .then_some(("has only the fields", &shape["fields"]))?
        }
        _ => return None,
    };
    let names: BTreeSet<&str> = (members.as_array()?.iter().map(|id| &index[id.to_string()]))
        .filter(|member| member["inner"]["function"]["has_body"] != true)
        .filter_map(|member| member["name"].as_str())
        .collect();
    Some(format!("{what} {names:?}"))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    fn api_of(source: &str) -> BTreeSet<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("sample.rs"), source).unwrap();
        let mut rustdoc = Command::new("rustdoc");
        rustdoc.args(["sample.rs", "--edition=2024", "-Zunstable-options", "--output-format=json"]);
        workspace::output(rustdoc.env("RUSTC_BOOTSTRAP", "1").current_dir(&folder)).unwrap();
        items(&folder.path().join("doc/sample.json")).unwrap().into_iter().collect()
    }

    #[test]
    fn breaks_are_told_from_additions() {
        let old = "pub mod left { pub fn f(_n: u8) {} }
            pub enum Closed { A, }
            #[non_exhaustive] pub enum Growing { G, }
            pub struct Literal { pub x: u8, }
            pub struct Opaque { _y: u16, }
            pub trait Plugin { fn run(&self); }";
        let before = api_of(old);
        for (from, to, is_break) in [
            ("mod left", "mod right", true),
            ("_n: u8", "_n: i8", true),
            ("_n: u8", "_m: u8", false),
            ("A,", "A, B,", true),
            ("x: u8,", "x: u8, _z: u8,", true),
            ("u16", "std::rc::Rc<u16>", true),
            ("(&self);", "(&self); fn stop(&self);", true),
            ("(&self);", "(&self); fn stop(&self) {}", false),
            ("G,", "G, H,", false),
            ("u16,", "u16, _z: u8,", false),
        ] {
            assert_eq!(!before.is_subset(&api_of(&old.replace(from, to))), is_break, "{to}");
        }
    }

    #[test]
    fn only_the_modules_of_our_other_crates_are_left_out() {
        let words = ["probxml_model", "::", "document", "::", "NodeId", "::", "ROOT"];
        assert_eq!(without_foreign_modules(&words, "probxml"), "probxml_model::NodeId::ROOT");
        assert_eq!(without_foreign_modules(&words, "probxml_model"), words.concat());
    }
}
