//! `probxml serve`

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use probxml::{Fraction, Views};
use probxml_serve::{ServeError, ServeOptions, Server};

use crate::flags::{Reading, probability};
use crate::status::Status;
use crate::{output, terminal, wording};

/// Show hits on the scanned page, in a browser and in IIIF viewers
#[derive(Args)]
#[command(after_help = "\
Examples:
  probxml serve fixtures/scans/pages
  probxml serve fixtures/transcripts --images fixtures/scans --port 8080 --min-prob 0.05
  probxml serve fixtures/scans/pages --url https://example.org/search --allow-origin https://example.org

The page is at /, IIIF Content Search at /iiif/search?q=TEXT, and the manifests at /iiif/collection.")]
pub(crate) struct Serve {
    /// XML files, folders, archives or indexes
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Read scans from below this folder [default: beside the documents]
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    /// Answer XPath from the views in this folder where they can
    #[arg(long, value_name = "DIR")]
    views: Option<PathBuf>,
    /// Leave out hits below this probability, unless the slider or a request says otherwise
    #[arg(long, value_name = "P", value_parser = probability)]
    min_prob: Option<Fraction>,
    /// Put IIIF hits on a library's own canvases: a CSV table of file, page, canvas, width, height
    #[arg(long, value_name = "FILE")]
    canvases: Option<PathBuf>,
    #[command(flatten)]
    network: Network,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Network")]
struct Network {
    /// Listen on this port; 0 takes a free one [default: 8000]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Listen on this address; 0.0.0.0 lets other machines in [default: 127.0.0.1]
    #[arg(long, value_name = "H")]
    host: Option<String>,
    /// The public URL, if the server is reached by another name or through a proxy
    #[arg(long, value_name = "URL")]
    url: Option<String>,
    /// Let a viewer on this origin, or with * on any, read the IIIF routes; may be repeated
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    /// Stop a request after this time [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Refuse a request while this many are running or waiting [default: 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    max_requests: Option<u16>,
}

fn seconds(text: &str) -> Result<Duration> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).context("expected from 0.001 to 86400 seconds")
}

impl Network {
    fn options(&self) -> ServeOptions {
        let mut options = self.port.into_iter().fold(ServeOptions::new(), ServeOptions::port);
        options = self.host.iter().fold(options, |all, host| all.host(host));
        options = self.url.iter().fold(options, |all, url| all.public_url(url));
        options = self.allow_origin.iter().fold(options, |all, origin| all.allow_origin(origin));
        options = self.timeout.into_iter().fold(options, ServeOptions::time_limit);
        self.max_requests.into_iter().fold(options, |all, most| all.max_requests(most.into()))
    }
}

impl Serve {
    pub(crate) fn run(self) -> Result<Status> {
        let mut sources = self.reading.sources(&self.files)?;
        if let Some(folder) = &self.views {
            sources = sources.views(Views::open(folder)?);
        }
        let mut options = self.network.options().wording(wording::flag);
        options = self.images.iter().fold(options, ServeOptions::images);
        options = self.canvases.iter().fold(options, ServeOptions::canvases);
        options = self.min_prob.into_iter().fold(options, ServeOptions::min_probability);
        let server = match Server::start(sources, options.on_warning(|line| terminal::say(line))) {
            Err(ServeError::Documents(error)) => return Err(error.into()),
            server => server?,
        };
        if !server.address().ip().is_loopback() {
            terminal::say("warning: anyone who can reach this machine can read the documents");
        }
        let (count, address) =
            (output::counted(server.document_count(), "document"), reachable(server.address()));
        output::print(format_args!("serving {count} at http://{address}/"))?;
        server.wait()
    }
}

/// An address to open on this machine, where the server listens on all.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address {
        _ if !address.ip().is_unspecified() => {}
        SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
    }
    address
}
