//! A network in its simulator: the chart that the host runs, or one that was invoked.

use std::collections::BTreeMap;

use harelay_engine::{Output, Port, Simulation, SimulationError, Simulator, Time};
use harelay_model::StateId;

use crate::mail::Mail;
use crate::network::{Blueprint, ProtocolMessage, Shared, StateModel, Wiretap};
use crate::relations::Relations;
use crate::snapshot::outline::Outline;
use crate::snapshot::{SnapshotError, digest, format};
use crate::{code, data};

pub(super) struct Session {
    simulator: Simulator<StateModel, Shared, Wiretap>,
    /// The instance's time at which the simulator's own time is zero.
    start: Time,
}

impl Session {
    pub(super) fn new(blueprint: &Blueprint, relations: Relations, start: Time) -> Self {
        Self { simulator: blueprint.simulator(relations), start }
    }

    /// Saves the session, and adds its chart's outline to `outlines`.
    pub(super) fn save(
        &mut self,
        outlines: &mut BTreeMap<String, Outline>,
    ) -> Result<format::Session, SnapshotError> {
        let network = crate::network::save(&self.simulator);
        let Shared { chart, data, .. } = self.shared_mut();
        let outline = Outline::of(chart);
        let fingerprint = outline.fingerprint();
        let is_taken = outlines.get(&fingerprint).is_some_and(|other| *other != outline);
        let own_key = is_taken.then(|| digest(&serde_json::json!(outline)));
        outlines.insert(own_key.clone().unwrap_or_else(|| fingerprint.clone()), outline);
        Ok(format::Session {
            id: data.relations.session,
            chart: chart.header.name.as_ref().map(ToString::to_string),
            fingerprint,
            outline: own_key,
            network,
            data_model: data::snapshot::save(chart, data)?,
        })
    }

    /// Restores the network. Its data model is still to be restored.
    pub(super) fn restore(
        blueprint: &Blueprint,
        instance: &format::Instance,
        saved: &format::Session,
        relations: Relations,
    ) -> Result<Self, SnapshotError> {
        instance.check_chart(saved, &blueprint.chart)?;
        let now = Time::from_nanos(instance.time_ns);
        Ok(Self { simulator: blueprint.restore(&saved.network, relations, now)?, start: now })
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

    /// Moves to an instant, and does there what is due by then.
    pub(super) fn step_to(&mut self, time: Time) {
        self.shared_mut().data.journal.now = time;
        let step = self.simulator.jump_to(time - self.start);
        self.note(step);
    }

    #[inline]
    pub(super) fn deliver(&mut self, port: Port, mail: Mail) {
        let parcel = self.shared_mut().parcels.wrap(mail);
        let step = self.simulator.inject(port, ProtocolMessage::Mail(parcel));
        self.note(step);
    }

    #[inline]
    pub(super) fn poll_mail(&mut self) -> Option<Mail> {
        match self.simulator.poll_output()? {
            Output { message: ProtocolMessage::Mail(parcel), .. } => {
                Some(self.shared_mut().parcels.unwrap(parcel))
            }
            other => unreachable!("only mail leaves a chart, not {other:?}"),
        }
    }

    /// Fails if so many events wait outside the network that they are past the limit.
    pub(super) fn check_backlog(&mut self, events: usize) {
        let Shared { chart, data, .. } = self.shared_mut();
        data.status.check_queues(chart, chart[StateId::ROOT].span, events, 0);
    }

    #[inline]
    fn note(&mut self, step: Result<(), SimulationError>) {
        self.shared_mut().macrostep.end();
        if let Err(error) = step {
            self.fail(&error);
        }
    }

    #[cold]
    fn fail(&mut self, error: &SimulationError) {
        let Shared { chart, data, .. } = self.shared_mut();
        data.status.fail(
            chart,
            chart[StateId::ROOT].span,
            code::SIMULATION.error(error.to_string()),
        );
    }
}
