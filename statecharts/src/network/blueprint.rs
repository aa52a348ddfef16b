//! The transformation: from a checked chart to a coupled model (Borland 6.3 and 6.4).

use std::sync::{Arc, LazyLock};

use harelay_engine::{Coupled, CouplingError, Network, Ports, Simulator};
use smol_str::{SmolStr, format_smolstr};

use super::{Model, Parcels, Relay, Root, Select, Shared, Terminal, Watchdog, Wiretap, select};
use crate::chart::{Definition, RELAY_NAME, StateId};
use crate::data::DataModel;

const PARENT: &str = "parent";

/// A chart's network before it has run. Each instance starts as a copy of its models.
pub(crate) struct Blueprint {
    pub(crate) chart: Arc<Definition>,
    network: Network<Model>,
    state_of_model: Arc<[StateId]>,
}

impl Blueprint {
    pub(crate) fn new(chart: Arc<Definition>) -> Self {
        let network =
            transform(&chart).expect("ids are unique, and each port is coupled once").flatten();
        Self { chart, state_of_model: network.models().map(Model::state).collect(), network }
    }

    pub(crate) fn simulator(&self) -> Simulator<Model, Shared, Wiretap> {
        let chart = Arc::clone(&self.chart);
        let shared = Shared {
            data: DataModel::new(&chart),
            select: Select::new(&chart),
            parcels: Parcels::default(),
            watchdog: Watchdog::default(),
            chart,
        };
        let wiretap = Wiretap { state_of_model: Arc::clone(&self.state_of_model) };
        // The root counts microsteps itself, and can name the states of a loop.
        Simulator::with_observer(self.network.clone(), shared, wiretap).with_step_limit(u64::MAX)
    }
}

impl std::fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.chart.fmt(f)
    }
}

/// A port in each direction toward the parent, and toward each child.
pub(super) fn ports(children: u32) -> Ports {
    fn make(children: u32) -> Ports {
        let names: Vec<SmolStr> =
            std::iter::once(PARENT.into()).chain((0..children).map(child_port)).collect();
        Ports::new(&names, &names)
    }
    static FEW: LazyLock<[Ports; 4]> = LazyLock::new(|| [0, 1, 2, 3].map(make));
    FEW.get(children as usize).cloned().unwrap_or_else(|| make(children))
}

fn child_port(position: u32) -> SmolStr {
    format_smolstr!("child{position}")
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
    coupled.add(RELAY_NAME, relay)?;
    coupled.couple_input(PARENT, (RELAY_NAME, PARENT))?;
    coupled.couple_output((RELAY_NAME, PARENT), PARENT)?;
    for &id in &chart[state].children {
        let child = &chart[id];
        match finished.pop_if(|_| !child.kind.is_atomic()) {
            Some(inner) => coupled.add_coupled(inner)?,
            None => coupled.add(&child.id, Model::Terminal(Terminal::new(id)))?,
        }
        let port = child_port(child.position);
        coupled.couple((RELAY_NAME, &port), (&child.id, PARENT))?;
        coupled.couple((&child.id, PARENT), (RELAY_NAME, &port))?;
    }
    coupled.select(select::order(chart, state))?;
    Ok(coupled)
}
