//! What a model gains in search, on books that it never saw, and what it costs.
//!
//! The books are dealt into four folds, and each fold is searched with a model that
//! `probxml calibrate` learnt from the other three.

mod corpus;
mod measure;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::Deserialize;

use super::Bench;
use super::process::{Run, race};
use super::report::{Goal, Table, count, millis, ratio};
use corpus::Corpus;
use measure::{Figures, Hits, Task};

const FOLDS: usize = 4;
/// The books of this fold played no part in choosing the model's features and constants.
const UNTOUCHED_FOLD: usize = 3;
const FORMATS: [(&str, &str); 2] = [("alto", "ALTO, one reading"), ("hocr", "character choices")];

/// Runs probxml on one collection.
struct Trial<'a> {
    binary: &'a Path,
    work: PathBuf,
    corpus: &'a Corpus,
}

#[derive(Deserialize)]
struct Hit {
    probability: f64,
    query: String,
    file: PathBuf,
    page: usize,
}

impl Trial<'_> {
    fn command(
        &self,
        verb: &str,
        name: &str,
        format: &str,
        has_book: impl Fn(usize) -> bool,
    ) -> Run {
        let run = Run::new(self.binary, self.work.join(format!("{verb}-{name}.out"))).arg(verb);
        let books = (0..self.corpus.books.len()).filter(|&book| has_book(book));
        books.fold(run, |run, book| run.arg(self.corpus.file(format, book)))
    }

    /// The command that learns from all books outside a fold, and its model. With `pages`, only so
    /// many of their pages, evenly spread, have truth.
    fn calibrate(
        &self,
        format: &str,
        fold: Option<usize>,
        pages: Option<usize>,
    ) -> Result<(Run, PathBuf)> {
        let name = format!("{format}-{}-{}", fold.unwrap_or(FOLDS), pages.unwrap_or(0));
        let (truth, has_book) = (self.work.join(&name), |book: usize| Some(book % FOLDS) != fold);
        let all: Vec<_> = self.corpus.truth.iter().filter(|page| has_book(page.0.0)).collect();
        let wanted = pages.unwrap_or(all.len()).min(all.len());
        let mut texts = vec![Vec::new(); self.corpus.books.len()];
        for (index, (page, text)) in all.iter().enumerate() {
            let is_chosen = (index + 1) * wanted / all.len() > index * wanted / all.len();
            texts[page.0].push(if is_chosen { text.as_str() } else { "" });
        }
        fs::create_dir_all(&truth)?;
        for (book, pages) in self.corpus.books.iter().zip(texts) {
            fs::write(truth.join(format!("{book}.gt.txt")), pages.join("\u{C}"))?;
        }
        let model = truth.with_extension("json");
        Ok((
            self.command("calibrate", &name, format, has_book)
                .arg("--truth")
                .arg(truth)
                .arg("-o")
                .arg(&model),
            model,
        ))
    }

    /// A model for each fold.
    fn models(&self, format: &str, pages: Option<usize>) -> Result<Vec<PathBuf>> {
        let learn = |fold| {
            self.calibrate(format, Some(fold), pages)
                .and_then(|(run, model)| run.time().map(|_| model))
        };
        (0..FOLDS).into_par_iter().map(learn).collect()
    }

    fn queries(&self, task: &Task) -> Result<PathBuf> {
        let file = self.work.join("queries.txt");
        fs::write(
            &file,
            task.queries.iter().map(|query| format!("{query}\n")).collect::<String>(),
        )?;
        Ok(file)
    }

    /// Searches each fold, with its model if there are any.
    fn hits(&self, task: &Task, format: &str, models: &[PathBuf], flags: &[&str]) -> Result<Hits> {
        let queries = self.queries(task)?;
        let search = |fold: usize| {
            let run =
                self.command("search", &fold.to_string(), format, |book| book % FOLDS == fold);
            let run = run
                .args(["--format", "jsonl", "--queries"])
                .arg(&queries)
                .args(flags.iter().copied());
            let run =
                models.get(fold).into_iter().fold(run, |run, model| run.arg("--model").arg(model));
            run.time().and_then(|_| run.output())
        };
        let files: Vec<_> =
            (0..self.corpus.books.len()).map(|book| self.corpus.file(format, book)).collect();
        let (outputs, mut hits) =
            ((0..FOLDS).into_par_iter().map(search).collect::<Result<Vec<_>>>()?, Hits::new());
        for line in outputs.iter().flat_map(|output| output.lines()) {
            let Hit { probability, query, file, page } = serde_json::from_str(line)?;
            let book = files
                .iter()
                .position(|own| own.as_os_str() == file)
                .context("a hit in an unknown file")?;
            let best = hits.entry(((book, page - 1), query)).or_insert(probability);
            *best = probability.max(*best);
        }
        Ok(hits)
    }

    /// A row for each method, with the figures for words, for words in the untouched books if that
    /// is asked for, and for phrases.
    fn accuracy(&self, shows_untouched: bool) -> Result<Table> {
        let tasks = [1, 2].map(|length| Task::new(&self.corpus.truth, length));
        let mut header = vec!["Search", "Words"];
        header.extend(shows_untouched.then_some("Words, untouched books"));
        let mut table = Table::new(&[&header[..], &["Phrases"]].concat());
        let mut row = |name: String, hits: [&Hits; 2], has_probabilities: bool| {
            let judge = |task: usize, has_book: fn(usize) -> bool| {
                cell(tasks[task].judge(hits[task], has_book), has_probabilities)
            };
            let (words, phrases) = (judge(0, |_| true), judge(1, |_| true));
            match shows_untouched {
                true => table.row([
                    name,
                    words,
                    judge(0, |book| book % FOLDS == UNTOUCHED_FOLD),
                    phrases,
                ]),
                false => table.row([name, words, phrases]),
            }
        };
        let [words, phrases] = tasks.each_ref().map(|task| task.baselines(&self.corpus.plain));
        row("plain text".into(), [&words[0], &phrases[0]], false);
        row("within one edit".into(), [&words[1], &phrases[1]], false);
        for (format, title) in FORMATS {
            let models = self.models(format, None)?;
            let mut ways = vec![(format!("{title}, no model"), &[][..], &[][..])];
            if format == "alto" {
                ways.push((
                    "one reading, no scores, with a model".into(),
                    &models,
                    &["--as", "plain"],
                ));
            }
            ways.push((format!("{title}, with a model"), &models, &[]));
            for (name, models, flags) in ways {
                let [words, phrases] =
                    tasks.each_ref().map(|task| self.hits(task, format, models, flags));
                row(name, [&words?, &phrases?], true);
            }
        }
        Ok(table)
    }

    /// Each page of this collection is one line.
    fn growth(&self) -> Result<Table> {
        let task = Task::new(&self.corpus.truth, 1);
        let mut table = Table::new(&["Lines of truth", FORMATS[0].1, FORMATS[1].1]);
        for lines in [50, 200, 1000] {
            // A model that was learnt with character choices also serves files without them.
            let models = self.models("hocr", Some(lines))?;
            let [alto, hocr] = FORMATS.map(|(format, _)| self.hits(&task, format, &models, &[]));
            let judge = |hits: Hits| cell(task.judge(&hits, |_| true), true);
            table.row([count(lines), judge(alto?), judge(hocr?)]);
        }
        Ok(table)
    }
}

