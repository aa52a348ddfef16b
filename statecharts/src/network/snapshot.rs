//! The models' part of a snapshot. A stable network has no message under way, so all that counts
//! is what is in scope, what the relays remember, and what waits for its time.

use std::collections::{BTreeMap, BTreeSet};

use harelay_engine::{Simulator, Time};

use super::node::Node;
use super::relay::{Memory, Relay};
use super::{Blueprint, Model, Shared, Wiretap};
use crate::chart::{Definition, Kind, StateId, TransitionId};
use crate::data::Destination;
use crate::snapshot::format::{self, Damage, damage};

type Running = Simulator<Model, Shared, Wiretap>;

pub(crate) fn save(simulator: &Running) -> format::Network {
    let Shared { chart, data, select, .. } = simulator.shared();
    let ids = |states: &[StateId]| {
        states.iter().map(|state| chart[*state].id.to_string()).collect::<Vec<String>>()
    };
    let active: Vec<StateId> = data.scope.atomic_states(&chart.tree).collect();
    let mut saved = format::Network {
        active: ids(&active),
        has_ended: data.is_finished,
        ..format::Network::default()
    };
    for model in simulator.network().models() {
        let state = &chart[model.state()];
        let node = match model {
            Model::Terminal(terminal) => &terminal.node,
            Model::Relay(relay) => {
                let mut left = relay
                    .memory
                    .iter()
                    .flat_map(|memory| &memory.atomic_states)
                    .copied()
                    .collect::<Vec<StateId>>();
                left.sort_unstable();
                saved
                    .history
                    .extend((!left.is_empty()).then(|| (state.id.to_string(), ids(&left))));
                saved.turns.extend(
                    Some(select.turn(model.state()))
                        .filter(|turn| *turn > 0)
                        .map(|turn| (state.id.to_string(), turn)),
                );
                &relay.node
            }
            Model::Root(root) => {
                let delayed = root.queues.delayed.iter().flat_map(|delayed| delayed.pending());
                saved.delayed.extend(delayed.map(|(due, event, to)| format::Delayed {
                    due_ns: due.as_nanos(),
                    to: to.into(),
                    event: event.into(),
                }));
                let held = root.queues.deferred.iter().flat_map(|deferred| deferred.held());
                saved.deferred.extend(held.map(|(event, holders)| format::Deferred {
                    held_by: ids(holders),
                    event: event.into(),
                }));
                continue;
            }
        };
        saved.timers.extend(node.timers().iter().map(|(due, transition)| format::Timer {
            state: state.id.to_string(),
            transition: transition.0 - state.transitions.start,
            due_ns: due.as_nanos(),
        }));
    }
    saved
}

impl Blueprint {
    /// A simulator whose own time zero is `now`.
    pub(crate) fn restore(&self, saved: &format::Network, now: Time) -> Result<Running, Damage> {
        let (chart, mut network, mut shared) = (&*self.chart, self.network.clone(), self.shared());
        let active = configuration(chart, StateId::ROOT, &saved.active)?;
        let mut timers: BTreeMap<StateId, Vec<(Time, TransitionId)>> = BTreeMap::new();
        for timer in &saved.timers {
            let state = chart.state(&timer.state)?;
            let id =
                chart[state].transitions.clone().nth(timer.transition as usize).map(TransitionId);
            let id = id.filter(|id| chart[*id].after.is_some() && active.contains(&state));
            let id =
                id.ok_or_else(|| damage(format!("`{}` cannot have that timer", timer.state)))?;
            timers.entry(state).or_default().push((future(timer.due_ns, now)?, id));
        }
        for (state, turn) in &saved.turns {
            shared.select.set_turn(chart.state(state)?, *turn, &chart.tree);
        }
        for model in network.models_mut() {
            let state = model.state();
            let node = match model {
                Model::Terminal(terminal) => &mut terminal.node,
                Model::Relay(relay) => restore_relay(relay, chart, saved, &active)?,
                Model::Root(root) => {
                    root.resume(now, saved.has_ended);
                    for delayed in &saved.delayed {
                        let to = Destination::restored(&delayed.to, chart[state].span);
                        root.queues.delayed.get_or_insert_default().insert(
                            future(delayed.due_ns, now)?,
                            (&delayed.event).into(),
                            to,
                        );
                    }
                    for deferred in &saved.deferred {
                        let holders: Vec<StateId> = deferred
                            .held_by
                            .iter()
                            .map(|id| chart.state(id))
                            .collect::<Result<_, _>>()?;
                        root.queues
                            .deferred
                            .get_or_insert_default()
                            .hold((&deferred.event).into(), holders.into_iter());
                    }
                    restore_relay(&mut root.relay, chart, saved, &active)?
                }
            };
            node.in_scope = active.contains(&state);
            if let Some(timers) = timers.remove(&state) {
                node.agenda().start_timers(now, timers.into_iter());
            }
        }
        shared.data.resume(now, &active, saved.has_ended);
        Ok(self.assemble(network, shared))
    }
}

fn restore_relay<'r>(
    relay: &'r mut Relay,
    chart: &Definition,
    saved: &format::Network,
    active: &BTreeSet<StateId>,
) -> Result<&'r mut Node, Damage> {
    let state = &chart[relay.node.state];
    relay.active =
        state.children.iter().position(|child| active.contains(child)).unwrap_or(0) as u32;
    if let (Some(memory), Some(ids)) = (&mut relay.memory, saved.history.get(state.id.as_str())) {
        let states = configuration(chart, relay.node.state, ids)?;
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

/// `top`, the given atomic states, and all between them, if those can be active at once.
fn configuration(
    chart: &Definition,
    top: StateId,
    atomic: &[String],
) -> Result<BTreeSet<StateId>, Damage> {
    let mut states = BTreeSet::from([top]);
    let mut is_legal = true;
    for id in atomic {
        let state = chart.state(id)?;
        is_legal &= chart.tree.contains(top, state) && chart[state].kind.is_atomic();
        states.extend(
            std::iter::once(state)
                .chain(chart.tree.ancestors(state))
                .take_while(|outer| *outer > top),
        );
    }
    is_legal &= states.iter().map(|state| &chart[*state]).all(|state| {
        let active = state.children.iter().filter(|child| states.contains(child)).count();
        active == if state.kind == Kind::Compound { 1 } else { state.children.len() }
    });
    if is_legal {
        Ok(states)
    } else {
        Err(damage(format!("the states {atomic:?} cannot be active together")))
    }
}

fn future(due_ns: u64, now: Time) -> Result<Time, Damage> {
    Some(Time::from_nanos(due_ns))
        .filter(|due| *due > now)
        .ok_or_else(|| damage("a timer is due in the past"))
}
