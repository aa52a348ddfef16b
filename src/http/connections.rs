//! The server's open connections. Their number is bounded, and idle ones give way to new ones.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use harelay_statecharts::tools::lock;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep};

/// With the limit on bodies, this bounds the memory that peers can take.
const MOST_CONNECTIONS: usize = 256;
/// A connection on which nothing has moved for this long may be closed to make room.
const IDLE_AFTER: Duration = Duration::from_millis(250);
/// How soon to look again for room.
const RETRY_AFTER: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct Connections(Vec<Connection>);

struct Connection {
    task: JoinHandle<()>,
    last_active: Arc<Mutex<Instant>>,
}

impl Connections {
    /// Runs `serve` as a task, as soon as there is room for one more connection.
    pub(super) async fn add(&mut self, serve: impl Future<Output = ()> + Send + 'static) {
        self.0.retain(|connection| !connection.task.is_finished());
        while self.0.len() >= MOST_CONNECTIONS {
            self.make_room().await;
        }
        let last_active = Arc::new(Mutex::new(Instant::now()));
        let stamp = Arc::clone(&last_active);
        let task = tokio::spawn(async move {
            let mut serve = pin!(serve);
            // The task is polled whenever its socket has something for it.
            std::future::poll_fn(|context| {
                *lock(&stamp) = Instant::now();
                serve.as_mut().poll(context)
            })
            .await;
        });
        self.0.push(Connection { task, last_active });
    }

    /// Closes the connection that has been idle for longest. If none is idle, it waits a moment instead.
    pub(super) async fn make_room(&mut self) {
        // Connections that have something to do go first, so that none of them is taken for idle.
        tokio::task::yield_now().await;
        let open = self.0.len();
        self.0.retain(|connection| !connection.task.is_finished());
        if self.0.len() < open {
            return;
        }
        let times = self.0.iter().map(|connection| *lock(&connection.last_active));
        match times.enumerate().min_by_key(|(_, time)| *time) {
            Some((index, time)) if time.elapsed() >= IDLE_AFTER => {
                self.0.swap_remove(index).task.abort()
            }
            _ => sleep(RETRY_AFTER).await,
        }
    }
}
