//! hOCR that is HTML and not XML.
//!
//! Every file is first read as XML, which is faster and notices damage. Only hOCR that fails at
//! that comes here. An HTML parser accepts anything, so what it would hide is checked apart: a file
//! that says it is XHTML must not be cut short or lack end tags, and any other gets a warning.

#[cfg(feature = "html")]
mod arena;
#[cfg(feature = "html")]
mod page;
mod sniff;
#[cfg(feature = "html")]
mod tokens;

#[cfg(feature = "html")]
pub(crate) use page::parse;
pub(crate) use sniff::{may_be_hocr, starts_like_html};

/// Without the HTML parser, says that it is needed.
#[cfg(not(feature = "html"))]
pub(crate) fn parse(
    text: &[u8],
    _: &crate::ReadOptions,
    xml_fault: crate::error::Fault,
) -> Result<(Box<dyn crate::stream::Source>, Vec<crate::Remark>), crate::ReadError> {
    let message = format!(
        "{}; if this hOCR is HTML, reading it needs the Cargo feature \"html\" of probxml-xml",
        xml_fault.message()
    );
    Err(crate::error::Fault::new(xml_fault.at(), message).locate(text))
}
