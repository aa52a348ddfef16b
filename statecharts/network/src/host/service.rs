//! A running service's side of an `<invoke>`.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use harelay_model::SessionId;
use serde_json::Value;

use crate::event::Event;
use crate::sync::lock;

/// An invocation of a service. A call can be cloned, and used from any thread.
///
/// The call is over when it has [finished](Self::finish) or [failed](Self::fail), or when the invoking
/// state is left. What is sent after that is dropped.
#[derive(Clone)]
pub struct Call(Arc<Link>);

struct Link {
    session: SessionId,
    params: Value,
    mailbox: Mailbox,
    /// How many replies may wait. One more makes the chart fail.
    limit: usize,
    inbox: Mutex<Inbox>,
    changed: Condvar,
}

#[derive(Default)]
struct Inbox {
    events: VecDeque<Event>,
    is_cancelled: bool,
    wakers: Vec<Waker>,
    on_cancel: Vec<Box<dyn FnOnce() + Send>>,
}

pub(crate) enum Reply {
    Event(Event),
    Done(Value),
    Failed(String),
    Panicked(String),
}

/// Where all the services of one instance leave their replies.
#[derive(Clone, Default)]
pub(crate) struct Mailbox(Arc<Mutex<Replies>>);

#[derive(Default)]
struct Replies {
    waiting: VecDeque<(SessionId, Reply)>,
    waker: Option<Waker>,
}

impl Mailbox {
    pub(crate) fn set_waker(&self, waker: Waker) {
        lock(&self.0).waker = Some(waker);
    }

    pub(crate) fn take(&self) -> VecDeque<(SessionId, Reply)> {
        std::mem::take(&mut lock(&self.0).waiting)
    }
}

impl Call {
    pub(crate) fn new(session: SessionId, params: Value, mailbox: Mailbox, limit: usize) -> Self {
        Self(Arc::new(Link {
            session,
            params,
            mailbox,
            limit,
            inbox: Mutex::default(),
            changed: Condvar::new(),
        }))
    }

    /// The `<param>` and `namelist` values, as an object.
    pub fn params(&self) -> &Value {
        &self.0.params
    }

    /// Sends an event to the invoking chart.
    pub fn send(&self, event: impl Into<Event>) {
        self.reply(Reply::Event(event.into()));
    }

    /// Ends the call with `done.invoke.ID`, which has the data unless that is null.
    pub fn finish(&self, data: impl Into<Value>) {
        self.reply(Reply::Done(data.into()));
    }

    /// Ends the call with `error.execution`, whose `reason` this is.
    pub fn fail(&self, reason: impl std::fmt::Display) {
        self.reply(Reply::Failed(reason.to_string()));
    }

    /// Passes on a panic that was caught in the service. It stops the chart with a fault.
    pub(crate) fn report_panic(&self, panic: &(dyn std::any::Any + Send)) {
        self.reply(Reply::Panicked(super::panic_message(panic).to_owned()));
    }

    /// Whether the call is over.
    pub fn is_cancelled(&self) -> bool {
        lock(&self.0.inbox).is_cancelled
    }

    /// Has `stop` called, on the chart's thread, when the call is over; at once if it is already.
    pub fn on_cancel(&self, stop: impl FnOnce() + Send + 'static) {
        let mut inbox = lock(&self.0.inbox);
        if inbox.is_cancelled {
            drop(inbox);
            return stop();
        }
        inbox.on_cancel.push(Box::new(stop));
    }

    /// Sleeps for that long by the wall clock, unless the call is over first. Returns whether it still goes on.
    pub fn sleep(&self, span: Duration) -> bool {
        let waited = self
            .0
            .changed
            .wait_timeout_while(lock(&self.0.inbox), span, |inbox| !inbox.is_cancelled);
        !waited.unwrap_or_else(PoisonError::into_inner).0.is_cancelled
    }

    /// Waits for an event that the chart has sent to `#_ID` or forwarded. `None` once the call is over.
    pub fn recv(&self) -> Option<Event> {
        let waited = self.0.changed.wait_while(lock(&self.0.inbox), |inbox| {
            inbox.events.is_empty() && !inbox.is_cancelled
        });
        waited.unwrap_or_else(PoisonError::into_inner).events.pop_front()
    }

    /// Waits for an event as [`recv`](Self::recv) does, in async code.
    pub async fn recv_async(&self) -> Option<Event> {
        std::future::poll_fn(|context| {
            let mut inbox = lock(&self.0.inbox);
            if !inbox.events.is_empty() || inbox.is_cancelled {
                return Poll::Ready(inbox.events.pop_front());
            }
            if !inbox.wakers.iter().any(|waker| waker.will_wake(context.waker())) {
                inbox.wakers.push(context.waker().clone());
            }
            Poll::Pending
        })
        .await
    }

    /// Gives the service an event, and says how many it has yet to take.
    pub(crate) fn deliver(&self, event: Event) -> usize {
        self.change(|inbox| {
            if !inbox.is_cancelled {
                inbox.events.push_back(event);
            }
            inbox.events.len()
        })
    }

    pub(crate) fn cancel(&self) {
        let stops = self.change(|inbox| {
            inbox.is_cancelled = true;
            std::mem::take(&mut inbox.on_cancel)
        });
        for stop in stops {
            stop();
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut Inbox) -> T) -> T {
        let mut inbox = lock(&self.0.inbox);
        let (result, wakers) = (change(&mut inbox), std::mem::take(&mut inbox.wakers));
        drop(inbox);
        self.0.changed.notify_all();
        for waker in wakers {
            waker.wake();
        }
        result
    }

    fn reply(&self, reply: Reply) {
        let mut replies = lock(&self.0.mailbox.0);
        if replies.waiting.len() <= self.0.limit && !self.is_cancelled() {
            replies.waiting.push_back((self.0.session, reply));
        }
        if replies.waiting.len() == 1
            && let Some(waker) = replies.waker.clone()
        {
            drop(replies);
            waker.wake();
        }
    }
}

impl std::fmt::Debug for Call {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Call").field("params", self.params()).finish_non_exhaustive()
    }
}
