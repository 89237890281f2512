//! Cases that give a file with confidence scores, a command, and what it prints.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::answers::{compare, rows};
use super::session::{INDEX, Outcome, Session, VIEWS};

/// The flags that say how a file is read, and the number of values that each takes. They go to the
/// command that stores the file, and not to the one that reads what is stored.
const READING_FLAGS: [(&str, usize); 6] = [
    ("--as", 1),
    ("--rule", 1),
    ("--scale", 1),
    ("--floor", 1),
    ("--encoding", 1),
    ("--strict", 0),
];

#[derive(Deserialize)]
pub(super) struct Scored {
    name: String,
    file: String,
    content: String,
    /// The command, its query and its flags.
    args: Vec<String>,
    probabilities: Vec<Value>,
    says: Option<String>,
    exit: i32,
}

impl Scored {
    /// The reading flags, and the other arguments.
    fn split_arguments(&self) -> (Vec<&str>, Vec<&str>) {
        let (mut reading, mut others) = (Vec::new(), Vec::new());
        let mut arguments = self.args.iter().map(String::as_str);
        while let Some(argument) = arguments.next() {
            match READING_FLAGS.iter().find(|(flag, _)| *flag == argument) {
                Some(&(flag, values)) => {
                    reading.push(flag);
                    reading.extend(arguments.by_ref().take(values));
                }
                None => others.push(argument),
            }
        }
        (reading, others)
    }

    fn check(&self, outcome: Outcome) -> Result<()> {
        let Outcome { status, output, messages } = outcome;
        ensure!(status == self.exit, "the status is {status}, not {}: {messages:?}", self.exit);
        let rows = rows(&output)?;
        let found = Value::from_iter(rows.iter().map(|row| row["probability"].clone()));
        let wanted = Value::from(self.probabilities.clone());
        let are_right = rows.len() == self.probabilities.len()
            && rows.iter().zip(&self.probabilities).all(|(row, p)| compare(row, p, false).is_ok());
        ensure!(are_right, "the probabilities are {found}, not {wanted}");
        if let Some(text) = &self.says {
            let is_said = messages.to_lowercase().contains(&text.to_lowercase());
            ensure!(is_said, "{text:?} is not said in {messages:?}");
        }
        Ok(())
    }

    fn check_file(&self, session: &Session<'_>) -> Result<()> {
        session.write(&self.file, &self.content)?;
        let arguments = Vec::from_iter(self.args.iter().map(String::as_str));
        (session.run(&[&arguments[..], &[&self.file, "--format=jsonl"]].concat()))
            .and_then(|outcome| self.check(outcome))
            .with_context(|| format!("{}, from the file", self.name))
    }

    /// Stores the file by the command `store`, deletes it, and asks `source`, which must give the
    /// same probabilities and warnings. A file that is refused must be refused by `store`.
    fn check_stored(&self, session: &Session<'_>, store: &[&str], source: &str) -> Result<()> {
        let (reading, others) = self.split_arguments();
        session.write(&self.file, &self.content)?;
        let mut outcome = session.run(&[store, &[&self.file], &reading].concat())?;
        session.remove(&self.file)?;
        if outcome.status == 0 {
            outcome = session.run(&[&others[..], &[source, "--format=jsonl"]].concat())?;
        }
        self.check(outcome).with_context(|| format!("{}, from {source}", self.name))
    }
}

pub(super) fn search(session: &Session<'_>, case: Scored) -> Result<()> {
    case.check_file(session)?;
    case.check_stored(session, &["index", "-o", INDEX], INDEX)
}

pub(super) fn scores(session: &Session<'_>, case: Scored) -> Result<()> {
    let query = case.args.get(1).context("the case has no query")?;
    case.check_file(session)?;
    case.check_stored(session, &["index", "-o", INDEX], INDEX)?;
    case.check_stored(session, &["view", "add", VIEWS, "v", query], VIEWS)
}
