//! The W3C Basic HTTP event processor: events in and out as HTTP POST requests.
//!
//! There is no TLS and no authentication: any program that reaches the address can send events, and a
//! chart that has this processor can post to any host. Web pages are refused, unless their origin is
//! [allowed](Http::allow_origin).

mod client;
mod connections;
mod decode;
mod gate;
mod post;
mod server;
mod url;

use std::io;
use std::net::{TcpListener, ToSocketAddrs};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use harelay_statecharts::tools::{Transport, transport};
use tokio::sync::mpsc;

use self::client::Job;
use self::decode::decode;
use self::gate::Gate;
use self::post::Post;
use self::server::Server;
use self::url::Url;
use crate::{Event, EventProcessor};

/// The processor's type, which is also the `_event.origintype` of the events that it brings.
const PROCESSOR: &str = "http://www.w3.org/TR/scxml/#BasicHTTPEventProcessor";
/// The type of a `<send>` that posts its data as JSON.
const JSON_PROCESSOR: &str = "basichttp-json";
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
    gate: Gate,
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
            gate: Gate::default(),
        })
    }

    /// Sets how many bytes the body of a request may have. The default is 1 MiB.
    pub fn body_limit(self, bytes: usize) -> Self {
        Self { body_limit: bytes, ..self }
    }

    /// Lets the web pages of one more origin post events, and read the answers. The origin's host also
    /// counts as a name of this server. `null` stands for local files and sandboxed frames, which any
    /// page can make, and `*` for every origin.
    ///
    /// # Errors
    ///
    /// Fails if `origin` is not a scheme and a host, with perhaps a port.
    ///
    /// # Examples
    ///
    /// ```
    /// let http = harelay::http::Http::bind("127.0.0.1:0")?.allow_origin("http://localhost:3000")?;
    /// assert!(http.allow_origin("localhost:3000").is_err());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn allow_origin(mut self, origin: &str) -> io::Result<Self> {
        match self.gate.allow_origin(origin) {
            Ok(()) => Ok(self),
            Err(reason) => Err(io::Error::new(io::ErrorKind::InvalidInput, reason)),
        }
    }

    /// Listens as [`bind`](Self::bind) does, and takes the host in `address` for a name of this server.
    #[cfg(feature = "cli")]
    pub(crate) fn bind_by_name(address: &str) -> io::Result<Self> {
        let mut http = Self::bind(address)?;
        http.gate.allow_host(address);
        Ok(http)
    }

    /// The URL to post to, which a chart reads as `_ioprocessors.basichttp.location`.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// Starts to serve, on a thread of its own. `deliver` gets each event that comes, and the
    /// `error.communication` of each that could not be sent; it says whether there was room.
    /// Pass each on to the instance as it is, since an error knows the `<send>` that it belongs to.
    /// The result is for [`Instance::add_processor`](crate::Instance::add_processor).
    ///
    /// # Errors
    ///
    /// Fails if the server's thread or runtime cannot be started.
    pub fn start(
        self,
        deliver: impl Fn(Event) -> bool + Send + Sync + 'static,
    ) -> io::Result<impl EventProcessor> {
        let Self { listener, location, body_limit, gate } = self;
        let bound = listener.local_addr()?.ip();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _context = runtime.enter();
            tokio::net::TcpListener::from_std(listener)?
        };
        let deliver: Deliver = Arc::new(deliver);
        let (posts, outgoing) = mpsc::channel(BACKLOG);
        let server = Server { bound, gate, body_limit, deliver: Arc::clone(&deliver) };
        runtime.spawn(server.serve(listener));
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
        &[PROCESSOR, "basichttp", JSON_PROCESSOR]
    }

    fn location(&self) -> &str {
        &self.location
    }

    fn send(&self, target: &str, event: &Event) -> Result<Option<Event>, String> {
        let url = Url::parse(target)?;
        let Transport { processor, sender, .. } = transport(event).cloned().unwrap_or_default();
        let post = match processor.as_deref() {
            Some(JSON_PROCESSOR) => Post::json(&url.path, event),
            _ => Post::standard(&url.path, event),
        };
        // An event for the chart itself keeps its place among the chart's other events, which it
        // could not if it went round through a socket.
        if target == self.location {
            return decode(&post).map(Some);
        }
        if let Some(posts) = &self.posts
            && posts.try_send(Job { url, post, sender }).is_ok()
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
