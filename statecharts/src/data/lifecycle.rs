//! What the data model does for a state that is entered or left.

use std::sync::Arc;

use harelay_engine::Time;

use super::{DataModel, Destination, Effect};
use crate::chart::{Behaviour, Binding, Definition, Kind, Operand, StateId, TransitionId};
use crate::event::{Data, Envelope, EventKind};
use crate::{Event, PartId, RecordKind};

impl DataModel {
    #[inline(always)]
    pub(crate) fn enter(&mut self, chart: &Arc<Definition>, state: StateId) {
        self.scope.publish(state, true);
        if state == StateId::ROOT {
            self.declare_data(chart);
        } else if self.journal.is_on() {
            self.journal.write_about(
                PartId::new(chart, chart[state].span, state.0),
                RecordKind::Enter { state: &chart[state].id },
            );
        }
        if let Some(behaviour) = &chart[state].behaviour {
            self.behave_on_entry(chart, state, behaviour);
        }
    }

    #[inline(always)]
    pub(crate) fn exit(&mut self, chart: &Arc<Definition>, state: StateId) {
        if self.journal.is_on() {
            self.journal.write(RecordKind::Exit { state: &chart[state].id });
        }
        if let Some(behaviour) = &chart[state].behaviour {
            self.behave_on_exit(chart, state, behaviour);
        }
        self.scope.publish(state, false);
    }

    /// The chart has left all its states, of which `last` was the top-level one. If that is a
    /// final state, the host goes on seeing it.
    pub(crate) fn finish(&mut self, chart: &Arc<Definition>, last: StateId) {
        let is_final = chart[last].kind == Kind::Final;
        self.tell_parent(chart, is_final.then_some(last));
        self.scope.publish(last, is_final);
        self.is_finished = true;
    }

    /// The delay of a timed transition. One that cannot be computed raises an error.
    pub(crate) fn timer(
        &mut self,
        chart: &Arc<Definition>,
        transition: TransitionId,
    ) -> Option<Time> {
        let delay = self.delay(chart, chart[transition].after?);
        self.or_raise(chart, delay)
    }

    /// Every variable exists from the start, and before any value is computed.
    fn declare_data(&mut self, chart: &Arc<Definition>) {
        for datum in chart.tree.data() {
            // What fails here fails again, and is raised, when the value is given.
            let _ = self.define(chart, datum, &Operand::Undefined);
        }
        if chart.header.binding == Binding::Early {
            chart
                .tree
                .behaviours()
                .for_each(|(state, behaviour)| self.bind(chart, state, behaviour));
        }
    }

    fn bind(&mut self, chart: &Arc<Definition>, state: StateId, behaviour: &Behaviour) {
        for datum in &behaviour.data {
            let argument = self.argument(&datum.id).filter(|_| state == StateId::ROOT);
            let defined = self.define(chart, datum, argument.as_ref().unwrap_or(&datum.value));
            self.or_raise(chart, defined);
        }
    }

    fn behave_on_entry(&mut self, chart: &Arc<Definition>, state: StateId, behaviour: &Behaviour) {
        if chart.header.binding == Binding::Late
            && !behaviour.data.is_empty()
            && self.bound.get_or_insert_default().insert(state)
        {
            self.bind(chart, state, behaviour);
        }
        if !behaviour.invokes.is_empty() {
            self.invoke_later(state);
        }
        behaviour.on_entry.iter().for_each(|block| self.execute(chart, block));

        let parent = chart[state].parent;
        if chart[state].kind == Kind::Final && parent != StateId::ROOT {
            let data = self.payload(chart, &behaviour.done_data);
            let data = self.or_raise(chart, data).flatten();
            self.raise_done(chart, parent, data);
            let grandparent = chart[parent].parent;
            if chart[grandparent].kind == Kind::Parallel
                && self.scope.is_done(&chart.tree, grandparent)
            {
                self.raise_done(chart, grandparent, None);
            }
        }
    }

    fn behave_on_exit(&mut self, chart: &Arc<Definition>, state: StateId, behaviour: &Behaviour) {
        behaviour.on_exit.iter().for_each(|block| self.execute(chart, block));
        if !behaviour.invokes.is_empty() {
            self.cancel_invocations(chart, state);
        }
        if behaviour.defers {
            self.cause(chart, chart[state].span, Effect::Release(state));
        }
    }

    fn raise_done(&mut self, chart: &Definition, state: StateId, data: Option<Arc<Data>>) {
        if let Some(behaviour) = &chart[state].behaviour {
            let envelope = Envelope::new(
                Event::named(behaviour.done_event.clone(), data),
                EventKind::Platform,
            );
            self.cause(
                chart,
                chart[state].span,
                Effect::Send(envelope, Destination::Internal, Time::ZERO),
            );
        }
    }
}
