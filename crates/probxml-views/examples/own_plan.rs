//! The plan that ends the first story of docs/guide.md. Run it from the root of a checkout:
//!
//! `cargo run -p probxml-views --example own_plan`

use std::error::Error;

use probxml_rewrite::{Member, Navigation, Options, Plan, View, check_plan};
use probxml_views::{Materialized, run};

fn main() -> Result<(), Box<dyn Error>> {
    let query = r#"//person[name="Rick"]/bonus[laptop]/pda"#.parse()?;
    let views = [
        View::new("ricks", r#"//person[name="Rick"]/bonus/pda"#.parse()?),
        View::new("bonuses", "//person/bonus".parse()?),
    ];

    let ricks = Member::new(0);
    let laptops = Member::new(1).with_navigation(Navigation::new("bonus[laptop]/pda".parse()?));
    let all = Member::new(1).with_navigation(Navigation::new("bonus/pda".parse()?));
    let product = Plan::Formula(vec![ricks.clone(), laptops.clone()]);
    let plan = Plan::Formula(vec![ricks, laptops, all.with_exponent(-1, 1)?]);

    assert!(check_plan(&query, &product, &views, &Options::new()).is_err());
    check_plan(&query, &plan, &views, &Options::new())?;

    let xml = std::fs::read("fixtures/staff.xml")?;
    let document = probxml_xml::read(&xml, &Default::default())?.into_document();
    let (fingerprint, exact) = (1, probxml_eval::Options::new().exact(true));
    let store = |view| Materialized::new(view, &document, fingerprint, &exact);
    let (ricks, bonuses) = (store(&views[0])?, store(&views[1])?);
    drop(document);

    let found = run(&query, &plan, &[&ricks, &bonuses], &exact)?;
    let [(_, probability)] = found.answers() else { panic!("there is one answer") };
    assert_eq!(probability.exact(), Some(&"27/40".parse()?));

    println!("the plan is proved, and gives {probability}");
    Ok(())
}
