//! Every example in the help, the README and the docs runs.

use std::fs;

use crate::{Desk, root};

/// The help of a command and of all below it.
fn helps(desk: &Desk, command: &str) -> Vec<String> {
    let help = desk.ok(&format!("{command} --help"));
    let listed =
        help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|l| !l.is_empty());
    let names =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    let below: Vec<_> = names.flat_map(|name| helps(desk, &format!("{command} {name}"))).collect();
    [vec![help], below].concat()
}

#[test]
fn every_help_has_examples_that_run() {
    let all = helps(&Desk::new(), "probxml");
    assert!(all.len() > 20);
    for help in all {
        let desk = Desk::new();
        desk.ok("mkdir pages && cp fixtures/formats/alto.xml page.xml && cp page.xml pages && cp fixtures/queries.txt .");
        desk.ok("probxml view add people //person staff.xml --views views");
        let examples = help.lines().skip_while(|&line| line != "Examples:").skip(1);
        let examples: Vec<_> = examples.take_while(|line| !line.is_empty()).collect();
        assert!(!examples.is_empty(), "{help}");
        examples.into_iter().for_each(|example| drop(desk.ok(example)));
    }
}

/// The flags are an interface: one that leaves this snapshot breaks scripts.
#[test]
fn commands_and_flags() {
    let is_interface =
        |line: &&str| line.starts_with("Usage:") || line.trim_start().starts_with(['-', '<', '[']);
    let helps = helps(&Desk::new(), "probxml").join("\n");
    let lines = helps.lines().filter(is_interface).map(|line| {
        let name = line.trim().split("  ").next().unwrap();
        if line.starts_with("Usage:") { name.to_owned() } else { format!("  {name}") }
    });
    insta::assert_snapshot!(lines.collect::<Vec<_>>().join("\n"));
}

#[test]
fn completions_and_the_manual_name_every_command() {
    let desk = Desk::new();
    for output in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = desk.ok(&format!("probxml {output}"));
        assert!(
            ["refresh", "interleavings", "provenance"].iter().all(|word| text.contains(word)),
            "{output}"
        );
    }
}

/// A view records the path and time of its source, so its size differs from run to run.
fn without_sizes(text: &str) -> String {
    let pieces = text.split_inclusive('B').map(|piece| {
        let number = piece.strip_suffix(" B").or(piece.strip_suffix(" kB"));
        number.map_or(piece, |before| {
            before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
        })
    });
    pieces.collect()
}

/// The `console` blocks of a page run in order in one folder, and print exactly what they show.
/// They are snapshots: `cargo xtask` rewrites them.
#[test]
fn the_docs_show_what_the_command_prints() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut blocks = 0;
    let update = std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always");
    for page in pages
        .chain([root().join("README.md")])
        .filter(|page| page.extension().is_some_and(|e| e == "md"))
    {
        let (desk, text) = (Desk::new(), fs::read_to_string(&page).unwrap());
        let mut pieces: Vec<String> = text.split("```console\n").map(str::to_owned).collect();
        for piece in &mut pieces[1..] {
            let (block, rest) = piece.split_once("```").unwrap();
            let commands: Vec<_> =
                block.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
            let found = desk.transcript(&commands.join("\n"));
            assert!(
                update || without_sizes(&found) == without_sizes(block),
                "{} shows\n{block}\nbut the command prints\n{found}",
                page.display()
            );
            *piece = format!("{found}```{rest}");
            blocks += 1;
        }
        if without_sizes(&pieces.join("```console\n")) != without_sizes(&text) {
            fs::write(page, pieces.join("```console\n")).unwrap();
        }
    }
    assert!(blocks > 5);
}
