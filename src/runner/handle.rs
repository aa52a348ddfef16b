//! What other threads and tasks hold of a running model.

use std::sync::{Arc, Mutex, Weak};

use harelay_statecharts::tools::lock;

use super::dispatcher::{Dispatcher, Subscribers};
use super::error::SendError;
use super::inbox::Inbox;
use super::states::States;
use super::subscription::{self, Answer, Subscription};
use crate::driver::Failure;
use crate::rt::{Clock, Executor, Lateness};
use crate::run::{self, Run};
use crate::{Event, Instance, Output, Snapshot, SnapshotError};

/// Talks to a running chart or system, from any thread or task. Cloning is cheap.
///
/// What one thread asks through handles takes effect in the order in which it asked. Only
/// [`send`](Self::send) can block. `M` is that of the [`Runner`](crate::Runner).
pub struct Handle<M = Instance> {
    pub(super) inbox: Arc<Inbox>,
    /// A subscription that has been filling since the start, for the first client that asks.
    pub(super) first_outputs: Arc<Mutex<Option<Subscription<Output<Event>>>>>,
    /// The publishers that the model starts with. It takes them all, so empty means started.
    pub(super) early_outputs: Weak<Mutex<Subscribers>>,
    /// How many items may wait for each subscriber.
    pub(super) capacity: usize,
    /// Shows the run as the runner was given it.
    pub(super) view: fn(&Run) -> &M,
}

impl<M> Handle<M> {
    /// Sends an event, and waits while the model's input is full. In a system, the event goes to the
    /// input of its name, or else to the one called `in`.
    ///
    /// # Errors
    ///
    /// Gives the event back if the model has stopped, or is a system that has no input for it.
    pub fn send(&self, event: impl Into<Event>) -> Result<(), SendError> {
        self.inbox.send(event.into())
    }

    /// Sends an event, unless the model's input is full.
    ///
    /// # Errors
    ///
    /// Gives the event back if the input is full, and where [`send`](Self::send) would.
    pub fn try_send(&self, event: impl Into<Event>) -> Result<(), SendError> {
        self.inbox.try_send(event.into())
    }

    /// Sends an event from async code, and waits while the model's input is full. If the future is
    /// dropped, nothing is sent.
    ///
    /// # Errors
    ///
    /// Gives the event back where [`send`](Self::send) would.
    pub async fn send_async(&self, event: impl Into<Event>) -> Result<(), SendError> {
        let event = event.into();
        std::future::poll_fn(|context| self.inbox.poll_send(&event, context)).await
    }

    /// Subscribes to the events that a chart sends to `#_parent`, or that leave a system.
    ///
    /// The first subscription, and any that is made before the model runs, has them from the start;
    /// any other from now on.
    pub fn outputs(&self) -> Subscription<Output<Event>> {
        if let Some(first) = lock(&self.first_outputs).take() {
            return first;
        }
        let (publisher, subscription) = subscription::channel(self.capacity);
        if let Some(early) = self.early_outputs.upgrade()
            && let mut early = lock(&early)
            && !early.is_empty()
        {
            early.push(publisher);
            return subscription;
        }
        self.control(move |dispatcher| {
            dispatcher.driver.listener_mut().push(publisher);
            Ok(())
        });
        subscription
    }

    /// Subscribes to the active states: the present ones, and then those after each macrostep
    /// that changes them. A system's are those of all its charts.
    pub fn states(&self) -> Subscription<States> {
        let (publisher, subscription) = subscription::channel(self.capacity);
        self.control(move |dispatcher| {
            dispatcher.subscribe_to_states(publisher);
            Ok(())
        });
        subscription
    }

    /// Stops the clock. Events are still accepted, and wait.
    pub fn pause(&self) {
        self.control(|dispatcher| dispatcher.driver.drive(Executor::pause));
    }

    /// Takes the events that have waited, and lets the clock go on from where it was.
    pub fn resume(&self) {
        self.control(Dispatcher::resume);
    }

    /// Takes one waiting event, or else jumps to the next deadline. A paused model stays paused.
    pub fn step(&self) {
        self.control(Dispatcher::step);
    }

    /// Goes on at the speed of another clock.
    pub fn set_speed(&self, clock: Clock) {
        self.control(move |dispatcher| {
            dispatcher.driver.drive(|executor| executor.set_speed(clock))
        });
    }

    /// Asks how late the model's deadlines have been served.
    pub fn lateness(&self) -> Answer<Lateness> {
        self.ask(|executor| executor.lateness().clone())
    }

    /// Runs `look` on the model's own thread, between macrosteps, as to read a chart's context or a
    /// system's results.
    pub fn inspect<T: Send + 'static>(
        &self,
        look: impl FnOnce(&M) -> T + Send + 'static,
    ) -> Answer<T>
    where
        M: 'static,
    {
        let view = self.view;
        self.ask(move |executor| look(view(executor.simulation())))
    }

    /// Accepts nothing more. The model takes the events that were accepted, and then stops.
    pub fn stop(&self) {
        self.inbox.close();
    }

    fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Executor<Run>) -> T + Send + 'static,
    ) -> Answer<T> {
        let (mut publisher, answer) = subscription::channel(1);
        self.control(move |dispatcher| {
            dispatcher.driver.drive(|executor| {
                publisher.publish(question(executor));
                Ok(())
            })
        });
        Answer::new(answer)
    }

    fn control(
        &self,
        control: impl FnOnce(&mut Dispatcher) -> Result<(), Failure> + Send + 'static,
    ) {
        self.inbox.control(Box::new(control));
    }
}

impl Handle<Instance> {
    /// Asks for a snapshot of the chart, without any events that wait while it is paused.
    ///
    /// No snapshot can hold a system, so the handle of one does not have this method.
    /// [`Runner::record`](crate::Runner::record) keeps a run of either.
    pub fn snapshot(&self) -> Answer<Result<Snapshot, SnapshotError>> {
        self.ask(|executor| run::instance_mut(executor.simulation_mut()).snapshot())
    }
}

impl<M> Clone for Handle<M> {
    fn clone(&self) -> Self {
        Self {
            inbox: Arc::clone(&self.inbox),
            first_outputs: Arc::clone(&self.first_outputs),
            early_outputs: Weak::clone(&self.early_outputs),
            capacity: self.capacity,
            view: self.view,
        }
    }
}

impl<M> std::fmt::Debug for Handle<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}
