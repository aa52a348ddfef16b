//! The data model: the one thing that a chart's models share.
//!
//! It holds the variables, `_event` and the published scope flags, and it runs executable content
//! for whichever model asks. What that content raises, sends or cancels is kept as [`Effect`]s,
//! in order, until the root relay collects them.

mod constants;
#[cfg(feature = "ecmascript")]
mod ecmascript;
mod evaluate;
mod execute;
mod host;
mod interpreter;
mod invoke;
mod lifecycle;
mod report;
mod scope;
mod send;
mod snapshot;
pub(crate) mod trace;
pub(crate) mod xml;

use harelay_engine::Time;
use std::collections::BTreeSet;

use smol_str::SmolStr;

pub(crate) use self::constants::Constants;
pub use self::host::Step;
use self::interpreter::Interpreter;
pub(crate) use self::invoke::Birth;
use self::invoke::Relations;
use self::scope::Scope;
use self::trace::Macrostep;
use crate::chart::{Definition, StateId, TransitionId};
use crate::event::{Envelope, SessionId};
use crate::host::Host;
use crate::mail::Mail;
use crate::queue::Queue;
use crate::record::Journal;
use crate::text::Span;
use crate::{Diagnostic, Fault, RecordKind};

pub(crate) struct DataModel {
    pub(crate) scope: Scope,
    pub(crate) journal: Journal,
    /// Each with the element that caused it.
    pub(crate) effects: Queue<(Span, Effect)>,
    /// The transitions that the present offer triggered in vain, if a listener may ask why.
    pub(crate) disabled: Queue<(TransitionId, Obstacle)>,
    /// Once this is set, nothing more is evaluated, and the root stops.
    pub(crate) fault: Option<Fault>,
    pub(crate) is_finished: bool,
    pub(crate) macrostep: Macrostep,
    /// What the application has supplied. An instance lends it to whichever session runs.
    pub(crate) host: Option<Box<Host>>,
    session: SessionId,
    event: Option<Envelope>,
    /// Whether the interpreter has yet to be told of `event`.
    event_is_news: bool,
    /// Made when the first expression needs it.
    interpreter: Option<Box<Interpreter>>,
    /// With late binding, the states whose data has its values.
    #[expect(clippy::box_collection, reason = "it keeps an instance small")]
    bound: Option<Box<BTreeSet<StateId>>>,
    generated_ids: u64,
    /// How many `<foreach>` are under way.
    loops: u32,
    /// `None` for a chart that has no parent and has not invoked anything.
    relations: Option<Box<Relations>>,
}

/// Why a transition that was triggered is not enabled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Inactive(StateId),
    GuardIsFalse,
    GuardFailed,
}

#[derive(Debug)]
pub(crate) enum Effect {
    /// With its delay.
    Send(Envelope, Destination, Time),
    Cancel(SmolStr),
    Mail(Mail),
    /// This state has been left, so the events that it holds are to be offered again.
    Release(StateId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Internal,
    External,
    Host,
    /// With the `<send>`.
    Session(SessionId, Span),
    /// Through the host's event processor of this type, to this target.
    Processor(Box<(SmolStr, SmolStr)>, Span),
}

/// Why an element could not do its job. It becomes an `error.*` event.
#[derive(Debug)]
pub(crate) struct Failure {
    event: &'static str,
    /// A place in the start tag of the element that has failed.
    span: Span,
    /// The place of the fault, which in a script may be further down.
    exact: Span,
    reason: String,
    send_id: Option<SmolStr>,
}

type Outcome<T> = Result<T, Box<Failure>>;

impl Failure {
    fn execution(span: Span, reason: impl Into<String>) -> Box<Self> {
        Box::new(Self {
            event: "error.execution",
            span,
            exact: span,
            reason: reason.into(),
            send_id: None,
        })
    }

    fn communication(span: Span, reason: impl Into<String>) -> Box<Self> {
        Box::new(Self { event: "error.communication", ..*Self::execution(span, reason) })
    }
}

impl DataModel {
    pub(crate) fn new(chart: &Definition) -> Self {
        Self {
            scope: Scope::new(&chart.tree),
            journal: Journal::default(),
            effects: Queue::default(),
            disabled: Queue::default(),
            fault: None,
            is_finished: false,
            macrostep: Macrostep::default(),
            host: None,
            session: SessionId::TOP,
            event: None,
            event_is_news: false,
            interpreter: None,
            bound: None,
            generated_ids: 0,
            loops: 0,
            relations: None,
        }
    }

    /// The instance's time.
    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.journal.now
    }

    /// `_event`.
    pub(crate) fn event(&self) -> Option<&Envelope> {
        self.event.as_ref()
    }

    #[inline]
    pub(crate) fn take_event(&mut self, envelope: Envelope) {
        let event = &envelope.event;
        if self.journal.is_on() {
            self.journal.write(RecordKind::Event { name: event.name(), data: event.data() });
        }
        self.event = Some(envelope);
        self.event_is_news = true;
    }

    /// Stops the chart for good. The first fault is the one that is kept.
    pub(crate) fn fail(&mut self, chart: &Definition, span: Span, error: Diagnostic) {
        if self.fault.is_none() {
            let is_around = |state: &StateId| chart[*state].extent.contains(span);
            let state = chart
                .tree
                .ids()
                .skip(1)
                .rfind(is_around)
                .or_else(|| self.scope.atomic_states(&chart.tree).next());
            self.fault = Some(Fault::new(
                chart.sources.place(error, span),
                state.map(|state| chart[state].id.as_str()),
            ));
        }
    }

    /// Fails if so many `events` or `timers` are more than the limits allow.
    pub(crate) fn check_queues(
        &mut self,
        chart: &Definition,
        span: Span,
        events: usize,
        timers: usize,
    ) {
        self.check_limit(chart, span, events, chart.limits.queued_events, "queued events");
        self.check_limit(chart, span, timers, chart.limits.pending_timers, "pending timers");
    }

    fn check_limit(
        &mut self,
        chart: &Definition,
        span: Span,
        count: usize,
        limit: usize,
        what: &str,
    ) {
        if count > limit && self.fault.is_none() {
            self.fail(chart, span, Diagnostic::error(format!("past the limit of {limit} {what}")));
        }
    }

    fn cause(&mut self, chart: &Definition, span: Span, effect: Effect) {
        self.effects.push_back((span, effect));
        // The root applies each limit exactly, but one block could fill the memory before that.
        let limits = &chart.limits;
        if self.effects.len()
            > limits.queued_events.saturating_add(limits.pending_timers).saturating_mul(2)
        {
            let is_timer =
                |effect: &Effect| matches!(effect, Effect::Send(.., delay) if *delay > Time::ZERO);
            let timers = self.effects.iter().filter(|(_, effect)| is_timer(effect)).count();
            self.check_queues(chart, span, self.effects.len() - timers, timers);
        }
    }
}
