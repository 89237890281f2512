//! An index of many documents, and views of many, give what the files give, through any changes.
#![cfg(feature = "collections")]

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};

use fastrand::Rng;
use probxml::{Fraction, Level, Query, QueryOptions, Sources, ViewDefinition, ViewFolder, Views};
use probxml_testkit::{Shape, random_query, seeds};

/// Writes a file with a time of its own that is long past, so that the time can be trusted.
fn write(path: &Path, content: impl AsRef<[u8]>) {
    static SECONDS: AtomicU64 = AtomicU64::new(1);
    fs::write(path, content).unwrap();
    let time = UNIX_EPOCH + Duration::from_secs(SECONDS.fetch_add(1, Ordering::Relaxed));
    fs::File::open(path).unwrap().set_modified(time).unwrap();
}

fn rows(query: &Query, sources: &Sources) -> Vec<String> {
    query.answers(sources).unwrap().iter().map(|answer| format!("{answer:?}")).collect()
}

/// The rows, and how many documents were read for them.
fn counted(query: &Query, sources: &Sources) -> (Vec<String>, u64) {
    let read = Arc::new(AtomicU64::new(0));
    let counter = read.clone();
    let sources =
        sources.clone().on_progress(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
    (rows(query, &sources), read.load(Ordering::Relaxed))
}

fn random_xml(rng: &mut Rng, queries: &[probxml::xpath::Query]) -> Vec<u8> {
    let (query, mut xml) = (&queries[rng.usize(..queries.len())], Vec::new());
    probxml::xml::write(&Shape::matching(rng, query).uncertain(rng, 5), &mut xml).unwrap();
    xml
}

#[test]
fn an_index_and_a_view_equal_the_scan_through_random_changes() {
    let (mut read, mut all, mut kept) = (0, 0, 0);
    for (seed, ref mut rng) in seeds(25) {
        let scratch = tempfile::tempdir().unwrap();
        let [folder, index, views] = ["files", "index", "views"].map(|n| scratch.path().join(n));
        fs::create_dir(&folder).unwrap();
        let queries: Vec<_> = (0..4).map(|_| random_query(rng)).collect();
        let (files, views) = (Sources::new().path(&folder), ViewFolder::new(views));
        for round in 0..4 {
            let mut changed = 0;
            for number in 0..12 {
                let path = folder.join(format!("{number}.xml"));
                match rng.u8(..if round == 0 { 2 } else { 8 }) {
                    0 if number > 0 => _ = fs::remove_file(path),
                    0 | 1 => {
                        write(&path, random_xml(rng, &queries));
                        changed += 1;
                    }
                    _ => {}
                }
            }
            let report = files.write_index(&index).unwrap();
            assert!(report.read <= changed, "seed {seed}");
            kept += report.documents - report.read;
            let view = views.add("v", &ViewDefinition::from(queries[0].clone()), &files).unwrap();
            let whole = Query::new(&queries[0].to_string()).unwrap();
            assert_eq!(
                rows(&whole, &Sources::new().views(Views::new([view]))),
                rows(&whole, &files)
            );
            for query in &queries {
                let mut options = QueryOptions::new().exact(rng.bool());
                let any = Query::with_options(&query.to_string(), options.clone()).unwrap();
                let chance = |sources| any.any_answer(sources).unwrap().probability().to_string();
                assert_eq!(chance(&Sources::new().path(&index)), chance(&files), "seed {seed}");
                options = (0..rng.usize(..2)).fold(options, |all, _| all.top(rng.usize(1..4)));
                if rng.bool() {
                    options = options.min_probability(Fraction::new(rng.u64(..=10), 10).unwrap());
                }
                let query = Query::with_options(&query.to_string(), options).unwrap();
                let (found, count) = counted(&query, &Sources::new().path(&index));
                assert_eq!(found, rows(&query, &files), "seed {seed}: {query:?}");
                (read, all) = (read + count, all + report.documents as u64);
            }
        }
    }
    assert!(read < all * 3 / 4 && kept > 200, "read {read} of {all}, kept {kept}");
}

fn page(words: &[(&str, u32)]) -> String {
    let word =
        |(text, score): &(&str, u32)| format!("<String CONTENT='{text}' WC='0.{score:02}'/>");
    format!("<alto><TextLine>{}</TextLine></alto>", words.iter().map(word).collect::<String>())
}

/// Enough pages that their files are not looked at one by one.
fn many_pages(folder: &Path) {
    fs::create_dir(folder).unwrap();
    for number in 0..1100 {
        let rare = if number == 700 { "harbour" } else { "sea" };
        write(
            &folder.join(format!("{number:04}.xml")),
            page(&[("the", 1 + number * 7 % 99), (rare, 50)]),
        );
    }
}

#[test]
fn a_rare_value_and_the_top_ten_read_few_documents() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, index) = (scratch.path().join("files"), scratch.path().join("index"));
    many_pages(&folder);
    let (files, indexed) = (Sources::new().path(&folder), Sources::new().path(&index));
    files.write_index(&index).unwrap();
    for (xpath, options, most) in [
        ("//String[@CONTENT='harbour']", QueryOptions::new(), 1),
        ("//TextLine[String[starts-with(@CONTENT, 'harb')]]", QueryOptions::new(), 1),
        ("//String[@CONTENT='the']", QueryOptions::new().top(10), 10),
        ("//String[@CONTENT='sea']", QueryOptions::new().top(10), 10),
        (
            "//String[@CONTENT='the']",
            QueryOptions::new().min_probability("0.99".parse().unwrap()),
            12,
        ),
    ] {
        let query = Query::with_options(xpath, options).unwrap();
        let (found, read) = counted(&query, &indexed);
        assert!(
            found == rows(&query, &files) && !found.is_empty() && read <= most,
            "{xpath}: {read}"
        );
    }
}

