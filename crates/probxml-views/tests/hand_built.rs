//! A wrong plan of the caller's gives an error, never a clamped number.

use probxml_eval::Options;
use probxml_rewrite::{Member, Navigation, Plan, View, ViewKind};
use probxml_views::{Extension, Materialized, ViewError, run};

const XML: &str = r#"<r xmlns:p="urn:probxml:1"><p:ind>
  <a p:prob="0.8"><a><p:ind><b p:prob="0.9"/></p:ind></a></a>
</p:ind></r>"#;

fn materialise(definition: &str, kind: ViewKind) -> Result<Materialized, ViewError> {
    let document = probxml_xml::read(XML.as_bytes(), &Default::default()).unwrap().into_document();
    let view = View::new("v", definition.parse().unwrap()).with_kind(kind);
    Materialized::new(&view, &document, 1, &Options::new())
}

/// Runs the plan on the view `//a`, in floats and in fractions.
fn outcomes(plan: &Plan, kind: ViewKind) -> [Result<Vec<f64>, String>; 2] {
    let view = materialise("//a", kind).unwrap();
    [false, true].map(|exact| {
        let options = Options::new().exact(exact);
        let found = run(&"//a//b".parse().unwrap(), plan, &[&view], &options);
        Ok(found.map_err(|e| e.to_string())?.answers().iter().map(|a| a.1.to_f64()).collect())
    })
}

#[test]
fn wrong_plans_are_errors() {
    let query = |text: &str| text.parse().unwrap();
    let below = Navigation::new(query("a//b"));
    let navigate = |navigation| Plan::Formula(vec![Member::new(0).with_navigation(navigation)]);
    let right = navigate(below.clone().with_lower_matches(query("a//a//b")));
    assert_eq!(outcomes(&right, ViewKind::Plain), [Ok(vec![0.72]), Ok(vec![0.72])]);

    let inverse = Plan::Formula(vec![Member::new(0).with_exponent(-1, 1).unwrap()]);
    let by_zero = navigate(below.clone().with_divisor(query("a[none]")));
    for (plan, kind, reason) in [
        (navigate(below), ViewKind::Plain, "not give a probability"),
        (inverse, ViewKind::Plain, "not give a probability"),
        (by_zero, ViewKind::Plain, "divides by a probability of 0"),
        (navigate(Navigation::new(query("a/.."))), ViewKind::Plain, "looks outside"),
        (Plan::Formula(vec![]), ViewKind::Plain, "no members"),
        (Plan::Provenance(vec![0]), ViewKind::Plain, "keeps no provenance"),
        (Plan::Formula(vec![Member::new(0), Member::new(0)]), ViewKind::Copy, "joins a copy"),
    ] {
        for outcome in outcomes(&plan, kind) {
            assert!(outcome.as_ref().is_err_and(|e| e.contains(reason)), "{plan:?}: {outcome:?}");
        }
    }
}

#[test]
fn an_extension_knows_its_kind() {
    assert_eq!(materialise("//a", ViewKind::Copy).unwrap().view_kind(), Some(ViewKind::Copy));
}
