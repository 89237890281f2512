//! Exit statuses, and the errors that lead to them.

use std::io;

use probxml::ErrorKind;
use probxml::pattern::PatternError;

use crate::{terminal, wording};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
}

impl Status {
    /// Tells the user of the error. A closed pipe is none: the reader has all it wants.
    pub(crate) fn report(error: &anyhow::Error) -> Status {
        if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe)
        {
            return Status::Done;
        }
        let causes = error.chain().map(|cause| match cause.downcast_ref::<probxml::Error>() {
            Some(ours) => ours.reworded(wording::flag).to_string(),
            None => cause.to_string(),
        });
        terminal::say(format_args!("error: {}", causes.collect::<Vec<_>>().join(": ")));
        if error.downcast_ref::<PatternError>().is_some_and(PatternError::is_limit) {
            return Status::Limit;
        }
        match error.downcast_ref::<probxml::Error>().map(probxml::Error::kind) {
            Some(ErrorKind::Unanswerable) => Status::No,
            Some(ErrorKind::Limit) => Status::Limit,
            Some(ErrorKind::StateBudget) => {
                terminal::say(
                    "hint: `query --approximate` estimates the answers within a stated error; --state-budget raises the limit",
                );
                Status::Limit
            }
            _ => Status::BadInput,
        }
    }

    /// Reports the files that failed while others went on.
    pub(crate) fn of_failures(failures: &[probxml::Error]) -> Status {
        let mut status = Status::Done;
        failures.iter().for_each(|error| status.note_failure(error.clone()));
        status
    }

    /// Reports one failure of several, and keeps the status that shows it. Bad input wins.
    pub(crate) fn note_failure(&mut self, error: probxml::Error) {
        let status = Status::report(&error.into());
        if *self != Status::BadInput {
            *self = status;
        }
    }
}
