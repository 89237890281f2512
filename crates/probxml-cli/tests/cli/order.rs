//! Positions, the other axes and joined text.

use crate::Desk;

const PAGE: &str = r#"<page xmlns:p="urn:probxml:1">
<line><p:ind><w p:prob="0.5">old</w></p:ind> <w>harb<b>our</b></w></line>
</page>"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("page.xml", PAGE);
    desk.ok(
        "probxml index page.xml -o page.pxi && probxml view add lines //line page.xml --views v",
    );
    desk
}

#[test]
fn a_file_an_index_and_a_view_agree() {
    let desk = desk();
    for source in ["page.xml", "page.pxi", "--views v"] {
        for (query, expected) in [
            ("//line/w[1]", &["1/2", "1/2"][..]),
            ("//line/w[.=\"old\"]/following-sibling::w[1]/b", &["1/2"]),
            ("//line[string(.)=\"old harbour\"]", &["1/2"]),
        ] {
            assert_eq!(
                desk.fractions(&format!("'{query}' {source}")),
                expected,
                "{query} {source}"
            );
        }
    }
    assert_eq!(desk.run("probxml query '//line/following::w' --views v").status.code(), Some(1));
}

#[test]
fn a_test_of_single_nodes_that_meets_split_text_names_string() {
    let desk = desk();
    for source in ["page.xml", "page.pxi"] {
        let says = |query: &str| desk.transcript(&format!("probxml query '{query}' {source}"));
        assert!(says("//w[.=\"harbour\"]").contains("write string(.)"));
        assert!(!says("//b[.=\"our\"]").contains("write string(.)"));
    }
}

#[test]
fn what_has_no_exact_answer_is_refused_or_estimated() {
    let desk = desk();
    let hard = "probxml query '//w[1] intersect //w[last()]' page.xml --boolean";
    let refusal = desk.transcript(hard);
    assert!(refusal.contains("--approximate") && refusal.ends_with("[exit 3]\n"), "{refusal}");
    desk.ok(&format!("{hard} --approximate"));
    let bad = desk.transcript("probxml query '//w[matches(., \"(a\")]' page.xml");
    assert!(bad.contains("unclosed group") && bad.ends_with("[exit 2]\n"), "{bad}");
}
