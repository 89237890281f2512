//! Content Search, and the manifests that lead to it.

use std::collections::HashSet;

use probxml::{Search, Sources};
use probxml_serve::{ServeOptions, Server};
use serde_json::{Value, json};

use crate::{Client, Folder, alto, encoded, fixture, list};

fn id(value: &Value) -> &str {
    value["@id"].as_str().unwrap()
}

fn canvases(manifest: &Value) -> Vec<Value> {
    list(&manifest["sequences"][0]["canvases"])
}

#[test]
fn the_pages_of_results_hold_each_hit_once_and_in_order() {
    let sources = Sources::new().path(fixture("scans/pages"));
    let expected = Search::new("the").unwrap().hits(&sources).unwrap();
    let client = Client::with(sources, ServeOptions::new());
    let (mut page, mut hits, mut ids) = (client.json("/iiif/search?q=the"), vec![], HashSet::new());
    assert_eq!(page["within"]["first"], id(&page));
    assert_eq!(page["prev"], Value::Null);
    loop {
        assert_eq!(
            (&page["startIndex"], &page["within"]["total"]),
            (&json!(hits.len()), &json!(expected.len()))
        );
        let annotations = list(&page["resources"]);
        let named = list(&page["hits"]).into_iter().flat_map(|hit| list(&hit["annotations"]));
        assert_eq!(Vec::from_iter(named), Vec::from_iter(annotations.iter().map(id)));
        assert!(annotations.iter().all(|annotation| ids.insert(id(annotation).to_owned())));
        hits.extend(list(&page["hits"]));
        let Some(next) = page["next"].as_str().map(|next| client.json(next)) else { break };
        assert_eq!(next["prev"], id(&page));
        page = next;
    }
    assert!(page["within"]["last"] == id(&page) && page["startIndex"] != 0);
    let found = hits.iter().map(|hit| json!([hit["probability"], hit["before"], hit["match"]]));
    let expected = expected.iter().map(|h| json!([h.probability().to_f64(), h.before(), h.text()]));
    assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    assert_eq!(client.get("/iiif/search?q=the&page=99").status, 404);
}

#[test]
fn a_list_that_is_cut_says_so_and_claims_no_total() {
    let xml = format!("<alto>{}</alto>", "<String CONTENT='la' WC='0.5'/>".repeat(10_001));
    let client = Client::with(Sources::new().bytes("song.xml", xml), ServeOptions::new());
    let last = client.json("/iiif/search?q=la&page=100");
    assert_eq!((&last["within"]["total"], &last["next"]), (&Value::Null, &Value::Null));
    assert!(last["description"].as_str().unwrap().contains("only the 10000 most probable"));
    assert_eq!(client.get("/api/hits?q=la&offset=10000").status, 422);
}

#[test]
fn each_manifest_has_a_search_whose_hits_lie_on_its_canvases() {
    let client = Client::of(fixture("transcripts"));
    let manifests = list(&client.json("/iiif/collection")["manifests"]);
    let mut totals = Vec::new();
    for manifest in manifests.iter().map(|listed| client.json(id(listed))) {
        assert_eq!(manifest["service"]["profile"], "http://iiif.io/api/search/1/search");
        let (canvases, results) =
            (canvases(&manifest), client.json(&format!("{}?q=harbour", id(&manifest["service"]))));
        for annotation in list(&results["resources"]) {
            let (canvas, region) = annotation["on"].as_str().unwrap().split_once("#xywh=").unwrap();
            let canvas = canvases.iter().find(|own| id(own) == canvas).unwrap();
            let region = Vec::from_iter(region.split(',').map(|n| n.parse::<u64>().unwrap()));
            assert!(region[0] + region[2] <= canvas["width"].as_u64().unwrap());
            assert!(region[1] + region[3] <= canvas["height"].as_u64().unwrap());
        }
        for image in canvases.iter().map(|canvas| &canvas["images"][0]["resource"]) {
            assert_eq!(client.get(id(image)).header("content-type"), image["format"].as_str());
        }
        totals.push(results["within"]["total"].as_u64().unwrap());
    }
    // The first is the folder's.
    assert_eq!(totals.len(), 1 + client.server.document_count());
    assert!(totals[0] > 3 && totals[0] == totals[1..].iter().sum::<u64>());
}

#[test]
fn a_folder_is_a_book_with_its_pages_in_order() {
    let folder = Folder::new();
    for name in ["a/page-10.xml", "a/page-2.xml", "a/page-1.xml", "ab/page-1.xml"] {
        folder.write(&format!("books/{name}"), alto(""));
    }
    let client = Client::of(folder.path("books"));
    let book = format!("/iiif/{}%2F", encoded(folder.path("books/a")));
    let labels =
        canvases(&client.json(&format!("{book}/manifest"))).into_iter().map(|c| c["label"].clone());
    assert_eq!(Vec::from_iter(labels), ["page-1.xml", "page-2.xml", "page-10.xml"]);
    assert_eq!(client.json(&format!("{book}/search?q=harbour"))["within"]["total"], 3);
}

