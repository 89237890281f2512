//! The ways in: from bytes or events, to a document or to events.

use probxml_model::Projection;

use crate::error::{Cause, Fault, Result, Retry};
use crate::input::{Text, to_utf8};
use crate::parse::parse;
use crate::scores::Attempt;
use crate::stream::{Attribute, Forward, Handler, Name, Source, Stop, feed};
use crate::tree::{Built, Tree};
use crate::{Encoding, Format, ReadError, ReadOptions, Reading, Remark, html};

/// Reads a whole document.
///
/// A large input is scanned on the threads of the current rayon pool. The result, or the error, is
/// the same for any number of threads.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    read_bytes(bytes, options, None)
}

/// Reads an excerpt that holds at least what [`Projection::apply`] keeps of the whole document.
///
/// It reports every error that [`read`] does, and lists all names and namespaces. The excerpt's
/// [origins](probxml_model::Document::origin) mean nothing.
pub fn read_projected(
    bytes: &[u8],
    options: &ReadOptions,
    projection: &Projection,
) -> Result<Reading, ReadError> {
    read_bytes(bytes, options, Some(projection))
}

/// Gives the events of a file to a new handler, and returns that with the warnings.
///
/// The file is unpacked, decoded and checked as by [`read`], and its elements are the same, in the
/// same order. Scores and the native format are not looked at. hOCR that turns out not to be XML
/// is read again as HTML, which is one reason why `new_handler` may be called more than once.
pub fn read_events<H: Handler>(
    bytes: &[u8],
    options: &ReadOptions,
    mut new_handler: impl FnMut() -> H,
) -> Result<(H, Vec<Remark>), ReadError> {
    let _span = tracing::debug_span!("read_events", bytes = bytes.len()).entered();
    let text = Text::open(bytes, options)?;
    let outcome = text.run(|| {
        let mut handler = new_handler();
        parse_to_handler(&text, options, &mut handler).map(|warning| (handler, warning))
    });
    let (page, warnings) = match outcome {
        Ok((handler, warning)) => {
            return Ok((handler, Vec::from_iter(warning.map(|w| text.locate(w).into_warning()))));
        }
        Err(fault) => try_html(bytes, text, options, fault)?,
    };
    let mut handler = new_handler();
    page.send(&mut handler).map_err(|stop| stop.placed(0).locate(page.text().as_bytes()))?;
    Ok((handler, warnings))
}

/// Builds a whole document from events. The encoding and the DTD of the options are not used.
///
/// With the feature `roxmltree`, a `roxmltree::Document` is such a source.
pub fn build(source: &dyn Source, options: &ReadOptions) -> Result<Reading, ReadError> {
    let _span = tracing::debug_span!("build_from_events").entered();
    build_from(source, options, None, Vec::new())
}

