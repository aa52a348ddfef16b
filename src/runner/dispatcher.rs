//! Acts on whatever has woken a runner: a deadline, or a request from a handle. A thread and a task
//! both turn a dispatcher, and differ only in how they sleep.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crossbeam_channel::Receiver;
use harelay_statecharts::tools::lock;

use super::error::RunError;
use super::inbox::{Intake, Request};
use super::states::{StateFeed, States};
use super::subscription::Publisher;
use crate::driver::{Driver, Failure, Listener};
use crate::engine::Simulation;
use crate::rt::{Executor, Turn, Wake};
use crate::run::Run;
use crate::{Event, Fault, Output, Time};

/// The publishers of those who have subscribed to the outputs.
pub(super) type Subscribers = Vec<Publisher<Output<Event>>>;

pub(super) struct Dispatcher {
    pub(super) driver: Driver<Subscribers>,
    pub(super) intake: Intake,
    /// The charts' listeners have only a weak hold, so subscriptions end with the dispatcher.
    states: Option<Arc<Mutex<StateFeed>>>,
    /// Events that were accepted during a pause.
    held: VecDeque<Event>,
}

/// What is to follow a turn.
pub(super) enum Next {
    Turn,
    /// Sleep until a request comes, or until this instant.
    Sleep(#[cfg_attr(not(feature = "tokio"), allow(dead_code))] Option<Instant>),
    Finish(Result<(), RunError>),
}

impl Listener for Subscribers {
    fn output(&mut self, output: Output<Event>) {
        self.retain_mut(|publisher| {
            publisher.publish(output.clone());
            publisher.has_subscriber()
        });
    }
}

impl Dispatcher {
    pub(super) fn new(driver: Driver<Subscribers>, intake: Intake) -> Self {
        Self { driver, intake, states: None, held: VecDeque::new() }
    }

    /// Makes one turn, in which `wait` either blocks or only polls.
    pub(super) fn turn(
        &mut self,
        wait: impl FnOnce(&mut Executor<Run>, &Receiver<Request>) -> Result<Turn<Request>, Fault>,
    ) -> Next {
        let turn = catch_unwind(AssertUnwindSafe(|| {
            let turn = self.driver.drive(|executor| wait(executor, &self.intake.requests))?;
            self.act_on(turn)
        }));
        match turn {
            Ok(Ok(next)) => next,
            Ok(Err(failure)) => Next::Finish(Err(failure.into())),
            Err(panic) => Next::Finish(Err(RunError::from_panic(&*panic))),
        }
    }

    pub(super) fn finish(mut self, outcome: Result<(), RunError>) -> Result<Run, RunError> {
        let recorded = self.driver.finish_recording();
        outcome?;
        recorded?;
        Ok(self.driver.into_run())
    }

    /// Takes the events that a pause has held, and lets the clock go on.
    pub(super) fn resume(&mut self) -> Result<(), Failure> {
        self.driver.drive(|executor| {
            executor.resume();
            Ok(())
        })?;
        while let Some(event) = self.held.pop_front() {
            self.deliver(event)?;
        }
        self.collect_replies()
    }

    /// Takes one held event, or else jumps to the next deadline.
    pub(super) fn step(&mut self) -> Result<(), Failure> {
        match self.held.pop_front() {
            Some(event) => self.deliver(event),
            None => self.driver.drive(Executor::step),
        }
    }

    pub(super) fn subscribe_to_states(&mut self, publisher: Publisher<States>) {
        let run = self.driver.run_mut();
        let feed = self.states.get_or_insert_with(|| StateFeed::attach(run));
        lock(feed).add(publisher, run.now());
    }

    fn act_on(&mut self, turn: Turn<Request>) -> Result<Next, Failure> {
        let is_paused = self.driver.executor().is_paused();
        let request = match turn {
            Turn::Sleep(alarm) => return Ok(Next::Sleep(alarm)),
            Turn::Ready(Wake::Deadline) => return Ok(Next::Turn),
            Turn::Ready(Wake::Input(request)) => request,
            // The chart has ended.
            Turn::Ready(_) => Request::Stop,
        };
        match request {
            Request::Event(event) if is_paused => self.held.push_back(event),
            Request::Event(event) => self.deliver(event)?,
            Request::Control(control) => control(self)?,
            Request::CollectReplies if is_paused => {}
            Request::CollectReplies => self.collect_replies()?,
            Request::Stop => {
                self.resume()?;
                return Ok(Next::Finish(Ok(())));
            }
        }
        Ok(Next::Turn)
    }

    /// Has the chart take what its services have sent, which it does whenever it is advanced.
    fn collect_replies(&mut self) -> Result<(), Failure> {
        self.driver.drive(|executor| executor.simulation_mut().advance(Time::ZERO))
    }

    fn deliver(&mut self, event: Event) -> Result<(), Failure> {
        let sent = self.driver.send(event);
        // Only now, since the sender that has woken this thread may still hold the inbox's lock.
        if self.driver.executor().is_paused() {
            self.intake.inbox.release_at_once();
        } else {
            self.intake.inbox.release();
        }
        sent
    }
}
