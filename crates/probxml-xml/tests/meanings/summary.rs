//! What is said about many files at once.

use probxml_model::{Content, NodeId};
use probxml_xml::{Format, ScoreSummary};

use crate::common::{auto, floor, read, seeds};
use crate::generate::FORMATS;

fn merged<'a>(summaries: impl Iterator<Item = &'a ScoreSummary>) -> ScoreSummary {
    let mut all = ScoreSummary::default();
    summaries.for_each(|summary| all.merge(summary));
    all
}

#[test]
fn a_folder_gets_a_few_lines() {
    let files = [
        "<alto><String WC='0'/><String WC='.5' CC='12'><ALTERNATIVE/></String><String/></alto>",
        "<alto><String/></alto>",
        "<PcGts><Coords conf='1'/><TextEquiv index='0'/><TextEquiv index='1' conf='.5'/></PcGts>",
        "<plain/>",
    ];
    let readings = files.map(|text| read(text, &auto()));
    let all = merged(readings.iter().cycle().take(4000).map(|reading| reading.scores()));
    let floored = read(files[0], &floor("0.01"));
    let lines = [all.remarks(), floored.scores().remarks()].concat().into_iter().map(|remark| {
        format!("{}: {remark}", if remark.is_warning() { "warning" } else { "note" })
    });
    insta::assert_snapshot!(lines.collect::<Vec<_>>().join("\n"));
}

#[test]
fn summaries_merge_in_any_order_and_survive_storage() {
    let files = seeds(60).zip(FORMATS.iter().cycle()).map(|(mut rng, generate)| generate(&mut rng));
    let summaries: Vec<_> = files.map(|text| read(&text, &auto()).scores().clone()).collect();
    let all = merged(summaries.iter());
    assert_eq!(merged(summaries.iter().rev()), all);
    assert_eq!(
        serde_json::from_str::<ScoreSummary>(&serde_json::to_string(&all).unwrap()).unwrap(),
        all
    );
}

#[test]
fn a_summary_from_a_later_release_is_read() {
    let later = r#"{"methods":[{"method":{"format":"novel"},"counts":{"elements":9,"zero":2,"new":1}}],"more":0}"#;
    let remarks = serde_json::from_str::<ScoreSummary>(later).unwrap().remarks();
    assert_eq!(remarks[0].text(), "2 of 9 novel elements have the score 0, and cannot be answers");
}

#[test]
fn the_note_and_the_warnings_say_everything() {
    for (mut rng, generate) in seeds(120).zip(FORMATS.iter().cycle()) {
        let reading = read(&generate(&mut rng), &auto());
        let mut said: Vec<_> =
            reading.warnings().iter().map(String::as_str).chain(reading.note()).collect();
        let all = [reading.remarks(), &reading.scores().remarks()].concat();
        let mut all: Vec<_> = all.iter().map(ToString::to_string).collect();
        said.sort_unstable();
        all.sort_unstable();
        assert_eq!(said, all);
        assert!(reading.note().unwrap().starts_with("read as") && !all.concat().contains("--"));
    }
}

#[test]
fn an_excerpt_tells_its_format() {
    for (mut rng, generate) in seeds(6).zip(FORMATS) {
        let reading = read(&generate(&mut rng), &auto());
        let (document, format) = (reading.document(), Some(reading.format()));
        assert_eq!(
            Format::probably_read_as(&document.extract([NodeId::ROOT], Content::Node)),
            format
        );
        assert_eq!(Format::probably_read_as(&document.detach("copies", &[]).unwrap().0), format);
    }
    for text in ["<r><String WC='.5'/></r>", "<alto xmlns:p='urn:probxml:1'/>"] {
        assert_eq!(Format::probably_read_as(read(text, &auto()).document()), None);
    }
}
