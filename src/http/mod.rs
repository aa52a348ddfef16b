//! The W3C Basic HTTP event processor: events in and out as HTTP POST requests.
//!
//! There is no TLS and no authentication: whoever reaches the address can send events, and a chart
//! that has this processor can post to any host.

mod client;
mod message;
mod server;

use std::io;
use std::net::{TcpListener, ToSocketAddrs};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use harelay_statecharts::tools::transport;
use hyper::Uri;
use tokio::sync::mpsc;

use self::client::Job;
use self::message::Post;
use crate::{Event, EventProcessor};

/// The processor's type, which is also the `_event.origintype` of the events that it brings.
const PROCESSOR: &str = "http://www.w3.org/TR/scxml/#BasicHTTPEventProcessor";
/// How long a peer may take over one request, or one answer.
const PATIENCE: Duration = Duration::from_secs(10);
/// The bytes that the body of a request may have, by default.
pub(crate) const BODY_LIMIT: usize = 1 << 20;
/// How many requests may wait to be sent.
const BACKLOG: usize = 1024;

/// Gives the chart an event, and says whether it was accepted.
type Deliver = Arc<dyn Fn(Event) -> bool + Send + Sync>;

/// An address at which a chart is to take events; see [`Runner::http`](crate::Runner::http).
#[derive(Debug)]
pub struct Http {
    listener: TcpListener,
    location: String,
    body_limit: usize,
}

impl Http {
    /// Listens at an address such as `127.0.0.1:8080`. Port 0 takes any free one.
    ///
    /// # Errors
    ///
    /// Fails if the address is not one of this machine, or is taken.
    pub fn bind(address: impl ToSocketAddrs) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            location: format!("http://{}/", listener.local_addr()?),
            listener,
            body_limit: BODY_LIMIT,
        })
    }

    /// Sets how many bytes the body of a request may have. The default is 1 MiB.
    pub fn body_limit(self, bytes: usize) -> Self {
        Self { body_limit: bytes, ..self }
    }

    /// The URL to post to, which a chart reads as `_ioprocessors.basichttp.location`.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// Starts to serve, on a thread of its own. `deliver` gets each event that comes, and the
    /// `error.communication` of each that could not be sent; it says whether there was room.
    /// The result is for [`Instance::add_processor`](crate::Instance::add_processor).
    ///
    /// # Errors
    ///
    /// Fails if the server's thread or runtime cannot be started.
    pub fn start(
        self,
        deliver: impl Fn(Event) -> bool + Send + Sync + 'static,
    ) -> io::Result<impl EventProcessor> {
        let Self { listener, location, body_limit } = self;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _context = runtime.enter();
            tokio::net::TcpListener::from_std(listener)?
        };
        let deliver: Deliver = Arc::new(deliver);
        let (posts, outgoing) = mpsc::channel(BACKLOG);
        runtime.spawn(server::serve(listener, body_limit, Arc::clone(&deliver)));
        let thread = std::thread::Builder::new()
            .spawn(move || runtime.block_on(client::send_all(outgoing, deliver)))?;
        Ok(Processor { location, posts: Some(posts), thread: Some(thread) })
    }
}

struct Processor {
    location: String,
    posts: Option<mpsc::Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl EventProcessor for Processor {
    fn types(&self) -> &[&str] {
        &[PROCESSOR, "basichttp"]
    }

    fn location(&self) -> &str {
        &self.location
    }

    fn send(&self, target: &str, event: &Event) -> Result<Option<Event>, String> {
        let post = match target.parse::<Uri>() {
            Ok(uri) if uri.scheme_str() == Some("http") => Post::encode(uri, event),
            _ => return Err(format!("`{target}` is not an http:// URL")),
        };
        // An event for the chart itself keeps its place among the chart's other events, which it
        // could not if it went round through a socket.
        if target == self.location {
            return post.decode().map(Some);
        }
        let sender = transport(event).and_then(|transport| transport.sender.clone());
        if let Some(posts) = &self.posts
            && posts.try_send(Job { post, sender }).is_ok()
        {
            Ok(None)
        } else {
            Err(format!("past the limit of {BACKLOG} requests that wait to be sent"))
        }
    }
}

impl Drop for Processor {
    /// What a chart has sent with its last step still goes out.
    fn drop(&mut self) {
        self.posts = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
