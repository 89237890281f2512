//! `probxml plan`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args};
use probxml::rewrite::{self, Report, Verdict};
use probxml::{QueryOptions, Views};

use crate::flags::{self, Kind, Planning, Prefixes, Style};
use crate::output::{self, json};
use crate::status::Status;
use crate::terminal;

/// Show how views answer a query, or why they cannot; no document is needed
#[derive(Args)]
#[command(group(ArgGroup::new("some_views").args(["views", "view", "view_file"]).required(true).multiple(true)))]
#[command(after_help = "\
Examples:
  probxml plan '//person/bonus[laptop]' --views views
  probxml plan 'r/a[x]/b[y]' --view 'v=r/a[x]/b' 'w=r/a/b'
  probxml plan 'a/b[c]' --view 'v=a[.//c]/b' --provenance --format json")]
pub(crate) struct Plan {
    /// The query
    xpath: String,
    /// Further views, after one given with --view
    #[arg(value_name = "NAME=XPATH", requires = "view")]
    more_views: Vec<String>,
    #[command(flatten)]
    views: Definitions,
    /// Read --view-file in this encoding, if it is not Unicode
    #[arg(long, value_name = "NAME", requires = "view_file")]
    encoding: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Style,
    #[command(flatten)]
    prefixes: Prefixes,
}

/// The views to plan over. `--copy` and `--provenance` plan as if all were of that kind.
#[derive(Args)]
pub(super) struct Definitions {
    /// The views stored in this folder
    #[arg(long, value_name = "DIR")]
    views: Option<PathBuf>,
    /// A view, by its definition; may be repeated
    #[arg(long, value_name = "NAME=XPATH")]
    view: Vec<String>,
    /// A file with one NAME=XPATH a line
    #[arg(long, value_name = "FILE")]
    view_file: Option<PathBuf>,
    #[command(flatten)]
    kind: Kind,
    #[command(flatten)]
    planning: Planning,
}

impl Definitions {
    pub(super) fn is_empty(&self) -> bool {
        self.views.is_none() && self.view.is_empty() && self.view_file.is_none()
    }

    pub(super) fn view_file(&self) -> Option<&Path> {
        self.view_file.as_deref()
    }

    /// The report, and the views that it speaks of.
    pub(super) fn plan(
        &self,
        xpath: &str,
        options: &QueryOptions,
        encoding: Option<&str>,
    ) -> Result<(Report, Vec<rewrite::View>)> {
        let (query, planning) = (options.parse(xpath)?, self.planning.options());
        let mut views = Vec::new();
        if let Some(folder) = &self.views {
            let all = Views::open(folder)?;
            for error in all.damaged() {
                terminal::say(format_args!("warning: {error}; this view is left out"));
            }
            let group = all.best_group(&query, &planning);
            if group.len() < all.len() {
                let others = all.len() - group.len();
                terminal::say(format_args!(
                    "note: left out {others} of the views: those of different documents are never combined"
                ));
            }
            views.extend(group.iter().map(probxml::View::for_planner));
        }
        for text in &self.view {
            views.push(define(text, options).with_context(|| format!("--view {text}"))?);
        }
        if let Some(file) = &self.view_file {
            views.extend(flags::parse_lines(file, encoding, |line| define(line, options))?);
        }
        let mut names = HashSet::new();
        for view in &views {
            ensure!(names.insert(view.name()), "two views are named {}", view.name());
        }
        if let Some(kind) = self.kind.chosen() {
            views = views.into_iter().map(|view| view.with_kind(kind)).collect();
        }
        Ok((rewrite::plan(&query, &views, &planning).with_provenance_called("--provenance"), views))
    }
}

fn define(text: &str, options: &QueryOptions) -> Result<rewrite::View> {
    let (name, xpath) =
        text.split_once('=').map(|(name, xpath)| (name.trim(), xpath.trim())).unwrap_or_default();
    ensure!(!name.is_empty() && !name.contains(['/', '[', '(']), "expected NAME=XPATH");
    Ok(rewrite::View::new(name, options.parse(xpath)?))
}

pub(super) fn status(report: &Report) -> Status {
    match report.verdict() {
        Verdict::Rewriting => Status::Done,
        Verdict::Undecided => Status::Limit,
        _ => Status::No,
    }
}

impl Plan {
    pub(crate) fn run(mut self) -> Result<Status> {
        self.views.view.append(&mut self.more_views);
        let (report, _) =
            self.views.plan(&self.xpath, &self.prefixes.options(), self.encoding.as_deref())?;
        match self.format {
            Style::Text => output::print(&report)?,
            Style::Json => json::print(&report)?,
        }
        Ok(status(&report))
    }
}
