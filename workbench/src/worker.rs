//! The thread that a bench runs on, and the window's connection to it.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use crate::bench::{Bench, Order, View, Work};
use crate::sync::lock;

/// The time between two views of a run that is going.
const FRAME: Duration = Duration::from_millis(40);
/// The time between two looks at the model's files.
const PATROL: Duration = Duration::from_millis(300);
/// The time between two looks at a recording that is followed, or at a search.
const GLANCE: Duration = Duration::from_millis(100);

pub(crate) struct Worker {
    connection: Connection,
    thread: Option<JoinHandle<()>>,
}

#[derive(Clone)]
pub(crate) struct Connection {
    orders: Sender<Order>,
    /// The latest view, until the window takes it.
    view: Arc<Mutex<Option<View>>>,
}

impl Worker {
    /// Starts the thread, and has `make` make the bench on it. `notify` is called when there is a view to take.
    pub(crate) fn start(
        make: impl FnOnce(Sender<Order>) -> Bench + Send + 'static,
        notify: impl Fn() + Send + 'static,
    ) -> Self {
        let (orders, received) = unbounded();
        let connection = Connection { orders, view: Arc::default() };
        let own = connection.clone();
        let publish = move |view: View| {
            if lock(&own.view).replace(view).is_none() {
                notify();
            }
        };
        let orders = connection.orders.clone();
        Self {
            connection,
            thread: Some(std::thread::spawn(move || serve(make(orders), &received, publish))),
        }
    }

    pub(crate) fn connection(&self) -> Connection {
        self.connection.clone()
    }

    pub(crate) fn settle(&self) {
        let (sender, settled) = bounded(0);
        self.connection.send(Order::Settle(sender));
        let _ = settled.recv();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.connection.send(Order::Quit);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

impl Connection {
    pub(crate) fn send(&self, order: Order) {
        // Sending fails only as the program ends.
        let _ = self.orders.send(order);
    }

    pub(crate) fn take_view(&self) -> Option<View> {
        lock(&self.view).take()
    }
}

fn serve(mut bench: Bench, orders: &Receiver<Order>, publish: impl Fn(View)) {
    let (mut patrolled, mut has_changed) = (Instant::now(), true);
    // Dropping one of these is the answer.
    let mut waiting: Vec<Sender<()>> = Vec::new();
    loop {
        if !waiting.is_empty() || patrolled.elapsed() >= PATROL {
            if bench.has_file_changed() {
                bench.reload();
                has_changed = true;
            }
            patrolled = Instant::now();
        }
        has_changed |= bench.read_recording();
        has_changed |= bench.look_at_search();
        let (frame_end, was_going) = (Instant::now() + FRAME, bench.needs_frames());
        let is_behind = bench.work(frame_end) == Work::Behind;
        if std::mem::replace(&mut has_changed, is_behind) || was_going {
            publish(bench.view());
        }
        if !is_behind && !bench.is_writing() {
            waiting.clear();
        }
        let wake = if is_behind {
            Instant::now()
        } else if bench.needs_frames() {
            frame_end
        } else if bench.is_following() || bench.is_searching() {
            Instant::now() + GLANCE
        } else {
            patrolled + PATROL
        };
        let Ok(first) = orders.recv_deadline(wake) else { continue };
        for order in std::iter::once(first).chain(orders.try_iter()) {
            match order {
                Order::Quit => return bench.finish(),
                Order::Settle(sender) => waiting.push(sender),
                other => bench.obey(other),
            }
            has_changed = true;
        }
    }
}
