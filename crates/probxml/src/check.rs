//! Reading a file in full, to see that it is sound.

use std::fmt;

use probxml_model::Kind;
use probxml_store::Role;
use probxml_xml::ScoreSummary;

use crate::gather::{self, Gathering};
use crate::input::Input;
use crate::notes::{Note, Notes, count};
use crate::reading::Reader;
use crate::{Result, Sources, View};

/// A file that [`Sources::check`] found sound. It displays as one line about the file.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    name: String,
    summary: String,
    notes: Vec<Note>,
    own_notes: Vec<Note>,
    scores: ScoreSummary,
}

impl Sources {
    /// Reads each file in full, view files too, and calls `each` with what it is or what is wrong.
    pub fn check(&self, mut each: impl FnMut(Result<Checked>)) -> Result<()> {
        let inputs = gather::files(&self.inputs, &Gathering::default(), &mut Notes::default());
        let reader = self.reader()?;
        let check = |_, input: &Input| Checked::new(input, &reader);
        self.in_rounds(&inputs, Input::size, check, |round| {
            round.into_iter().for_each(&mut each);
            Ok(())
        })
    }
}

impl Checked {
    fn new(input: &Input, reader: &Reader) -> Result<Self> {
        let name = input.name();
        if let Some(collection) = gather::collection(input).transpose()? {
            collection.verify()?;
            let documents = count(collection.catalogue().documents, "document");
            let own_notes = gather::doubts(&collection, true)?;
            let (summary, notes) = (format!("an index of {documents}"), own_notes.clone());
            return Ok(Checked { name, summary, notes, own_notes, ..Checked::default() });
        }
        if let Some(store) = input.store().transpose()?.filter(|store| store.role() == Role::View) {
            let view = View::new(&name, store, input.path())?;
            view.verify()?;
            let results = count(view.result_count(), "result");
            let summary = format!("a view of {}, {results}", view.xpath());
            return Ok(Checked { name, summary, ..Checked::default() });
        }
        let document = input.document(reader)?;
        document.store().map_or(Ok(()), |store| store.verify())?;
        let nodes = document.model()?;
        let tally =
            |is: fn(Kind) -> bool| nodes.nodes().filter(|&node| is(nodes.kind(node))).count();
        let events = Some(nodes.events().len()).filter(|&events| events > 0);
        let summary = format!(
            "{}{}, {}{}",
            if document.store().is_some() { "an index of " } else { "" },
            count(tally(|kind| kind == Kind::Element), "element"),
            count(tally(|kind| !kind.is_ordinary()), "distributional node"),
            events.map(|events| format!(", {}", count(events, "event"))).unwrap_or_default(),
        );
        let remarks = &document.source_info().remarks;
        let own_notes = [&remarks.own_notes()[..], document.doubts()].concat();
        let (notes, scores) = (document.notes().to_vec(), remarks.scores().clone());
        Ok(Checked { name, summary, notes, own_notes, scores })
    }

    /// What reading the file said.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Those of the [notes](Self::notes) that [`sum_up`](Self::sum_up) does not cover.
    #[doc(hidden)]
    pub fn own_notes(&self) -> &[Note] {
        &self.own_notes
    }

    /// What became of the scores of all these files, in a few lines.
    #[doc(hidden)]
    pub fn sum_up<'a>(files: impl IntoIterator<Item = &'a Checked>) -> Vec<Note> {
        let mut notes = Notes::default();
        files.into_iter().for_each(|file| notes.count_scores(&file.scores));
        notes.finish()
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ok, {}", self.name, self.summary)
    }
}
