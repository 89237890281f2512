//! `probxml search`, and transcripts through the other commands.

use serde_json::{Value, json};

use crate::Desk;

const QUERIES: &str = "harbour\nthe harbour\nharbour master\nquay\nwell\nlamp\n";

/// A desk with the samples in `scans`, and some queries in `words.txt`.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.ok("mv fixtures/transcripts scans");
    desk.write("words.txt", QUERIES);
    desk
}

fn lines(desk: &Desk, command: &str) -> Vec<Value> {
    desk.ok(command).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The exact hits of the queries, without the names of their files.
fn hits(desk: &Desk, source: &str) -> Vec<Value> {
    let mut hits =
        lines(desk, &format!("probxml search --queries words.txt {source} --exact --format jsonl"));
    hits.iter_mut().for_each(|hit| hit["file"] = Value::Null);
    hits
}

#[test]
fn a_hit_has_its_place_its_context_and_its_boxes() {
    let found = lines(&desk(), "probxml search 'the harbour' scans/book.djvu.xml --format jsonl");
    let path = "/DjVuXML[1]/BODY[1]/OBJECT[1]/HIDDENTEXT[1]/PAGECOLUMN[1]/REGION[1]/PARAGRAPH[1]/LINE[1]/WORD[3]";
    let expected = json!({
        "probability": 0.57, "query": "the harbour", "file": "scans/book.djvu.xml", "page": 1,
        "path": path, "id": "12", "text": "the harbour", "before": "Ships left ", "after": ".",
        "boxes": [[200, 20, 55, 30]], "later_boxes": [{"page": 2, "box": [20, 20, 150, 30]}],
    });
    assert_eq!(found, [expected]);
}

#[test]
fn every_form_of_a_file_gives_the_same_hits() {
    let desk = desk();
    for name in desk.ok("ls scans").lines() {
        let expected = hits(&desk, &format!("scans/{name}"));
        assert!(!expected.is_empty(), "{name}");
        desk.ok(&format!(
            "rm -rf views-* && gzip -c scans/{name} > packed.gz
             probxml index scans/{name} -o original.idx && probxml index scans/{name} --transcript -o text.idx
             probxml convert scans/{name} --transcript -o text.xml && probxml index text.xml -o converted.idx
             probxml view add v //line scans/{name} --transcript --views views-lines
             probxml view add v //page text.xml --views views-pages
             probxml view add v '/*' scans/{name} --views views-root"
        ));
        let files = [
            "packed.gz",
            "original.idx",
            "text.idx",
            "text.xml",
            "converted.idx",
            "text.idx --transcript",
        ];
        let views = ["--views views-lines", "--views views-pages", "--views views-root"];
        for source in files.into_iter().chain(views) {
            assert_eq!(hits(&desk, source), expected, "{name} as {source}");
        }
    }
}

#[test]
fn an_index_of_a_folder_gives_the_hits_of_the_folder() {
    let desk = desk();
    let search =
        |source| desk.ok(&format!("probxml search --queries words.txt {source} --format jsonl"));
    for flags in ["", "--transcript"] {
        desk.ok(&format!("probxml index scans {flags} -o all.idx"));
        assert_eq!(search("all.idx"), search("scans"), "{flags}");
    }
}

#[test]
fn a_view_keeps_its_option_through_a_refresh_and_serves_without_the_files() {
    let desk = desk();
    desk.ok("probxml view add lines //line scans --transcript --floor 0.01 --views views");
    desk.ok("sed s/dusk/quay/ scans/harbour.alto.xml > scans/more.xml && probxml view refresh --views views");
    let expected = hits(&desk, "scans --floor 0.01");
    desk.ok("rm -r scans");
    assert_eq!(hits(&desk, "--views views"), expected);
    assert_eq!(hits(&desk, "--views views --floor 0.01"), expected);
}

#[test]
fn xpath_reads_every_format_alike_as_a_transcript() {
    let found = desk().fractions(r#"'//word[.="harbour" or .="harbour."]' scans --transcript"#);
    assert_eq!(found, ["3/5", "1/4"]);
}

#[test]
fn text_stays_text_on_a_terminal_and_in_a_spreadsheet() {
    let desk = desk();
    desk.write(
        "odd.xml",
        r#"<alto><String CONTENT="=cmd&#x9b;31m"/><String CONTENT="sea"/></alto>"#,
    );
    let table = desk.ok("NO_COLOR= CLICOLOR_FORCE=1 probxml search sea odd.xml");
    assert!(table.ends_with("=cmd\\u{9b}31m \x1b[1;31msea\x1b[0m\n"), "{table:?}");
    let csv = desk.ok("probxml search sea odd.xml --format csv");
    assert!(csv.ends_with(",sea,'=cmd\\u{9b}31m ,,[]\n"), "{csv}");
    assert_eq!(desk.ok("probxml search none odd.xml --format csv").lines().count(), 1);
}

#[test]
fn messages() {
    insta::assert_snapshot!(desk().transcript(
        r#"
        probxml search harbour scans staff.xml --top 2
        probxml search harbour staff.xml
        echo '<alto><String CONTENT="harbour" WC="57"/></alto>' > bad.xml; probxml search master bad.xml scans/glyphs.page.xml
        probxml search seagull scans/book.djvu.xml
        probxml search harbour
        probxml search '?!' scans
        probxml search 'a(b' scans --regex
        probxml search '[ab]*a[ab]{40}' scans --regex
        probxml search harbour scans --given //word
        probxml search harbour scans/harbour.alto.xml --rule String/@WC
        probxml index scans/harbour.alto.xml --floor 0.1 -o floored.idx 2>/dev/null; probxml search harbour floored.idx
        probxml view add words //word scans --transcript --views words >/dev/null 2>&1; probxml search harbour --views words
        probxml view add lines //line scans/letters.abbyy.xml --views raw >/dev/null 2>&1; probxml search quay --views raw
        probxml explain quay scans/letters.abbyy.xml --search --exact --format json 2>/dev/null
        probxml explain harbour scans/harbour.alto.xml --search --answer 17 --top 1 2>/dev/null
        probxml explain seagull scans/harbour.alto.xml --search
        probxml explain harbour scans/harbour.alto.xml --search --given //word
        probxml explain //word scans/harbour.alto.xml --gap 1
        "#
    ));
}
