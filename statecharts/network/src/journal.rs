//! Tells an instance's listeners what happens. No record is put together unless there is a listener.

use std::sync::{Arc, Mutex};

use harelay_engine::Time;
use harelay_model::{PartId, StateId, Statechart, TransitionId};
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::code;
use crate::envelope::Envelope;
use crate::record::{Record, RecordKind};
use crate::scope::Scope;
use crate::sync::lock;

type Listener = Box<dyn FnMut(&Record<'_>) + Send>;
type Ids<'a> = SmallVec<[&'a str; 8]>;

#[derive(Default)]
pub(crate) struct Journal {
    listeners: Option<Arc<Mutex<Vec<Listener>>>>,
    /// Whether the listeners want the messages of the protocol too.
    pub(crate) with_protocol: bool,
    /// The instance's time, which each record is stamped with.
    pub(crate) now: Time,
    /// In an invoked chart, the id of that invocation.
    invoke: Option<Box<SmolStr>>,
}

impl Journal {
    pub(crate) fn new(invoke: Option<&SmolStr>) -> Self {
        Self { invoke: invoke.cloned().map(Box::new), ..Self::default() }
    }

    pub(crate) fn listen(&mut self, listener: Listener) {
        lock(self.listeners.get_or_insert_default()).push(listener);
    }

    /// Takes on the listeners of `other`, and what they have asked for.
    pub(crate) fn share_listeners(&mut self, other: &Self) {
        self.listeners.clone_from(&other.listeners);
        self.with_protocol = other.with_protocol;
    }

    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.listeners.is_some()
    }

    #[inline]
    pub(crate) fn write(&self, kind: RecordKind<'_>) {
        if self.is_on() {
            self.tell(kind, None);
        }
    }

    #[inline]
    pub(crate) fn event(&self, Envelope { event, .. }: &Envelope) {
        if self.is_on() {
            self.tell(RecordKind::Event { name: event.name(), data: event.data() }, None);
        }
    }

    #[cold]
    pub(crate) fn enter(&self, chart: &Statechart, state: StateId) {
        self.tell(RecordKind::Enter { state: &chart[state].id }, Some(chart.state_part(state)));
    }

    #[cold]
    pub(crate) fn exit(&self, chart: &Statechart, state: StateId) {
        self.tell(RecordKind::Exit { state: &chart[state].id }, None);
    }

    /// Reports a transition, with the event that it takes unless it is eventless or timed.
    #[inline]
    pub(crate) fn transition(
        &self,
        chart: &Statechart,
        id: TransitionId,
        event: Option<&Envelope>,
    ) {
        if self.is_on() {
            let targets: Ids<'_> =
                chart[id].targets.iter().map(|target| &*chart[*target].id).collect();
            let (source, event) =
                (&chart[chart[id].source].id, event.map(|taken| taken.event.name()));
            let kind = RecordKind::Transition { source, targets: &targets, event };
            self.tell(kind, Some(chart.transition_part(id)));
        }
    }

    #[inline]
    pub(crate) fn stable(&self, chart: &Statechart, scope: &Scope) {
        if self.is_on() {
            self.tell_states(chart, scope);
        }
    }

    #[cold]
    fn tell_states(&self, chart: &Statechart, scope: &Scope) {
        let states: Ids<'_> = scope.atomic_states(&chart.tree).map(|id| &*chart[id].id).collect();
        self.tell(RecordKind::Stable { states: &states }, None);
    }

    /// Reports an event that has come, or still waits, when the chart has ended.
    pub(crate) fn too_late(&self, envelope: &Envelope) {
        self.ignored(envelope, "the chart has ended");
    }

    /// Reports an event that no transition took. An `error.*` event gets a cause, also if the host sent it.
    pub(crate) fn ignored(&self, envelope: &Envelope, reason: &str) {
        let name = envelope.event.name();
        if envelope.is_error() && envelope.error().is_none() {
            let cause = envelope.event.data().and_then(|data| data["reason"].as_str());
            let error =
                code::ERROR_EVENT.error(cause.unwrap_or("it was sent from outside the chart"));
            self.write(RecordKind::Ignored { name, reason, error: Some(&error) });
        } else {
            self.write(RecordKind::Ignored { name, reason, error: envelope.error() });
        }
    }

    #[cold]
    fn tell(&self, kind: RecordKind<'_>, part: Option<PartId>) {
        let Some(listeners) = &self.listeners else { return };
        let invoke = self.invoke.as_ref().map(|id| id.as_str());
        let record = Record { time: self.now, kind, invoke, model: None, part };
        for listener in lock(listeners).iter_mut() {
            listener(&record);
        }
    }
}
