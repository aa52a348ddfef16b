//! Takes POST requests, and answers once each is in the chart's queue.

use std::convert::Infallible;
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::header::HeaderValue;
use hyper::server::conn::http1;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::message::Post;
use super::{Deliver, PATIENCE};

/// With the limit on bodies, this bounds the memory that peers can take.
const MOST_CONNECTIONS: usize = 128;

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
}

pub(super) async fn serve(listener: TcpListener, body_limit: usize, deliver: Deliver) {
    let room = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(permit) = Arc::clone(&room).acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely no file descriptor is free just now.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let deliver = Arc::clone(&deliver);
        tokio::spawn(async move {
            let service = hyper::service::service_fn(|request| async {
                Ok::<_, Infallible>(match take(request, body_limit, &deliver).await {
                    Ok(()) => response(StatusCode::OK, String::new()),
                    Err(Rejection { status, reason }) => response(status, reason + "\n"),
                })
            });
            let mut server = http1::Builder::new();
            // A connection that breaks is its peer's loss alone.
            let _ = server
                .timer(TokioTimer::new())
                .header_read_timeout(PATIENCE)
                .serve_connection(TokioIo::new(stream), service)
                .await;
            drop(permit);
        });
    }
}

fn response(status: StatusCode, text: String) -> Response<String> {
    let mut response = Response::new(text);
    *response.status_mut() = status;
    response.headers_mut().insert("content-type", HeaderValue::from_static("text/plain"));
    response
}

async fn take(
    request: Request<Incoming>,
    body_limit: usize,
    deliver: &Deliver,
) -> Result<(), Rejection> {
    let (head, body) = request.into_parts();
    if head.method != Method::POST {
        return Err(Rejection::new(StatusCode::METHOD_NOT_ALLOWED, "events are sent with POST"));
    }
    let body = read_body(body, body_limit).await?;
    let headers = head.headers.iter().map(|(name, value)| {
        (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
    });
    let post = Post { uri: head.uri, headers: headers.collect(), body };
    if deliver(post.decode().map_err(Rejection::bad_request)?) {
        Ok(())
    } else {
        Err(Rejection::new(StatusCode::SERVICE_UNAVAILABLE, "the chart's input is full or closed"))
    }
}

async fn read_body(body: Incoming, limit: usize) -> Result<String, Rejection> {
    let Ok(read) = tokio::time::timeout(PATIENCE, Limited::new(body, limit).collect()).await else {
        return Err(Rejection::new(StatusCode::REQUEST_TIMEOUT, "the body took too long"));
    };
    match read {
        Ok(body) => String::from_utf8(body.to_bytes().into())
            .map_err(|_| Rejection::bad_request("the body is not UTF-8")),
        Err(error) if error.is::<LengthLimitError>() => Err(Rejection::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format_args!("the body is past the limit of {limit} bytes"),
        )),
        Err(error) => Err(Rejection::bad_request(error)),
    }
}
