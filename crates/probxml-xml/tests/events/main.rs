//! Events from every source, HTML, blanks, and files that are not documents.

mod blanks;
#[allow(dead_code)]
#[path = "../xml/common.rs"]
mod common;
#[allow(dead_code)]
#[path = "../xml/generate.rs"]
mod generate;
#[cfg(feature = "html")]
mod html;
mod input;
#[allow(dead_code)]
#[path = "../meanings/generate.rs"]
mod scored;
#[cfg(feature = "roxmltree")]
mod sources;
mod streams;
