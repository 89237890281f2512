//! Which views hold all the text of their documents, as a search needs.
//!
//! A phrase may run from any line into the next, so a view must have every line: of a transcript,
//! or by having the root, of any document.

use probxml_pattern::{Budget, contained};
use probxml_rewrite::ViewKind;

use crate::View;
use crate::message::{Control, Message};

/// A view that selects all of one of these has all the lines of a transcript.
const ALL_LINES: [&str; 3] = ["/transcript/page/line", "/transcript/page", "/transcript"];

/// Whether the view is like `/alto` or `/*`, so that a result is the whole document.
pub(super) fn selects_root(view: &View) -> bool {
    let step = view.xpath().strip_prefix('/').unwrap_or(view.xpath());
    step.chars().all(|c| c.is_alphanumeric() || "*_-".contains(c))
}

fn selects_lines(view: &View) -> bool {
    let is_selected = |all| contained(&all, view.definition(), &mut Budget::default());
    ALL_LINES.iter().filter_map(|all| all.parse().ok()).any(|all| is_selected(all) == Ok(true))
}

/// The view of a group to search, or why there is none.
pub(super) fn choose(group: &[View]) -> Result<View, Message> {
    let usable = group.iter().filter(|view| view.kind() != ViewKind::Copy);
    let of_lines = usable.clone().find(|view| view.settings().transcript && selects_lines(view));
    let others =
        || usable.clone().find(|v| selects_root(v)).or(usable.clone().find(|v| selects_lines(v)));
    of_lines.or_else(others).cloned().ok_or_else(|| {
        let copy = group.iter().find(|view| selects_root(view) || selects_lines(view));
        copy.map_or_else(what_is_needed, |copy| {
            let name = copy.name();
            format!("a search names the places of its hits, which the copy view {name} has not kept; store a plain view").into()
        })
    })
}

pub(super) fn what_is_needed() -> Message {
    Message::from("a search needs a view that holds every line, such as //line made with ")
        .control(Control::Transcript)
}
