//! A run of a chart.

mod blueprints;
mod family;
pub(crate) mod scripting;
mod services;
mod session;
mod snapshot;
pub(crate) mod stuck;
pub(crate) mod view;

use std::sync::Arc;
use std::task::Waker;

use harelay_engine::{Output, Port, Ports, Simulation, Time, ZeroTime};
use harelay_model::{Overrides, SessionId, Statechart};
use harelay_source::{Diagnostic, LoadError};

use self::family::Family;
use self::session::Session;
use crate::chart::Chart;
use crate::code;
use crate::data::outside;
use crate::envelope::{Envelope, EventKind};
use crate::event::Event;
use crate::fault::Fault;
use crate::host::{Bindings, Entry, EventProcessor, Host, Table};
use crate::mail::Mail;
use crate::network::{Blueprint, Shared};
use crate::queue::Queue;
use crate::record::Record;
use crate::relations::Relations;

/// A running chart: its network, and those of the charts that it invokes.
///
/// An instance has no thread and reads no clock: [`send`](Self::send) it events, [`advance`](Self::advance)
/// its time, and take its outputs. It is also a [`Simulation`], with one input port, `in`, and one
/// output port, `out`.
pub struct Instance {
    blueprint: Arc<Blueprint>,
    top: Session,
    /// `None` until something is invoked.
    family: Option<Box<Family>>,
    outputs: Queue<Output<Event>>,
    zero_time: ZeroTime,
}

/// The fault of a chart that names something that the host has not bound.
fn unbound(chart: &Statechart, host: Option<&Host>) -> Option<Fault> {
    if !chart.needs_host || host.is_some_and(|host| host.stand_in.is_some()) {
        return None;
    }
    let errors = match host {
        Some(host) => host.table.unbound(chart),
        None => Table::default().unbound(chart),
    };
    Some(Fault::new(errors.into_iter().next()?, None))
}

impl Chart {
    /// A new run of the chart, at time zero. The run starts when it is first advanced or sent an event.
    ///
    /// A chart that names Rust guards, actions or services needs [`instantiate_with`](Self::instantiate_with).
    /// Made here, it fails as it starts, before it enters any state.
    pub fn instantiate(&self) -> Instance {
        let mut instance = Instance::new(self, None);
        instance.top.shared_mut().data.status.fault = unbound(self.statechart(), None);
        instance
    }

    /// A new run whose guards, actions and services are the host's, over a `context` of its own.
    ///
    /// # Errors
    ///
    /// With every guard, action, element and service of the chart that is not bound, and every function that
    /// has a name of ECMAScript's own. A function that is not bound is a `ReferenceError` when it is called.
    pub fn instantiate_with<C: Send + 'static>(
        &self,
        bindings: &Bindings<C>,
        context: C,
    ) -> Result<Instance, LoadError> {
        let host = bindings.host(context);
        let mut unbound = host.table.unbound(self.statechart());
        unbound.extend(host.table.hidden_functions());
        if !unbound.is_empty() {
            return Err(unbound.into());
        }
        Ok(Instance::new(self, Some(Box::new(host))))
    }
}

impl Instance {
    /// The number of the input port, and of the output port.
    pub const PORT: Port = Port(0);

    fn new(Chart { blueprint, library, .. }: &Chart, host: Option<Box<Host>>) -> Self {
        let mut top = Session::new(blueprint, Relations::top(library), Time::ZERO);
        top.shared_mut().data.host = host;
        Self {
            blueprint: Arc::clone(blueprint),
            top,
            family: None,
            outputs: Queue::default(),
            zero_time: ZeroTime::default(),
        }
    }

    /// Sends an event now, and runs the chart until it is stable. An ended chart ignores it.
    ///
    /// # Errors
    ///
    /// If the chart has a [`Fault`], now or from before.
    #[inline]
    pub fn send(&mut self, event: impl Into<Event>) -> Result<(), Fault> {
        self.inject(Self::PORT, event.into())
    }

    /// Lets model time pass up to `time`, counted from the start, and takes what services have
    /// sent. What is due at that instant happens too. Time stops where the chart ends.
    ///
    /// # Errors
    ///
    /// If the chart has a [`Fault`], now or from before.
    pub fn advance(&mut self, time: Time) -> Result<(), Fault> {
        self.pass_time(time)?;
        self.take_replies()?;
        Ok(())
    }

    /// The model time.
    pub fn now(&self) -> Time {
        self.top.now()
    }

    /// When the next timer is due; `None` if there is none, or after a fault. Before the start, now.
    pub fn next_deadline(&self) -> Option<Time> {
        if self.top.shared().data.status.fault.is_some() {
            return None;
        }
        let invoked = self.family.as_ref().and_then(|family| family.next_deadline());
        match (self.top.next_deadline(), invoked) {
            (Some(own), Some(invoked)) => Some(own.min(invoked)),
            (own, invoked) => own.or(invoked),
        }
    }

