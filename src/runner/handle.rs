//! What other threads and tasks hold of a running chart.

use std::sync::{Arc, Mutex, Weak};

use super::driver::Driver;
use super::inbox::Inbox;
use super::subscription::{self, Answer, Publisher, Subscription};
use super::{RunError, States, lock};
use crate::rt::{Clock, Lateness};
use crate::{Event, Instance, Output, Snapshot, SnapshotError};

/// Talks to a running chart, from any thread or task. Cloning is cheap.
///
/// What one thread asks through handles takes effect in the order in which it asked. Only
/// [`send`](Self::send) can block.
#[derive(Clone)]
pub struct Handle {
    pub(super) inbox: Arc<Inbox>,
    /// It has been filling since the start, for the first client that asks.
    pub(super) first_outputs: Arc<Mutex<Option<Subscription<Output<Event>>>>>,
    /// The publishers that the chart starts with. It takes them all, so empty means started.
    pub(super) early_outputs: Weak<Mutex<Vec<Publisher<Output<Event>>>>>,
    pub(super) capacity: usize,
}

/// An event that was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The chart's input is full. Only [`Handle::try_send`] says this.
    #[error("the chart's input is full, so `{}` was not accepted", .0.name())]
    Full(Event),
    /// The chart has ended, failed or been stopped.
    #[error("the chart has stopped, so `{}` was not accepted", .0.name())]
    Closed(Event),
}

/// The chart has stopped, so it cannot answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the chart has stopped")]
pub struct Closed;

impl Handle {
    /// Sends an event. It waits while the chart's input is full.
    pub fn send(&self, event: impl Into<Event>) -> Result<(), SendError> {
        self.inbox.send(event.into())
    }

    /// Sends an event, unless the chart's input is full.
    pub fn try_send(&self, event: impl Into<Event>) -> Result<(), SendError> {
        self.inbox.try_send(event.into())
    }

    /// Like [`send`](Self::send), for async code. If the future is dropped, nothing is sent.
    pub async fn send_async(&self, event: impl Into<Event>) -> Result<(), SendError> {
        let event = event.into();
        std::future::poll_fn(|context| self.inbox.poll_send(&event, context)).await
    }

    /// Subscribes to the events that the chart sends to `#_parent`. The first subscription, and
    /// any that is made before the chart runs, has them from the start; any other from now on.
    pub fn outputs(&self) -> Subscription<Output<Event>> {
        let first = lock(&self.first_outputs).take();
        first.unwrap_or_else(|| {
            let (publisher, subscription) = subscription::channel(self.capacity);
            let early = self.early_outputs.upgrade();
            match early.as_deref().map(lock).filter(|early| !early.is_empty()) {
                Some(mut early) => early.push(publisher),
                None => self.act(move |driver| driver.outputs.push(publisher)),
            }
            subscription
        })
    }

    /// Subscribes to the active states: the present ones, and then those after each macrostep
    /// that changes them.
    pub fn states(&self) -> Subscription<States> {
        let (publisher, subscription) = subscription::channel(self.capacity);
        self.act(move |driver| driver.watch_states(publisher));
        subscription
    }

    /// Stops the clock. Events are still accepted, and wait.
    pub fn pause(&self) {
        self.inbox.control(Box::new(|driver| Ok(driver.executor.pause()?)));
    }

    /// Takes the events that have waited, and lets the clock go on from where it was.
    pub fn resume(&self) {
        self.inbox.control(Box::new(Driver::resume));
    }

    /// Takes one waiting event, or else jumps to the next timer. A paused chart stays paused.
    pub fn step(&self) {
        self.inbox.control(Box::new(Driver::step));
    }

    /// Goes on at the speed of another clock.
    pub fn set_speed(&self, clock: Clock) {
        self.inbox.control(Box::new(move |driver| Ok(driver.executor.set_speed(clock)?)));
    }

    /// How late its timers have been.
    pub fn lateness(&self) -> Answer<Lateness> {
        self.ask(|driver| driver.executor.lateness().clone())
    }

    /// A snapshot of the chart, without any events that wait while it is paused.
    pub fn snapshot(&self) -> Answer<Result<Snapshot, SnapshotError>> {
        self.ask(|driver| driver.executor.simulation_mut().snapshot())
    }

    /// Runs `look` on the chart's own thread, between macrosteps, as to read its context.
    pub fn inspect<T: Send + 'static>(
        &self,
        look: impl FnOnce(&Instance) -> T + Send + 'static,
    ) -> Answer<T> {
        self.ask(|driver| look(driver.executor.simulation()))
    }

    /// Accepts nothing more. The chart takes the events that were accepted, and then stops.
    pub fn stop(&self) {
        self.inbox.close();
    }

    fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Driver) -> T + Send + 'static,
    ) -> Answer<T> {
        let (mut publisher, answer) = subscription::channel(1);
        self.act(move |driver| _ = publisher.publish(question(driver)));
        Answer(Box::new(answer))
    }

    fn act(&self, action: impl FnOnce(&mut Driver) + Send + 'static) {
        self.inbox.control(Box::new(|driver| -> Result<(), RunError> {
            action(driver);
            Ok(())
        }));
    }
}

impl std::fmt::Debug for Handle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}
