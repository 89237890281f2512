//! What each command prints.

use insta::assert_snapshot;

use crate::Desk;

#[test]
fn formats() {
    assert_snapshot!(Desk::new().transcript(
        "probxml query '//name/text()' staff.xml
         probxml query '//name/text()' staff.xml --format jsonl --exact --min-prob 3/4
         probxml query '//bonus/*' staff.xml --format jsonl --preview --top 1
         probxml query '//bonus/*' - --format csv < staff.xml
         probxml query '//name' staff.xml --format xml
         probxml query '//b' example-11-first.xml example-11-second.xml
         probxml view add v //b example-11-*.xml --views views 2>/dev/null && probxml query //b --views views --top 1
         for f in table jsonl csv xml; do probxml query '//laptop' staff.xml --boolean --exact --format $f; done
         for f in table jsonl csv xml; do probxml query '//laptop' staff.xml --approximate --error 0.1 --format $f | head -2; done
         probxml query '//laptop' staff.xml --boolean --approximate --error 0.1"
    ));
}

#[test]
fn explanations_and_samples() {
    assert_snapshot!(Desk::new().transcript(
        "probxml explain '//person[name=\"Rick\"]/bonus[laptop]' staff.xml --format json --exact
         probxml explain '//amount' staff.xml --answer '/IT-personnel[1]/person[2]/bonus[1]/pda[1]/amount[2]'
         probxml explain '//bonus' staff.xml --answer n7
         probxml explain '//bonus' staff.xml --answer n8
         probxml sample example-11-first.xml --count 3 --seed 2 --given '//b' --format jsonl
         probxml sample example-11-first.xml --most-likely --given 'not(//b/c)' --exact
         probxml sample staff.xml -n 2 -o worlds && probxml check worlds"
    ));
}

#[test]
fn pictures() {
    assert_snapshot!(Desk::new().transcript(
        "probxml draw example-11-first.xml --query 'a/b[c]'
         probxml draw staff.xml --query '//laptop' --max-nodes 6
         probxml draw --pattern '//a[b or not(.//c)][@k=\"x\"]/d'
         probxml draw --plan 'a[x]/b[y]' --view 'v=a[x]/b'"
    ));
}

#[test]
fn a_copy_view_keeps_no_id_or_path_of_its_source() {
    let desk = Desk::new();
    desk.ok("probxml view add v '//person/bonus' staff.xml --views views --copy");
    let answer = desk.ok("probxml query '//person/bonus[laptop]' --views views --format jsonl");
    assert_eq!(
        answer,
        "{\"probability\":0.9,\"id\":\"2\",\"path\":\"/view[1]/bonus[1]\",\"file\":\"staff.xml\"}\n"
    );
}

#[test]
fn an_answer_too_small_for_a_float_is_printed() {
    let desk = Desk::new();
    let (open, close) = ("<p:ind><a p:prob='0.1'>".repeat(400), "</a></p:ind>".repeat(400));
    desk.write("deep.xml", format!("<r xmlns:p='urn:probxml:1'>{open}<b/>{close}</r>"));
    desk.ok("probxml view add v //b deep.xml --views views");
    for source in ["deep.xml", "--views views"] {
        let line = desk.ok(&format!("probxml query //b {source} --format jsonl"));
        assert!(line.starts_with("{\"probability\":1e-400,"), "{line}");
        let log10 = serde_json::from_str::<serde_json::Value>(&line).unwrap()["log10"].as_f64();
        assert!((log10.unwrap() + 400.0).abs() < 1e-9, "{line}");
        assert!(desk.ok(&format!("probxml query //b {source}")).contains("\n1e-400 "));
    }
}

#[test]
fn document_text_stays_text() {
    let desk = Desk::new();
    let text = "=1+1,\"]]&gt;&lt;b&gt;&amp;\u{9b}31m\u{202e}\\";
    desk.write(
        "@\u{1b}[2J.xml",
        format!("<r xmlns:p='urn:probxml:1'><a p:id='-2+3&#10;\"'>{text}</a></r>"),
    );
    let outputs = ["table", "jsonl --preview", "csv", "xml"]
        .map(|format| desk.ok(&format!("probxml query //a @*.xml staff.xml --format {format}")));
    let others =
        ["check @*.xml", "draw @*.xml", "explain //a @*.xml", "query //a @*.xml --given //b"]
            .map(|command| desk.transcript(&format!("probxml {command}")));
    for output in outputs.iter().chain(&others) {
        assert!(output.chars().all(|c| c == '\n' || !c.is_control()), "{output:?}");
    }
    let [_, jsonl, csv, xml] = outputs;
    let original = "=1+1,\"]]><b>&\u{9b}31m\u{202e}\\";
    assert_eq!(serde_json::from_str::<serde_json::Value>(&jsonl).unwrap()["preview"], original);
    let xml = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(
        xml.descendants().find(|node| node.has_tag_name("a")).unwrap().text(),
        Some(original)
    );
    let row = csv::Reader::from_reader(csv.as_bytes()).into_records().next().unwrap().unwrap();
    assert_eq!(row.len(), 5);
    assert!(row.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])), "{row:?}");
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let desk = Desk::new();
    let item = |n: u32| {
        format!("<a><p:ind><b p:prob='1/{}'/><c p:prob='0.{}'/></p:ind></a>", n % 89 + 1, n % 97)
    };
    desk.write(
        "many.xml",
        format!("<r xmlns:p='urn:probxml:1'>{}</r>", (0..60_000).map(item).collect::<String>()),
    );
    let [one, three] = [1, 3].map(|n| {
        desk.ok(&format!("probxml query 'r[a/b]/a[b]/c' many.xml --format jsonl --threads {n}"))
    });
    assert!(one == three && one.lines().count() > 59_000);
    assert_eq!(
        desk.transcript("(probxml query //b many.xml; echo $? >&2) | head -0").lines().last(),
        Some("0")
    );
}

#[test]
fn rows_longer_than_a_buffer_all_come_out() {
    let (desk, name) = (Desk::new(), "a".repeat(20));
    desk.write("deep.xml", format!("<{name}>").repeat(1100) + &format!("</{name}>").repeat(1100));
    let output = desk.ok("probxml query '//*' deep.xml --format jsonl");
    assert!(output.lines().map(|line| line.matches(&name).count()).eq(1..=1100));
}