    /// Takes the oldest event that the chart has sent to `#_parent`.
    pub fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front()
    }

    /// Whether the chart has reached a top-level final state.
    pub fn is_finished(&self) -> bool {
        self.top.shared().data.status.is_finished
    }

    /// The context that the chart was instantiated with; `None` if that is not a `C`.
    pub fn context<C: 'static>(&self) -> Option<&C> {
        self.top.shared().data.host.as_ref()?.context.downcast_ref()
    }

    /// The [context](Self::context), to change it. Eventless transitions see the change after the next event.
    pub fn context_mut<C: 'static>(&mut self) -> Option<&mut C> {
        self.top.shared_mut().data.host.as_mut()?.context.downcast_mut()
    }

    /// Has `waker` woken when a service has sent something, which the next
    /// [`advance`](Self::advance) then takes.
    pub fn set_waker(&mut self, waker: Waker) {
        if let Some(host) = &self.top.shared().data.host {
            host.mailbox.set_waker(waker);
        }
    }

    /// Gives `<send>` another type. Add it before the chart starts, so that `_ioprocessors` has it.
    pub fn add_processor(&mut self, processor: impl EventProcessor) {
        let (now, host) = (self.now(), self.host_mut());
        for kind in processor.types() {
            let (kind, location) = ((*kind).to_owned(), processor.location().to_owned());
            if !host.has_processor(&kind) {
                host.note(now, || Entry::Processor { kind, location });
            }
        }
        host.processors.push(Box::new(processor));
    }

    /// The overrides that the chart was loaded with.
    pub fn overrides(&self) -> Overrides {
        self.blueprint.chart.header.overrides
    }

    /// The chart that this is a run of.
    pub fn chart(&self) -> Chart {
        let library = Arc::clone(&self.top.shared().data.relations.library);
        Chart { blueprint: Arc::clone(&self.blueprint), library, warnings: Arc::default() }
    }

    /// Has `listener` told of all that happens from now on, after any earlier listeners.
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
        self.top.shared_mut().data.journal.listen(Box::new(listener));
    }

    /// Sets whether the listener is also told of each message within the network.
    pub fn report_protocol(&mut self, is_on: bool) {
        self.top.shared_mut().data.journal.with_protocol = is_on;
    }

    /// The active atomic states, in document order. After the end, the top-level final state.
    pub fn active_states(&self) -> Vec<&str> {
        let Shared { chart, data, .. } = self.top.shared();
        data.status.scope.atomic_states(&chart.tree).map(|state| chart[state].id.as_str()).collect()
    }

    /// Whether the state with that id is active; false if there is none.
    pub fn is_in(&self, id: &str) -> bool {
        let Shared { chart, data, .. } = self.top.shared();
        data.status.scope.contains_id(chart, id)
    }

    /// Whether an expression of the chart's data model is true. A failure raises no event.
    ///
    /// With any data model it may be `In()` with `!`, `&&`, `||` and parentheses, and with `rust` it may
    /// name guards too.
    ///
    /// # Errors
    ///
    /// If the data model cannot evaluate the expression, or that throws.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        let Shared { chart, data, .. } = self.top.shared_mut();
        outside::holds(chart, data, expression).map_err(|reason| code::BAD_EXPRESSION.error(reason))
    }

    /// Lets time pass, and does what is due.
    #[inline]
    fn pass_time(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.now());
        if self.zero_time == ZeroTime::Instantaneous || time == Time::INFINITY {
            while let Some(deadline) = self.next_deadline()
                && deadline <= time
            {
                self.step_to(deadline)?;
            }
        } else if self.next_deadline().is_some_and(|deadline| deadline < time) {
            let from = self.now();
            if let Some(host) = &mut self.top.shared_mut().data.host {
                host.note(time, || Entry::Jump { from });
            }
        }
        self.check_fault()?;
        if self.is_finished() {
            return Ok(());
        }
        self.step_to(if time == Time::INFINITY { self.now() } else { time })
    }

    /// Takes what services have sent, and says whether there was anything.
    #[inline]
    fn take_replies(&mut self) -> Result<bool, Fault> {
        let is_finished = self.is_finished();
        let has_replies = match &mut self.family {
            Some(family) if !family.services.is_empty() && !is_finished => {
                self.top.shared_mut().watchdog.reset();
                family.collect_replies(&mut self.top)
            }
            _ => return Ok(false),
        };
        self.conclude()?;
        Ok(has_replies)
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
        match &self.top.shared().data.status.fault {
            Some(fault) => Err(fault.clone()),
            None => Ok(()),
        }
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
        self.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.next_deadline()
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        self.advance(time)
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        if self.top.next_deadline() == Some(self.now()) {
            self.advance(self.now())?;
        }
        self.check_fault()?;
        self.top.shared_mut().watchdog.reset();
        if let Some(transport) = &event.transport
            && let Some(sender) = &transport.failed
        {
            self.family.get_or_insert_default().fail_send(sender, &event, &mut self.top);
        } else {
            self.top.deliver(port, Mail::Event(Envelope::new(event, EventKind::External)));
        }
        self.conclude()
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.poll_output()
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    /// All that a chart does at one instant counts as one transition.
    fn set_zero_time(&mut self, reading: ZeroTime) {
        self.zero_time = reading;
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
