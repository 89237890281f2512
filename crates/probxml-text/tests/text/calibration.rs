//! Learning a model from truth, and searching with it.

use std::sync::LazyLock;

use fastrand::Rng;
use probxml_text::{
    GroundTruth, Hit, Model, ScoreModel, Search, SearchOptions, TextModel, TextReport,
    TranscriptReading,
};
use probxml_xml::ReadOptions;

use crate::support::{alto, read, written};

const WORDS: &str = "the a of in harbour master lamp north quay warm morning ship chain came \
    home from market rope mast timber merchant storm anchor men boat calm";

/// Some lines as a poor recogniser would give them to [`alto`], and their truth.
fn page(random: &mut Rng, lines: usize) -> (String, String) {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let (mut read, mut truth, mut second_half) = (Vec::new(), String::new(), None);
    for _ in 0..lines {
        let mut line: Vec<String> =
            (0..6).map(|_| words[random.usize(..words.len())].to_owned()).collect();
        if let Some(half) = second_half.take() {
            line[0] = half;
        }
        if line[5].len() > 4 {
            second_half = Some(line[5].split_off(3));
            line[5].push('-');
        }
        truth += &(line.join(" ") + "\n");
        let misread = |word: &String| {
            let errors =
                [("m", "rn"), ("h", "b"), ("ch", "<"), ("ar", "a r"), ("-", ":"), ("o", "o,")];
            let is_hyphen_lost = word.ends_with('-') && random.bool();
            let (from, to) = errors[if is_hyphen_lost { 4 } else { random.usize(..errors.len()) }];
            let own = word.replacen(from, to, 1);
            let score = if own == *word { random.u8(70..99) } else { random.u8(30..85) };
            own.split(' ').map(|part| format!("{part}:0.{score}")).collect::<Vec<_>>().join(" ")
        };
        read.push(line.iter().map(misread).collect::<Vec<_>>().join(" "));
    }
    (read.join("|").replace('<', "&lt;"), truth)
}

fn ground_truth(files: u64, lines: usize) -> GroundTruth {
    let mut all = GroundTruth::new();
    for seed in 0..files {
        let (text, truth) = page(&mut Rng::with_seed(seed), lines);
        all.add(&format!("file{seed}"), alto(&text).as_bytes(), &ReadOptions::new(), &truth)
            .unwrap();
    }
    all
}

static LEARNT: LazyLock<(TextModel, TextReport)> =
    LazyLock::new(|| ground_truth(4, 12).learn().unwrap());

fn reading(xml: &str, model: &TextModel) -> TranscriptReading {
    TranscriptReading::from_bytes_with_model(xml.as_bytes(), &ReadOptions::new(), model).unwrap()
}

fn chance(xml: &str, query: &str) -> f64 {
    let hits = Search::new([query], &SearchOptions::new())
        .unwrap()
        .find(reading(xml, &LEARNT.0).transcript());
    hits.unwrap().first().map_or(0.0, |hit| hit.probability().to_f64())
}

fn warnings(xml: &str) -> String {
    let remarks = reading(xml, &LEARNT.0).summary().remarks();
    remarks
        .iter()
        .filter(|remark| remark.is_warning())
        .map(|remark| format!("{remark}\n"))
        .collect()
}

#[test]
fn a_model_finds_what_the_recogniser_missed() {
    let xml = alto("tbe:0.5 rnaster:0.5 of:0.9 mer&lt;ant:0.4 ha:0.5 rbour:0.5 tim::0.5|ber:0.9");
    for query in ["master", "the master of", "merchant", "harbour", "timber"] {
        assert!(chance(&xml, query) > 0.3, "{query}: {}", chance(&xml, query));
    }
    assert!((1e-9..0.3).contains(&chance(&xml, "rnaster")));
    assert_eq!(chance(&xml, "anchor"), 0.0);
    assert!(chance(&alto("the rnaster of"), "master") > 0.3);
}

#[test]
fn the_report_is_of_files_held_out() {
    let report = &LEARNT.1;
    let test = report.held_out.as_ref().unwrap();
    assert_eq!((report.files, report.pages, report.lines, test.by_file), (4, 4, 48, true));
    assert!(test.average_precision > test.average_precision_plain, "{test:?}");
    assert!(report.confusions.iter().any(|own| (&*own.read, &*own.truth) == ("b", "h")));
    assert!(report.warnings[0].contains("too little truth"));
}

