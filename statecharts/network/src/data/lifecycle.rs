//! What happens to the data model as a state is entered or left, and as the chart ends.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::TransitionId;
use harelay_model::{Behaviour, Binding, Data, Evaluate, Kind, StateId, Statechart};

use super::actions::execute;
use super::errors::or_raise;
use super::evaluator::Evaluator;
use super::{DataModel, Effect, invoke};
use crate::envelope::{Destination, Envelope, EventKind};
use crate::event::Event;

/// Enters a state. This and [`exit`] are part of the simulator's loop; see [`network`](crate::network).
#[inline(always)]
pub(crate) fn enter(chart: &Arc<Statechart>, data: &mut DataModel, state: StateId) {
    data.status.scope.publish(state, true);
    if state == StateId::ROOT {
        declare_data(chart, data);
    } else if data.journal.is_on() {
        data.journal.enter(chart, state);
    }
    if let Some(behaviour) = &chart[state].behaviour {
        behave_on_entry(chart, data, state, behaviour);
    }
}

#[inline(always)]
pub(crate) fn exit(chart: &Arc<Statechart>, data: &mut DataModel, state: StateId) {
    if data.journal.is_on() {
        data.journal.exit(chart, state);
    }
    if let Some(behaviour) = &chart[state].behaviour {
        behave_on_exit(chart, data, state, behaviour);
    }
    data.status.scope.publish(state, false);
}

/// Ends a chart that has left all its states, of which `last` was the top-level one. If that is a
/// final state, the host goes on seeing it; if not, the chart has been cancelled.
pub(crate) fn finish(chart: &Arc<Statechart>, data: &mut DataModel, last: StateId) {
    data.relations.retire();
    if chart[last].kind == Kind::Final {
        invoke::tell_parent(chart, data, last);
        data.status.scope.publish(last, true);
    }
    data.status.is_finished = true;
}

/// The delay of a timed transition. A delay that cannot be computed raises an error.
pub(crate) fn timer(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    transition: TransitionId,
) -> Option<Time> {
    let delay = Evaluator::new(chart, data).delay(chart[transition].after?);
    or_raise(chart, data, delay)
}

/// Every variable exists from the start, and before any value is computed.
fn declare_data(chart: &Arc<Statechart>, data: &mut DataModel) {
    Evaluator::new(chart, data).declare_all();
    if chart.header.binding == Binding::Early {
        for (state, behaviour) in chart.tree.behaviours() {
            bind(chart, data, state, behaviour);
        }
    }
}

/// Gives a state's variables their values. Those of the document take the parent's arguments first.
fn bind(chart: &Arc<Statechart>, data: &mut DataModel, state: StateId, behaviour: &Behaviour) {
    for datum in &behaviour.data {
        let argument =
            if state == StateId::ROOT { data.relations.argument(&datum.id) } else { None };
        let defined = match argument {
            Some(argument) => Evaluator::new(chart, data).import(datum, argument),
            None => Evaluator::new(chart, data).bind(datum),
        };
        or_raise(chart, data, defined);
    }
}

fn behave_on_entry(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    state: StateId,
    behaviour: &Behaviour,
) {
    if chart.header.binding == Binding::Late
        && !behaviour.data.is_empty()
        && data.bound.get_or_insert_default().insert(state)
    {
        bind(chart, data, state, behaviour);
    }
    if !behaviour.invokes.is_empty() {
        data.relations.invoke_later(state);
    }
    for block in &behaviour.on_entry {
        execute(chart, data, block);
    }

    let parent = chart[state].parent;
    if chart[state].kind == Kind::Final && parent != StateId::ROOT {
        let payload = Evaluator::new(chart, data).payload(&behaviour.done_data);
        let payload = or_raise(chart, data, payload).flatten();
        raise_done(chart, data, parent, payload);
        let around = chart[parent].parent;
        if chart[around].kind == Kind::Parallel && data.status.scope.is_done(&chart.tree, around) {
            raise_done(chart, data, around, None);
        }
    }
}

fn behave_on_exit(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    state: StateId,
    behaviour: &Behaviour,
) {
    for block in &behaviour.on_exit {
        execute(chart, data, block);
    }
    if !behaviour.invokes.is_empty() {
        invoke::cancel(chart, data, state);
    }
    if behaviour.defers {
        data.cause(chart, chart[state].span, Effect::Release(state));
    }
}

fn raise_done(
    chart: &Statechart,
    data: &mut DataModel,
    state: StateId,
    payload: Option<Arc<Data>>,
) {
    if let Some(behaviour) = &chart[state].behaviour {
        let envelope =
            Envelope::new(Event::named(behaviour.done_event.clone(), payload), EventKind::Platform);
        data.cause(
            chart,
            chart[state].span,
            Effect::Send(envelope, Destination::Internal, Time::ZERO),
        );
    }
}
