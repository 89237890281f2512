//! Listening, and the life of a connection.

use std::convert::Infallible;
use std::fmt;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{HeaderValue, RETRY_AFTER};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use probxml::Sources;
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::gate::Gate;
use super::workers::Workers;
use super::{Parameters, Reply, Result};
use crate::site::{Site, Visit};
use crate::{ServeError, ServeOptions, routes};

const MOST_CONNECTIONS: usize = 512;
/// The most bytes in a request's first line and headers.
const LARGEST_HEAD: usize = 64 << 10;
/// A connection is closed if it takes this long to send a request's headers, or sends none.
const HEAD_TIME: Duration = Duration::from_secs(10);
/// After this time a connection takes no more requests, and has as long again to read its reply.
const CONNECTION_TIME: Duration = Duration::from_secs(120);

const TOO_MANY_CONNECTIONS: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\nretry-after: 1\r\n\
    connection: close\r\ncontent-type: application/json\r\n\r\n\
    {\"error\":\"the server has too many connections; try again soon\"}";

/// A running server. It has threads of its own, and stops when it is dropped.
pub struct Server {
    address: SocketAddr,
    document_count: usize,
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
}

struct Service {
    site: Site,
    gate: Gate,
    workers: Workers,
}

impl Server {
    /// Lists the documents, and starts to listen. Views among the sources answer XPath where they
    /// can, but the documents or their index must be there too.
    pub fn start(sources: Sources, options: ServeOptions) -> Result<Self, ServeError> {
        let (gate, workers) = (Gate::new(&options)?, Workers::new(&options));
        let (host, port) = (options.host.trim_matches(['[', ']']).to_owned(), options.port);
        let site = Site::new(sources, options)?;
        let document_count = site.catalogue.latest().map_or(0, |all| all.documents().len());
        let service = Arc::new(Service { site, gate, workers });
        let listen = || -> io::Result<_> {
            let listener = std::net::TcpListener::bind((host.as_str(), port))?;
            listener.set_nonblocking(true)?;
            let mut builder = tokio::runtime::Builder::new_multi_thread();
            let runtime = builder.worker_threads(1).enable_all().build()?;
            let (address, _inside) = (listener.local_addr()?, runtime.enter());
            runtime.spawn(accept(TcpListener::from_std(listener)?, service));
            Ok(Server { address, document_count, runtime: Some(runtime) })
        };
        listen().map_err(|source| ServeError::Listen { address: format!("{host}:{port}"), source })
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// How many documents there were when it started.
    pub fn document_count(&self) -> usize {
        self.document_count
    }

    /// Serves until the process ends.
    pub fn wait(self) -> ! {
        loop {
            std::thread::park();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // A plain drop would wait, which is not allowed if the caller is in a runtime of its own.
        self.runtime.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

async fn accept(listener: TcpListener, service: Arc<Service>) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely the process has no file handles left, until a connection ends.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let Ok(place) = places.clone().try_acquire_owned() else {
            let refuse = |mut stream: std::net::TcpStream| {
                io::Write::write_all(&mut stream, TOO_MANY_CONNECTIONS)
            };
            // If it cannot be told, closing the connection says enough.
            let _ = stream.into_std().and_then(refuse);
            continue;
        };
        let service = service.clone();
        tokio::spawn(async move {
            let _place = place;
            converse(stream, service).await
        });
    }
}

async fn converse(stream: TcpStream, service: Arc<Service>) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let local = stream.local_addr()?.ip();
    let last_reply = CONNECTION_TIME.saturating_add(service.site.options.time_limit);
    let respond = service_fn(move |request| service.clone().respond(request, local));
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEAD_TIME).max_buf_size(LARGEST_HEAD);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), respond));
    if timeout(CONNECTION_TIME, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        timeout(last_reply, connection).await?.map_err(io::Error::other)?;
    }
    Ok(())
}

impl Service {
    async fn respond(
        self: Arc<Self>,
        request: Request<Incoming>,
        local: IpAddr,
    ) -> Result<Response<Full<Bytes>>, Infallible> {
        let reply = self.reply(&request, local).await;
        let mut response =
            reply.unwrap_or_else(|refusal| refusal.into_reply(&self.site.options)).into_response();
        if response.status() == StatusCode::TOO_MANY_REQUESTS {
            response.headers_mut().insert(RETRY_AFTER, HeaderValue::from(1));
        }
        self.gate.mark(&request, response.headers_mut());
        Ok(response)
    }

    async fn reply(self: &Arc<Self>, request: &Request<Incoming>, local: IpAddr) -> Result<Reply> {
        let base = self.gate.admit(request, local)?;
        if request.method() == Method::OPTIONS {
            return Ok(Reply::new("text/plain", ""));
        }
        if let Some(asset) = routes::asset(request.uri().path()) {
            return Ok(asset);
        }
        let (service, uri) = (self.clone(), request.uri().clone());
        let work = move || {
            let _span = tracing::info_span!("request", path = uri.path()).entered();
            let parameters = Parameters::parse(uri.query().unwrap_or_default());
            routes::answer(&Visit { site: &service.site, base, parameters }, uri.path())
        };
        self.workers.run(work).await
    }
}
