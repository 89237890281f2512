//! An auction site with the element names and proportions of the XMark benchmark.

use anyhow::Result;
use fastrand::Rng;

use super::markup::Markup;

/// Each region's share of the file, in thousandths.
const REGIONS: [(&str, u64); 6] = [
    ("africa", 12),
    ("asia", 44),
    ("australia", 48),
    ("europe", 132),
    ("namerica", 222),
    ("samerica", 22),
];

const COUNTRIES: [&str; 8] =
    ["Brazil", "Egypt", "Iceland", "India", "Japan", "Kenya", "New Zealand", "Portugal"];
const PAYMENTS: [&str; 4] =
    ["Cash", "Creditcard", "Money order, Cash", "Creditcard, Personal Check"];
const SHIPPING: [&str; 3] = [
    "Will ship internationally",
    "Will ship only within country, Buyer pays fixed shipping charges",
    "See description for charges",
];
const SCHOOLS: [&str; 4] = ["High School", "College", "Graduate School", "Other"];

/// Writes a site of about `size` bytes below the open root.
pub(super) fn write(out: &mut Markup, size: u64, seed: u64) -> Result<()> {
    let mut rng = Rng::with_seed(seed);
    let mut words: Vec<String> = (0..4096).map(|_| made_up_word(&mut rng)).collect();
    words[..4].fill("gold".to_owned());
    let mut site = Site { out, rng, words, size, filled: 0 };
    site.out.open_certain("regions");
    let mut items = 0;
    for (region, share) in REGIONS {
        items = site.section(region, share, items, Site::item)?;
    }
    site.out.close();
    site.section("categories", 12, 0, Site::category)?;
    site.section("people", 118, 0, Site::person)?;
    site.section("open_auctions", 255, 0, Site::open_auction)?;
    site.section("closed_auctions", 135, 0, Site::closed_auction)?;
    Ok(())
}

fn made_up_word(rng: &mut Rng) -> String {
    let letters = (0..rng.usize(3..=10)).map(|place| {
        let choices: &[u8] = if place % 2 == 0 { b"bcdfghklmnprstvw" } else { b"aeiou" };
        char::from(choices[rng.usize(..choices.len())])
    });
    letters.collect()
}

struct Site<'a> {
    out: &'a mut Markup,
    rng: Rng,
    words: Vec<String>,
    size: u64,
    /// The thousandths of the file that the sections so far take.
    filled: u64,
}