#[cfg(feature = "search")]
#[test]
fn a_search_reads_few_documents_and_finds_what_the_scan_finds() {
    use probxml::{Search, SearchOptions};
    let scratch = tempfile::tempdir().unwrap();
    let (folder, index) = (scratch.path().join("files"), scratch.path().join("index"));
    many_pages(&folder);
    write(&folder.join("catalogue.xml"), "<mets/>");
    let broken = "<alto><TextLine><String CONTENT='Har-' WC='0.9'/></TextLine>\
                  <TextLine><String CONTENT='bour,' WC='0.8'/></TextLine></alto>";
    write(&folder.join("broken.xml"), broken);
    let (files, indexed) = (Sources::new().path(&folder), Sources::new().path(&index));
    files.write_index(&index).unwrap();
    let options = SearchOptions::new;
    for (text, options, count, most) in [
        ("harbour", options(), 2, 3),
        ("the harbour", options(), 1, 2),
        ("sea the", options(), 0, 2),
        ("harb.+", options().regex(true), 2, 3),
        ("lighthouse", options(), 0, 1),
        ("the", options().top(10), 10, 30),
        ("sea", options().top(10), 10, 30),
        ("the sea", options().top(10), 10, 1101),
        ("the", options().min_probability("0.99".parse().unwrap()), 11, 12),
    ] {
        let search = Search::with_options([text], &options).unwrap();
        let rows = |sources: &Sources| {
            let hits = search.hits(sources).unwrap();
            assert!(hits.notes().iter().any(|note| note.to_string().contains("catalogue.xml")));
            Vec::from_iter(hits.iter().map(|hit| format!("{} {:?}", hit.file(), **hit)))
        };
        let read = Arc::new(AtomicU64::new(0));
        let counter = read.clone();
        let count_one = move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed);
        let found = rows(&indexed.clone().on_progress(count_one));
        assert_eq!((found.len(), &found), (count, &rows(&files)), "{text}");
        assert!(read.load(Ordering::Relaxed) <= most, "{text}: {read:?}");
    }
}

#[test]
fn what_is_large_notices_changed_folders_and_changed_answers() {
    let scratch = tempfile::tempdir().unwrap();
    let [folder, index, views] = ["files", "index", "views"].map(|n| scratch.path().join(n));
    many_pages(&folder);
    let (files, stored) = (Sources::new().path(&folder), ViewFolder::new(&views));
    let definition = ViewDefinition::new("//String[@CONTENT='harbour']").unwrap();
    let query = Query::new("//String[@CONTENT='harbour']").unwrap();
    let update =
        || (files.write_index(&index).unwrap(), stored.add("v", &definition, &files).unwrap());
    let both = || [Sources::new().path(&index), Sources::new().views(Views::open(&views).unwrap())];
    let warn = |expected: bool| {
        for sources in both() {
            let answers = query.answers(&sources).unwrap();
            let has_warned = answers.notes().iter().any(|note| note.level() == Level::Warning);
            assert_eq!(has_warned, expected, "{:?}", answers.notes());
        }
    };
    update();
    assert!(both().iter().all(|sources| counted(&query, sources).1 == 1));
    fs::write(folder.join("notes.txt"), "no document").unwrap();
    warn(false);
    fs::create_dir(folder.join("more")).unwrap();
    for file in ["0700.xml", "new.xml", "more/new.xml"] {
        write(&folder.join(file), page(&[("harbour", 25)]));
        warn(true);
        assert_eq!(update().0.read, 1);
        warn(false);
        assert!(both().iter().all(|sources| rows(&query, sources) == rows(&query, &files)));
    }
}

#[test]
fn views_of_different_ages_still_join_on_the_files_that_they_share() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, stored) =
        (scratch.path().join("files"), ViewFolder::new(scratch.path().join("v")));
    fs::create_dir(&folder).unwrap();
    let xml = |p: &str| {
        format!("<r xmlns:p='urn:probxml:1'><p:ind><y p:prob='{p}'/></p:ind><a><x/><b/></a></r>")
    };
    ["0.1", "0.2"].iter().for_each(|p| write(&folder.join(format!("{p}.xml")), xml(p)));
    for (name, xpath) in [("one", "r[y]/a/b"), ("two", "r/a")] {
        stored
            .add(name, &ViewDefinition::new(xpath).unwrap(), &Sources::new().path(&folder))
            .unwrap();
    }
    write(&folder.join("0.2.xml"), xml("0.3"));
    stored.refresh("one").unwrap();
    let views = Sources::new().views(Views::open(scratch.path().join("v")).unwrap());
    let query = Query::new("r[y]/a[x]/b").unwrap();
    let alone = query.answers(&views).unwrap();
    assert_eq!(Vec::from_iter(alone.iter().map(|a| a.probability().to_f64())), [0.1]);
    assert!(alone.notes().iter().any(|note| note.text().contains("nothing is known of")));
    let with_files = query.answers(&views.path(&folder)).unwrap();
    assert_eq!(Vec::from_iter(with_files.iter().map(|a| a.probability().to_f64())), [0.3, 0.1]);
    assert!(with_files.notes().iter().any(|note| note.text().starts_with("answered from 1 file")));
}
