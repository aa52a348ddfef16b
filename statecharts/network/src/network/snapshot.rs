//! The models' part of a snapshot. A stable network has no message under way, so all that counts
//! is what is in scope, what the relays remember, and what waits for its time.

use std::collections::{BTreeMap, BTreeSet};

use harelay_engine::{Simulator, Time};
use harelay_model::{Kind, StateId, Statechart, TransitionId};

use super::node::Node;
use super::queues::Queues;
use super::relay::{Memory, Relay};
use super::{Blueprint, Shared, StateModel, Wiretap};
use crate::data;
use crate::envelope::Destination;
use crate::relations::Relations;
use crate::snapshot::SnapshotError;
use crate::snapshot::format::{self, damage, find_state};

type Running = Simulator<StateModel, Shared, Wiretap>;
/// The running `h:after` timers of each state, with their deadlines.
type Timers = BTreeMap<StateId, Vec<(Time, TransitionId)>>;

pub(crate) fn save(simulator: &Running) -> format::Network {
    let shared @ Shared { chart, data, .. } = simulator.shared();
    let active: Vec<StateId> = data.status.scope.atomic_states(&chart.tree).collect();
    let mut saved = format::Network {
        active: ids(chart, &active),
        has_ended: data.status.is_finished,
        ..format::Network::default()
    };
    for model in simulator.network().models() {
        match model {
            StateModel::Terminal(terminal) => save_timers(chart, &terminal.node, &mut saved),
            StateModel::Relay(relay) => save_relay(shared, relay, &mut saved),
            StateModel::Root(root) => save_queues(chart, &root.queues, &mut saved),
        }
    }
    saved
}

fn ids(chart: &Statechart, states: &[StateId]) -> Vec<String> {
    states.iter().map(|state| chart[*state].id.to_string()).collect()
}

fn save_timers(chart: &Statechart, node: &Node, saved: &mut format::Network) {
    let state = &chart[node.state];
    for (due, transition) in node.timers() {
        saved.timers.push(format::Timer {
            state: state.id.to_string(),
            transition: transition.0 - state.transitions.start,
            due_ns: due.as_nanos(),
        });
    }
}

fn save_relay(Shared { chart, select, .. }: &Shared, relay: &Relay, saved: &mut format::Network) {
    let id = &chart[relay.node.state].id;
    if let Some(memory) = &relay.memory
        && !memory.atomic_states.is_empty()
    {
        let mut left = memory.atomic_states.clone();
        left.sort_unstable();
        saved.history.insert(id.to_string(), ids(chart, &left));
    }
    let turn = select.turn(relay.node.state);
    if turn > 0 {
        saved.turns.insert(id.to_string(), turn);
    }
    save_timers(chart, &relay.node, saved);
}

fn save_queues(chart: &Statechart, queues: &Queues, saved: &mut format::Network) {
    if let Some(delayed) = &queues.delayed {
        let sends = chart.sends();
        for (due, event, to) in delayed.pending() {
            saved.delayed.push(format::Delayed {
                due_ns: due.as_nanos(),
                to: to.into(),
                send: to.send().and_then(|span| sends.iter().position(|send| send.span == span)),
                event: event.into(),
            });
        }
    }
    if let Some(deferred) = &queues.deferred {
        for (event, holders) in deferred.held() {
            saved
                .deferred
                .push(format::Deferred { held_by: ids(chart, holders), event: event.into() });
        }
    }
}

impl Blueprint {
    /// A simulator whose own time zero is `now`.
    pub(crate) fn restore(
        &self,
        saved: &format::Network,
        relations: Relations,
        now: Time,
    ) -> Result<Running, SnapshotError> {
        let (chart, mut network) = (&*self.chart, self.network.clone());
        let mut shared = Shared::new(&self.chart, relations);
        let active = configuration(chart, StateId::ROOT, &saved.active).map_err(damage)?;
        let mut timers = restored_timers(chart, saved, &active, now)?;
        for (state, turn) in &saved.turns {
            shared.select.set_turn(find_state(chart, state)?, *turn, &chart.tree);
        }
        for model in network.models_mut() {
            let node = match model {
                StateModel::Terminal(terminal) => &mut terminal.node,
                StateModel::Relay(relay) => restore_relay(relay, chart, saved, &active)?,
                StateModel::Root(root) => {
                    root.resume(now, saved);
                    restore_queues(&mut root.queues, chart, saved, now)?;
                    restore_relay(&mut root.relay, chart, saved, &active)?
                }
            };
            node.in_scope = active.contains(&node.state);
            if node.in_scope {
                shared.audible.add(chart[node.state].takes);
            }
            if let Some(timers) = timers.remove(&node.state) {
                node.agenda().start_timers(now, timers.into_iter());
            }
        }
        data::snapshot::resume(&mut shared.data, now, &active, saved.has_ended);
        Ok(self.assemble(network, shared))
    }
}

