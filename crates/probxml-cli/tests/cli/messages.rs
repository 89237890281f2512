//! What the user is told when something is wrong.

use insta::assert_snapshot;

use crate::Desk;

#[test]
fn bad_input_has_a_place_and_status_2() {
    let desk = Desk::new();
    let native = |inside| format!("<r xmlns:p='urn:probxml:1'>\n{inside}</r>");
    desk.write("open.xml", "<r>\n  <a></r>");
    desk.write("probability.xml", native("<p:ind><a p:prob='1.5'/></p:ind>"));
    desk.write("mux.xml", native("<p:mux><a p:prob='0.6'/><b p:prob='0.6'/></p:mux>"));
    desk.write("views.txt", "\u{feff}# views\r\nv=a/b\r\nw=a/b[\r\n");
    assert_snapshot!(desk.transcript(
        "probxml query //a open.xml
         probxml query //a probability.xml
         probxml query //a mux.xml
         probxml query //a missing.xml
         probxml query '//person[$n]' staff.xml
         probxml query //x:a staff.xml
         probxml query //name staff.xml --given '//laptop and not(//laptop)'
         probxml query //name staff.xml --as nonsense
         probxml query //name --views nowhere
         probxml plan a/b --view-file views.txt
         probxml plan a/b --view 'a[b=\"x\"]'
         probxml pattern interleavings 'a//* intersect a//b'
         probxml view add ../escape //a staff.xml --views views
         probxml index staff.xml -o staff.xml
         mkdir some && cp open.xml example-11-first.xml some && probxml query //b some
         probxml check some"
    ));
}

#[test]
fn an_empty_result_gets_a_hint() {
    assert_snapshot!(Desk::new().transcript(
        "probxml query //persn/Bonus staff.xml
         probxml query person/bonus staff.xml --format jsonl
         probxml query //laptop/pda staff.xml
         probxml query //laptop/pda staff.xml example-16.xml
         probxml view add v //person staff.xml --views views 2>/dev/null
         probxml query //person/bonuss --views views"
    ));
}

#[test]
fn a_word_without_its_quotes_gets_a_hint() {
    let desk = Desk::new();
    let said = |xpath| desk.transcript(&format!("probxml query '{xpath}' staff.xml"));
    let quotes = "to compare with the word itself, put it in quotes";
    assert!(said("//person[name=Rick]").contains(&format!("named `Rick`; {quotes}: \"Rick\"")));
    assert!(said("//person[name=nmae]").contains(&format!("the nearest name is `name`; {quotes}")));
    for xpath in ["//person[nmae=name]", "//person[name=//Rick]", "//person[name=bonus/Rick]"] {
        assert!(said(xpath).contains("nothing is named") && !said(xpath).contains(quotes));
    }
}

#[test]
fn the_source_of_the_answers_is_named() {
    assert_snapshot!(Desk::new().transcript(
        "probxml view add v //bonus staff.xml --views views 2>/dev/null
         probxml view add v //name staff.xml --views views
         probxml query //bonus/laptop staff.xml --views views --format csv
         probxml query //name staff.xml --views views --top 1 --format csv
         probxml query //name --views views
         probxml query //bonus/pda/amount[.=15] --views views --boolean
         probxml query //bonus --views views --given //bonus/laptop
         echo >> staff.xml
         probxml query //bonus/laptop staff.xml --views views --format csv
         probxml query //bonus/laptop --views views --format csv
         probxml check --views views
         probxml view refresh --views views 2>/dev/null && probxml check --views views"
    ));
}

#[test]
fn a_limit_is_named_with_status_3() {
    let desk = Desk::new();
    let leaves: String = (0..30).map(|n| format!("<x{n} p:prob='0.99'/>")).collect();
    desk.write(
        "wide.xml",
        format!("<r xmlns:p='urn:probxml:1'><s><p:ind>{leaves}</p:ind></s></r>"),
    );
    desk.write("hard", format!("r{}", (0..30).map(|n| format!("[.//x{n}]")).collect::<String>()));
    desk.write("nested", format!("a{}{}", "[a".repeat(200), "]".repeat(200)));
    assert_snapshot!(desk.transcript(
        "probxml query $(cat hard) wide.xml
         probxml query $(cat hard) wide.xml --approximate --error 0.05
         probxml query $(cat nested) wide.xml
         probxml pattern contained 'r//a//c intersect r//b//c' 'r//a//b//c' --budget 1"
    ));
}
