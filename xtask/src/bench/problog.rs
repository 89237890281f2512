//! The comparison with ProbLog.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result, bail};
use probxml_xpath::{Axis, NodeTest, Path, Predicate, Query, ValueTest};
use roxmltree::{Document, Node, NodeId};

use super::generate::Shape;
use super::process::{race, same_probabilities};
use super::report::{Goal, Table, count, millis, ratio};
use super::workload::SAMPLE;
use super::{Bench, peers};

const NAMESPACE: &str = "urn:probxml:1";

/// The seconds that ProbLog gets for a query. Past them, its time is a lower bound.
pub(super) const LIMIT: u32 = 45;

/// How the document is given to ProbLog. Making the program is not timed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    /// The tree of the elements whose labels the query names.
    ByLabel,
    /// A relation for each edge of the query, between just the nodes that it reaches. This does
    /// all the navigation for ProbLog, and leaves it the probabilities.
    Joined,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let Some(problog) = peers::problog()? else { return Ok(()) };
    let file = bench.pair(Shape::Auction, bench.megabytes.div_ceil(10))?.uncertain;
    let text = fs::read_to_string(&file)?;
    let document = Document::parse(&text)?;
    let mut table = Table::new(&[
        "Query",
        "Answers",
        "probxml ms",
        "ProbLog ms",
        "Times faster",
        "Pre-joined ms",
        "Times faster",
    ]);
    let mut gains = Vec::new();
    for query in SAMPLE {
        let ours = bench.query("xml", query.xpath).arg(&file);
        let own = race(&[&ours], bench.rounds)?[0].median();
        let answers: HashMap<String, f64> = (ours.answers()?.into_iter())
            .map(|answer| (answer.id.to_string().replace('"', ""), answer.probability))
            .collect();
        let time = |encoding| -> Result<Option<f64>> {
            let program = bench.work.join("program.pl");
            fs::write(&program, encode(&document, query.xpath, encoding)?)?;
            let theirs = bench.run(&problog.program, "problog").arg(&program).args(["-k", "sdd"]);
            let seconds = theirs.time_within(LIMIT)?;
            if seconds.is_some() {
                // It prints eight digits.
                same_probabilities(&answers, &parse(&theirs.output()?)?, |p| 1e-7 * p + 1e-12)
                    .with_context(|| format!("ProbLog disagrees on {}", query.xpath))?;
            }
            Ok(seconds)
        };
        let (by_label, joined) = (time(Encoding::ByLabel)?, time(Encoding::Joined)?);
        let [[a, b], [c, d]] = [by_label, joined].map(|seconds| {
            let (bound, seconds) = seconds.map_or(("over ", LIMIT.into()), |seconds| ("", seconds));
            [millis(seconds), ratio(seconds / own)].map(|figure| format!("{bound}{figure}"))
        });
        table.row([query.name.into(), count(answers.len()), millis(own), a, b, c, d]);
        gains.push(by_label.unwrap_or(LIMIT.into()) / own);
    }
    let note = format!("{}, given at most {LIMIT} s.", problog.version);
    bench.report.section("problog", &table, &note);
    bench.report.target("Times faster than ProbLog, on 10 MB", Goal::AtLeast(500.0), &gains);
    Ok(())
}

/// The probabilities above 0, by element number.
pub(super) fn parse(output: &str) -> Result<HashMap<String, f64>> {
    let mut answers = HashMap::new();
    for line in output.lines() {
        let parts = line.trim().strip_prefix("answer(").and_then(|rest| rest.split_once("):"));
        let (node, probability) = parts.with_context(|| format!("ProbLog printed {line:?}"))?;
        let probability: f64 = probability.trim().parse()?;
        answers.extend((probability > 0.0).then(|| (node.to_owned(), probability)));
    }
    Ok(answers)
}

fn is_choice(node: &Node) -> bool {
    node.tag_name().namespace() == Some(NAMESPACE)
}

fn is_child(above: Node, node: Node) -> bool {
    node.ancestors().skip(1).find(|step| !is_choice(step)).is_some_and(|p| p.id() == above.id())
}

/// ProbLog refuses a relation with no clause, so those that may be empty get one about `none`.
fn encode(document: &Document, xpath: &str, encoding: Encoding) -> Result<String> {
    let query: Query = xpath.parse()?;
    let Query::Path(path) = &query else { bail!("{xpath} is not a tree pattern") };
    let elements = document.descendants().filter(|node| node.is_element() && !is_choice(node));
    let ids = std::iter::once(document.root()).chain(elements.clone()).map(|node| node.id());
    let (numbers, choices) = (ids.zip(0..).collect(), BTreeMap::new());
    let mut encoder = Encoder { encoding, numbers, choices, text: String::new(), edges: 0 };
    if encoding == Encoding::ByLabel {
        let labels: Vec<_> = query.names().into_iter().filter_map(|name| name.local()).collect();
        encoder.tree(elements, |node| labels.contains(&node.tag_name().name()))?;
    }
    let (goals, last) = encoder.path(path, vec![document.root()], "0", None)?;
    let Encoder { mut text, choices, .. } = encoder;
    for alternatives in choices.values() {
        writeln!(
            text,
            "{}.",
            alternatives.iter().map(String::as_str).collect::<Vec<_>>().join("; ")
        )?;
    }
    writeln!(text, "answer({last}) :- {}.\nquery(answer(_)).", goals.join(", "))?;
    Ok(text)
}

