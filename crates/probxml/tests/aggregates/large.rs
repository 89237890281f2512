//! Long lists, deep trees and extreme probabilities, where the truth has a closed form.

use probxml::aggregate::{Aggregate, Row, Statistics};
use probxml::{ErrorKind, QueryOptions, Sources};

use crate::{assert_close, document, moments, rows, shown, total};

fn list(item: &str, count: usize) -> String {
    format!("<p:ind>{}</p:ind>", item.repeat(count))
}

/// Every listed probability must be the binomial one, and none of at least 1e-20 may be missing.
#[track_caller]
fn assert_binomial(row: &Row, trials: usize, p: f64) {
    let mut logarithm = trials as f64 * (1.0 - p).ln();
    let mut found = row.distribution().unwrap().peekable();
    for k in 0..=trials {
        match found.next_if(|entry| entry.0.unwrap().to_f64() == k as f64) {
            Some((_, chance)) => {
                let error = chance.float().log10() * 10f64.ln() - logarithm;
                assert!(error.abs() < 1e-8, "{k} has {chance}");
            }
            None => assert!(row.is_trimmed() && logarithm.exp() < Statistics::LEAST_LISTED, "{k}"),
        }
        logarithm += ((trials - k) as f64 / (k + 1) as f64 * p / (1.0 - p)).ln();
    }
    assert_close(moments(row).0, trials as f64 * p);
    assert_close(moments(row).1, trials as f64 * p * (1.0 - p));
}

#[test]
fn a_long_distribution_is_trimmed_and_says_so() {
    let found = rows("count(//a)", &list(r#"<a p:prob="0.3"/>"#, 5000), QueryOptions::new());
    assert_binomial(&found[0], 5000, 0.3);
    assert!(found[0].is_trimmed() && found.notes()[0].text().contains("below 1e-20"));
}

#[test]
fn a_short_distribution_is_whole_however_small_its_probabilities() {
    let row = total("count(//a)", &list(r#"<a p:prob="0.001"/>"#, 200));
    assert_binomial(&row, 200, 0.001);
    assert!(!row.is_trimmed() && shown(&row).ends_with(" 200:1e-600"));
}

#[test]
fn trimmed_distributions_of_files_combine_to_full_precision() {
    let file = |n| {
        format!(r#"<r xmlns:p="urn:probxml:1" n="{n}">{}</r>"#, list(r#"<a p:prob="0.3"/>"#, 1100))
    };
    let files = (0..3).fold(Sources::new(), |all, n| all.bytes(&format!("{n}.xml"), file(n)));
    assert_binomial(&Aggregate::new("count(//a)").unwrap().rows(&files).unwrap()[0], 3300, 0.3);
}

#[test]
fn evidence_below_the_range_of_floats_leaves_the_distribution_right() {
    let content = list(r#"<a p:prob="0.3"/>"#, 1500) + &list(r#"<b p:prob="1e-500"/>"#, 1);
    assert_binomial(
        &rows("count(/r[b]/a)", &content, QueryOptions::new().given("//b"))[0],
        1500,
        0.3,
    );
    assert_eq!(total("count(/r[b]/a)", &content).mean().unwrap().to_string(), "4.5e-498");
}

/// The first is joined by halves. The second has too many summaries for that.
#[test]
fn ordered_queries_count_along_long_lists() {
    let content = list(r#"<a p:prob="0.5"/>"#, 100);
    let all = total("count(//a)", &content);
    for (xpath, skipped) in
        [("count(//a[following-sibling::a])", 1), ("count(r/a[position() > 45])", 45)]
    {
        let mut truth = vec![0.0; 101 - skipped];
        for (k, (_, chance)) in all.distribution().unwrap().enumerate() {
            truth[k.saturating_sub(skipped)] += chance.to_f64();
        }
        let row = total(xpath, &content);
        assert_eq!(row.distribution().unwrap().count(), truth.len());
        row.distribution()
            .unwrap()
            .zip(truth)
            .for_each(|(found, p)| assert_close(found.1.to_f64(), p));
    }
}

#[test]
fn a_sum_with_too_many_values_keeps_its_mean_and_variance() {
    let items = (0..40).map(|power| format!(r#"<a p:prob="0.5" v="{}"/>"#, 1u64 << power));
    let content = format!("<p:ind>{}</p:ind>", items.collect::<String>());
    let found = rows("sum(//@v)", &content, QueryOptions::new().exact(true).state_budget(64));
    assert!(found[0].distribution().is_none() && found.notes()[0].text().contains("too large"));
    assert_eq!(found[0].mean().unwrap().exact_text().unwrap(), format!("{}/2", (1u64 << 40) - 1));
    let variance = format!("{}/4", ((1u128 << 80) - 1) / 3);
    assert_eq!(found[0].variance().unwrap().exact_text().unwrap(), variance);
    let (low, high) = found[0].interval().unwrap();
    assert!(low.to_f64() <= 0.0 && high.to_f64() >= 2f64.powi(40), "the sum is uniform");
}

#[test]
fn a_small_variance_keeps_its_digits_beside_a_large_mean() {
    let row = total("sum(//@v)", r#"<a v="1e12"/><p:ind><a p:prob="0.3" v="1"/></p:ind>"#);
    assert_eq!(moments(&row), (1e12 + 0.3, 0.21));
}

#[test]
fn depth_needs_no_stack() {
    let content = r#"<p:ind><a p:prob="0.5">"#.repeat(5000) + &"</a></p:ind>".repeat(5000);
    let row = total("count(//a)", &content);
    assert!(shown(&row).starts_with("0:0.5 1:0.25 2:0.125"));
    assert_close(moments(&row).1, 2.0);
}

#[test]
fn a_join_among_many_worlds_gives_only_the_mean() {
    let group = format!("<g>{}</g>", list(r#"<a p:prob="0.5" k="2"/>"#, 20));
    let content = group + &list(r#"<b p:prob="0.1" k="2"/>"#, 1);
    let found = rows("sum(//a[@k = //b/@k]/@k)", &content, QueryOptions::new());
    assert_close(found[0].mean().unwrap().to_f64(), 2.0);
    assert!(found[0].variance().is_none() && found.notes()[0].text().contains("join"));
    let by =
        |groups| Aggregate::new("count(//a[@k = //b/@k])")?.by(groups)?.rows(&document(&content));
    assert_close(by("//g").unwrap()[0].mean().unwrap().to_f64(), 1.0);
    assert_eq!(by("//g[a]").unwrap_err().kind(), ErrorKind::Limit);
}

fn with_events(events: usize, conditions: impl Iterator<Item = String>) -> String {
    let declared = (0..events).map(|e| format!(r#"<p:event p:name="e{e}" p:prob="0.3"/>"#));
    let used = conditions.map(|when| format!(r#"<p:cond><a p:when="{when}"/></p:cond>"#));
    declared.chain(used).collect()
}

#[test]
fn many_events_are_cheap_while_few_are_open_at_once() {
    let content = with_events(500, (0..1000).map(|node| format!("e{}", node % 500)));
    let row = total("count(//a)", &content);
    assert_close(moments(&row).1, 4.0 * 500.0 * 0.21);
    assert!(row.distribution().unwrap().all(|entry| entry.0.unwrap().to_f64() % 2.0 == 0.0));
}

#[test]
fn entangled_events_pass_a_limit() {
    let pairs = (0..30).flat_map(|a| (0..a).map(move |b| format!("e{a} and e{b}")));
    let error = Aggregate::new("count(//a)").unwrap().rows(&document(&with_events(30, pairs)));
    let error = error.unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.message().contains("shared events"),
        "{error}"
    );
}
