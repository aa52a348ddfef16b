//! Bounded queues from a running model to its clients. A full queue drops its oldest item, and says so.

use std::pin::Pin;
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use crossbeam_channel::{
    Receiver, RecvTimeoutError, Select, Sender, TryRecvError, TrySendError, bounded,
};
use harelay_statecharts::tools::lock;

use super::error::Closed;
use super::linger::Linger;

/// A client's queue of outputs or of state changes.
///
/// The model never waits for a subscriber. If the queue is full, its oldest items make room, and the
/// client gets [`Missed`] in their place. A subscription is an [`Iterator`] that blocks and, with the
/// `tokio` feature, can be made a stream.
#[derive(Debug)]
pub struct Subscription<T> {
    /// The items are numbered, so that a gap shows.
    items: Receiver<(u64, T)>,
    next_number: u64,
    /// The item after a gap that has just been reported.
    held: Option<T>,
    linger: Linger,
    waker: Arc<Mutex<Option<Waker>>>,
}

/// A subscriber was too slow, and this many items were dropped for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} items were dropped, since the subscriber was too slow")]
pub struct Missed(pub u64);

/// Why a [`Subscription`] gave no item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecvError {
    /// Items were dropped. The next call goes on after them.
    #[error(transparent)]
    Missed(Missed),
    /// No item has come yet.
    #[error("nothing has come yet")]
    Empty,
    /// The model has stopped, and all that it sent has been taken.
    #[error("the chart has stopped")]
    Closed,
}

/// The model's end of a subscription.
pub(super) struct Publisher<T> {
    /// `None` only while the publisher is being dropped.
    sender: Option<Sender<(u64, T)>>,
    /// A receiver of its own, with which the publisher drops the oldest item.
    items: Receiver<(u64, T)>,
    count: u64,
    waker: Weak<Mutex<Option<Waker>>>,
}

pub(super) fn channel<T>(capacity: usize) -> (Publisher<T>, Subscription<T>) {
    let (sender, items) = bounded(capacity.max(1));
    let subscription = Subscription {
        items: items.clone(),
        next_number: 0,
        held: None,
        linger: Linger::default(),
        waker: Arc::default(),
    };
    let waker = Arc::downgrade(&subscription.waker);
    (Publisher { sender: Some(sender), items, count: 0, waker }, subscription)
}

impl<T> Publisher<T> {
    pub(super) fn publish(&mut self, item: T) {
        let Some(sender) = &self.sender else { return };
        let mut numbered = (self.count, item);
        self.count += 1;
        while let Err(TrySendError::Full(refused)) = sender.try_send(numbered) {
            let _ = self.items.try_recv();
            numbered = refused;
        }
        self.wake();
    }

    pub(super) fn has_subscriber(&self) -> bool {
        self.waker.strong_count() > 0
    }

    fn wake(&self) {
        let Some(slot) = self.waker.upgrade() else { return };
        let waker = lock(&slot).take();
        if let Some(waker) = waker {
            waker.wake();
        }
    }
}

impl<T> Drop for Publisher<T> {
    fn drop(&mut self) {
        self.sender = None;
        self.wake();
    }
}

impl<T> Subscription<T> {
    /// Waits for the next item.
    ///
    /// # Errors
    ///
    /// Says if items were dropped, or the model has stopped and all have been taken.
    pub fn recv(&mut self) -> Result<T, RecvError> {
        self.take(|items, linger| {
            let poll = |items: &mut &Receiver<(u64, T)>| items.try_recv().ok().map(Ok);
            linger.wait(items, poll, Receiver::recv).map_err(|_| RecvError::Closed)
        })
    }

    /// Waits for the next item, for so long at most.
    ///
    /// # Errors
    ///
    /// Says if no item came in time, and what [`recv`](Self::recv) says.
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvError> {
        self.take(|items, _| {
            items.recv_timeout(timeout).map_err(|error| match error {
                RecvTimeoutError::Timeout => RecvError::Empty,
                RecvTimeoutError::Disconnected => RecvError::Closed,
            })
        })
    }

    /// Takes the next item, if there is one.
    ///
    /// # Errors
    ///
    /// Says if no item waits, and what [`recv`](Self::recv) says.
    pub fn try_recv(&mut self) -> Result<T, RecvError> {
        self.take(|items, _| {
            items.try_recv().map_err(|error| match error {
                TryRecvError::Empty => RecvError::Empty,
                TryRecvError::Disconnected => RecvError::Closed,
            })
        })
    }

