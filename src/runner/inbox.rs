//! The way in to a running chart: one queue, so that events and controls keep their order. Only
//! events count toward its capacity, so a chart whose queue is full can still be resumed or stopped.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::driver::Driver;
use super::{RunError, SendError, lock};
use crate::Event;

pub(super) type Control = Box<dyn FnOnce(&mut Driver) -> Result<(), RunError> + Send>;

pub(super) enum Command {
    Event(Event),
    Control(Control),
    /// A service has sent something.
    Look,
    /// Nothing comes after this.
    Stop,
}

pub(super) struct Inbox {
    gate: Mutex<Gate>,
    has_room: Condvar,
}

struct Gate {
    /// `None` once nothing more is accepted.
    commands: Option<Sender<Command>>,
    capacity: usize,
    /// Events that were accepted and have not been taken by the chart.
    waiting: usize,
    blocked_threads: usize,
    blocked_tasks: Vec<Waker>,
    /// That of the chart's own task, while it sleeps.
    driver: Option<Waker>,
}

impl Gate {
    fn is_full(&self) -> bool {
        self.waiting >= self.capacity && self.commands.is_some()
    }
}

impl Inbox {
    pub(super) fn new(capacity: usize) -> (Arc<Self>, Receiver<Command>) {
        let (sender, receiver) = unbounded();
        let gate = Gate {
            commands: Some(sender),
            capacity,
            waiting: 0,
            blocked_threads: 0,
            blocked_tasks: Vec::new(),
            driver: None,
        };
        (Arc::new(Self { gate: Mutex::new(gate), has_room: Condvar::new() }), receiver)
    }

    pub(super) fn send(&self, event: Event) -> Result<(), SendError> {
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
        accept(lock(&self.gate), event)
    }

    pub(super) fn poll_send(
        &self,
        event: &Event,
        context: &Context<'_>,
    ) -> Poll<Result<(), SendError>> {
        let mut gate = lock(&self.gate);
        if !gate.is_full() {
            return Poll::Ready(accept(gate, event.clone()));
        }
        if !gate.blocked_tasks.iter().any(|waker| waker.will_wake(context.waker())) {
            gate.blocked_tasks.push(context.waker().clone());
        }
        Poll::Pending
    }

    /// A chart that has stopped drops it.
    pub(super) fn control(&self, control: Control) {
        push(lock(&self.gate), Command::Control(control));
    }

    /// Accepts nothing more.
    pub(super) fn close(&self) {
        let mut gate = lock(&self.gate);
        if let Some(commands) = gate.commands.take() {
            let _ = commands.send(Command::Stop);
        }
        let driver = gate.driver.take();
        self.unblock(gate);
        driver.into_iter().for_each(Waker::wake);
    }

    /// Notes that the chart has taken an event. Senders are woken in batches, once half the queue
    /// is free, or else at once if the chart `is_stepping` and may take no more for now.
    pub(super) fn release(&self, is_stepping: bool) {
        let mut gate = lock(&self.gate);
        gate.waiting -= 1;
        if is_stepping || gate.waiting <= gate.capacity / 2 {
            self.unblock(gate);
        }
    }

    #[cfg(feature = "tokio")]
    pub(super) fn wake_driver_by(&self, waker: &Waker) {
        lock(&self.gate).driver = Some(waker.clone());
    }

    fn unblock(&self, mut gate: MutexGuard<'_, Gate>) {
        let (threads, tasks) = (gate.blocked_threads, std::mem::take(&mut gate.blocked_tasks));
        drop(gate);
        if threads > 0 {
            self.has_room.notify_all();
        }
        tasks.into_iter().for_each(Waker::wake);
    }
}

impl Wake for Inbox {
    fn wake(self: Arc<Self>) {
        push(lock(&self.gate), Command::Look);
    }
}

fn accept(mut gate: MutexGuard<'_, Gate>, event: Event) -> Result<(), SendError> {
    match gate.commands {
        None => Err(SendError::Closed(event)),
        Some(_) if gate.is_full() => Err(SendError::Full(event)),
        Some(_) => {
            gate.waiting += 1;
            push(gate, Command::Event(event));
            Ok(())
        }
    }
}

fn push(mut gate: MutexGuard<'_, Gate>, command: Command) {
    let refused = match &gate.commands {
        Some(commands) => commands.send(command).err().map(|error| error.0),
        None => Some(command),
    };
    let driver = gate.driver.take();
    // What a command owns may use the inbox as it is dropped.
    drop(gate);
    drop(refused);
    driver.into_iter().for_each(Waker::wake);
}