#[test]
fn too_little_truth_and_the_wrong_truth_are_told() {
    let error = |truth: GroundTruth| truth.learn().unwrap_err().to_string();
    assert!(error(ground_truth(1, 5)).contains("too little truth"));
    let xml = alto(&page(&mut Rng::with_seed(1), 20).0);
    for truth in
        ["Quite different sentences, written for this purpose.\n".repeat(15), "one\u{C}two".into()]
    {
        let mut all = GroundTruth::new();
        all.add("odd.xml", xml.as_bytes(), &ReadOptions::new(), &truth).unwrap();
        assert!(error(all).contains("odd.xml: the file and its truth do not belong together"));
    }
    let (_, report) = ground_truth(1, 18).learn().unwrap();
    assert!(
        report.held_out.is_none() && report.warnings.iter().any(|own| own.contains("untested"))
    );
}

/// A page with what a search must take care of: broken words, specks, accents and stray hyphens.
fn awkward_page(random: &mut Rng) -> String {
    let parts = [
        "har-|bour",
        "har:|bour",
        "h a r b o u r",
        "ma- ,|st",
        "|",
        ".",
        "a",
        "-",
        "la-mp",
        "mast-|a|er",
        "themast",
        "éh",
        "m|en",
    ];
    let mut words: Vec<String> = page(random, 2).0.split(' ').map(str::to_owned).collect();
    for _ in 0..6 {
        let part = parts[random.usize(..parts.len())].replace(':', "::0.4");
        words.insert(random.usize(..words.len()), part);
    }
    alto(&words.join(" ")).replacen("</TextLine>", "<HYP/></TextLine>", random.usize(..2))
}

fn essentials(hits: Vec<Hit>) -> Vec<String> {
    let of = |hit: &Hit| {
        format!(
            "{:?} {} {}[{}]{}",
            hit.probability(),
            hit.path(),
            hit.before(),
            hit.text(),
            hit.after()
        )
    };
    hits.iter().map(of).collect()
}

#[test]
fn a_model_made_fast_for_a_search_gives_the_same_hits() {
    let (words, mut spared) = (WORDS.split_whitespace().collect::<Vec<_>>(), 0);
    for seed in 0..32 {
        let random = &mut Rng::with_seed(100 + seed);
        let xml = awkward_page(random);
        let whole = reading(&xml, &LEARNT.0).into_transcript();
        // Any run of letters in a reading is a query that a filter might wrongly rule out.
        let document = written(&whole);
        let readings = document.split("</p:det>").filter_map(|part| part.rsplit('>').next());
        let readings: Vec<&str> = readings
            .filter(|text| text.chars().all(char::is_alphabetic) && !text.is_empty())
            .collect();
        for turn in 0..12 {
            let mut pick = |all: &[&str]| all[random.usize(..all.len())].to_owned();
            let query = match turn % 4 {
                0 => pick(&readings),
                1 => pick(&words),
                2 => pick(&["harbour", "mast", "master", "men", "lamp"]),
                _ => format!("{} {}", pick(&words), pick(&words)),
            };
            let search =
                Search::new([&query], &SearchOptions::new().gap(turn / 4).exact(true)).unwrap();
            let part = reading(&xml, &LEARNT.0.only_for(&search)).into_transcript();
            let choices = |xml: &str| xml.matches("<p:mux").count();
            spared += usize::from(choices(&written(&part)) < choices(&document) / 2);
            assert_eq!(
                essentials(search.find(&part).unwrap()),
                essentials(search.find(&whole).unwrap()),
                "seed {seed}: {query}"
            );
        }
    }
    assert!(spared > 30, "{spared}");
}

