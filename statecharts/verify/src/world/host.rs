//! The world as the machine's host.

use harelay_codegen::stepping::{Event, Host, Reader, Record, Run};
use harelay_model::types::{EXECUTION_ERROR, done_events};
use harelay_model::{Behaviour, Binding, Child, Invoke, Kind, StateId, TransitionId, TriggerKey};
use harelay_statecharts::tools::{self, Value};

use super::events::{ANY_EVENTS, Blur};
use super::variables::Unknown;
use super::{Fault, Job, World};
use crate::doubt::Cause;

impl Host for World<'_> {
    #[inline]
    fn key(&self, event: Event) -> TriggerKey {
        self.events.key(event)
    }

    #[inline]
    fn bid(&mut self, run: &mut Run, state: StateId, key: TriggerKey) -> Option<TransitionId> {
        let chart = self.chart;
        chart[state]
            .transition_ids()
            .find(|id| chart[*id].keys.contains(key) && self.is_enabled(run, *id))
    }

    #[inline]
    fn is_enabled(&mut self, run: &mut Run, id: TransitionId) -> bool {
        let (chart, transition) = (self.chart, &self.chart[id]);
        chart.queries_of(transition).iter().all(|query| run.is_in(query.subject))
            && transition
                .guard
                .filter(|_| transition.evaluates_guard)
                .is_none_or(|guard| self.job(run).holds(guard))
    }

    fn delay(&mut self, run: &mut Run, transition: TransitionId) -> Option<u64> {
        let (transition, mut job) = (&self.chart[transition], self.job(run));
        job.span = transition.span;
        let delay = job.wait(transition.after);
        job.or_raise(delay)
    }

    #[inline]
    fn admit(&mut self, run: &mut Run, mut event: Event) -> Option<Event> {
        if event == ANY_EVENTS {
            self.notes.is_open = true;
            return None;
        }
        if !self.chart.inputs.is_empty() {
            event = self.job(run).checked(event);
        }
        self.set_event(Some(event));
        Some(event)
    }

    fn on_start(&mut self, run: &mut Run) {
        let (chart, mut job) = (self.chart, self.job(run));
        for variable in job.world.variables.ids() {
            if job.world.setting.is_exposed[variable.index()] {
                job.world.variables.set_unknown(variable, Some(Unknown::Any));
            } else if chart.subset.variables[variable].origin == harelay_model::subset::Origin::Data
            {
                job.world.variables.sandbox.values()[variable.index()] = Value::Undefined;
            }
        }
        if chart.header.binding == Binding::Early {
            for datum in chart.tree.data() {
                job.bind(datum);
            }
        }
        if let Some(own) = &chart[StateId::ROOT].behaviour {
            job.enter(StateId::ROOT, own);
        }
        let initial = chart[StateId::ROOT].default_targets().iter().copied();
        let own_history = initial.filter(|state| {
            chart[*state].kind.is_history() && chart[*state].parent == StateId::ROOT
        });
        for state in [StateId::ROOT].into_iter().chain(own_history) {
            self.on_default(run, state);
        }
    }

    #[inline]
    fn on_entry(&mut self, run: &mut Run, state: StateId) {
        let chart = self.chart;
        self.notes.entered.push(state);
        self.notes.has_forked |= chart[state].kind == Kind::Parallel;
        if let Some(own) = &chart[state].behaviour {
            self.job(run).enter(state, own);
        }
    }

    #[inline]
    fn on_exit(&mut self, run: &mut Run, state: StateId) {
        let chart = self.chart;
        self.notes.has_forked |= chart[state].kind == Kind::Parallel;
        let Some(own) = &chart[state].behaviour else { return };
        // The last stable state of a run is the one before its top-level final state is left.
        let (is_last, mut before) =
            (chart[state].kind == Kind::Final && chart[state].parent == StateId::ROOT, Vec::new());
        if is_last {
            self.variables.pack(&mut before);
        }
        for block in &own.on_exit {
            self.job(run).execute(block);
        }
        if is_last {
            self.variables.unpack(&mut Reader(&before));
        }
    }

    #[inline]
    fn on_transition(&mut self, run: &mut Run, transition: TransitionId) {
        let actions = &self.chart[transition].actions;
        self.notes.taken.push(transition);
        if !actions.is_empty() {
            self.job(run).execute(actions);
        }
    }

    fn on_default(&mut self, run: &mut Run, state: StateId) {
        let chart = self.chart;
        if let Some(default) = &chart[state].default {
            self.job(run).execute(&default.actions);
        }
    }

    #[inline]
    fn keeps_invariants(&mut self, run: &mut Run) -> bool {
        for &(state, condition) in &self.chart.invariants {
            if (state == StateId::ROOT || run.is_in(state))
                && !matches!(self.job(run).test(condition), Ok(true))
            {
                self.notes.faults.push((Fault::Invariant, self.chart[condition].span));
                return false;
            }
        }
        true
    }

    #[inline]
    fn observe(&mut self, record: Record) {
        match record {
            Record::Ignored(event) => self
                .notes
                .faults
                .extend(self.events.sketch(event).error.map(|span| (Fault::Error, span))),
            Record::Deferred(_) => self.notes.has_read_data |= self.setting.reads_events,
            _ => {}
        }
    }
}

