//! The events that a document has declared so far, and the conditions over them.

use std::sync::Arc;

use hashbrown::HashMap;
use probxml_model::{Builder, Event, EventId, Fraction, ParseWhenError, When};

use crate::error::{Fault, Result, shown};
use crate::interner::Interner;

#[derive(Debug, Default)]
pub(super) struct Declared {
    events: HashMap<Box<str>, EventId>,
    /// A source's condition is repeated on all that was taken from it, so each is parsed once.
    texts: Interner,
    conditions: Vec<Arc<When>>,
}

impl Declared {
    pub(super) fn add_event(
        &mut self,
        name: &str,
        probability: Fraction,
        at: usize,
        builder: &mut Builder,
    ) -> Result<()> {
        let why = if !Event::is_valid_name(name) {
            "cannot name an event: use letters, digits and _ - . : but not and, or or not"
        } else if self.events.contains_key(name) {
            "is given to two events"
        } else {
            self.events.insert(name.into(), builder.declare_event(name, probability));
            return Ok(());
        };
        Err(Fault::new(at, format!("p:name=\"{}\" {why}", shown(name))))
    }

    /// The number of the condition with this text.
    #[inline(never)]
    pub(super) fn read_condition(&mut self, text: &str, at: usize) -> Result<u32> {
        let (number, is_new) = self.texts.insert(text);
        if is_new {
            let when = When::parse(text, |name| self.events.get(name).copied());
            self.conditions.push(Arc::new(when.map_err(|error| refusal(text, &error, at))?));
        }
        Ok(number)
    }

    pub(super) fn condition(&self, number: u32) -> Arc<When> {
        self.conditions[number as usize].clone()
    }
}

fn refusal(text: &str, error: &ParseWhenError, at: usize) -> Fault {
    let start = format!("p:when=\"{}\"", shown(text));
    match error {
        ParseWhenError::Undeclared(name) => {
            let rule = "a p:event must be a child of the root, before its first use";
            Fault::new(
                at,
                format!("{start}: the event \"{}\" is not declared; {rule}", shown(name)),
            )
        }
        ParseWhenError::TooDeep => Fault::limit(at, format!("{start}: limit reached: {error}")),
        _ => Fault::new(at, format!("{start} is not a formula: {error}")),
    }
}
