//! `probxml pattern`

use anyhow::Result;
use clap::{Args, Subcommand};
use probxml::pattern::{self, Budget, PatternError};
use probxml::xpath::Query;

use crate::flags::Prefixes;
use crate::output;
use crate::status::Status;
use crate::terminal;

/// Compare and simplify queries that are tree patterns; no document is needed
#[derive(Subcommand)]
#[command(after_help = "\
Examples:
  probxml pattern minimize 'a[b][.//b]/c'
  probxml pattern contained 'a/b[c]' 'a//b'")]
pub(crate) enum Pattern {
    /// Print the smallest equivalent pattern
    #[command(
        alias = "minimise",
        after_help = "Examples:\n  probxml pattern minimize 'a[b][.//b]/c'"
    )]
    Minimize(One),
    /// Print the tree patterns whose union is this intersection, one a line
    #[command(
        after_help = "Examples:\n  probxml pattern interleavings 'r//a//c intersect r//b//c'"
    )]
    Interleavings(One),
    /// Say whether every answer of P is an answer of Q, on every document
    #[command(after_help = "Examples:\n  probxml pattern contained 'a/b[c]' 'a//b'")]
    Contained(Two),
    /// Say whether P and Q have the same answers on every document
    #[command(
        after_help = "Examples:\n  probxml pattern equivalent 'a[x]/b intersect a/b[y]' 'a[x]/b[y]'"
    )]
    Equivalent(Two),
    /// Say whether P and Q select a node independently, given that it exists (c-independence)
    #[command(after_help = "Examples:\n  probxml pattern independent 'a[x]/b' 'a/b[y]'")]
    Independent(Two),
}

#[derive(Args)]
pub(crate) struct One {
    /// A tree pattern, or an intersection of them
    #[arg(value_name = "P")]
    pattern: String,
    /// The most steps before the answer is undecided
    #[arg(long, value_name = "STEPS", default_value_t = Budget::DEFAULT_STEPS)]
    budget: u64,
    #[command(flatten)]
    prefixes: Prefixes,
}

#[derive(Args)]
pub(crate) struct Two {
    #[command(flatten)]
    first: One,
    /// The pattern to compare it with
    #[arg(value_name = "Q")]
    other: String,
}

impl One {
    fn apply<T>(
        &self,
        operation: impl FnOnce(&Query, &mut Budget) -> Result<T, PatternError>,
    ) -> Result<T> {
        Ok(operation(
            &self.prefixes.options().parse(&self.pattern)?,
            &mut Budget::new(self.budget),
        )?)
    }
}

impl Two {
    fn decide(
        &self,
        test: fn(&Query, &Query, &mut Budget) -> Result<bool, PatternError>,
    ) -> Result<Status> {
        let other = self.first.prefixes.options().parse(&self.other)?;
        let holds = self.first.apply(|first, budget| test(first, &other, budget));
        if holds.as_ref().is_err_and(|e| e.downcast_ref().is_some_and(PatternError::is_limit)) {
            output::print("undecided")?;
        }
        let holds = holds?;
        output::print(if holds { "yes" } else { "no" })?;
        Ok(if holds { Status::Done } else { Status::No })
    }
}

impl Pattern {
    pub(crate) fn run(self) -> Result<Status> {
        match self {
            Pattern::Minimize(one) => output::print(one.apply(pattern::minimize)?)?,
            Pattern::Interleavings(one) => {
                let patterns: Vec<_> =
                    one.apply(pattern::interleavings)?.iter().map(Query::to_string).collect();
                if patterns.is_empty() {
                    terminal::say("note: there are none: no document satisfies the pattern");
                } else {
                    output::print(patterns.join("\n"))?;
                }
            }
            Pattern::Contained(two) => return two.decide(pattern::contained),
            Pattern::Equivalent(two) => return two.decide(pattern::equivalent),
            Pattern::Independent(two) => return two.decide(pattern::independent),
        }
        Ok(Status::Done)
    }
}
