//! The search against the network, on seeded random charts with timers, data and every extension.

// The charts are those by which the network is held against the W3C's algorithm.
#[path = "../../network/tests/statecharts/random/generate.rs"]
mod generate;
#[path = "../../network/tests/statecharts/random/model.rs"]
#[allow(dead_code, reason = "the other tests use more of it")]
mod model;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::{Chart, Instance, Limits, Loader, RecordKind, tools};

use crate::doubt::Cause;
use crate::explore::{BEFORE_THE_START, Explorer, Phase, trace_of};
use crate::inputs::offers;
use crate::question::Question;
use crate::search::Search;
use crate::setting::{Mode, Setting};
use crate::trace::Stimulus;
use crate::zone::Zone;

const RUN_LENGTH: usize = 40;
const INPUTS: [&str; 5] = ["a", "a.x", "b", "c", "ab"];
/// A search is left off at so many nodes, or at a state with so many clocks.
const MOST_NODES: usize = 2500;
const MOST_CLOCKS: usize = 9;

/// The active atomic states, and the chart's one variable.
type Sight = (Vec<String>, String);

fn chart(rng: &mut Rng, seed: u64) -> (String, Chart) {
    let instant = if rng.u8(..3) == 0 { "0s" } else { "1500ms" };
    let text = generate::model(rng, true)
        .scxml()
        .replace("n + 1", "(n + 1) % 3")
        .replace("after=\"3s", &format!("after=\"{instant}"));
    let mut limits = Limits::default();
    limits.microsteps = 100;
    let chart = Loader::new().limits(limits).seed(seed).parse(&text).unwrap();
    (text, chart)
}

/// A run on the network, which notes what there is to see after each macrostep.
struct Network {
    instance: Instance,
    states: Arc<Mutex<Vec<Vec<String>>>>,
}

impl Network {
    fn new(chart: &Chart) -> Self {
        let (mut instance, states) =
            (chart.instantiate(), Arc::<Mutex<Vec<Vec<String>>>>::default());
        let listener = Arc::clone(&states);
        instance.listen(move |record| {
            if let RecordKind::Stable { states, .. } = record.kind {
                listener.lock().unwrap().push(states.iter().map(ToString::to_string).collect());
            }
        });
        tools::take_moments(&mut instance);
        Self { instance, states }
    }

    /// What there has been to see so far.
    fn sights(&mut self) -> Vec<Sight> {
        let values = tools::take_moments(&mut self.instance)
            .into_iter()
            .map(|moment| moment.variables[0].1.to_string());
        std::mem::take(&mut *self.states.lock().unwrap()).into_iter().zip(values).collect()
    }
}

fn sight(explorer: &mut Explorer<'_>, state: &[u8]) -> Sight {
    explorer.unpack(state);
    let world = &explorer.machine.host;
    let value =
        world.variables.sandbox.value(harelay_model::subset::VariableId(0)).to_json().unwrap();
    (
        explorer.states_of(state).iter().map(|state| world.chart[*state].id.to_string()).collect(),
        value.to_string(),
    )
}

fn search(explorer: &mut Explorer<'_>) -> Search {
    let mut search = Search::new(explorer, BEFORE_THE_START, Zone::default());
    while search.waiting() > 0
        && search.store.nodes.len() < MOST_NODES
        && search.store.zone_of(search.next).clocks() < MOST_CLOCKS
        && explorer.moves < 30_000
    {
        search.step(explorer);
    }
    search
}

fn stable_nodes(search: &Search) -> Vec<u32> {
    (0..search.store.nodes.len() as u32)
        .filter(|node| Phase::of(search.store.state_of(*node)).is_stable())
        .collect()
}

