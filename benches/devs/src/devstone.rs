//! DEVStone, in nanoseconds for each transition. The rows `devstone/…` time the simulation alone, and
//! the rows `devstone-with-building/…` the building of the model too. Freeing it is never timed.

#[path = "../../../engine/tests/engine/devstone/models.rs"]
mod models;

use cpu_time::ProcessTime;
use harelay_engine::{ParallelSimulator, Port, Simulation};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::Simulator;

use self::models::{KINDS, Kind};
use crate::benchmark::{Benchmark, Times, nanoseconds_since};

/// The nanoseconds that one simulator takes.
struct Phases {
    /// From nothing to a simulator that is ready for its first step.
    building: f64,
    running: f64,
}

pub(crate) fn benchmarks() -> Vec<Benchmark> {
    let benchmark = |(kind, name): (Kind, &str)| Benchmark {
        rows: vec![format!("devstone/{name}"), format!("devstone-with-building/{name}")],
        peer: "xdevs",
        turn: Box::new(move || turn(kind)),
    };
    KINDS.into_iter().zip(["LI", "HI", "HO", "HOmod"]).map(benchmark).collect()
}

fn turn(kind: Kind) -> Vec<Times> {
    let size: usize = if kind == Kind::HoMod { 30 } else { 200 };
    let (_, of_each_kind) = kind.expected(size, size);
    let transitions = 2.0 * of_each_kind as f64;
    let (ours, peer) = (harelay(kind, size), xdevs(kind, size));
    vec![
        Times { ours: ours.running / transitions, peer: peer.running / transitions },
        Times {
            ours: (ours.building + ours.running) / transitions,
            peer: (peer.building + peer.running) / transitions,
        },
    ]
}

fn harelay(kind: Kind, size: usize) -> Phases {
    let start = ProcessTime::now();
    let mut simulator = ParallelSimulator::new(kind.build(size, size).unwrap().flatten());
    let building = nanoseconds_since(start);

    let start = ProcessTime::now();
    simulator.inject(Port(0), 0).unwrap();
    let running = nanoseconds_since(start);

    let (atomics, transitions) = kind.expected(size, size);
    let stones = || simulator.network().models();
    assert_eq!(stones().count(), atomics, "{kind:?}");
    assert_eq!(stones().map(|stone| stone.internals).sum::<usize>(), transitions, "{kind:?}");
    assert_eq!(stones().map(|stone| stone.externals).sum::<usize>(), transitions, "{kind:?}");
    Phases { building, running }
}

/// Runs the loop of xdevs's `RootCoordinator`. Its first pass over all models counts as building, and
/// its last one is left out.
fn xdevs(kind: Kind, size: usize) -> Phases {
    let create = match kind {
        Kind::Li => LI::create,
        Kind::Hi => HI::create,
        Kind::Ho => HO::create,
        Kind::HoMod => HOmod::create,
    };
    let start = ProcessTime::now();
    let mut model = create(size, size, 0, 0);
    let mut next = model.start(0.0);
    let building = nanoseconds_since(start);

    let start = ProcessTime::now();
    while next.is_finite() {
        model.collection(next);
        next = model.transition(next);
    }
    Phases { building, running: nanoseconds_since(start) }
}
