//! Shared events, through every command that meets them.

use crate::Desk;

const FAMILY: &str = "fixtures/family.xml";

#[test]
fn every_stored_form_keeps_the_events() {
    let desk = Desk::new();
    desk.ok(&format!("mkdir all && cp {FAMILY} staff.xml all && probxml index all -o all.pxi"));
    desk.ok(&format!("probxml index {FAMILY} -o one.pxi && probxml convert one.pxi -o again.xml"));
    for source in [FAMILY, "one.pxi", "all.pxi", "again.xml"] {
        assert_eq!(desk.fractions(&format!("'//person[born=1841]' {source}")), ["4/5", "8/25"]);
        assert_eq!(desk.fractions(&format!("'//person[born=1841]' {source} --boolean")), ["4/5"]);
        // The dictionary's bounds must not multiply chances that go together.
        let both = "'//person[born=1841][town=\"Whitby\"]'";
        assert_eq!(desk.fractions(&format!("{both} {source} --min-prob 0.3")), ["8/25", "8/25"]);
        assert_eq!(desk.fractions(&format!("'//name[//born=1848]' {source} --top 1")), ["1/5"]);
    }
}

#[test]
fn a_large_file_is_read_alike_on_any_number_of_threads() {
    let desk = Desk::new();
    let record = |when: &str| format!("<a><b/><c><p:cond><d p:when='{when}'/></p:cond></c></a>\n");
    let document = |last: &str| {
        let records = record("e").repeat(30_000) + &record(last);
        format!("<r xmlns:p='urn:probxml:1'><p:event p:name='e' p:prob='0.3'/>\n{records}</r>")
    };
    desk.write("good.xml", document("e"));
    desk.write("bad.xml", document("f"));
    desk.ok("probxml index good.xml -o good.pxi");
    for threads in ["--threads 1", "--threads 4"] {
        for source in ["good.xml", "good.pxi"] {
            assert_eq!(desk.fractions(&format!("//d {source} --boolean {threads}")), ["3/10"]);
        }
        // The mistake lies where the query does not look.
        let said = desk.transcript(&format!("probxml query r/z bad.xml {threads}"));
        assert!(
            said.contains("bad.xml:30002:22: p:when=\"f\"") && said.contains("[exit 2]"),
            "{said}"
        );
    }
}

#[test]
fn a_hard_query_stops_with_status_3_and_its_rare_answer_is_estimated() {
    let desk = Desk::new();
    let events = (0..120).map(|e| format!("<p:event p:name='e{e}' p:prob='0.0001'/>"));
    let claim = |n: usize| {
        format!("<a p:when='e{} and e{} and e{}'/>", n % 40, 40 + n / 40 * 3 % 40, 80 + n * n % 37)
    };
    let (events, claims) = (events.collect::<String>(), (0..1000).map(claim).collect::<String>());
    desk.write(
        "hard.xml",
        format!("<r xmlns:p='urn:probxml:1'>{events}<p:cond>{claims}</p:cond></r>"),
    );
    let query = "probxml query r[a] hard.xml --state-budget 1 --format jsonl";
    let said = desk.transcript(query);
    assert!(said.contains("--approximate") && said.ends_with("[exit 3]\n"), "{said}");
    let line = desk.ok(&format!("{query} --approximate --error 0.05 2>notes"));
    assert!(desk.ok("cat notes").contains("the error is relative"));
    let negated = "probxml query 'r[not(a)]' hard.xml --state-budget 1 --approximate --error 0.3";
    let said = desk.transcript(negated);
    assert!(said.contains("within ±0.3") && !said.contains("relative"), "{said}");
    let estimate =
        serde_json::from_str::<serde_json::Value>(&line).unwrap()["probability"].as_f64();
    // The 1,000 claims all but exclude each other.
    assert!((estimate.unwrap() / 1e-9 - 1.0).abs() < 0.05, "{line}");
}

#[test]
fn what_the_commands_say_of_events() {
    let desk = Desk::new();
    desk.write("word.xml", "<transcript xmlns='urn:probxml-transcript:1' xmlns:p='urn:probxml:1'><p:event p:name='e' p:prob='0.5'/><page><line><word><p:cond><p:det p:when='e'>old</p:det></p:cond></word></line></page></transcript>");
    insta::assert_snapshot!(desk.transcript(
        r#"cp fixtures/family.xml .
        probxml sample family.xml --most-likely --given '//born=1848'
        probxml draw family.xml --max-nodes 14 | grep -e events -e parish
        probxml explain '//person[born=1841]' family.xml --answer ben --format json
        probxml query '//person[name="Ben"]' family.xml --format xml
        probxml lineage //born family.xml --answer nobody
        probxml lineage //sailor family.xml --given '//born=1846' | head -2
        probxml lineage //sailor family.xml --given '//born=1846' --evidence | head -2
        probxml lineage //sailor family.xml -o family.xml
        probxml view add born '//person[born=1841]/work' family.xml --views views 2>&1 | grep event
        probxml view add town '//person[town="Hull"]/work' family.xml --views views 2>/dev/null
        probxml view add all '//person/work' family.xml --views views 2>/dev/null
        probxml view show born --views views | grep events
        probxml plan '//person[born=1841]/work/weaver' --views views | grep -e verdict -e formula
        probxml view add both '/family[person/born=1848]/person/work' family.xml --views tied 2>&1 | grep event
        probxml view add own '/family/person[born=1841]/work' family.xml --views tied 2>/dev/null
        probxml view add all '/family/person/work' family.xml --views tied 2>/dev/null
        probxml query '/family[person/born=1848]/person[born=1841]/work' --views tied
        probxml search old word.xml"#
    ));
}
