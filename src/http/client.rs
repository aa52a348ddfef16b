//! Sends a chart's requests, one at a time so that they keep their order.

use std::error::Error;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use harelay_statecharts::tools::{Sender, Transport, with_transport};
use http_body_util::Full;
use hyper::Request;
use hyper::body::Bytes;
use hyper_util::rt::TokioIo;
use serde_json::json;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::post::Post;
use super::url::Url;
use super::{Deliver, PATIENCE};
use crate::Event;

/// A request that waits to be sent.
pub(super) struct Job {
    pub(super) url: Url,
    pub(super) post: Post,
    /// The `<send>` that fails if the request does.
    pub(super) sender: Option<Sender>,
}

/// Sends requests until the chart is gone and its last ones are sent, or have had their time.
pub(super) async fn send_all(mut posts: mpsc::Receiver<Job>, deliver: Deliver) {
    // Once the chart is gone, all requests that are left share one deadline.
    let mut last_call: Option<Instant> = None;
    while let Some(Job { url, post, sender }) = posts.recv().await {
        let deadline = last_call.unwrap_or_else(|| Instant::now() + PATIENCE);
        if posts.is_closed() {
            last_call = Some(deadline);
        }
        let sent = timeout_at(deadline, send(&url, post)).await;
        if let Err(error) = sent.unwrap_or_else(|_| Err("no answer came in time".into())) {
            let reason = format!("cannot post to {url}: {error}");
            let error = Event::new("error.communication").with_data(json!({"reason": reason}));
            let error = with_transport(error, Transport { failed: sender, ..Transport::default() });
            // The error waits for room in the chart's input, for as long as there is a chart.
            while !deliver(error.clone()) && !posts.is_closed() {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        }
    }
    // The server is about to go with the runtime, and may still owe the answer to the last event.
    tokio::time::sleep(Duration::from_millis(1)).await;
}

async fn send(url: &Url, post: Post) -> Result<(), Box<dyn Error>> {
    let address = (url.authority.host.as_str(), url.authority.port.unwrap_or(80));
    let stream = TcpStream::connect(address).await?;
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    let mut request = Request::post(post.path).header("host", url.authority.to_string());
    if let Some(credentials) = &url.credentials {
        let value = format!("Basic {}", BASE64_STANDARD.encode(credentials));
        request = request.header("authorization", value);
    }
    for (name, value) in &post.headers {
        request = request.header(name, value);
    }
    let request = request.body(Full::new(Bytes::from(post.body)))?;
    let status = sender.send_request(request).await?.status();
    if status.is_success() { Ok(()) } else { Err(format!("the answer was {status}").into()) }
}
