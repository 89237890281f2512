//! Each kind of call, stopped at many of its checkpoints: it fails, and nothing is the worse for it.
#![cfg(all(feature = "collections", feature = "search"))]

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Barrier};

use probxml::aggregate::Aggregate;
use probxml::{
    Document, ErrorKind, EstimateOptions, Interrupt, Query, QueryOptions, ReadOptions, Result,
    Sampler, Search, Sources, ViewDefinition, ViewFolder, Views,
};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

fn people(count: usize) -> String {
    let person = |n| format!(r#"<p:ind><person p:prob="0.5"><age>{n}</age></person></p:ind>"#);
    format!(r#"<all xmlns:p="urn:probxml:1">{}</all>"#, String::from_iter((0..count).map(person)))
}

fn write_people(folder: &Path, sizes: impl Iterator<Item = usize>) {
    fs::create_dir_all(folder).unwrap();
    for (number, size) in sizes.enumerate() {
        fs::write(folder.join(format!("{number}.xml")), people(size)).unwrap();
    }
}

fn rows(query: &Query, sources: &Sources) -> Result<Vec<String>> {
    let answers = query.answers(sources)?;
    assert!(answers.failures().is_empty(), "{:?}", answers.failures());
    Ok(answers.iter().map(|answer| format!("{answer:?}")).collect())
}

fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

/// Calls `stopped` with ever later interrupts, until it says that its call got to the end.
#[track_caller]
fn at_many_checkpoints(least: u64, mut stopped: impl FnMut(Interrupt) -> bool) {
    let mut count = 0;
    while stopped(Interrupt::after_checkpoints(count)) {
        count += 1 + count / 3;
    }
    assert!(count >= least, "the call passes at most {count} checkpoints");
}

/// Stops `call` on fresh objects, so that their caches are still being filled, and then repeats it
/// on the same ones. It must pass `least` checkpoints.
#[track_caller]
fn check<S: Sync, T: Debug + PartialEq + Send>(
    least: u64,
    objects: impl Fn() -> S,
    call: impl Fn(&S) -> Result<T> + Sync,
) {
    let expected = call(&objects()).unwrap();
    at_many_checkpoints(least, |interrupt| {
        let objects = objects();
        let outcome = interrupt.run(|| call(&objects));
        assert_eq!(call(&objects).unwrap(), expected);
        match outcome {
            Ok(whole) => assert_eq!(whole, expected),
            Err(ref error) => {
                assert_eq!(error.kind(), ErrorKind::Interrupted, "{error}");
                return true;
            }
        }
        false
    });
}

#[test]
fn queries_on_every_kind_of_source() {
    let scratch = tempfile::tempdir().unwrap();
    let [folder, index, views, tar] =
        ["files", "index", "views", "files.tar"].map(|name| scratch.path().join(name));
    write_people(&folder, 1..7);
    let files = Sources::new().path(&folder).keep_going(true);
    files.write_index(&index).unwrap();
    let definition = ViewDefinition::new("//person").unwrap();
    ViewFolder::new(&views).add("people", &definition, &files).unwrap();
    let mut archive = tar::Builder::new(fs::File::create(&tar).unwrap());
    archive.append_dir_all("files", &folder).unwrap();
    archive.finish().unwrap();
    let sources: [&dyn Fn() -> Sources; 4] = [
        &|| files.clone(),
        &|| Sources::new().path(&index).keep_going(true),
        &|| Sources::new().path(&tar).keep_going(true),
        &|| Sources::new().views(Views::open(&views).unwrap()),
    ];
    for sources in sources {
        let objects = || (Query::new("//person[age>1]").unwrap(), sources());
        check(20, objects, |(query, sources)| rows(query, sources));
    }
}

#[test]
fn each_way_of_evaluating() {
    let family = fs::read_to_string(fixture("family.xml")).unwrap();
    let plain = QueryOptions::new;
    let estimated = plain().approximate(EstimateOptions::new().error(0.2));
    for (xml, xpath, options) in [
        (people(30), "//person[age>3]", plain().exact(true)),
        (people(30), "//person[2]/following-sibling::person", plain()),
        (people(8), "//person[age = //person/age]", plain()),
        (people(8), "//person[not(age=3)]", estimated.clone()),
        (family.clone(), "//person[born=1841]", plain().given("//town='Hull'")),
        (family, "//person[born=1841]", estimated),
    ] {
        let objects = || {
            let index = tempfile::NamedTempFile::new().unwrap().into_temp_path();
            Sources::new().bytes("a.xml", xml.clone()).write_index(&index).unwrap();
            let document = Sources::new().bytes("a", fs::read(&index).unwrap()).open().unwrap();
            (Query::with_options(xpath, options.clone()).unwrap(), document)
        };
        check(20, objects, |(query, document)| {
            let sources = Sources::new().document(document);
            Ok((rows(query, &sources)?, query.any_answer(&sources)?.probability().to_f64()))
        });
    }
}

#[test]
fn aggregates_samples_explanations_plans_and_advice() {
    let document = || Sources::new().bytes("a.xml", people(20)).open().unwrap();
    let sum = Aggregate::new("sum(//age)").unwrap();
    check(20, document, |d| Ok(format!("{:?}", sum.rows(&Sources::new().document(d))?)));
    let sampler = Sampler::new(&QueryOptions::new().given("//age=3")).unwrap();
    check(20, document, |document| {
        let worlds = sampler.samples(document, 1)?.take(20);
        worlds.map(|world| Ok(world?.probability().to_f64())).collect::<Result<Vec<_>>>()
    });
    let queries = [Query::new("//person[age=3]").unwrap(), Query::new("//person/age").unwrap()];
    check(20, document, |document| Ok(format!("{:?}", queries[0].explain(document, None)?)));
    check(20, document, |d| Ok(format!("{:?}", probxml::advise(d, &queries, 1 << 20)?)));
    let sources = Sources::new().document(&document());
    let view = || ViewDefinition::new("//person").unwrap().materialize("v", &sources).unwrap();
    check(2, || Views::new([view()]), |views| Ok(views.plan(&queries[0]).to_string()));
}

#[test]
fn searching_and_learning() {
    let (page, truth) = (fixture("calibration/pages/page01.xml"), fixture("calibration/truth"));
    let plain = Sources::new().path(&page);
    let search = || Search::new("the").unwrap();
    check(20, search, |search| Ok(format!("{:?}", search.hits(&plain)?)));
    check(20, search, |search| Ok(format!("{:?}", search.count(&plain, None)?)));
    for count in [0, 30, 1000, 10_000] {
        let learnt = Interrupt::after_checkpoints(count).run(|| probxml::calibrate(&plain, &truth));
        assert_eq!(kind(learnt), Some(ErrorKind::Interrupted));
    }
    let learnt = probxml::calibrate(&plain, &truth).unwrap();
    let small = fixture("transcripts/harbour.alto.xml");
    let read = || ReadOptions::new().model(learnt.model());
    let objects = || (search(), Sources::new().path(&small).read_options(read()));
    check(20, objects, |(search, sources)| Ok(format!("{:?}", search.hits(sources)?)));
}

#[test]
fn one_large_file_is_stopped_while_it_is_read() {
    let sources = Sources::new().bytes("a.xml", people(30_000));
    for count in [3, 6, 9] {
        let opened: Result<Document> = Interrupt::after_checkpoints(count).run(|| sources.open());
        assert_eq!(kind(opened), Some(ErrorKind::Interrupted));
    }
}

#[test]
fn stored_files_are_old_or_new_and_nothing_else_is_left() {
    let scratch = tempfile::tempdir().unwrap();
    let [folder, out] = ["files", "out"].map(|name| scratch.path().join(name));
    let (files, views) = (Sources::new().path(&folder).keep_going(true), ViewFolder::new(&out));
    let (index, query) = (out.join("index"), Query::new("//person").unwrap());
    let definition = ViewDefinition::new("//person").unwrap();
    let stored = || -> BTreeMap<_, _> {
        let paths = fs::read_dir(&out).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    };
    let from_index = || Sources::new().path(&index);
    let from_view = || Sources::new().views(Views::new([views.get("v").unwrap()]));
    type Write<'a> = &'a (dyn Fn() -> Result<()> + Sync);
    let cases: [(Write<'_>, &dyn Fn() -> Sources); 3] = [
        (&|| files.write_index(&index).map(drop), &from_index),
        (&|| views.refresh("v").map(drop), &from_view),
        (&|| views.replace("v", &definition, &files).map(drop), &from_view),
    ];
    write_people(&folder, 1..5);
    views.add("v", &definition, &files).unwrap();
    files.write_index(&index).unwrap();
    for (round, (write, read)) in cases.into_iter().enumerate() {
        let old = stored();
        write_people(&folder, round + 2..round + 7);
        let new = rows(&query, &files).unwrap();
        at_many_checkpoints(20, |interrupt| {
            let failure = kind(interrupt.run(write));
            assert!(failure.is_none_or(|kind| kind == ErrorKind::Interrupted), "{failure:?}");
            assert!(stored().keys().eq(old.keys()));
            if failure.is_none() || stored() != old {
                assert_eq!(rows(&query, &read()).unwrap(), new);
            }
            failure.is_some()
        });
    }
}

#[test]
fn stopping_ends_the_work_of_its_own_calls_alone() {
    let xml = people(3);
    let add = |sources: Sources, n| sources.bytes(&format!("{n}.xml"), xml.clone());
    let sources = (0..300).fold(Sources::new().keep_going(true), add);
    let query = Query::new("//person").unwrap();
    let expected = rows(&query, &sources).unwrap();
    let (stopped, done) = (Interrupt::new(), Arc::new(AtomicU64::new(0)));
    // The other calls are in the middle of their work from before the stop until after it.
    let (before, after) = (Arc::new(Barrier::new(3)), Arc::new(Barrier::new(3)));
    std::thread::scope(|scope| {
        for is_plain in [true, false] {
            let (before, after) = (before.clone(), after.clone());
            let sources = sources.clone().on_progress(move |done, _| {
                if done == 1 {
                    before.wait();
                    after.wait();
                }
            });
            let (query, expected) = (&query, &expected);
            scope.spawn(move || {
                let call = || rows(query, &sources);
                let found = if is_plain { call() } else { Interrupt::new().run(call) };
                assert_eq!(&found.unwrap(), expected);
            });
        }
        let (handle, counter) = (stopped.clone(), done.clone());
        let sources = sources.clone().on_progress(move |_, _| {
            counter.fetch_add(1, Ordering::Relaxed);
            handle.stop();
        });
        before.wait();
        let failure = kind(stopped.run(|| rows(&query, &sources)));
        after.wait();
        assert_eq!(failure, Some(ErrorKind::Interrupted));
    });
    assert!(done.load(Ordering::Relaxed) <= rayon::current_num_threads() as u64);
    assert!(stopped.is_stopped());
    assert_eq!(
        kind(stopped.run(|| -> Result<()> { unreachable!() })),
        Some(ErrorKind::Interrupted)
    );
    assert_eq!(Interrupt::new().run(|| rows(&query, &sources)).unwrap(), expected);
}

#[test]
fn a_call_within_a_stopped_call_stops_too() {
    let (outer, query) = (Interrupt::new(), Query::new("//person").unwrap());
    let sources = Sources::new().bytes("a.xml", people(3));
    let endless = || -> Result<()> {
        outer.stop();
        loop {
            query.answers(&sources)?;
        }
    };
    assert_eq!(kind(outer.run(|| Interrupt::new().run(endless))), Some(ErrorKind::Interrupted));
}

#[test]
#[should_panic(expected = "a bug")]
fn a_panic_stays_a_panic() {
    let _ = Interrupt::new().run(|| -> Result<()> { panic!("a bug") });
}
