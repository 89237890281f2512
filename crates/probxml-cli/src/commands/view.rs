//! `probxml view`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use probxml::events::Entanglement;
use probxml::{
    Content, Level, Note, QueryOptions, Sources, ViewDefinition, ViewFolder, ViewKind, Views,
};
use serde::Serialize;

use crate::flags::{Kind, Prefixes, Reading, StateBudget, Style};
use crate::output::{self, Format, Table, counted, json, size};
use crate::status::Status;
use crate::terminal::{self, Progress};

/// Store the results of queries as views, and look after them
#[derive(Subcommand)]
#[command(after_help = "\
Examples:
  probxml view add people '//person' staff.xml --views views
  probxml view list --views views")]
pub(crate) enum View {
    Add(Box<Add>),
    /// List the views, with their sizes and whether their files have changed
    #[command(after_help = "Examples:\n  probxml view list --views views")]
    List {
        #[command(flatten)]
        folder: Folder,
        /// The form of the output; JSON has one view a line
        #[arg(long, value_enum, default_value = "text")]
        format: Style,
    },
    /// Check one view, and show its definition, sources and most probable results
    #[command(after_help = "Examples:\n  probxml view show people --views views --top 3")]
    Show {
        /// The view
        name: String,
        #[command(flatten)]
        folder: Folder,
        /// Show the K most probable results; JSON has none
        #[arg(long, value_name = "K", default_value_t = 10)]
        top: usize,
        /// The form of the output
        #[arg(long, value_enum, default_value = "text")]
        format: Style,
    },
    /// Bring views up to date with their files
    #[command(after_help = "Examples:\n  probxml view refresh people --views views")]
    Refresh {
        /// The views [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        folder: Folder,
    },
    /// Remove views
    #[command(after_help = "Examples:\n  probxml view drop people --views views")]
    Drop {
        /// The views
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
        #[command(flatten)]
        folder: Folder,
    },
}

#[derive(Args)]
pub(crate) struct Folder {
    /// The folder of views
    #[arg(long, value_name = "DIR")]
    views: PathBuf,
}

impl Folder {
    fn open(&self) -> ViewFolder {
        ViewFolder::new(&self.views)
    }
}

/// Store the results of a query, with their subtrees and probabilities
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml view add people '//person' staff.xml --views views
  probxml view add ricks '//person[name=\"Rick\"]/bonus' staff.xml --views views --provenance")]
pub(crate) struct Add {
    /// The view's name
    name: String,
    /// The query whose results are stored
    xpath: String,
    /// XML files, indexes, folders or archives; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    folder: Folder,
    #[command(flatten)]
    kind: Kind,
    /// Replace a view of this name that has another definition or other files
    #[arg(long)]
    replace: bool,
    /// Keep exact fractions even if they pass 4,096 bits
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    budget: StateBudget,
    #[command(flatten)]
    prefixes: Prefixes,
    #[command(flatten)]
    reading: Reading,
}

impl Add {
    fn run(self) -> Result<Status> {
        let definition = ViewDefinition::from(self.prefixes.options().parse(&self.xpath)?);
        let definition =
            definition.kind(self.kind.chosen().unwrap_or(ViewKind::Plain)).exact(self.exact);
        let definition =
            self.budget.state_budget.into_iter().fold(definition, ViewDefinition::state_budget);
        let (folder, sources) = (self.folder.open(), self.reading.sources(&self.files)?);
        let store = if self.replace { ViewFolder::replace } else { ViewFolder::add };
        announce(
            "stored",
            &Progress::during("storing", |bar| {
                store(&folder, &self.name, &definition, &bar.follow(sources))
            })?,
        );
        Ok(Status::Done)
    }
}

fn announce(action: &str, view: &probxml::View) {
    terminal::say_notes(view.notes());
    let (name, results) = (view.name(), counted(view.result_count(), "result"));
    terminal::say(format_args!(
        "note: {action} the view {name}: {results} in {}",
        size(view.byte_len())
    ));
    if let Some(ties) = ties(view.entanglement()).filter(|_| view.kind() != ViewKind::Provenance) {
        terminal::say(format_args!(
            "note: {ties}; with --provenance the view answers more queries"
        ));
    }
}

/// The gravest way in which shared events keep plans from a view.
fn ties(events: &Entanglement) -> Option<String> {
    let ways = [
        (&events.across_results, "ties some result to what is outside it"),
        (&events.across_sides, "keeps the results from being intersected"),
        (&events.across_inner_sides, "keeps the nodes inside the results from being intersected"),
    ];
    ways.into_iter().find_map(|(event, way)| Some(format!("the event {} {way}", event.as_ref()?)))
}