fn cell(Figures(precision, error): Figures, has_probabilities: bool) -> String {
    if has_probabilities {
        format!("{precision:.3} ({error:.3})")
    } else {
        format!("{precision:.3}")
    }
}

/// The Archiscribe lines, or `None` with a word on why not.
fn archiscribe(bench: &Bench) -> Result<Option<Corpus>> {
    if !bench.archiscribe.is_file() {
        eprintln!(
            "skipping the Archiscribe lines: there is no {}; name the file with --archiscribe",
            bench.archiscribe.display()
        );
        return Ok(None);
    }
    Corpus::unpack(&bench.archiscribe, &bench.work.join("archiscribe")).map(Some)
}

fn english(bench: &Bench) -> Result<Option<(Corpus, f64)>> {
    let made = Corpus::english(&bench.work.join("english"))?;
    if made.is_none() {
        eprintln!("skipping the English pages: they need tesseract and text2image");
    }
    Ok(made)
}

pub(super) fn accuracy(bench: &mut Bench) -> Result<()> {
    if let Some(corpus) = archiscribe(bench)? {
        let trial =
            Trial { binary: &bench.binary, work: bench.work.join("archiscribe"), corpus: &corpus };
        bench.report.section("calibration", &trial.accuracy(true)?, "");
        bench.report.section("calibration-growth", &trial.growth()?, "");
    }
    if let Some((corpus, _)) = english(bench)? {
        let trial =
            Trial { binary: &bench.binary, work: bench.work.join("english"), corpus: &corpus };
        bench.report.section("calibration-english", &trial.accuracy(false)?, "");
    }
    Ok(())
}

pub(super) fn cost(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(&["Work", "Against", "ms", "Its ms", "Ratio"]).with_text_columns(2);
    let (mut learning, mut searching, mut corpora) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(corpus) = archiscribe(bench)? {
        let seconds =
            corpus.seconds_for_a_scanned_line()?.map(|each| each * corpus.truth.len() as f64);
        corpora.push(("Archiscribe", corpus, seconds));
    }
    corpora.extend(english(bench)?.map(|(corpus, seconds)| ("English", corpus, Some(seconds))));
    for (name, corpus, tesseract) in &corpora {
        let trial =
            Trial { binary: &bench.binary, work: bench.work.join(name.to_lowercase()), corpus };
        let task = Task::new(&corpus.truth, 1);
        let (queries, word) = (
            trial.queries(&task)?,
            task.queries.iter().nth(task.queries.len() / 2).context("no queries")?,
        );
        for (format, title) in FORMATS {
            let (learn, model) = trial.calibrate(format, None, None)?;
            let seconds = learn.time()?;
            if let Some(tesseract) = *tesseract {
                learning.push(seconds / tesseract);
                let share = format!("{:.3}", seconds / tesseract);
                table.row([
                    format!("learning: {name}, {title}"),
                    "Tesseract".into(),
                    millis(seconds),
                    millis(tesseract),
                    share,
                ]);
            }
            for is_list in [false, true] {
                let search = || {
                    let run = Run::new(&bench.binary, trial.work.join("timed.out"))
                        .args(["search", "--format", "jsonl"]);
                    let run =
                        if is_list { run.arg("--queries").arg(&queries) } else { run.arg(word) };
                    run.arg(trial.work.join(format))
                };
                let times = race(&[&search().arg("--model").arg(&model), &search()], bench.rounds)?;
                let what = if is_list {
                    format!("{} words", count(task.queries.len()))
                } else {
                    "one word".into()
                };
                searching.push(times[0].over(&times[1]));
                let [own, other] = [0, 1].map(|index| millis(times[index].median()));
                table.row([
                    format!("{what}: {name}, {title}"),
                    "no model".into(),
                    own,
                    other,
                    ratio(times[0].over(&times[1])),
                ]);
            }
        }
    }
    if !corpora.is_empty() {
        bench.report.section("calibration-cost", &table, "");
    }
    bench.report.target("Time to learn a model ÷ Tesseract's", Goal::AtMost(0.1), &learning);
    bench.report.target("Time to search with a model ÷ without", Goal::AtMost(3.0), &searching);
    Ok(())
}
