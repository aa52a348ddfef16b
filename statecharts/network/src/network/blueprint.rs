//! The transformation: from a checked chart to a coupled model.

use std::sync::Arc;

use harelay_engine::{ComponentId, Coupled, CouplingError, Network, Ports, Simulator};
use harelay_model::{RELAY_NAME, StateId, Statechart};

use super::message::{UP, down};
use super::{Relay, Root, Shared, StateModel, Terminal, Wiretap, select};
use crate::relations::Relations;

/// A chart's network before it has run. Each instance starts as a copy of its models.
pub(crate) struct Blueprint {
    pub(crate) chart: Arc<Statechart>,
    pub(super) network: Network<StateModel>,
    state_of_model: Arc<[StateId]>,
}

impl Blueprint {
    pub(crate) fn new(chart: Arc<Statechart>) -> Self {
        let network =
            transform(&chart).expect("ids are unique, and each port is coupled once").flatten();
        Self { chart, state_of_model: network.models().map(StateModel::state).collect(), network }
    }

    /// A new run, for the session that has these `relations`.
    pub(crate) fn simulator(&self, relations: Relations) -> Simulator<StateModel, Shared, Wiretap> {
        self.assemble(self.network.clone(), Shared::new(&self.chart, relations))
    }

    pub(super) fn assemble(
        &self,
        network: Network<StateModel>,
        shared: Shared,
    ) -> Simulator<StateModel, Shared, Wiretap> {
        let wiretap = Wiretap { state_of_model: Arc::clone(&self.state_of_model) };
        // The root counts microsteps itself, and can name the states of a loop.
        Simulator::with_observer(network, shared, wiretap).with_step_limit(u64::MAX)
    }
}

/// A port in each direction toward the parent, and toward each child.
pub(super) fn ports(children: u32) -> Ports {
    Ports::numbered(1 + children, 1 + children)
}

fn transform(chart: &Statechart) -> Result<Coupled<StateModel>, CouplingError> {
    // In reverse document order a state's children come just before it, the first child last.
    let mut finished: Vec<Coupled<StateModel>> = Vec::new();
    for state in chart.tree.ids().skip(1).rev() {
        if !chart[state].children.is_empty() {
            let relay = StateModel::Relay(Relay::new(state, &chart.tree));
            let coupled = couple(chart, state, relay, &mut finished)?;
            finished.push(coupled);
        }
    }
    couple(chart, StateId::ROOT, StateModel::Root(Box::new(Root::new(&chart.tree))), &mut finished)
}

/// The coupled model of one state: its relay between its own ports and its children's.
fn couple(
    chart: &Statechart,
    state: StateId,
    relay: StateModel,
    finished: &mut Vec<Coupled<StateModel>>,
) -> Result<Coupled<StateModel>, CouplingError> {
    let mut coupled = Coupled::new(&chart[state].id, ports(0));
    coupled.reserve(1 + chart[state].children.len());
    let relay = coupled.add(RELAY_NAME, relay)?;
    coupled.couple_input(UP, (relay, UP))?;
    coupled.couple_output((relay, UP), UP)?;
    let mut children: Vec<ComponentId> = Vec::new();
    for &id in &chart[state].children {
        let inner = if chart[id].kind.is_atomic() { None } else { finished.pop() };
        let child = match inner {
            Some(inner) => coupled.add_coupled(inner)?,
            None => coupled.add(&chart[id].id, StateModel::Terminal(Terminal::new(id)))?,
        };
        let port = down(chart[id].position);
        coupled.couple((relay, port), (child, UP))?;
        coupled.couple((child, UP), (relay, port))?;
        children.push(child);
    }
    coupled.select(select::order(chart, state, children, relay))?;
    Ok(coupled)
}
