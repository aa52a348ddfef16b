//! Takes POST requests, and answers once each is in the chart's queue.

use std::convert::Infallible;
use std::fmt::Display;
use std::net::IpAddr;
use std::sync::Arc;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::header::HeaderValue;
use hyper::server::conn::http1;
use hyper::{HeaderMap, Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};

use super::connections::Connections;
use super::decode::decode;
use super::gate::{Gate, Socket};
use super::post::Post;
use super::{Deliver, PATIENCE};

pub(super) struct Server {
    /// The address at which the server listens.
    pub(super) bound: IpAddr,
    pub(super) gate: Gate,
    pub(super) body_limit: usize,
    pub(super) deliver: Deliver,
}

/// Why a request has not become an event.
struct Rejection {
    status: StatusCode,
    reason: String,
}

impl Rejection {
    fn new(status: StatusCode, reason: impl Display) -> Self {
        Self { status, reason: reason.to_string() }
    }

    fn bad_request(reason: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, reason)
    }

    fn into_response(self) -> Response<String> {
        let mut response = response(self.status, self.reason + "\n");
        if self.status == StatusCode::METHOD_NOT_ALLOWED {
            response.headers_mut().insert("allow", HeaderValue::from_static("POST"));
        }
        response
    }
}

impl Server {
    pub(super) async fn serve(self, listener: TcpListener) {
        let server = Arc::new(self);
        let mut connections = Connections::default();
        loop {
            match listener.accept().await {
                Ok((stream, _)) => connections.add(Arc::clone(&server).converse(stream)).await,
                // Most likely no file descriptor is free just now.
                Err(_) => connections.make_room().await,
            }
        }
    }

    /// Answers the requests of one connection. A connection that breaks is its peer's loss alone.
    async fn converse(self: Arc<Self>, stream: TcpStream) {
        let Ok(reached) = stream.local_addr() else { return };
        let socket = Socket { bound: self.bound, reached };
        let service = hyper::service::service_fn(|request| async {
            Ok::<_, Infallible>(self.answer(request, socket).await)
        });
        let _ = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .serve_connection(TokioIo::new(stream), service)
            .await;
    }

    async fn answer(&self, request: Request<Incoming>, socket: Socket) -> Response<String> {
        if let Err(reason) = self.gate.check(request.headers(), socket) {
            return Rejection::new(StatusCode::FORBIDDEN, reason).into_response();
        }
        let origin = request.headers().get("origin").cloned();
        let mut response = if origin.is_some() && request.method() == Method::OPTIONS {
            preflight(request.headers())
        } else {
            match self.take(request).await {
                Ok(()) => response(StatusCode::OK, String::new()),
                Err(rejection) => rejection.into_response(),
            }
        };
        if let Some(origin) = origin {
            response.headers_mut().insert("access-control-allow-origin", origin);
            response.headers_mut().insert("vary", HeaderValue::from_static("origin"));
        }
        response
    }

    async fn take(&self, request: Request<Incoming>) -> Result<(), Rejection> {
        let (head, body) = request.into_parts();
        if head.method != Method::POST {
            return Err(Rejection::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "events are sent with POST",
            ));
        }
        let headers = head.headers.iter().map(|(name, value)| {
            (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
        });
        let post = Post {
            path: head.uri.path_and_query().map_or("/", |path| path.as_str()).to_owned(),
            headers: headers.collect(),
            body: read_body(body, self.body_limit).await?,
        };
        if (self.deliver)(decode(&post).map_err(Rejection::bad_request)?) {
            Ok(())
        } else {
            let reason = "the chart's input is full or closed";
            Err(Rejection::new(StatusCode::SERVICE_UNAVAILABLE, reason))
        }
    }
}

fn response(status: StatusCode, text: String) -> Response<String> {
    let mut response = Response::new(text);
    *response.status_mut() = status;
    let plain_text = HeaderValue::from_static("text/plain; charset=utf-8");
    response.headers_mut().insert("content-type", plain_text);
    response
}

/// The answer to a browser that asks whether a page, whose origin is allowed, may post with these headers.
fn preflight(asked: &HeaderMap) -> Response<String> {
    let mut response = response(StatusCode::NO_CONTENT, String::new());
    let headers = response.headers_mut();
    headers.insert("access-control-allow-methods", HeaderValue::from_static("POST"));
    headers.insert("access-control-max-age", HeaderValue::from_static("600"));
    for (question, answer) in [
        ("access-control-request-headers", "access-control-allow-headers"),
        ("access-control-request-private-network", "access-control-allow-private-network"),
    ] {
        if let Some(value) = asked.get(question) {
            headers.insert(answer, value.clone());
        }
    }
    response
}

async fn read_body(body: Incoming, limit: usize) -> Result<Vec<u8>, Rejection> {
    let Ok(read) = tokio::time::timeout(PATIENCE, Limited::new(body, limit).collect()).await else {
        return Err(Rejection::new(StatusCode::REQUEST_TIMEOUT, "the body took too long"));
    };
    match read {
        Ok(body) => Ok(body.to_bytes().into()),
        Err(error) if error.is::<LengthLimitError>() => Err(Rejection::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format_args!("the body is past the limit of {limit} bytes"),
        )),
        Err(error) => Err(Rejection::bad_request(error)),
    }
}