fn restored_timers(
    chart: &Statechart,
    saved: &format::Network,
    active: &BTreeSet<StateId>,
    now: Time,
) -> Result<Timers, SnapshotError> {
    let mut timers = Timers::new();
    for timer in &saved.timers {
        let state = find_state(chart, &timer.state)?;
        match chart[state].transition_ids().nth(timer.transition as usize) {
            Some(id) if chart[id].after.is_some() && active.contains(&state) => {
                timers.entry(state).or_default().push((future(timer.due_ns, now)?, id));
            }
            _ => return Err(damage(format!("`{}` cannot have that timer", timer.state))),
        }
    }
    Ok(timers)
}

fn restore_queues(
    queues: &mut Queues,
    chart: &Statechart,
    saved: &format::Network,
    now: Time,
) -> Result<(), SnapshotError> {
    let sends = chart.sends();
    for format::Delayed { due_ns, to, send, event } in &saved.delayed {
        let send = send.and_then(|send| sends.get(send));
        let to =
            Destination::restored(to, send.map_or(chart[StateId::ROOT].span, |send| send.span));
        queues.delayed.get_or_insert_default().insert(future(*due_ns, now)?, event.into(), to);
    }
    for format::Deferred { held_by, event } in &saved.deferred {
        let holders: Vec<StateId> =
            held_by.iter().map(|id| find_state(chart, id)).collect::<Result<_, _>>()?;
        queues.deferred.get_or_insert_default().hold(event.into(), holders.into_iter());
    }
    if let Some(deferred) = &mut queues.deferred {
        deferred.release_unheld();
    }
    Ok(())
}

fn restore_relay<'r>(
    relay: &'r mut Relay,
    chart: &Statechart,
    saved: &format::Network,
    active: &BTreeSet<StateId>,
) -> Result<&'r mut Node, SnapshotError> {
    let state = &chart[relay.node.state];
    relay.active =
        state.children.iter().position(|child| active.contains(child)).unwrap_or(0) as u32;
    if let (Some(memory), Some(ids)) = (&mut relay.memory, saved.history.get(state.id.as_str())) {
        let states = configuration(chart, relay.node.state, ids).map_err(damage)?;
        **memory = Memory {
            children: state
                .children
                .iter()
                .copied()
                .filter(|child| states.contains(child))
                .collect(),
            atomic_states: states
                .into_iter()
                .filter(|state| chart[*state].kind.is_atomic())
                .collect(),
        };
    }
    Ok(&mut relay.node)
}

/// `top`, the given atomic states, and all between them; or else why those cannot be active at once.
pub(crate) fn configuration(
    chart: &Statechart,
    top: StateId,
    atomic: &[String],
) -> Result<BTreeSet<StateId>, String> {
    let mut states = BTreeSet::from([top]);
    for id in atomic {
        let Some(state) = chart.state(id).filter(|state| chart.tree.contains(top, *state)) else {
            return Err(format!("it has no state `{id}`"));
        };
        if !chart[state].kind.is_atomic() {
            return Err(format!("`{id}` is not an atomic state in it"));
        }
        let with_ancestors = std::iter::once(state).chain(chart.tree.ancestors(state));
        states.extend(with_ancestors.take_while(|outer| *outer > top));
    }
    for state in states.iter().map(|state| &chart[*state]) {
        let (active, others): (Vec<StateId>, Vec<StateId>) =
            state.children.iter().partition(|child| states.contains(child));
        let id = |child: &StateId| &chart[*child].id;
        match (state.kind, &active[..], others.first()) {
            (Kind::Compound, [one, other, ..], _) => {
                return Err(format!("`{}` and `{}` cannot be active together", id(one), id(other)));
            }
            (Kind::Compound, [], _) => return Err(format!("no child of `{}` is active", state.id)),
            (Kind::Parallel, _, Some(region)) => {
                return Err(format!(
                    "the region `{}` of `{}` has no active state",
                    id(region),
                    state.id
                ));
            }
            _ => {}
        }
    }
    Ok(states)
}

/// Only after an upgrade can a timer be due at once.
fn future(due_ns: u64, now: Time) -> Result<Time, SnapshotError> {
    let due = Time::from_nanos(due_ns);
    if due >= now { Ok(due) } else { Err(damage("a timer is due in the past")) }
}
