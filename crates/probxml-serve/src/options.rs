//! Where a server listens, what it shows, and its limits.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use probxml::{Control, Fraction};

type Wording = Arc<dyn Fn(Control, Option<&str>) -> Option<String> + Send + Sync>;
type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Options of a [`Server`](crate::Server).
#[derive(Clone)]
pub struct ServeOptions {
    pub(crate) host: String,
    pub(crate) port: u16,
    pub(crate) public_url: Option<String>,
    pub(crate) origins: Vec<String>,
    pub(crate) images: Option<PathBuf>,
    pub(crate) canvases: Option<PathBuf>,
    pub(crate) min_probability: Fraction,
    pub(crate) time_limit: Duration,
    pub(crate) max_requests: usize,
    pub(crate) wording: Wording,
    pub(crate) on_warning: Listener,
}

impl Default for ServeOptions {
    fn default() -> Self {
        ServeOptions {
            host: "127.0.0.1".to_owned(),
            port: 8000,
            public_url: None,
            origins: Vec::new(),
            images: None,
            canvases: None,
            min_probability: Fraction::ZERO,
            time_limit: Duration::from_secs(30),
            max_requests: 64,
            wording: Arc::new(|_, _| None),
            on_warning: Arc::new(|_| {}),
        }
    }
}

impl ServeOptions {
    /// Port 8000 on loopback, with 30 seconds for a request and 64 requests at once.
    pub fn new() -> Self {
        Self::default()
    }

    /// Listens on this address or name.
    #[must_use]
    pub fn host(self, host: &str) -> Self {
        ServeOptions { host: host.to_owned(), ..self }
    }

    /// Listens on this port. With 0, the system picks a free one.
    #[must_use]
    pub fn port(self, port: u16) -> Self {
        ServeOptions { port, ..self }
    }

    /// The address at which others reach the server, as through a proxy. Its host is accepted in
    /// requests, and every IIIF identifier begins with it.
    #[must_use]
    pub fn public_url(self, url: &str) -> Self {
        ServeOptions { public_url: Some(url.trim_end_matches('/').to_owned()), ..self }
    }

    /// Lets pages of this origin, or with `*` of any, read the IIIF routes.
    #[must_use]
    pub fn allow_origin(mut self, origin: &str) -> Self {
        self.origins.push(origin.trim_end_matches('/').to_ascii_lowercase());
        self
    }

    /// Reads scans from below this folder alone, and not from beside the documents.
    #[must_use]
    pub fn images(self, folder: impl Into<PathBuf>) -> Self {
        ServeOptions { images: Some(folder.into()), ..self }
    }

    /// Takes each page's IIIF canvas from this CSV file. Its columns are `file` and `canvas`, and
    /// if need be `page`, `width` and `height`.
    #[must_use]
    pub fn canvases(self, table: impl Into<PathBuf>) -> Self {
        ServeOptions { canvases: Some(table.into()), ..self }
    }

    /// Leaves out the hits below this probability, unless a request asks for another.
    #[must_use]
    pub fn min_probability(self, min_probability: Fraction) -> Self {
        ServeOptions { min_probability, ..self }
    }

    /// Stops and refuses a request that takes longer than this.
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        ServeOptions { time_limit, ..self }
    }

    /// Refuses a request at once while this many others are running or waiting.
    #[must_use]
    pub fn max_requests(self, max_requests: usize) -> Self {
        ServeOptions { max_requests, ..self }
    }

    /// Names the controls that messages mention, as the command line's flags.
    #[doc(hidden)]
    #[must_use]
    pub fn wording(
        self,
        name: impl Fn(Control, Option<&str>) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        ServeOptions { wording: Arc::new(name), ..self }
    }

    /// Calls `tell` once with each warning, from any thread. IIIF viewers show none of them.
    #[must_use]
    pub fn on_warning(self, tell: impl Fn(&str) + Send + Sync + 'static) -> Self {
        ServeOptions { on_warning: Arc::new(tell), ..self }
    }
}

impl fmt::Debug for ServeOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut options = f.debug_struct("ServeOptions");
        options.field("host", &self.host).field("port", &self.port).finish_non_exhaustive()
    }
}
