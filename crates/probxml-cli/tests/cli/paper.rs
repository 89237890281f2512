//! The paper's numbers.

use insta::assert_snapshot;

use crate::Desk;

const RICKS: &str = r#"'IT-personnel//person[name="Rick"]/bonus'"#;
const BONUSES: &str = "'IT-personnel//person/bonus'";
const ON_LAPTOP: &str = "'IT-personnel//person/bonus[laptop]'";
const RICKS_ON_LAPTOP: &str = r#"'IT-personnel//person[name="Rick"]/bonus[laptop]'"#;

#[test]
fn example_3_is_the_most_likely_run() {
    let world = Desk::new().ok("probxml sample staff.xml --most-likely");
    assert!(world.ends_with("<!-- probability 0.4725 -->\n"), "{world}");
    assert_snapshot!(world);
}

#[test]
fn example_6() {
    let desk = Desk::new();
    let answers = [ON_LAPTOP, RICKS, RICKS_ON_LAPTOP, BONUSES]
        .map(|q| desk.fractions(&format!("{q} staff.xml")).join(" "));
    assert_eq!(answers, ["9/10", "3/4", "27/40", "1 1"]);
}

#[test]
fn examples_11_and_12_need_provenance() {
    let examples = [
        ("11", "a/b[c]", "a[.//c]/b", ["13/40", "1/2"]),
        ("12", "a//b[e]/c/b/c//d", "a//b[e]/c/b/c", ["36/125", "33/125"]),
    ];
    for (number, query, view, expected) in examples {
        for (which, expected) in ["first", "second"].into_iter().zip(expected) {
            let (desk, file) = (Desk::new(), format!("example-{number}-{which}.xml"));
            assert_eq!(desk.fractions(&format!("'{query}' {file}")), [expected]);
            desk.ok(&format!("probxml view add v '{view}' {file} --views plain"));
            desk.ok(&format!(
                "probxml view add v '{view}' {file} --views rich --provenance && rm {file}"
            ));
            assert_eq!(desk.fractions(&format!("'{query}' --views rich")), [expected]);
            let refusal = desk.transcript(&format!("probxml query '{query}' --views plain"));
            insta::allow_duplicates!(assert_snapshot!(
                format!("example_{number}_refused"),
                refusal
            ));
        }
    }
}

#[test]
fn examples_13_and_15_from_their_views() {
    assert_snapshot!(Desk::new().transcript(&format!(
        "probxml view add bonuses {BONUSES} staff.xml --views views 2>/dev/null
         probxml view add ricks {RICKS} staff.xml --views views 2>/dev/null && rm staff.xml
         probxml query {ON_LAPTOP} --views views
         probxml query {RICKS_ON_LAPTOP} --views views --exact"
    )));
}

#[test]
fn example_16_is_a_square_root_and_needs_its_fourth_view() {
    let (desk, query) = (Desk::new(), "'a[p1]/b[p2]/c[p3]/d'");
    assert_eq!(desk.fractions(&format!("{query} example-16.xml")), ["9/125"]);
    for (view, number) in
        ["a[p1]/b/c[p3]/d", "a/b[p2]/c[p3]/d", "a[p1]/b[p2]/c/d", "a//d"].iter().zip(1..)
    {
        desk.ok(&format!("probxml view add v{number} '{view}' example-16.xml --views views"));
    }
    assert_snapshot!(desk.transcript(&format!(
        "rm example-16.xml
         probxml query {query} --views views
         probxml query {query} --views views --exact
         probxml view drop v4 --views views
         probxml query {query} --views views"
    )));
}
