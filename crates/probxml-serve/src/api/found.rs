//! Hits of a search and answers of an XPath, in one form.

use std::collections::BTreeMap;

use probxml::text::Rectangle;
use probxml::{Answer, Hit, Probability, Sources};
use serde_json::{Value, json};

use super::question::Question;
use crate::http::Result;
use crate::site::Site;
use crate::words;

pub(super) struct Found {
    pub(super) probability: Probability,
    pub(super) file: String,
    pub(super) path: String,
    /// The context before, the match or the node's content, and the context after.
    text: [String; 3],
    /// The page on which it begins. An answer outside recognised text has none.
    pub(super) page: Option<usize>,
    /// Its boxes, each with its page.
    pub(super) boxes: Vec<(usize, Rectangle)>,
}

impl Found {
    fn of_hit(hit: &Hit) -> Self {
        let boxes = hit.boxes().iter().map(|&rectangle| (hit.page(), rectangle));
        Found {
            probability: hit.probability().clone(),
            file: hit.file().to_owned(),
            path: hit.path().to_owned(),
            text: [hit.before(), hit.text(), hit.after()].map(str::to_owned),
            page: Some(hit.page()),
            boxes: boxes.chain(hit.later_boxes().iter().copied()).collect(),
        }
    }

    fn of_answer(answer: Answer<'_>) -> Self {
        Found {
            probability: answer.probability().clone(),
            file: answer.file().to_owned(),
            path: answer.path(),
            text: [String::new(), answer.preview(), String::new()],
            page: None,
            boxes: Vec::new(),
        }
    }

    pub(super) fn boxes_on(&self, page: usize) -> impl Iterator<Item = Rectangle> {
        self.boxes.iter().filter(move |own| own.0 == page).map(|own| own.1)
    }

    pub(super) fn to_json(&self) -> Value {
        let [before, text, after] = &self.text;
        json!({
            "probability": self.probability.to_f64(),
            "shown": words::probability(&self.probability),
            "file": self.file,
            "page": self.page,
            "path": self.path,
            "before": before,
            "text": text,
            "after": after,
        })
    }
}

impl Question {
    /// What it finds, without the first `skipped`; and the remarks on it all.
    pub(super) fn ask(
        &self,
        site: &Site,
        sources: &Sources,
        skipped: usize,
    ) -> Result<(Vec<Found>, Vec<String>)> {
        match self {
            Question::Words(search) => {
                let hits = search.hits(sources)?;
                let found = hits.iter().skip(skipped).map(Found::of_hit).collect();
                Ok((found, site.remarks(hits.notes(), hits.failures())))
            }
            Question::Nodes(query) => {
                let answers = query.answers(sources)?;
                let mut found = Vec::from_iter(answers.iter().skip(skipped).map(Found::of_answer));
                place(site, &mut found)?;
                Ok((found, site.remarks(answers.notes(), answers.failures())))
            }
        }
    }
}

/// Gives a page and a box to each answer that lies in recognised text.
fn place(site: &Site, answers: &mut [Found]) -> Result<()> {
    let mut by_file = BTreeMap::<String, Vec<&mut Found>>::new();
    answers.iter_mut().for_each(|found| by_file.entry(found.file.clone()).or_default().push(found));
    for (file, answers) in by_file {
        // XPath can read files of which no transcript can be made. Their answers have no place.
        let Ok(Some(layout)) = site.layout(&site.document(&file)?) else { continue };
        let places = layout.place(&Vec::from_iter(answers.iter().map(|found| &*found.path)));
        for (found, (page, around)) in
            answers.into_iter().zip(places).filter_map(|(f, p)| Some((f, p?)))
        {
            found.page = Some(page);
            found.boxes.extend(around.map(|rectangle| (page, rectangle)));
        }
    }
    Ok(())
}