/// Replays the run to each node of a narrow search, and gives how many those were.
fn replay_all(chart: &Chart, explorer: &mut Explorer<'_>, context: &str) -> usize {
    let search = search(explorer);
    let nodes = stable_nodes(&search);
    let step = nodes.len().div_ceil(100).max(1);
    for &node in nodes.iter().step_by(step) {
        let trace = trace_of(&search.path_to(explorer, node))
            .unwrap_or_else(|| panic!("no times for {node}: {context}"));
        let mut network = Network::new(chart);
        for step in &trace.steps {
            // A loop may follow the last step.
            _ = network.instance.advance(step.time);
            if let Stimulus::Input(event) = &step.stimulus {
                _ = network.instance.send(event.clone());
            }
        }
        // A timer whose condition is false, or whose state has been left, makes no macrostep on the network.
        let (expected, sights) = (sight(explorer, search.store.state_of(node)), network.sights());
        let inputs =
            trace.steps.iter().filter(|step| matches!(step.stimulus, Stimulus::Input(_))).count();
        assert!(
            sights[inputs.min(sights.len())..].contains(&expected),
            "{expected:?} by {trace:#?}, not {sights:?}: {context}"
        );
    }
    nodes.len().div_ceil(step)
}

/// The waits in milliseconds and the inputs of a run, up to any fault, and what there was to see in it.
fn random_run(chart: &Chart, rng: &mut Rng) -> (Vec<(u64, &'static str)>, Vec<Sight>) {
    let (mut network, mut script) = (Network::new(chart), Vec::new());
    for _ in 0..RUN_LENGTH {
        let (wait, input) = (
            rng.choice([0, 0, 0, 1, 250, 500, 999, 1000, 2000]).unwrap(),
            rng.choice(INPUTS).unwrap(),
        );
        let instance = &mut network.instance;
        if instance
            .advance(instance.now() + Time::from_millis(wait))
            .and_then(|()| instance.send(input))
            .is_err()
        {
            break;
        }
        script.push((wait, input));
    }
    (script, network.sights())
}

/// Most random charts loop, or hardly move.
fn is_lively(chart: &Chart, rng: &mut Rng) -> bool {
    let (script, sights) = random_run(chart, rng);
    script.len() == RUN_LENGTH && sights.into_iter().collect::<BTreeSet<Sight>>().len() >= 5
}

/// Holds random runs against a wide search, and gives how many different sights they had; `None` if the search is too large.
fn cover_all(
    chart: &Chart,
    explorer: &mut Explorer<'_>,
    rng: &mut Rng,
    context: &str,
) -> Option<usize> {
    let search = search(explorer);
    if search.waiting() > 0 || search.gaps.iter().any(|gap| matches!(gap.cause, Cause::Limit(_))) {
        return None;
    }
    let found: BTreeSet<Sight> = stable_nodes(&search)
        .into_iter()
        .map(|node| sight(explorer, search.store.state_of(node)))
        .collect();
    let mut seen: BTreeSet<Sight> = BTreeSet::new();
    for _ in 0..8 {
        let (script, sights) = random_run(chart, rng);
        for sight in sights {
            assert!(found.contains(&sight), "{sight:?} is missed, by {script:?}: {context}");
            seen.insert(sight);
        }
    }
    Some(seen.len())
}

/// Set `HARELAY_EFFORT` to try so many times as many charts.
#[test]
fn the_search_misses_no_state_and_makes_none_up() {
    let charts = 40 * std::env::var("HARELAY_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let (mut replayed, mut covered, mut sights) = (0, 0, 0);
    for seed in 0..charts {
        let rng = &mut Rng::with_seed(seed);
        let (text, chart) = loop {
            let (text, chart) = chart(rng, seed);
            if is_lively(&chart, rng) {
                break (text, chart);
            }
        };
        let inputs = INPUTS.map(Into::into).into();
        let question = Question {
            checks: Vec::new(),
            inputs,
            max_states: usize::MAX,
            trusts_actions: false,
            wants_warnings: false,
        };
        let (setting, context) =
            (Setting::new(tools::statechart(&chart), &question), format!("seed {seed}\n{text}"));
        let offers = offers(&setting);
        let explorer = |is_wide: bool, bound: usize| {
            Explorer::new(
                &setting,
                &offers,
                Mode { is_wide, bound, growing: [].into_iter().collect() },
            )
            .unwrap()
        };
        replayed += replay_all(&chart, &mut explorer(false, 3), &context);
        if let Some(count) = cover_all(&chart, &mut explorer(true, 1), rng, &context) {
            (covered, sights) = (covered + 1, sights + count);
        }
    }
    println!(
        "{replayed} states replayed; {covered} of {charts} charts covered, with {sights} sights"
    );
    assert!(
        replayed > 30 * charts as usize && covered > charts / 3 && sights > 2 * charts as usize
    );
}
