//! Writes a p-document and its certain twin side by side.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use fastrand::Rng;

/// A `mux` or `ind` that is taking the next few children.
struct Group {
    tag: &'static str,
    children_left: u32,
    /// For a `mux`, the hundredths not yet given out.
    mass_left: Option<u32>,
}

struct Open {
    name: &'static str,
    group: Option<Group>,
    /// Whether its start tags still lack their `>`.
    is_bare: bool,
}

/// One of the two files.
struct Output {
    file: File,
    buffer: Vec<u8>,
    written: u64,
}

impl Output {
    fn create(path: &Path) -> Result<Self> {
        let file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Output { file, buffer: Vec::new(), written: 0 })
    }

    fn put(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| self.buffer.extend_from_slice(piece.as_bytes()));
    }

    fn flush(&mut self) -> Result<()> {
        self.file.write_all(&self.buffer)?;
        self.written += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }
}

/// The twin has every ordinary node of the p-document, and no distributional one.
pub(super) struct Markup {
    uncertain: Output,
    twin: Output,
    open: Vec<Open>,
    /// Apart from the content's, so that the content does not depend on the rate.
    rng: Rng,
    /// The chance that an element starts a group, if it is not in one.
    pub(super) rate: f64,
}

impl Markup {
    pub(super) fn create(
        uncertain: &Path,
        twin: &Path,
        root: &'static str,
        seed: u64,
    ) -> Result<Self> {
        let (uncertain, twin) = (Output::create(uncertain)?, Output::create(twin)?);
        let rng = Rng::with_seed(!seed);
        let mut markup = Markup { uncertain, twin, open: Vec::new(), rng, rate: 0.0 };
        markup.open(root);
        markup.uncertain.put(&[" xmlns:p=\"urn:probxml:1\""]);
        Ok(markup)
    }

    /// The size of the p-document so far.
    pub(super) fn size(&self) -> u64 {
        self.uncertain.written + self.uncertain.buffer.len() as u64
    }

    /// Opens an element, which may be uncertain.
    pub(super) fn open(&mut self, name: &'static str) {
        self.end_start_tag();
        let hundredths = self.choose();
        self.both(&["<", name]);
        if let Some(hundredths) = hundredths {
            self.uncertain.put(&[&format!(" p:prob=\"0.{hundredths:02}\"")]);
        }
        self.open.push(Open { name, group: None, is_bare: true });
    }

    /// Opens an element that is certain, given its parent.
    pub(super) fn open_certain(&mut self, name: &'static str) {
        self.end_group();
        let rate = std::mem::take(&mut self.rate);
        self.open(name);
        self.rate = rate;
    }

    pub(super) fn attribute(&mut self, name: &str, value: &str) {
        self.both(&[" ", name, "=\"", value, "\""]);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.end_start_tag();
        self.end_group();
        self.both(&[text]);
    }

    /// A run of mixed content, which converters wrap in a `det`.
    pub(super) fn run(&mut self, text: &str) {
        self.text("");
        self.uncertain.put(&["<p:det>", text, "</p:det>"]);
        self.twin.put(&[text]);
    }

    pub(super) fn close(&mut self) {
        self.end_group();
        match self.open.pop() {
            Some(Open { is_bare: true, .. }) => self.both(&["/>"]),
            Some(Open { name, .. }) => self.both(&["</", name, ">"]),
            None => {}
        }
    }

    /// An element with only text.
    pub(super) fn leaf(&mut self, name: &'static str, text: &str) {
        self.open(name);
        self.text(text);
        self.close();
    }

    /// An element with only an attribute.
    pub(super) fn link(&mut self, name: &'static str, attribute: &str, value: &str) {
        self.open(name);
        self.attribute(attribute, value);
        self.close();
    }

    /// Ends a line. No element below a record has a line end inside.
    pub(super) fn end_record(&mut self) -> Result<()> {
        self.end_start_tag();
        self.both(&["\n"]);
        if self.uncertain.buffer.len() > 1 << 20 {
            self.uncertain.flush()?;
            self.twin.flush()?;
        }
        Ok(())
    }

    /// Syncs the files too, so that no timing competes with their write-back.
    pub(super) fn finish(mut self) -> Result<()> {
        while !self.open.is_empty() {
            self.close();
        }
        for output in [&mut self.uncertain, &mut self.twin] {
            output.put(&["\n"]);
            output.flush()?;
            output.file.sync_all()?;
        }
        Ok(())
    }

    /// The probability of the next child, if it is to be uncertain.
    fn choose(&mut self) -> Option<u32> {
        if self.open.last()?.group.as_ref().is_some_and(|group| group.children_left == 0) {
            self.end_group();
        }
        let slot = &mut self.open.last_mut()?.group;
        if slot.is_none() && self.rng.f64() < self.rate {
            let (tag, mass_left) =
                if self.rng.u8(..3) == 0 { ("p:mux", Some(99)) } else { ("p:ind", None) };
            self.uncertain.put(&["<", tag, ">"]);
            *slot = Some(Group { tag, children_left: self.rng.u32(1..=3), mass_left });
        }
        let group = slot.as_mut()?;
        group.children_left -= 1;
        let Some(mass) = &mut group.mass_left else { return Some(self.rng.u32(10..100)) };
        let share = self.rng.u32(10..=*mass - 10 * group.children_left);
        *mass -= share;
        Some(share)
    }

    fn end_group(&mut self) {
        if let Some(group) = self.open.last_mut().and_then(|open| open.group.take()) {
            self.uncertain.put(&["</", group.tag, ">"]);
        }
    }

    fn end_start_tag(&mut self) {
        if self.open.last_mut().is_some_and(|open| std::mem::take(&mut open.is_bare)) {
            self.both(&[">"]);
        }
    }

    fn both(&mut self, pieces: &[&str]) {
        self.uncertain.put(pieces);
        self.twin.put(pieces);
    }
}
