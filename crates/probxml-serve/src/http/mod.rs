//! HTTP: connections, the checks on each request, and the limits on its work.

mod gate;
mod parameters;
mod reply;
mod server;
mod workers;

pub(crate) use parameters::Parameters;
pub(crate) use reply::{Refusal, Reply, Result};
pub use server::Server;
