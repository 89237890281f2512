//! The addresses of what is served for one document or folder.

use serde_json::{Value, json};

use crate::words::encoded;

pub(crate) struct Addresses(String);

impl Addresses {
    /// With no name, those of all the documents together.
    pub(super) fn new(base: &str, name: Option<&str>) -> Self {
        let step = name.map(|name| format!("/{}", encoded(name))).unwrap_or_default();
        Addresses(format!("{base}/iiif{step}"))
    }

    /// As the page links to them.
    pub(crate) fn relative(name: &str) -> Self {
        Self::new(".", Some(name))
    }

    pub(crate) fn manifest(&self) -> String {
        format!("{}/manifest", self.0)
    }

    pub(super) fn search(&self) -> String {
        format!("{}/search", self.0)
    }

    pub(super) fn canvas(&self, page: usize) -> String {
        format!("{}/page/{page}", self.0)
    }

    pub(crate) fn image(&self, page: usize) -> String {
        format!("{}/image", self.canvas(page))
    }

    /// What tells a viewer where to search.
    pub(super) fn search_service(&self) -> Value {
        json!({
            "@context": super::SEARCH,
            "@id": self.search(),
            "profile": "http://iiif.io/api/search/1/search",
            "label": "Search the recognised text",
        })
    }
}
