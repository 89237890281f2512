//! A plan from the system S(q, V): Example 16 of Cautis and Kharlamov (VLDB 2012).
//!
//! `cargo run -p probxml-views --example linear_system`

use probxml_rewrite::{LinearSystem, Options, View};
use probxml_views::{Extension, Materialized, run};

const XML: &str = r#"
<a xmlns:p="urn:probxml:1"><p:ind><x p:prob="0.5"/></p:ind>
  <b><p:ind><y p:prob="0.4"/></p:ind>
    <c><p:ind><z p:prob="0.3"/><d p:prob="0.9"/></p:ind></c>
  </b>
</a>"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Each of the first three views lacks one of the query's predicates. The fourth has none.
    let query = "a[x]/b[y]/c[z]/d".parse()?;
    let views = [
        View::new("v1", "a[x]/b/c[z]/d".parse()?),
        View::new("v2", "a/b[y]/c[z]/d".parse()?),
        View::new("v3", "a[x]/b[y]/c/d".parse()?),
        View::new("v4", "a//d".parse()?),
    ];

    // The system needs no document. It has a column for each factor and a row for each view.
    let system = LinearSystem::new(&query, &views, &Options::new())?;
    for (column, factor) in system.factors().iter().enumerate() {
        println!("f{column} = {factor}");
    }
    for (equation, row) in system.equations().iter().zip(system.matrix().row_iter()) {
        println!("{:<9} {:?}", views[equation.view()].name(), Vec::from_iter(&row));
    }
    println!("query     {:?}", system.target().as_slice());

    // The solution holds the exponents of √(v1·v2·v3/v4).
    let exponents = system.solve()?.ok_or("the system has no solution")?;
    println!("exponents {:?}", exponents.as_slice());
    assert_eq!(format!("{:?}", exponents.as_slice()), "[1/2, 1/2, 1/2, -1/2]");
    assert_eq!(system.matrix().transpose() * &exponents, system.target());
    let plan = system.plan(&exponents)?;

    // Without the fourth view, nothing tells the probability that a `d` exists.
    assert!(LinearSystem::new(&query, &views[..3], &Options::new())?.solve()?.is_none());

    // Materialise the views that the plan reads, and run it on them alone.
    let document = probxml_xml::read(XML.as_bytes(), &Default::default())?.into_document();
    let (fingerprint, exact) = (1, probxml_eval::Options::new().exact(true));
    let materialise = |view: usize| Materialized::new(&views[view], &document, fingerprint, &exact);
    let stored = plan.views().into_iter().map(materialise).collect::<Result<Vec<_>, _>>()?;
    let extensions: Vec<_> = stored.iter().map(|view| view as &dyn Extension).collect();
    let found = run(&query, &plan, &extensions, &exact)?;

    let probability = &found.answers()[0].1;
    println!("Pr(d) = {probability}");
    assert_eq!(probability.exact(), Some(&"0.054".parse()?), "0.5 · 0.4 · 0.3 · 0.9");
    Ok(())
}
