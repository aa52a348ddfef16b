//! Takes POST requests, and answers once each is in the chart's queue.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::message::Post;
use super::{Deliver, PATIENCE};

/// With the limit on bodies, this bounds the memory that peers can take.
const MOST_CONNECTIONS: usize = 128;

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
                let (status, text) = take(request, body_limit, &deliver)
                    .await
                    .err()
                    .unwrap_or((StatusCode::OK, String::new()));
                let mut response = Response::new(text);
                *response.status_mut() = status;
                response
                    .headers_mut()
                    .insert("content-type", hyper::header::HeaderValue::from_static("text/plain"));
                Ok::<_, Infallible>(response)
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

async fn take(
    request: Request<Incoming>,
    body_limit: usize,
    deliver: &Deliver,
) -> Result<(), (StatusCode, String)> {
    let (head, body) = request.into_parts();
    if head.method != Method::POST {
        return Err((StatusCode::METHOD_NOT_ALLOWED, "events are sent with POST\n".to_owned()));
    }
    let bad = |reason: &dyn std::fmt::Display| (StatusCode::BAD_REQUEST, format!("{reason}\n"));
    let bytes = match tokio::time::timeout(PATIENCE, Limited::new(body, body_limit).collect()).await
    {
        Ok(Ok(body)) => body.to_bytes(),
        Ok(Err(error)) if error.is::<LengthLimitError>() => {
            return Err((
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("the body is past the limit of {body_limit} bytes\n"),
            ));
        }
        Ok(Err(error)) => return Err(bad(&error)),
        Err(_) => return Err((StatusCode::REQUEST_TIMEOUT, "the body took too long\n".to_owned())),
    };
    let body = String::from_utf8(bytes.into()).map_err(|_| bad(&"the body is not UTF-8"))?;
    let headers = head.headers.iter().map(|(name, value)| {
        (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
    });
    let event = Post { uri: head.uri, headers: headers.collect(), body }
        .decode()
        .map_err(|reason| bad(&reason))?;
    deliver(event).then_some(()).ok_or_else(|| {
        (StatusCode::SERVICE_UNAVAILABLE, "the chart's input is full or closed\n".to_owned())
    })
}
