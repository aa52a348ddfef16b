//! One run of a chart.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use harelay_engine::{Output, Port, Ports, Simulation, SimulationError, Simulator, Time};

use crate::chart::StateId;
use crate::event::{Envelope, EventKind};
use crate::network::{Blueprint, Message, Model, Shared, Wiretap};
use crate::{Diagnostic, Event, Fault, Record};

/// A running chart: its network, in a simulator. Drive it through [`Simulation`].
///
/// Its one input port, `in`, takes external events. Its one output port, `out`, gives the events
/// that the chart sends to `#_parent`.
pub struct Instance {
    simulator: Simulator<Model, Shared, Wiretap>,
    outputs: VecDeque<Output<Event>>,
}

impl Instance {
    /// The number of the input port, and of the output port.
    pub const PORT: Port = Port(0);

    pub(crate) fn new(blueprint: &Blueprint) -> Self {
        Self { simulator: blueprint.simulator(), outputs: VecDeque::new() }
    }

    /// Sends an event now, and runs the chart until it is stable. An ended chart ignores it.
    pub fn send(&mut self, event: Event) -> Result<(), Fault> {
        self.inject(Self::PORT, event)
    }

    /// Has `listener` told of all that happens from now on, in place of any earlier listener.
    ///
    /// ```
    /// # use harelay_statecharts::{Chart, Event, RecordKind};
    /// let chart = Chart::parse(r#"<scxml><state id="idle"/></scxml>"#)?;
    /// let mut instance = chart.instantiate();
    /// let (sender, entered) = std::sync::mpsc::channel();
    /// instance.listen(move |record| {
    ///     if let RecordKind::Enter { state, .. } = record.kind {
    ///         sender.send(state.to_owned()).unwrap();
    ///     }
    /// });
    /// instance.send(Event::new("hello"))?;
    /// assert_eq!(entered.recv()?, "idle");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn listen(&mut self, listener: impl FnMut(&Record<'_>) + Send + 'static) {
        self.simulator.shared_mut().data.journal.listener = Some(Arc::new(Mutex::new(listener)));
    }

    /// Sets whether the listener is also told of each message within the network.
    pub fn report_protocol(&mut self, is_on: bool) {
        self.simulator.shared_mut().data.journal.with_protocol = is_on;
    }

    /// The active atomic states, in document order. After the end, the top-level final state.
    pub fn active_states(&self) -> Vec<&str> {
        let Shared { chart, data, .. } = self.simulator.shared();
        data.scope.atomic_states(&chart.tree).map(|state| chart[state].id.as_str()).collect()
    }

    /// Whether the state with that id is active; false if there is none.
    pub fn is_in(&self, id: &str) -> bool {
        let Shared { chart, data, .. } = self.simulator.shared();
        chart.ids.get(id).is_some_and(|state| data.scope.contains(*state))
    }

    /// Whether an expression of the chart's data model is true. A failure raises no event.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        let Shared { chart, data, .. } = self.simulator.shared_mut();
        data.check(chart, expression).map_err(Diagnostic::error)
    }

    /// Takes what a step of the simulator has left: outputs, and perhaps a fault.
    #[inline]
    fn conclude(&mut self, step: Result<(), SimulationError>) -> Result<(), Fault> {
        while let Some(Output { time, message: Message::Event(parcel), .. }) =
            self.simulator.poll_output()
        {
            let Shared { chart, data, parcels } = self.simulator.shared_mut();
            self.outputs.push_back(Output::new(time, Self::PORT, parcels.unwrap(parcel).event));
            data.check_queues(chart, chart[StateId::ROOT].span, self.outputs.len(), 0);
        }
        step.map_err(|error| Fault::new(Diagnostic::error(error.to_string())))?;
        self.simulator.shared().data.fault.clone().map_or(Ok(()), Err)
    }

    fn step_to(&mut self, time: Time) -> Result<(), Fault> {
        self.simulator.shared_mut().data.journal.now = time;
        let step = self.simulator.advance(time);
        self.conclude(step)
    }
}

impl Simulation for Instance {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn now(&self) -> Time {
        self.simulator.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.simulator.next_deadline().filter(|_| self.simulator.shared().data.fault.is_none())
    }

    /// Time stops at the instant at which the chart ends.
    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.now());
        while let Some(deadline) = self.next_deadline().filter(|deadline| *deadline <= time) {
            self.step_to(deadline)?;
        }
        self.conclude(Ok(()))?;
        if time == Time::INFINITY || self.is_finished() { Ok(()) } else { self.step_to(time) }
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        if self.simulator.next_deadline() == Some(self.now()) {
            self.advance(self.now())?;
        }
        let parcel =
            self.simulator.shared_mut().parcels.wrap(Envelope::new(event, EventKind::External));
        let step = self.simulator.inject(port, Message::Event(parcel));
        self.conclude(step)
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front()
    }

    fn is_finished(&self) -> bool {
        self.simulator.shared().data.is_finished
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut instance = f.debug_struct("Instance");
        instance
            .field("now", &self.now())
            .field("states", &self.active_states())
            .finish_non_exhaustive()
    }
}
