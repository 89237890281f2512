//! What the guide shows outside its `console` blocks, which run with those of the other pages.

use std::fs;

use serde_json::Value;

use crate::server::Server;
use crate::{Desk, root};

fn guide() -> String {
    fs::read_to_string(root().join("docs/guide.md")).unwrap()
}

fn blocks(language: &str) -> Vec<String> {
    let (guide, fence) = (guide(), format!("```{language}\n"));
    guide.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_rust_is_that_of_the_example() {
    let example = root().join("crates/probxml-views/examples/own_plan.rs");
    let example = fs::read_to_string(example).unwrap().replace("\n    ", "\n");
    let blocks = blocks("rust");
    assert!(!blocks.is_empty());
    blocks.iter().for_each(|block| assert!(example.contains(block), "{block}"));
}

#[test]
fn tesseract_writes_what_search_reads() {
    let desk = Desk::new();
    if !desk.run("tesseract --version").status.success() {
        assert!(std::env::var_os("CI").is_none(), "CI must install Tesseract");
        // Not `eprintln!`, which the harness hides when a test passes.
        let reason = b"skipped the guide's Tesseract command: tesseract is not installed\n";
        return std::io::Write::write_all(&mut std::io::stderr(), reason).unwrap();
    }
    // The three short pages, one in each format of image.
    desk.ok("mkdir pages && cp fixtures/scans/pages/page-[789].* pages && rm pages/*.hocr");
    let script = blocks("sh").into_iter().find(|block| block.contains("tesseract")).unwrap();
    desk.ok(&format!("set -e; export OMP_THREAD_LIMIT=1\n{script}"));
    for page in 7..=9 {
        let said = desk.transcript(&format!("probxml search the pages/page-{page}.hocr"));
        assert!(said.contains("Tesseract's character choices") && said.contains("[the]"), "{said}");
    }
}

#[test]
fn a_model_finds_what_grep_misses_on_pages_that_it_has_not_seen() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/scans/* .");
    let learnt = desk.transcript("probxml calibrate pages --truth truth -o model.json");
    assert!(!learnt.contains("too little truth"), "{learnt}");
    let text = fs::read_to_string(desk.path("source/text.txt")).unwrap();
    let pages: Vec<_> = text.split("\n\n").collect();
    for (word, page) in [("afternoon", 7), ("lighthouse", 8), ("lamp", 9)] {
        assert!(
            pages[page - 1].contains(word)
                && !desk.path(&format!("truth/page-{page}.txt")).exists()
        );
        let file = format!("pages/page-{page}.hocr");
        assert_eq!(desk.run(&format!("grep -i {word} {file}")).status.code(), Some(1));
        let search = format!("probxml search {word} {file} --model model.json --format jsonl");
        let hit: Value = serde_json::from_str(&desk.ok(&search)).unwrap();
        assert!(hit["probability"].as_f64().unwrap() > 0.9, "{hit}");
    }
}

#[test]
fn the_links_lead_to_the_hits_on_their_scans() {
    let (desk, commands) = (Desk::new(), blocks("console").concat());
    let command = |start: &str| {
        let mut commands = commands.lines().filter_map(|line| line.strip_prefix("$ "));
        commands.find(|command| command.starts_with(start)).expect(start)
    };
    for start in ["cp -R fixtures/scans", "probxml calibrate", "probxml index"] {
        desk.ok(command(start));
    }
    let (server, guide) = (Server::start(&desk, command("probxml serve")), guide());
    let paths = guide.split("<http://127.0.0.1:8000").skip(1);
    let bodies: Vec<_> = paths.map(|rest| server.get(rest.split('>').next().unwrap())).collect();
    let [page, found, manifests] = &bodies[..] else { panic!("the guide has other links") };
    assert!(page.contains("<html"), "{page}");

    let found: Value = serde_json::from_str(found).unwrap();
    let hits = found["hits"].as_array().unwrap();
    assert_eq!(hits.len(), 3, "{found}");
    assert!(hits.iter().all(|hit| hit["probability"].as_f64().unwrap() > 0.9), "{found}");
    assert!(found["resources"][2].to_string().contains("page-8.hocr"), "{found}");

    // Without its scan, a page would be drawn as SVG.
    assert!(manifests.contains("/iiif/pages%2Fpage-8.hocr/manifest"), "{manifests}");
    let manifest = server.get("/iiif/pages%2Fpage-8.hocr/manifest");
    assert!(manifest.contains("image/jpeg"), "{manifest}");
}
