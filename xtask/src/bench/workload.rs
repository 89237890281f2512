//! The queries and views that are timed, all on the auction site.

pub(super) struct Query {
    pub(super) name: &'static str,
    pub(super) xpath: &'static str,
}

const fn query(name: &'static str, xpath: &'static str) -> Query {
    Query { name, xpath }
}

pub(super) const QUERIES: [Query; 12] = [
    query("one person", r#"/site/people/person[@id="person100"]/name"#),
    query("one region", r#"/site/regions/africa/item[quantity="2"]/name"#),
    query("people twig", "/site/people/person[profile/education][address/city]/name"),
    query(
        "auction twig",
        "/site/open_auctions/open_auction[bidder/increase][reserve]/annotation//keyword",
    ),
    query(
        "equal text",
        r#"/site/regions//item[location="United States"][mailbox/mail//emph]/name"#,
    ),
    query(
        "comparison",
        r#"/site/closed_auctions/closed_auction[price>200][type="Featured"]/annotation/author/@person"#,
    ),
    query("contains", r#"//item[contains(description,"gold")]/name"#),
    query("all keywords", "//keyword"),
    query("all bids", "/site/open_auctions/open_auction/bidder/increase"),
    query("descendants", "//item//description//listitem//keyword"),
    query("descendant twig", "//open_auction[.//bold]//parlist//text[.//emph]//keyword"),
    query(
        "16 nodes",
        "/site/people/person[address[street][city][country][zipcode]]\
         [profile[interest/@category][education][age]][watches/watch]/name",
    ),
];

/// The queries that also run on the heavily uncertain site, on 1 GB and in ProbLog.
pub(super) const SAMPLE: [&Query; 4] = [&QUERIES[2], &QUERIES[3], &QUERIES[4], &QUERIES[9]];

/// A query, and the views that answer it.
pub(super) struct FromViews {
    pub(super) xpath: &'static str,
    pub(super) views: &'static [&'static str],
}

/// Each view holds about 1% of the document.
pub(super) const SINGLE_VIEWS: [FromViews; 4] = [
    FromViews {
        xpath: r#"/site/people/person[address/country="United States"][watches/watch]/emailaddress"#,
        views: &[r#"/site/people/person[address/country="United States"]"#],
    },
    FromViews {
        xpath: r#"/site/regions/africa/item[location="United States"][mailbox/mail//emph]/name"#,
        views: &["/site/regions/africa/item"],
    },
    FromViews {
        xpath: "/site/categories/category[name]/description//keyword",
        views: &["/site/categories/category"],
    },
    FromViews {
        xpath: "/site/people/person[profile/education][address/city][watches/watch]/name",
        views: &["/site/people/person[profile/education][address/city]"],
    },
];

/// No view answers alone, and none needs a compensation. The predicates are on different steps,
/// as those on one step may depend on each other.
pub(super) const INTERSECTIONS: [FromViews; 3] = [
    FromViews {
        xpath: "/site/people/person[address/city]/profile[education]/interest",
        views: &[
            "/site/people/person/profile[education]/interest",
            "/site/people/person[address/city]/profile/interest",
            "/site/people/person/profile/interest",
        ],
    },
    FromViews {
        xpath: "/site/open_auctions/open_auction[bidder/increase][reserve]/annotation[description//keyword]/author",
        views: &[
            "/site/open_auctions/open_auction[bidder/increase][reserve]/annotation/author",
            "/site/open_auctions/open_auction/annotation[description//keyword]/author",
            "/site/open_auctions/open_auction/annotation/author",
        ],
    },
    FromViews {
        xpath: r#"/site/regions//item[location="United States"]/mailbox/mail[text//emph]/from"#,
        views: &[
            r#"/site/regions//item[location="United States"]/mailbox/mail/from"#,
            "/site/regions//item/mailbox/mail[text//emph]/from",
            "/site/regions//item/mailbox/mail/from",
        ],
    },
];
