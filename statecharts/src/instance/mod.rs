//! One run of a chart.

mod family;
mod session;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use harelay_engine::{Output, Port, Ports, Simulation, Time};

use self::family::Family;
use self::session::Session;
use crate::event::{Envelope, EventKind, SessionId};
use crate::mail::Mail;
use crate::network::{Blueprint, Shared};
use crate::{Diagnostic, Event, Fault, Record};

/// A running chart: its network, and those of the charts that it invokes. Drive it
/// through [`Simulation`].
///
/// Its one input port, `in`, takes external events. Its one output port, `out`, gives the events
/// that the chart sends to `#_parent`.
pub struct Instance {
    top: Session,
    /// `None` until a chart is invoked.
    family: Option<Box<Family>>,
    outputs: VecDeque<Output<Event>>,
}

impl Instance {
    /// The number of the input port, and of the output port.
    pub const PORT: Port = Port(0);

    pub(crate) fn new(blueprint: &Blueprint) -> Self {
        Self { top: Session::new(blueprint, Time::ZERO), family: None, outputs: VecDeque::new() }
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
        self.top.shared_mut().data.journal.listener = Some(Arc::new(Mutex::new(listener)));
    }

    /// Sets whether the listener is also told of each message within the network.
    pub fn report_protocol(&mut self, is_on: bool) {
        self.top.shared_mut().data.journal.with_protocol = is_on;
    }

    /// The active atomic states, in document order. After the end, the top-level final state.
    pub fn active_states(&self) -> Vec<&str> {
        let Shared { chart, data, .. } = self.top.shared();
        data.scope.atomic_states(&chart.tree).map(|state| chart[state].id.as_str()).collect()
    }

    /// Whether the state with that id is active; false if there is none.
    pub fn is_in(&self, id: &str) -> bool {
        let Shared { chart, data, .. } = self.top.shared();
        chart.ids.get(id).is_some_and(|state| data.scope.contains(*state))
    }

    /// Whether an expression of the chart's data model is true. A failure raises no event.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        let Shared { chart, data, .. } = self.top.shared_mut();
        data.check(chart, expression).map_err(Diagnostic::error)
    }

    /// Takes the chart's outputs, and lets the invoked charts do all that is due now.
    #[inline]
    fn conclude(&mut self) -> Result<(), Fault> {
        loop {
            while let Some(mail) = self.top.poll_mail() {
                self.dispatch(mail);
            }
            self.check_fault()?;
            if !self.family.as_mut().is_some_and(|family| family.work(&mut self.top)) {
                return Ok(());
            }
        }
    }

    fn dispatch(&mut self, mail: Mail) {
        let Mail::Event(Envelope { event, .. }) = mail else {
            return self.family.get_or_insert_default().post(SessionId::TOP, mail);
        };
        self.outputs.push_back(Output::new(self.now(), Self::PORT, event));
        self.top.check_backlog(self.outputs.len());
    }

    #[inline]
    fn check_fault(&self) -> Result<(), Fault> {
        self.top.shared().data.fault.clone().map_or(Ok(()), Err)
    }

    fn step_to(&mut self, time: Time) -> Result<(), Fault> {
        if time > self.now() {
            self.top.shared_mut().watchdog.reset();
        }
        self.top.step_to(time);
        self.conclude()
    }
}

impl Simulation for Instance {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn now(&self) -> Time {
        self.top.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        let invoked = self.family.as_ref().and_then(|family| family.next_deadline());
        self.top
            .next_deadline()
            .into_iter()
            .chain(invoked)
            .min()
            .filter(|_| self.check_fault().is_ok())
    }

    /// Time stops at the instant at which the chart ends.
    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.now());
        while let Some(deadline) = self.next_deadline().filter(|deadline| *deadline <= time) {
            self.step_to(deadline)?;
        }
        self.check_fault()?;
        if time == Time::INFINITY || self.is_finished() { Ok(()) } else { self.step_to(time) }
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        if self.top.next_deadline() == Some(self.now()) {
            self.advance(self.now())?;
        }
        self.check_fault()?;
        self.top.shared_mut().watchdog.reset();
        self.top.deliver(port, Mail::Event(Envelope::new(event, EventKind::External)));
        self.conclude()
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front()
    }

    fn is_finished(&self) -> bool {
        self.top.shared().data.is_finished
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
