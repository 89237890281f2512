//! The conditions on which a `cond` node keeps its children.

use crate::{Event, EventId};

/// A Boolean formula over [events](Event), as written in `p:when`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum When {
    /// The event happens.
    Event(EventId),
    /// `not(…)`
    Not(Box<When>),
    /// `… and …`. With no parts it is true.
    And(Vec<When>),
    /// `… or …`. With no parts it is false.
    Or(Vec<When>),
}

/// Why a text is not a [`When`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseWhenError {
    /// No event has this name.
    #[error("the event \"{}\" is not declared", .0.escape_debug())]
    Undeclared(String),
    /// Something else should stand at this character, counted from 1.
    #[error("expected {0} at character {1}")]
    Expected(&'static str, usize),
    /// It passes [`When::MAX_NESTING`].
    #[error("parentheses may nest at most {} deep", When::MAX_NESTING)]
    TooDeep,
}

impl When {
    /// The deepest nesting of parentheses.
    pub const MAX_NESTING: usize = 100;
    /// The most levels in the formula of a document: `or`, `and` and `not` for each nesting.
    #[doc(hidden)]
    pub const MAX_DEPTH: usize = 3 * (Self::MAX_NESTING + 1);

    /// Reads names under `and`, `or`, `not()` and parentheses. `find` looks a name up.
    pub fn parse(
        text: &str,
        find: impl Fn(&str) -> Option<EventId>,
    ) -> Result<When, ParseWhenError> {
        let mut parser = Parser { text, rest: text, find: &find };
        let when = parser.any(0)?;
        if parser.peek().is_empty() { Ok(when) } else { Err(parser.expected("`and` or `or`")) }
    }

    /// Whether it is true when just the events that `happens` accepts happen.
    pub fn holds(&self, happens: &impl Fn(EventId) -> bool) -> bool {
        match self {
            When::Event(event) => happens(*event),
            When::Not(inner) => !inner.holds(happens),
            When::And(parts) => parts.iter().all(|part| part.holds(happens)),
            When::Or(parts) => parts.iter().any(|part| part.holds(happens)),
        }
    }

    /// Calls `visit` for each mention of an event, from left to right.
    pub fn for_each_event(&self, visit: &mut impl FnMut(EventId)) {
        match self {
            When::Event(event) => visit(*event),
            When::Not(inner) => inner.for_each_event(visit),
            When::And(parts) | When::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_event(visit));
            }
        }
    }

    /// The formula as `p:when` has it, with the names of these events.
    pub fn to_text(&self, events: &[Event]) -> String {
        let joined = |parts: &[When], operator| {
            let text = |part: &When| match part {
                When::Or(_) => format!("({})", part.to_text(events)),
                When::Event(_) | When::Not(_) | When::And(_) => part.to_text(events),
            };
            parts.iter().map(text).collect::<Vec<_>>().join(operator)
        };
        match self {
            When::Event(event) => events[event.index()].name().to_owned(),
            When::Not(inner) => format!("not({})", inner.to_text(events)),
            // The format has no constants.
            When::And(parts) if parts.is_empty() => format!("({0} or not({0}))", events[0].name()),
            When::Or(parts) if parts.is_empty() => format!("{0} and not({0})", events[0].name()),
            When::And(parts) => joined(parts, " and "),
            When::Or(parts) => joined(parts, " or "),
        }
    }

    pub(crate) fn constant(value: bool) -> When {
        if value { When::And(Vec::new()) } else { When::Or(Vec::new()) }
    }

    pub(crate) fn as_constant(&self) -> Option<bool> {
        match self {
            When::And(parts) => parts.is_empty().then_some(true),
            When::Or(parts) => parts.is_empty().then_some(false),
            When::Event(_) | When::Not(_) => None,
        }
    }

    /// What is left to decide once some events are known.
    pub(crate) fn given(&self, known: &[Option<bool>]) -> When {
        let (parts, neutral) = match self {
            When::Event(event) => {
                return known[event.index()].map_or_else(|| self.clone(), When::constant);
            }
            When::Not(inner) => {
                let inner = inner.given(known);
                let value = inner.as_constant();
                return value.map_or_else(|| When::Not(Box::new(inner)), |v| When::constant(!v));
            }
            When::And(parts) => (parts, true),
            When::Or(parts) => (parts, false),
        };
        let mut open = Vec::new();
        for part in parts.iter().map(|part| part.given(known)) {
            match part.as_constant() {
                Some(value) if value == neutral => {}
                Some(_) => return part,
                None => open.push(part),
            }
        }
        group(open, if neutral { When::And } else { When::Or })
    }

    /// Whether it has at most `depth` levels, and names only the first `events` events.
    pub(crate) fn fits(&self, events: usize, depth: usize) -> bool {
        depth > 0
            && match self {
                When::Event(event) => event.index() < events,
                When::Not(inner) => inner.fits(events, depth - 1),
                When::And(parts) | When::Or(parts) => {
                    events > 0 && parts.iter().all(|part| part.fits(events, depth - 1))
                }
            }
    }
}

fn group(mut parts: Vec<When>, connective: fn(Vec<When>) -> When) -> When {
    if parts.len() == 1 { parts.swap_remove(0) } else { connective(parts) }
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "_-.:".contains(character)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    find: &'a dyn Fn(&str) -> Option<EventId>,
}

impl<'a> Parser<'a> {
    /// The next word or other character, or `""` at the end.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_ascii_start();
        let word = self.rest.find(|c| !is_name_character(c)).unwrap_or(self.rest.len());
        &self.rest[..word.max(self.rest.chars().next().map_or(0, char::len_utf8))]
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.rest = &self.rest[if is_next { token.len() } else { 0 }..];
        is_next
    }

    fn expected(&self, what: &'static str) -> ParseWhenError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        ParseWhenError::Expected(what, before.chars().count() + 1)
    }

    fn any(&mut self, nesting: usize) -> Result<When, ParseWhenError> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.take("or") {
            let mut parts = Vec::new();
            while parts.is_empty() || self.take("and") {
                parts.push(self.operand(nesting)?);
            }
            alternatives.push(group(parts, When::And));
        }
        Ok(group(alternatives, When::Or))
    }

    fn operand(&mut self, nesting: usize) -> Result<When, ParseWhenError> {
        let is_negated = self.take("not");
        if self.take("(") {
            if nesting == When::MAX_NESTING {
                return Err(ParseWhenError::TooDeep);
            }
            let inner = self.any(nesting + 1)?;
            if !self.take(")") {
                return Err(self.expected("`and`, `or` or `)`"));
            }
            return Ok(if is_negated { When::Not(Box::new(inner)) } else { inner });
        }
        let name = self.peek();
        if is_negated || !Event::is_valid_name(name) {
            return Err(self.expected(if is_negated { "`(`" } else { "an event, `not(` or `(`" }));
        }
        self.take(name);
        (self.find)(name).map(When::Event).ok_or_else(|| ParseWhenError::Undeclared(name.into()))
    }
}
