//! What a route gives: content, or the reason that there is none.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};

use crate::{ServeError, ServeOptions};

pub(crate) type Result<T, E = Refusal> = std::result::Result<T, E>;

pub(crate) struct Reply {
    status: StatusCode,
    media_type: &'static str,
    body: Bytes,
}

impl Reply {
    pub(crate) fn new(media_type: &'static str, body: impl Into<Bytes>) -> Self {
        Reply { status: StatusCode::OK, media_type, body: body.into() }
    }

    pub(crate) fn json(value: &Value) -> Self {
        Reply::new("application/json", value.to_string())
    }

    pub(super) fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::new(self.body));
        *response.status_mut() = self.status;
        let is_picture = self.media_type.starts_with("image/");
        let caching = if is_picture { "private, max-age=60" } else { "no-cache" };
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(self.media_type));
        response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static(caching));
        response
    }
}

#[derive(Debug)]
pub(crate) enum Refusal {
    Ours(StatusCode, String),
    Engine(probxml::Error),
}

impl Refusal {
    pub(crate) fn bad_request(reason: impl Into<String>) -> Self {
        Refusal::Ours(StatusCode::BAD_REQUEST, reason.into())
    }

    pub(crate) fn not_found(reason: impl Into<String>) -> Self {
        Refusal::Ours(StatusCode::NOT_FOUND, reason.into())
    }

    /// The request is sound, but the documents or a limit do not allow an answer.
    pub(crate) fn cannot(reason: impl Into<String>) -> Self {
        Refusal::Ours(StatusCode::UNPROCESSABLE_ENTITY, reason.into())
    }

    pub(crate) fn reason(&self, options: &ServeOptions) -> String {
        match self {
            Refusal::Ours(_, reason) => reason.clone(),
            Refusal::Engine(error) => error.reworded(&*options.wording).to_string(),
        }
    }

    pub(super) fn into_reply(self, options: &ServeOptions) -> Reply {
        use probxml::ErrorKind::{Argument, Interrupted, Io, Query, Storage};
        let status = match &self {
            Refusal::Ours(status, _) => *status,
            Refusal::Engine(error) => match error.kind() {
                Query | Argument => StatusCode::BAD_REQUEST,
                Io | Storage => StatusCode::INTERNAL_SERVER_ERROR,
                Interrupted => StatusCode::SERVICE_UNAVAILABLE,
                _ => StatusCode::UNPROCESSABLE_ENTITY,
            },
        };
        Reply { status, ..Reply::json(&json!({ "error": self.reason(options) })) }
    }
}

impl From<probxml::Error> for Refusal {
    fn from(error: probxml::Error) -> Self {
        Refusal::Engine(error)
    }
}

impl From<Refusal> for ServeError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Ours(_, reason) => ServeError::Argument(reason),
            Refusal::Engine(error) => ServeError::Documents(error),
        }
    }
}
