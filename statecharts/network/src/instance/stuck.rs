//! Whether a chart is stuck: it has not ended, and nothing will ever change in it.

use super::Instance;
use super::scripting::stand_in_mut;
use crate::data::outside;
use crate::event::Event;
use crate::network::Shared;

/// Whether a chart has neither ended nor a timer nor an invocation, and none of the `inputs` changes its states or its
/// variables, starts a timer, or reaches the host. They are tried on copies. What cannot be tried counts as a change.
pub fn is_stuck(instance: &mut Instance, inputs: &[Event]) -> bool {
    let chart = instance.chart();
    let invokes = chart
        .statechart()
        .tree
        .invokes()
        .any(|(state, _)| instance.is_in(&chart.statechart()[state].id));
    if instance.is_finished() || instance.next_deadline().is_some() || invokes {
        return false;
    }
    !inputs
        .iter()
        .any(|input| instance.would_take(input) && changes(instance, input).unwrap_or(true))
}

fn changes(instance: &mut Instance, input: &Event) -> Option<bool> {
    let mut copy = instance.copy()?;
    while copy.poll_output().is_some() {}
    let data = |copy: &mut Instance| {
        let Shared { chart, data, .. } = copy.top.shared_mut();
        outside::all_variables(chart, data)
    };
    let before = data(&mut copy);
    copy.send(input.clone()).ok()?;
    let has_host = stand_in_mut(&mut copy).called().next().is_some();
    let has_moved = copy.active_states() != instance.active_states()
        || copy.next_deadline().is_some()
        || copy.is_finished();
    Some(has_host || has_moved || copy.poll_output().is_some() || data(&mut copy) != before)
}
