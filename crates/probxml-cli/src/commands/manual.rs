//! `probxml completions` and `man`, both made from the flags.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use clap_mangen::roff::{Roff, roman};

use crate::output;
use crate::status::Status;

/// Print completions for a shell
#[derive(Args)]
#[command(after_help = "Examples:\n  probxml completions bash")]
pub(crate) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::command(), "probxml", &mut script);
        output::to_stdout(|out| out.write_all(&script))?;
        Ok(Status::Done)
    }
}

/// Print the manual page, which `man -l -` shows
#[derive(Args)]
#[command(after_help = "Examples:\n  probxml man")]
pub(crate) struct Man {}

impl Man {
    pub(crate) fn run(self) -> Result<Status> {
        let mut root = crate::command().disable_help_subcommand(true);
        root.build();
        output::to_stdout(|out| {
            let page = clap_mangen::Man::new(root.clone());
            page.render_title(out)?;
            page.render_name_section(out)?;
            page.render_synopsis_section(out)?;
            write_command(out, &root, "DESCRIPTION")
        })?;
        Ok(Status::Done)
    }
}

/// One section for the command, with its help as it is, and one for each command below it.
fn write_command(out: &mut dyn Write, command: &clap::Command, title: &str) -> io::Result<()> {
    let mut section = Roff::new();
    section.control("SH", [title]).control("nf", []);
    for line in command.clone().render_long_help().to_string().lines() {
        section.text([roman(line)]);
    }
    section.control("fi", []).to_writer(out)?;
    command.get_subcommands().try_for_each(|below| {
        write_command(out, below, &below.get_bin_name().unwrap_or(below.get_name()).to_uppercase())
    })
}
