//! Files that a release wrote must open in every later one. Nothing regenerates these fixtures.

use crate::Desk;

const QUERY: &str = r#"'//person[name="Rick"]/bonus[laptop]'"#;

#[test]
fn format_1_opens() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/1/* . && rm staff.xml");
    desk.ok("probxml check staff.pxi every-kind.pxi plain/* copy/* provenance/*");
    for source in ["staff.pxi", "--views plain", "--views copy", "--views provenance"] {
        assert_eq!(desk.fractions(&format!("{QUERY} {source}")), ["27/40"], "{source}");
    }
    assert_eq!(
        desk.ok("probxml convert every-kind.pxi"),
        desk.ok("probxml convert every-kind.xml")
    );
}

#[test]
fn what_leaves_out_white_space_says_so_or_can_keep_it() {
    let desk = Desk::new();
    let converted = desk.transcript("probxml convert fixtures/released/1/staff.pxi");
    assert!(converted.contains("did not keep the white space"), "{converted}");
    desk.ok("echo '<p><b>old</b> <i>harbour</i></p>' > a.xml");
    assert!(desk.ok("probxml sample a.xml").starts_with("<p><b>old</b><i>"));
    assert!(desk.ok("probxml sample a.xml --blanks").starts_with("<p><b>old</b> <i>"));
}

/// A change to fingerprints would make every stored view stale. One to the numbering of nodes
/// would make old and new views of one document disagree when they are joined.
#[test]
fn format_1_combines_with_views_made_today() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/1/* .");
    let fresh = desk.transcript(&format!("probxml query {QUERY} staff.xml --views plain"));
    assert!(fresh.contains("answered from the view ricks"), "{fresh}");
    desk.ok("probxml view add new '//person[bonus/laptop]/bonus' staff.xml --views provenance --provenance");
    let joined = r#"'//person[name="Rick"][bonus/laptop]/bonus' --views provenance"#;
    assert_eq!(desk.fractions(joined), ["27/40"]);
    desk.ok("probxml view add new '//TextBlock[@ID]/TextLine/String' alto.xml --views scored");
    let words = "'//TextBlock[@ID]/TextLine[@ID]/String'";
    let from_views = desk.fractions(&format!("{words} --views scored"));
    assert!(from_views.len() > 1 && from_views == desk.fractions(&format!("{words} alto.xml")));
}

#[test]
fn format_2_opens() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/2/* . && rm -r staff.xml spaced.xml pages model.json");
    desk.ok("probxml check *.pxi plain/* copy/* provenance/* lines/*");
    for source in ["staff.pxi", "--views plain", "--views copy", "--views provenance"] {
        assert_eq!(desk.fractions(&format!("{QUERY} {source}")), ["27/40"], "{source}");
    }
    assert_eq!(
        desk.ok("probxml convert every-kind.pxi"),
        desk.ok("probxml convert every-kind.xml")
    );
    assert_eq!(desk.fractions(r#"'/p[string(.)="old harbour"]' spaced.pxi"#), ["1"]);
    let hits = |source: &str| {
        desk.ok(&format!("probxml search harbour {source} --format csv | cut -d, -f1 | xargs"))
    };
    assert_eq!(hits("pages.pxi"), "probability 0.96 0.72 0.3 0.25\n");
    assert_eq!(hits("--views lines"), hits("pages.pxi"));
    assert!(hits("modelled.pxi").starts_with("probability 0.9998997 0.70548"));
}

/// The collection and the view were updated in place once already, and have since moved.
#[test]
fn format_2_is_kept_up_to_date() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/2/* . && cp fixtures/transcripts/book.djvu.xml pages");
    let updated = desk.transcript("probxml index pages -o pages.pxi");
    assert!(updated.contains("4 documents; read 1,"), "{updated}");
    desk.ok("probxml view refresh --views lines");
    desk.ok("probxml index pages --model model.json -o modelled.pxi");
    let hits = |source: &str| desk.ok(&format!("probxml search the {source} --format csv"));
    assert_eq!(hits("pages.pxi"), hits("pages"));
    assert_eq!(hits("modelled.pxi"), hits("pages --model model.json"));
    assert_eq!(hits("--views lines").lines().count(), hits("pages").lines().count());
}

#[test]
fn format_2_keeps_shared_events() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/2/* .");
    assert_eq!(desk.ok("probxml convert family.pxi"), desk.ok("probxml convert family.xml"));
    desk.ok("rm family.xml");
    for source in ["family.pxi", "--views separate"] {
        let weavers = desk.fractions(&format!("'//person[born=1841]/work/weaver' {source}"));
        assert_eq!(weavers, ["28/125", "2/25"], "{source}");
    }
    let refusal = desk.transcript("probxml query '//person[born=1848]' --views entangled");
    assert!(refusal.contains("the event parish") && refusal.ends_with("[exit 1]\n"), "{refusal}");
}
