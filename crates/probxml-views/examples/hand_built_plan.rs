//! A plan of your own: build it, prove it, serialise it, and hold it against possible worlds.
//!
//! `cargo run -p probxml-views --example hand_built_plan`

use std::collections::BTreeMap;
use std::error::Error;

use probxml_model::Document;
use probxml_rewrite::{Member, Navigation, Options, Plan, View, check_plan};
use probxml_testkit::{Shape, brute_force};
use probxml_views::{Extension, Materialized, run};
use probxml_xpath::Query;

fn main() -> Result<(), Box<dyn Error>> {
    let query: Query = "r[x]/a[y]/b".parse()?;
    let views = [View::new("marked", "r[x]/a/b".parse()?), View::new("all", "r/a".parse()?)];

    // `marked` has paid for `[x]`. The share of `[y]` is a quotient of two walks inside `all`.
    let inside_all = |path: &str| -> Result<Member, Box<dyn Error>> {
        Ok(Member::new(1).with_navigation(Navigation::new(path.parse()?)))
    };
    let (with_y, without_y) = (inside_all("a[y]/b")?, inside_all("a/b")?);
    let plan = Plan::Formula(vec![Member::new(0), with_y.clone(), without_y.with_exponent(-1, 1)?]);
    // A tempting mistake: without the division, the existence of `b` is counted twice.
    let mistake = Plan::Formula(vec![Member::new(0), with_y]);

    // The definitions alone tell the two apart.
    check_plan(&query, &plan, &views, &Options::new())?;
    println!("{}", check_plan(&query, &mistake, &views, &Options::new()).unwrap_err());

    let json = serde_json::to_string(&plan)?;
    println!("{json}");
    assert_eq!(serde_json::from_str::<Plan>(&json)?, plan);

    // So do possible worlds, which also serve for plans that `check_plan` cannot prove.
    let mut caught = 0;
    for mut rng in (0..100).map(fastrand::Rng::with_seed) {
        let document = Shape::matching(&mut rng, &query).uncertain(&mut rng, 6);
        assert!(agrees_with_worlds(&query, &plan, &views, &document)?);
        caught += usize::from(!agrees_with_worlds(&query, &mistake, &views, &document)?);
    }
    println!("the plan is right on 100 random documents, and the mistake is wrong on {caught}");
    assert!(caught > 0);
    Ok(())
}

/// Whether the plan gives exactly the probabilities found by listing every possible world.
fn agrees_with_worlds(
    query: &Query,
    plan: &Plan,
    views: &[View],
    document: &Document,
) -> Result<bool, Box<dyn Error>> {
    let exact = probxml_eval::Options::new().exact(true);
    let materialise = |view: usize| Materialized::new(&views[view], document, 1, &exact);
    let stored = plan.views().into_iter().map(materialise).collect::<Result<Vec<_>, _>>()?;
    let extensions: Vec<_> = stored.iter().map(|view| view as &dyn Extension).collect();
    let found = run(query, plan, &extensions, &exact)?;

    let found = found.answers().iter().map(|(origin, p)| (*origin, p.exact().cloned()));
    let truth =
        brute_force(document, query).into_iter().map(|(n, p)| (document.origin(n), Some(p)));
    Ok(found.collect::<BTreeMap<_, _>>() == truth.collect())
}
