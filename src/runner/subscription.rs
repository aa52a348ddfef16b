//! Bounded queues from a running chart to its clients. A full one drops its oldest item, and says so.

use std::pin::Pin;
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use crossbeam_channel::{
    Receiver, RecvTimeoutError, Select, Sender, TryRecvError, TrySendError, bounded,
};

use super::linger::Linger;
use super::{Closed, lock};

/// A client's queue of outputs or of state changes.
///
/// The chart never waits for it. If it is full, its oldest items make room, and the client gets
/// [`Missed`] in their place. It is an [`Iterator`] that blocks and, with the `tokio` feature, can be
/// made a stream.
#[derive(Debug)]
pub struct Subscription<T> {
    /// Numbered, so that a gap shows.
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
    /// None has come yet.
    #[error("nothing has come yet")]
    Empty,
    /// The chart has stopped, and all that it sent has been taken.
    #[error("the chart has stopped")]
    Closed,
}

pub(super) struct Publisher<T> {
    sender: Option<Sender<(u64, T)>>,
    /// To drop the oldest item.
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
    (
        Publisher {
            sender: Some(sender),
            items,
            count: 0,
            waker: Arc::downgrade(&subscription.waker),
        },
        subscription,
    )
}

impl<T> Publisher<T> {
    /// It says whether the subscriber is still there.
    pub(super) fn publish(&mut self, item: T) -> bool {
        let mut numbered = (self.count, item);
        self.count += 1;
        while let Some(Err(TrySendError::Full(refused))) =
            self.sender.as_ref().map(|sender| sender.try_send(numbered))
        {
            let _ = self.items.try_recv();
            numbered = refused;
        }
        self.wake()
    }

    fn wake(&self) -> bool {
        let Some(slot) = self.waker.upgrade() else { return false };
        let waker = lock(&slot).take();
        waker.into_iter().for_each(Waker::wake);
        true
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
    pub fn recv(&mut self) -> Result<T, RecvError> {
        self.take(|items, linger| {
            linger
                .wait(items, |items| items.try_recv().ok().map(Ok), Receiver::recv)
                .map_err(|_| RecvError::Closed)
        })
    }

    /// Waits for the next item, for so long at most.
    pub fn recv_timeout(&mut self, timeout: Duration) -> Result<T, RecvError> {
        self.take(|items, _| {
            items.recv_timeout(timeout).map_err(|error| {
                if error == RecvTimeoutError::Timeout {
                    RecvError::Empty
                } else {
                    RecvError::Closed
                }
            })
        })
    }

    /// Takes the next item, if there is one.
    pub fn try_recv(&mut self) -> Result<T, RecvError> {
        self.take(|items, _| {
            items.try_recv().map_err(|error| {
                if error == TryRecvError::Empty { RecvError::Empty } else { RecvError::Closed }
            })
        })
    }

    /// Waits for the next item, in async code.
    pub async fn recv_async(&mut self) -> Result<T, RecvError> {
        std::future::poll_fn(|context| self.poll_recv(context)).await
    }

    /// Adds it to a crossbeam `Select`, and gives its index. When [`Select::ready`] names that, call
    /// [`try_recv`](Self::try_recv) until it is empty.
    pub fn add_to<'a>(&'a self, select: &mut Select<'a>) -> usize {
        select.recv(&self.items)
    }

    /// Calls `callback` with each item, on a thread of its own, until the chart stops.
    pub fn on_each(
        self,
        callback: impl FnMut(Result<T, Missed>) + Send + 'static,
    ) -> std::thread::JoinHandle<()>
    where
        T: Send + 'static,
    {
        std::thread::spawn(move || self.for_each(callback))
    }

    /// Calls `callback` with each item, wherever the future is polled, until the chart stops. It
    /// needs no runtime, so a GUI spawns it on its own event loop, as with `slint::spawn_local`.
    pub async fn on_each_async(mut self, mut callback: impl FnMut(Result<T, Missed>)) {
        while let Some(item) = until_closed(self.recv_async().await) {
            callback(item);
        }
    }

    /// The items as a stream, which ends when the chart has stopped.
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
        match number - std::mem::replace(&mut self.next_number, number + 1) {
            0 => Ok(item),
            missed => {
                self.held = Some(item);
                Err(RecvError::Missed(Missed(missed)))
            }
        }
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

/// What a running chart will answer: [`wait`](Self::wait) for it, or `.await` it.
#[derive(Debug)]
pub struct Answer<T>(pub(super) Box<Subscription<T>>);

impl<T> Answer<T> {
    /// Blocks until it comes.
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
