//! From the parser to a handler of events.

use super::handler::{Handler, StartTag};
use crate::error::Result;
use crate::sink::{Attributes, Sink};
use crate::syntax::LineEnds;

/// A sink to which a name means its index in a list.
pub(crate) struct Forward<'h> {
    handler: &'h mut dyn Handler,
    /// The prefix, namespace and local part of each name.
    names: Vec<[Box<str>; 3]>,
    /// The place of the latest start tag or text. End tags have none of their own.
    at: usize,
    blank: String,
}

impl<'h> Forward<'h> {
    pub(crate) fn new(handler: &'h mut dyn Handler) -> Self {
        Forward { handler, names: Vec::new(), at: 0, blank: String::new() }
    }

    #[inline(always)]
    fn move_to(&mut self, at: usize) {
        self.at = at;
        self.handler.place(at);
    }
}

impl Sink for Forward<'_> {
    type Meaning = usize;

    fn declare_namespace(&mut self, prefix: &str, uri: &str, at: usize) -> Result<()> {
        self.move_to(at);
        self.handler.namespace(prefix, uri).map_err(|stop| stop.placed(at))
    }

    fn meaning(
        &mut self,
        prefix: &str,
        uri: &str,
        local: &str,
        _: bool,
        _: usize,
    ) -> Result<usize> {
        self.names.push([prefix.into(), uri.into(), local.into()]);
        Ok(self.names.len() - 1)
    }

    #[inline]
    fn open(&mut self, name: usize, attributes: &Attributes<'_, usize>, at: usize) -> Result<()> {
        self.move_to(at);
        let tag = StartTag { names: &self.names, name, attributes };
        self.handler.start_tag(&tag).map_err(|stop| stop.placed(at))
    }

    #[inline]
    fn text<'v>(&mut self, value: impl Fn() -> &'v str, at: usize) -> Result<()> {
        self.move_to(at);
        self.handler.text(value()).map_err(|stop| stop.placed(at))
    }

    #[inline]
    fn wants_blanks(&self) -> bool {
        true
    }

    /// The parser leaves the line ends of a blank as they are, since a document keeps none of them.
    #[inline]
    fn blank(&mut self, run: &str, at: usize) -> Result<()> {
        let mut run = run;
        self.move_to(at);
        if run.bytes().any(|byte| byte == b'\r') {
            self.blank.clear();
            LineEnds::AsWritten.append(run, &mut self.blank);
            run = &self.blank;
        }
        self.handler.text(run).map_err(|stop| stop.placed(at))
    }

    #[inline]
    fn close(&mut self) -> Result<()> {
        self.handler.end().map_err(|stop| stop.placed(self.at))
    }
}
