//! Which requests are let in, and which other sites may read the replies.
//!
//! Any site can point a name of its own at 127.0.0.1, and a browser then takes this server for a
//! part of that site. Such a request still has that name as its `Host`, so only our own names pass.

use std::net::IpAddr;

use hyper::body::{Body, Incoming};
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::http::uri::Authority;
use hyper::{Method, Request, StatusCode, Uri};

use super::{Refusal, Result};
use crate::{ServeError, ServeOptions};

/// The most bytes in a path with its parameters.
const LONGEST_ADDRESS: usize = 16 << 10;

/// The page runs its own script and style, and loads nothing from anywhere else.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(super) struct Gate {
    /// In lower case. Loopback and the address that a request came in on are accepted too.
    names: Vec<String>,
    public_url: Option<String>,
    origins: Vec<String>,
}

/// The parts of a web address that has no parameters, fragment or password.
fn web_address(text: &str) -> Option<Uri> {
    let uri: Uri = text.parse().ok().filter(|_| !text.contains(['?', '#', '@']))?;
    (matches!(uri.scheme_str()?, "http" | "https") && !uri.host()?.is_empty()).then_some(uri)
}

impl Gate {
    pub(super) fn new(options: &ServeOptions) -> Result<Self, ServeError> {
        let mut names = vec!["localhost".to_owned(), options.host.to_ascii_lowercase()];
        if let Some(url) = &options.public_url {
            let uri = web_address(url).ok_or_else(|| {
                ServeError::Argument(format!("{url} is no address like https://example.org/search"))
            })?;
            names.extend(uri.host().map(str::to_ascii_lowercase));
        }
        let is_origin = |text: &&String| web_address(text).is_some_and(|uri| uri.path() == "/");
        if let Some(wrong) = options.origins.iter().find(|text| *text != "*" && !is_origin(text)) {
            let reason = format!("{wrong} is no origin like https://example.org, and not *");
            return Err(ServeError::Argument(reason));
        }
        Ok(Gate { names, public_url: options.public_url.clone(), origins: options.origins.clone() })
    }

    /// Checks a request that came in on the address `local`, and gives the server's own address.
    pub(super) fn admit(&self, request: &Request<Incoming>, local: IpAddr) -> Result<String> {
        let refuse = |status, reason: &str| Err(Refusal::Ours(status, reason.to_owned()));
        let mut hosts = request.headers().get_all(header::HOST).iter();
        let host = hosts.next().and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let Some(host) = host.filter(|host| hosts.next().is_none() && !host.as_str().contains('@'))
        else {
            return refuse(StatusCode::BAD_REQUEST, "a request must have one valid Host header");
        };
        if !request.uri().authority().into_iter().chain([&host]).all(|h| self.is_ours(h, local)) {
            let reason = "this server does not answer to that host name; to reach it by another \
                          name, start it with that public URL";
            return refuse(StatusCode::FORBIDDEN, reason);
        }
        if ![Method::GET, Method::HEAD, Method::OPTIONS].contains(request.method()) {
            return refuse(StatusCode::METHOD_NOT_ALLOWED, "this server is read-only; use GET");
        }
        if !request.body().is_end_stream() {
            return refuse(StatusCode::PAYLOAD_TOO_LARGE, "a request may have no body");
        }
        if request.uri().path_and_query().is_some_and(|all| all.as_str().len() > LONGEST_ADDRESS) {
            let reason = format!("an address may have at most {LONGEST_ADDRESS} bytes");
            return refuse(StatusCode::URI_TOO_LONG, &reason);
        }
        Ok(self.public_url.clone().unwrap_or_else(|| format!("http://{host}")))
    }

    fn is_ours(&self, authority: &Authority, local: IpAddr) -> bool {
        let name = authority.host().to_ascii_lowercase();
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        self.names.contains(&name)
            || address.is_ok_and(|ip| ip.is_loopback() || ip.to_canonical() == local.to_canonical())
    }

    /// Adds the headers that tell a browser what it may do with the reply to this request.
    pub(super) fn mark(&self, request: &Request<Incoming>, reply: &mut HeaderMap) {
        let is_shared = request.uri().path().starts_with("/iiif/") && !self.origins.is_empty();
        let fixed = [
            ("allow", "GET, HEAD, OPTIONS"),
            ("content-security-policy", CONTENT_POLICY),
            (
                "cross-origin-resource-policy",
                if is_shared { "cross-origin" } else { "same-origin" },
            ),
            ("referrer-policy", "no-referrer"),
            ("x-content-type-options", "nosniff"),
        ];
        for (name, value) in fixed {
            reply.insert(name, HeaderValue::from_static(value));
        }
        if !is_shared {
            return;
        }
        reply.insert(header::VARY, HeaderValue::from_static("Origin"));
        let origin = request.headers().get(header::ORIGIN);
        let allowed = match self.origins.iter().any(|allowed| allowed == "*") {
            true => Some(HeaderValue::from_static("*")),
            false => origin.filter(|origin| self.origins.iter().any(|own| own == *origin)).cloned(),
        };
        if let Some(allowed) = allowed {
            reply.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, allowed);
            reply.insert(header::ACCESS_CONTROL_ALLOW_HEADERS, HeaderValue::from_static("Accept"));
        }
    }
}
