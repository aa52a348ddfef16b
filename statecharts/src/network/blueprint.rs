//! The transformation: from a checked chart to a coupled model (Borland 6.3 and 6.4).

use std::sync::Arc;

use harelay_engine::{ComponentId, Coupled, CouplingError, Network, Ports, Simulator};

use super::message::{UP, down};
use super::{Model, Parcels, Relay, Root, Select, Shared, Terminal, Watchdog, Wiretap, select};
use crate::chart::{Definition, RELAY_NAME, StateId};
use crate::data::DataModel;

/// A chart's network before it has run. Each instance starts as a copy of its models.
pub(crate) struct Blueprint {
    pub(crate) chart: Arc<Definition>,
    pub(super) network: Network<Model>,
    state_of_model: Arc<[StateId]>,
}

impl Blueprint {
    pub(crate) fn new(chart: Arc<Definition>) -> Self {
        let network =
            transform(&chart).expect("ids are unique, and each port is coupled once").flatten();
        Self { chart, state_of_model: network.models().map(Model::state).collect(), network }
    }

    pub(crate) fn simulator(&self) -> Simulator<Model, Shared, Wiretap> {
        self.assemble(self.network.clone(), self.shared())
    }

    pub(super) fn shared(&self) -> Shared {
        let chart = Arc::clone(&self.chart);
        Shared {
            data: DataModel::new(&chart),
            select: Select::new(&chart),
            parcels: Parcels::new(),
            watchdog: Watchdog::default(),
            chart,
        }
    }

    pub(super) fn assemble(
        &self,
        network: Network<Model>,
        shared: Shared,
    ) -> Simulator<Model, Shared, Wiretap> {
        let wiretap = Wiretap { state_of_model: Arc::clone(&self.state_of_model) };
        // The root counts microsteps itself, and can name the states of a loop.
        Simulator::with_observer(network, shared, wiretap).with_step_limit(u64::MAX)
    }
}

impl std::fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.chart.fmt(f)
    }
}

/// A port in each direction toward the parent, and toward each child.
pub(super) fn ports(children: u32) -> Ports {
    Ports::numbered(1 + children, 1 + children)
}

fn transform(chart: &Definition) -> Result<Coupled<Model>, CouplingError> {
    // In reverse document order a state's children come just before it, the first child last.
    let mut finished: Vec<Coupled<Model>> = Vec::new();
    for state in chart.tree.ids().skip(1).rev() {
        if !chart[state].children.is_empty() {
            let relay = Model::Relay(Relay::new(state, &chart.tree));
            let coupled = couple(chart, state, relay, &mut finished)?;
            finished.push(coupled);
        }
    }
    couple(chart, StateId::ROOT, Model::Root(Box::new(Root::new(&chart.tree))), &mut finished)
}

/// The coupled model of one state: its relay between its own ports and its children's.
fn couple(
    chart: &Definition,
    state: StateId,
    relay: Model,
    finished: &mut Vec<Coupled<Model>>,
) -> Result<Coupled<Model>, CouplingError> {
    let mut coupled = Coupled::new(&chart[state].id, ports(0));
    coupled.reserve(1 + chart[state].children.len());
    let relay = coupled.add(RELAY_NAME, relay)?;
    coupled.couple_input(UP, (relay, UP))?;
    coupled.couple_output((relay, UP), UP)?;
    let mut children: Vec<ComponentId> = Vec::new();
    for &id in &chart[state].children {
        let child = match finished.pop_if(|_| !chart[id].kind.is_atomic()) {
            Some(inner) => coupled.add_coupled(inner)?,
            None => coupled.add(&chart[id].id, Model::Terminal(Terminal::new(id)))?,
        };
        let port = down(chart[id].position);
        coupled.couple((relay, port), (child, UP))?;
        coupled.couple((child, UP), (relay, port))?;
        children.push(child);
    }
    coupled.select(select::order(chart, state, children, relay))?;
    Ok(coupled)
}