struct Encoder {
    encoding: Encoding,
    /// Of ordinary elements, from 1; the document node has 0.
    numbers: HashMap<NodeId, u32>,
    /// The alternatives in use of each choice: a `mux`, or a child of `ind`.
    choices: BTreeMap<u32, BTreeSet<String>>,
    text: String,
    edges: usize,
}

impl Encoder {
    /// Links each named element to the nearest named one above it.
    fn tree<'a, 'x: 'a>(
        &mut self,
        elements: impl Iterator<Item = Node<'a, 'x>>,
        is_named: impl Fn(&Node) -> bool,
    ) -> Result<()> {
        self.text.push_str(
            "link(A,N) :- child(A,N).\nlink(A,N) :- farther(A,N).\nfarther(none,none).\n\
             below(A,N) :- link(A,N).\nbelow(A,N) :- link(A,M), below(M,N).\n",
        );
        for node in elements.filter(&is_named) {
            let above =
                node.ancestors().skip(1).find(|n| n.is_root() || is_named(n)).unwrap_or(node);
            self.link(if is_child(above, node) { "child" } else { "farther" }, above, node)?;
            let (label, number) = (node.tag_name().name(), self.numbers[&node.id()]);
            writeln!(self.text, "is_{label}({number}).")?;
        }
        Ok(())
    }

    /// The goals that follow the path from `start`, and the variable for its end.
    fn path(
        &mut self,
        path: &Path,
        mut context: Vec<Node>,
        start: &str,
        value: Option<&ValueTest>,
    ) -> Result<(Vec<String>, String)> {
        let (mut goals, mut variable) = (Vec::new(), start.to_owned());
        for (place, step) in path.steps().iter().enumerate() {
            let NodeTest::Element(name) = step.test() else { bail!("only elements are encoded") };
            let value = value.filter(|_| place + 1 == path.steps().len());
            // The generator makes no text uncertain but through its element.
            let passes = |node: &Node| {
                value.is_none_or(|test| node.text().is_some_and(|text| test.accepts_text(text)))
            };
            let fits = |n: &Node| name.local() == Some(n.tag_name().name()) && passes(n);
            self.edges += 1;
            let edge = self.edges;
            context = self.edge(&context, step.axis(), fits)?;
            if self.encoding == Encoding::Joined {
                goals.push(format!("edge{edge}({variable},X{edge})"));
            } else {
                let relation = if step.axis() == Axis::Child { "child" } else { "below" };
                goals.push(format!("{relation}({variable},X{edge})"));
                goals.push(format!("is_{}(X{edge})", name.local().context("`*` is not encoded")?));
                if value.is_some() {
                    writeln!(self.text, "passes{edge}(none).")?;
                    for node in &context {
                        writeln!(self.text, "passes{edge}({}).", self.numbers[&node.id()])?;
                    }
                    goals.push(format!("passes{edge}(X{edge})"));
                }
            }
            variable = format!("X{edge}");
            for predicate in step.predicates() {
                goals.push(format!("{}({variable})", self.predicate(predicate, context.clone())?));
            }
        }
        Ok((goals, variable))
    }

    /// Defines the predicate, and returns its name.
    fn predicate(&mut self, predicate: &Predicate, context: Vec<Node>) -> Result<String> {
        let name = format!("holds{}", self.edges);
        let (goals, _) = match predicate {
            Predicate::Exists(path) => self.path(path, context, "X", None)?,
            Predicate::Value(path, test @ ValueTest::Compare(..)) if !path.steps().is_empty() => {
                self.path(path, context, "X", Some(test))?
            }
            _ => bail!("only paths and comparisons are encoded"),
        };
        writeln!(self.text, "{name}(X) :- {}.", goals.join(", "))?;
        Ok(name)
    }

    /// The nodes that the current edge reaches. If the encoding is joined, defines its relation.
    fn edge<'a, 'x>(
        &mut self,
        context: &[Node<'a, 'x>],
        axis: Axis,
        fits: impl Fn(&Node) -> bool,
    ) -> Result<Vec<Node<'a, 'x>>> {
        let (relation, mut reached) = (format!("edge{}", self.edges), Vec::new());
        writeln!(self.text, "{relation}(none,none).")?;
        for &above in context {
            let below = above.descendants().skip(1).filter(|node| !is_choice(node) && fits(node));
            for node in below.filter(|&node| axis == Axis::Descendant || is_child(above, node)) {
                if self.encoding == Encoding::Joined {
                    self.link(&relation, above, node)?;
                }
                reached.push(node);
            }
        }
        reached.sort();
        reached.dedup();
        Ok(reached)
    }

    /// Relates two nodes, given the choices between them.
    fn link(&mut self, relation: &str, above: Node, node: Node) -> Result<()> {
        let chain = node.ancestors().take_while(|step| step.id() != above.id());
        let body: Vec<String> = chain.filter_map(|step| self.choice(step)).collect();
        let (from, to) = (self.numbers[&above.id()], self.numbers[&node.id()]);
        let neck = if body.is_empty() { "" } else { " :- " };
        Ok(writeln!(self.text, "{relation}({from},{to}){neck}{}.", body.join(", "))?)
    }

    /// The atom that is true when the node's parent keeps it, if that is uncertain.
    fn choice(&mut self, node: Node) -> Option<String> {
        let (probability, parent) = (node.attribute((NAMESPACE, "prob"))?, node.parent()?);
        let chooser = if parent.tag_name().name() == "mux" { parent } else { node };
        let atom = format!("kept{}", node.id().get());
        self.choices
            .entry(chooser.id().get())
            .or_default()
            .insert(format!("{probability}::{atom}"));
        Some(atom)
    }
}
