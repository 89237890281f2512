//! Text for the user that may name an option, which each front end has its own word for.

use std::fmt::Display;
use std::ops::Range;

use probxml_xml::Remedy;

/// An option or action that an error or a note asks the user to reach for.
///
/// Messages call it by its name in this crate, such as `ReadOptions::floor`. A front end puts in
/// its own names with [`Error::reworded`](crate::Error::reworded) and
/// [`Note::reworded`](crate::Note::reworded).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Control {
    /// The format to read documents as.
    Format,
    /// A rule for scores.
    Rule,
    /// The score that means certain.
    Scale,
    /// The least that a score counts as.
    Floor,
    /// Refusing what is otherwise a warning.
    Strict,
    /// The encoding of documents.
    Encoding,
    /// The external DTD.
    Dtd,
    /// The binding of a prefix. Its value is the prefix.
    Namespace,
    /// A column beside the answers.
    Column,
    /// The views that a query runs on.
    Views,
    /// Making a view that keeps provenance.
    Provenance,
    /// Making a view that keeps fractions of any length.
    ExactView,
    /// Making a view.
    AddView,
    /// Making a view in place of another.
    ReplaceView,
    /// Making a view again from its files.
    RefreshView,
    /// Making an index.
    Index,
    /// Reading recognised text as its transcript.
    Transcript,
}

impl Control {
    fn name(self) -> &'static str {
        match self {
            Control::Format => "ReadOptions::format",
            Control::Rule => "ReadOptions::rule",
            Control::Scale => "ReadOptions::scale",
            Control::Floor => "ReadOptions::floor",
            Control::Strict => "ReadOptions::strict",
            Control::Encoding => "ReadOptions::encoding",
            Control::Dtd => "ReadOptions::dtd",
            Control::Namespace => "QueryOptions::namespace",
            Control::Column => "QueryOptions::column",
            Control::Views => "Sources::views",
            Control::Provenance => "ViewKind::Provenance",
            // Programs written against the first release look for these words.
            Control::ExactView => "--exact (ViewDefinition::exact)",
            Control::AddView => "ViewFolder::add",
            Control::ReplaceView => "ViewFolder::replace",
            Control::RefreshView => "ViewFolder::refresh",
            Control::Index => "Document::write_index",
            Control::Transcript => "ReadOptions::transcript",
        }
    }
}

/// A text, and where in it controls are named.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message {
    text: String,
    mentions: Vec<Mention>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Mention {
    place: Range<usize>,
    control: Control,
    value: Option<String>,
}

impl<T: Display> From<T> for Message {
    fn from(text: T) -> Self {
        Message { text: text.to_string(), mentions: Vec::new() }
    }
}

impl Message {
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// Appends text, or another message.
    pub(crate) fn then(mut self, more: impl Into<Message>) -> Self {
        let (more, shift) = (more.into(), self.text.len());
        self.text += &more.text;
        self.mentions.extend(more.mentions.into_iter().map(|mention| Mention {
            place: mention.place.start + shift..mention.place.end + shift,
            ..mention
        }));
        self
    }

    /// Appends the name of a control.
    pub(crate) fn control(self, control: Control) -> Self {
        self.mention(control, None, control.name())
    }

    /// Appends the name of a control with the value to give it.
    pub(crate) fn control_set_to(self, control: Control, value: &str) -> Self {
        self.mention(control, Some(value), &format!("{}({value:?})", control.name()))
    }

    fn mention(mut self, control: Control, value: Option<&str>, words: &str) -> Self {
        let place = self.text.len()..self.text.len() + words.len();
        self.mentions.push(Mention { place, control, value: value.map(str::to_owned) });
        self.then(words)
    }

    /// Appends what the XML reader suggests, if anything.
    pub(crate) fn with_remedy(self, remedy: Option<Remedy>) -> Self {
        let around =
            |before, control, after| self.clone().then(before).control(control).then(after);
        match remedy {
            None => self,
            Some(Remedy::ReadAsPlain) => {
                self.then(" (").control_set_to(Control::Format, "plain").then(" turns this off)")
            }
            Some(Remedy::ReadAs(format)) => {
                self.then("; ").control_set_to(Control::Format, format.name()).then(" uses them")
            }
            Some(Remedy::Floor) => around("; ", Control::Floor, " gives them a small probability"),
            Some(Remedy::Scale) => around("; ", Control::Scale, " sets the highest score"),
            Some(Remedy::Encoding) => around("; name the encoding with ", Control::Encoding, ""),
            Some(Remedy::Dtd) => around("; give the declarations with ", Control::Dtd, ""),
            Some(Remedy::Rule) => around("; ", Control::Rule, " can say where the scores are"),
            Some(Remedy::Strict) => around(" (", Control::Strict, " refuses this)"),
            Some(other) => self.then(format!("; {other}")),
        }
    }

    /// The message up to its first line end.
    pub(crate) fn first_line(mut self) -> Self {
        self.text.truncate(self.text.find('\n').unwrap_or(self.text.len()));
        self.mentions.retain(|mention| mention.place.end <= self.text.len());
        self
    }

    /// The message with each control called what `name` calls it, if it does.
    pub(crate) fn reworded(&self, name: impl Fn(Control, Option<&str>) -> Option<String>) -> Self {
        let (mut reworded, mut copied) = (Message::default(), 0);
        for Mention { place, control, value } in &self.mentions {
            let words = name(*control, value.as_deref());
            let words = words.as_deref().unwrap_or(&self.text[place.clone()]);
            reworded = reworded.then(&self.text[copied..place.start]);
            reworded = reworded.mention(*control, value.as_deref(), words);
            copied = place.end;
        }
        reworded.then(&self.text[copied..])
    }
}
