//! `probxml draw`

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use probxml::draw::{self, DrawOptions};
use probxml::{Query, overwriting};

use super::plan::{self, Definitions};
use crate::flags::{Evaluation, Reading};
use crate::output;
use crate::status::Status;
use crate::terminal;

/// Draw a document, a pattern or a plan, as Graphviz DOT
///
/// With a file it draws the document, and highlights the answers of --query. With only a query it
/// draws the pattern. With a query and views it draws the plan. Render the result with `dot -Tsvg`.
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml draw staff.xml --query '//person[name=\"Rick\"]/bonus' -o staff.dot
  probxml draw --pattern 'a[.//c]/b[d]'
  probxml draw --plan 'a[x]/b[y]' --view 'v=a[x]/b'")]
pub(crate) struct Draw {
    /// An XML file or an index; - is standard input
    file: Option<PathBuf>,
    /// The query to draw, or whose answers are highlighted in the document
    #[arg(long, value_name = "XPATH", visible_alias = "pattern")]
    query: Option<String>,
    /// The query whose plan over the views is drawn
    #[arg(long, value_name = "XPATH", conflicts_with = "query")]
    plan: Option<String>,
    /// Cut a document to this many nodes
    #[arg(long, value_name = "N", default_value_t = 60)]
    max_nodes: usize,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    views: Definitions,
    #[command(flatten)]
    evaluation: Evaluation,
    #[command(flatten)]
    reading: Reading,
}

impl Draw {
    pub(crate) fn run(self) -> Result<Status> {
        let options = self.evaluation.options();
        if let Some(path) = output::file(self.output.as_deref()) {
            let mut inputs = self.file.as_deref().into_iter().chain(self.views.view_file());
            inputs.try_for_each(|input| output::spare(input, path))?;
            self.reading.spare_inputs(path)?;
            overwriting::allow_only(path, None)?;
        }
        if self.plan.is_some() && self.views.is_empty() {
            let drawn = if self.file.is_some() { "document" } else { "pattern" };
            terminal::say(format_args!(
                "warning: there is no plan without views, so this draws only the {drawn}; give --views, --view or --view-file"
            ));
        }
        let dot = match (&self.file, self.query.as_ref().or(self.plan.as_ref())) {
            (Some(file), query) => {
                ensure!(
                    self.views.is_empty(),
                    "a plan is drawn without a document; leave out the file or the views"
                );
                let query =
                    query.as_ref().map(|query| Query::with_options(query, options)).transpose()?;
                let picture = query.into_iter().fold(DrawOptions::new(), DrawOptions::highlight);
                draw::document(&self.reading.document(file)?, &picture.max_nodes(self.max_nodes))?
            }
            (None, Some(query)) if self.views.is_empty() => draw::pattern(&options.parse(query)?),
            (None, Some(query)) => {
                let (report, views) = self.views.plan(query, &options, self.reading.encoding())?;
                let Some(found) = report.plan() else {
                    terminal::say(format_args!(
                        "error: there is no plan to draw: {}",
                        report.summary()
                    ));
                    return Ok(plan::status(&report));
                };
                draw::plan(&options.parse(query)?, found, &views)
            }
            (None, None) => bail!("give a file, a query, or both"),
        };
        output::to_file(self.output.as_deref(), |out| out.write_all(dot.as_bytes()))?;
        Ok(Status::Done)
    }
}
