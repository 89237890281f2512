//! One hit: its pages with their boxes, and the readings behind its probability.

use probxml::listed::Listed;
use probxml::text::HitChoice;
use probxml::{Choice, Probability, Sources};
use serde_json::{Value, json};

use super::cutouts::shares;
use super::found::Found;
use super::question::{MOST_HITS, Question};
use crate::http::{Refusal, Reply, Result};
use crate::iiif::Addresses;
use crate::site::{Site, Visit};
use crate::words;

/// The choices that are shown, of those that the probability depends on.
const MOST_CHOICES: usize = 12;

pub(crate) fn hit(visit: &Visit<'_>) -> Result<Reply> {
    let (site, path) = (visit.site, visit.parameters.require("path")?);
    let document = site.document(visit.parameters.require("file")?)?;
    let sources = site.sources.only([&document]).keep_going(false);
    let question = Question::new(visit, MOST_HITS)?;
    let (all, _) = question.ask(site, &sources, 0)?;
    let own = all.iter().find(|found| found.path == path);
    let own = own.ok_or_else(|| Refusal::not_found("this search has no such hit"))?;

    let mut numbers = Vec::from_iter(own.page.into_iter().chain(own.boxes.iter().map(|b| b.0)));
    numbers.dedup();
    let pages = numbers.iter().map(|&number| page(site, &document, number, own, &all));
    let mut reply = own.to_json();
    reply["pages"] = pages.collect::<Result<Vec<_>>>()?.into();
    reply["manifest"] = own.page.map(|_| Addresses::relative(&own.file).manifest()).into();
    match choices(&question, &sources, path) {
        Ok((shown, count)) => {
            (reply["choices"], reply["choiceCount"]) = (shown.into(), count.into())
        }
        Err(refusal) => reply["unexplained"] = refusal.reason(&site.options).into(),
    }
    Ok(Reply::json(&reply))
}

/// A page with the boxes of the hit, and of the other hits on it.
fn page(
    site: &Site,
    document: &Listed,
    number: usize,
    own: &Found,
    all: &[Found],
) -> Result<Value> {
    let picture = site.picture(document, number)?;
    let size @ (width, height) = picture.size();
    let marks = all.iter().flat_map(|found| {
        let picture = &picture;
        found.boxes_on(number).map(move |rectangle| {
            json!({
                "box": shares(picture.region(rectangle, size), [0, 0, width, height]),
                "path": found.path,
                "shown": words::probability(&found.probability),
                "isOwn": found.path == own.path,
            })
        })
    });
    Ok(json!({
        "number": number,
        "url": Addresses::relative(document.name()).image(number),
        "width": width,
        "height": height,
        "hasScan": picture.has_scan(),
        "warning": picture.warning,
        "marks": Vec::from_iter(marks),
    }))
}

/// The choices that matter most, and how many there are in all.
fn choices(question: &Question, sources: &Sources, path: &str) -> Result<(Vec<Value>, usize)> {
    match question {
        Question::Words(search) => {
            let explanation = search.explain(sources, Some(path))?.explanation;
            let all = explanation.choices();
            Ok((all.iter().take(MOST_CHOICES).map(of_text).collect(), all.len()))
        }
        Question::Nodes(query) => {
            let explanation = query.explain(&sources.open()?, Some(path))?;
            let shown = explanation.choices.iter().take(MOST_CHOICES).map(of_nodes);
            Ok((shown.collect(), explanation.choice_count))
        }
    }
}

/// One way that a choice can fall. `text` is what stands there, and `meaning` says it in our words.
fn outcome(text: &str, meaning: Option<&str>, own: &Probability, hit: &Probability) -> Value {
    json!({
        "text": text,
        "meaning": meaning,
        "chance": own.to_f64(),
        "shown": words::probability(own),
        "hit": words::probability(hit),
    })
}

fn of_text(choice: &HitChoice) -> Value {
    let outcomes = choice.readings().iter().map(|reading| {
        let meaning = match reading.text() {
            _ if reading.is_other() => Some("something else"),
            "" => Some("nothing"),
            " " => Some("a space"),
            _ => None,
        };
        outcome(reading.text(), meaning, reading.probability(), reading.hit_probability())
    });
    json!({ "subject": choice.context(), "outcomes": Vec::from_iter(outcomes) })
}

fn of_nodes(choice: &Choice) -> Value {
    let outcomes = choice.outcomes.iter().map(|own| {
        let kept = Vec::from_iter(own.keeps.iter().filter_map(|path| path.rsplit('/').next()));
        let text = if own.preview.is_empty() { kept.join(", ") } else { own.preview.clone() };
        let meaning = text.is_empty().then_some("nothing");
        outcome(&text, meaning, &own.probability, &own.answer_probability)
    });
    let subject = format!("{} {}", choice.kind, choice.path);
    json!({ "subject": subject, "outcomes": Vec::from_iter(outcomes) })
}
