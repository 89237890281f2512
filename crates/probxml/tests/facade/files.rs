use std::fs;

use probxml::{Content, ErrorKind, Fraction, Freshness, Level, Query, QueryOptions, Sources};
use probxml::{ViewDefinition, ViewFolder, Views};
use probxml_testkit::{Shape, random_query, seeds};

use crate::{assert_answers, sources, truth};

fn chance(probability: &str) -> String {
    format!("<r xmlns:p='urn:probxml:1'><p:ind><a p:prob='{probability}'><x/></a></p:ind></r>")
}

fn shown(answers: &probxml::Answers) -> Vec<String> {
    let file = |answer: probxml::Answer<'_>| answer.file().rsplit('/').next().unwrap().to_owned();
    answers.iter().map(|answer| format!("{} {}", file(answer), answer.probability())).collect()
}

#[test]
fn xml_a_loaded_document_and_an_index_equal_possible_worlds() {
    let folder = tempfile::tempdir().unwrap();
    let index = folder.path().join("index");
    for (seed, mut rng) in seeds(300) {
        let query = random_query(&mut rng);
        let document = Shape::matching(&mut rng, &query).uncertain(&mut rng, 7);
        let loaded = sources(&document).open().unwrap();
        loaded.write_index(&index).unwrap();
        let options = QueryOptions::new().exact(rng.bool()).content(Content::Preview);
        let compiled = Query::with_options(&query.to_string(), options).unwrap();
        let all =
            [sources(&document), Sources::new().document(&loaded), Sources::new().path(&index)];
        let previews = all.map(|source| {
            let found = compiled.answers(&source).unwrap();
            assert_answers(&found, &truth(&document, &query), false, &format!("seed {seed}"));
            found.iter().map(|answer| (answer.id(), answer.preview())).collect::<Vec<_>>()
        });
        assert!(
            previews[0] == previews[1] && previews[1] == previews[2],
            "seed {seed}: {previews:?}"
        );
    }
}

#[test]
fn the_top_of_many_files_is_the_start_of_all_their_answers() {
    let add =
        |all: Sources, n: u32| all.bytes(&n.to_string(), chance(&format!("{}/100", n * 37 % 101)));
    let files = (0..2500).fold(Sources::new(), add);
    let run =
        |options| shown(&Query::with_options("//*/*", options).unwrap().answers(&files).unwrap());
    let all = run(QueryOptions::new());
    assert_eq!(all[..3], ["30 1", "30 1", "131 1"]);
    assert_eq!(run(QueryOptions::new().top(75)), all[..75]);
    let likely = run(QueryOptions::new().min_probability(Fraction::new(99, 100).unwrap()));
    assert_eq!((&likely[..], likely.len()), (&all[..likely.len()], 100));
}

#[test]
fn files_are_independent_and_each_counts_once() {
    let folder = tempfile::tempdir().unwrap();
    let (a, b) = (folder.path().join("a.xml"), folder.path().join("b.xml"));
    fs::write(&a, chance("0.5")).unwrap();
    fs::write(&b, chance("0.2")).unwrap();
    probxml::Document::open(&a).unwrap().write_index(folder.path().join("a.pxi")).unwrap();
    let query = Query::with_options("//a", QueryOptions::new().exact(true)).unwrap();
    let any = query.any_answer(&Sources::new().path(&folder).path(&b)).unwrap();
    assert_eq!(any.probability().to_string(), "3/5");
}

#[test]
fn a_bad_file_fails_the_query_unless_it_may_go_on() {
    let files = Sources::new().bytes("bad", "<r>\n<a></r>").bytes("good", chance("0.5"));
    let query = Query::new("//a").unwrap();
    let error = query.answers(&files).unwrap_err();
    assert_eq!(
        (error.kind(), error.file(), error.line()),
        (ErrorKind::Document, Some("bad"), Some(2))
    );
    let files = files.keep_going(true);
    let answers = query.answers(&files).unwrap();
    assert_eq!((shown(&answers), answers.failures().len()), (vec!["good 0.5".to_owned()], 1));
    assert!(query.any_answer(&files).is_err());
    assert!(ViewDefinition::new("//a").unwrap().to_bytes(&files).is_err());
}

#[test]
fn a_stale_view_is_noticed_even_if_size_and_time_are_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let (file, views) = (folder.path().join("a.xml"), folder.path().join("views"));
    fs::write(&file, chance("0.5")).unwrap();
    let (source, stored) = (Sources::new().path(&file), ViewFolder::new(&views));
    let view = stored.add("v", &ViewDefinition::new("//a").unwrap(), &source).unwrap();
    assert_eq!(view.freshness(), Freshness::Fresh);
    let run = |sources: &Sources| {
        let sources = sources.clone().views(Views::open(&views).unwrap());
        Query::new("//a/x").unwrap().answers(&sources).unwrap()
    };
    assert_eq!(run(&source).notes()[0].text(), "answered from the view v");

    let modified = fs::metadata(&file).unwrap().modified().unwrap();
    fs::write(&file, chance("0.7")).unwrap();
    let touch = |time| fs::File::open(&file).unwrap().set_modified(time).unwrap();
    touch(modified);
    assert_eq!(
        (view.freshness(), shown(&run(&source))),
        (Freshness::Stale, vec!["a.xml 0.7".into()])
    );
    touch(std::time::UNIX_EPOCH);
    assert_eq!(run(&Sources::new()).notes()[0].level(), Level::Warning);

    assert_eq!(stored.refresh("v").unwrap().freshness(), Freshness::Fresh);
    fs::remove_file(&file).unwrap();
    assert!(stored.refresh("v").is_err());
    assert_eq!(stored.get("v").unwrap().freshness(), Freshness::Detached);
    assert_eq!(shown(&run(&Sources::new())), ["a.xml 0.7"]);
}

#[test]
fn views_of_different_documents_are_never_combined() {
    let view = |xpath, name: &str, xml: &str| {
        ViewDefinition::new(xpath)
            .unwrap()
            .materialize(name, &Sources::new().bytes(name, xml))
            .unwrap()
    };
    let (first, second) = ("<r><y/><a><b/></a></r>", "<r><y/><a><b/></a><z/></r>");
    let query = Query::new("r[y]/a[x]/b").unwrap();
    let run = |other| {
        let views = [view("r[y]/a/b", "one", first), view("r/a", "two", other)];
        query
            .answers(&Sources::new().views(Views::new(views)))
            .map(|a| a.len())
            .map_err(|e| e.kind())
    };
    assert_eq!((run(first), run(second)), (Ok(0), Err(ErrorKind::Unanswerable)));
}

#[test]
fn fractions_too_long_to_keep_unasked_are_refused_and_not_guessed() {
    let many = "<a p:prob='0.001'/>".repeat(1000);
    let source =
        Sources::new().bytes("r", format!("<r xmlns:p='urn:probxml:1'><p:ind>{many}</p:ind></r>"));
    let query = Query::with_options("r[a]", QueryOptions::new().exact(true)).unwrap();
    let run = |exact| {
        let view =
            ViewDefinition::new("r[a]").unwrap().exact(exact).materialize("v", &source).unwrap();
        query.answers(&Sources::new().views(Views::new([view])))
    };
    assert!(run(false).unwrap_err().message().contains("add it again with --exact"));
    assert_eq!(shown(&run(true).unwrap()), shown(&query.answers(&source).unwrap()));
}
