//! Aggregates in every format, by groups, from views, and refused.

use crate::Desk;

#[test]
fn formats() {
    let desk = Desk::new();
    let item = |n: u32| format!(r#"<a p:prob="0.4" v="-{}.5"/>"#, n % 3);
    let items: String = (0..1500).map(item).collect();
    desk.write("many.xml", format!(r#"<r xmlns:p="urn:probxml:1"><p:ind>{items}</p:ind></r>"#));
    insta::assert_snapshot!(desk.transcript(
        "probxml query 'count(//amount)' staff.xml --exact
         probxml query 'count(//a)' many.xml
         probxml query 'sum(//a/@v)' many.xml --state-budget 16
         probxml query 'min(//laptop/amount)' staff.xml --by //person
         probxml query 'min(//laptop/amount)' staff.xml --by //person --format csv --exact
         probxml query 'count(//amount)' staff.xml --by //laptop --format json
         probxml query 'max(//laptop/amount)' staff.xml --format xml
         probxml query 'count(//amont)' staff.xml --format jsonl
         probxml search harbour fixtures/transcripts --count --by file 2>/dev/null
         probxml search 'harbour master' fixtures/transcripts/harbour.alto.xml --count --by //line --format jsonl --exact 2>/dev/null
         printf 'harbour\\nquay\\n' | probxml search --queries - fixtures/transcripts --count --format csv 2>/dev/null"
    ));
}

#[test]
fn sources_and_refusals() {
    let desk = Desk::new();
    desk.write("bad.xml", "<a>");
    desk.ok("cp staff.xml copy.xml && probxml index staff.xml example-16.xml -o all.pxi");
    desk.ok("probxml view add people //person staff.xml --views plain");
    desk.ok("probxml view add people //person staff.xml --views full --provenance");
    insta::assert_snapshot!(desk.transcript(
        "probxml query 'count(//laptop)' all.pxi --by file
         probxml query 'count(//laptop)' staff.xml copy.xml --format jsonl
         probxml query 'count(//laptop)' staff.xml bad.xml
         probxml query 'count(//laptop)' staff.xml bad.xml --by file
         probxml query 'max(//person//amount)' --views plain
         probxml query 'count(//person//amount)' --views plain --by //person
         probxml query 'count(//person//amount)' --views full --by //person
         probxml query 'count(//person//laptop)' staff.xml --views plain --format jsonl
         probxml query 'sum(//name)' staff.xml
         probxml query 'count(//amount)' staff.xml --by person
         probxml query 'count(//amount)' staff.xml --top 3
         probxml query 'count(//amount)' staff.xml --column id=@id
         probxml query 'count(//amount) > 2' staff.xml
         probxml query //amount staff.xml --by file
         probxml explain 'count(//amount)' staff.xml
         probxml search harbour fixtures/transcripts --count --by //word"
    ));
}
