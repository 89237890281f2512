//! Columns are the attributes that the document has, from every kind of source.

use probxml::{ErrorKind, Query, QueryOptions, Sources, ViewDefinition, ViewKind, Views};

const PAGE: &str = "<alto xmlns:x='urn:x'><Page ID='p'>
    <TextLine ID='l1'><String CONTENT='sea' WC='0.5' x:h='1' h='2'/><String CONTENT='air' WC='0.9'/></TextLine>
    <TextLine><String CONTENT='fog' WC='0.7' h='3'/></TextLine></Page></alto>";

fn rows(columns: &[&str], sources: &Sources) -> Result<Vec<String>, ErrorKind> {
    let options = columns.iter().fold(QueryOptions::new(), |all, path| all.column(path, path));
    let query = Query::with_options("//Page/TextLine/String", options).map_err(|e| e.kind())?;
    let answers = query.answers(sources).map_err(|error| error.kind())?;
    let row =
        |a: probxml::Answer<'_>| Vec::from_iter(a.columns().map(|c| c.unwrap_or("-"))).join(" ");
    Ok(answers.iter().map(row).collect())
}

fn view(xpath: &str, kind: ViewKind) -> Views {
    let definition = ViewDefinition::new(xpath).unwrap().kind(kind);
    Views::new([definition.materialize("v", &Sources::new().bytes("page", PAGE)).unwrap()])
}

#[test]
fn every_source_gives_the_same_columns() {
    let (xml, scratch) = (Sources::new().bytes("page", PAGE), tempfile::tempdir().unwrap());
    let (loaded, index) = (xml.open().unwrap(), scratch.path().join("index"));
    loaded.write_index(&index).unwrap();
    let mut all = vec![Sources::new().document(&loaded), Sources::new().path(index)];
    all.push(xml.clone().bytes("other", "<other/>"));
    all.push(xml);
    let kinds = [ViewKind::Plain, ViewKind::Copy, ViewKind::Provenance];
    all.extend(kinds.map(|kind| Sources::new().views(view("//Page", kind))));
    let columns = ["@CONTENT", "../@ID", "ancestor::Page/@ID", "@x:h", "./@Q{}h"];
    for sources in &all {
        let expected = ["air l1 p - -", "fog - p - 3", "sea l1 p 1 2"];
        assert_eq!(rows(&columns, sources).unwrap(), expected, "{sources:?}");
    }
    assert_eq!(rows(&["../../../../@ID"], &all[0]).unwrap(), ["-", "-", "-"]);
}

#[test]
fn a_view_refuses_a_column_above_its_results_and_the_file_gives_it() {
    for kind in [ViewKind::Plain, ViewKind::Copy, ViewKind::Provenance] {
        let words = Sources::new().views(view("//Page/TextLine/String", kind));
        assert_eq!(rows(&["@CONTENT"], &words).unwrap(), ["air", "fog", "sea"]);
        for above in ["../@ID", "ancestor::Page/@ID"] {
            assert_eq!(rows(&[above], &words), Err(ErrorKind::Unanswerable), "{kind:?}");
        }
        assert_eq!(rows(&["../@ID"], &words.bytes("page", PAGE)).unwrap(), ["l1", "-", "l1"]);
    }
}

#[test]
fn a_column_is_one_named_attribute() {
    for wrong in [&["String"][..], &["a/@b"], &["@*"], &["//@a"], &["@a[1]"], &[""], &["@a", "@a"]]
    {
        let page = Sources::new().bytes("page", PAGE);
        assert_eq!(rows(wrong, &page), Err(ErrorKind::Argument), "{wrong:?}");
    }
}
