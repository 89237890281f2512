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