#[derive(Serialize)]
struct Description<'a> {
    name: &'a str,
    xpath: &'a str,
    kind: String,
    results: usize,
    nested: bool,
    separate: bool,
    #[serde(skip_serializing_if = "Entanglement::is_empty")]
    entangled: &'a Entanglement,
    exact: bool,
    bytes: u64,
    provenance_bytes: u64,
    documents: usize,
    sources: &'a [String],
    fingerprint: String,
    status: String,
}

impl<'a> Description<'a> {
    fn new(view: &'a probxml::View) -> Self {
        Description {
            name: view.name(),
            xpath: view.xpath(),
            kind: format!("{:?}", view.kind()).to_lowercase(),
            results: view.result_count(),
            nested: view.has_nested_results(),
            separate: view.entanglement().across_results.is_none(),
            entangled: view.entanglement(),
            exact: view.has_exact_fractions(),
            bytes: view.byte_len(),
            provenance_bytes: view.provenance_bytes(),
            documents: view.document_count(),
            sources: view.source_paths(),
            fingerprint: format!("{:032x}", view.fingerprint()),
            status: view.freshness().to_string(),
        }
    }

    fn size(&self) -> String {
        match self.kind.as_str() {
            "provenance" => {
                format!("{} ({} provenance)", size(self.bytes), size(self.provenance_bytes))
            }
            _ => size(self.bytes),
        }
    }
}

impl View {
    pub(crate) fn run(self) -> Result<Status> {
        let mut status = Status::Done;
        match self {
            View::Add(add) => return add.run(),
            View::List { folder, format } => {
                let checked = folder
                    .open()
                    .list()?
                    .into_iter()
                    .map(|view| view.and_then(|v| v.verify().map(|()| v)));
                let views: Vec<_> = checked
                    .filter_map(|view| view.map_err(|e| status.note_failure(e)).ok())
                    .collect();
                list(&views, format)?;
            }
            View::Show { name, folder, top, format } => {
                show(&folder.open().get(&name)?, top, format)?
            }
            View::Refresh { names, folder } => {
                let folder = folder.open();
                for name in if names.is_empty() { folder.names()? } else { names } {
                    match Progress::during("refreshing", |bar| {
                        folder.refresh_with_progress(&name, bar.counter())
                    }) {
                        Ok(view) => announce("refreshed", &view),
                        Err(error) => status.note_failure(error),
                    }
                }
            }
            View::Drop { names, folder } => {
                let failures = names.iter().filter_map(|name| folder.open().remove(name).err());
                failures.for_each(|error| status.note_failure(error));
            }
        }
        Ok(status)
    }
}

fn list(views: &[probxml::View], format: Style) -> Result<()> {
    let mut views = views.iter().map(Description::new);
    output::to_stdout(|out| match format {
        Style::Json => views.try_for_each(|view| json::line(&mut *out, &view)),
        Style::Text => {
            let row = |v: Description<'_>| {
                vec![
                    v.name.into(),
                    v.kind.clone(),
                    v.results.to_string(),
                    v.size(),
                    v.status,
                    v.xpath.into(),
                ]
            };
            Table::write(
                out,
                &["name", "kind", "results", "size", "status", "xpath"],
                views.map(row),
            )
        }
    })
}

fn show(view: &probxml::View, top: usize, format: Style) -> Result<()> {
    view.verify()?;
    let about = Description::new(view);
    if format == Style::Json {
        return json::print(&about);
    }
    let query = probxml::Query::with_options(
        view.xpath(),
        QueryOptions::new().top(top).content(Content::Preview),
    )?;
    let results = query.answers(&Sources::new().views(Views::new([view.clone()])))?;
    let is_warning = |note: &&Note| note.level() == Level::Warning;
    terminal::say_notes(&Vec::from_iter(results.notes().iter().filter(is_warning).cloned()));
    let rows = [
        ("name", about.name.to_owned()),
        ("xpath", about.xpath.to_owned()),
        ("kind", about.kind.clone()),
        (
            "results",
            format!("{}{}", about.results, if about.nested { ", some nested" } else { "" }),
        ),
        (
            "numbers",
            if about.exact { "floats and exact fractions" } else { "floats only" }.to_owned(),
        ),
        ("size", about.size()),
        ("sources", about.sources.join(", ")),
        ("status", about.status.clone()),
    ];
    output::to_stdout(|out| {
        let rows = rows.into_iter().chain(ties(about.entangled).map(|ties| ("events", ties)));
        Table::write(out, &[], rows.map(|(title, value)| vec![title.to_owned(), value]))?;
        writeln!(out)?;
        output::write_answers(out, &results, Format::Table, true, about.documents > 1)
    })
}
