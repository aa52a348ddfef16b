//! What scripts and recordings need of an instance: a stand-in for its host, a tape of what the host
//! says, and conditions that are watched. `tools` shows these to Harelay's other crates.

use std::collections::BTreeSet;

use harelay_engine::Time;

use super::Instance;
use crate::chart::Chart;
use crate::code;
use crate::data::outside::{self, Verdict};
use crate::fault::Fault;
use crate::host::{Callee, Entry, Host, Moment, StandIn, Standing, Tape, Violation};
use crate::host_names::HostNames;
use crate::network::Shared;

/// The guards, actions and services that `chart` names.
pub fn host_names(chart: &Chart) -> HostNames {
    HostNames::of(chart.statechart(), &chart.library.apart())
}

/// The names of a kind that the application has bound.
pub fn bound_names(instance: &Instance, callee: Callee) -> Vec<&str> {
    instance.host().map(|host| host.table.names(callee)).unwrap_or_default()
}

/// Whether the application has bound any name, or there is any event processor.
pub fn has_host(instance: &Instance) -> bool {
    instance.host().is_some_and(Host::can_answer)
}

/// The instance's stand-in, if it has one.
pub fn stand_in(instance: &Instance) -> Option<&StandIn> {
    instance.host()?.stand_in.as_deref()
}

/// The instance's stand-in, which is made if need be. A chart that lacked its bindings can then start.
pub fn stand_in_mut(instance: &mut Instance) -> &mut StandIn {
    if stand_in(instance).is_none() && instance.active_states().is_empty() {
        let fault = &mut instance.top.shared_mut().data.status.fault;
        fault.take_if(|fault| fault.diagnostic().code() == Some(code::UNBOUND_NAME.name()));
    }
    instance.host_mut().stand_in.get_or_insert_default()
}

/// Has the instance's stand-in answer for a function from now on.
pub fn stand_in_for(instance: &mut Instance, function: &str, standing: Standing) {
    let now = instance.now();
    instance.host_mut().stand_in_for(now, function, standing);
}

/// Takes the stand-in away, so that only the application answers.
pub fn dismiss_stand_in(instance: &mut Instance) {
    instance.host_mut().stand_in = None;
    instance.drop_idle_host();
}

/// Starts a tape, in place of any earlier one. It begins with the processors and functions that there are.
pub fn start_tape(instance: &mut Instance) {
    let (now, host) = (instance.now(), instance.host_mut());
    let processors = host.locations().into_iter();
    let entries = processors.map(|(kind, location)| (now, Entry::Processor { kind, location }));
    let mut tape: Tape = entries.collect();
    let functions: BTreeSet<_> =
        host.function_names().filter(|name| host.has_function(name)).cloned().collect();
    if !functions.is_empty() {
        tape.push((now, Entry::Functions(functions.into_iter().collect())));
    }
    host.tape = Some(tape);
}

/// Takes what the tape has collected so far.
pub fn take_tape(instance: &mut Instance) -> Tape {
    let host = instance.top.shared_mut().data.host.as_mut();
    host.and_then(|host| host.tape.as_mut()).map(std::mem::take).unwrap_or_default()
}

/// Ends the tape.
pub fn stop_tape(instance: &mut Instance) {
    instance.host_mut().tape = None;
    instance.drop_idle_host();
}

/// Holds a condition against the chart, as [`Instance::holds`] does, and says what was found.
pub fn judge(instance: &mut Instance, condition: &str) -> Verdict {
    let Shared { chart, data, .. } = instance.top.shared_mut();
    outside::judge(chart, data, condition)
}

/// The guards that a condition names.
pub fn guards_in<'t>(instance: &Instance, condition: &'t str) -> Vec<&'t str> {
    let Shared { chart, data, .. } = instance.top.shared();
    outside::guards(chart, data, condition)
}

/// Has a condition judged after each macrostep, until it first fails. A violation has its `number`.
pub fn watch(instance: &mut Instance, number: usize, condition: &str) {
    let watch = instance.host_mut().watch.get_or_insert_default();
    watch.conditions.push((number, condition.to_owned()));
}

/// Takes the oldest violation of a condition that is watched.
pub fn take_violation(instance: &mut Instance) -> Option<Violation> {
    let host = instance.top.shared_mut().data.host.as_mut()?;
    let violations = &mut host.watch.as_mut()?.violations;
    if violations.is_empty() { None } else { Some(violations.remove(0)) }
}

/// Takes the chart as it was after each macrostep since the last call. The first call gives nothing.
pub fn take_moments(instance: &mut Instance) -> Vec<Moment> {
    instance
        .host_mut()
        .watch
        .get_or_insert_default()
        .moments
        .replace(Vec::new())
        .unwrap_or_default()
}

/// Ends all watching.
pub fn stop_watching(instance: &mut Instance) {
    instance.host_mut().watch = None;
    instance.drop_idle_host();
}

/// Does the first half of [`Instance::advance`]: time passes, but no service is heard.
///
/// # Errors
///
/// If the chart has a fault.
pub fn pass_time(instance: &mut Instance, time: Time) -> Result<(), Fault> {
    instance.pass_time(time)
}

/// Does the second half of [`Instance::advance`], and says whether a service had sent anything.
///
/// # Errors
///
/// If the chart has a fault.
pub fn take_replies(instance: &mut Instance) -> Result<bool, Fault> {
    instance.take_replies()
}

impl Instance {
    pub(super) fn host(&self) -> Option<&Host> {
        self.top.shared().data.host.as_deref()
    }

    /// The host, which is made if the application has supplied none.
    pub(super) fn host_mut(&mut self) -> &mut Host {
        self.top.shared_mut().data.host.get_or_insert_with(|| Box::new(Host::vacant()))
    }

    fn drop_idle_host(&mut self) {
        self.top.shared_mut().data.host.take_if(|host| host.is_idle());
    }
}
