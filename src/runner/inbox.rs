//! The way in to a running model: one queue, so that events and controls keep their order. Only
//! events count toward its capacity, so a model whose queue is full can still be resumed or stopped.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use crossbeam_channel::{Receiver, Sender, unbounded};
use harelay_statecharts::tools::lock;

use super::dispatcher::Dispatcher;
use super::error::SendError;
use crate::Event;
use crate::driver::Failure;
use crate::run::Inputs;

pub(super) type Control = Box<dyn FnOnce(&mut Dispatcher) -> Result<(), Failure> + Send>;

pub(super) enum Request {
    Event(Event),
    Control(Control),
    /// A service has sent something.
    CollectReplies,
    /// Nothing comes after this.
    Stop,
}

/// The senders' end of the queue.
pub(super) struct Inbox {
    inputs: Inputs,
    gate: Mutex<Gate>,
    has_room: Condvar,
}

/// The receiving end of the queue. However the run ends, dropping this turns senders away.
pub(super) struct Intake {
    pub(super) inbox: Arc<Inbox>,
    pub(super) requests: Receiver<Request>,
}

struct Gate {
    /// `None` once nothing more is accepted.
    requests: Option<Sender<Request>>,
    capacity: usize,
    /// How many events were accepted and have not been taken by the model.
    waiting: usize,
    blocked_threads: usize,
    blocked_tasks: Vec<Waker>,
    /// The waker of the model's own task, while that sleeps.
    sleeper: Option<Waker>,
}

impl Intake {
    pub(super) fn new(inputs: Inputs, capacity: usize) -> Self {
        let (sender, requests) = unbounded();
        let gate = Gate {
            requests: Some(sender),
            capacity,
            waiting: 0,
            blocked_threads: 0,
            blocked_tasks: Vec::new(),
            sleeper: None,
        };
        let inbox = Inbox { inputs, gate: Mutex::new(gate), has_room: Condvar::new() };
        Self { inbox: Arc::new(inbox), requests }
    }

    /// Says whether a request waits, and has the task woken when one comes.
    #[cfg(feature = "tokio")]
    pub(super) fn poll_request(&self, context: &Context<'_>) -> Poll<()> {
        lock(&self.inbox.gate).sleeper = Some(context.waker().clone());
        if self.requests.is_empty() { Poll::Pending } else { Poll::Ready(()) }
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.inbox.close();
        // Dropping a question tells whoever has asked it that no answer will come.
        while self.requests.try_recv().is_ok() {}
    }
}

impl Inbox {
    pub(super) fn send(&self, event: Event) -> Result<(), SendError> {
        if !self.inputs.accepts(&event) {
            return Err(SendError::NoSuchInput(event));
        }
        let mut gate = lock(&self.gate);
        gate.blocked_threads += 1;
        gate = self
            .has_room
            .wait_while(gate, |gate| gate.is_full())
            .unwrap_or_else(PoisonError::into_inner);
        gate.blocked_threads -= 1;
        accept(gate, event)
    }

    pub(super) fn try_send(&self, event: Event) -> Result<(), SendError> {
        if !self.inputs.accepts(&event) {
            return Err(SendError::NoSuchInput(event));
        }
        accept(lock(&self.gate), event)
    }

    pub(super) fn poll_send(
        &self,
        event: &Event,
        context: &Context<'_>,
    ) -> Poll<Result<(), SendError>> {
        if !self.inputs.accepts(event) {
            return Poll::Ready(Err(SendError::NoSuchInput(event.clone())));
        }
        let mut gate = lock(&self.gate);
        if !gate.is_full() {
            return Poll::Ready(accept(gate, event.clone()));
        }
        if !gate.blocked_tasks.iter().any(|waker| waker.will_wake(context.waker())) {
            gate.blocked_tasks.push(context.waker().clone());
        }
        Poll::Pending
    }

    /// Queues a control. If the model has stopped, the control is dropped.
    pub(super) fn control(&self, control: Control) {
        push(lock(&self.gate), Request::Control(control));
    }

    /// Accepts nothing more.
    pub(super) fn close(&self) {
        let mut gate = lock(&self.gate);
        if let Some(requests) = gate.requests.take() {
            let _ = requests.send(Request::Stop);
        }
        let sleeper = gate.sleeper.take();
        self.unblock(gate);
        if let Some(sleeper) = sleeper {
            sleeper.wake();
        }
    }

    /// Notes that the model has taken an event. Senders are woken in batches, once half the queue
    /// is free.
    pub(super) fn release(&self) {
        let mut gate = lock(&self.gate);
        gate.waiting -= 1;
        if gate.waiting <= gate.capacity / 2 {
            self.unblock(gate);
        }
    }

    /// Notes that a paused model has taken an event. It may take no more for now, so senders are
    /// woken at once.
    pub(super) fn release_at_once(&self) {
        let mut gate = lock(&self.gate);
        gate.waiting -= 1;
        self.unblock(gate);
    }

    fn unblock(&self, mut gate: MutexGuard<'_, Gate>) {
        let (threads, tasks) = (gate.blocked_threads, std::mem::take(&mut gate.blocked_tasks));
        drop(gate);
        if threads > 0 {
            self.has_room.notify_all();
        }
        for task in tasks {
            task.wake();
        }
    }
}

/// A chart's services wake its inbox.
impl Wake for Inbox {
    fn wake(self: Arc<Self>) {
        push(lock(&self.gate), Request::CollectReplies);
    }
}

impl Gate {
    fn is_full(&self) -> bool {
        self.waiting >= self.capacity && self.requests.is_some()
    }
}

fn accept(mut gate: MutexGuard<'_, Gate>, event: Event) -> Result<(), SendError> {
    if gate.requests.is_none() {
        return Err(SendError::Closed(event));
    }
    if gate.is_full() {
        return Err(SendError::Full(event));
    }
    gate.waiting += 1;
    push(gate, Request::Event(event));
    Ok(())
}

fn push(mut gate: MutexGuard<'_, Gate>, request: Request) {
    let refused = match &gate.requests {
        Some(requests) => requests.send(request).err().map(|error| error.0),
        None => Some(request),
    };
    let sleeper = gate.sleeper.take();
    // What a request owns may use the inbox as it is dropped.
    drop(gate);
    drop(refused);
    if let Some(sleeper) = sleeper {
        sleeper.wake();
    }
}
