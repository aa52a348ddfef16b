//! The wait–dispatch loop (Borland 5.2.2).

use std::time::Instant;

use crossbeam_channel::{Receiver, Select, Sender, TryRecvError, TrySendError};
use harelay_engine::{Output, Port, Simulation, Time};

use crate::clock::WallClock;
use crate::{Clock, Lateness, Stopper};

/// Drives a [`Simulation`] by a [`Clock`], which starts when the executor is first asked to wait.
#[derive(Debug)]
pub struct Executor<S> {
    simulation: S,
    clock: Clock,
    wall: Option<WallClock>,
    stopper: Stopper,
    lateness: Lateness,
}

/// Why a run is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The model has ended.
    Finished,
    /// Nothing is scheduled, and no input can come.
    Idle,
    /// The given model time is reached, and what was due then has happened.
    Until,
    /// A [`Stopper`] was used.
    Stopped,
}

/// What [`Executor::wait`] came back for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wake<T> {
    /// A deadline came, and the model has done what was due.
    Deadline,
    /// The channel had this. The model has been brought to the instant at which it was taken.
    Input(T),
    /// The channel is empty and has no sender left.
    Closed,
    /// There is nothing more to wait for.
    End(End),
}

impl<S: Simulation> Executor<S> {
    /// An executor that has not started.
    pub fn new(simulation: S, clock: Clock) -> Self {
        Self {
            simulation,
            clock,
            wall: None,
            stopper: Stopper::new(),
            lateness: Lateness::default(),
        }
    }

    /// The simulation.
    pub fn simulation(&self) -> &S {
        &self.simulation
    }

    /// The simulation, to give it input or take its output between waits.
    pub fn simulation_mut(&mut self) -> &mut S {
        &mut self.simulation
    }

    /// A handle that stops this executor from any thread.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// How late it has been so far.
    pub fn lateness(&self) -> Lateness {
        self.lateness
    }

    /// Runs the model on this thread, no further than the model time `until`.
    ///
    /// Once `inputs` is closed it goes on until nothing is scheduled. A full `outputs` holds the
    /// model up; a closed one discards.
    pub fn run(
        &mut self,
        inputs: &Receiver<(Port, S::Message)>,
        outputs: &Sender<Output<S::Message>>,
        until: Time,
    ) -> Result<End, S::Error> {
        let mut inputs = Some(inputs);
        loop {
            let end = self.wait(inputs, until).and_then(|wake| {
                match wake {
                    Wake::Deadline => {}
                    Wake::Input((port, message)) => self.simulation.inject(port, message)?,
                    Wake::Closed => inputs = None,
                    Wake::End(end) => return Ok(Some(end)),
                }
                let idle = inputs.is_none() && self.simulation.next_deadline().is_none();
                Ok((idle && !self.simulation.is_finished()).then_some(End::Idle))
            });
            self.publish(outputs);
            if let Some(end) = end? {
                return Ok(end);
            }
        }
    }

    /// Waits for whichever comes first: the model's next deadline, something on `inputs`, or the
    /// model time `until`. It is one turn of [`run`](Self::run), for hosts with a loop of their own.
    pub fn wait<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Wake<T>, S::Error> {
        if self.wall.is_none() {
            self.wall = self.clock.start(self.simulation.now());
        }
        let deadline = self.simulation.next_deadline().filter(|deadline| *deadline <= until);
        let goal = deadline.unwrap_or(until);
        loop {
            if self.stopper.is_stopped() {
                return Ok(Wake::End(End::Stopped));
            }
            if self.simulation.is_finished() {
                return Ok(Wake::End(End::Finished));
            }
            let alarm = self.wall.and_then(|wall| wall.instant_of(goal));
            let arrived = match self.wall {
                _ if deadline == Some(self.simulation.now()) => true,
                Some(_) => alarm.is_some_and(|alarm| alarm <= Instant::now()),
                None => inputs.is_none() && goal != Time::INFINITY,
            };
            // A backlog of deadlines must not shut input out, but input cannot pass `until`.
            let may_take_input = !arrived || (deadline.is_some() && goal > self.simulation.now());
            match inputs.filter(|_| may_take_input).map(Receiver::try_recv) {
                Some(Ok(input)) => return self.stamp(input, until),
                Some(Err(TryRecvError::Disconnected)) => return Ok(Wake::Closed),
                _ if arrived && deadline.is_some() => {
                    return self.serve(goal).map(|()| Wake::Deadline);
                }
                _ if arrived => {
                    return self.simulation.advance(until).map(|()| Wake::End(End::Until));
                }
                None if goal == Time::INFINITY => return Ok(Wake::End(End::Idle)),
                _ => self.sleep(inputs, alarm),
            }
        }
    }

    /// Brings the model to the instant at which `input` was taken.
    fn stamp<T>(&mut self, input: T, until: Time) -> Result<Wake<T>, S::Error> {
        if let Some(wall) = self.wall {
            let stamp = wall.now().min(until);
            while let Some(deadline) = self.simulation.next_deadline().filter(|due| *due <= stamp) {
                if self.stopper.is_stopped() {
                    return Ok(Wake::Input(input));
                }
                self.serve(deadline)?;
            }
            self.simulation.advance(stamp)?;
        }
        Ok(Wake::Input(input))
    }

    fn serve(&mut self, deadline: Time) -> Result<(), S::Error> {
        if let Some(alarm) = self.wall.and_then(|wall| wall.instant_of(deadline)) {
            self.lateness.note(alarm.elapsed());
        }
        self.simulation.advance(deadline)
    }

    /// Sleeps until the alarm, input or a stop. It may come back sooner.
    fn sleep<T>(&self, inputs: Option<&Receiver<T>>, alarm: Option<Instant>) {
        let mut select = Select::new();
        select.recv(self.stopper.bell());
        if let Some(inputs) = inputs {
            select.recv(inputs);
        }
        match alarm {
            Some(alarm) => _ = select.ready_deadline(alarm),
            None => _ = select.ready(),
        }
    }

    fn publish(&mut self, outputs: &Sender<Output<S::Message>>) {
        while let Some(mut output) = self.simulation.poll_output() {
            while let Err(TrySendError::Full(refused)) = outputs.try_send(output) {
                if self.stopper.is_stopped() {
                    return;
                }
                let mut select = Select::new();
                select.recv(self.stopper.bell());
                select.send(outputs);
                select.ready();
                output = refused;
            }
        }
    }
}
