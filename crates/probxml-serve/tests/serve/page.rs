//! The routes behind the page give what the library gives.

use probxml::{Query, ReadOptions, Search, Sources, ViewDefinition, Views};
use probxml_serve::{ServeOptions, Server};
use serde_json::{Value, json};

use crate::{Client, Folder, alto, encoded, fixture, list};

fn all_hits(client: &Client, parameters: &str) -> Vec<Value> {
    let mut hits = Vec::new();
    loop {
        let reply = client.json(&format!("/api/hits?{parameters}&offset={}", hits.len()));
        hits.extend(list(&reply["hits"]));
        if reply["more"] == false {
            return hits;
        }
    }
}

fn rows(hits: &[Value]) -> Vec<Value> {
    hits.iter().map(|hit| json!([hit["probability"], hit["file"], hit["path"]])).collect()
}

#[test]
fn hits_and_counts_are_the_librarys_from_files_and_from_a_collection() {
    let folder = Folder::new();
    let files = Sources::new().path(fixture("scans/pages")).path(fixture("transcripts"));
    files.write_index(folder.path("all.pxi")).unwrap();
    for sources in [files.clone(), Sources::new().path(folder.path("all.pxi"))] {
        let client = Client::with(sources, ServeOptions::new());
        for text in ["with", "harbour master"] {
            let (search, q) = (Search::new(text).unwrap(), format!("q={}", encoded(text)));
            let hits = search.hits(&files).unwrap();
            let row =
                |hit: &probxml::Hit| json!([hit.probability().to_f64(), hit.file(), hit.path()]);
            assert_eq!(rows(&all_hits(&client, &q)), Vec::from_iter(hits.iter().map(row)));

            let likely = hits.iter().filter(|hit| hit.probability().to_f64() >= 0.5).count();
            assert!(0 < likely && likely < hits.len());
            assert_eq!(all_hits(&client, &format!("{q}&min=0.5")).len(), likely);

            // The slider must not change the count.
            let count = client.json(&format!("/api/count?{q}&min=0.5"));
            let sum: f64 = hits.iter().map(|hit| hit.probability().to_f64()).sum();
            assert!((count["mean"].as_f64().unwrap() - sum).abs() < 1e-9);
            let (low, high) = search.count(&files, None).unwrap()[0].interval().unwrap();
            assert_eq!(count["interval"], json!([low.to_f64(), high.to_f64()]));
        }
        assert!(all_hits(&client, "q=with").len() > 20, "there is a second stretch");
    }
}

#[test]
fn a_hit_opens_with_its_boxes_and_readings() {
    let client = Client::of(fixture("transcripts/glyphs.page.xml"));
    let opened = client.open("harbour master", &client.hits("harbour master")[0]);
    assert_eq!(opened["shown"], "0.27");
    assert_eq!(list(&opened["pages"][0]["marks"]).len(), 2);
    let choice = &opened["choices"][0];
    assert_eq!(choice["subject"], "har[h]our");
    let outcome = |o: &Value| json!([o["meaning"], o["shown"], o["hit"]]);
    assert_eq!(
        Value::from_iter(list(&choice["outcomes"]).iter().map(outcome)),
        json!([[null, "0.5", "0"], [null, "0.4", "0.68"], ["something else", "0.1", "0"]])
    );
}

#[test]
fn an_xpath_answer_is_placed_where_its_text_is() {
    let folder = Folder::new();
    let file = folder.write("a.xml", alto(""));
    let (word, line) = (json!([0.25, 0.2, 0.3, 0.1]), json!([0.05, 0.2, 0.5, 0.1]));
    let cases = [
        (false, "//String[@CONTENT='harbour']", &word),
        (false, "//String[2]/@CONTENT", &word),
        (false, "count(//String[2])", &word),
        (false, "//TextLine", &line),
        (true, "//word[string(.)='harbour']", &word),
        (true, "//word/text()[.='harbour']", &word),
        (true, "//page", &line),
    ];
    for (is_transcript, query, expected) in cases {
        let sources = Sources::new().path(&file);
        let sources = sources.read_options(ReadOptions::new().transcript(is_transcript));
        let client = Client::with(sources, ServeOptions::new());
        let opened = client.open(query, &client.hits(query)[0]);
        assert_eq!(&opened["pages"][0]["marks"][0]["box"], expected, "{query}");
    }
    assert_eq!(Client::of(&file).hits("//Description")[0]["page"], Value::Null);
}

