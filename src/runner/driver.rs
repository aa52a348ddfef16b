//! The core that a thread and a task both drive: it acts on whatever has woken the executor.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use crossbeam_channel::Receiver;

use super::inbox::{Command, Inbox};
use super::states::StateWatchers;
use super::subscription::Publisher;
use super::{RunError, States, lock};
use crate::rt::{Executor, Turn, Wake};
use crate::script::Recorder;
use crate::{Event, Fault, Instance, Output, RecordKind, Time};

pub(super) struct Driver {
    pub(super) executor: Executor<Instance>,
    pub(super) port: Port,
    pub(super) outputs: Vec<Publisher<Output<Event>>>,
    pub(super) recorder: Option<Recorder>,
    /// The instance's listener has only a weak hold, so subscriptions end with the driver.
    states: Option<Arc<Mutex<StateWatchers>>>,
    /// Events that were accepted during a pause.
    held: VecDeque<Event>,
}

/// The receiving end of the inbox. However the run ends, dropping it turns senders away.
pub(super) struct Port {
    pub(super) inbox: Arc<Inbox>,
    pub(super) commands: Receiver<Command>,
}

impl Drop for Port {
    fn drop(&mut self) {
        self.inbox.close();
        self.commands.try_iter().for_each(drop);
    }
}

pub(super) enum Progress {
    Going,
    #[cfg_attr(not(feature = "tokio"), allow(dead_code))]
    Asleep(Option<std::time::Instant>),
    Over,
}

impl Driver {
    pub(super) fn new(
        executor: Executor<Instance>,
        port: Port,
        outputs: Vec<Publisher<Output<Event>>>,
    ) -> Self {
        Self { executor, port, outputs, recorder: None, states: None, held: VecDeque::new() }
    }

    /// One turn, in which `wait` either blocks or only polls.
    pub(super) fn turn(
        &mut self,
        wait: impl FnOnce(&mut Executor<Instance>, &Receiver<Command>) -> Result<Turn<Command>, Fault>,
    ) -> Result<Progress, RunError> {
        let turn = catch_unwind(AssertUnwindSafe(|| {
            let turn = wait(&mut self.executor, &self.port.commands);
            self.publish()?;
            let progress = self.act_on(turn?);
            self.publish().and(progress)
        }));
        turn.unwrap_or_else(|panic| Err(RunError::from_panic(&*panic)))
    }

    pub(super) fn finish(mut self, outcome: Result<(), RunError>) -> Result<Instance, RunError> {
        let recorded = self
            .recorder
            .take()
            .map_or(Ok(()), |recorder| recorder.finish(self.executor.simulation()));
        outcome.and(recorded.map_err(RunError::Recording))?;
        Ok(self.executor.into_simulation())
    }

    fn act_on(&mut self, turn: Turn<Command>) -> Result<Progress, RunError> {
        match turn {
            Turn::Sleep(alarm) => return Ok(Progress::Asleep(alarm)),
            Turn::Ready(Wake::Input(Command::Event(event))) if self.executor.is_paused() => {
                self.held.push_back(event)
            }
            Turn::Ready(Wake::Input(Command::Event(event))) => self.deliver(event)?,
            Turn::Ready(Wake::Input(Command::Control(control))) => control(self)?,
            Turn::Ready(Wake::Input(Command::Look)) if self.executor.is_paused() => {}
            Turn::Ready(Wake::Input(Command::Look)) => self.look()?,
            Turn::Ready(Wake::Deadline) => {}
            Turn::Ready(_) => return self.resume().map(|()| Progress::Over),
        }
        Ok(Progress::Going)
    }

    pub(super) fn resume(&mut self) -> Result<(), RunError> {
        self.executor.resume();
        while let Some(event) = self.held.pop_front() {
            self.deliver(event)?;
        }
        self.look()
    }

    pub(super) fn step(&mut self) -> Result<(), RunError> {
        match self.held.pop_front() {
            Some(event) => self.deliver(event),
            None => Ok(self.executor.step()?),
        }
    }

    pub(super) fn watch_states(&mut self, publisher: Publisher<States>) {
        let instance = self.executor.simulation_mut();
        let watchers = self.states.get_or_insert_with(|| {
            let watchers = Arc::new(Mutex::new(StateWatchers::new(instance.chart())));
            lock(&watchers).update(instance.now(), &instance.active_states());
            let weak = Arc::downgrade(&watchers);
            instance.listen(move |record| {
                if let (RecordKind::Stable { states, .. }, None, Some(watchers)) =
                    (record.kind, record.invoke, weak.upgrade())
                {
                    lock(&watchers).update(record.time, states);
                }
            });
            watchers
        });
        lock(watchers).add(publisher, instance.now());
    }

    fn look(&mut self) -> Result<(), RunError> {
        let instance = self.executor.simulation_mut();
        Ok(instance.advance(Time::ZERO)?)
    }

    fn deliver(&mut self, event: Event) -> Result<(), RunError> {
        let instance = self.executor.simulation_mut();
        self.recorder
            .iter_mut()
            .try_for_each(|recorder| recorder.input(instance, &event))
            .map_err(RunError::Recording)?;
        let sent = instance.send(event);
        let published = self.publish();
        // Only now, since the sender that has woken this thread may still hold the inbox's lock.
        self.port.inbox.release(self.executor.is_paused());
        published.and(sent.map_err(RunError::Fault))
    }

    fn publish(&mut self) -> Result<(), RunError> {
        let instance = self.executor.simulation_mut();
        while let Some(output) = instance.poll_output() {
            self.outputs.retain_mut(|publisher| publisher.publish(output.clone()));
            self.recorder.iter_mut().for_each(|recorder| recorder.output(&output.message));
        }
        self.recorder
            .iter_mut()
            .try_for_each(|recorder| recorder.check_point(instance))
            .map_err(RunError::Recording)
    }
}
