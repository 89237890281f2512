//! Shared events and joins beside ProbLog, and a view that pays for the hard part once.

mod cases;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Bench;
use super::peers::{self, Peer};
use super::problog::{LIMIT, parse};
use super::process::{Run, agree, race, same_probabilities};
use super::report::{Goal, Table, count, megabytes, millis, optional, ratio};
use cases::{Data, PEOPLE_PER_MB};

/// A query, and the rule that says the same. An answer is a person's number, or 0 for "any".
#[derive(Clone, Copy)]
struct Question {
    xpath: &'static str,
    is_boolean: bool,
    rule: &'static str,
}

const EACH: Question = Question {
    xpath: "/r/person[born<1845][job]",
    is_boolean: false,
    rule: "answer(P) :- born(P,Y), Y < 1845, job(P).",
};
const ANY: Question = Question {
    xpath: "/r/person[born<1845][medal]",
    is_boolean: true,
    rule: "answer(0) :- born(P,Y), Y < 1845, medal(P).",
};
const JOIN: Question = Question {
    xpath: "/r/person[born<1845][@town = //fire/@town]",
    is_boolean: false,
    rule: "answer(P) :- born(P,Y), Y < 1845, lives(P,T), fire(T,_).",
};
const CLAIM: Question =
    Question { xpath: "/r/claim", is_boolean: true, rule: "answer(0) :- claim(_)." };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Events,
    Join,
    Hard,
}

struct Case {
    name: &'static str,
    family: Family,
    make: fn(usize) -> Data,
    size: usize,
    question: Question,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (people, few, hard) = if bench.is_quick {
        (PEOPLE_PER_MB / 10, 100, 20)
    } else {
        (10 * PEOPLE_PER_MB, 4_000, 36)
    };
    let case = |name, family, make, size, question| Case { name, family, make, size, question };
    let all = [
        case("10 events, shared by all", Family::Events, cases::spread, people, EACH),
        case("10 events, shared by all", Family::Events, cases::spread, people, ANY),
        case("an event for each 4 records", Family::Events, cases::confined, few, EACH),
        case("an event for each 4 records", Family::Events, cases::confined, few, ANY),
        case("a join, with 10 events", Family::Join, cases::with_fires, people, JOIN),
        case("random triples of events", Family::Hard, cases::hard, hard, CLAIM),
    ];
    beside_problog(bench, &all)?;
    expensive_view(bench, hard + 6, people)
}

fn written(bench: &Bench, name: &str, data: &Data) -> Result<PathBuf> {
    let file = bench.work.join(format!("{name}.xml"));
    fs::write(&file, data.xml())?;
    Ok(file)
}

fn ours(bench: &Bench, name: &str, data: &Data, question: Question) -> Result<Run> {
    let run = bench.query(name, question.xpath).arg(written(bench, name, data)?);
    Ok(run.args(question.is_boolean.then_some("--boolean")))
}

/// What the last run printed, as ProbLog names it.
fn answers(run: &Run) -> Result<HashMap<String, f64>> {
    let answer = |line: &str| {
        let line: Value = serde_json::from_str(line)?;
        let number =
            line["path"].as_str().and_then(|path| path.trim_end_matches(']').rsplit('[').next());
        Ok((
            number.unwrap_or("0").to_owned(),
            line["probability"].as_f64().context("no probability")?,
        ))
    };
    run.output()?.lines().map(answer).collect()
}

/// The seconds of ProbLog's faster compiler, if one ends in time. Its answers must be ours.
fn problog_time(bench: &Bench, problog: &Peer, case: &Case, size: usize) -> Result<Option<f64>> {
    let (data, program) = ((case.make)(size), bench.work.join("program.pl"));
    fs::write(&program, data.program(case.question.rule))?;
    let own = ours(bench, "checked", &data, case.question)?;
    own.time()?;
    let mut best: Option<f64> = None;
    for compiler in ["sdd", "ddnnf"] {
        let theirs = bench.run(&problog.program, "problog").arg(&program).args(["-k", compiler]);
        let limit = best.map_or(LIMIT, |seconds| seconds.ceil() as u32);
        let Some(seconds) = theirs.time_within(limit)? else { continue };
        // It prints eight digits.
        same_probabilities(&answers(&own)?, &parse(&theirs.output()?)?, |p| 1e-7 * p + 1e-12)
            .with_context(|| format!("ProbLog disagrees on {}", case.question.xpath))?;
        best = Some(best.map_or(seconds, |other| other.min(seconds)));
    }
    Ok(best)
}

/// Where ProbLog runs out of time, the answers are compared on less data.
fn check_smaller(bench: &Bench, problog: &Peer, case: &Case) -> Result<()> {
    let size = (case.size / 10).clamp(12, 100);
    let is_checked = problog_time(bench, problog, case, size)?.is_some();
    ensure!(is_checked, "ProbLog does not finish even a small case of {}", case.name);
    Ok(())
}

