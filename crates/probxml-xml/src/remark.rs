//! What a user should know about a reading, and what they can do about it.

use std::fmt;

use crate::Format;

/// A way to read differently, which may help with an error or a remark.
///
/// It displays in neutral words. A program with flags or named arguments can say it in its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Read as [`Format::Plain`], which ignores scores.
    ReadAsPlain,
    /// Read as this format, which uses other scores.
    ReadAs(Format),
    /// Give a [floor](crate::ReadOptions::floor).
    Floor,
    /// Give a [scale](crate::ReadOptions::scale).
    Scale,
    /// Give an [encoding](crate::ReadOptions::encoding).
    Encoding,
    /// Give a [DTD](crate::ReadOptions::dtd).
    Dtd,
    /// Give a [rule](crate::ReadOptions::rule).
    Rule,
    /// Give neither a format nor rules.
    NoRules,
    /// Read [strictly](crate::ReadOptions::strict), to have an error for this warning.
    Strict,
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Remedy::ReadAsPlain => "reading as plain ignores scores",
            Remedy::ReadAs(format) => return write!(f, "reading as {format} uses them"),
            Remedy::Floor => "a floor keeps them",
            Remedy::Scale => "a scale sets the highest score",
            Remedy::Encoding => "name the file's encoding",
            Remedy::Dtd => "give a DTD with the declarations",
            Remedy::Rule => "a rule can say where the scores are",
            Remedy::NoRules => "leave out the format and the rules",
            Remedy::Strict => "strict reading refuses this",
        })
    }
}

/// One line about something that was assumed, changed or passed over.
///
/// It displays as its place, its text and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Remark {
    is_warning: bool,
    text: String,
    place: Option<(usize, usize)>,
    remedy: Option<Remedy>,
}

impl Remark {
    /// A remark that says what was done.
    #[doc(hidden)]
    pub fn note(text: impl Into<String>) -> Self {
        Remark { is_warning: false, text: text.into(), place: None, remedy: None }
    }

    /// A remark that says why probabilities may mislead.
    #[doc(hidden)]
    pub fn warning(text: impl Into<String>) -> Self {
        Remark { is_warning: true, ..Remark::note(text) }
    }

    /// Adds a remedy.
    #[must_use]
    #[doc(hidden)]
    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.remedy = Some(remedy);
        self
    }

    /// Adds a line and a column, both from 1.
    #[must_use]
    pub(crate) fn with_place(mut self, line: usize, column: usize) -> Self {
        self.place = Some((line, column));
        self
    }

    /// Whether it is a warning, and not just a note.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// The sentence, without the place and the remedy.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and column of the first case, if the remark is about one file.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.place
    }

    /// What might help.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.text)?;
        self.remedy.map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}
