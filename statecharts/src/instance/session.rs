//! One network in its simulator: the chart that the host runs, or one that was invoked.

use harelay_engine::{Output, Port, Simulation, SimulationError, Simulator, Time};

use crate::Diagnostic;
use crate::chart::StateId;
use crate::mail::Mail;
use crate::network::{Blueprint, Message, Model, Shared, Wiretap};

pub(super) struct Session {
    simulator: Simulator<Model, Shared, Wiretap>,
    /// The instance's time at which the simulator's own time is zero.
    start: Time,
}

impl Session {
    pub(super) fn new(blueprint: &Blueprint, start: Time) -> Self {
        Self { simulator: blueprint.simulator(), start }
    }

    #[inline]
    pub(super) fn shared(&self) -> &Shared {
        self.simulator.shared()
    }

    #[inline]
    pub(super) fn shared_mut(&mut self) -> &mut Shared {
        self.simulator.shared_mut()
    }

    #[inline]
    pub(super) fn now(&self) -> Time {
        self.start + self.simulator.now()
    }

    #[inline]
    pub(super) fn next_deadline(&self) -> Option<Time> {
        self.simulator
            .next_deadline()
            .map(|deadline| self.start + deadline)
            .filter(|deadline| *deadline < Time::INFINITY)
    }

    /// Moves to an instant no later than the next deadline, and does what is due then.
    pub(super) fn step_to(&mut self, time: Time) {
        self.shared_mut().data.journal.now = time;
        let step = self.simulator.advance(time - self.start);
        self.note(step);
    }

    #[inline]
    pub(super) fn deliver(&mut self, port: Port, mail: Mail) {
        let parcel = self.shared_mut().parcels.wrap(mail);
        let step = self.simulator.inject(port, Message::Mail(parcel));
        self.note(step);
    }

    #[inline]
    pub(super) fn poll_mail(&mut self) -> Option<Mail> {
        match self.simulator.poll_output()? {
            Output { message: Message::Mail(parcel), .. } => {
                Some(self.shared_mut().parcels.unwrap(parcel))
            }
            other => unreachable!("only mail leaves a chart, not {other:?}"),
        }
    }

    /// Fails if so many events wait outside the network that they are past the limit.
    pub(super) fn check_backlog(&mut self, events: usize) {
        let Shared { chart, data, .. } = self.shared_mut();
        data.check_queues(chart, chart[StateId::ROOT].span, events, 0);
    }

    #[inline]
    fn note(&mut self, step: Result<(), SimulationError>) {
        if let Err(error) = step {
            let Shared { chart, data, .. } = self.shared_mut();
            data.fail(chart, chart[StateId::ROOT].span, Diagnostic::error(error.to_string()));
        }
    }
}
