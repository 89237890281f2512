//! The planner's answer, for programs and for people.

use std::fmt;

use probxml_xpath::Query;
use serde::Serialize;

use crate::{DeterministicRewriting, Plan, Rule};

/// The text lists at most this many unused views. The JSON form has them all.
const SHOWN_REJECTIONS: usize = 200;

/// What the views give of the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The answers and their probabilities.
    Rewriting,
    /// The answer nodes, but no formula for their probabilities was found.
    NodesOnly,
    /// Not even the nodes.
    None,
    /// A budget or a limit was reached.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Rewriting => "rewriting",
            Verdict::NodesOnly => "nodes-only",
            Verdict::None => "none",
            Verdict::Undecided => "undecided",
        })
    }
}

/// A view that the plan does not read.
#[derive(Clone, Debug, Serialize)]
pub struct Rejection {
    #[serde(skip)]
    pub(crate) index: usize,
    pub(crate) view: String,
    pub(crate) reason: String,
}

impl Rejection {
    /// The index of the view.
    pub fn view(&self) -> usize {
        self.index
    }

    /// Why it is not read, in plain words.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ShownMember {
    pub(crate) name: String,
    pub(crate) view: String,
    pub(crate) definition: String,
    pub(crate) exponent: String,
    pub(crate) compensation: Option<String>,
    pub(crate) lower_matches: Option<String>,
    pub(crate) divisor: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ShownFactor {
    pub(crate) name: String,
    pub(crate) meaning: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Missing {
    pub(crate) factors: Vec<String>,
    /// The definition of a view with which there is a plan.
    pub(crate) view: String,
}

/// A plan or the reason there is none. It prints as text for people, and serialises for programs.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub(crate) verdict: Verdict,
    query: String,
    pub(crate) rule: Option<Rule>,
    pub(crate) views: Vec<String>,
    pub(crate) deterministic_rewriting: Option<String>,
    pub(crate) members: Vec<ShownMember>,
    pub(crate) factors: Vec<ShownFactor>,
    pub(crate) equations: Vec<String>,
    pub(crate) formula: Option<String>,
    /// The views that each answer the query alone.
    pub(crate) usable_views: Vec<String>,
    pub(crate) missing: Option<Missing>,
    suggestion: Option<String>,
    pub(crate) limit: Option<String>,
    pub(crate) rejections: Vec<Rejection>,
    #[serde(skip)]
    pub(crate) plan: Option<Plan>,
    #[serde(skip)]
    pub(crate) rewriting: Option<DeterministicRewriting>,
    /// The names of the views that would answer if they kept provenance.
    #[serde(skip)]
    pub(crate) need_provenance: Vec<String>,
    /// Why the planner cannot read the query.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unsupported: Option<String>,
}

impl Report {
    pub(crate) fn new(query: &Query) -> Self {
        Report {
            verdict: Verdict::None,
            query: query.to_string(),
            rule: None,
            views: Vec::new(),
            deterministic_rewriting: None,
            members: Vec::new(),
            factors: Vec::new(),
            equations: Vec::new(),
            formula: None,
            usable_views: Vec::new(),
            missing: None,
            suggestion: None,
            limit: None,
            rejections: Vec::new(),
            plan: None,
            rewriting: None,
            need_provenance: Vec::new(),
            unsupported: None,
        }
    }

    /// Words the remedy "store v with provenance" with your program's own name for that setting.
    #[must_use]
    #[doc(hidden)]
    pub fn with_provenance_called(mut self, setting: &str) -> Self {
        let views = self.need_provenance.join(" and ");
        self.suggestion = (!views.is_empty()).then(|| format!("store {views} with {setting}"));
        self
    }

    /// What the views give of the query.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The plan, exactly if the verdict is [`Verdict::Rewriting`].
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// How the views give the answer nodes, if they do.
    pub fn deterministic_rewriting(&self) -> Option<&DeterministicRewriting> {
        self.rewriting.as_ref()
    }

    /// The reasoning behind the plan.
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }

    /// The plan's formula, as people write it.
    pub fn formula(&self) -> Option<&str> {
        self.formula.as_deref()
    }

    /// On [`Verdict::NodesOnly`], the definition of one more view with which there is a plan.
    pub fn missing_view(&self) -> Option<&str> {
        self.missing.as_ref().map(|missing| missing.view.as_str())
    }

    /// Every view that the plan does not read, with the reason.
    pub fn rejections(&self) -> &[Rejection] {
        &self.rejections
    }

    /// The verdict in one line of plain words.
    pub fn summary(&self) -> String {
        match (self.verdict, &self.views[..]) {
            (Verdict::Rewriting, [only]) => format!("the view {only} answers the query"),
            (Verdict::Rewriting, all) => format!("the views {} answer the query", all.join(", ")),
            (Verdict::NodesOnly, _) => {
                "the views give the answer nodes, but no formula for their probabilities".to_owned()
            }
            (Verdict::None, _) => self
                .unsupported
                .as_deref()
                .unwrap_or("the views do not give the answer nodes")
                .into(),
            (Verdict::Undecided, _) => {
                self.limit.as_deref().unwrap_or_default().replace("undecided: ", "")
            }
        }
    }
}

/// Writes `lines` in a column beside `label`, with nothing that a terminal would act on.
fn section<T: AsRef<str>>(
    f: &mut fmt::Formatter<'_>,
    mut label: &str,
    lines: impl IntoIterator<Item = T>,
) -> fmt::Result {
    for line in lines {
        writeln!(f, "{label:<10} {}", line.as_ref().replace(char::is_control, "\u{FFFD}"))?;
        label = "";
    }
    Ok(())
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        section(f, "query", [&self.query])?;
        section(f, "verdict", [format!("{}: {}", self.verdict, self.summary())])?;
        section(f, "rule", self.rule.map(|rule| format!("{rule}: {}", rule.words().1)))?;
        section(f, "nodes", &self.deterministic_rewriting)?;
        section(f, "members", self.members.iter().flat_map(ShownMember::lines))?;
        section(f, "factors", self.factors.iter().map(|x| format!("{} = {}", x.name, x.meaning)))?;
        section(f, "equations", &self.equations)?;
        section(f, "formula", self.formula.as_ref().map(|formula| format!("Pr(n) = {formula}")))?;
        if let Some(Missing { factors, view }) = &self.missing {
            section(f, "missing", factors)?;
            let provenance = self.suggestion.as_ref().map(|suggestion| format!("or {suggestion}"));
            section(f, "remedy", [format!("add the view {view}")].into_iter().chain(provenance))?;
        }
        let shown = self.rejections.iter().take(SHOWN_REJECTIONS);
        let hidden = self.rejections.len() - shown.len();
        let more = (hidden > 0).then(|| format!("and {hidden} more, which the JSON form lists"));
        section(f, "unused", shown.map(|r| format!("{}: {}", r.view, r.reason)).chain(more))
    }
}

impl ShownMember {
    fn lines(&self) -> impl Iterator<Item = String> {
        let role = if self.exponent == "0" { " (only filters the nodes)" } else { "" };
        let details = [
            ("compensation", &self.compensation),
            ("lower matches", &self.lower_matches),
            ("divided by", &self.divisor),
        ];
        let details = (details.into_iter())
            .filter_map(|(label, query)| Some(format!("  {label:<14} {}", query.as_ref()?)));
        [format!("{}: {}{role}", self.name, self.definition)].into_iter().chain(details)
    }
}
