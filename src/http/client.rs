//! Sends a chart's requests, one at a time so that they keep their order.

use std::error::Error;
use std::time::Duration;

use harelay_statecharts::tools::{Sender, Transport, with_transport};
use hyper::Request;
use hyper_util::rt::TokioIo;
use serde_json::json;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::message::Post;
use super::{Deliver, PATIENCE};
use crate::Event;

/// A request that waits to be sent.
pub(super) struct Job {
    pub(super) post: Post,
    /// The `<send>` that fails if the request does.
    pub(super) sender: Option<Sender>,
}

/// Sends requests until the chart is gone and its last ones are sent, or have had their time.
pub(super) async fn send_all(mut posts: mpsc::Receiver<Job>, deliver: Deliver) {
    // Once the chart is gone, all requests that are left share one deadline.
    let mut last_call: Option<Instant> = None;
    while let Some(Job { post, sender }) = posts.recv().await {
        let deadline = last_call.unwrap_or_else(|| Instant::now() + PATIENCE);
        if posts.is_closed() {
            last_call = Some(deadline);
        }
        let target = post.uri.to_string();
        let sent = timeout_at(deadline, send(post)).await;
        if let Err(error) = sent.unwrap_or_else(|_| Err("no answer came in time".into())) {
            let reason = format!("cannot post to {target}: {error}");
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

async fn send(post: Post) -> Result<(), Box<dyn Error>> {
    let authority = post.uri.authority().ok_or("the URL has no host")?;
    let host = authority.host().trim_matches(['[', ']']);
    let stream = TcpStream::connect((host, authority.port_u16().unwrap_or(80))).await?;
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    let mut request = Request::post(post.path()).header("host", authority.as_str());
    for (name, value) in &post.headers {
        request = request.header(name, value);
    }
    let status = sender.send_request(request.body(post.body)?).await?.status();
    if status.is_success() { Ok(()) } else { Err(format!("the answer was {status}").into()) }
}
