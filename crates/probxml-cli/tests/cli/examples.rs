//! Every example in the help, the README and the docs runs.

use std::fs;

use crate::{Desk, root};

/// The help of a command and of all below it.
fn helps(desk: &Desk, command: &str) -> Vec<String> {
    let help = desk.ok(&format!("{command} --help"));
    // Commands are listed under every heading but those of flags and examples.
    let lists = help.split("\n\n").filter_map(|part| part.split_once(":\n"));
    let lists = lists.filter(|(heading, _)| match command {
        "probxml" => !["Options", "Examples"].contains(heading),
        _ => *heading == "Commands",
    });
    let names = lists.flat_map(|(_, lines)| lines.lines());
    let names =
        names.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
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
        for example in examples {
            let said = desk.transcript(example);
            assert!(!said.contains("\n[exit "), "{said}");
        }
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

/// The page on the command line lists the commands as the help does.
#[test]
fn the_manual_groups_the_commands_by_task() {
    let desk = Desk::new();
    let (help, manual) = (desk.ok("probxml --help"), desk.ok("probxml man"));
    let tasks = help.split("\n\n").filter_map(|part| part.split_once(":\n"));
    let tasks: Vec<_> = tasks.take_while(|(heading, _)| *heading != "Options").collect();
    assert!(tasks.len() > 3, "{help}");
    let page = fs::read_to_string(root().join("docs/command-line.md")).unwrap();
    for (task, commands) in tasks {
        assert!(manual.contains(task), "{task}");
        let rows = page.split("\n| **").find(|rows| rows.starts_with(task)).expect(task);
        let rows = rows.split("\n\n").next().unwrap();
        for name in commands.lines().filter_map(|line| line.split_whitespace().next()) {
            assert!(rows.contains(&format!("| `{name}")), "{name} is not under {task}");
        }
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
