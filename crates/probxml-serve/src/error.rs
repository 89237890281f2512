//! Why a server does not start.

/// Why a server does not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The documents cannot be listed.
    #[error(transparent)]
    Documents(#[from] probxml::Error),
    /// An option is wrong, or the documents do not suit a server.
    #[error("{0}")]
    Argument(String),
    /// The system refused the address.
    #[error("cannot listen on {address}")]
    #[non_exhaustive]
    Listen {
        /// The host and the port.
        address: String,
        /// What the system said.
        source: std::io::Error,
    },
}