#[test]
fn a_phrase_is_one_hit_with_an_annotation_for_each_word() {
    let options = ServeOptions::new().public_url("https://example.org/ocr/");
    let client = Client::with(Sources::new().bytes("a b/c.xml", alto("")), options);
    let results = client.json("/iiif/search?q=old+harbour&user=x&date=y&motivation=painting");
    assert_eq!(results["within"]["ignored"], json!(["date", "user"]));
    assert_eq!(
        id(&results),
        "https://example.org/ocr/iiif/search?q=old+harbour&motivation=painting&page=1"
    );
    let each = list(&results["resources"])
        .into_iter()
        .map(|a| json!([a["resource"]["chars"], a["label"], a["on"]]));
    let canvas = "https://example.org/ocr/iiif/a%20b%2Fc.xml/page/1";
    assert_eq!(
        Value::from_iter(each),
        json!([
            ["old", "probability 0.45", format!("{canvas}#xywh=20,40,60,20")],
            ["harbour", "probability 0.45", format!("{canvas}#xywh=100,40,120,20")],
        ])
    );
    for nothing in ["q=harbour&motivation=commenting", "q=harbour&min=0.6", "q=quay", "q=", ""] {
        let results = client.json(&format!("/iiif/search?{nothing}"));
        assert_eq!((&results["resources"], &results["within"]["total"]), (&json!([]), &json!(0)));
    }
}

#[test]
fn a_canvas_that_may_not_fit_its_boxes_is_pointed_out() {
    let (folder, unsized_page) =
        (Folder::new(), alto("").replace(r#" WIDTH="400" HEIGHT="200""#, ""));
    let in_tenths = unsized_page
        .replace("<Description>", "<Description><MeasurementUnit>mm10</MeasurementUnit>");
    let table = folder
        .write("canvases.csv", "file,canvas,width,height\na.xml,http://example.org/1,800,800");
    let cases = [
        (alto(""), "200,160,240,80", true),
        (unsized_page, "100,40,120,20", false),
        (in_tenths, "100,40,120,20", true),
    ];
    for (xml, region, is_doubtful) in cases {
        let client =
            Client::with(Sources::new().bytes("a.xml", xml), ServeOptions::new().canvases(&table));
        let results = client.json("/iiif/search?q=harbour");
        assert_eq!(results["resources"][0]["on"], format!("http://example.org/1#xywh={region}"));
        assert_eq!(results["description"].to_string().contains("may be misplaced"), is_doubtful);
    }
}

#[test]
fn a_search_of_one_document_says_that_its_index_is_stale() {
    let folder = Folder::new();
    let file = folder.write("pages/a.xml", alto(""));
    Sources::new().path(folder.path("pages")).write_index(folder.path("all.pxi")).unwrap();
    let client = Client::of(folder.path("all.pxi"));
    folder.write("pages/a.xml", alto("another.png"));
    let results = client.json(&format!("/iiif/{}/search?q=harbour", encoded(file)));
    assert!(results["description"].as_str().unwrap().contains("may be stale"), "{results}");
}

#[test]
fn a_table_puts_hits_on_a_librarys_own_canvases() {
    let folder = Folder::new();
    let sources = Sources::new().bytes("ocr/a.xml", alto("")).bytes("ocr/b.xml", alto(""));
    let rows =
        "File,page,canvas,width,height\r\na.xml,1,https://example.org/c/1,4000,2000\r\n,,,,\r\n";
    let utf16 = "\u{FEFF}"
        .encode_utf16()
        .chain(rows.replace(',', "\t").encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    for table in [
        rows.as_bytes().to_vec(),
        format!("\u{FEFF}{}", rows.replace(',', ";")).into_bytes(),
        utf16,
    ] {
        let options = ServeOptions::new().canvases(folder.write("canvases.csv", table));
        let client = Client::with(sources.clone(), options);
        let results = client.json("/iiif/search?q=harbour");
        assert_eq!(results["resources"][0]["on"], "https://example.org/c/1#xywh=1000,400,1200,200");
        let canvas = &canvases(&client.json("/iiif/ocr%2Fa.xml/manifest"))[0];
        assert_eq!((id(canvas), &canvas["width"]), ("https://example.org/c/1", &json!(4000)));
        assert!(client.warnings().contains("ocr/b.xml, page 1: the table of canvases lacks it"));
    }
    let bad = [
        ("name,id\n", "canvases.csv:1: the header must name"),
        ("file,canvas\nc.xml,https://example.org/1\n", ":2: no document `c.xml`"),
        ("file,canvas\na.xml,javascript:x\n", ":2: the canvas must be a web address"),
        ("file,canvas,width\na.xml,https://example.org/1,5\n", ":2: give both"),
        ("file,page,canvas\na.xml,0,https://example.org/1\n", ":2: the page must be"),
        (
            "file,canvas\na.xml,http://example.org/1\nocr/a.xml,http://example.org/2\n",
            ":3: this page",
        ),
    ];
    for (table, reason) in bad {
        let options = ServeOptions::new().port(0).canvases(folder.write("canvases.csv", table));
        let error = Server::start(sources.clone(), options).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
