//! A cost model of your own, which steers both the planner and the choice of views to store.
//!
//! `cargo run -p probxml-rewrite --example cost_model`

use probxml_rewrite::{Access, CostModel, Options, StoredSize, View, Workload, plan};

/// Views on another machine: any use of one starts with a slow round trip.
struct RoundTrips;

impl CostModel for RoundTrips {
    fn cost(&self, view: &View, bytes: u64, access: Access) -> u64 {
        let latency = if view.name().starts_with("remote") { 1_000_000 } else { 0 };
        latency + StoredSize.cost(view, bytes, access)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let query = "shop/item[sale]/price".parse()?;
    let views = [
        View::new("remote-prices", "shop/item[sale]/price".parse()?).with_size(1_000),
        View::new("local-items", "shop/item".parse()?).with_size(20_000),
    ];
    let source_bytes = 10_000_000;

    // By size alone the small view wins. With the round trip, it is cheaper to search the large one.
    for (options, expected) in [(Options::new(), 0), (Options::new().cost_model(RoundTrips), 1)] {
        let report = plan(&query, &views, &options);
        println!("{}", report.summary());
        assert_eq!(report.plan().ok_or("no plan")?.views(), [expected]);

        // Asked which of the two to store, with room for either, the advisor agrees.
        let chosen = Workload::new([(&query, &options)]).choose(&views, source_bytes, 20_000);
        assert_eq!(chosen.views(), [expected]);
    }
    Ok(())
}
