//! `probxml calibrate`, and `--model` on the other commands.

use serde_json::Value;

use crate::Desk;

const LEARN: &str = "probxml calibrate pages --truth truth -o model.json";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/calibration/* .");
    desk
}

fn probabilities(desk: &Desk, command: &str) -> Vec<f64> {
    let lines = desk.ok(&format!("{command} --format jsonl"));
    let probability = |line| serde_json::from_str::<Value>(line).unwrap()["probability"].as_f64();
    lines.lines().map(|line| probability(line).unwrap()).collect()
}

#[track_caller]
fn assert_refuses(desk: &Desk, command: &str, why: &str) {
    let said = desk.transcript(command);
    assert!(said.contains(why) && said.ends_with("[exit 2]\n"), "{said}");
}

#[test]
fn a_model_gives_the_same_hits_from_xml_an_index_a_collection_and_a_view() {
    let desk = desk();
    let report: Value = serde_json::from_str(&desk.ok(&format!("{LEARN} --format json"))).unwrap();
    let figure = |name: &str| report["held_out"][name].as_f64().unwrap();
    assert!(figure("average_precision") > figure("average_precision_plain"), "{report}");
    let search = |rest: &str| probabilities(&desk, &format!("probxml search 'the harbour' {rest}"));
    let expected = search("pages/page01.xml --model model.json");
    assert!(!expected.is_empty() && expected != search("pages/page01.xml"));
    desk.ok("probxml convert pages/page01.xml --model model.json -o weighed.xml");
    desk.ok("probxml index pages/page01.xml --model model.json -o page.pxi");
    desk.ok(
        "mkdir one && cp pages/page01.xml one && probxml index one --model model.json -o all.pxi",
    );
    desk.ok("probxml view add lines //line one/page01.xml --model model.json --views views");
    assert_refuses(
        &desk,
        "probxml search harbour weighed.xml --model model.json",
        "probabilities already",
    );
    assert_refuses(&desk, "probxml search harbour pages --model model.json --floor 0.1", "floor");
    desk.ok("mv model.json moved.json");
    for source in
        ["weighed.xml", "page.pxi", "all.pxi", "--views views", "--views views --model moved.json"]
    {
        assert_eq!(search(source), expected, "{source}");
    }
    desk.ok("rm moved.json && echo >> one/page01.xml && probxml view refresh lines --views views");
    assert_eq!(search("--views views"), expected);
}

#[test]
fn nothing_is_lost_and_wrong_truth_is_told() {
    let desk = desk();
    assert_refuses(
        &desk,
        "probxml calibrate pages --truth truth -o truth/page01.gt.txt",
        "would be lost",
    );
    assert_refuses(&desk, "probxml calibrate pages --truth pages -o model.json", "no truth here");
    assert_refuses(&desk, "probxml search the pages --model truth/page01.gt.txt", "not a model");
    desk.ok("cp truth/page02.gt.txt truth/page01.gt.txt && rm truth/page03.gt.txt");
    let said = desk.transcript(LEARN);
    assert!(said.contains("page01.xml: the file and its truth do not belong together"), "{said}");
    assert!(said.contains("left out 1 file with no truth"), "{said}");
}

#[test]
fn the_order_of_the_files_does_not_change_the_model() {
    let (desk, rest) = (desk(), "--truth truth -o");
    desk.ok(&format!("probxml calibrate pages/page01.xml pages/page02.xml {rest} a.json"));
    desk.ok("tar cf pages.tar pages/page02.xml pages/page01.xml");
    desk.ok(&format!("probxml calibrate pages.tar {rest} b.json && cmp a.json b.json"));
}

#[test]
fn corrected_alto_teaches_what_its_text_does() {
    let desk = desk();
    let truth = std::fs::read_to_string(desk.path("truth/page01.gt.txt")).unwrap();
    let words: String =
        truth.split_whitespace().map(|word| format!(r#"<String CONTENT="{word}"/>"#)).collect();
    desk.write("truth/page01.gt.txt", truth + "\u{C}");
    desk.ok("mkdir corrected");
    desk.write(
        "corrected/page01.xml",
        format!("<alto><Page><TextLine>{words}</TextLine></Page></alto>"),
    );
    desk.ok("probxml calibrate pages/page01.xml --truth corrected -o a.json");
    desk.ok("probxml calibrate pages/page01.xml --truth truth/page01.gt.txt -o b.json && cmp a.json b.json");
}

#[test]
fn a_map_is_learnt_from_marked_answers_and_suits_only_such_scores() {
    let (desk, rule) = (Desk::new(), "--rule 'hit/@p' --scale 100");
    // Of the hits scored 90, half are right; of those scored 10, none.
    let hit = |index: usize| format!(r#"<hit p="{}"/>"#, [90, 90, 10][index % 3]);
    desk.write("hits.xml", format!("<run>{}</run>", (0..297).map(hit).collect::<String>()));
    let row =
        |index: usize| format!("/run[1]/hit[{}],{}\n", index + 1, ["yes", "no", "no"][index % 3]);
    desk.write("marked.csv", format!("path,right\n{}", (0..297).map(row).collect::<String>()));
    let learn = format!("probxml calibrate hits.xml {rule} --truth marked.csv -o map.json");
    desk.ok(&learn);
    let mut found =
        probabilities(&desk, &format!("probxml query //hit hits.xml {rule} --model map.json"));
    found.dedup();
    assert_eq!(found, [0.5, 0.005]);
    // A collection is read with the options that it was made with.
    desk.ok(&format!("mkdir run && cp hits.xml run && probxml index run {rule} -o run.pxi"));
    desk.ok(
        "probxml calibrate run.pxi --truth marked.csv -o again.json && cmp map.json again.json",
    );
    assert_refuses(
        &desk,
        "probxml query //String fixtures/formats/alto.xml --model map.json",
        "says nothing about others",
    );
    assert_refuses(
        &desk,
        "probxml search Lorem fixtures/formats/alto.xml --model map.json",
        "does not apply to a transcript",
    );
    desk.ok("echo '/run[1],yes' >> marked.csv");
    assert_refuses(&desk, &learn, "line 299: in hits.xml, /run[1] has no score of its own");
}
