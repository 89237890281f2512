#![doc = include_str!("../README.md")]

mod api;
mod catalogue;
mod error;
mod http;
mod iiif;
mod options;
mod pictures;
mod routes;
mod site;
mod words;

pub use error::ServeError;
pub use http::Server;
pub use options::ServeOptions;