/// Places are worked out on the recogniser's own transcript, so a model must keep its words.
#[test]
fn an_xpath_answer_under_a_model_has_the_box_of_its_word() {
    let pages = Sources::new().path(fixture("scans/pages"));
    let model = ReadOptions::new()
        .model(probxml::calibrate(&pages, fixture("scans/truth")).unwrap().model());
    let sources = Sources::new().path(fixture("scans/pages/page-8.hocr")).read_options(model);
    let query = "//line[position() > 3]/word[4]";
    let options = probxml::QueryOptions::new().column("box", "@box");
    let answers = Query::with_options(query, options).unwrap().answers(&sources).unwrap();
    let client = Client::with(sources, ServeOptions::new());
    let page = client.open(query, &client.hits(query)[0])["pages"][0].clone();
    assert!(answers.len() > 5);
    for (answer, mark) in answers.iter().zip(list(&page["marks"])) {
        let sides = ["width", "height"].map(|side| page[side].as_f64().unwrap());
        let pixels =
            (0..4).map(|n| (mark["box"][n].as_f64().unwrap() * sides[n % 2]).round().to_string());
        assert_eq!(answer.columns().next().unwrap().unwrap(), Vec::from_iter(pixels).join(" "));
    }
}

#[test]
fn xpath_is_answered_from_views_and_explained_where_there_are_no_pages() {
    let staff = Sources::new().path(fixture("staff.xml"));
    let view = ViewDefinition::new("//person").unwrap().materialize("people", &staff).unwrap();
    let views = Views::new([view]);
    let client = Client::with(staff.views(views.clone()), ServeOptions::new());
    let query = r#"//person[name="Rick"]/bonus[laptop]"#;
    let reply = client.json(&format!("/api/hits?q={}", encoded(query)));
    assert_eq!(reply["notes"], json!(["note: answered from the view people"]));
    assert_eq!(reply["hits"][0]["probability"], 0.675);
    let opened = client.open(query, &reply["hits"][0]);
    assert_eq!((&opened["pages"], &opened["choiceCount"]), (&json!([]), &json!(2)));
    assert_eq!(client.json(&format!("/api/count?q={}", encoded(query)))["mean"], 0.675);

    let alone = Server::start(Sources::new().views(views), ServeOptions::new().port(0));
    assert!(alone.unwrap_err().to_string().contains("views alone"));
}

#[test]
fn a_bad_file_is_named_beside_the_hits_and_leaves_no_count() {
    let folder = Folder::new();
    folder.write("pages/a.xml", alto(""));
    folder.write("pages/b.xml", "<alto><String CONTENT='harbour'");
    let client = Client::of(folder.path("pages"));
    let reply = client.json("/api/hits?q=harbour");
    assert_eq!(list(&reply["hits"]).len(), 1);
    let warning = reply["notes"][0].as_str().unwrap();
    assert!(warning.starts_with("warning: left out") && warning.contains("b.xml:1:"), "{warning}");
    assert_eq!(client.get("/api/count?q=harbour").status, 422);
    assert!(
        client.json("/iiif/search?q=harbour")["description"].as_str().unwrap().contains(warning)
    );
    assert_eq!(client.warnings(), warning);
}

#[test]
fn what_changes_while_it_is_served_is_shown_as_it_is_now() {
    for is_indexed in [false, true] {
        let folder = Folder::new();
        let update =
            || Sources::new().path(folder.path("pages")).write_index(folder.path("all.pxi"));
        folder.write("pages/a.xml", alto(""));
        update().unwrap();
        let client = Client::of(folder.path(if is_indexed { "all.pxi" } else { "pages" }));
        assert_eq!(client.open("harbour", &client.hits("harbour")[0])["shown"], "0.5");

        folder.write("pages/a.xml", alto("").replace("0.5", "0.75").replace("old", "new"));
        update().unwrap();
        assert_eq!(client.open("harbour", &client.hits("harbour")[0])["shown"], "0.75");
        assert!(client.page(folder.path("pages/a.xml"), 1).text().contains(">new<"));

        folder.write("pages/b.xml", alto(""));
        update().unwrap();
        assert_eq!(client.open("harbour", &client.hits("harbour")[1])["shown"], "0.5");
        assert_eq!(client.json("/api/about")["documents"], 2);
    }
}

#[test]
fn a_server_that_could_mislead_does_not_start() {
    let folder = Folder::new();
    let (one, any_port) = (Sources::new().bytes("a.xml", alto("")), ServeOptions::new().port(0));
    let taken = Server::start(one.clone(), any_port.clone()).unwrap();
    let cases = [
        (one.clone().bytes("a.xml", alto("b")), any_port.clone(), "two documents are called a.xml"),
        (
            Sources::new().path(folder.path("none.xml")),
            any_port.clone(),
            "none.xml: cannot read it",
        ),
        (one.clone(), any_port.clone().images(folder.path("none")), "no such folder"),
        (one.clone(), any_port.clone().public_url("example.org"), "is no address"),
        (one.clone(), any_port.clone().allow_origin("https://example.org/a"), "is no origin"),
        (one, any_port.port(taken.address().port()), "cannot listen on 127.0.0.1:"),
    ];
    for (sources, options, reason) in cases {
        let error = Server::start(sources, options).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
