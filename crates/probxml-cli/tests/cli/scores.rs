//! What is said of scores: once for a folder, and again by indexes and views.

use insta::assert_snapshot;

use crate::Desk;

#[test]
fn scores_are_summed_up_once_and_said_again_by_what_is_stored() {
    let desk = Desk::new();
    desk.ok("mkdir pages");
    for page in 1..=3 {
        let words = format!("<String WC='0'/><String WC='0.{page}'/><String/>");
        desk.write(&format!("pages/{page}.xml"), format!("<alto>{words}</alto>"));
    }
    assert_snapshot!(desk.transcript(
        "probxml query //String pages --top 1
         probxml query //String pages/1.xml --floor 0.01
         probxml query //String pages --floor 2
         probxml check pages
         probxml index pages/1.xml -o index 2>/dev/null && probxml view add v //String pages --views views 2>/dev/null
         rm -r pages && probxml query //String index --top 1
         probxml query //String --views views --top 1"
    ));
}

#[test]
fn scores_stored_by_the_first_release_are_not_trusted() {
    let desk = Desk::new();
    desk.ok("cp -R fixtures/released/1/* .");
    let words = "probxml query '//TextLine[@ID]/String' --views scored --top 1";
    assert!(
        desk.transcript(words).contains("warning: the view words was made by the first release")
    );
    assert!(desk.transcript(&format!("{words} alto.xml")).contains("not the views"));
    assert!(!desk.transcript("probxml query //bonus staff.pxi").contains("warning"));
}