    /// Waits for the next item, in async code.
    ///
    /// # Errors
    ///
    /// Says if items were dropped, or the model has stopped and all have been taken.
    pub async fn recv_async(&mut self) -> Result<T, RecvError> {
        std::future::poll_fn(|context| self.poll_recv(context)).await
    }

    /// Adds the subscription to a crossbeam `Select`, and gives its index. When [`Select::ready`]
    /// names that index, call [`try_recv`](Self::try_recv) until nothing is left.
    pub fn add_to<'a>(&'a self, select: &mut Select<'a>) -> usize {
        select.recv(&self.items)
    }

    /// Calls `callback` with each item, on a thread of its own, until the model stops.
    ///
    /// # Panics
    ///
    /// Panics if the operating system cannot start a thread.
    pub fn on_each(
        self,
        callback: impl FnMut(Result<T, Missed>) + Send + 'static,
    ) -> std::thread::JoinHandle<()>
    where
        T: Send + 'static,
    {
        std::thread::spawn(move || self.for_each(callback))
    }

    /// Calls `callback` with each item, wherever the future is polled, until the model stops. The
    /// future needs no runtime, so a GUI spawns it on its own event loop, as with `slint::spawn_local`.
    pub async fn on_each_async(mut self, mut callback: impl FnMut(Result<T, Missed>)) {
        while let Some(item) = until_closed(self.recv_async().await) {
            callback(item);
        }
    }

    /// The items as a stream, which ends when the model has stopped.
    #[cfg(feature = "tokio")]
    pub fn into_stream(self) -> impl futures_core::Stream<Item = Result<T, Missed>> + Unpin {
        struct Items<T>(Box<Subscription<T>>);

        impl<T> futures_core::Stream for Items<T> {
            type Item = Result<T, Missed>;

            fn poll_next(
                mut self: Pin<&mut Self>,
                context: &mut Context<'_>,
            ) -> Poll<Option<Self::Item>> {
                self.0.poll_recv(context).map(until_closed)
            }
        }
        Items(Box::new(self))
    }

    fn poll_recv(&mut self, context: &Context<'_>) -> Poll<Result<T, RecvError>> {
        *lock(&self.waker) = Some(context.waker().clone());
        match self.try_recv() {
            Err(RecvError::Empty) => Poll::Pending,
            other => Poll::Ready(other),
        }
    }

    fn take(
        &mut self,
        receive: impl FnOnce(&Receiver<(u64, T)>, &mut Linger) -> Result<(u64, T), RecvError>,
    ) -> Result<T, RecvError> {
        if let Some(item) = self.held.take() {
            return Ok(item);
        }
        let (number, item) = receive(&self.items, &mut self.linger)?;
        let missed = number - self.next_number;
        self.next_number = number + 1;
        if missed > 0 {
            self.held = Some(item);
            return Err(RecvError::Missed(Missed(missed)));
        }
        Ok(item)
    }
}

fn until_closed<T>(received: Result<T, RecvError>) -> Option<Result<T, Missed>> {
    match received {
        Ok(item) => Some(Ok(item)),
        Err(RecvError::Missed(missed)) => Some(Err(missed)),
        Err(_) => None,
    }
}

impl<T> Iterator for Subscription<T> {
    type Item = Result<T, Missed>;

    fn next(&mut self) -> Option<Self::Item> {
        until_closed(self.recv())
    }
}

/// What a running model will answer: [`wait`](Self::wait) for it, or `.await` it.
#[derive(Debug)]
pub struct Answer<T>(Box<Subscription<T>>);

impl<T> Answer<T> {
    pub(super) fn new(subscription: Subscription<T>) -> Self {
        Self(Box::new(subscription))
    }

    /// Blocks until the answer comes.
    ///
    /// # Errors
    ///
    /// Fails if the model has stopped before it could answer.
    pub fn wait(mut self) -> Result<T, Closed> {
        self.0.recv().map_err(|_| Closed)
    }
}

impl<T> Future for Answer<T> {
    type Output = Result<T, Closed>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.poll_recv(context).map_err(|_| Closed)
    }
}
