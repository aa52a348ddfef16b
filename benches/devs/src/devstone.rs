//! DEVStone, in nanoseconds for each transition. Building the model is not timed, on either side.

#[path = "../../../engine/tests/engine/devstone/models.rs"]
mod models;

use harelay_engine::{ParallelSimulator, Port, Simulation};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::Simulator;

use self::models::{KINDS, Kind};
use crate::{Row, nanoseconds};

pub(crate) fn rows() -> Vec<Row> {
    let row = |(kind, name): (Kind, &str)| {
        let size = if kind == Kind::HoMod { 30 } else { 200 };
        let transitions = 2.0 * kind.expected(size, size).1 as f64;
        let turn = move || [ours(kind, size) / transitions, theirs(kind, size) / transitions];
        Row(format!("devstone/{name}"), "xdevs", Box::new(turn))
    };
    KINDS.into_iter().zip(["LI", "HI", "HO", "HOmod"]).map(row).collect()
}

fn ours(kind: Kind, size: usize) -> f64 {
    let mut simulator = ParallelSimulator::new(kind.build(size, size).unwrap().flatten());
    let time = nanoseconds(|| simulator.inject(Port(0), 0).unwrap());
    let counts =
        simulator.network().models().fold((0, 0, 0), |(all, internals, externals), stone| {
            (all + 1, internals + stone.internals, externals + stone.externals)
        });
    let (atomics, transitions) = kind.expected(size, size);
    assert_eq!(counts, (atomics, transitions, transitions), "{kind:?}");
    time
}

/// The loop of its `RootCoordinator`, without the passes over all models before and after that.
fn theirs(kind: Kind, size: usize) -> f64 {
    let create = match kind {
        Kind::Li => LI::create,
        Kind::Hi => HI::create,
        Kind::Ho => HO::create,
        Kind::HoMod => HOmod::create,
    };
    let mut model = create(size, size, 0, 0);
    let mut next = model.start(0.0);
    nanoseconds(|| {
        while next.is_finite() {
            model.collection(next);
            next = model.transition(next);
        }
    })
}
