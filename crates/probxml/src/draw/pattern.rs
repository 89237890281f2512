//! Tree patterns, and plans made of them.

use probxml_rewrite::{Member, Plan, View};
use probxml_xpath::{Axis, Literal, Path, Predicate, Query, Step, ValueTest};

use super::{GREY, Graph};

const DOUBLE_LINE: &str = ", color=\"black:invis:black\"";
const OUTPUT: &str = ", shape=ellipse";
const FLOW: &str = ", arrowhead=normal, style=dashed, color=grey40";

/// Draws a query as a tree pattern.
pub fn pattern(query: &Query) -> String {
    let mut graph = Graph::new();
    graph.query(query);
    graph.finish()
}

/// Draws a plan: its views with their compensations, how they are combined, and the query.
/// `views` are those that the planner was given.
pub fn plan(query: &Query, plan: &Plan, views: &[View]) -> String {
    let mut graph = Graph::new();
    let draw_view = |graph: &mut Graph, index: usize| {
        let Some(view) = views.get(index) else {
            return graph.node(&format!("missing view {index}"), GREY);
        };
        graph.framed(&format!("view {}", view.name()), |graph| graph.query(view.definition()).1)
    };
    let (ends, operation): (Vec<usize>, String) = match plan {
        Plan::Formula(members) => {
            let ends = members.iter().zip(1..).map(|(member, number)| {
                let output = draw_view(&mut graph, member.view());
                let Some(navigation) = member.navigation() else { return output };
                let (root, end) = graph.framed(&format!("compensation {number}"), |g| {
                    g.query(navigation.compensation())
                });
                graph.edge(output, root, "", FLOW);
                end
            });
            (ends.collect(), formula(members, views))
        }
        Plan::Provenance(_) => {
            let ends = plan.views().into_iter().map(|view| draw_view(&mut graph, view));
            (ends.collect(), "merge by id, and evaluate".to_owned())
        }
        _ => (Vec::new(), "a plan of a kind that cannot be drawn".to_owned()),
    };
    let combine = graph.node(&operation, GREY);
    ends.into_iter().for_each(|end| graph.edge(end, combine, "", FLOW));
    let (root, _) = graph.framed("query", |graph| graph.query(query));
    graph.edge(combine, root, "", &format!("{FLOW}, minlen=2"));
    graph.finish()
}

fn formula(members: &[Member], views: &[View]) -> String {
    let factors =
        members.iter().zip(1..).filter(|m| m.0.exponent().0 != 0).map(|(member, number)| {
            let compensated =
                member.navigation().map_or(String::new(), |_| format!(" + compensation {number}"));
            let power = match member.exponent() {
                (1, 1) => String::new(),
                (numerator, 1) => format!("^{numerator}"),
                (numerator, denominator) => format!("^({numerator}/{denominator})"),
            };
            format!("Pr({}{compensated}){power}", views.get(member.view()).map_or("?", View::name))
        });
    let join = if members.len() > 1 { "intersect by id\n" } else { "" };
    join.to_owned() + &factors.collect::<Vec<_>>().join(" × ")
}

impl Graph {
    /// Returns the top node and an output node.
    fn query(&mut self, query: &Query) -> (usize, usize) {
        let (operator, members) = match query {
            Query::Path(path) => return self.main_branch(path),
            Query::Union(members) => ("∪", members),
            Query::Intersect(members) => ("∩", members),
            other => {
                let node = self.node(&other.to_string(), OUTPUT);
                return (node, node);
            }
        };
        let top = self.node(operator, GREY);
        let outputs = members.iter().map(|member| {
            let (root, output) = self.query(member);
            self.edge(top, root, "", ", style=dotted");
            output
        });
        (top, outputs.collect::<Vec<_>>().pop().unwrap_or(top))
    }

    /// The document node is drawn only where the first step is a `//`.
    fn main_branch(&mut self, path: &Path) -> (usize, usize) {
        let loose = path.steps().first().is_none_or(|step| step.axis() == Axis::Descendant);
        let top = self.nodes + 1;
        let mut above = loose.then(|| self.node("", ", shape=point, width=0.06"));
        for (index, step) in path.steps().iter().enumerate() {
            let style = if index + 1 == path.steps().len() { OUTPUT } else { "" };
            above = Some(self.step(above, step, &format!(", group=main{top}{style}")));
        }
        (top, above.unwrap_or(top))
    }

    fn step(&mut self, above: Option<usize>, step: &Step, style: &str) -> usize {
        let node = self.node(&step.test().to_string(), style);
        if let Some(above) = above {
            self.edge(
                above,
                node,
                "",
                if step.axis() == Axis::Descendant { DOUBLE_LINE } else { "" },
            );
        }
        step.predicates().iter().for_each(|predicate| self.predicate(node, predicate, false));
        node
    }

    fn predicate(&mut self, above: usize, predicate: &Predicate, below_operator: bool) {
        let mut walk =
            |path: &Path| path.steps().iter().fold(above, |at, step| self.step(Some(at), step, ""));
        let (operator, parts) = match predicate {
            Predicate::Exists(path) => {
                walk(path);
                return;
            }
            Predicate::Value(path, test) => {
                let end = walk(path);
                let value = self.node(&describe(test), ", fontname=\"Helvetica-Oblique\"");
                return self.edge(end, value, "", "");
            }
            Predicate::And(parts) if !below_operator => {
                return parts.iter().for_each(|part| self.predicate(above, part, false));
            }
            Predicate::And(parts) => ("and".to_owned(), &parts[..]),
            Predicate::Or(parts) => ("or".to_owned(), &parts[..]),
            Predicate::Not(inner) => ("not".to_owned(), std::slice::from_ref(&**inner)),
            other => (other.to_string(), &[][..]),
        };
        let node = self.node(&operator, GREY);
        self.edge(above, node, "", ", style=dotted");
        parts.iter().for_each(|part| self.predicate(node, part, true));
    }
}

fn describe(test: &ValueTest) -> String {
    let quoted = |text: &String| Literal::String(text.clone());
    match test {
        ValueTest::Compare(comparison, literal) => format!("{comparison} {literal}"),
        ValueTest::Contains(text) => format!("contains {}", quoted(text)),
        ValueTest::StartsWith(text) => format!("starts with {}", quoted(text)),
        other => format!("{other:?}"),
    }
}
