//! Store and views without the facade: write a view to a file, reopen it, and answer from it.
//!
//! `cargo run -p probxml-views --features store --example stored_views`

use std::error::Error;
use std::path::Path;

use probxml_eval::Options;
use probxml_rewrite::{View, ViewKind, plan};
use probxml_store::{FileWriter, Role, Store};
use probxml_views::{Materialized, StoredExtension, run};

const XML: &str = r#"<staff xmlns:p="urn:probxml:1"><p:ind>
  <person p:prob="0.5"><p:ind><bonus p:prob="0.9"/></p:ind></person>
</p:ind></staff>"#;

/// The store keeps metadata without reading it. Here a file's is the view's definition, and a part's
/// is the fingerprint of its document, which keeps views of different documents from being joined.
fn write(path: &Path, role: Role) -> Result<(), Box<dyn Error>> {
    let document = probxml_xml::read(XML.as_bytes(), &Default::default())?.into_document();
    let view = View::new("people", "staff/person".parse()?);
    let fingerprint: u128 = 7; // In earnest, a hash of the XML.
    let extension = Materialized::new(&view, &document, fingerprint, &Options::new())?;

    let mut file = FileWriter::create(path, role)?;
    file.add(&extension.encode(&fingerprint.to_le_bytes())?)?;
    file.commit(view.definition().to_string().as_bytes())?;
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("people");
    write(&path, Role::View)?;

    // From here on there is no document, only the file.
    let store = Store::open(&path)?;
    let view = View::new("people", std::str::from_utf8(store.metadata())?.parse()?);
    let fingerprint = u128::from_le_bytes(store.part(0)?.metadata()?.try_into()?);
    let people = StoredExtension::open(&store, 0, fingerprint)?.with_kind(ViewKind::Plain);

    let query = "staff/person/bonus".parse()?;
    let report = plan(&query, &[view], &Default::default());
    print!("{report}");
    let found = run(&query, report.plan().ok_or("no plan")?, &[&people], &Options::new())?;
    assert_eq!(found.answers()[0].1.to_f64(), 0.45);

    // An index holds a whole source document, so a plan cannot be given one.
    let index = folder.path().join("index");
    write(&index, Role::Index)?;
    assert!(StoredExtension::open(&Store::open(&index)?, 0, fingerprint).is_err());
    Ok(())
}
