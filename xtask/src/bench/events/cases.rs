//! Documents with shared events, each with the same facts as a ProbLog program.
//!
//! A program has only the relations that its query reads, already taken out of the tree.

use fastrand::Rng;

const SEED: u64 = 1;
/// About so many people fill a megabyte.
pub(super) const PEOPLE_PER_MB: usize = 3_200;

/// A document, and its facts.
#[derive(Default)]
pub(super) struct Data {
    events: String,
    body: String,
    /// Clauses, each with the name of its relation. Events have none.
    clauses: Vec<(&'static str, String)>,
}

impl Data {
    pub(super) fn xml(&self) -> String {
        format!("<r xmlns:p=\"urn:probxml:1\">\n{}{}</r>\n", self.events, self.body)
    }

    /// The events, the relations that `rule` names, and the rule, which defines `answer`.
    pub(super) fn program(&self, rule: &str) -> String {
        let is_read =
            |relation: &str| relation.is_empty() || rule.contains(&format!("{relation}("));
        let clauses = self.clauses.iter().filter(|clause| is_read(clause.0));
        let text: String = clauses.flat_map(|clause| [&clause.1, ".\n"]).collect();
        format!("{text}{rule}\nquery(answer(_)).\n")
    }

    fn declare(&mut self, rng: &mut Rng, prefix: &str, count: usize, tenths: std::ops::Range<u8>) {
        for number in 0..count {
            let chance = format!("0.{}", rng.u8(tenths.clone()));
            self.events += &format!("<p:event p:name=\"{prefix}{number}\" p:prob=\"{chance}\"/>\n");
            self.clauses.push(("", format!("{chance}::{prefix}{number}")));
        }
    }

    /// Two sources disagree on the year of birth. With `None` a local choice takes their place.
    fn person(&mut self, rng: &mut Rng, number: usize, sources: Option<[usize; 2]>, people: usize) {
        let (year, other, town) =
            (rng.u32(1830..1860), rng.u32(1830..1860), rng.usize(..people / 10 + 1));
        let born = match sources {
            Some([a, b]) => {
                self.clauses.push(("born", format!("born({number},{year}) :- s{a}")));
                self.clauses.push(("born", format!("born({number},{other}) :- s{b}, \\+s{a}")));
                format!(
                    "<p:cond><born p:when=\"s{a}\">{year}</born><born p:when=\"s{b} and not(s{a})\">{other}</born></p:cond>"
                )
            }
            None => format!(
                "<p:mux><born p:prob=\"0.6\">{year}</born><born p:prob=\"0.3\">{other}</born></p:mux>"
            ),
        };
        // So rare that "anyone has a medal" stays in doubt at every size.
        let (job, medal) =
            (format!("0.{}", rng.u8(1..10)), format!("{:.9}", 1.0 / (people + 1) as f64));
        self.clauses.push(("job", format!("{job}::job({number})")));
        self.clauses.push(("medal", format!("{medal}::medal({number})")));
        self.clauses.push(("lives", format!("lives({number},{town})")));
        let name: String = (0..12).map(|_| rng.lowercase()).collect();
        self.body += &format!(
            "<person town=\"t{town}\"><name>{name}</name>{born}<p:ind><job p:prob=\"{job}\">weaver</job>\
             <medal p:prob=\"{medal}\"/></p:ind><note>entered on sheet {number} by the clerk of the \
             district</note></person>\n"
        );
    }

    /// Claims that each need three of `events` events, picked at random.
    fn claims(&mut self, rng: &mut Rng, events: usize) {
        self.declare(rng, "h", events, 1..3);
        self.body += "<p:cond>\n";
        for number in 0..4 * events {
            let needed = rng.choose_multiple(0..events, 3).into_iter().map(|e| format!("h{e}"));
            let needed: Vec<String> = needed.collect();
            self.body += &format!("<claim p:when=\"{}\"/>\n", needed.join(" and "));
            self.clauses.push(("claim", format!("claim({number}) :- {}", needed.join(", "))));
        }
        self.body += "</p:cond>\n";
    }

    fn local_people(&mut self, people: usize) {
        let rng = &mut Rng::with_seed(SEED);
        (1..=people).for_each(|number| self.person(rng, number, None, people));
    }
}

/// Each person is known from two of ten sources.
pub(super) fn spread(people: usize) -> Data {
    let (mut data, rng) = (Data::default(), &mut Rng::with_seed(SEED));
    data.declare(rng, "s", 10, 5..10);
    for number in 1..=people {
        let first = rng.usize(..10);
        let sources = [first, (first + rng.usize(1..10)) % 10];
        data.person(rng, number, Some(sources), people);
    }
    data
}

/// There is a source for each four people, and each overlaps the next, so that all hang together.
pub(super) fn confined(people: usize) -> Data {
    let (mut data, rng) = (Data::default(), &mut Rng::with_seed(SEED));
    let events = people.div_ceil(4);
    data.declare(rng, "s", events, 5..10);
    for number in 1..=people {
        let own = ((number - 1) / 4).min(events - 2);
        let sources = if rng.bool() { [own, own + 1] } else { [own + 1, own] };
        data.person(rng, number, Some(sources), people);
    }
    data
}

/// [`spread`], and uncertain reports of fires in the people's towns, from the same sources.
pub(super) fn with_fires(people: usize) -> Data {
    let (mut data, rng) = (spread(people), &mut Rng::with_seed(SEED + 1));
    for number in 0..people / 5 {
        let (town, source, chance) = (rng.usize(..people / 10 + 1), rng.usize(..10), rng.u8(1..10));
        data.body += &format!(
            "<p:cond><p:ind p:when=\"s{source}\"><fire p:prob=\"0.{chance}\" town=\"t{town}\"/></p:ind></p:cond>\n"
        );
        data.clauses.push(("fire", format!("0.{chance}::fire({town},{number}) :- s{source}")));
    }
    data
}

/// Random claims over so many events, which no order makes narrow.
pub(super) fn hard(events: usize) -> Data {
    let mut data = Data::default();
    data.claims(&mut Rng::with_seed(SEED), events);
    data
}

/// The same claims beside people with local choices.
pub(super) fn hard_with_people(events: usize, people: usize) -> Data {
    let mut data = hard(events);
    data.local_people(people);
    data
}

/// The same people, and one claim with this probability in place of the events.
pub(super) fn local_twin(any_claim: f64, people: usize) -> Data {
    let body = format!("<p:ind><claim p:prob=\"{any_claim}\"/></p:ind>\n");
    let mut data = Data { body, ..Data::default() };
    data.local_people(people);
    data
}