fn beside_problog(bench: &mut Bench, all: &[Case]) -> Result<()> {
    let problog = peers::problog()?;
    let header = [
        "Document",
        "Query",
        "MB",
        "Answers",
        "probxml ms",
        "ProbLog ms",
        "Times faster",
        "Ten times the data ÷ this",
    ];
    let (mut table, mut gains, mut growth) =
        (Table::new(&header).with_text_columns(2), Vec::new(), Vec::new());
    for case in all {
        let (question, data) = (case.question, (case.make)(case.size));
        let own = ours(bench, "events", &data, question)?;
        let larger = (case.family == Family::Events)
            .then(|| ours(bench, "larger", &(case.make)(10 * case.size), question));
        let larger = larger.transpose()?;
        let times = race(&Vec::from_iter([&own].into_iter().chain(&larger)), bench.rounds)?;
        let (seconds, grown) =
            (times[0].median(), times.get(1).map(|larger| larger.over(&times[0])));
        let mut cells = [None, None];
        if let Some(problog) = &problog {
            let theirs = problog_time(bench, problog, case, case.size)?;
            if theirs.is_none() {
                check_smaller(bench, problog, case)?;
            }
            let (bound, least) = theirs.map_or(("over ", LIMIT.into()), |seconds| ("", seconds));
            cells = [millis(least), ratio(least / seconds)]
                .map(|figure| Some(format!("{bound}{figure}")));
            // The hard case counts only if ProbLog finishes it.
            gains.extend(
                (theirs.is_some() || case.family != Family::Hard)
                    .then_some((case.family, least / seconds)),
            );
        }
        let [theirs, gain] = cells.map(optional);
        table.row([
            case.name.into(),
            format!("`{}`{}", question.xpath, if question.is_boolean { ", any" } else { "" }),
            megabytes(data.xml().len() as f64),
            count(answers(&own)?.len()),
            millis(seconds),
            theirs,
            gain,
            optional(grown.map(ratio)),
        ]);
        growth.extend(grown);
    }
    let note = problog.map(|problog| {
        format!(
            "{}: the faster of its compilers `sdd` and `ddnnf`, each given at most {LIMIT} s. Where \
             neither ends, the answers are compared on a smaller document. The records have {} events \
             in the third and fourth row, and the triples have {}.",
            problog.version,
            count(all[2].size / 4),
            all[5].size,
        )
    });
    bench.report.section("events", &table, &note.unwrap_or_default());
    for (family, measure, least) in [
        (Family::Events, "Times faster than ProbLog with shared events", 100.0),
        (Family::Join, "Times faster than ProbLog on a join", 100.0),
        (Family::Hard, "Times faster than ProbLog on a hard random case", 1.0),
    ] {
        let figures =
            Vec::from_iter(gains.iter().filter(|gain| gain.0 == family).map(|gain| gain.1));
        bench.report.target(measure, Goal::AtLeast(least), &figures);
    }
    bench.report.target(
        "Growth in time with events for ten times the data",
        Goal::AtMost(12.0),
        &growth,
    );
    Ok(())
}

/// The view's results hold only local choices, but each depends on a hard formula outside it.
fn expensive_view(bench: &mut Bench, events: usize, people: usize) -> Result<()> {
    const VIEW: &str = "/r[claim]/person";
    let any_claim = ours(bench, "claims", &cases::hard(events), CLAIM)?;
    any_claim.time()?;
    let shared = written(bench, "shared", &cases::hard_with_people(events, people))?;
    let local = written(bench, "local", &cases::local_twin(answers(&any_claim)?["0"], people))?;
    let mut making = Vec::new();
    for file in [&shared, &local] {
        let add = bench.run(&bench.binary, "add").args(["view", "add", "people", VIEW]).arg(file);
        making.push(add.arg("--views").arg(file.with_extension("views")).time()?);
    }
    let header = [
        "Query",
        "Answers",
        "XML ms",
        "View ms",
        "View with local choices ms",
        "Ratio of the views",
    ];
    let (mut table, mut ratios) = (Table::new(&header), Vec::new());
    for rest in ["[born<1845][job]", "[born=1841]/name", "[not(job)]/born"] {
        let xpath = &format!("{VIEW}{rest}");
        let from = |name, file: &PathBuf| {
            bench.query(name, xpath).arg("--views").arg(file.with_extension("views"))
        };
        let (direct, view, twin) =
            (bench.query("xml", xpath).arg(&shared), from("view", &shared), from("twin", &local));
        let (seconds, times) = (direct.time()?, race(&[&view, &twin], 4 * bench.rounds + 1)?);
        agree(&twin, &view)?;
        ratios.push(times[0].over(&times[1]));
        table.row([
            format!("`…{rest}`"),
            count(agree(&direct, &view)?),
            millis(seconds),
            millis(times[0].median()),
            millis(times[1].median()),
            ratio(times[0].over(&times[1])),
        ]);
    }
    let note = format!(
        "The view is `{VIEW}`, over {} people and random triples of {events} events. It takes {} ms to \
         make, and {} ms where one local choice of the same probability replaces the events.",
        count(people),
        millis(making[0]),
        millis(making[1]),
    );
    bench.report.section("events-view", &table, &note);
    bench.report.target(
        "Time from a view with events ÷ with local choices",
        Goal::AtMost(1.2),
        &ratios,
    );
    Ok(())
}