#[test]
fn the_result_is_an_ordinary_transcript_with_the_recognisers_text() {
    let search =
        Search::new(["harbour", "the mast", "men"], &SearchOptions::new().exact(true)).unwrap();
    let lines = r#"<PcGts><Page><TextRegion><TextLine><TextEquiv conf="0.5"><Unicode>tbe  rnast, ha rbour schoͤn</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>"#;
    for xml in (0..5).map(|seed| awkward_page(&mut Rng::with_seed(seed))).chain([lines.to_owned()])
    {
        let transcript = reading(&xml, &LEARNT.0).into_transcript();
        let words = |text: String| text.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
        assert_eq!(words(transcript.plain_text()), words(read(&xml).plain_text()));
        let chances = |hits: Vec<Hit>| {
            hits.iter().map(|hit| format!("{:?}", hit.probability())).collect::<Vec<_>>()
        };
        let again = read(&written(&transcript));
        assert_eq!(
            chances(search.find(&again).unwrap()),
            chances(search.find(&transcript).unwrap())
        );
    }
    assert!(chance(lines, "the mast harbour") > 0.01);
}

#[test]
fn files_unlike_those_learnt_from_get_a_warning() {
    assert!(!warnings(&alto("the:0.9 harbour:0.9")).contains("ALTO"));
    assert!(warnings(&alto("the harbour")).contains("no scores, unlike those"));
    assert!(
        warnings(&alto(&"yksi:0.9 kaksi:0.9 ".repeat(40))).contains("far fewer words are known")
    );
    let hocr = r#"<html><span class="ocrx_word" title="x_wconf 80">mast</span></html>"#;
    assert!(warnings(hocr).contains("not learnt from hOCR"));
    let glyphs = r#"<alto><String CONTENT="a" WC="0.5"><Glyph CONTENT="a" GC="0.5"><Variant CONTENT="o" VC="0.2"/></Glyph></String></alto>"#;
    assert!(warnings(glyphs).contains("does not use"));
    let weighed = written(&read(&alto("mast:0.5")));
    assert!(
        TranscriptReading::from_bytes_with_model(
            weighed.as_bytes(),
            &ReadOptions::new(),
            &LEARNT.0
        )
        .is_err()
    );
}

#[test]
fn a_models_file_gives_the_same_model_or_a_clear_error() {
    let text = Model::Text(LEARNT.0.clone()).to_json();
    let Ok(Model::Text(again)) = Model::from_json(&text) else { panic!("it must open") };
    let xml = awkward_page(&mut Rng::with_seed(7));
    assert_eq!(
        written(reading(&xml, &again).transcript()),
        written(reading(&xml, &LEARNT.0).transcript())
    );
    assert_eq!(Model::Text(again).to_json(), text);
    let error = |text: &str| Model::from_json(text).unwrap_err().to_string();
    assert!(error(&text.replace("\"version\": 1", "\"version\": 2")).contains("format version 2"));
    assert!(error(&text[..text.len() / 2]).contains("damaged"));
    assert!(error(&text.replace("\"splits\"", "\"spilts\"")).contains("spilts"));
    assert!(error("<alto/>").contains("not a model"));
    // A changed digit may still be a model. It must then give a sound transcript.
    let digits: Vec<usize> =
        text.match_indices(|c: char| c.is_ascii_digit()).map(|own| own.0).collect();
    for seed in 0..40 {
        let (mut damaged, mut random) = (text.clone(), Rng::with_seed(seed));
        let at = digits[random.usize(..digits.len())];
        damaged.replace_range(at..=at, ["0", "999", "4294967295", "-"][random.usize(..4)]);
        if let Ok(Model::Text(model)) = Model::from_json(&damaged) {
            read(&written(reading(&alto("tbe:0.5 ha:0.5 rbour"), &model).transcript()));
        }
    }
}

#[test]
fn a_map_makes_overconfident_scores_come_true() {
    let mut random = Rng::with_seed(1);
    let answers: Vec<_> = (0..3000)
        .map(|_| (random.f64(), random.f64()))
        .map(|(score, luck)| (score, luck < score.powi(3)))
        .collect();
    let (model, report) = ScoreModel::learn(&answers, &[]).unwrap();
    assert!(
        report.calibration_error < 0.04 && report.calibration_error_of_scores > 0.2,
        "{report:?}"
    );
    assert!((model.map().at(0.8) - 0.512).abs() < 0.08);
    let Ok(Model::Scores(again)) = Model::from_json(&Model::Scores(model.clone()).to_json()) else {
        panic!("it must open")
    };
    assert_eq!(again, model);
    assert!(
        ScoreModel::learn(&answers[..10], &[])
            .unwrap_err()
            .to_string()
            .contains("too little truth")
    );
}