impl Site<'_> {
    /// Adds records, numbered from `next`, until the section has its share. Returns the next number.
    fn section(
        &mut self,
        name: &'static str,
        share: u64,
        mut next: u64,
        record: fn(&mut Self, u64),
    ) -> Result<u64> {
        self.filled += share;
        self.out.open_certain(name);
        while self.out.size() < self.size * self.filled / 1000 {
            record(self, next);
            self.out.close();
            self.out.end_record()?;
            next += 1;
        }
        self.out.close();
        Ok(next)
    }

    fn record(&mut self, name: &'static str, number: u64) {
        self.out.open_certain(name);
        self.out.attribute("id", &format!("{name}{number}"));
    }

    fn item(&mut self, number: u64) {
        self.record("item", number);
        self.country("location");
        self.quantity();
        self.phrase("name", 4);
        self.one_of("payment", &PAYMENTS);
        self.description();
        self.one_of("shipping", &SHIPPING);
        self.repeat(1, 6, |site| site.link("incategory", "category"));
        self.element("mailbox", |site| {
            site.repeat(0, 2, |site| {
                site.element("mail", |site| {
                    site.phrase("from", 8);
                    site.phrase("to", 8);
                    site.date("date");
                    site.text();
                });
            });
        });
    }

    fn category(&mut self, number: u64) {
        self.record("category", number);
        self.phrase("name", 4);
        self.description();
    }

    fn person(&mut self, number: u64) {
        self.record("person", number);
        self.phrase("name", 3);
        self.phrase("emailaddress", 6);
        self.maybe(|site| site.number("phone", 1_000_000_000, 9_999_999_999));
        self.maybe(|site| {
            site.element("address", |site| {
                site.phrase("street", 3);
                site.phrase("city", 1);
                site.country("country");
                site.maybe(|site| site.phrase("province", 2));
                site.number("zipcode", 1, 99);
            });
        });
        self.maybe(|site| site.phrase("homepage", 7));
        self.maybe(|site| site.number("creditcard", 1 << 50, 1 << 53));
        self.maybe(|site| {
            site.element("profile", |site| {
                site.out.attribute("income", &site.rng.u32(9_000..100_000).to_string());
                site.repeat(0, 6, |site| site.link("interest", "category"));
                site.maybe(|site| site.one_of("education", &SCHOOLS));
                site.maybe(|site| site.one_of("gender", &["female", "male"]));
                site.one_of("business", &["Yes", "No"]);
                site.maybe(|site| site.number("age", 18, 70));
            });
        });
        self.maybe(|site| {
            site.element("watches", |site| site.repeat(0, 8, |s| s.link("watch", "open_auction")));
        });
    }

    fn open_auction(&mut self, number: u64) {
        self.record("open_auction", number);
        self.price("initial");
        self.maybe(|site| site.price("reserve"));
        self.repeat(0, 10, |site| {
            site.element("bidder", |site| {
                site.date("date");
                let time = [24, 60, 60].map(|bound| format!("{:02}", site.rng.u8(..bound)));
                site.out.leaf("time", &time.join(":"));
                site.link("personref", "person");
                site.price("increase");
            });
        });
        self.price("current");
        self.maybe(|site| site.one_of("privacy", &["Yes", "No"]));
        self.link("itemref", "item");
        self.link("seller", "person");
        self.terms();
        self.element("interval", |site| {
            site.date("start");
            site.date("end");
        });
    }

    fn closed_auction(&mut self, _: u64) {
        self.out.open_certain("closed_auction");
        self.link("seller", "person");
        self.link("buyer", "person");
        self.link("itemref", "item");
        self.price("price");
        self.date("date");
        self.terms();
    }

    fn terms(&mut self) {
        self.element("annotation", |site| {
            site.link("author", "person");
            site.description();
            site.number("happiness", 1, 10);
        });
        self.quantity();
        self.one_of("type", &["Regular", "Featured"]);
    }

    fn description(&mut self) {
        self.element("description", |site| site.text_or_list(0));
    }

    fn text_or_list(&mut self, depth: u8) {
        if depth < 2 && self.rng.u8(..10) < 3 {
            self.element("parlist", |site| {
                site.repeat(2, 4, |site| site.element("listitem", |s| s.text_or_list(depth + 1)));
            });
        } else {
            self.text();
        }
    }

    fn text(&mut self) {
        self.element("text", |site| {
            if site.rng.u8(..3) == 0 {
                let words = site.words(110);
                return site.out.text(&words);
            }
            site.run(45);
            site.repeat(1, 4, |site| {
                site.emphasis();
                site.run(45);
            });
        });
    }

    fn emphasis(&mut self) {
        let name = ["bold", "keyword", "emph"][self.rng.usize(..3)];
        if self.rng.u8(..10) > 0 {
            return self.phrase(name, 8);
        }
        self.element(name, |site| {
            site.run(5);
            let inner = ["bold", "keyword", "emph"][site.rng.usize(..3)];
            site.phrase(inner, 5);
        });
    }

    /// With a space at each end: XPath's `contains()` finds a word made of two text nodes, and
    /// probxml's does not.
    fn run(&mut self, most: usize) {
        let words = format!(" {}", self.words(most));
        self.out.run(&words);
    }

    fn words(&mut self, most: usize) -> String {
        let mut text = String::with_capacity(8 * most);
        for _ in 0..self.rng.usize(1..=most) {
            text.push_str(&self.words[self.rng.usize(..self.words.len())]);
            text.push(' ');
        }
        text
    }

    fn phrase(&mut self, name: &'static str, most: usize) {
        let words = self.words(most);
        self.out.leaf(name, words.trim_end());
    }

    fn country(&mut self, name: &'static str) {
        let choices = if self.rng.u8(..4) > 0 { &["United States"][..] } else { &COUNTRIES };
        self.one_of(name, choices);
    }

    fn quantity(&mut self) {
        let most = if self.rng.u8(..5) > 0 { 1 } else { 3 };
        self.number("quantity", 1, most);
    }

    fn one_of(&mut self, name: &'static str, choices: &[&str]) {
        self.out.leaf(name, choices[self.rng.usize(..choices.len())]);
    }

    fn number(&mut self, name: &'static str, least: u64, most: u64) {
        self.out.leaf(name, &self.rng.u64(least..=most).to_string());
    }

    fn price(&mut self, name: &'static str) {
        self.out.leaf(name, &format!("{}.{:02}", self.rng.u32(1..300), self.rng.u8(..100)));
    }

    fn date(&mut self, name: &'static str) {
        let (month, day) = (self.rng.u8(1..=12), self.rng.u8(1..=28));
        self.out.leaf(name, &format!("{month:02}/{day:02}/{}", self.rng.u16(1998..2002)));
    }

    fn link(&mut self, name: &'static str, to: &str) {
        self.out.link(name, to, &format!("{to}{}", self.rng.u64(..=self.size / 10_000)));
    }

    fn element(&mut self, name: &'static str, content: impl FnOnce(&mut Self)) {
        self.out.open(name);
        content(self);
        self.out.close();
    }

    fn repeat(&mut self, least: u8, most: u8, content: impl Fn(&mut Self)) {
        (0..self.rng.u8(least..=most)).for_each(|_| content(self));
    }

    fn maybe(&mut self, content: impl Fn(&mut Self)) {
        self.repeat(0, 1, content);
    }
}