impl Job<'_, '_> {
    fn enter(&mut self, state: StateId, own: &Behaviour) {
        let chart = self.world.chart;
        if chart.header.binding == Binding::Late
            && !own.data.is_empty()
            && let Err(place) = self.world.bound.binary_search(&state)
        {
            self.world.bound.insert(place, state);
            for datum in &own.data {
                self.bind(datum);
            }
        }
        for invoke in &own.invokes {
            self.invoke(invoke);
        }
        for block in &own.on_entry {
            self.execute(block);
        }
        for done in done_events(chart, state) {
            self.span = chart[state].span;
            let payload = match done.if_done {
                Some(parallel) if !self.run.has_done(parallel) => continue,
                Some(_) => None,
                None => {
                    let payload = self.data_of(&own.done_data);
                    self.or_raise(payload)
                }
            };
            let (data, blur) = payload.unwrap_or((None, Blur::Nothing));
            let event = self.own_event(done.name, data, blur);
            self.raise(event, None);
        }
    }

    /// What is invoked is not searched. So a wide search suspects it of each fault that its text does not rule out.
    fn invoke(&mut self, invoke: &Invoke) {
        let world = &mut *self.world;
        world.notes.doubt(invoke.span, Cause::Invoke);
        if !world.mode.is_wide {
            return;
        }
        let (may_break, mut may_misfit) = match &invoke.child {
            Child::Service(_) | Child::Missing => (false, false),
            Child::File(_) | Child::Content(_) => (true, true),
            Child::Inline(place) => {
                let child = &world.chart.inline_charts[*place];
                let has_children = child.tree.invokes().next().is_some();
                let has_types =
                    child.subset.variables.all().iter().any(|own| own.declared.is_some());
                (has_children || !child.invariants.is_empty(), has_children || has_types)
            }
        };
        // A service's failure is one of its replies.
        if !matches!(invoke.child, Child::Service(_)) {
            world.notes.faults.push((Fault::Error, invoke.span));
        }
        if invoke.id_location.is_some() || !invoke.returns.is_empty() {
            let mut variables =
                world.chart.subset.variables.all().iter().zip(&world.setting.is_exposed);
            may_misfit |= variables.any(|(own, is_exposed)| *is_exposed && own.declared.is_some());
        }
        world.notes.faults.extend(may_break.then_some((Fault::Invariant, invoke.span)));
        world.notes.faults.extend(may_misfit.then_some((Fault::Range, invoke.span)));
    }

    /// An event, or the error that takes its place if it is against its `<h:input>`.
    fn checked(&mut self, event: Event) -> Event {
        let (chart, sketch) = (self.world.chart, self.world.events.sketch(event));
        let Some(input) = chart
            .inputs
            .iter()
            .find(|input| input.event == sketch.event.name())
            .filter(|_| !sketch.fits)
        else {
            return event;
        };
        let (fits, name) = (tools::fits(chart, &sketch.event), input.event.clone());
        self.span = input.span;
        if fits
            || (!matches!(sketch.blur, Blur::Nothing | Blur::Example)
                && !self.either(Cause::Data(name)))
        {
            return event;
        }
        self.error_event(EXECUTION_ERROR)
    }
}
