//! What a node is worth, and what is refused.

use probxml::aggregate::{Aggregate, Decimal};
use probxml::{ErrorKind, EstimateOptions, Level, Query, QueryOptions};

use crate::{document, moments, rows, shown, total};

#[test]
fn decimals_are_read_and_written_exactly() {
    let same =
        ["0", "-12.5", "100", "0.000001", "1e-7", "1.5e30", "12345678901234567890.123456789"];
    let changed =
        [(" +1.50 ", "1.5"), ("-0", "0"), (".5", "0.5"), ("5.", "5"), ("0012E+2", "1200")];
    for (text, written) in same.map(|text| (text, text)).into_iter().chain(changed) {
        assert_eq!(Decimal::parse(text).unwrap().to_string(), written);
    }
    for text in
        ["", ".", "-", "e3", "1e", "1 2", "1,5", "--1", "NaN", "inf", "1e99999", &"7".repeat(39)]
    {
        assert_eq!(Decimal::parse(text), None, "{text}");
    }
    let rising = ["-1e300", "-2", "-1e-300", "0", "1e-300", "0.3", "2", "10", "1e300"];
    assert!(rising.map(|text| Decimal::parse(text).unwrap()).is_sorted_by(|a, b| a < b));
}

#[test]
fn equal_sums_are_one_value() {
    let content =
        r#"<p:mux><p:det p:prob="0.7"><a>0.1</a><a>0.2</a></p:det><a p:prob="0.3">0.3</a></p:mux>"#;
    let row = total("sum(//a)", content);
    assert_eq!((shown(&row).as_str(), moments(&row)), ("0.3:1", (0.3, 0.0)));
}

#[test]
fn values_far_apart_have_a_minimum_and_the_moments_of_a_sum() {
    let content = r#"<p:ind><a p:prob="0.5">1e-300</a><a p:prob="0.5">12.5</a></p:ind>"#;
    assert_eq!(shown(&total("min(//a)", content)), "none:0.25 1e-300:0.5 12.5:0.25");
    let sum = total("sum(//a)", content);
    assert_eq!((sum.distribution().is_none(), moments(&sum)), (true, (6.25, 39.0625)));
}

#[test]
fn an_element_is_worth_its_joined_text_and_an_empty_one_is_pointed_out() {
    let digits = r#"<p:mux><p:det p:prob="0.5">4</p:det><p:det p:prob="0.25">9</p:det></p:mux>"#;
    assert_eq!(shown(&total("sum(//a)", &format!("<a>1{digits}</a>"))), "1:0.25 14:0.5 19:0.25");
    let found = rows("max(//a)", &format!("<a>{digits}</a>"), QueryOptions::new());
    assert_eq!(shown(&found[0]), "none:0.25 4:0.5 9:0.25");
    let warning = found.notes().iter().find(|note| note.level() == Level::Warning).unwrap();
    assert!(warning.text().contains("/r[1]/a[1] of test.xml"), "{warning}");
}

#[test]
fn text_that_is_no_number_is_an_error_only_where_it_can_be_an_answer() {
    let content = r#"<a>2</a><p:ind><a p:prob="0.1">n/a</a></p:ind>"#;
    let error = Aggregate::new("sum(//a)").unwrap().rows(&document(content)).unwrap_err();
    assert!(error.to_string().starts_with("test.xml: the value of /r[1]/a[2] is not a number"));
    assert_eq!(shown(&total("sum(//a[. >= 0])", content)), "2:1");
    assert_eq!(
        shown(&rows("sum(//a)", content, QueryOptions::new().given("not(//a[2])"))[0]),
        "2:1"
    );
}

#[test]
fn a_certain_group_gets_no_noise_for_being_absent() {
    let noise = r#"<p:ind><b p:prob="0.1"/><b p:prob="0.7"/></p:ind>"#.repeat(50);
    let aggregate =
        Aggregate::with_options("count(//a)", QueryOptions::new().given("//b")).unwrap();
    let found =
        aggregate.by("ancestor::g").unwrap().rows(&document(&format!("{noise}<g><a/></g>")));
    assert_eq!(shown(&found.unwrap()[0]), "1:1");
}

#[test]
fn what_makes_no_sense_is_refused() {
    let options = QueryOptions::new;
    for options in [options().top(1), options().approximate(EstimateOptions::new())] {
        let error = Aggregate::with_options("count(//a)", options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Argument);
    }
    assert!(Query::new("count(//a)").unwrap_err().message().contains("aggregate"));
    let impossible = Aggregate::with_options("count(//a)", options().given("//b")).unwrap();
    assert_eq!(impossible.rows(&document("")).unwrap_err().kind(), ErrorKind::ImpossibleEvidence);
}
