//! The loop that waits for a deadline or for input, and dispatches whichever comes first.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Select, Sender, TryRecvError, TrySendError};
use harelay_engine::{Output, Port, Simulation, Time, ZeroTime};

use crate::clock::{Clock, WallClock};
use crate::lateness::Lateness;
use crate::stopper::Stopper;

/// How long before a deadline a precise executor stops sleeping.
const SPIN: Duration = Duration::from_micros(300);

/// Drives a [`Simulation`] by a [`Clock`], which starts when the executor is first asked to wait.
#[derive(Debug)]
pub struct Executor<S> {
    simulation: S,
    clock: Clock,
    /// `None` while the clock is virtual or paused, or has yet to start.
    wall: Option<WallClock>,
    stopper: Stopper,
    lateness: Lateness,
    is_paused: bool,
    zero_time: ZeroTime,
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
    /// The channel had this input. The model has been brought to the instant at which it was taken.
    Input(T),
    /// The channel is empty and has no sender left.
    Closed,
    /// There is nothing more to wait for.
    End(End),
}

/// What [`Executor::poll`] has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn<T> {
    /// What [`Executor::wait`] would come back for.
    Ready(Wake<T>),
    /// Nothing is to be done until there is input, or until this instant if there is one.
    Sleep(Option<Instant>),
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
            is_paused: false,
            zero_time: ZeroTime::default(),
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

    /// How late the executor has served its deadlines so far.
    pub fn lateness(&self) -> &Lateness {
        &self.lateness
    }

    /// Gives the simulation back.
    pub fn into_simulation(self) -> S {
        self.simulation
    }

    /// Chooses what a transition costs in model time. On the virtual clock it is always nothing.
    pub fn set_zero_time(&mut self, reading: ZeroTime) {
        self.zero_time = if self.is_virtual() { ZeroTime::Instantaneous } else { reading };
        self.simulation.set_zero_time(self.zero_time);
    }

    /// Brings the model to the present, and stops the clock there. Input is still handed over.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error.
    pub fn pause(&mut self) -> Result<(), S::Error> {
        self.catch_up(Time::INFINITY)?;
        self.is_paused = true;
        self.wall = None;
        Ok(())
    }

    /// Lets the clock go on from where it was paused.
    pub fn resume(&mut self) {
        self.is_paused = false;
    }

    /// Whether the clock is the virtual one.
    pub fn is_virtual(&self) -> bool {
        self.clock.is_virtual()
    }

    /// Whether the clock is stopped.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Jumps to the next deadline, if there is one, and does what is due then.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error.
    pub fn step(&mut self) -> Result<(), S::Error> {
        self.wall = None;
        match self.simulation.next_deadline() {
            Some(deadline) => self.simulation.advance(deadline),
            None => Ok(()),
        }
    }

    /// Brings the model to the present, and goes on from there at the speed of `clock`.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error.
    pub fn set_speed(&mut self, clock: Clock) -> Result<(), S::Error> {
        self.catch_up(Time::INFINITY)?;
        self.clock = self.clock.with_pace_of(clock);
        self.wall = None;
        self.set_zero_time(self.zero_time);
        Ok(())
    }

    /// Runs the model on this thread, no further than the model time `until`.
    ///
    /// Once `inputs` is closed, the model goes on until nothing is scheduled. A full `outputs` holds
    /// the model up; a closed one discards.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error, after the outputs that came before it.
    pub fn run(
        &mut self,
        inputs: &Receiver<(Port, S::Message)>,
        outputs: &Sender<Output<S::Message>>,
        until: Time,
    ) -> Result<End, S::Error> {
        let mut inputs = Some(inputs);
        loop {
            let flow = self.dispatch(&mut inputs, until);
            self.publish(outputs);
            if let ControlFlow::Break(end) = flow? {
                return Ok(end);
            }
        }
    }

    /// Waits for whichever comes first: the model's next deadline, something on `inputs`, or the
    /// model time `until`. This is one turn of [`run`](Self::run), for hosts with a loop of their own.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error.
    pub fn wait<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Wake<T>, S::Error> {
        loop {
            match self.poll(inputs, until)? {
                Turn::Ready(wake) => return Ok(wake),
                Turn::Sleep(alarm) => self.sleep(inputs, alarm),
            }
        }
    }

    /// Does what [`wait`](Self::wait) would do without sleeping, or else says how long to sleep.
    ///
    /// # Errors
    ///
    /// Passes on the simulation's error.
    pub fn poll<T>(
        &mut self,
        inputs: Option<&Receiver<T>>,
        until: Time,
    ) -> Result<Turn<T>, S::Error> {
        let now = self.simulation.now();
        if self.wall.is_none() && !self.is_paused {
            self.wall = self.clock.start(now);
        }
        if self.stopper.is_stopped() {
            return Ok(Turn::Ready(Wake::End(End::Stopped)));
        }
        if self.simulation.is_finished() {
            return Ok(Turn::Ready(Wake::End(End::Finished)));
        }
        let is_exact = self.zero_time == ZeroTime::Instantaneous;
        let deadline = self
            .simulation
            .next_deadline()
            .filter(|deadline| *deadline <= until && (is_exact || now < until));
        let goal = deadline.unwrap_or(until);
        let alarm = self.wall.and_then(|wall| wall.instant_of(goal));
        let is_due_now = deadline == Some(now) && is_exact;
        let arrived = match self.wall {
            _ if is_due_now => true,
            Some(_) => alarm.is_some_and(|alarm| alarm <= (self.clock.source)()),
            None => !self.is_paused && inputs.is_none() && goal != Time::INFINITY,
        };
        // A backlog of deadlines must not shut input out, but input cannot pass `until`.
        let may_take_input = !arrived || (deadline.is_some() && !is_due_now);
        let received = if may_take_input { inputs.map(Receiver::try_recv) } else { None };
        let wake = match received {
            Some(Ok(input)) => {
                self.catch_up(until)?;
                Wake::Input(input)
            }
            Some(Err(TryRecvError::Disconnected)) => Wake::Closed,
            _ if arrived && deadline.is_some() => {
                self.serve(goal, until)?;
                Wake::Deadline
            }
            _ if arrived => {
                self.simulation.advance(until)?;
                Wake::End(End::Until)
            }
            None if goal == Time::INFINITY || self.is_paused => Wake::End(End::Idle),
            _ => return Ok(Turn::Sleep(alarm)),
        };
        Ok(Turn::Ready(wake))
    }

    /// Makes one turn of [`run`](Self::run), which forgets `inputs` once they are closed.
    fn dispatch(
        &mut self,
        inputs: &mut Option<&Receiver<(Port, S::Message)>>,
        until: Time,
    ) -> Result<ControlFlow<End>, S::Error> {
        match self.wait(*inputs, until)? {
            Wake::Deadline => {}
            Wake::Input((port, message)) => self.simulation.inject(port, message)?,
            Wake::Closed => *inputs = None,
            Wake::End(end) => return Ok(ControlFlow::Break(end)),
        }
        let is_idle = inputs.is_none()
            && self.simulation.next_deadline().is_none()
            && !self.simulation.is_finished();
        Ok(if is_idle { ControlFlow::Break(End::Idle) } else { ControlFlow::Continue(()) })
    }

    /// Brings the model to the clock's reading, unless it is stopped on the way.
    fn catch_up(&mut self, until: Time) -> Result<(), S::Error> {
        let Some(present) = self.wall.map(|wall| wall.now().min(until)) else { return Ok(()) };
        while self.zero_time == ZeroTime::Instantaneous
            && let Some(deadline) = self.simulation.next_deadline()
            && deadline <= present
        {
            if self.stopper.is_stopped() {
                return Ok(());
            }
            self.serve(deadline, until)?;
        }
        self.simulation.advance(present)
    }

    /// Has the model do what is due at `deadline`, and notes how late that is.
    fn serve(&mut self, deadline: Time, until: Time) -> Result<(), S::Error> {
        if let Some(alarm) = self.wall.and_then(|wall| wall.instant_of(deadline))
            && deadline > self.simulation.now()
        {
            self.lateness.note((self.clock.source)() - alarm);
        }
        let time = match self.wall {
            Some(wall) if self.zero_time == ZeroTime::Elapsing => {
                wall.now().min(until).max(deadline)
            }
            _ => deadline,
        };
        self.simulation.advance(time)
    }

    /// Sleeps until the alarm, input or a stop, or for less.
    fn sleep<T>(&self, inputs: Option<&Receiver<T>>, mut alarm: Option<Instant>) {
        if self.clock.is_precise
            && let Some(due) = alarm
        {
            match due.checked_sub(SPIN) {
                Some(sooner) if sooner > Instant::now() => alarm = Some(sooner),
                _ => return std::hint::spin_loop(),
            }
        }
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