/// Builds a whole document from quick-xml's events, up to their end or an `Eof`.
///
/// quick-xml hands on markup as it is written, with names, references and prefixes unchecked. So
/// the events are put end to end and go through the checks of [`read`]. Lines and columns count in
/// that text, which is the original unless events were changed or left out.
///
/// ```
/// use probxml_xml::{Format, ReadOptions, events::build_from_quick_xml};
/// use quick_xml::{Reader, events::Event};
///
/// let mut reader = Reader::from_str(r#"<alto><String WC="0.9"/></alto>"#);
/// let events = std::iter::repeat_with(|| reader.read_event());
/// let without_comments = events.filter(|event| !matches!(event, Ok(Event::Comment(_))));
/// assert_eq!(build_from_quick_xml(without_comments, &ReadOptions::new())?.format(), Format::Alto);
/// # Ok::<(), probxml_xml::ReadError>(())
/// ```
pub fn build_from_quick_xml<'e, E: std::fmt::Display>(
    events: impl IntoIterator<Item = Result<quick_xml::events::Event<'e>, E>>,
    options: &ReadOptions,
) -> Result<Reading, ReadError> {
    let mut writer = quick_xml::Writer::new(Vec::new());
    for event in events {
        let written = match event {
            Ok(quick_xml::events::Event::Eof) => break,
            Ok(event) => writer.write_event(event).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        let text = writer.get_ref();
        written.map_err(|message| Fault::new(text.len(), message).locate(text))?;
    }
    read(writer.get_ref(), &options.clone().encoding(Encoding::UTF_8))
}

fn read_bytes(
    bytes: &[u8],
    options: &ReadOptions,
    projection: Option<&Projection>,
) -> Result<Reading, ReadError> {
    let projected = projection.is_some();
    let _span = tracing::debug_span!("read_xml", bytes = bytes.len(), projected).entered();
    let text = Text::open(bytes, options)?;
    let send = |tree: &mut Tree<'_>| parse(&text, options, tree);
    match text.run(|| build_tree(text.size(), options, projection, &send)) {
        Ok(built) => Ok(finish(built, &text, Vec::new())),
        Err(fault) => {
            let (page, warnings) = try_html(bytes, text, options, fault)?;
            build_from(&*page, options, projection, warnings)
        }
    }
}

fn build_from(
    source: &dyn Source,
    options: &ReadOptions,
    projection: Option<&Projection>,
    warnings: Vec<Remark>,
) -> Result<Reading, ReadError> {
    let text = Text::Whole(source.text().as_bytes().into());
    let built =
        build_tree(text.size(), options, projection, &|tree| feed(source, tree).map(|()| None));
    Ok(finish(built.map_err(|fault| text.locate(fault))?, &text, warnings))
}

fn finish(built: Built, text: &Text<'_>, mut remarks: Vec<Remark>) -> Reading {
    remarks.extend(built.warnings.into_iter().map(|warning| text.locate(warning).into_warning()));
    Reading::new(built.document, built.scored_as, built.scores, remarks)
}

/// Not generic, so that the parser is compiled once for all handlers.
fn parse_to_handler(
    text: &Text<'_>,
    options: &ReadOptions,
    handler: &mut dyn Handler,
) -> Result<Option<Fault>> {
    parse(text, options, &mut Forward::new(handler))
}

/// After `fault`, parses hOCR that is not well-formed as HTML. For any other text the fault stands.
fn try_html(
    bytes: &[u8],
    mut text: Text<'_>,
    options: &ReadOptions,
    fault: Fault,
) -> Result<(Box<dyn Source>, Vec<Remark>), ReadError> {
    // The HTML parser needs the text whole.
    let is_page =
        |text: &Text<'_>| text.first_window().is_ok_and(|w| html::starts_like_html(&w.bytes));
    if matches!(text, Text::Streamed(_)) && is_page(&text) {
        text = Text::Whole(to_utf8(bytes, options.encoding)?.into_owned().into());
    }
    if let Text::Whole(whole) = &text
        && html::may_be_hocr(whole, options.format)
        && let Err(xml_fault) = parse_to_handler(&text, options, &mut IgnoreAll)
        && xml_fault.cause() != Cause::Limit
    {
        let _span = tracing::debug_span!("parse_html").entered();
        return html::parse(whole, options, xml_fault);
    }
    Err(text.locate(fault))
}

struct IgnoreAll;

impl Handler for IgnoreAll {
    fn start(&mut self, _: Name<'_>, _: &[Attribute<'_>]) -> Result<(), Stop> {
        Ok(())
    }

    fn text(&mut self, _: &str) -> Result<(), Stop> {
        Ok(())
    }

    fn end(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

/// Builds the tree from what `send` gives it. `send` returns a warning of its own, if it has one.
///
/// The root element usually tells how scores are to be read. When something further down shows
/// that it misled, the document is sent once more.
fn build_tree(
    size: usize,
    options: &ReadOptions,
    projection: Option<&Projection>,
    send: &dyn Fn(&mut Tree<'_>) -> Result<Option<Fault>>,
) -> Result<Built> {
    let once = |attempt| {
        let mut tree = Tree::new(size, options, projection, attempt);
        let warning = send(&mut tree)?;
        tree.finish(Vec::from_iter(warning))
    };
    let read_as = |format| {
        let first = Attempt::new(format);
        let fault = match once(first) {
            Ok(built) => return Ok(built),
            Err(fault) => fault,
        };
        let Cause::Retry(retry) = fault.cause() else { return Err(fault) };
        tracing::debug!(?retry, "reading the scores again");
        let fits_no_scale = |second: &Fault| second.cause() == Cause::Retry(Retry::InPercent);
        once(first.after(retry))
            .map_err(|second| if fits_no_scale(&second) { fault } else { second })
    };
    let built = read_as(options.format)?;
    let is_native = built.document.namespaces().any(|(_, uri)| uri == crate::NAMESPACE);
    let is_undecided = options.format == Format::Auto && built.scored_as.is_none() && !is_native;
    match is_undecided.then(|| Format::of_names(built.document.names())).flatten() {
        Some(format) => {
            drop(built);
            read_as(format)
        }
        None => Ok(built),
    }
}
